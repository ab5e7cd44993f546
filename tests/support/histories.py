"""A random portfolio's half year, across New Year and both clock changes, with facts late, wrong and mended."""

from datetime import date, datetime, time, timedelta
from itertools import accumulate
from random import Random
from typing import NamedTuple

from grosz.dates import DAY, Month, Period
from tests.support import builders as b
from tests.support.lives import ALL_KNOWN, SPAN, random_life
from tests.support.prosumers import random_roofs

MONTHS = [str(month) for month in SPAN.months()]
OFFERS = ("market-price", "market-price-employee", "indexed", "fixed", "gas-business")
GROUPS = {"G11": ["total"], "G12": ["day", "night"], "G12w": ["day", "night"]}


class History(NamedTuple):
    messages: list[bytes]
    """Structured CloudEvents in the order of their time. None is rejected."""
    days: list[date]
    """Billing days, rising. By the last, supply has ended, every fact is known and every wrong one is mended."""


def random_history(seed, *, sites=5, lives=0, roofs=0):
    """Each site has one or two points, and one or two tenants in turn. Five sites show every offer.

    `lives` are further contracts that are amended, with mistakes that are voided. `roofs` are prosumers and
    points on dynamic prices.
    """
    dice = _Dice(seed)
    events = list(_market(dice))
    for number in range(sites):
        events += _Site(dice, number, OFFERS[number % len(OFFERS)]).events()
    for life in (random_life(seed, number) for number in range(lives)):
        events += [*life.facts, *life.mistakes]
    events += random_roofs(seed, SPAN, ALL_KNOWN, roofs=roofs) if roofs else []
    unique = {event["id"]: event for event in events}.values()
    in_order = sorted(unique, key=lambda event: (datetime.fromisoformat(event["time"]), event["id"]))
    days = {dice.day(month.period) for month in Period(SPAN.first, ALL_KNOWN - DAY).months() for _ in range(2)}
    return History([b.encoded(event) for event in in_order], [*sorted(days), ALL_KNOWN + DAY])


class _Dice(Random):
    def chance(self, percent):
        return self.randrange(100) < percent

    def day(self, period=SPAN):
        return period.first + timedelta(days=self.randrange(period.days))

    def time(self, day):
        return datetime.combine(min(day, ALL_KNOWN), self.choice([time(0), time(9), time(15), time(23, 59)]))

    def soon(self, day):
        """Usually the next day, sometimes weeks later."""
        return self.time(min(day + timedelta(days=self.randint(2, 50) if self.chance(25) else 1), ALL_KNOWN - DAY))

    def after(self, earlier):
        return self.time(earlier.date() + timedelta(days=self.randint(1, 40)))


def _market(dice):
    for month in MONTHS:
        for session in b.sessions(month)[:5]:
            at = dice.soon(session) if dice.chance(20) else dice.time(session)
            yield b.quote(month, session, dice.randint(350, 520), at=at)
            if dice.chance(10):
                yield b.quote(month, session, dice.randint(300, 560), at=dice.after(at + timedelta(days=45)))
    for month in ["2025-09", *MONTHS]:
        yield b.heat(month, f"11.{dice.randint(0, 499):03}", at=(at := dice.soon(Month.parse(month).last)))
        if dice.chance(20):
            yield b.heat(month, f"10.{dice.randint(500, 999)}", at=dice.after(at))
    yield b.yearly_average(2026, dice.randint(400, 500), dice.soon(date(2026, 1, 1)))
    changes = {
        "market-price": {"k_with_package": "0.06", "package_fee": "9.00", "standard.G11.total": "0.7"},
        "indexed": {"cost_component": "0.36", "trade_fee": "9.50"},
        "gas-business": {"price": "0.2"},
    }
    for offer, prices in changes.items():
        if dice.chance(60):
            made = dice.day(Period(date(2025, 9, 1), date(2025, 12, 31)))
            yield b.offer_changed(offer, dice.time(made), made + timedelta(days=dice.randint(62, 80)), prices)


class _Site:
    def __init__(self, dice, number, offer):
        self.dice, self.number, self.offer = dice, number, offer
        self.is_gas = offer == "gas-business"
        self.start = SPAN.first + timedelta(days=dice.choice([0, 0, dice.randrange(45)]))
        self.points = [self._point(number * 2 + n) for n in range(2 if dice.chance(25) else 1)]

    def _point(self, serial):
        dice = self.dice
        known = {"annual_kwh": str(dice.randint(400, 4000))} if dice.chance(70) else {}
        if self.is_gas:
            reads = dice.choice([{"customer_readings": True}, {"readings_per_year": 6}, {"capacity": "300"}])
            return b.gas_point(f"PZO-{serial}", **reads, **known)
        return b.power_point(
            b.ppe(serial),
            operator=dice.choice(["tauron", "enea"]),
            group=dice.choice(list(GROUPS)),
            metering=dice.choice(["register", "interval"]),
            billing_months=dice.choice([1, 1, 2]),
            clock=dice.choice(["local", "winter"]),
            **known,
        )

    def events(self):
        if self.dice.chance(40):
            moved = self.dice.day(Period(date(2025, 12, 1), date(2026, 2, 28)))
            yield from self._contract("A", Period(self.start, moved))
            yield from self._contract("B", Period(moved + DAY, SPAN.last))
        else:
            yield from self._contract("A", Period(self.start, SPAN.last))
        for point in self.points:
            yield from self._intervals(point) if point.get("metering") == "interval" else self._readings(point)

    def _contract(self, tenant, supply):
        dice, id = self.dice, f"C{self.number}{tenant}"
        owner = b.customer(f"K{self.number // 2}{tenant}", **({"nip": b.NIP} if self.is_gas else {}))
        terms = {"customer": owner, "e_invoice": dice.chance(80), "documents_pending": dice.chance(20)}
        terms |= {} if self.is_gas else {"comprehensive": dice.chance(50)}
        terms |= {"trade_fee": "12.30"} if self.offer == "fixed" else {}
        at = dice.soon(supply.first) if dice.chance(30) else dice.time(supply.first - timedelta(days=70))
        if dice.chance(25):
            wrong_start = supply.first + timedelta(days=dice.choice([0, 3, 35]))
            yield b.signed(
                self.offer, wrong_start, contract=id, at=at, points=self.points, **terms | {"e_invoice": False}
            )
            at = dice.after(max(at, dice.time(supply.first)))
        yield b.signed(self.offer, supply.first, contract=id, at=at, points=self.points, **terms)
        yield b.happened(
            "contract.terminated", dice.soon(supply.last), contract=id, reason="moved", last_day=supply.last
        )
        for _ in range(dice.randint(2, 7)):
            type, data = dice.choice(self._happenings(supply, is_last_tenant=supply.last == SPAN.last))
            yield b.happened(type, dice.soon(dice.day(supply)), contract=id, **data)

    def _happenings(self, supply, *, is_last_tenant):
        dice, point = self.dice, self.dice.choice(self.points)["id"]
        happenings = [
            ("payment.received", {"amount": f"{dice.randint(20, 600)}.00"}),
            ("payment_holiday.requested", {}),
            ("documents.received", {}),
            ("e_invoice.resigned", {}),
            (dice.choice(["email_consent.withdrawn", "email_consent.given"]), {}),
            ("charge.passed_through", {"point": point, "date": dice.day(supply), "kind": "other", "net": "17.50"}),
        ]
        if is_last_tenant:
            happenings += [("contract.terminated", {"reason": dice.choice(["notice", "price_change"])})]
        if self.is_gas:
            change = {"point": point, "start": dice.day(supply)}
            consents = {"operator_consent": True, "seller_consent": dice.chance(80)}
            happenings += [("excise.declared", change | {"use": "exempt"})]
            happenings += [("capacity.changed", change | consents | {"capacity": dice.choice(["90", "800"])})]
        elif self.offer.startswith("market"):
            happenings += [("model.switch_requested", {"to": to}) for to in ("standard", "market")]
            happenings += [(f"notice.{word}", {"month": dice.choice(MONTHS)}) for word in ("failed", "delivered")]
            happenings += [("package.resigned", {})]
        return happenings

    def _readings(self, point):
        dice, opening = self.dice, self.start - DAY
        days = list(Period(opening, SPAN.last).each_day())
        zones = GROUPS[point.get("group", "G11")]
        dials = {
            zone: list(accumulate((dice.randint(0, 9) for _ in days), initial=dice.choice([500, 9700])))
            for zone in zones
        }
        replaced = dice.day(Period(self.start + DAY, SPAN.last - DAY)) if dice.chance(20) else SPAN.last

        def read(day, at, by="operator", error=0, meter=None, **fields):
            meter = meter or ("M1" if day <= replaced else "M2")
            zero = {zone: dial[days.index(replaced)] if meter == "M2" else 0 for zone, dial in dials.items()}
            values = {zone: (dial[days.index(day)] - zero[zone] + error) % 10_000 for zone, dial in dials.items()}
            return b.reading(day, values, point=point["id"], by=by, meter=meter, at=at, digits=4, **fields)

        yield from (read(day, dice.soon(day)) for day in (opening, SPAN.last))
        if replaced < SPAN.last:
            yield from (read(replaced, dice.soon(replaced), meter=meter) for meter in ("M1", "M2"))
        for month in Period(self.start, SPAN.last).months():
            for day, by in self._visits(point, month):
                if not self.start <= day < SPAN.last or day == replaced:
                    continue
                at, fields = dice.soon(day), {"bill_now": True} if by == "customer" and dice.chance(50) else {}
                if dice.chance(20):
                    wrong = read(day, at, by, error=dice.choice([-150, -5, 40, 300]), **fields)
                    yield wrong
                    at = dice.after(at)
                    if dice.chance(50):
                        yield b.withdrawn(day, at, point=point["id"], by=by, meter=wrong["data"]["meter"])
                        continue
                yield read(day, at, by, **fields)

    def _visits(self, point, month):
        dice = self.dice
        if point.get("customer_readings") and dice.chance(85):
            yield month.last, "customer"
        elif dice.chance(65):
            yield dice.choice([month.last, dice.day(month.period)]), "operator"
        if dice.chance(35):
            yield dice.day(Period(month.first, month.last - DAY)), dice.choice(["customer", "seller"])

    def _intervals(self, point):
        dice, first = self.dice, self.start

        def load(first, last, at, gaps=0):
            minutes = 15 if dice.chance(10) else 60
            used = lambda _: None if gaps and dice.chance(gaps) else dice.randrange(10 * minutes)  # noqa: E731
            return b.load(first, last, used, minutes=minutes, point=point["id"], at=at)

        while first <= SPAN.last:
            last = min(first + timedelta(days=dice.randint(0, 24)), Month.of(first).last)
            at = dice.soon(last)
            if dice.chance(20):
                yield load(first, last, at, gaps=dice.choice([0, 5, 60]))
                at = dice.after(at)
            yield load(first, last, at)
            first = last + DAY
