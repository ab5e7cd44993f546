"""A month of prosumers through real workers, which hold years of spot prices."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from benchmarks.portfolio import FIXED, Portfolio, event, grosz, noon, ppe, signing
from benchmarks.prosumers import PROSUMER
from grosz.dates import DAY, Period, add_months, first_quarter, midnight

YEARS_OF_PRICES = 5
PRICE, QUARTER_WH = Decimal("250.00"), 900
_NOON = slice(48, 52)


@dataclass(frozen=True)
class Roofs(Portfolio):
    """On hourly net-billing. Each exports in the hour from noon, and imports in all the others."""

    minutes: int = 15
    mixed: bool = False

    def quotes(self):
        for day in Period(add_months(self.start.first, -12 * YEARS_OF_PRICES), self.start.last).each_day():
            prices = [str(PRICE)] * (first_quarter(day + DAY) - first_quarter(day))
            data = {"start": midnight(day).isoformat(), "minutes": 15, "prices": prices}
            for index in ("fixing_1", "sdac", "rce"):
                yield event("spot.prices", f"{index}/{day}", index, noon(day - DAY), data)

    def contracts(self):
        return (signing(serial, self.start.first, FIXED, **PROSUMER) for serial in range(self.size))

    def wh(self, day):
        wh = super().wh(day)
        wh[:, _NOON] = 0
        return wh

    def readings(self, days):
        for day in days:
            rows = self.wh(day)
            export = np.zeros(rows.shape[1], int)
            export[_NOON] = QUARTER_WH
            data = {"start": midnight(day).isoformat(), "minutes": 15, "export_wh": export.tolist()}
            for serial, wh in enumerate(rows.tolist()):
                yield event("meter.intervals", f"{serial}/{day}", ppe(serial), noon(day + DAY), data | {"wh": wh})

    def check(self, invoices, month=None):
        super().check(invoices, month)
        value = grosz(PRICE * 4 * QUARTER_WH * self.start.period.days / 10**6)
        assert {Decimal(invoice["deposit_left"]) for invoice in invoices} == {grosz(value * Decimal("1.23"))}
