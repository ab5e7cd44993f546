"""Chosen elements of an XML document, one tree at a time, so that a document of any length streams."""

from collections.abc import Collection, Iterable, Iterator
from xml.etree.ElementTree import Element, TreeBuilder

from grosz.imports import limits
from grosz.imports.containers.safe_xml import SafeParser
from grosz.imports.message import BadFileError


def xml_records(pieces: Iterable[str], names: Collection[str]) -> Iterator[tuple[int, Element]]:
    """Each outermost element of these names, with its line. Names have lost their prefixes."""
    records = _Records(names)
    started = False
    for piece in pieces:
        # Nothing may stand before an XML declaration, but editors leave blank lines there.
        records.parser.feed(piece if started else piece.lstrip())
        started = started or not piece.isspace()
        yield from records.ready
        records.ready.clear()
    records.parser.feed("", last=True)
    yield from records.ready


class _Records:
    def __init__(self, names: Collection[str]) -> None:
        self.parser = SafeParser(start=self._start, end=self._end, text=self._text)
        self.ready: list[tuple[int, Element]] = []
        self._names = names
        self._builder: TreeBuilder | None = None
        self._line = self._elements = self._depth = 0

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if self._builder is None and name in self._names:
            self._builder, self._line, self._elements = TreeBuilder(), self.parser.line, 0
        if self._builder:
            self._elements += 1
            self._depth += 1
            if self._elements > limits.XML_RECORD_ELEMENTS:
                raise BadFileError(f"a record has over {limits.XML_RECORD_ELEMENTS:,} elements. Check its source")
            self._builder.start(name, attributes)

    def _text(self, text: str) -> None:
        if self._builder:
            self._builder.data(text)

    def _end(self, name: str) -> None:
        if self._builder:
            element = self._builder.end(name)
            self._depth -= 1
            if self._depth == 0:
                self.ready.append((self._line, element))
                self._builder = None
