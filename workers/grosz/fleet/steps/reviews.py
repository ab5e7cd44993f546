"""Reviews a batch of due contracts in one transaction: their answers and notices."""

import asyncio
from collections.abc import Sequence
from datetime import date

from grosz.billing.accounts.payment_holidays import Books
from grosz.billing.contracts.contract import Contract
from grosz.billing.day import BillingDay
from grosz.billing.holds import fault_in
from grosz.billing.notices.notifier import Owed
from grosz.billing.pricing.market import is_on_market_price
from grosz.billing.review import Review, needs_other_contracts, readable, review_contract
from grosz.dates import DAY, NEVER, Month
from grosz.fleet.monitoring import logs
from grosz.store.database import Connection
from grosz.store.incoming import supplies
from grosz.store.queues import marks, outbox
from grosz.store.standing import contracts
from grosz.store.standing.contracts import ContractStanding

_CONTRACTS_BETWEEN_BREATHS = 50


async def review(db: Connection, ids: Sequence[str], today: BillingDay) -> list[Owed]:
    standings, owed = [], []
    for count, (id, books) in enumerate((await contracts.load_books(db, ids)).items(), start=1):
        others = await _other_contracts(db, books, today) if needs_other_contracts(books.file) else []
        try:
            outcome = review_contract(books, others, today)
            standings.append(_standing(id, outcome, today.date))
            owed += [(id, notice) for notice in outcome.notices]
        except Exception as error:
            logs.warning("contract not reviewed", error)
            standings.append(_after_fault(id, error, today.date))
        if count % _CONTRACTS_BETWEEN_BREATHS == 0:
            await asyncio.sleep(0)
    await contracts.save(db, standings)
    await marks.finish(db, "contracts", ids)
    new = await contracts.record_notices(db, owed)
    issued = [notice for _, notice in owed if notice.event.id in new]
    await outbox.queue(db, [notice.event for notice in issued])
    return issued


def _after_fault(id: str, error: Exception, day: date) -> ContractStanding:
    return ContractStanding(id, day + DAY, fault=fault_in("Preparing its notices", error).reason)


async def set_aside(db: Connection, id: str, error: Exception, day: date) -> None:
    await contracts.save(db, [_after_fault(id, error, day)])
    await marks.finish(db, "contracts", [id])


async def _other_contracts(db: Connection, own: Books, today: BillingDay) -> list[Books]:
    contract, _ = readable(own.file, today)
    ids = await supplies.contracts_of_customer(db, contract.terms.customer.id) if contract else set()
    return list((await contracts.load_books(db, sorted(ids - {own.file.id}))).values())


def _standing(id: str, outcome: Review, day: date) -> ContractStanding:
    if outcome.contract is None:
        return ContractStanding(id, outcome.wake_on, outcome.waiting)
    months = outcome.told_month, outcome.last_reported("notice.delivered"), outcome.last_reported("notice.failed")
    told, delivered, failed = (month.first if month else None for month in months)
    offer, (notify_from, notify_to) = outcome.contract.terms.offer, _months_to_notify(outcome.contract, day)
    return ContractStanding(id, outcome.wake_on, 0, None, offer, notify_from, notify_to, told, delivered, failed)


def _months_to_notify(contract: Contract, day: date) -> tuple[date | None, date | None]:
    """The first and last month on Market Price from now on, which is what the deadline's metrics count."""
    if not contract.offer.formula or not contract.supply:
        return None, None
    start = Month.of(max(day, contract.terms.start))
    turns = [start, *(month for month, _ in contract.switches if month > start)]
    first = next((month for month in turns if is_on_market_price(contract, month)), None)
    if first is None:
        return None, None
    leaves = (month.first - DAY for month in turns if month > first and not is_on_market_price(contract, month))
    return first.first, min(next(leaves, NEVER), contract.last_day)
