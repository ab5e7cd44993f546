"""What was issued, in the forms that the core reads it back."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from grosz.billing.holds import HistoryNeeded
from grosz.dates import ALWAYS, Period
from grosz.events.debts import InterestCorrected, InterestNote, PaymentDemand
from grosz.events.invoices import Correction, DueDateExtended, Invoice
from grosz.events.notices import DepositRefund, PriceNotice, RequestAccepted, RequestRefused
from grosz.events.output import Outgoing, Payload, outgoing, stable_id
from grosz.events.unchecked import changed
from grosz.money import whole
from grosz.tariffs.rulebook import Settings

_NOTHING = Fraction()


class BilledPeriod(NamedTuple):
    """A period that has its invoice, as its latest document leaves it."""

    contract: str
    period: Period
    number: str
    issued_on: date
    revision: int
    """How many documents it has had after its first."""
    documented_on: date
    supplied: Period | None
    kwh: int
    charges: Sequence[str]
    loaded: Invoice | None
    """The latest document. A caller may leave out those of periods that no new fact touches."""

    @property
    def latest(self) -> Invoice:
        if self.loaded is None:
            raise HistoryNeeded
        return self.loaded

    @staticmethod
    def after(document: Invoice, before: "BilledPeriod | None") -> "BilledPeriod":
        corrected = before if before and isinstance(document, Correction) else None
        day = document.issue_date
        return BilledPeriod(
            document.contract,
            document.period,
            corrected.number if corrected else document.number,
            corrected.issued_on if corrected else day,
            before.revision + 1 if before else 0,
            day,
            supplied_in(document),
            document.use.kwh,
            [line.charge for line in document.lines if line.charge],
            document,
        )

    @staticmethod
    def elsewhere(contract: str, period: Period, kwh: int) -> "BilledPeriod":
        """One that has no document here, and counts only as history."""
        return BilledPeriod(contract, period, "", ALWAYS, 0, ALWAYS, period, kwh, (), None)


def is_restated(document: Invoice) -> bool:
    """Whether a restatement or a termination called for it."""
    if isinstance(document, Correction):
        return not {"buyer", "restated", "terminated", "withdrawal"}.isdisjoint(document.causes or ())
    return document.replaces is not None


def raises_metered_use(document: Invoice) -> bool:
    """Whether it charges more because real readings were wrong, and not because they replaced an estimate."""
    return isinstance(document, Correction) and document.gross > 0 and "use" in (document.causes or ())


def supplied_in(document: Invoice) -> Period | None:
    """A period that lies wholly outside the supply has no zones."""
    supply = document.supply
    return Period(supply.first or document.first, supply.last or document.last) if document.use.zones else None


def use_in(span: Period, history: Iterable[BilledPeriod]) -> int | None:
    """The kWh billed for these days, if all were billed. A period that lies partly inside counts by its days."""
    kwh, days = _NOTHING, 0
    for past in history:
        supplied = past.supplied
        if supplied and supplied.first <= span.last and (shared := supplied.overlap(span)):
            if shared == span == supplied:
                return past.kwh
            kwh += Fraction(past.kwh * shared.days, supplied.days)
            days += shared.days
    return whole(kwh) if days >= span.days else None


class Entry(NamedTuple):
    """A document, as an account sees it."""

    number: str
    point: str
    issue_date: date
    due_date: date
    gross: Decimal
    corrects: str | None
    is_restated: bool = False
    deposit_used: Decimal | None = None
    """A credit on the account. On a correction, the difference."""
    raises_metered_use: bool = False

    @property
    def payable(self) -> Decimal:
        return self.gross - self.deposit_used if self.deposit_used else self.gross

    @staticmethod
    def of(document: Invoice) -> "Entry":
        corrects = document.corrects if isinstance(document, Correction) else None
        return Entry(
            document.number,
            document.point,
            document.issue_date,
            document.due_date,
            document.gross,
            corrects,
            is_restated(document),
            document.deposit_used,
            raises_metered_use(document),
        )


class IssuedNotice(NamedTuple):
    type: str
    day: date
    note: str | None
    """The little that later decisions need: a price's Cx, an extension's due date and invoice, an answer's request.

    A deposit refund's amount, which is a credit on the account, then what lapsed, its month and its point.
    An interest note's revision, due date, amount and invoice. A demand's invoices.
    """

    @staticmethod
    def of(data: Payload, day: date) -> "IssuedNotice":
        if isinstance(data, PriceNotice):
            return IssuedNotice(data.type, day, str(data.index.value))
        if isinstance(data, DueDateExtended):
            return IssuedNotice(data.type, day, f"{data.due_date} {data.number}")
        if isinstance(data, DepositRefund):
            return IssuedNotice(data.type, day, f"{data.amount} {data.lapsed} {data.month} {data.point}")
        if isinstance(data, InterestNote):
            revision = data.revision if isinstance(data, InterestCorrected) else 0
            return IssuedNotice(data.type, day, f"{revision} {data.due_date} {data.amount} {data.invoice}")
        if isinstance(data, PaymentDemand):
            return IssuedNotice(data.type, day, "\n".join(arrear.invoice for arrear in data.arrears))
        if isinstance(data, RequestAccepted | RequestRefused):
            return IssuedNotice(data.type, day, data.request_event)
        return IssuedNotice(data.type, day, None)


def series_of(draft: Invoice, settings: Settings) -> str:
    series = settings.correction_series if isinstance(draft, Correction) else settings.invoice_series
    return f"{series}/{draft.issue_date.year}"


def number_of(series: str, serial: int) -> str:
    return f"{series}/{serial:06}"


def event_id_of(nip: str, number: str) -> str:
    return stable_id(nip, number)


def numbered(draft: Invoice, series: str, serial: int) -> tuple[Invoice, Outgoing]:
    document = changed(draft, number=number_of(series, serial))
    id = event_id_of(document.seller.nip, document.number)
    return document, outgoing(document, id=id, subject=document.point, day=document.issue_date)
