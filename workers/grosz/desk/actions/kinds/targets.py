"""The contract and the point that an action is about. Where either could be one of several, a person chooses."""

from typing import NamedTuple

from grosz.billing.contracts.contract import Contract
from grosz.desk.actions.plans import MustChoose, Opening
from grosz.desk.refusals import NoSuchThing, NothingToDo
from grosz.desk.views.contracts import books_of
from grosz.desk.views.headings import ContractHeading, read_contract
from grosz.desk.views.points import contracts_of_point, point_as_of


class Target(NamedTuple):
    contract: Contract
    heading: ContractHeading


def required(opening: Opening, name: str) -> str:
    if value := opening.about.get(name):
        return value
    raise NoSuchThing(
        "The address does not say what this action is about. Start from a contract, or from Today.",
        "Adres nie wskazuje, czego dotyczy ta czynność. Zacznij od umowy albo od strony Dzisiaj.",
    )


async def contract_of(opening: Opening) -> Target:
    now, about, say = opening
    id = about.get("contract")
    if not id:
        found = await contracts_of_point(now, required(opening, "point"))
        if len(found) > 1:
            options = {
                each.id: f"{each.customer.name if each.customer else ''} ({say.term(each.state)})" for each in found
            }
            raise MustChoose(say("Under which contract?", "W ramach której umowy?"), "contract", options)
        id = found[0].id if found else None
    contract, heading = read_contract((await books_of(now, id)).file, now.today) if id else (None, None)
    if contract is None or heading is None:
        raise NothingToDo(
            "This needs a signed contract. Upload it first.", "To wymaga zawartej umowy. Najpierw ją wgraj."
        )
    return Target(contract, heading)


def point_of(opening: Opening, contract: Contract) -> str:
    now, about, say = opening
    ids = contract.point_ids
    if (id := about.get("point")) and id not in ids:
        raise NoSuchThing(f"Point {id} is not on contract {contract.id}.", f"Umowa {contract.id} nie ma punktu {id}.")
    if not id and len(ids) > 1:
        options = {each: point_as_of(contract, each, now.today.date).address or "" for each in ids}
        raise MustChoose(say("For which point?", "Dla którego punktu?"), "point", options)
    return id or ids[0]
