"""Output on `billing.invoices`. A document carries all that explains it, as known when it was issued."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from grosz.dates import Month, Period
from grosz.events import topics
from grosz.events.disclosures import Disclosures
from grosz.events.output import Buyer, Output, Payload, Seller
from grosz.events.prices import Index
from grosz.events.settlements import Deposit, Netting, Store

Grade = Literal["law", "terms", "second-hand", "unconfirmed", "own"]


class Span(Output):
    first: date
    last: date

    @property
    def period(self) -> Period:
        return Period(self.first, self.last)


class Line(Span):
    code: str
    zone: str | None = None
    quantity: Decimal
    unit: Literal["kWh", "month", "item", "kWh/h*h"]
    unit_price: Decimal
    list_price: Decimal | None = Field(default=None, description="The price before the cap, where the cap lowered it.")
    net: Decimal
    vat_rate: Decimal
    rule: str = Field(description="Which rule set the price: see the manual's page on messages.")
    parts: dict[str, Decimal] | None = Field(default=None, description="What the list price is the sum of.")
    facts: dict[str, str] | None = Field(default=None, description="What chose the rate or made the quantity.")
    grade: Grade | None = Field(default=None, description="How sure a network's rate is.")
    used_before: Decimal | None = Field(default=None, description="Unrounded use from the period's start: kWh, or m³.")
    used_through: Decimal | None = None
    hours: int | None = Field(default=None, description="On an interval meter: the zone's hours in these days.")
    description: str | None = None
    charge: str | None = Field(default=None, description="A single charge's `source#id`.")


class VatTotal(Output):
    vat_rate: Decimal
    net: Decimal
    vat: Decimal
    gross: Decimal


class Supply(Output):
    is_shared = True

    commodity: Literal["electricity", "gas"]
    metering: Literal["register", "interval"]
    group: str
    operator: str | None = None
    area: str | None = None
    capacity: Decimal | None = None
    clock: Literal["local", "winter"] | None = None
    remote_read: bool = False
    zone_hours: dict[str, str] | None = Field(default=None, description="Each zone's hours, in English words.")
    address: str | None = Field(default=None, description="The point's own.")
    earlier_groups: tuple[str, ...] | None = Field(default=None, description="Those that held earlier in the period.")
    first: date | None = Field(default=None, description="With `to`: the days of supply, if not the whole period.")
    last: date | None = None


class ReadingUsed(Output):
    date: date
    meter: str
    by: Literal["operator", "seller", "customer", "estimate", "interpolated"]
    registers: dict[str, Decimal]
    multiplier: Decimal
    set_aside: bool | None = Field(default=None, description="It contradicts a more trusted one, and was not used.")
    basis: Literal["year_before", "previous_period", "annual_kwh"] | None = Field(
        default=None, description="For an estimate: where the daily average came from."
    )
    event: str | None = Field(default=None, description="The reading's `source#id`.")


class HeatUsed(Output):
    month: Month
    kwh_per_m3: Decimal
    days: int | None = Field(default=None, description="Its weight, where the mean is weighted.")


class Gap(Output):
    """A day with intervals missing, and what was put in their place."""

    date: date
    minutes: int
    wh: dict[str, int] = Field(description="By zone.")


class Use(Output):
    kwh: int
    zones: dict[str, int]
    last_year_kwh: int | None = None
    m3: int | None = None
    wk: Decimal | None = None
    heat_values: tuple[HeatUsed, ...] | None = None
    daily_wh: list[int] | None = Field(default=None, description="On an interval meter: each day of supply, in order.")
    gaps: tuple[Gap, ...] | None = None


class PastUse(Span):
    is_shared = True

    kwh: int


class Excise(Output):
    """Excise that the unit prices include."""

    kwh: int
    rate: Decimal = Field(description="zł/kWh")
    amount: Decimal


class Released(Output):
    code: str
    by: str
    reason: str
    event: str


class Agreement(Output):
    """Which of its contract's statements a period was billed by. They tell what a correction is due to."""

    signing: str = Field(description="A digest of what the signing says that bears on the point's amounts.")
    terminated: date | None = Field(default=None, description="The last day of supply, if by the period's last month.")
    withdrawn: bool | None = None
    amendments: tuple[str, ...] | None = Field(
        default=None, description="The `source#id` of those in force by its end."
    )


class Invoice(Span, Payload):
    """One point's bill for one period. The key is the point."""

    type: ClassVar[str] = "invoice.issued"
    topic: ClassVar[str] = topics.INVOICES

    number: str
    issue_date: date
    due_date: date
    contract: str
    point: str
    offer: str = Field(description="On the period's last day.")
    offer_name: str | None = None
    earlier_offers: tuple[str, ...] | None = Field(default=None, description="The names of those before it.")
    contract_last_day: date | None = Field(default=None, description="Where the contract's end is known.")
    replaces: str | None = Field(default=None, description="The invoice for this period that went to the wrong buyer.")
    estimated: bool
    delivery: Literal["email", "paper"]
    seller: Seller
    customer: Buyer
    supply: Supply
    readings: tuple[ReadingUsed, ...] = Field(description="None on an interval meter: see `use.daily_wh`.")
    use: Use
    history: tuple[PastUse, ...] = Field(description="This customer's periods here in the year before, up to 12.")
    indexes: tuple[Index, ...]
    excise: tuple[Excise, ...] = Field(description="For the whole period, on a correction too.")
    lines: tuple[Line, ...]
    vat_summary: tuple[VatTotal, ...]
    net: Decimal
    vat: Decimal
    gross: Decimal
    deposit_used: Decimal | None = Field(default=None, description="Net-billing. On a correction, the difference.")
    to_pay: Decimal | None = Field(default=None, description="The gross, less any deposit and credit used.")
    balance_before: Decimal | None = Field(default=None, description="Of the contract. Positive where it owes.")
    credit_used: Decimal | None = Field(default=None, description="How much of an overpayment lowered `to_pay`.")
    arrears: Decimal | None = Field(default=None, description="What is overdue on the issue date. Not in `to_pay`.")
    netting: Netting | None = None
    deposit: Deposit | None = None
    store: Store | None = None
    agreement: Agreement | None = None
    released: tuple[Released, ...] | None = None
    disclosures: Disclosures | None = None
    basis: dict[str, str] = Field(
        description="The shared facts that priced it, which tell what a correction is due to."
    )


class Correction(Invoice):
    """`lines` are the period as it should be. `vat_summary`, `net`, `vat` and `gross` are the difference."""

    type: ClassVar[str] = "invoice.corrected"

    corrects: str = Field(description="The first invoice's number.")
    corrects_issue_date: date
    reason: str
    reason_pl: str
    lines_before: tuple[Line, ...]
    vat_summary_before: tuple[VatTotal, ...]
    vat_summary_after: tuple[VatTotal, ...]
    excise_before: tuple[Excise, ...]
    causes: tuple[str, ...] | None = Field(default=None, description="`reason` as codes, like `restated` or `use`.")
    readings_before: tuple[ReadingUsed, ...] | None = Field(default=None, description="Where they have changed.")
    customer_before: Buyer | None = Field(default=None, description="Where the name or address has changed.")
    cancels: bool | None = Field(default=None, description="The buyer was wrong: another invoice replaces this one.")


class DueDateExtended(Payload):
    """A payment holiday was granted. The key is the point."""

    type: ClassVar[str] = "invoice.due_date_extended"
    topic: ClassVar[str] = topics.INVOICES

    number: str
    contract: str
    point: str
    due_date: date
    previous_due_date: date
    withdrawn: bool | None = Field(default=None, description="Its request was voided: `due_date` is the old one again.")
