"""Figures and names as they are read aloud."""

from collections.abc import Iterable
from decimal import Decimal

from grosz.dates import Period
from grosz.money import to_grosz


def zl(amount: Decimal) -> str:
    return f"{amount:,f} zł"


def figure(value: Decimal | int) -> str:
    """Without trailing zeros."""
    text = f"{Decimal(value):,f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def counted(number: Decimal | int, noun: str) -> str:
    return f"{figure(number)} {noun}{'' if number == 1 else 's'}"


def days(period: Period) -> str:
    return f"on {period.first}" if period.days == 1 else f"from {period}"


def listed(items: Iterable[str]) -> str:
    *first, last = list(items) or ["none"]
    return f"{', '.join(first)} and {last}" if first else last


def zone_name(zone: str) -> str:
    return zone.replace("off_peak", "off-peak").replace("_", " ")


def to_the_grosz(exact: Decimal, billed: Decimal) -> str:
    """The end of a sum. An amount that does not follow from it is never passed off as its rounding."""
    if exact == billed:
        return zl(billed)
    if to_grosz(exact) == billed:
        return f"{figure(exact)}, which is {zl(billed)} to the nearest grosz"
    return f"{figure(exact)}, BUT THE DOCUMENT SAYS {zl(billed)}"
