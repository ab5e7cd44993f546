"""What a prosumer's document shows: the energy each way, and the deposit or store before and after."""

from datetime import date
from decimal import Decimal

from pydantic import Field

from grosz.dates import Month
from grosz.events.output import Output
from grosz.events.prosumers import Valuation


class Flow(Output):
    kwh: int
    daily_wh: list[int] = Field(description="Each day of supply, in order.")


class Netting(Output):
    """The energy each way. In each clock hour, import less export is taken if positive, and given if negative."""

    scheme: str | None = Field(default=None, description="On the last day of supply. Absent if it had ended.")
    valuation: Valuation | None = None
    kw: Decimal | None = None
    imported: Flow
    exported: Flow
    given: Flow = Field(description="What was taken is the document's `use`.")


class MonthDeposit(Output):
    """One month's deposit, as this period found and left it. Amounts are absent while its price is."""

    month: Month
    valuation: Valuation
    taken_over: bool | None = None
    given_kwh: Decimal | None = Field(default=None, description="Whole, where the valuation is monthly.")
    price: Decimal | None = Field(default=None, description="zł/MWh: RCEm, or the mean RCE weighted by what was given.")
    value: Decimal | None = None
    factor: Decimal | None = None
    deposit: Decimal | None = None
    before: Decimal | None = None
    added: Decimal | None = None
    used: Decimal | None = None
    refunded: Decimal | None = None
    lapsed: Decimal | None = None
    after: Decimal | None = None
    usable_to: date = Field(description="What is left after this day is refunded in part, and lapses.")
    refund_limit: Decimal | None = None


class MonthPaid(Output):
    month: Month
    energy: Decimal = Field(description="The month's `energy` lines with their VAT.")
    paid: Decimal


class ValuedDays(Output):
    """Days in a row that were valued by the hour."""

    since: date
    values: list[Decimal] = Field(description="Each day's sum of given energy times RCE, in zł, unrounded.")
    borrowed: list[date] | None = Field(default=None, description="Days on which an earlier day's RCE stood in.")


class Deposit(Output):
    """For the whole period, on a correction too. before + added - used - refunded - lapsed = after."""

    before: Decimal
    added: Decimal
    used: Decimal
    refunded: Decimal
    lapsed: Decimal
    after: Decimal
    months: tuple[MonthDeposit, ...]
    paid: tuple[MonthPaid, ...]
    days: tuple[ValuedDays, ...] | None = Field(default=None, description="Where the valuation is hourly.")


class MonthStore(Output):
    """One month's stored energy in one zone, in kWh, as this period found and left it."""

    month: Month
    zone: str
    given_kwh: Decimal | None = Field(default=None, description="In this period, before the factor.")
    before: int
    added: int
    used: int
    lapsed: int
    after: int
    usable_to: date = Field(description="It can cover a period that ends by this day.")


class Store(Output):
    """In kWh, for the whole period, on a correction too. before + added - used - lapsed = after."""

    before: int
    added: int
    used: int
    lapsed: int
    after: int
    factor: Decimal | None = Field(default=None, description="The share of given energy that was stored.")
    covered: dict[str, int] = Field(description="By the zone in which it was taken.")
    months: tuple[MonthStore, ...]
