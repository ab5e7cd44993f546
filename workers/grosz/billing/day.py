"""What all points share on one billing day: the rulebook, and the facts of `billing.quotes` known by then."""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from typing import Literal, TypeVar

from grosz.billing.exchange.indexes import Missing, monthly_index, monthly_name, yearly_index, yearly_name
from grosz.billing.holds import Held
from grosz.billing.metering.calendars import ZoneCalendar
from grosz.dates import DAY, NEVER, Month, Period
from grosz.events.envelope import Event, precedence, standing
from grosz.events.prices import Index
from grosz.events.quotes import ChangeApproved, HeatValue, OfferChanged, PriceOverridden, TgeQuote, YearlyAverage
from grosz.tariffs.dated import Rate, in_force, turning_days
from grosz.tariffs.rulebook import Rulebook

A = TypeVar("A", bound=Hashable)
T = TypeVar("T")
ExciseClass = Literal["household", "business", "heating", "exempt", "engine"]


class BillingDay:
    """Its answers are remembered, as a bill run asks the same few questions for every point."""

    def __init__(self, rules: Rulebook, facts: Iterable[Event], day: date) -> None:
        self.rules = rules
        self.date = day
        known, _ = known_by(facts, day)
        self.quotes: dict[str, list[Event]] = {}
        for fact in known:
            if isinstance(fact, TgeQuote | YearlyAverage | PriceOverridden):
                self.quotes.setdefault(fact.subject, []).append(fact)
        heat = standing((f for f in known if isinstance(f, HeatValue)), lambda fact: (fact.subject, fact.data.month))
        self.heat_values: dict[tuple[str, Month], Fraction] = {key: fact.data.kwh for key, fact in heat.items()}
        self.changes = sorted((fact for fact in known if isinstance(fact, OfferChanged)), key=precedence)
        self.approved = {fact.subject for fact in known if isinstance(fact, ChangeApproved)}
        self._turning_days = self._find_turning_days()

        self.index_of_month = cache(self._index_of_month)
        self.index_of_year = cache(self._index_of_year)
        self.price_list = lru_cache(4096)(self._price_list)
        self.pieces = lru_cache(4096)(self._pieces)
        self.vat = cache(self._vat)
        self.excise = cache(self._excise)
        self.calendar = cache(self._calendar)
        self.changes_of = cache(self._changes_of)
        self.months_priced = cache(self._months_priced)
        self._remembered = lru_cache(4096)(lambda question, *arguments: question(self, *arguments))

    def remembered(self, question: Callable[["BillingDay", A], T], about: A) -> T:
        """For what is the same for many points."""
        answer: T = self._remembered(question, about)
        return answer

    def _index_of_month(self, offer: str, month: Month) -> Index | Missing:
        formula = self.rules.offers[offer].formula
        assert formula, "only a market offer has monthly prices"
        return monthly_index(month, self.quotes.get(monthly_name(month), ()), formula, self.rules.exchange)

    def _index_of_year(self, offer: str, year: int) -> Index | Missing:
        listed = self.rules.offers[offer].listed_index.get(year)
        return yearly_index(year, self.quotes.get(yearly_name(year), ()), listed, self.rules.exchange)

    def _months_priced(self, offer: str) -> dict[Month, Index]:
        """The months from this one on whose Cx is known."""
        coming = (Month.of(self.date) + ahead for ahead in range(25))
        quoted = {m: self.index_of_month(offer, m) for m in coming if monthly_name(m) in self.quotes}
        return {month: index for month, index in quoted.items() if isinstance(index, Index)}

    def _changes_of(self, offer: str) -> tuple[int, ...]:
        """Positions in `changes`, which name them cheaply."""
        return tuple(position for position, change in enumerate(self.changes) if change.subject == offer)

    def _price_list(self, offer: str, day: date, changes: tuple[int, ...]) -> dict[str, Decimal]:
        """The offer's prices on a day, under these changes. A change made later stands from its date on."""
        lists = self.rules.offers[offer].prices
        if day < self.rules.offers[offer].start or (lists and in_force(lists, day) is None):
            raise Held("tariff_missing", f"The offer {offer} has no prices for {day}.")
        steps = [(listed.start, listed.set) for listed in lists]
        steps += [(self.changes[n].data.effective, self.changes[n].data.set) for n in changes]
        prices: dict[str, Decimal] = {}
        for start, new_prices in sorted(steps, key=lambda step: step[0]):
            prices |= new_prices if start <= day else {}
        return prices

    def _vat(self, commodity: Literal["electricity", "gas"], day: date) -> Decimal:
        return _rate(self.rules.taxes.vat.get(commodity, ()), day, f"VAT rate for {commodity}")

    def _excise(self, use: ExciseClass, day: date) -> Decimal:
        return _rate(self.rules.taxes.excise.get(use, ()), day, f"excise rate for {use} use")

    def _calendar(self, operator: str, group: str, clock: str) -> ZoneCalendar:
        plans = self.rules.zones.get(operator, {}).get(group, ())
        return ZoneCalendar(f"{group} at {operator}", self.rules.groups[group], plans, on_winter_time=clock == "winter")

    def _pieces(self, period: Period, more_cuts: tuple[date, ...] = ()) -> tuple[Period, ...]:
        """The period, cut at each month's start and wherever a tax or an offer's price may change."""
        days = self._turning_days
        inside = days[bisect_right(days, period.first) : bisect_right(days, period.last)]
        return cut(period, (*inside, *more_cuts, *(month.first for month in period.months())))

    def _find_turning_days(self) -> list[date]:
        taxes, price_lists = self.rules.taxes, (offer.prices for offer in self.rules.offers.values())
        days = set(turning_days(*taxes.vat.values(), *taxes.excise.values(), taxes.cap, taxes.freeze, *price_lists))
        return sorted(days | {change.data.effective for change in self.changes})


def cut(period: Period, days: Iterable[date]) -> tuple[Period, ...]:
    starts = sorted({period.first, *filter(period.holds, days)})
    return tuple(Period(a, b - DAY) for a, b in zip(starts, [*starts[1:], period.last + DAY], strict=True))


def known_by(facts: Iterable[Event], day: date) -> tuple[list[Event], date]:
    """The facts that count on a day, and the next day on which another starts to."""
    known, next_day = [], NEVER
    for fact in facts:
        if (counts_from := fact.day) <= day:
            known.append(fact)
        else:
            next_day = min(next_day, counts_from)
    return known, next_day


def _rate(schedule: Sequence[Rate], day: date, what: str) -> Decimal:
    rate = in_force(schedule, day)
    if rate is None:
        raise Held("tariff_missing", f"There is no {what} on {day}.")
    return rate.value
