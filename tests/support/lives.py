"""One contract's random half year, with amendments early and late, and mistakes that are voided.

Every day's use is a whole number of kWh in each zone, so the totals do not depend on where the periods are cut.
"""

from datetime import date, datetime, time, timedelta
from itertools import groupby, pairwise
from random import Random
from typing import NamedTuple

from grosz.dates import DAY, Month, Period
from tests.support import builders as b

SPAN = Period(date(2025, 10, 1), date(2026, 3, 31))
ALL_KNOWN = date(2026, 6, 1)
ZONES = {"G11": ("total",), "G12": ("day", "night"), "G12w": ("day", "night")}
OFFERS = ("fixed", "fixed", "market-price", "indexed")


class Life(NamedTuple):
    facts: list[dict]
    """All that is true, the amendments among it."""
    amendments: list[dict]
    mistakes: list[dict]
    """Wrong events, and the void of each."""


def steady_market():
    quotes = [quote for n, month in enumerate(SPAN.months()) for quote in b.quotes(str(month), 380 + 25 * (n % 3))]
    return [*quotes, b.yearly_average(2026, 430, "2026-01-01")]


def billing_days(seed):
    dice = Random(seed)
    days = {month.first + DAY * dice.randrange(28) for month in Period(SPAN.first, ALL_KNOWN - DAY).months()}
    return [*sorted(days), ALL_KNOWN + DAY]


def random_life(seed, number=0):
    life = _Life(Random(f"{seed}/{number}"), number)
    return Life([*life.contract, *life.amendments, *life.meter_data()], life.amendments, list(life.mistakes()))


class _Life:
    def __init__(self, dice, number):
        self.dice, self.id = dice, f"L{number}"
        self.spare = [b.ppe(5000 + 3 * number + n) for n in range(3)]
        self.start = SPAN.first + DAY * dice.choice([0, dice.randrange(40)])
        self.offer = dice.choice(OFFERS)
        points = {point["id"]: point for point in (self._point() for _ in range(dice.randint(1, 2)))}
        self.terms = {"customer": b.customer(f"KL{number}"), "comprehensive": dice.random() < 0.5, **self._prices()}
        self.signing = b.signed(self.offer, self.start, contract=self.id, points=list(points.values()), **self.terms)
        ends = {"reason": "moved", "last_day": SPAN.last}
        self.contract = [self.signing, self._happened("contract.terminated", SPAN.last, **ends)]
        self.timeline, self.amendments = [(self.start, points)], []
        for offset in sorted(dice.sample(range(1, (SPAN.last - self.start).days), dice.randint(1, 5))):
            self._amend(self.start + DAY * offset)

    def _time(self, day):
        return datetime.combine(min(day, ALL_KNOWN - DAY), time(self.dice.randrange(24), self.dice.randrange(60)))

    def _late(self, day):
        return day + DAY * self.dice.choice([1, 1, 1, self.dice.randint(2, 60)])

    def _happened(self, type, day, **data):
        return b.happened(type, self._time(day), contract=self.id, **data)

    def _point(self):
        said = {"group": self.dice.choice(list(ZONES)), "metering": self.dice.choice(["register", "interval"])}
        return b.power_point(self.spare.pop(), billing_months=self.dice.choice([1, 1, 2]), annual_kwh="3000", **said)

    def _prices(self):
        prices = {zone: f"0.{self.dice.randint(3000, 9000)}" for zone in ("total", "day", "night")}
        return {"prices": prices, "trade_fee": f"{self.dice.randint(5, 20)}.00"} if self.offer == "fixed" else {}

    def _amend(self, day):
        dice, points = self.dice, dict(self.timeline[-1][1])
        id, kind = dice.choice(list(points)), dice.choice(["offer", "point", "point", "join", "leave", "other"])
        if kind == "offer":
            self.offer = dice.choice(OFFERS)
            data = {"offer": self.offer, **self._prices()}
        elif kind == "join" and self.spare:
            data = {"points_added": [point := self._point()]}
            points[point["id"]] = point
        elif kind == "leave" and len(points) > 1:
            data = {"points_removed": [points.pop(id)["id"]]}
        elif kind == "other":
            choices = {"customer": {"address": "ul. Nowa 2"}, "e_invoice": False, "comprehensive": dice.random() < 0.5}
            data = dict([dice.choice(list(choices.items()))])
        else:
            choices = {"group": list(ZONES), "metering": ["register", "interval"], "billing_months": [1, 2, 6]}
            name = dice.choice(list(choices))
            data = {"points": [{"id": id, name: dice.choice(choices[name])}]}
            points[id] = points[id] | data["points"][0]
        told = day - DAY * dice.randint(0, 20) if dice.random() < 0.6 else self._late(day)
        self.amendments.append(self._happened("contract.amended", told, start=day, **data))
        self.timeline.append((day, points))

    def _stretches(self):
        """Each point's days with one meter and group."""
        starts = [*(day for day, _ in self.timeline), SPAN.last + DAY]
        pieces = [(Period(a, z - DAY), said) for (a, z), (_, said) in zip(pairwise(starts), self.timeline, strict=True)]
        for id in dict.fromkeys(id for _, points in pieces for id in points):
            own = [(days, points[id]) for days, points in pieces if id in points]
            for kind, run in groupby(own, key=lambda piece: (piece[1]["metering"], ZONES[piece[1]["group"]])):
                days = [days for days, _ in run]
                yield id, Period(days[0].first, days[-1].last), *kind

    def meter_data(self):
        for id, days, metering, zones in self._stretches():
            months = [month.period.overlap(days) for month in days.months()]
            if metering == "interval":
                yield from (b.load(*each, 1000, point=id, at=self._time(self._late(each.last))) for each in months)
                continue
            visits = [month.last for month in months[:-1] if self.dice.random() < 0.7]
            for day in (days.first - DAY, *visits, days.last):
                values = dict.fromkeys(zones, 5 * (day - SPAN.first).days + 100)
                yield b.reading(day, values, point=id, meter=self._serial(id, days), at=self._time(self._late(day)))

    def _serial(self, id, days):
        """A new group keeps the meter. One that follows an interval meter is another."""
        earlier = [each for each in self._stretches() if each[0] == id and each[1].last < days.first]
        return f"M{sum(each[2] == 'interval' for each in earlier)}"

    def mistakes(self):
        for _ in range(self.dice.randint(1, 3)):
            day = self.start + DAY * self.dice.randrange((SPAN.last - self.start).days)
            wrong = self.dice.choice(list(self._wrong_events(day)))
            sent = datetime.fromisoformat(wrong["time"]).date()
            yield from (wrong, b.voided(wrong, self._time(sent + timedelta(days=self.dice.randint(1, 70)))))

    def _wrong_events(self, day):
        point, at = next(iter(self.timeline[0][1])), self._time(day + DAY)
        credit = {"point": point, "date": day, "kind": "goodwill", "net": "-25.00", "description": "Rabat"}
        yield self._happened("contract.terminated", day, reason="moved", last_day=Month.of(day).last)
        yield self._happened("contract.terminated", day, reason="moved", last_day=day)
        yield self._happened("contract.amended", day, start=day, offer="indexed")
        yield self._happened("contract.amended", day, start=day, points=[{"id": point, "group": "G12"}])
        yield self._happened("contract.amended", day, start=day, customer={"nip": b.NIP})
        yield self._happened("charge.added", day, **credit)
        yield self._happened("e_invoice.resigned", day)
        yield b.load(day, day, 3000, point=point, at=self._time(day + DAY * 62))
        yield b.reading(day, 5 * (day - SPAN.first).days + 103, point=point, meter="M0", at=at)
        for changed in ({"customer": b.customer("K-other")}, {"e_invoice": False, "comprehensive": True}):
            yield b.event("contract.signed", self.id, at, self.signing["data"] | changed)
