"""Puts each contract's account on a batch's new documents."""

from collections.abc import Mapping, Sequence

from grosz.billing.accounts.payable import Payables, has_any_payment
from grosz.billing.contracts.history import ContractFile
from grosz.billing.day import BillingDay
from grosz.billing.invoicing.approvals import Proposal
from grosz.billing.review import readable
from grosz.store.database import Connection
from grosz.store.standing import books
from grosz.tariffs.rulebook import Settings


async def are_in_use(db: Connection, settings: Settings) -> bool:
    """Whether any document may show an account."""
    return settings.payments_are_fed or await books.any_payments(db)


async def kept_for(db: Connection, files: Mapping[str, ContractFile], today: BillingDay) -> set[str]:
    """Those of these contracts whose documents show an account."""
    if today.rules.settings.payments_are_fed:
        return set(files)
    if not files or not await books.any_payments(db):
        return set()
    relatives = await books.paying_relatives(db, files.keys())
    loaded = await books.load(db, {other for _, _, other in relatives})
    paying = {id for id, each in loaded.items() if has_any_payment([each], today.date)}
    return {id for id, customer, other in relatives if other in paying and customer == _customer(files[id], today)}


def _customer(file: ContractFile, today: BillingDay) -> str | None:
    contract, _ = readable(file, today)
    return contract.signing.customer.id if contract else None


async def completed(
    db: Connection, proposals: Sequence[Proposal], files: Mapping[str, ContractFile], kept: set[str], today: BillingDay
) -> list[Proposal]:
    """The caller has marked the kept contracts. Those rows' locks keep another biller from spending the same credit."""
    loaded = await books.load(db, kept) if kept else {}
    payables = Payables(today.rules.seller, today.date, loaded.get)
    return [
        proposal._replace(document=payables.completed(proposal.document, files[proposal.document.contract]))
        for proposal in proposals
    ]
