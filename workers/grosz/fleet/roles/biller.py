"""The biller role: claims due points and contracts in batches. Any number of billers can share the work."""

from functools import partial
from time import monotonic

import asyncpg

from grosz.billing.reconcile import PointFile, failed
from grosz.fleet.context import Fleet, together
from grosz.fleet.kafka.gaps import GapReader
from grosz.fleet.kafka.log_check import ISSUED
from grosz.fleet.kafka.reader import Reader
from grosz.fleet.monitoring import logs, metrics
from grosz.fleet.steps import bill_run, payables, reviews
from grosz.fleet.steps.matching import Matcher
from grosz.fleet.steps.new_day import turn_day
from grosz.fleet.steps.recovery import recover
from grosz.fleet.steps.watermark import Watermark
from grosz.store.queues import marks, turns

ROLE = "biller"
BATCH_SIZE = 500
# A claim passes over every contract that waits for its points, which after an import or a new rulebook is all of them.
_BILLING_TO_CLAIMING = 10
_ONE_AT_FAULT = (asyncpg.DataError, asyncpg.IntegrityConstraintViolationError, bill_run.Unbillable)


async def run(fleet: Fleet) -> None:
    """Two batches at a time: one is worked out while the other waits for PostgreSQL."""
    await together(_keep_billing(fleet), _keep_billing(fleet), watch_output(fleet))


async def _keep_billing(fleet: Fleet) -> None:
    async with Reader(fleet.services.brokers) as reader:
        await fleet.duty(ROLE).repeat(Biller(fleet, reader).work, rest_seconds=0.05)


async def watch_output(fleet: Fleet) -> None:
    await GapReader(fleet, ROLE, ISSUED, partial(recover, fleet), after_seconds=3).run()


class _Cursor:
    """Goes round the marks in the order of their ids, so that none is starved."""

    def __init__(self) -> None:
        self.after = ""
        self.singly = 0
        """How many to take one by one, to find the one that made a batch fail."""
        self.fault: tuple[str, Exception] | None = None

    @property
    def limit(self) -> int:
        return 1 if self.singly else BATCH_SIZE

    def failed(self, ids: list[str], error: Exception) -> None:
        logs.warning("batch refused", error.__cause__ or error, size=len(ids))
        self.singly = max(self.singly, len(ids))
        self.fault = (ids[0], error) if len(ids) == 1 else None

    def fault_of(self, id: str) -> Exception | None:
        return self.fault[1] if self.fault and self.fault[0] == id else None

    def passed(self, last: str | None) -> bool:
        """Whether there may be more."""
        was_midway, self.after = bool(self.after), last or ""
        self.singly, self.fault = max(0, self.singly - 1) if last else 0, None
        return bool(last) or was_midway


class Biller:
    def __init__(self, fleet: Fleet, reader: Reader) -> None:
        self.watermark = Watermark(reader)
        self.matcher = Matcher(fleet)
        self._fleet = fleet
        self._points, self._contracts = _Cursor(), _Cursor()
        self._points_only_until = 0.0

    async def work(self) -> bool:
        async with self._fleet.pool.acquire() as db:
            if not await marks.any_due(db):
                await self._fleet.billing_day(db)  # An idle biller too must tell when it could not work.
                return False
            seen_in = await self.watermark.latest(db)
        if seen_in is None:
            self.matcher.forget()
            return False
        day = await turn_day(self._fleet)
        has_placed = await self.matcher.place(seen_in)
        if (seen_in := await self.matcher.passed(seen_in, day)) is None:
            return has_placed
        has_billed = await self.bill_points(seen_in)
        if has_billed and monotonic() < self._points_only_until:
            return True
        return has_placed | has_billed | await self.review_contracts(seen_in)

    async def bill_points(self, seen_in: marks.Snapshot) -> bool:
        """Bills one batch. Returns False once a whole round has found none."""
        cursor, due = self._points, []
        try:
            async with self._fleet.transaction() as db:
                in_turn = await payables.are_in_use(db, self._fleet.rules.settings)
                claim = turns.claim_in_turn if in_turn else marks.claim_points
                due = await claim(db, after=cursor.after, seen_in=seen_in, limit=cursor.limit)
                # Read after the claim: a change that comes later will mark these points again.
                if not due or not (today := await self._fleet.billing_day(db)):
                    return cursor.passed(None)
                await self.watermark.confirm(db)
                with metrics.BATCH_SECONDS.labels("billing").time():
                    if fault := cursor.fault_of(due[0].id):
                        billed = [(PointFile(due[0].id), failed("Loading or storing this point", fault, today.date))]
                        await bill_run.record(db, billed, today)
                    else:
                        billed = await bill_run.bill(db, due, today)
        except _ONE_AT_FAULT as error:
            cursor.failed([point.id for point in due], error)
            return True
        bill_run.count(due, billed)
        return cursor.passed(billed[-1][0].id)

    async def review_contracts(self, seen_in: marks.Snapshot) -> bool:
        cursor, ids, issued = self._contracts, [], []
        try:
            async with self._fleet.transaction() as db:
                began = monotonic()
                ids = await marks.claim_contracts(db, after=cursor.after, seen_in=seen_in, limit=cursor.limit)
                self._points_only_until = began + (monotonic() - began) * _BILLING_TO_CLAIMING
                if not ids or not (today := await self._fleet.billing_day(db)):
                    return cursor.passed(None)
                await self.watermark.confirm(db)
                with metrics.BATCH_SECONDS.labels("notices").time():
                    if fault := cursor.fault_of(ids[0]):
                        await reviews.set_aside(db, ids[0], fault, today.date)
                    else:
                        issued = await reviews.review(db, ids, today, is_live=self._fleet.as_of is None)
        except (*_ONE_AT_FAULT, ValueError, KeyError) as error:
            if not ids:
                raise
            cursor.failed(ids, error)
            return True
        for notice in issued:
            metrics.NOTICES.labels(notice.record.type).inc()
        return cursor.passed(ids[-1])
