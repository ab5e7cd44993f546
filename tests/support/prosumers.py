"""Builders of a prosumer's events and of spot prices, and a random history of roofs."""

from datetime import date, datetime, timedelta
from random import Random

from grosz.dates import DAY, WARSAW, Month, Period, first_quarter, midnight
from tests.support import builders as b

MONTHLY = {"scheme": "net_billing", "valuation": "monthly", "kw": "6"}
HOURLY = {"scheme": "net_billing", "valuation": "hourly", "kw": "6"}
METERING = {"scheme": "net_metering", "kw": "6"}


def roof(prosumer=MONTHLY, start="2026-01-01", *, offer="fixed", point=None, **terms):
    """A contract of one interval point. A fixed offer costs 1 zł/kWh."""
    said = b.power_point(metering="interval", **({"prosumer": prosumer} if prosumer else {}) | (point or {}))
    return b.signed(offer, start, points=[said], cap_eligible=False, **terms)


def _values(first, last, value, minutes):
    quarters = range(first_quarter(b.day(first)), first_quarter(b.day(last) + DAY), minutes // 15)
    if isinstance(value, dict):
        return [value.get(datetime.fromtimestamp(q * 900, WARSAW).hour, 0) for q in quarters]
    return [value(datetime.fromtimestamp(q * 900, WARSAW)) if callable(value) else value for q in quarters]


def flows(first, last, imported, exported, *, minutes=60, point=b.PPE, at=None):
    """Whole days, known the next day. Each side is a number, Wh by the hour of the day, or a function of the start."""
    data = {"start": midnight(b.day(first)).isoformat(), "minutes": minutes}
    data |= {"wh": _values(first, last, imported, minutes), "export_wh": _values(first, last, exported, minutes)}
    return b.event("meter.intervals", point, at or b.day(last) + DAY, data)


def month_of(month, *, taken=0, given=0, **fields):
    """So many kWh, taken in the evening and given at noon on its first day."""
    first, last = Month.parse(month).period

    def once(hour, kwh):
        return lambda start: kwh * 1000 if (start.day, start.hour) == (1, hour) else 0

    return flows(first, last, once(20, taken), once(12, given), **fields)


def spot(index, first, last, price, *, minutes=60, at=None):
    prices = [None if each is None else str(each) for each in _values(first, last, price, minutes)]
    data = {"start": midnight(b.day(first)).isoformat(), "minutes": minutes, "prices": prices}
    return b.event("spot.prices", index, at or b.day(first) - DAY, data)


def rcem(month, price, *, at=None):
    return b.event(
        "spot.monthly", "rcem", at or (Month.parse(month) + 1).day(11), {"month": month, "price": str(price)}
    )


def random_roofs(seed, span, all_known, *, roofs=4, first_serial=500):
    """Every scheme and the dynamic offer, with data and prices late, wrong and mended. Supply ends with the span."""
    dice = _RoofDice(f"roofs {seed}", all_known)
    events = list(_spot_market(dice, span))
    for number in range(roofs):
        events += _roof_events(dice, span, number, b.ppe(first_serial + number))
    return events


class _RoofDice(Random):
    def __init__(self, seed, all_known):
        super().__init__(seed)
        self._all_known = all_known

    def soon(self, day):
        late = self.randint(2, 45) if self.random() < 0.2 else 1
        return min(day + timedelta(days=late), self._all_known - DAY)

    def later(self, day):
        return min(day + timedelta(days=self.randint(20, 100)), self._all_known)


def _spot_market(dice, span):
    def price(_):
        return f"{dice.randint(-10_000, 90_000) / 100:.2f}"

    for month in span.months():
        yield rcem(str(month), dice.randint(100, 500), at=(at := dice.soon((month + 1).day(10))))
        if dice.random() < 0.25:
            yield rcem(str(month), dice.randint(100, 500), at=dice.later(at))
        for index, minutes in (("rce", 15), ("fixing_1", 60)):
            yield spot(index, month.first, month.day(27), price, minutes=minutes)
            yield spot(index, month.day(28), month.last, price, minutes=minutes, at=dice.soon(month.day(27)))
            if dice.random() < 0.25:
                wrong = spot(index, month.day(9), month.day(12), "2000", at=(at := dice.soon(month.day(9))))
                yield from (wrong, b.voided(wrong, dice.later(at)))


def _roof_events(dice, span, number, id):
    schemes, contract = [MONTHLY, HOURLY, METERING, None], f"R{number}"
    point = {"id": id, "group": dice.choice(["G11", "G12"]), "billing_months": dice.choice([1, 1, 2])}
    offer = "dynamic" if number % 4 == 3 or dice.random() < 0.2 else "fixed"
    terms = {"offer": offer, "contract": contract, "customer": b.customer(f"KR{number}")}
    yield roof(schemes[number % 4], span.first, point=point, **terms)
    if dice.random() < 0.5:
        day = span.first + timedelta(days=dice.randrange(1, span.days))
        changes = [{"id": id, "prosumer": dice.choice(schemes)}]
        yield b.happened("contract.amended", dice.soon(day), contract=contract, start=day, points=changes)
    yield b.happened("contract.terminated", dice.soon(span.last), contract=contract, reason="moved", last_day=span.last)
    for month in span.months():
        sun, at = dice.choice([0, 600, 2500, 6000]), dice.soon(month.last)
        for _ in range(dice.choice([1, 1, 1, 2])):
            yield _random_flows(dice, month.period, sun, id, at)
            at = dice.later(at)


def _random_flows(dice, days, sun, id, at):
    def exported(start):
        return dice.randint(0, sun) if 9 <= start.hour < 16 else 0

    return flows(*days, lambda _: dice.randrange(600), exported, point=id, at=at)


LONG_SPAN, LONG_KNOWN = Period(date(2025, 1, 1), date(2026, 4, 30)), date(2026, 8, 1)
