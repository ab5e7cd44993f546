"""Reconciles one point: its facts against what was issued."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from operator import attrgetter

from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.history import ContractFile
from grosz.billing.day import BillingDay, known_by
from grosz.billing.holds import Held, Hold, NotYet, fault_in
from grosz.billing.invoicing.approvals import Proposal, Withheld, screen
from grosz.billing.invoicing.corrections import correction
from grosz.billing.invoicing.rating import rate, rate_unsupplied
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.intervals import IntervalMeter
from grosz.billing.metering.positions import Dial
from grosz.billing.metering.registers import RegisterMeter, assume_issued_estimates
from grosz.billing.metering.series import QUARTER_US, Run, Series, end_of_day_us
from grosz.billing.metering.usage import Meter
from grosz.dates import ALWAYS, DAY, NEVER, Period, day_of_quarter
from grosz.events.contracts import ChargePassedThrough, Point, PowerPoint
from grosz.events.envelope import Event, precedence
from grosz.events.invoices import Invoice
from grosz.events.readings import HoldReleased


@dataclass(slots=True)
class PointFile:
    """A point's facts and ledger. With the two dates at their defaults, the whole history is looked at again."""

    id: str
    events: list[Event] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    contracts: list[ContractFile] = field(default_factory=list)
    ledger: list[BilledPeriod] = field(default_factory=list)
    changed_from: date = ALWAYS
    """No fact about an earlier day has come since the point was last reconciled."""
    loaded_from: date = ALWAYS
    """`runs` may lack those that end before this day."""


@dataclass(slots=True)
class Outcome:
    documents: list[Proposal] = field(default_factory=list)
    hold: Hold | None = None
    stopped: Invoice | None = None
    """The document that waits for a person, if that is the hold."""
    withheld: list[Withheld] = field(default_factory=list)
    wake_on: date = NEVER
    quiet_from: date = NEVER
    """Intervals from this day on lie in a period that is not over, and change nothing before `wake_on`."""
    is_settled: bool = True
    """False if the periods that were looked at must be looked at again."""


def reconcile_point(file: PointFile, today: BillingDay, cleared: Collection[str] = ()) -> Outcome:
    """The documents still owed, any hold, and the day to look again. `cleared` are the changes found to be small."""
    point = _Point(file, today)
    outcome = point.outcome
    try:
        point.propose()
    except Held as held:
        outcome.hold = held.hold
    if point.proposals:
        releases = sorted((event for event in point.events if type(event) is HoldReleased), key=precedence)
        screening = screen(point.proposals, ledger=file.ledger, releases=releases, cleared=cleared, today=today)
        outcome.documents, outcome.withheld, outcome.stopped = screening.passed, screening.withheld, screening.stopped
        outcome.hold = screening.hold or outcome.hold
    outcome.is_settled &= outcome.hold is None
    return outcome


def failed(work: str, error: Exception, day: date) -> Outcome:
    """A fault in Grosz holds one point until tomorrow."""
    return Outcome(hold=fault_in(work, error), wake_on=day + DAY, is_settled=False)


class _Point:
    def __init__(self, file: PointFile, today: BillingDay) -> None:
        self.file = file
        self.today = today
        self.outcome = Outcome()
        self.proposals: list[Proposal] = []
        self.history: list[BilledPeriod] = []
        self.contracts: list[Contract] = []
        self.events, next_day = known_by(file.events, today.date)
        self.look_again(next_day)
        self.runs = self._known_runs()

    def look_again(self, day: date) -> None:
        if day < NEVER:
            self.outcome.wake_on, self.outcome.is_settled = min(self.outcome.wake_on, day), False

    def _known_runs(self) -> list[Run]:
        tomorrow = end_of_day_us(self.today.date)
        if later := [run[0] for run in self.file.runs if run[0] >= tomorrow]:
            self.look_again(day_of_quarter(min(later) // QUARTER_US))
            return [run for run in self.file.runs if run[0] < tomorrow]
        return self.file.runs

    def propose(self) -> None:
        billed_under = {billed.contract for billed in self.file.ledger}
        for file in self.file.contracts:
            contract, next_day = file.read(self.today)
            self.look_again(next_day)
            if contract and (self.file.id in contract.points or contract.id in billed_under):
                self.contracts.append(contract)
        if not self.contracts and (self.runs or self._has_readings()):
            raise Held("no_contract", "Meter data have come for a point that is on no contract.")
        self.contracts.sort(key=lambda contract: (contract.terms.start, contract.id))
        tenants: dict[str, list[BilledPeriod]] = {}
        for contract in self.contracts:
            _Tenancy(self, contract, tenants.setdefault(contract.terms.customer.id, [])).propose()

    def _has_readings(self) -> bool:
        return bool(Dial(self.events, ()).readings)

    def supply_under(self, contract: Contract) -> Period | None:
        return contract.supply if self.file.id in contract.points else None

    @cached_property
    def dial(self) -> Dial:
        dial = Dial(self.events, [supply.first for supply in map(self.supply_under, self.contracts) if supply])
        assume_issued_estimates(dial, self.file.ledger)
        return dial

    @cached_property
    def series(self) -> Series:
        return Series.of(self.runs)

    def meter(self, contract: Contract, point: Point) -> Meter:
        if isinstance(point, PowerPoint) and point.group not in self.today.rules.groups:
            raise Held("tariff_missing", f"The rulebook no longer has the group {point.group}.")
        if isinstance(point, PowerPoint) and point.metering == "interval":
            return IntervalMeter(self.series, self.file.loaded_from, contract, point, self.today)
        return RegisterMeter(self.dial, contract, point, self.today)


class _Tenancy:
    """One contract's time at the point, walked in date order: billed periods are checked, and the rest is billed."""

    def __init__(self, point: _Point, contract: Contract, earlier: list[BilledPeriod]) -> None:
        self.point = point
        self.contract = contract
        self.today = point.today
        self.earlier = earlier
        self.supply = point.supply_under(contract)
        self.site = contract.points.get(point.file.id)
        self.meter = point.meter(contract, self.site) if self.site and self.supply else None
        self.ledger = sorted((b for b in point.file.ledger if b.contract == contract.id), key=attrgetter("period"))
        self.charges = [c for c in contract.each(ChargePassedThrough) if c.data.point == point.file.id]
        self.carried = {key for billed in self.ledger for key in billed.charges} if self.charges else set()

    def propose(self) -> None:
        changed_from = self.point.file.changed_from
        affected_from = self.meter.affected_from(changed_from) if self.meter else changed_from
        for step in _in_date_order(self.ledger, self.supply):
            if isinstance(step, Period):
                self._bill(step)
            elif step.period.last >= affected_from or (self.charges and self._takes_late_charges(step)):
                self._check(step)
            else:
                self._remember(step)

    def _bill(self, unbilled: Period) -> None:
        assert self.meter
        assert self.site
        while unbilled.first <= unbilled.last:
            try:
                usage = self.meter.next_usage(unbilled, self.earlier)
            except NotYet as wait:
                outcome = self.point.outcome
                outcome.wake_on = min(outcome.wake_on, wait.day)
                outcome.quiet_from = min(outcome.quiet_from, wait.quiet_from)
                return
            period = usage.period
            self._refuse_overlap(period)
            charges = self._new_charges(NEVER if self._holds_last_day(period) else period.last)
            invoice = rate(
                self.contract, self.site, period, usage, charges=charges, earlier=self.earlier, today=self.today
            )
            self._propose(invoice, None)
            unbilled = Period(period.last + DAY, unbilled.last)

    def _check(self, billed: BilledPeriod) -> None:
        try:
            document = correction(billed, self._as_it_should_be(billed))
        except NotYet as wait:
            self.point.look_again(wait.day)
            document = None
        if document and billed.corrections and billed.documented_on >= self.today.date:
            # A period gets at most one correction on a billing day.
            self.point.look_again(self.today.date + DAY)
            document = None
        if document:
            self._propose(document, billed)
        else:
            self._remember(billed)

    def _as_it_should_be(self, billed: BilledPeriod) -> Invoice:
        charges = [charge for charge in self.charges if charge.key in billed.charges]
        charges += self._new_charges(NEVER) if self._holds_last_day(billed.period) else []
        supplied = self.supply.overlap(billed.period) if self.supply else None
        if not (supplied and self.meter and self.site):
            return rate_unsupplied(self.contract, billed.latest, charges, self.today)
        if not billed.supplied or billed.supplied.overlap(supplied) != supplied:
            self._refuse_overlap(supplied)
        usage = self.meter.usage_again(supplied, billed.latest, self.earlier)
        return rate(
            self.contract, self.site, billed.period, usage, charges=charges, earlier=self.earlier, today=self.today
        )

    def _takes_late_charges(self, billed: BilledPeriod) -> bool:
        return self._holds_last_day(billed.period) and bool(self._new_charges(NEVER))

    def _holds_last_day(self, period: Period) -> bool:
        return period.holds(self.contract.last_day)

    def _new_charges(self, up_to: date) -> list[ChargePassedThrough]:
        return [charge for charge in self.charges if charge.key not in self.carried and charge.data.date <= up_to]

    def _refuse_overlap(self, period: Period) -> None:
        for other in self.point.contracts:
            supply = self.point.supply_under(other) if other is not self.contract else None
            if supply and (shared := supply.overlap(period)):
                raise Held(
                    "contract_overlap", f"Contracts {self.contract.id} and {other.id} both supply it in {shared}."
                )

    def _propose(self, document: Invoice, billed: BilledPeriod | None) -> None:
        self.point.proposals.append(Proposal(document, billed, tuple(self.point.history)))
        after = BilledPeriod.after(document, billed)
        self.carried.update(after.charges)
        self._remember(after)

    def _remember(self, billed: BilledPeriod) -> None:
        self.earlier.append(billed)
        self.point.history.append(billed)


def _in_date_order(ledger: Sequence[BilledPeriod], supply: Period | None) -> Iterator[BilledPeriod | Period]:
    """The billed periods, and between and after them the days of supply that have no invoice."""
    unbilled_from = supply.first if supply else NEVER
    for billed in ledger:
        first, last = billed.period
        if supply and unbilled_from < first and (gap := supply.overlap(Period(unbilled_from, first - DAY))):
            yield gap
        yield billed
        if unbilled_from <= last:
            unbilled_from = last + DAY
    if supply and unbilled_from <= supply.last:
        yield Period(unbilled_from, supply.last)
