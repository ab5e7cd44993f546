"""A contract in one line."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from pydantic import BaseModel, Field

from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.history import ContractFile
from grosz.billing.day import BillingDay
from grosz.billing.holds import Held
from grosz.dates import NEVER
from grosz.desk.context import Present
from grosz.events.output import Buyer
from grosz.store.incoming import facts

ContractState = Literal["signed", "in_supply", "ended", "refused", "void", "unsigned", "unreadable"]


class ContractHeading(BaseModel):
    """As of the billing day. Only `id` and `state` are known of a contract that is not signed."""

    id: str
    state: ContractState = Field(description="`unreadable`: the rulebook no longer has its offer.")
    customer: Buyer | None = None
    offer: str | None = None
    offer_name: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    first_point: str | None = None
    point_count: int = 0


def read_contract(file: ContractFile, today: BillingDay) -> tuple[Contract | None, ContractHeading]:
    try:
        contract = file.read(today)[0]
    except Held:
        return None, ContractHeading(id=file.id, state="unreadable")
    return contract, _heading(contract, today.date) if contract else ContractHeading(id=file.id, state="unsigned")


def _heading(contract: Contract, day: date) -> ContractHeading:
    terms = contract.on(day)
    return ContractHeading(
        id=contract.id,
        state=_state(contract, day),
        customer=Buyer.model_validate(terms.customer, from_attributes=True),
        offer=terms.offer_id,
        offer_name=terms.offer.name,
        first_day=contract.start,
        last_day=None if contract.last_day == NEVER else contract.last_day,
        first_point=next(iter(terms.points)),
        point_count=len(terms.points),
    )


def _state(contract: Contract, day: date) -> ContractState:
    if contract.is_void or contract.refusal:
        return "void" if contract.is_void else "refused"
    return "ended" if contract.last_day < day else "signed" if day < contract.start else "in_supply"


async def headings(now: Present, ids: Sequence[str]) -> list[ContractHeading]:
    files = {id: ContractFile(id) for id in ids}
    for contract, event in await facts.of_contracts(now.db, ids, but=("payment.received", "notice.delivered")):
        files[contract].events.append(event)
    return [read_contract(file, now.today)[1] for file in files.values()]
