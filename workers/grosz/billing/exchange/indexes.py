"""The exchange's quotes to a month's Cx and a year's CE."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from grosz.dates import Month, Period
from grosz.events.envelope import Event, latest, standing
from grosz.events.prices import Index, SessionPrice
from grosz.events.quotes import PriceOverridden, Quote, TgeQuote, YearlyAverage
from grosz.money import rounded
from grosz.tariffs.offers import Formula
from grosz.tariffs.rulebook import Exchange


class Missing(NamedTuple):
    """Why an index cannot be given yet."""

    name: str
    reason: str
    quotes: tuple[SessionPrice, ...] = ()


def monthly_name(month: Month) -> str:
    return f"BASE_M-{month.first:%m-%y}"


def yearly_name(year: int) -> str:
    return f"BASE_Y-{year % 100:02}"


def delivery_starts(name: str) -> date:
    return date(2000 + int(name[-2:]), int(name[7:9]) if name.startswith("BASE_M") else 1, 1)


def notice_deadline(month: Month, formula: Formula) -> date:
    """The price for month n+2 is set, and told, by the end of month n."""
    return (month - formula.lead_months).last


def monthly_index(month: Month, facts: Sequence[Event], formula: Formula, exchange: Exchange) -> Index | Missing:
    """A price that was complete by the deadline may fall afterwards, but never rises: the customers were told."""
    deadline = notice_deadline(month, formula)
    window = Period(deadline.replace(day=formula.from_day), deadline)
    facts = [fact for fact in facts if not isinstance(fact, TgeQuote) or window.holds(fact.data.date)]

    def known_by(day: date) -> Index | Missing:
        known = [fact for fact in facts if fact.day <= day]
        return _overridden(month, known) or _from_sessions(month, _sessions(known), window, formula, exchange)

    told, now = known_by(deadline), known_by(date.max)
    if isinstance(told, Index) and (isinstance(now, Missing) or now.value > told.value):
        now = told.model_copy(update={"not_raised_to": now.value if isinstance(now, Index) else None})
    if isinstance(now, Missing):
        return now
    days = (day for day in sorted({fact.day for fact in facts}) if isinstance(told, Index) or day > deadline)
    return now.model_copy(update={"known_on": next(day for day in days if isinstance(known_by(day), Index))})


def _sessions(facts: Iterable[Event]) -> dict[date, Quote]:
    quotes = standing((fact for fact in facts if isinstance(fact, TgeQuote)), lambda quote: quote.data.date)
    return {day: quote.data for day, quote in quotes.items()}


def _overridden(month: Month, facts: Iterable[Event]) -> Index | None:
    overrides = [fact for fact in facts if isinstance(fact, PriceOverridden)]
    if not overrides:
        return None
    said = latest(overrides).data
    value = rounded(said.index, 2)
    return Index(name=monthly_name(month), month=month, value=value, method="override", by=said.by, reason=said.reason)


def _from_sessions(
    month: Month, quotes: dict[date, Quote], window: Period, formula: Formula, exchange: Exchange
) -> Index | Missing:
    name = monthly_name(month)
    priced: list[SessionPrice] = []
    unheard: list[date] = []
    for day in filter(exchange.has_session, window.each_day()):
        if len(priced) + len(unheard) == formula.sessions:
            break
        if day not in quotes:
            unheard.append(day)
        elif (price := quotes[day].price) is not None:
            priced.append(SessionPrice(date=day, price=price))
    if unheard:
        return Missing(name, f"{name} has no quote for {_name_sessions(unheard)}", tuple(priced))
    if len(priced) < formula.sessions:
        reason = f"{name} had a price on only {len(priced)} sessions from {window}; an operator must set the price"
        return Missing(name, reason, tuple(priced))
    mean = rounded(Fraction(sum(Fraction(session.price) for session in priced), len(priced)), 2)
    cx = rounded(mean * formula.factor, 2)
    return Index(
        name=name, month=month, value=cx, method="sessions", quotes=tuple(priced), mean=mean, factor=formula.factor
    )


def _name_sessions(days: Sequence[date]) -> str:
    more = f" and {len(days) - 5} more" if len(days) > 5 else ""
    return f"the session{'s' * (len(days) > 1)} of {', '.join(map(str, days[:5]))}{more}"


def yearly_index(year: int, facts: Sequence[Event], listed: Decimal | None, exchange: Exchange) -> Index | Missing:
    """What TGE published stands; then what the price list prints; then our own sum of the whole year before."""
    name = yearly_name(year)
    if averages := [fact for fact in facts if isinstance(fact, YearlyAverage)]:
        value, known_on = rounded(latest(averages).data.price, 2), min(average.day for average in averages)
        return Index(name=name, year=year, value=value, method="published", known_on=known_on)
    if listed is not None:
        return Index(name=name, year=year, value=listed, method="price_list")
    quotes = _sessions(facts)
    days = list(filter(exchange.has_session, Period(date(year - 1, 1, 1), date(year - 1, 12, 31)).each_day()))
    if unheard := [day for day in days if day not in quotes]:
        return Missing(name, f"{name} has no published average, and no quote for {_name_sessions(unheard)}")
    if unweighed := [day for day in days if quotes[day].volume is None and quotes[day].price is not None]:
        return Missing(name, f"{name} has no published average, and no volume for {_name_sessions(unweighed)}")
    return _weighted(year, [quotes[day] for day in days], _completed_on(days, facts))


def _completed_on(sessions: Sequence[date], facts: Iterable[Event]) -> date:
    first_heard: dict[date, date] = {}
    for quote in (fact for fact in facts if isinstance(fact, TgeQuote)):
        first_heard[quote.data.date] = min(quote.day, first_heard.get(quote.data.date, date.max))
    return max(first_heard[day] for day in sessions)


def _weighted(year: int, quotes: Sequence[Quote], known_on: date) -> Index | Missing:
    name, traded = yearly_name(year), [quote for quote in quotes if quote.volume]
    has_turnover = all(quote.turnover for quote in traded)
    traded = [quote for quote in traded if has_turnover or quote.price]
    if not traded:
        return Missing(name, f"{name} has no published average, and no trades in {year - 1} to weigh")
    volume = sum(Fraction(quote.volume or 0) for quote in traded)
    turnover = sum(
        Fraction(quote.turnover or 0) if has_turnover else Fraction(quote.price or 0) * Fraction(quote.volume or 0)
        for quote in traded
    )
    return Index(
        name=name,
        year=year,
        value=rounded(Fraction(turnover, volume), 2),
        method="turnover" if has_turnover else "volume",
        known_on=known_on,
        sessions=len(quotes),
        volume=rounded(Fraction(volume), 3),
        turnover=rounded(Fraction(turnover), 2),
    )
