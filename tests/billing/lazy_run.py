"""A dry run that does as little as the core says it may: the terms on which the fleet skips work."""

import json
from collections import defaultdict
from dataclasses import replace
from datetime import datetime
from functools import cache

from grosz.billing.contracts.contract import ALL_DAYS
from grosz.billing.contracts.links import valued_by
from grosz.billing.day import BillingDay
from grosz.billing.holds import HistoryNeeded
from grosz.billing.messages import changes_bills_from
from grosz.billing.price_table import shared_values
from grosz.billing.reconcile import reconcile_point
from grosz.dates import ALWAYS, DAY, NEVER, Month, first_quarter, local_day
from grosz.events import topics
from grosz.events.readings import MeterIntervals
from tests.support.runs import Billing


class LazyRun(Billing):
    def __init__(self, rules=None):
        super().__init__(rules)
        self.changed_from, self.marked, self.shared = {}, set(), {}
        self.skipped = self.loaded_whole = 0
        self.carried = {}

    def add(self, event):
        super().add(event)
        since = local_day(event.data.start) if isinstance(event, MeterIntervals) else changes_bills_from(event)
        if event.topic == topics.READINGS or event.voids:
            self._mark(event.subject, since)
        if event.topic == topics.CONTRACTS and since:
            for point in self.points.values():
                if any(file.id == event.subject for file in point.contracts):
                    self._mark(point.id, since)

    def _mark(self, point, since):
        self.marked.add(point)
        self.changed_from[point] = min(since, self.changed_from.get(point, ALWAYS))

    def bill(self, day):
        today = BillingDay(self.rules, self.market_facts, day)
        before, self.shared = self.shared, shared_values(today)
        for reach in (reach for key, (value, reach) in self.shared.items() if before.get(key, [None])[0] != value):
            for point in self.points.values():
                if any(_is_within(reach, file.read(today)[0], point.id) for file in point.contracts):
                    self._mark(point.id, reach.since)
        super().bill(day)

    def _bill_point(self, file, today):
        last = self.outcomes.get(file.id)
        if last and file.id not in self.marked and today.date < last.wake_on and not last.withheld:
            self.skipped += 1
            return
        self.marked.discard(file.id)
        super()._bill_point(file, today)
        self.carried.setdefault(file.id, {}).update(self.outcomes[file.id].carried)
        if self.outcomes[file.id].is_settled:
            self.changed_from[file.id] = NEVER

    def _reconcile(self, file, today):
        since = self.changed_from.get(file.id, ALWAYS)
        unbilled = max((billed.period.last + DAY for billed in file.ledger), default=ALWAYS)
        loaded_from = Month.of(min(since, unbilled)).first
        recent = replace(
            file,
            runs=[run for run in file.runs if run.end > first_quarter(loaded_from)],
            ledger=[billed._replace(loaded=None) if billed.period.last < since else billed for billed in file.ledger],
            changed_from=since,
            loaded_from=loaded_from,
            carried=self.carried.get(file.id, {}),
        )
        try:
            return reconcile_point(recent, today, self._cleared)
        except HistoryNeeded:
            self.loaded_whole += 1
            return reconcile_point(replace(file, changed_from=since), today, self._cleared)


def _is_within(reach, contract, point):
    held = [terms for _, terms in contract.timeline.during(ALL_DAYS) if point in terms.points] if contract else []
    areas = {getattr(terms.points[point], "area", "") for terms in held}
    schemes = (getattr(terms.points[point], "prosumer", None) for terms in held)
    areas |= {valued_by(prosumer.valuation) for prosumer in schemes if prosumer}
    return any(reach.offer == terms.offer_id for terms in held) or reach.area in areas


@cache
def known_on(message):
    return local_day(datetime.fromisoformat(json.loads(message)["time"]))


def fed_in_batches(run, history, dice, *, early_percent):
    """A message comes on the billing day from which it counts, or earlier. A third come again, at any time."""
    batches = defaultdict(list)
    for message in history.messages:
        latest = next(n for n, day in enumerate(history.days) if known_on(message) <= day)
        first = dice.randint(0, latest) if dice.randrange(100) < early_percent else latest
        batches[first].append(message)
        if dice.randrange(3) == 0:
            batches[dice.randrange(first, len(history.days))].append(message)
    for n, day in enumerate(history.days):
        dice.shuffle(batches[n])
        run.send(batches[n]).on(day)
    return run
