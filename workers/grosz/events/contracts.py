"""Input on `billing.contracts`. The subject is the contract."""

from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Discriminator, Field, StringConstraints, Tag, model_validator

from grosz.dates import DAY, Month
from grosz.events import topics
from grosz.events.envelope import Data, Event
from grosz.events.prosumers import EarlierDeposit, EarlierStore, Prosumer
from grosz.events.tax_numbers import Country, EuVat, ForeignTaxId, InternalId
from grosz.events.values import Day, Email, Fee, Id, Money, Nip, PointId, Positive, Ppe, PricePerKwh, Quantity, Text

MAX_POINTS = 5000
PayerNumber = Annotated[str, StringConstraints(pattern=r"^[0-9]{1,16}$")]


class ContractEvent(Event):
    topic: ClassVar[str] = topics.CONTRACTS


class Nothing(Data):
    pass


class CustomerUnit(Data):
    """Who the invoice is for within the buyer: a local government's school, say, or a member of a VAT group."""

    kind: Literal["local_government", "vat_group"]
    name: Text
    address: Text | None = None
    nip: Nip | None = None
    internal_id: InternalId | None = Field(default=None, description="KSeF's id for a unit, in place of a NIP.")

    @model_validator(mode="after")
    def _has_one_number(self) -> Self:
        if (self.nip is None) == (self.internal_id is None):
            raise ValueError("give either nip or internal_id, by which KSeF shows the unit its invoices")
        return self


class Customer(Data):
    id: Id
    name: Text
    address: Text
    email: Email | None = None
    nip: Nip | None = None
    eu_vat: EuVat | None = Field(default=None, description="In place of a NIP: another EU state's VAT number.")
    tax_id: ForeignTaxId | None = Field(default=None, description="In place of a NIP: a firm's number in `country`.")
    country: Country | None = Field(default=None, description="Of the address. By default `eu_vat`'s, or else PL.")
    unit: CustomerUnit | None = None

    @property
    def tax_number(self) -> str | None:
        return self.nip or self.eu_vat or self.tax_id

    @property
    def is_household(self) -> bool:
        return not (self.nip or self.eu_vat or self.tax_id)

    @model_validator(mode="after")
    def _is_one_taxpayer(self) -> Self:
        if len([number for number in (self.nip, self.eu_vat, self.tax_id) if number]) > 1:
            raise ValueError("give only one of nip, eu_vat and tax_id")
        if self.tax_id and self.country in (None, "PL"):
            raise ValueError("tax_id needs the foreign country that gave it; a Polish number goes in nip")
        if self.unit and not self.nip:
            raise ValueError("unit needs the nip of its local government or VAT group")
        return self


class EarlierUse(Data):
    first: Day = Field(alias="from")
    last: Day = Field(alias="to")
    kwh: Quantity

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.last < self.first:
            raise ValueError("to is before from")
        return self


class AnyPoint(Data):
    """What may be said of a point of either commodity."""

    address: Text | None = None
    billed_to: Day | None = Field(default=None, description="The last day that another system billed.")
    past_use: list[EarlierUse] | None = Field(default=None, max_length=400, description="What that system billed.")

    @model_validator(mode="after")
    def _has_its_past_use_in_the_past(self) -> Self:
        periods = sorted((use.first, use.last) for use in self.past_use or ())
        if any(later[0] <= earlier[1] for earlier, later in pairwise(periods)):
            raise ValueError("past_use: two periods overlap")
        if periods and self.billed_to and periods[-1][1] > self.billed_to:
            raise ValueError("past_use: a period ends after billed_to")
        return self


class PowerPoint(AnyPoint):
    commodity: ClassVar[str] = "electricity"

    id: Ppe
    operator: Id
    group: Id
    metering: Literal["register", "interval"]
    billing_months: int = Field(default=1, ge=1, le=12)
    clock: Literal["local", "winter"] = "local"
    phases: Literal[1, 3] = 1
    remote_read: bool | None = Field(default=None, description="True by default on interval meters.")
    prepaid: bool = False
    annual_kwh: Quantity | None = None
    prosumer: Prosumer | None = None
    deposits: list[EarlierDeposit] | None = Field(default=None, max_length=26, description="As at `billed_to`.")
    store: list[EarlierStore] | None = Field(default=None, max_length=104, description="As at `billed_to`.")

    @model_validator(mode="after")
    def _brings_only_what_can_still_be_used(self) -> Self:
        deposits, store = self.deposits or [], self.store or []
        if not (deposits or store):
            return self
        if self.billed_to is None:
            raise ValueError("deposits and a store are taken over as at billed_to, which is missing")
        oldest, newest = Month.of(self.billed_to + DAY) - 12, Month.of(self.billed_to)
        for month in (*(each.month for each in deposits), *(each.month for each in store)):
            if not oldest <= month <= newest:
                raise ValueError(f"deposits and a store can be left from {oldest} to {newest}, and not from {month}")
        named = [(each.month, "") for each in deposits] + [(each.month, each.zone) for each in store]
        if len(set(named)) < len(named):
            raise ValueError("a month is listed twice in deposits, or for one zone in store")
        return self

    @property
    def is_read_remotely(self) -> bool:
        return self.metering == "interval" if self.remote_read is None else self.remote_read

    @property
    def measurement(self) -> tuple[str, ...]:
        """While this stays the same, its use is measured and split into zones in one way."""
        if self.metering == "register":
            return self.metering, self.group
        return self.metering, self.group, self.operator, self.clock, "netted" if self.prosumer else "import"

    @property
    def cycle(self) -> tuple[str, int]:
        return self.metering, self.billing_months


class GasPoint(AnyPoint):
    commodity: ClassVar[str] = "gas"
    metering: ClassVar[str] = "register"
    measurement: ClassVar[tuple[str, ...]] = ("register",)
    cycle: ClassVar[None] = None

    id: PointId
    area: Id
    capacity: Positive = Field(description="kWh/h")
    readings_per_year: int = Field(ge=1, le=12)
    customer_readings: bool = False
    annual_kwh: Quantity | None = None
    operator: Id | None = Field(default=None, description="With `distribution_group`, names a gas network tariff.")
    distribution_group: Id | None = None


def _commodity(point: object) -> str:
    is_gas = bool({"area", "capacity"} & point.keys()) if isinstance(point, dict) else isinstance(point, GasPoint)
    return "<gas>" if is_gas else "<electricity>"


Point = PowerPoint | GasPoint
TaggedPoint = Annotated[
    Annotated[PowerPoint, Tag("<electricity>")] | Annotated[GasPoint, Tag("<gas>")], Discriminator(_commodity)
]


class OpenInvoice(Data):
    number: Id
    issue_date: Day
    due_date: Day
    unpaid: Money = Field(gt=0)


class Takeover(Data):
    """What a customer brings from another billing system."""

    on: Day = Field(description="The first day for which Grosz answers. Nobody is told again of what came before.")
    open_invoices: list[OpenInvoice] = Field(default=[], max_length=5000, description="They are the oldest debts.")
    credit: Money | None = Field(default=None, ge=0, description="What the customer has overpaid.")

    @model_validator(mode="after")
    def _names_each_invoice_once(self) -> Self:
        if len({invoice.number for invoice in self.open_invoices}) < len(self.open_invoices):
            raise ValueError("open_invoices: a number is listed twice")
        return self


class Signing(Data):
    offer: Id
    start: Day = Field(description="The first day of supply.")
    customer: Customer
    points: list[TaggedPoint] = Field(min_length=1, max_length=MAX_POINTS)
    prices: dict[Id, PricePerKwh] | None = Field(default=None, description="A fixed offer's net zł/kWh, by zone.")
    trade_fee: Fee | None = Field(default=None, description="A fixed offer's net zł a month.")
    e_invoice: bool = True
    package: bool | None = Field(default=None, description="True by default where the offer has one.")
    cap_eligible: bool | None = Field(default=None, description="True by default for electricity without a NIP.")
    comprehensive: bool | None = Field(default=None, description="Bill distribution too. The offer has the default.")
    documents_pending: bool = False
    payment_days: int = Field(default=14, ge=0, le=365)
    last_day: Day | None = Field(default=None, description="The last day of supply, under a fixed term.")
    takeover: Takeover | None = None
    payer_number: PayerNumber | None = Field(
        default=None, description="Ends the customer's virtual account. By default the contract's id, if all digits."
    )

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.last_day and self.last_day < self.start:
            raise ValueError("last_day: before start")
        return self

    @model_validator(mode="after")
    def _names_each_point_once(self) -> Self:
        if len({point.id for point in self.points}) < len(self.points):
            raise ValueError("points: a point is listed twice")
        return self


class ContractSigned(ContractEvent):
    """A new contract, or the whole of an earlier one restated."""

    type: Literal["contract.signed"]
    data: Signing


class Termination(Data):
    reason: Literal["price_change", "notice", "seller", "moved", "withdrawal"]
    last_day: Day | None = None
    replaces: bool = Field(default=False, description="Mends an earlier termination, so the end may move later.")

    @model_validator(mode="after")
    def _names_the_day_if_no_rule_gives_it(self) -> Self:
        if self.last_day is None and self.reason in ("seller", "moved"):
            raise ValueError(f"last_day: required when the reason is {self.reason}")
        return self


class ContractTerminated(ContractEvent):
    """A request to end supply."""

    type: Literal["contract.terminated"]
    data: Termination


class Documents(Data):
    previous_invoice_date: Day | None = None


class DocumentsReceived(ContractEvent):
    """The customer's signed papers came."""

    type: Literal["documents.received"]
    data: Documents | None = None


class Switch(Data):
    to: Literal["standard", "market"]


class SwitchRequested(ContractEvent):
    """A request to move between Market Price and the Standard list."""

    type: Literal["model.switch_requested"]
    data: Switch


class PackageResigned(ContractEvent):
    """A request to end the package of extra services."""

    type: Literal["package.resigned"]
    data: Nothing | None = None


class EInvoiceResigned(ContractEvent):
    """A request for paper invoices."""

    type: Literal["e_invoice.resigned"]
    data: Nothing | None = None


class ConsentChanged(ContractEvent):
    """The customer withdrew consent to e-mail, or gave it again."""

    type: Literal["email_consent.withdrawn", "email_consent.given"]
    data: Nothing | None = None


class Report(Data):
    month: Month | None = Field(default=None, description="The month whose price the notice gave.")
    effective: Day | None = Field(default=None, description="In its place: the date of the offer change that it told.")
    notification: Id | None = None
    reason: Text | None = None

    @model_validator(mode="after")
    def _names_one_notice(self) -> Self:
        if (self.month is None) == (self.effective is None):
            raise ValueError("give either month, for a price notice, or effective, for an offer change")
        return self


class NoticeReported(ContractEvent):
    """A mailer's word on a notice of a price or of an offer change."""

    type: Literal["notice.delivered", "notice.failed"]
    data: Report


class Payment(Data):
    amount: Money = Field(description="Negative for a refund or a returned payment.")
    invoice: Id | None = None
    reference: Id | None = Field(default=None, description="A later payment with this reference replaces this one.")
    date: Day | None = Field(default=None, description="When the money came, if before the event's day.")


class PaymentReceived(ContractEvent):
    """Money came in."""

    type: Literal["payment.received"]
    data: Payment


class Holiday(Data):
    invoice: Id | None = Field(default=None, description="By default, the latest.")


class HolidayRequested(ContractEvent):
    """A request for more time to pay."""

    type: Literal["payment_holiday.requested"]
    data: Holiday | None = None


class Declaration(Data):
    point: PointId
    start: Day = Field(alias="from")
    use: Literal["heating", "exempt", "engine"]


class ExciseDeclared(ContractEvent):
    """What a gas point's gas is used for."""

    type: Literal["excise.declared"]
    data: Declaration


class Capacity(Data):
    point: PointId
    start: Day = Field(alias="from")
    capacity: Positive
    operator_consent: bool
    seller_consent: bool
    distribution_group: Id | None = Field(default=None, description="The network's new group, if that changes too.")


class CapacityChanged(ContractEvent):
    """A request to change a gas point's capacity."""

    type: Literal["capacity.changed"]
    data: Capacity


class Charge(Data):
    point: PointId
    date: Day
    kind: Literal["distribution", "capacity_overrun", "restriction", "nomination", "other"]
    net: Money
    description: Text | None = None


class ChargePassedThrough(ContractEvent):
    """A network's charge, to go on the customer's invoice."""

    type: Literal["charge.passed_through"]
    data: Charge


class Adjustment(Data):
    point: PointId
    date: Day
    kind: Literal["bonifikata", "goodwill", "fee"]
    net: Money = Field(description="Negative for a credit.")
    description: Text
    reference: Id | None = Field(default=None, description="A later charge with this reference replaces this one.")

    @model_validator(mode="after")
    def _has_the_sign_of_its_kind(self) -> Self:
        if self.net > 0 and self.kind != "fee":
            raise ValueError(f"net: a {self.kind} is a credit, so its net must be negative")
        return self


class ChargeAdded(ContractEvent):
    """A credit or a fee of the seller's own, to go on the customer's invoice."""

    type: Literal["charge.added"]
    data: Adjustment


SingleCharge = ChargePassedThrough | ChargeAdded


class BillingRequest(Data):
    point: PointId
    last: Day = Field(alias="to", description="The day on which the period is to close.")


class BillingRequested(ContractEvent):
    """A request for an invoice before the period would end, on Market Price."""

    type: Literal["billing.requested"]
    data: BillingRequest
