"""What is checked of a workbook before openpyxl, which has no limits of its own, is given it."""

import zipfile
from collections.abc import Iterator
from functools import partial

from grosz.imports import limits
from grosz.imports.containers.safe_xml import SafeParser
from grosz.imports.message import BadFileError, shown

_SAVE_AS_CSV = "Save the table as CSV"
# Where a part lists many small records. openpyxl holds one at a time, or does not read the part.
_LISTS = (["worksheet", "sheetData"], ["sst"], ["calcChain"], ["pivotCacheRecords"])


def inspect(archive: zipfile.ZipFile) -> str | None:
    """The letters of the last column that holds a value in any sheet, if the cells name their columns."""
    _check_packing(archive)
    _check_density(archive)
    elements = _Elements()
    for part in archive.infolist():
        parser = elements.parser()
        for piece in _xml_pieces(archive, part):
            parser.feed(piece)
    return None if "" in elements.columns else max(elements.columns, key=lambda name: (len(name), name), default=None)


def _check_packing(archive: zipfile.ZipFile) -> None:
    """zipfile never unpacks more than a part declares, so the declared sizes can be trusted."""
    parts = archive.infolist()
    unpacked, packed = sum(part.file_size for part in parts), sum(part.compress_size for part in parts)
    if len(parts) > limits.WORKBOOK_PARTS:
        raise BadFileError(f"it has over {limits.WORKBOOK_PARTS:,} parts. {_SAVE_AS_CSV}")
    if unpacked > min(limits.WORKBOOK_UNPACKED_BYTES, max(limits.MB, packed * limits.WORKBOOK_PACKING_RATIO)):
        raise BadFileError(
            f"it unpacks to {unpacked:,} bytes, and the limit is {limits.WORKBOOK_UNPACKED_BYTES // limits.MB} MB "
            f"or {limits.WORKBOOK_PACKING_RATIO} times its size. {_SAVE_AS_CSV}"
        )
    if "[Content_Types].xml" not in archive.namelist():
        raise BadFileError("it is an archive, but not an xlsx workbook. Unpack it, or save it as .xlsx or CSV")


def _check_density(archive: zipfile.ZipFile) -> None:
    """Reading costs time by the element, and counting them costs next to none."""
    parts = archive.infolist()
    count = sum(piece.count(b"<") - piece.count(b"</") for part in parts for piece in _xml_pieces(archive, part))
    packed = sum(part.compress_size for part in parts)
    if count > max(limits.WORKBOOK_ELEMENTS, packed * limits.WORKBOOK_ELEMENTS_A_BYTE):
        raise BadFileError(
            f"it has {count:,} XML elements, and the limit is {limits.WORKBOOK_ELEMENTS:,} "
            f"or {limits.WORKBOOK_ELEMENTS_A_BYTE} for each byte of its size. {_SAVE_AS_CSV}"
        )


def _xml_pieces(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    """A part is XML by its first character, whatever its name."""
    with archive.open(part) as content:
        piece = content.read(limits.MB)
        if piece.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<") or len(piece.strip()) <= 3:
            yield piece
            yield from iter(partial(content.read, limits.MB), b"")


class _Elements:
    """Refuses more elements than can be held at once, and a formula saved without its result, as scripts save them."""

    def __init__(self) -> None:
        self.columns: set[str] = set()
        """Those that hold a value."""
        self._path: list[str] = []
        self._record_depth = self._in_record = self._outside_records = 0
        self._cell: dict[str, str] | None = None
        self._awaits_result = False

    def parser(self) -> SafeParser:
        """For the next part."""
        self._path, self._record_depth, self._cell = [], 0, None
        return SafeParser(start=self._start, end=self._end, text=self._text)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._count()
        self._path.append(name)
        if name == "c":
            self._cell = attributes
        elif name in ("v", "is") and self._cell is not None:
            self.columns.add(self._cell.get("r", "").rstrip("0123456789").replace("$", "").upper())
        elif name == "f" and self._cell is not None:
            # A result that is text may well be empty. Any other would be read as an empty cell.
            self._awaits_result = self._cell.get("t") not in ("str", "inlineStr")

    def _count(self) -> None:
        if self._record_depth:
            self._in_record += 1
            if self._in_record > limits.XML_RECORD_ELEMENTS:
                limit = f"{limits.XML_RECORD_ELEMENTS:,}"
                raise BadFileError(f"one row or text in it has over {limit} XML elements. {_SAVE_AS_CSV}")
        elif self._path in _LISTS:
            self._record_depth, self._in_record = len(self._path), 0
        else:
            self._outside_records += 1
            if self._outside_records > limits.WORKBOOK_SETTINGS_ELEMENTS:
                limit = f"{limits.WORKBOOK_SETTINGS_ELEMENTS:,}"
                raise BadFileError(f"its styles and other settings have over {limit} XML elements. {_SAVE_AS_CSV}")

    def _text(self, _text: str) -> None:
        if self._path[-1:] == ["v"]:
            self._awaits_result = False

    def _end(self, name: str) -> None:
        self._path.pop()
        if len(self._path) == self._record_depth:
            self._record_depth = 0
        if name == "c" and self._cell is not None:
            if self._awaits_result:
                where = shown(self._cell.get("r", "?"))
                raise BadFileError(f"the formula in cell {where} has no saved result. Open the file and save it again")
            self._cell = None
