"""The hours and prices behind a document's deposits. A document has only their days, so these come from the facts."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.day import BillingDay
from grosz.billing.exchange.quarters import quarters_of
from grosz.billing.exchange.spot_runs import NO_PRICE
from grosz.billing.metering.data import MeterData
from grosz.billing.metering.series import runs_known_by
from grosz.billing.metering.usage import UNITS_IN_KWH
from grosz.billing.prosumers.schemes import Schemes
from grosz.billing.prosumers.valuation import WEIGHED_IN_ZLOTY
from grosz.billing.reconcile import PointFile
from grosz.dates import QUARTER_SECONDS, WARSAW, Month, Period, first_quarter
from grosz.events.envelope import known_by
from grosz.events.invoices import Invoice
from grosz.events.settlements import MonthDeposit
from grosz.money import ZERO, rounded
from grosz.reports.explain.words import Voice
from grosz.reports.tables import Printout, Row, Table

_COLUMNS = ("hour", "given_kwh", "rce_00", "rce_15", "rce_30", "rce_45", "value")


class _Hour(NamedTuple):
    start: datetime
    given: int
    grosze: list[int]

    @property
    def value(self) -> Fraction:
        return Fraction(0 if NO_PRICE in self.grosze else self.given * sum(self.grosze), WEIGHED_IN_ZLOTY)

    @property
    def row(self) -> Row:
        prices = (None if each == NO_PRICE else Decimal(each).scaleb(-2) for each in self.grosze)
        kwh = rounded(Fraction(self.given, UNITS_IN_KWH), 3)
        return f"{self.start:%Y-%m-%d %H:%M %Z}", kwh, *prices, rounded(self.value, 6)


def hours_behind(document: Invoice, file: PointFile, then: BillingDay, say: Voice) -> Printout:
    """`then` is the day of issue. A fact that came later and is dated earlier shows as a difference."""
    deposits = document.deposit.months if document.deposit else ()
    months = [each for each in deposits if each.valuation == "hourly" and each.value is not None and each.given_kwh]
    contract = next((each.read(then)[0] for each in file.contracts if each.id == document.contract), None)
    if not (months and contract):
        return Printout([], [say("No deposit here is valued by the hour.", "Żaden depozyt nie ma wyceny godzinowej.")])
    point = SuppliedPoint(contract, file.id)
    data = MeterData(known_by(file.events, then.date)[0], runs_known_by(file.runs, then.date)[0], [point])
    traced = {month: _hours_of(month.month, document, Schemes(point), data, then) for month in months}
    doubts = [note for month, hours in traced.items() for note in _doubt(month, hours, say)]
    return Printout([_table(month.month, hours, say) for month, hours in traced.items()], doubts)


def _hours_of(month: Month, document: Invoice, schemes: Schemes, data: MeterData, then: BillingDay) -> list[_Hour]:
    billed = schemes.point.billable_in(Period(month.first, min(month.last, document.last)))
    hourly = [days for days, prosumer in (schemes.during(billed) if billed else ()) if prosumer.valuation == "hourly"]
    return [hour for days in hourly for hour in _hours(days, data, then)]


def _hours(days: Period, data: MeterData, then: BillingDay) -> Iterator[_Hour]:
    month, given = Month.of(days.first), data.netted.given.during(days)
    prices = then.spot.export_prices(month).quarters[quarters_of(days, since=month.first)].reshape(-1, 4)
    for hour in np.flatnonzero(given > 0).tolist():
        start = datetime.fromtimestamp((first_quarter(days.first) + 4 * hour) * QUARTER_SECONDS, WARSAW)
        yield _Hour(start, int(given[hour]), prices[hour].tolist())


def _table(month: Month, hours: list[_Hour], say: Voice) -> Table:
    when = say.month_or_year(month)
    title = say(f"Given in {when}: RCE in zł/MWh, value in zł", f"Oddanie za {when}: RCE w zł/MWh, wartość w zł")
    return Table(str(month), title, _COLUMNS, [hour.row for hour in hours], ("given_kwh", "value"))


def _doubt(deposit: MonthDeposit, hours: list[_Hour], say: Voice) -> Iterator[str]:
    if (total := rounded(sum((hour.value for hour in hours), Fraction()), 2)) != deposit.value:
        when, found, said = say.month_or_year(deposit.month), say.zl(total), say.zl(deposit.value or ZERO)
        yield say(
            f"The hours of {when} now give {found}, and the document says {said}: their data changed after its issue.",
            f"Godziny za {when} dają teraz {found}, a dokument podaje {said}: dane zmieniły się po jego wystawieniu.",
        )
