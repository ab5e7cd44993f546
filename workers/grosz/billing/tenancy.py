"""One contract's time at a point, walked in date order: billed periods are checked, and the rest is billed.

Each period goes the same way: its terms (`point`), its use (`meter`), its prices and invoice (`rater`), and, if it was
billed before, the comparison with that (`documents_owed`).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from operator import attrgetter

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.holds import Held, NotYet
from grosz.billing.invoicing.approvals import Proposal
from grosz.billing.invoicing.corrections import documents_owed
from grosz.billing.invoicing.rating import Rater
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.point_meter import PointMeter
from grosz.billing.metering.usage import Usage
from grosz.billing.notices.notifier import Notifier
from grosz.billing.prosumers.account import ProsumerAccount
from grosz.dates import DAY, NEVER, Period
from grosz.events.contracts import SingleCharge
from grosz.events.invoices import Invoice

_PERIOD = attrgetter("period")


@dataclass(slots=True)
class Walk:
    """What the walks through all of a point's tenancies have found so far."""

    today: date
    notifiers: dict[str, Notifier] = field(default_factory=dict)
    """By contract."""
    tenants: list[SuppliedPoint] = field(default_factory=list)
    proposals: list[Proposal] = field(default_factory=list)
    history: list[BilledPeriod] = field(default_factory=list)
    by_customer: dict[str, list[BilledPeriod]] = field(default_factory=dict)
    accounts: list[ProsumerAccount] = field(default_factory=list)
    stray_export: dict[str, Period] = field(default_factory=dict)
    """By contract: the first period in which the point exported, though it was no prosumer."""
    wake_on: date = NEVER
    quiet_from: date = NEVER
    is_settled: bool = True

    def look_again(self, day: date) -> None:
        """At the same periods, on that day."""
        if day < NEVER:
            self.wake_on, self.is_settled = min(self.wake_on, day), False


class Tenancy:
    def __init__(
        self,
        point: SuppliedPoint,
        meter: PointMeter,
        rater: Rater,
        ledger: Sequence[BilledPeriod],
        walk: Walk,
        account: ProsumerAccount | None,
    ) -> None:
        self._account = account
        self._point = point
        self._meter = meter
        self._rater = rater
        self._walk = walk
        self._ledger = sorted([b for b in ledger if b.contract == point.contract.id], key=_PERIOD) if ledger else []
        self._earlier = walk.by_customer.setdefault(point.contract.signing.customer.id, [])
        self._charges = point.charges
        self._carried = {key for billed in self._ledger for key in billed.charges} if self._charges else set()

    def propose(self, changed_from: date, asked_for: Sequence[date]) -> None:
        """`asked_for` are the days on which the customer has asked for a period to close."""
        point, affected_from = self._point, self._meter.affected_from(changed_from)
        for days, kwh in point.past_use:
            self._remember(BilledPeriod.elsewhere(point.contract.id, days, kwh))
        for step in _in_date_order(self._ledger, [ours for days in point.supply if (ours := point.billable_in(days))]):
            if isinstance(step, Period):
                self._bill(step, asked_for)
            elif step.period.last >= affected_from or (self._charges and self._late_charges(step.period)):
                self._check(step)
            else:
                self._skip(step)

    def _skip(self, billed: BilledPeriod) -> None:
        if self._account:
            self._account.skip(billed)
        self._remember(billed)

    def _bill(self, unbilled: Period, asked_for: Sequence[date]) -> None:
        while unbilled.first <= unbilled.last:
            try:
                usage = self._meter.next_usage(unbilled, self._earlier, asked_for)
                period = usage.period
                self._refuse_overlap(period)
                charges = self._charges and (self._late_charges(period) or self._new_charges(period.last))
                invoice = self._invoice(period, usage, charges)
            except NotYet as wait:
                self._walk.wake_on = min(self._walk.wake_on, wait.day)
                self._walk.quiet_from = min(self._walk.quiet_from, wait.quiet_from)
                return
            self._remember(self._propose(invoice, None))
            unbilled = Period(period.last + DAY, unbilled.last)

    def _check(self, billed: BilledPeriod) -> None:
        try:
            documents = documents_owed(billed, self._as_it_should_be(billed), self._point.contract)
        except NotYet as wait:
            self._walk.look_again(wait.day)
            documents = []
            if self._account:
                self._account.wait_until(wait.day, billed.period)
        if self._account:
            self._account.walked_to = billed.period.last
        if documents and billed.revision and billed.documented_on >= self._walk.today:
            # A period gets at most one correction on a billing day.
            self._walk.look_again(self._walk.today + DAY)
            documents = []
        for document in documents:
            billed = self._propose(document, billed)
        self._remember(billed)

    def _as_it_should_be(self, billed: BilledPeriod) -> Invoice:
        charges = [charge for charge in self._charges if charge.key in billed.charges]
        charges += self._late_charges(billed.period)
        supplied = self._point.billable_in(billed.period)
        if supplied is None:
            return self._rater.unsupplied(self._point, billed.latest, charges)
        if not billed.supplied or billed.supplied.overlap(supplied) != supplied:
            self._refuse_overlap(supplied)
        usage = self._meter.usage(supplied, billed.latest, self._earlier)
        return self._invoice(billed.period, usage, charges)

    def _invoice(self, period: Period, usage: Usage, charges: list[SingleCharge]) -> Invoice:
        point = self._point
        if usage.has_stray_export:
            self._walk.stray_export.setdefault(point.contract.id, usage.period)
        return self._rater.invoice(point, period, usage, charges=charges, earlier=self._earlier, account=self._account)

    def _late_charges(self, period: Period) -> list[SingleCharge]:
        """With no invoice to come, the last period takes them, whatever their date."""
        return self._new_charges(NEVER) if period.holds(self._point.last_day) else []

    def _new_charges(self, up_to: date) -> list[SingleCharge]:
        return [charge for charge in self._charges if charge.key not in self._carried and charge.data.date <= up_to]

    def _refuse_overlap(self, period: Period) -> None:
        for other in self._walk.tenants:
            if other is not self._point and (shared := other.supply_in(period)):
                both = f"{self._point.contract.id} and {other.contract.id}"
                raise Held("contract_overlap", f"Contracts {both} both supply it in {shared}.")

    def _propose(self, document: Invoice, billed: BilledPeriod | None) -> BilledPeriod:
        self._walk.proposals.append(Proposal(document, billed, tuple(self._walk.history)))
        after = BilledPeriod.after(document, billed)
        self._carried.update(after.charges)
        return after

    def _remember(self, billed: BilledPeriod) -> None:
        self._earlier.append(billed)
        self._walk.history.append(billed)


def _in_date_order(ledger: Sequence[BilledPeriod], supply: Sequence[Period]) -> Iterator[BilledPeriod | Period]:
    """The billed periods, and between and after them the days of supply that have no invoice."""
    unbilled_from = supply[0].first if supply else NEVER
    for billed in ledger:
        first, last = billed.period
        if unbilled_from < first:
            yield from filter(None, (days.overlap(Period(unbilled_from, first - DAY)) for days in supply))
        yield billed
        if unbilled_from <= last:
            unbilled_from = last + DAY
    yield from filter(None, (days.overlap(Period(unbilled_from, NEVER)) for days in supply))
