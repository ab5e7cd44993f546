"""One run: a random portfolio's half year, billed day by day while faults strike.

In each round the fleet bills one day, while the next day's facts arrive and the faults strike. The calendar turns
when that day is billed and the last of those facts are in Kafka, uncommitted. So a clean run gives the same documents.
"""

import asyncio
import json
import math
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from random import Random

from aiokafka.errors import KafkaError

from grosz.dates import Period, local_day
from tests.faults import checker, ksef_checks
from tests.faults.broker import BROKER_FAULTS, BrokerFaults
from tests.faults.ksef import with_more_businesses
from tests.faults.mail import with_a_refused_customer
from tests.faults.mischief import AT_A_COMMIT, ON_SINGLE_SERVERS, Mischief, Missed
from tests.faults.money import with_bank_entries
from tests.faults.stage import Stage
from tests.faults.upstream import Upstream
from tests.support.histories import SPAN, random_history

INTAKE, BILLING = ("quotes", "contracts", "readings", "printer"), ("biller", "clock", "relay", "mailer", "ksef")
_SETTLE_SECONDS = 180
_OPEN_SECONDS = 3
_PAUSE_SECONDS = 0.4
_ERASE_TRACES = ("rewind_progress", "delete_unread", "lose_tails")
"""After these, nothing may be left by which to tell that a log was cut."""
_BUSY = ("facts", "rejections", "outbox", "published")
"""Tables that are written for as long as input flows."""
_SELDOM = {
    "documents": 6,
    "notices": 2,
    "points": 2,
    "bank_entries": 1,
    "mailings": 2,
    "ksef_documents": 1,
    "ksef_sessions": 1,
}
"""The others, each with the most faults that strike its commits in a round."""
_IS_BILLED = """
    SELECT (SELECT day FROM fleet) = $1 AND NOT EXISTS (
        SELECT FROM due_points UNION ALL SELECT FROM due_contracts UNION ALL SELECT FROM sweeps
        UNION ALL SELECT FROM withheld UNION ALL SELECT FROM due_entries UNION ALL SELECT FROM woken_entries
        UNION ALL SELECT FROM points WHERE wake_on <= $1 UNION ALL SELECT FROM contracts WHERE wake_on <= $1
    )
"""
_WRITERS = "SELECT backend_xid::text FROM pg_stat_activity WHERE backend_xid IS NOT NULL"


@dataclass(frozen=True)
class Plan:
    faults: int
    """At least so many strike."""
    seed: int
    sites: int
    days: int
    at_any_time: int
    """How many of them are of `kinds`. The rest strike at commits."""
    kinds: tuple = ON_SINGLE_SERVERS
    crews: tuple = (INTAKE, BILLING, INTAKE, BILLING)
    trap_seconds: float = 3
    is_replicated: bool = False
    is_planted: bool = False


class Stuck(Exception):
    """The fleet was left in peace and did not catch up."""


class Trial:
    def __init__(self, plan, folder, say=lambda text: None):
        self.plan, self.struck, self.left_open = plan, Counter(), 0
        self._say, self._dice = say, Random(plan.seed)
        self._stage = Stage(folder, Random(plan.seed + 4), is_planted=plan.is_planted, is_replicated=plan.is_replicated)
        self.ksef = self._stage.ksef
        self._mischief = Mischief(self._stage, Random(plan.seed + 1), trap_seconds=plan.trap_seconds)
        self._history = random_history(
            plan.seed, sites=plan.sites, lives=plan.sites // 2, roofs=max(4, plan.sites // 4)
        )
        self._history.messages[:] = with_a_refused_customer(list(with_more_businesses(self._history.messages)))
        self._history.messages[:] = with_bank_entries(self._history.messages, plan.seed)
        self._kinds, self._traps = self._shuffled(plan.kinds), self._shuffled(AT_A_COMMIT)

    def _shuffled(self, kinds):
        """Every kind comes once before any comes again."""
        while True:
            yield from self._dice.sample(kinds, len(kinds))

    async def run(self):
        """Returns the broken promises, and leaves `evidence`."""
        last = self._history.days[-1]
        every_day = list(Period(SPAN.first, last).each_day())
        days = [every_day[n * len(every_day) // self.plan.days] for n in range(self.plan.days - 1)] + [last]
        async with self._stage.set() as stage:
            self.upstream = Upstream(stage.brokers, Random(self.plan.seed + 2))
            self._broker = BrokerFaults(stage, self.upstream, Random(self.plan.seed + 3))
            clean = await self._clean_run(days)
            accepting = asyncio.create_task(self._broker.keep_accepting())
            try:
                await self._play(days)
                stage.mail.mend()
                stage.ksef.mend()
                await stage.grosz("mail", "--now")
                await self._wait_for("the deliveries", self._is_delivered, clean, every_seconds=2)
            except* Stuck as stuck:
                stage.complaints += map(str, stuck.exceptions)
                await self._is_delivered(clean)
            finally:
                accepting.cancel()
                await self.upstream.close()
        stage.complaints += stage.ksef.spec.faults
        return checker.judge(self.evidence) | (
            {"the workers keep working": stage.complaints} if stage.complaints else {}
        )

    async def _play(self, days):
        batches = self._batches(days)
        self._stage.turn_calendar(days[0])
        await self._mischief.refuse_all_mail()  # The first mail meets a fault, however short the run.
        await self.upstream.flow(batches[0], seconds=1, until=_already())
        for roles in self.plan.crews:
            await self._stage.add_worker(roles)
        await self._wait_for("the start", self._is_read, await self._ends())
        late = []
        for number, (day, batch) in enumerate(zip(days, [*batches[1:], []], strict=True)):
            await self.upstream.send_last(late, while_open=partial(self._turn, day, is_slow=number % 4 == 1))
            late, batch = batch[: len(batch) // 4], batch[len(batch) // 4 :]
            await self._round(day, batch, rounds_left=len(days) - number)
            self._say(f"{day} is billed")
        await self._wait_for("the last facts", self._is_read, await self._ends())
        await self._wait_for("the last bills", self._is_billed, days[-1])

    async def _turn(self, day, *, is_slow):
        """The last of the day's facts are in a transaction that is still open. At times it stays so for a while."""
        self._stage.turn_calendar(day)
        if is_slow:
            self.left_open += 1
            await asyncio.sleep(_OPEN_SECONDS)

    def _batches(self, days):
        """Each day's facts, shuffled. Some come a day early."""
        batches = [[] for _ in days]
        for message in self._history.messages:
            known_on = local_day(datetime.fromisoformat(json.loads(message)["time"]))
            due = next(number for number, day in enumerate(days) if known_on <= day)
            batches[max(0, due - (self._dice.random() < 0.2))].append(message)
        return [self._dice.sample(batch, len(batch)) for batch in batches]

    async def _round(self, day, messages, *, rounds_left):
        """One line of faults strikes at any time. Beside it, a trap is kept set at the commits of each table."""
        at_any_time = sum(count for fault, count in self.struck.items() if len(fault) == 1)
        share = -(-(self.plan.at_any_time - at_any_time) // rounds_left)
        goal = self.struck.total() - (self.struck.total() - self.plan.faults) // rounds_left
        is_over, calm, billed = asyncio.Event(), asyncio.Future(), asyncio.Future()
        has_traps = self.plan.faults > self.plan.at_any_time
        async with asyncio.TaskGroup() as group:
            seconds = max(2, (goal - self.struck.total()) / 3)
            flowing = group.create_task(self.upstream.flow(messages, seconds=seconds, until=is_over))
            for table, most in _SELDOM.items() if has_traps else ():
                group.create_task(self._keep_trapping(table, billed, most=most))
            for table in _BUSY if has_traps else ():
                group.create_task(self._keep_trapping(table, calm, pause_seconds=_PAUSE_SECONDS))
            while share > 0:
                await asyncio.sleep(self._dice.uniform(0, 0.5))
                share -= await self._strike(next(self._kinds))
            await self._wait_for("commits to strike", self._has_struck, goal)
            calm.set_result(None)
            is_over.set()
            await flowing
            await self._settle(day)
            billed.set_result(None)

    async def _keep_trapping(self, table, until, *, most=math.inf, pause_seconds=0):
        while most and not until.done():
            most -= await self._strike(next(self._traps), table, until)
            await asyncio.wait([until], timeout=self._dice.uniform(0, pause_seconds))

    async def _strike(self, kind, *target):
        """Whether it struck."""
        await self._stage.replace_the_dead()
        if kind in _ERASE_TRACES:
            await self._wait_for("the notice of a lost tail", self._broker.are_cuts_noticed)
        try:
            await getattr(self._broker if kind in BROKER_FAULTS else self._mischief, kind)(*target)
        except Missed:
            return False
        self.struck[kind, *target[:1]] += 1
        self._say(f"fault {self.struck.total()}: {' '.join((kind, *target[:1]))}")
        return True

    async def _has_struck(self, count):
        return self.struck.total() >= count

    async def _settle(self, day):
        await self._wait_for("the notice of a lost tail", self._broker.are_cuts_noticed)
        # A mark made before the last fact was sent may be billed without it, so none may cross midnight.
        await self._wait_for("open transactions", self._have_ended, set(await self._stage.sql(_WRITERS)))
        await self._wait_for(f"the facts of {day}", self._is_read, await self._ends())
        await self._wait_for(f"the billing of {day}", self._is_billed, day)

    async def _wait_for(self, what, condition, *arguments, every_seconds=0.25):
        deadline = time.monotonic() + _SETTLE_SECONDS
        while not await condition(*arguments):
            if time.monotonic() > deadline:
                raise Stuck(f"stuck at {what}")
            await self._stage.replace_the_dead()
            await asyncio.sleep(every_seconds)

    async def _ends(self):
        for _ in range(_SETTLE_SECONDS):
            with suppress(KafkaError):
                async with checker.new_consumer(self._stage.brokers) as consumer:
                    return {
                        part: end
                        for part, end in (await checker.ends_of(consumer)).items()
                        if part[0] in checker.INPUTS
                    }
            await asyncio.sleep(1)
        raise Stuck("the broker does not answer")

    async def _have_ended(self, transactions):
        return transactions.isdisjoint(await self._stage.sql(_WRITERS))

    async def _is_read(self, ends):
        read = {row[:2]: row[2] for row in await self._stage.sql("SELECT topic, partition, next_offset FROM progress")}
        return all(read.get(partition, 0) >= end for partition, end in ends.items())

    async def _is_billed(self, day):
        return (await self._stage.sql(_IS_BILLED, day))[0][0]

    async def _clean_run(self, days):
        facts, out = self._stage.folder / "facts.jsonl", self._stage.folder / "clean"
        facts.write_bytes(b"\n".join(self._history.messages))
        await self._stage.grosz("preview", facts, "--out", out, *(f"--as-of={day}" for day in days))
        names = ("prices", "invoices", "notifications")
        return [json.loads(line) for name in names for line in (out / f"{name}.jsonl").read_bytes().splitlines()]

    async def _is_delivered(self, clean):
        """The relay, the printer and the mailer may still be catching up."""
        stage, awaited = self._stage, [checker.the_backlog_is_drained, checker.rows_and_topics_hold_the_same_bytes]
        self.evidence = await checker.gather(
            stage.brokers, stage.postgres.url, sent=self._history.messages, clean=clean, folder=stage.folder
        )
        self.evidence.gone, self.evidence.cut = self._broker.gone, set(self._broker.cut_at)
        self.evidence.trimmed = set(self._broker.trimmed_to)
        self.evidence.mailed = stage.mail.message_ids
        if {"printer", "mailer"} <= {role for crew in self.plan.crews for role in crew}:
            awaited += [checker.every_document_is_printed, checker.every_mail_is_sent]
        if any("ksef" in crew for crew in self.plan.crews):
            self.evidence.ksef = stage.ksef.entries
            awaited += ksef_checks.CHECKS
        return not any(list(check(self.evidence)) for check in awaited)


def _already():
    event = asyncio.Event()
    event.set()
    return event
