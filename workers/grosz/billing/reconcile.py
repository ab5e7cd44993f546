"""Reconciles one point: its facts against what was issued."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from operator import attrgetter

from grosz.billing.contracts.history import ContractFile
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.day import BillingDay
from grosz.billing.holds import Held, Hold, fault_in
from grosz.billing.invoicing.approvals import Approvals, Proposal, Screening, Withheld, is_routine
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.data import MeterData
from grosz.billing.metering.point_meter import PointMeter
from grosz.billing.metering.series import Run, runs_known_by
from grosz.billing.notices.documents import tell_of_missing_network
from grosz.billing.notices.notifier import Notifier, Owed
from grosz.billing.notices.on_demand import days_asked_for
from grosz.billing.notices.prosumers import refunds_told, tell_of_refunds, tell_of_stray_export
from grosz.billing.prosumers.account import ProsumerAccount
from grosz.billing.prosumers.carry import CarriedAfter
from grosz.billing.prosumers.schemes import is_ever_a_prosumer
from grosz.billing.tenancy import Tenancy, Walk
from grosz.dates import ALWAYS, DAY, NEVER
from grosz.events.envelope import Event, known_by
from grosz.events.invoices import Invoice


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
    carried: CarriedAfter = field(default_factory=dict)
    """What a prosumer's period before that day left, as `Outcome.carried` last gave it."""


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
    notices: list[tuple[str, Owed]] = field(default_factory=list)
    """Each with its contract. One may have been issued already, which its id tells."""
    carried: CarriedAfter = field(default_factory=dict)


def reconcile_point(file: PointFile, today: BillingDay, cleared: Collection[str] = ()) -> Outcome:
    """The documents still owed, any hold, and the day to look again. `cleared` are the changes found to be small."""
    walk = Walk(today.date)
    (events, next_event), (runs, next_run) = known_by(file.events, today.date), runs_known_by(file.runs, today.date)
    walk.look_again(min(next_event, next_run))
    hold = _propose(file, events, runs, today, walk)
    screening = _screen(file, events, today, cleared, walk)
    _tell_staff(file.id, screening.passed, walk)
    unpriced = _refund(walk, file.ledger) if walk.accounts and not screening.hold else None
    return _outcome(walk, screening, screening.hold or hold or unpriced)


def _propose(file: PointFile, events: list[Event], runs: list[Run], today: BillingDay, walk: Walk) -> Hold | None:
    """Walks each contract's days at the point. What was proposed before a hold stands."""
    try:
        walk.notifiers = _notifiers(file, today, walk)
        walk.tenants = _in_date_order([SuppliedPoint(each.contract, file.id) for each in walk.notifiers.values()])
        data = MeterData(events, runs, walk.tenants, file.ledger, file.loaded_from)
        for point in walk.tenants:
            notifier = walk.notifiers[point.contract.id]
            asked_for = days_asked_for(notifier, point, events, file.ledger)
            account = _account(point, notifier, file, today, walk)
            # With all the facts at hand, a prosumer is walked from its first period, and nothing saved is trusted.
            changed_from = ALWAYS if account and file.loaded_from == ALWAYS else file.changed_from
            tenancy = Tenancy(point, meter_of(point, data, today), today.rater, file.ledger, walk, account)
            tenancy.propose(changed_from, asked_for)
        if all(point.contract.is_void for point in walk.tenants) and not data.is_empty:
            raise Held("no_contract", "Meter data have come for a point that is on no contract.")
    except Held as held:
        return held.hold
    return None


def _screen(file: PointFile, events: list[Event], today: BillingDay, cleared: Collection[str], walk: Walk) -> Screening:
    settings = today.rules.settings
    if is_routine(walk.proposals, settings):
        return Screening(walk.proposals, None, None, [])
    contracts = {id: notifier.contract for id, notifier in walk.notifiers.items()}
    approvals = Approvals(today.date, settings, today.approvals, cleared, contracts)
    return approvals.screen(walk.proposals, file.ledger, events)


def _tell_staff(point: str, passed: Sequence[Proposal], walk: Walk) -> None:
    for document, _, _ in passed:
        tell_of_missing_network(walk.notifiers[document.contract], document)
    for contract, days in walk.stray_export.items():
        tell_of_stray_export(walk.notifiers[contract], point, days)


def _outcome(walk: Walk, screening: Screening, hold: Hold | None) -> Outcome:
    passed, _, stopped, withheld = screening
    outcome = Outcome(passed, hold, stopped, withheld, walk.wake_on, walk.quiet_from, walk.is_settled and not hold)
    for id, notifier in walk.notifiers.items():
        outcome.wake_on = min(outcome.wake_on, notifier.wake_on)
        for owed in notifier.owed.values():
            outcome.notices.append((id, owed))
    for account in walk.accounts:
        outcome.carried = {**outcome.carried, **account.carried}
    return outcome


def _account(
    point: SuppliedPoint, notifier: Notifier, file: PointFile, today: BillingDay, walk: Walk
) -> ProsumerAccount | None:
    """One that turns out never to have been a prosumer may have refunds to take back."""
    if not (is_ever_a_prosumer(point) or (notifier.issued and any(refunds_told(notifier.issued, point.id)))):
        return None
    walk.accounts.append(ProsumerAccount(point, today.valuer, today.rules, file.carried))
    return walk.accounts[-1]


def _refund(walk: Walk, ledger: Sequence[BilledPeriod]) -> Hold | None:
    """Only where every billed period was worked out: else a deposit might seem still open. A price may be overdue."""
    hold = None
    for account in walk.accounts:
        contract = account.point.contract.id
        if account.waits_until or any(b.contract == contract and b.period.last > account.walked_to for b in ledger):
            continue
        if not (lack := tell_of_refunds(walk.notifiers[contract], account)):
            continue
        if walk.today < lack.overdue_from:
            walk.look_again(lack.overdue_from)
        else:
            hold = hold or Hold("price_missing", f"{lack.reason}, and that deposit is to be refunded.")
    return hold


def failed(work: str, error: Exception, day: date) -> Outcome:
    """A fault in Grosz holds one point until tomorrow."""
    return Outcome(hold=fault_in(work, error), wake_on=day + DAY, is_settled=False)


def meter_of(point: SuppliedPoint, data: MeterData, today: BillingDay) -> PointMeter:
    return PointMeter(point, partial(today.commodities[point.contract.commodity].meter, point, data))


def _notifiers(file: PointFile, today: BillingDay, walk: Walk) -> dict[str, Notifier]:
    """One for each contract that names the point or has billed it."""
    notifiers = {}
    for each in sorted(file.contracts, key=attrgetter("id")):
        contract, next_day = each.read(today)
        walk.look_again(next_day)
        if contract and (contract.names(file.id) or any(billed.contract == contract.id for billed in file.ledger)):
            notifiers[contract.id] = Notifier(contract, each.notices, today.rules.seller, today.date)
    return notifiers


def _in_date_order(tenants: list[SuppliedPoint]) -> list[SuppliedPoint]:
    return sorted(tenants, key=lambda point: (point.first_day, point.contract.id)) if len(tenants) > 1 else tenants
