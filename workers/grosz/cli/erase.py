"""`grosz erase`: former customers' personal data, once the law's period is over."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import asyncpg
import click

from grosz import dates
from grosz.billing.accounts.account import account_on
from grosz.billing.bank.entries import Placement
from grosz.billing.day import BillingDay
from grosz.cli import options, reach, screen, sources, tabular
from grosz.dates import ALWAYS, NEVER, Period
from grosz.errors import GroszError
from grosz.reports.accounting.journal import Journal
from grosz.reports.tables import Printout, Row, Table
from grosz.store.bank import placements
from grosz.store.database import Connection, connect
from grosz.store.erasure import cases, remains, removal
from grosz.store.erasure.cases import Case
from grosz.store.erasure.remains import Posting
from grosz.store.standing import state

_NOT_FED = "payments_are_fed is off, so no balance was checked. Look in your own books before you erase."
_ELSEWHERE = (
    "Copies in Kafka, printed files, mail, backups and KSeF are beyond this command: see the manual's retention page."
)


@click.command()
@click.argument("customers", metavar="[CUSTOMER]...", nargs=-1, type=sources.typed_id)
@click.option("--all", "everyone", is_flag=True, help="Every former customer who may be erased.")
@click.option("--by", metavar="NAME", help="Who decided. Without it and --reason, nothing is erased.")
@click.option("--reason", help="Why. It is kept for good, so it may not name the customer.")
@click.option("--write-off", is_flag=True, help="Let no balance stand in the way, and write it off in the journal.")
@click.option("--yes", is_flag=True, help="Do not ask.")
@click.option("--record", is_flag=True, help="Only list the erasures so far: who, when and why.")
@options.data
@tabular.options("customers", "going")
def erase(
    customers: tuple[str, ...],
    everyone: bool,
    by: str | None,
    reason: str | None,
    write_off: bool,
    yes: bool,
    record: bool,
    data: Path | None,
    form: str,
    only: str | None,
) -> None:
    """List former customers, and erase those whose data need not be kept.

    Alone, it lists each with the day from which they may be erased, or why not. With CUSTOMER ids or --all, it shows
    what would go. With --by and --reason too, it asks, and then erases them for good.
    The exit status is 1 if a customer that you named must be kept, and then nobody is erased.
    """
    is_meant, by, reason = by is not None or reason is not None, (by or "").strip(), (reason or "").strip()
    if bool(customers) + everyone + record > 1:
        raise click.UsageError("Give only one of CUSTOMER, --all and --record.")
    if is_meant and not (by and reason and (customers or everyone)):
        raise click.UsageError("To erase, give CUSTOMER or --all, and both --by and --reason.")
    if record:
        tabular.emit(reach.read(data, _record), form, "record")
        return
    survey = _Survey(sorted(set(customers)), bool(customers) or everyone, write_off, (by, reason))
    tabular.emit(reach.read(data, survey.take), form, only, cut_long_tables=True)
    if customers and len(survey.customers) > survey.going["customers"]:
        screen.tell("Nobody was erased.")
        click.get_current_context().exit(1)
    if is_meant and survey.batches:
        if not yes:
            click.confirm(
                f"Erase {screen.count(survey.going['customers'], 'customer')} for good?", abort=True, err=True
            )
        with reach.database_url(data) as url:
            asyncio.run(_erase_all(url, survey, by, reason))


async def _record(snapshot: reach.Snapshot) -> Printout:
    done = await remains.record(snapshot.db)
    rows = [(each.id, each.at.astimezone(dates.WARSAW).isoformat(" ", "seconds"), *each[2:]) for each in done]
    return Printout([Table("record", "Erasures", remains.Erasure._fields, rows)])


@dataclass(slots=True)
class _Survey:
    customers: list[str]
    """None are named where all former customers are looked at."""
    counts_what_goes: bool
    write_off: bool
    recorded: tuple[str, str]
    batches: list[list[str]] = field(default_factory=list)
    going: Counter[str] = field(default_factory=Counter)
    today: BillingDay | None = None

    async def take(self, snapshot: reach.Snapshot) -> Printout:
        db, self.today = snapshot
        if (await state.read(db)).is_live and self.today.date > dates.today():
            raise GroszError(f"The billing day, {self.today.date}, is ahead of the calendar, so nothing can be judged.")
        rows: list[Row] = []
        async for customers in self._batches(db, self.today):
            judged = await cases.judge(db, customers, self.today, write_off=self.write_off)
            rows += map(_row, judged)
            if self.counts_what_goes and (free := [case for case in judged if not case.obstacles]):
                if cases.mentions_of(free).found_in(*self.recorded, *" ".join(self.recorded).split()):
                    raise GroszError(
                        "--by and --reason are kept for good, and these name a customer who is to be erased."
                    )
                self.batches.append([case.customer for case in free])
                self.going.update((await removal.belongings_of(db, free)).counts())
        columns = ("customer", "contracts", "erasable_from", "state", "why")
        tables = [
            Table("customers", "Customers" if self.customers else "Former customers", columns, rows),
            Table("going", "To be erased", ("what", "count"), [each for each in self.going.items() if each[1]]),
        ]
        free_now = sum(row[3] == "erasable" for row in rows)
        notes = [f"As of {self.today.date}. {free_now:,} of {len(rows):,} may be erased."]
        notes += [_NOT_FED] * bool(free_now and not self.today.rules.settings.payments_are_fed)
        return Printout(tables, notes + [_ELSEWHERE] * bool(self.batches))

    async def _batches(self, db: Connection, today: BillingDay) -> AsyncIterator[list[str]]:
        if not self.customers:
            async for customers in cases.former_customers(db, today):
                yield customers
        elif unknown := set(self.customers) - (await cases.contracts_of(db, self.customers)).keys():
            raise GroszError(f"No contract names the customer {min(unknown)!r}. An erased one is not remembered.")
        for start in range(0, len(self.customers), cases.BATCH_CUSTOMERS):
            yield self.customers[start : start + cases.BATCH_CUSTOMERS]


def _row(case: Case) -> Row:
    said = [each.why for each in case.obstacles]
    said = said or [f"{balance} zł on {id} is written off." for id, balance in case.balances.items()]
    free_from = None if case.erasable_from == NEVER else case.erasable_from
    state = case.obstacles[0].code if case.obstacles else "erasable"
    return case.customer, ", ".join(case.books), free_from, state, " ".join(said) or None


async def _erase_all(url: str, survey: _Survey, by: str, reason: str) -> None:
    assert survey.today
    erased = 0
    async with connect(url) as db:
        try:
            for customers in survey.batches:
                async with db.transaction():
                    await _erase(db, customers, survey.today, survey.write_off, by, reason)
                erased += len(customers)
        except asyncpg.DeadlockDetectedError:
            raise GroszError("A worker needed the same rows. Run the command again for the rest.") from None
        finally:
            screen.tell(f"Erased {screen.count(erased, 'customer')}.")


async def _erase(
    db: Connection, customers: list[str], today: BillingDay, write_off: bool, by: str, reason: str
) -> None:
    await removal.lock(db, customers)
    await state.agreed(db, today.rules)
    judged = await cases.judge(db, customers, today, write_off=write_off)
    if why := next((each.why for case in judged for each in case.obstacles), None):
        raise GroszError(f"Something has changed since the list was made. {why}")
    if len(judged) < len(customers):
        raise GroszError("Some of these customers have just been erased by someone else. Run the command again.")
    theirs = await removal.belongings_of(db, judged)
    postings = await _postings(db, judged, sorted(theirs.entries), today.date)
    await removal.remove(db, theirs, postings, day=today.date, by=by, reason=reason)


async def _postings(db: Connection, judged: Sequence[Case], entries: Sequence[str], day: date) -> list[Posting]:
    """What the journal has from these accounts and entries. Documents' sums are kept apart."""
    journal = Journal(Period(ALWAYS, NEVER))
    balances = {id: balance for case in judged for id, balance in case.balances.items()}
    for id, own in {id: own for case in judged for id, own in case.books.items()}.items():
        journal.add_account(id, account_on(own, day), own.file.notices)
        journal.add_write_off(id, day, balances.get(id))
    for row in (await placements.rows_of(db, entries)).values():
        if row.day:
            journal.add_bank_entry(row.name, row.day, Placement((), row.waiting, row.not_a_customers, row.reversed))
    return list(map(Posting._make, journal.nameless()))
