"""Rejected messages as a text file that a person can mend, and that file read back."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from grosz.errors import GroszError
from grosz.events.rejections import MessageRejected

PREFACE = """\
# Mend each message under its heading, on one line, then run: grosz rejected --resend THIS_FILE
# Keep the headings. A heading with no message under it is left open.
"""
_HEADING = re.compile(r"#\s*rejection\s+([0-9]{1,18})\b")
_REGISTRY_PREFIX_BYTES = 5


class Mended(NamedTuple):
    rejection: int
    messages: list[tuple[int, bytes]]
    """Each with its line's number."""


def where(message: MessageRejected) -> str:
    return message.origin or f"{message.input_topic}/{message.partition}/{message.offset}"


def entry(position: int, message: MessageRejected) -> str:
    text = as_one_event(message)
    lines = ["", f"# rejection {position}, from {where(message)}", f"# {message.reason}"]
    if text.lstrip().startswith("{"):
        lines.append(text)
    else:
        lines += [f"# {text}", "# It is not an event. Write one here, or send its mended file and dismiss this."]
    return "".join(f"{_one_line(line)}\n" for line in lines)


def as_one_event(message: MessageRejected) -> str:
    """A file has no headers, so a message in binary mode gets its envelope back."""
    raw = message.original_bytes
    text = (raw[_REGISTRY_PREFIX_BYTES:] if raw[:1] == b"\0" else raw).decode("utf-8-sig", "backslashreplace")
    attributes = {name.removeprefix("ce_"): value for name, value in (message.headers or {}).items()}
    if "specversion" not in attributes or '"specversion"' in text:
        return text
    return f'{json.dumps(attributes, ensure_ascii=False)[:-1]}, "data": {text.strip() or "null"}}}'


def _one_line(text: str) -> str:
    """Line breaks lie between JSON's values. Any other hidden character is escaped as JSON would have it."""
    return "".join(c if c.isprintable() else " " if c in "\r\n\t" else json.dumps(c)[1:-1] for c in text)


def read_mended(lines: Iterable[str], *, name: str) -> Iterator[Mended]:
    current: Mended | None = None
    for number, line in enumerate(map(str.strip, lines), 1):
        if heading := _HEADING.match(line):
            if current:
                yield current
            current = Mended(int(heading[1]), [])
        elif line and not line.startswith("#"):
            if current is None:
                raise GroszError(
                    f"{name}:{number}: no “# rejection N” heading comes before this line. "
                    "Give a file from `grosz rejected --export`, or use `grosz send`."
                )
            current.messages.append((number, line.encode()))
    if current:
        yield current
