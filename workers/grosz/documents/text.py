"""Users' text made safe to show. Each format then does its own escaping."""

import re
import unicodedata

_SPACES = re.compile(" {2,}")
_BREAKS = re.compile("[\n\r\x0b\x0c\x85\u2028\u2029]")
_JOINERS = "\u200c\u200d"


def one_line(text: str) -> str:
    """Line breaks and control characters become spaces; marks that hide or reverse text are dropped."""
    if not text.isprintable():
        text = "".join(map(_shown, text))
    return _SPACES.sub(" ", unicodedata.normalize("NFC", text)).strip(" ")


def lines_of(text: str) -> list[str]:
    """The text's own lines that are not blank."""
    return [line for line in map(one_line, _BREAKS.split(text)) if line]


def shortened(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"


def _shown(character: str) -> str:
    category, code = unicodedata.category(character), ord(character)
    if category in ("Cc", "Zl", "Zp"):
        return " "
    if category == "Cf" and character not in _JOINERS:
        return ""
    not_a_character = category == "Cs" or 0xFDD0 <= code <= 0xFDEF or code & 0xFFFE == 0xFFFE
    return "\ufffd" if not_a_character else character
