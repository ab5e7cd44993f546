"""PSE's RCE, the market price of each quarter-hour: the CSV of its reports' page, and the JSON of its API."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple, TypeVar

from grosz.imports import limits
from grosz.imports.cells import dates, numbers
from grosz.imports.drafts import Outcome, Place, Problem
from grosz.imports.formats.document import DocumentFormat
from grosz.imports.formats.market.spot_days import SpotDays, price_column, price_or_gap
from grosz.imports.message import BadFileError, BadRowError, BadValueError, shown
from grosz.imports.remarks import Remarks
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow

T = TypeVar("T")

_PERIOD = re.compile(r"(\d\d?)a?:([0-5]\d) *[-–] *(\d\d?)(a?):([0-5]\d)", re.IGNORECASE | re.ASCII)


class _QuarterEnd(NamedTuple):
    since_midnight: timedelta
    is_repeated: bool


def _quarter_end(cell: str) -> _QuarterEnd:
    """Only the end is sure: across a clock change, a quarter reads `02:00 - 03:15` or `03:00 - 02a:15`."""
    if match := _PERIOD.fullmatch(cell):
        start, end = int(match[1]) * 60 + int(match[2]), int(match[3]) * 60 + int(match[5]) or 24 * 60
        if end <= 24 * 60 and (end - start == 15 or (start, end) in ((120, 195), (180, 135))):
            return _QuarterEnd(timedelta(minutes=end), bool(match[4]))
    raise BadValueError("it is not a quarter of an hour, like 00:00 - 00:15. Download the file again")


def _read_table(table: InputTable) -> Iterator[Outcome]:
    days = SpotDays(stamps_are_ends=True, remarks=table.remarks)

    def add(row: TableRow) -> None:
        day, end = row.day("date" if table.has("date") else "day"), row.get("period", _quarter_end)
        stamp = datetime.combine(day, time()) + end.since_midnight
        summer, winter = row.get("period", lambda _: days.locator.candidates(stamp))
        if end.is_repeated and summer == winter:
            raise row.error("period", f"clocks did not repeat that hour on {day}. Check the date")
        days.add(
            "rce", winter if end.is_repeated else summer, price=price_or_gap(row, "rce"), minutes=15, place=row.place
        )

    yield from table.each(add)
    yield from days.outcomes()


def _read_json(pieces: Iterable[str], remarks: Remarks) -> Iterator[Outcome]:
    days = SpotDays(stamps_are_ends=True, remarks=remarks)
    for count, record in enumerate(_records(pieces, remarks), start=1):
        place = Place(1, json.dumps(record, ensure_ascii=False))
        try:
            # `dtime` is local, and may read 02a:15:00.
            location = _get(record, "dtime_utc", lambda text: days.locator.locate("rce", _in_utc(text)))
            is_gap = isinstance(record, dict) and record.get("rce_pln", "") is None
            days.add(
                "rce", location, price=None if is_gap else _get(record, "rce_pln", _price), minutes=15, place=place
            )
        except BadRowError as error:
            yield Problem(place, f"record {count}, {error}")
    yield from days.outcomes()


def _records(pieces: Iterable[str], remarks: Remarks) -> list[object]:
    try:
        whole = json.loads(_whole_text(pieces), parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise BadFileError(f"its JSON is broken ({error}). Download it again") from None
    if isinstance(whole, dict) and whole.get("nextLink"):
        remarks.note("it is one page of PSE's answer, and its nextLink leads to more")
    records = whole.get("value") if isinstance(whole, dict) else whole
    if not isinstance(records, list) or not any(isinstance(each, dict) and "dtime_utc" in each for each in records):
        raise BadFileError("it has PSE's prices, but no record with dtime_utc. Download it again, with that field")
    return records


def _whole_text(pieces: Iterable[str]) -> str:
    kept, size = [], 0
    for piece in pieces:
        kept.append(piece)
        if (size := size + len(piece)) > limits.JSON_CHARACTERS:
            raise BadFileError(f"it is JSON of over {limits.JSON_CHARACTERS // limits.MB} MB. Split it")
    return "".join(kept)


def _get(record: object, name: str, parse: Callable[[str], T]) -> T:
    text = record.get(name) if isinstance(record, dict) else None
    if not isinstance(text, str):
        raise BadRowError(f"{name} is missing. Download the file again")
    try:
        return parse(text)
    except BadValueError as error:
        raise BadRowError(f"{name}, value {shown(text)}: {error}") from None


def _in_utc(text: str) -> datetime:
    stamp = dates.stamp(text, order="unknown")
    return stamp if stamp.tzinfo else stamp.replace(tzinfo=UTC)


def _price(text: str) -> Decimal:
    return -numbers.number(size) if (size := numbers.without_minus(text)) else numbers.number(text)


LAYOUT = TableLayout(
    name="PSE's RCE",
    columns={
        "date": Column("Doba handlowa"),
        "day": Column("Doba"),
        "period": Column("OREB [Jednostka czasu od-do]|OREB"),
        "rce": price_column("RCE"),
    },
    needs=("date|day", "period", "rce"),
    read=_read_table,
    is_export=True,
)

FORMAT = DocumentFormat(
    recognises=lambda head: head.lstrip().startswith(("[", "{")) and '"rce_pln"' in head, read=_read_json
)
