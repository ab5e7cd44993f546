"""Made-up meters, their messages, and the invoices that they must come to, worked out without Grosz."""

import json
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
from stdnum import ean

from grosz.dates import DAY, WARSAW, Month, first_quarter, midnight

APRIL = Month.parse("2026-04")
FIXED_PRICES = {"day": Decimal("0.7012"), "night": Decimal("0.4321")}
TRADE_FEE = Decimal("9.99")
QUOTE, MARKET_PRICE = "400.00", Decimal("0.4640")  # 400 × 1.06 zł/MWh, and K of 0.04 zł/kWh.
NIGHT_HOURS = (22, 23, 0, 1, 2, 3, 4, 5, 13, 14)  # Tauron's G12.


def ppe(serial):
    digits = f"5903224{serial:010}"
    return digits + ean.calc_check_digit(digits)


def noon(day):
    return datetime.combine(day, time(12), WARSAW).isoformat()


def event(type, id, subject, at, data):
    envelope = {"specversion": "1.0", "source": "mdm", "id": id, "type": type, "subject": subject, "time": at}
    return json.dumps(envelope | {"data": data}).encode()


def grosz(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def signing(serial, start, terms, **point):
    customer = {"id": f"K{serial}", "name": f"Odbiorca {serial}", "address": "ul. Próbna 1, 40-001 Katowice"}
    data = {
        "start": str(start),
        "customer": customer | {"email": f"odbiorca{serial}@example.com"},
        "points": [{"id": ppe(serial), "operator": "tauron", "group": "G12", "metering": "interval", **point}],
    }
    return event("contract.signed", f"c{serial}", f"C{serial}", noon(start - timedelta(days=100)), data | terms)


FIXED = {"offer": "fixed", "prices": {zone: str(p) for zone, p in FIXED_PRICES.items()}, "trade_fee": str(TRADE_FEE)}


@dataclass(frozen=True)
class Portfolio:
    """Two-zone interval meters. If `mixed`, half are on Market Price with distribution. The rest are fixed."""

    size: int
    minutes: int = 60
    mixed: bool = True
    start: Month = APRIL

    def is_on_market(self, serial):
        return self.mixed and serial % 2 == 1

    def quotes(self):
        sessions = [f"2026-02-{day}" for day in range(16, 21)]
        return [
            event("tge.quote", d, "BASE_M-04-26", f"{d}T15:00:00+01:00", {"date": d, "price": QUOTE}) for d in sessions
        ]

    def contracts(self):
        for serial in range(self.size):
            yield signing(serial, self.start.first, {"offer": "market-price"} if self.is_on_market(serial) else FIXED)

    def wh(self, day):
        """A row for each meter. The same day always gives the same values."""
        intervals = (first_quarter(day + DAY) - first_quarter(day)) * 15 // self.minutes
        return np.random.default_rng(day.toordinal()).integers(0, 12 * self.minutes, (self.size, intervals))

    def readings(self, days):
        """A message for each meter's day, a day at a time, as an operator sends them."""
        points = [ppe(serial) for serial in range(self.size)]
        for day in days:
            data = {"start": midnight(day).isoformat(), "minutes": self.minutes, "wh": "%s"}
            at = datetime.combine(day + DAY, time(6), WARSAW).isoformat()
            shape = event("meter.intervals", f"%s/{day}", "%s", at, data).decode().replace('"%s"}', "%s}")
            for point, wh in zip(points, self.wh(day).tolist(), strict=True):
                yield (shape % (point, point, wh)).encode()

    def month(self, month=None):
        return self.readings((month or self.start).period.each_day())

    def month_at_once(self):
        """The same values, with a message for each meter's whole month."""
        rows, at = np.hstack([self.wh(day) for day in self.start.period.each_day()]), noon(self.start.last + DAY)
        for serial, wh in enumerate(rows):
            data = {"start": midnight(self.start.first).isoformat(), "minutes": self.minutes, "wh": wh.tolist()}
            yield event("meter.intervals", str(serial), ppe(serial), at, data)

    def kwh(self, month):
        """By zone, for each meter."""
        night, everything = np.zeros(self.size, np.int64), np.zeros(self.size, np.int64)
        for day in month.period.each_day():
            quarters = range(first_quarter(day), first_quarter(day + DAY), self.minutes // 15)
            wh = self.wh(day)
            night += wh[:, [datetime.fromtimestamp(q * 900, WARSAW).hour in NIGHT_HOURS for q in quarters]].sum(axis=1)
            everything += wh.sum(axis=1)
        return {"day": ((everything - night + 500) // 1000).tolist(), "night": ((night + 500) // 1000).tolist()}

    def check(self, invoices, month=None):
        """Every meter has one invoice, with the right energy lines, sums that add up, and no gap in the numbers."""
        month = month or self.start
        kwh, numbers, billed = self.kwh(month), [], set()
        for invoice in (each for each in invoices if each["from"] == str(month.first)):
            serial = int(invoice["contract"][1:])
            prices = dict.fromkeys(kwh, MARKET_PRICE) if self.is_on_market(serial) else FIXED_PRICES
            energy = {line["zone"]: Decimal(line["net"]) for line in invoice["lines"] if line["code"] == "energy"}
            assert energy == {zone: grosz(used[serial] * prices[zone]) for zone, used in kwh.items()}, invoice
            net = sum(Decimal(line["net"]) for line in invoice["lines"])
            assert self.is_on_market(serial) or net == sum(energy.values()) + TRADE_FEE, invoice
            assert Decimal(invoice["gross"]) == net + grosz(net * Decimal("0.23")), invoice
            numbers.append(int(invoice["number"].rpartition("/")[2]))
            billed.add(serial)
        assert len(billed) == len(numbers) == self.size, f"{len(numbers)} invoices for {self.size} meters"
        assert sorted(numbers) == list(range(min(numbers), min(numbers) + self.size))
