"""Numbers and dates as Poles write them. Digits are never rounded away."""

from datetime import date
from decimal import Decimal

from grosz.dates import Month
from grosz.documents.errors import DocumentError

NBSP = "\u00a0"
_MOST_DIGITS = 30
_MARKS = str.maketrans({",": NBSP, ".": ",", "-": "−"})
_MONTHS = (
    *("styczeń", "luty", "marzec", "kwiecień", "maj", "czerwiec"),
    *("lipiec", "sierpień", "wrzesień", "październik", "listopad", "grudzień"),
)


def number(value: Decimal | int, places: int = 0) -> str:
    """With at least so many decimal places, and more where the value has them."""
    exact = Decimal(value or 0)
    if abs(exact.adjusted()) > _MOST_DIGITS:
        raise DocumentError(f"a number has over {_MOST_DIGITS} digits, and cannot be printed")
    whole, _, fraction = f"{exact:,f}".partition(".")
    fraction = fraction.rstrip("0").ljust(places, "0")
    return (f"{whole}.{fraction}" if fraction else whole).translate(_MARKS)


def amount(value: Decimal) -> str:
    return number(value, 2)


def money(value: Decimal) -> str:
    return f"{amount(value)}{NBSP}zł"


def kwh(value: Decimal | int) -> str:
    return f"{number(value)}{NBSP}kWh"


def per_kwh(value: Decimal) -> str:
    return f"{number(value, 4)}{NBSP}zł/kWh"


def per_mwh(value: Decimal) -> str:
    return f"{number(value, 2)}{NBSP}zł/MWh"


def percent(value: Decimal) -> str:
    return f"{number(value)}%"


def day(value: date) -> str:
    return f"{value.day:02}.{value.month:02}.{value.year}"


def days(count: int) -> str:
    return f"{count}{NBSP}{'dzień' if count == 1 else 'dni'}"


def span(first: date, last: date) -> str:
    if first == last:
        return day(first)
    return f"{day(first)[:5] if first.year == last.year else day(first)}–{day(last)}"


def month(value: Month) -> str:
    return f"{_MONTHS[value.first.month - 1]} {value.first.year}"


def short_month(value: date) -> str:
    return _MONTHS[value.month - 1][:3]


def compact_account(text: str) -> str:
    return "".join(text.replace("-", "").split()).upper()


def domestic_account(text: str) -> str | None:
    """The 26 digits of a Polish account."""
    digits = compact_account(text).removeprefix("PL")
    return digits if len(digits) == 26 and digits.isascii() and digits.isdigit() else None


def account(text: str, *, as_iban: bool = False) -> str:
    digits = domestic_account(text)
    if digits is None:
        return text
    return NBSP.join(
        [("PL" if as_iban else "") + digits[:2], *(digits[start : start + 4] for start in range(2, 26, 4))]
    )


def compact_nip(text: str) -> str:
    return compact_account(text).removeprefix("PL")


def from_wh(wh: int) -> Decimal:
    return Decimal(wh).scaleb(-3)
