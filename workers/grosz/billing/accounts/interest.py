"""Statutory interest on a debt that was paid late."""

from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from itertools import pairwise

from grosz.billing.accounts.settlement import Debt, total
from grosz.dates import DAY
from grosz.events.debts import InterestStretch
from grosz.money import rounded
from grosz.tariffs.dated import Rate, in_force, turning_days

_DAYS_A_YEAR = 365


class RateMissing(Exception):
    def __init__(self, day: date) -> None:
        self.day = day


def interest_on(debt: Debt, rates: Sequence[Rate]) -> list[InterestStretch]:
    """From the day after the due date through the day of each payment. Nothing until it is paid in full."""
    first, late = debt.due_date + DAY, [paid for paid in debt.paid if paid.day > debt.due_date]
    if debt.unpaid or not late:
        return []
    paid_by = {paid.day + DAY for paid in late}
    cuts = {first, *paid_by, *(day for day in _rate_changes(rates) if first < day < max(paid_by))}
    stretches = []
    for start, end in pairwise(sorted(cuts)):
        if (rate := in_force(rates, start)) is None:
            raise RateMissing(start)
        days, principal = (end - start).days, total(paid for paid in late if paid.day >= start)
        amount = rounded(Fraction(principal * rate.value) * days / (100 * _DAYS_A_YEAR), 2)
        stretches.append(
            InterestStretch(first=start, last=end - DAY, days=days, principal=principal, rate=rate.value, amount=amount)
        )
    return stretches


def _rate_changes(rates: Sequence[Rate]) -> list[date]:
    """A rate that is set again at the same figure cuts no stretch."""

    def figure(day: date) -> object:
        return (rate := in_force(rates, day)) and rate.value

    return [day for day in set(turning_days(rates)) if figure(day) != figure(day - DAY)]
