"""Reviews a batch of due contracts in one transaction: their answers and notices."""

import asyncio
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from pydantic_core import to_json

from grosz.billing.accounts.books import Books
from grosz.billing.commodities.needs import needs_of
from grosz.billing.day import BillingDay
from grosz.billing.holds import fault_in
from grosz.billing.notices.lateness import lateness_report
from grosz.billing.notices.notifier import Owed
from grosz.billing.review import Review, days_to_notify, needs_other_contracts, readable, review_contract
from grosz.dates import DAY
from grosz.fleet.monitoring import logs
from grosz.store.database import Connection
from grosz.store.incoming import supplies
from grosz.store.queues import marks, outbox
from grosz.store.standing import books, contracts
from grosz.store.standing.contracts import ContractStanding
from grosz.tariffs.endings import Need

_CONTRACTS_BETWEEN_BREATHS = 50


async def review(db: Connection, ids: Sequence[str], today: BillingDay, *, is_live: bool = False) -> list[Owed]:
    """`is_live` says that the day is the calendar's, so a notice that is issued after its deadline really is late."""
    standings, owed = [], []
    for count, (id, own) in enumerate((await books.load(db, ids)).items(), start=1):
        others = await _other_contracts(db, own, today) if needs_other_contracts(own.file) else []
        try:
            outcome = review_contract(own, others, today)
            standings.append(_standing(id, outcome, today))
            owed += [(id, notice) for notice in outcome.notices]
        except Exception as error:
            logs.warning("contract not reviewed", error)
            standings.append(_after_fault(id, error, today.date))
        if count % _CONTRACTS_BETWEEN_BREATHS == 0:
            await asyncio.sleep(0)
    await contracts.save(db, standings)
    await marks.finish(db, "contracts", ids)
    issued = await contracts.issue_notices(db, owed)
    if is_live:
        await outbox.queue(db, list(filter(None, (lateness_report(notice, today.rules) for notice in issued))))
    return issued


def _after_fault(id: str, error: Exception, day: date) -> ContractStanding:
    return ContractStanding(id, day + DAY, fault=fault_in("Preparing its notices", error).reason)


async def set_aside(db: Connection, id: str, error: Exception, day: date) -> None:
    await contracts.save(db, [_after_fault(id, error, day)])
    await marks.finish(db, "contracts", [id])


async def _other_contracts(db: Connection, own: Books, today: BillingDay) -> list[Books]:
    contract, _ = readable(own.file, today)
    ids = await supplies.contracts_of_customer(db, contract.signing.customer.id) if contract else set()
    return list((await books.load(db, sorted(ids - {own.file.id}))).values())


def _standing(id: str, outcome: Review, today: BillingDay) -> ContractStanding:
    if outcome.contract is None:
        return ContractStanding(id, outcome.wake_on, outcome.waiting)
    months = outcome.told_month, outcome.last_reported("notice.delivered"), outcome.last_reported("notice.failed")
    told, delivered, failed = (month.first if month else None for month in months)
    notified = days_to_notify(outcome.contract, today.pricing, today.date)
    offer, (notify_from, notify_to) = notified or (outcome.contract.on(today.date).offer_id, (None, None))
    needs = _as_json(tuple(needs_of(outcome.contract, today.commodities[outcome.contract.commodity], today.date)))
    account = outcome.account
    owed = (account.balance, account.overdue_total(today.date)) if account else (None, None)
    notices = offer, notify_from, notify_to, told, delivered, failed
    return ContractStanding(id, outcome.wake_on, 0, None, *notices, needs, *owed)


@lru_cache(4096)
def _as_json(needs: tuple[Need, ...]) -> str:
    """Most contracts' are equal."""
    return to_json(needs).decode()
