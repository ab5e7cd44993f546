"""An XML parser that refuses entities, deep nesting and endless text."""

from collections.abc import Callable
from typing import NoReturn
from xml.parsers import expat

from grosz.imports import limits
from grosz.imports.message import BadFileError


class SafeParser:
    """Takes a document in pieces, and calls back with each element's name, less its prefix."""

    def __init__(
        self,
        *,
        start: Callable[[str, dict[str, str]], object] | None = None,
        end: Callable[[str], object] | None = None,
        text: Callable[[str], object] | None = None,
    ) -> None:
        self._on_start, self._on_end = start, end
        self._depth = self._since_tag = 0
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartDoctypeDeclHandler = _refuse_doctype
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = text

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def feed(self, piece: str | bytes, *, last: bool = False) -> None:
        """Expat reads an unfinished tag or comment again with every piece, so pieces should not be small."""
        self._since_tag += len(piece)
        try:
            self._parser.Parse(piece, last)
        except (expat.ExpatError, LookupError, ValueError) as error:  # The last two are for unknown encodings.
            raise BadFileError(f"its XML is broken ({error}). Download it again") from error
        if self._since_tag > limits.XML_TEXT_CHARACTERS:
            raise BadFileError(
                f"its XML runs for over {limits.XML_TEXT_CHARACTERS:,} characters without a tag. Download it again"
            )

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        self._since_tag = 0
        if self._depth > limits.XML_DEPTH:
            raise BadFileError(f"its XML is nested over {limits.XML_DEPTH} deep. Check where it came from")
        if self._on_start:
            self._on_start(name.rpartition(":")[2], attributes)

    def _end(self, name: str) -> None:
        self._depth -= 1
        self._since_tag = 0
        if self._on_end:
            self._on_end(name.rpartition(":")[2])


def _refuse_doctype(*_details: object) -> NoReturn:
    raise BadFileError("it has a DOCTYPE, as web pages and XML with entities do. Give CSV, xlsx or plain CSIRE XML")
