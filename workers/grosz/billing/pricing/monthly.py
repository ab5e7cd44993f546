"""Monthly fees as lines."""

from collections.abc import Callable, Iterable
from datetime import date
from decimal import ROUND_UP, Decimal
from functools import lru_cache
from typing import NamedTuple

from grosz.dates import DAY, Month, Period
from grosz.events.invoices import Grade, Line
from grosz.events.unchecked import unchecked
from grosz.money import ONE, to_grosz

_new_line = unchecked(Line)


class MonthlyRate(NamedTuple):
    price: Decimal
    facts: dict[str, str] | None = None
    grade: Grade | None = None
    is_prorated: bool = False


def monthly_lines(
    code: str,
    rule: str,
    months: Iterable[Period],
    rate_on: Callable[[date], MonthlyRate],
    vat_on: Callable[[date], Decimal],
) -> list[Line]:
    """One line for whole months in a row at one rate. A rate of 0 gets none."""
    runs: list[tuple[Period, Decimal, MonthlyRate, Decimal]] = []
    for days in months:
        rate, vat = rate_on(days.first), vat_on(days.first)
        if not rate.price:
            continue
        if rate.is_prorated and days.days < (length := Month.of(days.first).last.day):
            # Rounded up at the sixth place, the share gives the same grosz as the exact fraction.
            share = (Decimal(days.days) / length).quantize(Decimal("0.000001"), ROUND_UP)
            runs.append(
                (days, share, rate._replace(facts={**(rate.facts or {}), "days": f"{days.days}/{length}"}), vat)
            )
        elif runs and runs[-1][2:] == (rate, vat) and runs[-1][0].last + DAY == days.first:
            runs[-1] = Period(runs[-1][0].first, days.last), runs[-1][1] + 1, rate, vat
        else:
            runs.append((days, ONE, rate, vat))
    return [
        _line(code, rule, days, (str(quantity), str(rate.price), str(vat)), _pairs(rate.facts), rate.grade)
        for days, quantity, rate, vat in runs
    ]


def _pairs(facts: dict[str, str] | None) -> tuple[tuple[str, str], ...] | None:
    return None if facts is None else tuple(facts.items())


@lru_cache(4096)
def _line(
    code: str,
    rule: str,
    days: Period,
    figures: tuple[str, str, str],
    facts: tuple[tuple[str, str], ...] | None,
    grade: Grade | None,
) -> Line:
    """Most points share theirs. The figures are text, as 9.9 equals 9.90 and is shown otherwise."""
    quantity, price, vat = map(Decimal, figures)
    return _new_line(
        code=code,
        first=days.first,
        last=days.last,
        quantity=quantity,
        unit="month",
        unit_price=price,
        net=to_grosz(quantity * price),
        vat_rate=vat,
        rule=rule,
        facts=None if facts is None else dict(facts),
        grade=grade,
    )
