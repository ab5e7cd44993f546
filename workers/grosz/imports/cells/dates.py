"""Cells that hold dates, months and times, however they are spelled."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from grosz.dates import WARSAW, Month, midnight
from grosz.imports.cells.words import Keywords
from grosz.imports.message import BadValueError

Order = Literal["day first", "month first", "mixed", "unknown"]

_YEARS = range(2000, 2100)
_SERIAL_ZERO = date(1899, 12, 30)
_NOT_A_DATE = "it is not a date. Write it like 2026-04-30"

_SERIAL = re.compile(r"\d{5}(?:[.,]\d{1,20})?")
_YEAR_FIRST = re.compile(r"(?P<y>\d{4})([-./])(?P<m>\d\d?)\2(?P<d>\d\d?)")
_COMPACT = re.compile(r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)(?:[.,]0)?")
_YEAR_LAST = re.compile(r"(?P<a>\d\d?)(?P<mark>[-./])(?P<b>\d\d?)(?P=mark)(?P<y>\d{4})")
_NAMED = re.compile(r"(?P<d>\d\d?)[-. /]+(?P<m>[^\W\d]+)[-., /]+(?P<y>\d{4})")
_NAME_FIRST = re.compile(r"(?P<m>[^\W\d]+)\.? (?P<d>\d\d?),? (?P<y>\d{4})")
_MONTHS = (
    re.compile(r"(?P<y>\d{4})[-./]?(?P<m>\d\d)|(?P<y2>\d{4})[-./](?P<m2>\d)"),
    re.compile(r"(?P<m>\d\d?|[^\W\d]+)[-. /]+(?P<y>\d{4})"),
)
_CLOCK = re.compile(
    r"(?:^|,? |(?<=\d)T)(?P<h>\d\d?):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d)(?:[.,]\d+)?)? ?(?P<half>[AP]M)?"
    r" ?(?P<offset>Z|UTC|[+-](?:0\d|1[0-4])(?::?[0-5]\d)?)?$",
    re.IGNORECASE,
)
_month_named = Keywords(
    {
        1: "January|Jan|styczeń|stycznia|sty|I",
        2: "February|Feb|luty|lutego|lut|II",
        3: "March|Mar|marzec|marca|III",
        4: "April|Apr|kwiecień|kwietnia|kwi|IV",
        5: "May|maj|maja|V",
        6: "June|Jun|czerwiec|czerwca|cze|VI",
        7: "July|Jul|lipiec|lipca|lip|VII",
        8: "August|Aug|sierpień|sierpnia|sie|VIII",
        9: "September|Sep|Sept|wrzesień|września|wrz|IX",
        10: "October|Oct|październik|października|paź|X",
        11: "November|Nov|listopad|listopada|lis|XI",
        12: "December|Dec|grudzień|grudnia|gru|XII",
    }
)


class StoredDate(str):
    """A workbook's cell that shows a date alone. It is spelled as that day's 00:00, which is what it holds."""

    __slots__ = ()


def order_in(cells: Iterable[str]) -> Order:
    """What a column's days over the 12th show about dates like 01/02/2026."""
    found = [match for cell in cells if (match := _YEAR_LAST.match(cell))]
    day_first = any(int(match["a"]) > 12 >= int(match["b"]) for match in found)
    month_first = any(int(match["b"]) > 12 >= int(match["a"]) and match["mark"] != "." for match in found)
    if day_first:
        return "mixed" if month_first else "day first"
    return "month first" if month_first else "unknown"


def day(cell: str, *, order: Order) -> date:
    """A date. With a time and an offset, it is the date in Warsaw."""
    moment = stamp(cell, order=order, needs_time=False)
    return (moment.astimezone(WARSAW) if moment.tzinfo else moment).date()


@lru_cache(maxsize=1 << 12, typed=True)
def is_plain_date(cell: str) -> bool:
    """Whether it is a date with no time of day."""
    typed = _tidy(cell)
    if isinstance(cell, StoredDate) or re.fullmatch(r"\d{5}(?:[.,]0+)?", typed):
        return True
    return any(pattern.fullmatch(typed) for pattern in (_YEAR_FIRST, _COMPACT, _YEAR_LAST, _NAMED, _NAME_FIRST))


def month(cell: str, *, order: Order) -> Month:
    """A spreadsheet turns a month into a date, so any of its days will do."""
    typed = _tidy(cell)
    if re.fullmatch(r"\d{4}\.1", typed):
        raise BadValueError("it could be January, or an October whose 0 a spreadsheet dropped. Write it like 2026-10")
    for pattern in _MONTHS:
        if match := pattern.fullmatch(typed):
            return Month.of(_date(year=match["y"] or match["y2"], month=match["m"] or match["m2"], day="1"))
    if not any(pattern.match(typed) for pattern in (_SERIAL, _YEAR_FIRST, _YEAR_LAST, _NAMED, _NAME_FIRST)):
        raise BadValueError("it is not a month with its full year. Write it like 2026-04")
    return Month.of(day(cell, order=order))


@lru_cache(maxsize=1 << 16)
def stamp(cell: str, *, order: Order, needs_time: bool = True) -> datetime:
    """A date and time, naive unless the cell has an offset. 24:00 is the next day's midnight."""
    typed = _tidy(cell)
    if _SERIAL.fullmatch(typed):
        return _serial(typed)
    clock = _CLOCK.search(typed)
    start = datetime.combine(_day(typed[: clock.start()] if clock else typed, order), time())
    if clock:
        return (start + _since_midnight(clock)).replace(tzinfo=_offset(clock["offset"]))
    if needs_time:
        raise BadValueError("it has no time of day. Write it like 2026-04-30 13:00")
    return start


def day_start(day: date) -> datetime:
    """Midnight in Warsaw, in UTC, where adding hours is safe across a clock change."""
    return midnight(day).astimezone(UTC)


def hours_in(first: date, until: date | None = None) -> int:
    """The hours of one day, or from it up to another: 23 and 25 on the days of clock changes."""
    return (day_start(until or first + timedelta(days=1)) - day_start(first)) // timedelta(hours=1)


def _tidy(cell: str) -> str:
    return re.sub(r"(?<=\d{4}) ?(r\.?|roku)(?= |$)", "", " ".join(unicodedata.normalize("NFKC", cell[:80]).split()))


def _day(typed: str, order: Order) -> date:
    for pattern in (_YEAR_FIRST, _COMPACT, _NAMED, _NAME_FIRST):
        if match := pattern.fullmatch(typed):
            return _date(year=match["y"], month=match["m"], day=match["d"])
    if match := _YEAR_LAST.fullmatch(typed):
        day, month = ("a", "b") if _is_day_first(match, order) else ("b", "a")
        return _date(year=match["y"], month=match[month], day=match[day])
    raise BadValueError(_NOT_A_DATE)


def _is_day_first(match: re.Match[str], order: Order) -> bool:
    first, second = int(match["a"]), int(match["b"])
    if match["mark"] == "." or first > 12 or first == second:
        return True
    if second > 12 or order == "month first":
        return False
    if order == "day first" or (order == "unknown" and match["mark"] == "-"):
        return True
    raise BadValueError("either number could be the month, and the table does not show which. Write it year first")


def _date(*, year: str, month: str, day: str) -> date:
    try:
        return _in_range(date(int(year), int(month) if month.isdigit() else _named_month(month), int(day)))
    except ValueError:
        raise BadValueError("there is no such date. Write it like 2026-04-30") from None


def _named_month(name: str) -> int:
    try:
        return _month_named(name)
    except BadValueError:
        raise BadValueError(_NOT_A_DATE) from None


def _in_range(day: date) -> date:
    if day.year not in _YEARS:
        raise BadValueError(f"it falls in the year {day.year}. Give a date from {_YEARS[0]} to {_YEARS[-1]}")
    return day


def _serial(typed: str) -> datetime:
    """A spreadsheet's count of days. Its fraction is rounded, so the time is taken to the minute."""
    days, minutes = divmod(round(Decimal(typed.replace(",", ".")) * 24 * 60), 24 * 60)
    return datetime.combine(_in_range(_SERIAL_ZERO + timedelta(days=days)), time(*divmod(minutes, 60)))


def _since_midnight(clock: re.Match[str]) -> timedelta:
    hours = int(clock["h"])
    if clock["half"] and hours <= 12:
        hours = hours % 12 + (12 if clock["half"].upper() == "PM" else 0)
    since = timedelta(hours=hours, minutes=int(clock["m"]), seconds=int(clock["s"] or 0))
    if since > timedelta(days=1):
        raise BadValueError("there is no such time. Give one from 00:00 to 24:00")
    return since


def _offset(typed: str | None) -> tzinfo | None:
    if typed is None:
        return None
    if typed.isalpha():
        return UTC
    size = timedelta(hours=int(typed[1:3]), minutes=int(typed[3:].lstrip(":") or 0))
    return timezone(-size if typed[0] == "-" else size)
