"""Which of a point's facts go with some of its contracts. The others' bills must come out as before."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.day import BillingDay
from grosz.billing.erasure.retention import Obstacle, last_free_day
from grosz.billing.metering.readings import standing_readings
from grosz.billing.metering.series import Run
from grosz.billing.reconcile import Outcome, PointFile, reconcile_point
from grosz.billing.review import readable
from grosz.dates import ALWAYS, DAY, NEVER, Period, day_of_quarter
from grosz.events.envelope import Event, known_by
from grosz.events.readings import HoldReleased, MeterRead, ReadWithdrawn


class Clearing(NamedTuple):
    point: str
    spans: list[Period]
    """The days whose interval data go."""
    runs: int
    events: list[Event]
    kept: list[Event]
    """Readings of those days that a neighbour in time is billed from, and the voids that go with them."""
    is_whole: bool
    """No contract and no fact is left."""


def unfinished_at(file: PointFile, contracts: Collection[str], today: BillingDay) -> Obstacle | None:
    """A later tenant's hold is not theirs."""
    days = _days_by_contract(file, today)
    last = max((period.last for id in contracts for period in days.get(id, ())), default=ALWAYS)
    later = {id for id, own in days.items() if id not in contracts and own and min(own).first > last}
    outcome = reconcile_point(file, today)
    if outcome.hold and later:
        outcome = reconcile_point(_without(file, later), today)
    if outcome.hold and outcome.hold.code != "no_contract":
        return Obstacle("documents", f"Point {file.id} is held as {outcome.hold.code}. See `grosz holds`.")
    owed = [*(each.document.contract for each in outcome.documents), *_untold(file, outcome)]
    if any(contract in contracts for contract in owed):
        return Obstacle("documents", f"Point {file.id} is still owed a document, or the refund of a deposit.")
    return None


def _untold(file: PointFile, outcome: Outcome) -> list[str]:
    told = {id for contract in file.contracts for id in contract.notices}
    return [contract for contract, owed in outcome.notices if owed.event.id not in told]


def clearing_of(file: PointFile, contracts: Collection[str], today: BillingDay) -> Clearing | Obstacle:
    """It is tried out: the point is billed with the facts and without them."""
    days = _days_by_contract(file, today)
    own = [period for id in contracts for period in days.get(id, ())]
    others = sorted(period for id, periods in days.items() if id not in contracts for period in periods)
    free = _between(others, last_free_day(today.date))
    spans = [span for span in free if not others or any(map(span.overlap, own))]
    runs = [run for run in file.runs if any(_lies_in(run, span) for span in spans)]
    shown = [billed.latest.released or () for billed in file.ledger if billed.contract in contracts]
    releases = {release.event for each in shown for release in each}
    theirs = [e for e in file.events if e.key in releases or any(span.holds(_day_of(e)) for span in spans)]
    needed = {day for span in spans for day in _days_needed(file.events, span, others, today.date)}
    going = [e for e in theirs if not (isinstance(e, MeterRead | ReadWithdrawn) and e.data.date in needed)]

    names = {(file.id, fact.source, fact.id) for fact in (*going, *runs)}  # type: ignore[attr-defined]
    going += [event for event in file.events if event.voids in names]
    gone, staying = {event.key for event in going}, {(file.id, event.source, event.id) for event in theirs} - names
    rest = replace(
        _without(file, contracts),
        events=[event for event in file.events if event.key not in gone],
        runs=[run for run in file.runs if (file.id, run.source, run.id) not in names],
    )
    if not rest.contracts and not rest.runs and all(event.voids for event in rest.events):
        return Clearing(file.id, spans, len(runs), file.events, [], is_whole=True)
    if rest.contracts and _gist(rest, contracts, today) != _gist(file, contracts, today):
        return Obstacle("neighbour", f"Another contract's bills at point {file.id} would change without these data.")
    kept = [e for e in rest.events if (file.id, e.source, e.id) in staying or e.voids in staying]
    return Clearing(file.id, spans, len(runs), going, kept, is_whole=False)


def _days_by_contract(file: PointFile, today: BillingDay) -> dict[str, list[Period]]:
    days: dict[str, list[Period]] = {}
    for each in file.contracts:
        contract, _ = readable(each, today)
        days[each.id] = list(SuppliedPoint(contract, file.id).supply) if contract else []
    for billed in file.ledger:
        days.setdefault(billed.contract, []).extend(filter(None, [billed.supplied]))
    return days


def _between(taken: Sequence[Period], last: date) -> Iterator[Period]:
    first = ALWAYS
    for period in (*taken, Period(NEVER, NEVER)):
        if first < period.first and first <= last:
            yield Period(first, min(period.first - DAY, last))
        first = max(first, period.last + DAY)


def _lies_in(run: Run, span: Period) -> bool:
    return span.holds(day_of_quarter(run.quarter)) and span.holds(day_of_quarter(run.end - 1))


def _day_of(event: Event) -> date:
    """A void has none: it goes with what it voids."""
    if isinstance(event, MeterRead | ReadWithdrawn):
        return event.data.date
    return event.data.period_to or event.day if isinstance(event, HoldReleased) else NEVER


def _days_needed(events: Sequence[Event], span: Period, others: Sequence[Period], today: date) -> set[date]:
    """Nothing reaches past an operator's reading, but for a multiplier or a dial's size that was said only once."""
    known = known_by(events, today)[0]
    firm = [each.day for each in standing_readings(known, ()) if each.by == "operator" and not each.only_opens]
    reads = sorted((event.data for event in known if type(event) is MeterRead), key=lambda read: read.date)
    needed: set[date] = set()
    if any(other.last < span.first for other in others):
        closing = min((day for day in firm if day >= span.first - DAY), default=NEVER)
        needed |= {read.date for read in reads if read.date <= closing}
    if any(other.first > span.last for other in others):
        opening = max((day for day in firm if day <= span.last), default=ALWAYS)
        needed |= {read.date for read in reads if read.date >= opening}
        earlier = [read for read in reads if read.date <= opening]
        needed |= {*{read.meter: read.date for read in earlier if read.multiplier}.values()}
        needed |= {*{read.meter: read.date for read in earlier if read.digits}.values()}
    return needed


def _without(file: PointFile, contracts: Collection[str]) -> PointFile:
    return replace(
        file,
        contracts=[each for each in file.contracts if each.id not in contracts],
        ledger=[billed for billed in file.ledger if billed.contract not in contracts],
    )


def _gist(file: PointFile, but: Collection[str], today: BillingDay) -> tuple[object, ...]:
    """What the other contracts are owed. A period corrected today would hide a second correction until tomorrow."""
    ledger = [billed._replace(documented_on=min(billed.documented_on, today.date - DAY)) for billed in file.ledger]
    outcome = reconcile_point(replace(file, ledger=ledger), today)
    documents = filter(None, (*(proposal.document for proposal in outcome.documents), outcome.stopped))
    return (
        [(each.contract, each.period, each.gross) for each in documents if each.contract not in but],
        [contract for contract in _untold(file, outcome) if contract not in but],
        outcome.hold.code if outcome.hold and outcome.hold.code != "no_contract" else None,
    )
