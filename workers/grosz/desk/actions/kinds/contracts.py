"""Terminating a contract, crediting or charging its customer, and voiding an event."""

from decimal import Decimal

from grosz.desk.actions.fields import FormErrors, FormField
from grosz.desk.actions.kinds import cautions
from grosz.desk.actions.kinds.targets import contract_of, point_of, required
from grosz.desk.actions.plans import ActionForm, ActionPlan, Answers, Opening, role_for
from grosz.desk.context import Present
from grosz.desk.refusals import NoSuchThing, NothingToDo
from grosz.desk.views.headings import headings
from grosz.desk.views.holds import likeliest
from grosz.desk.views.points import contracts_of_point
from grosz.desk.views.timeline import can_be_voided, data_of
from grosz.desk.words.details import details
from grosz.desk.words.voice import Bilingual
from grosz.events import topics
from grosz.events.envelope import Event
from grosz.money import to_grosz
from grosz.store.desk import drafts, lists


async def terminate(opening: Opening) -> ActionForm:
    say = opening.say
    contract, heading = await contract_of(opening)

    async def plan(answers: Answers) -> ActionPlan:
        far = cautions.of_far_day(answers.values.get("last_day"), opening.now.today.date)
        return ActionPlan([answers.event("contract.terminated", contract.id, answers.values)], cautions=list(far))

    grounds = {
        "notice": say("The customer gave notice", "Klient wypowiedział umowę"),
        "price_change": say("The customer leaves over a price change", "Klient odchodzi z powodu zmiany ceny"),
        "moved": say("The customer moved out", "Klient się wyprowadził"),
        "withdrawal": say("The customer withdraws within 14 days", "Klient odstępuje od umowy w ciągu 14 dni"),
        "seller": say("The seller ends it", "Sprzedawca rozwiązuje umowę"),
    }
    hint = say(
        "Needed after a move, and where the seller ends it. Otherwise the terms give the day.",
        "Wymagany przy wyprowadzce i gdy rozwiązuje sprzedawca. W innych przypadkach wynika z umowy.",
    )
    replaces = say("This mends the earlier termination", "To poprawka wcześniejszego rozwiązania")
    fields = [
        FormField("reason", say("On what ground", "Podstawa"), "radio", True, choices=grounds),
        FormField("last_day", say.label("last_day"), "day", hint=hint),
        *([FormField("replaces", replaces, "tick")] if contract.termination else []),
    ]
    ends = [(say.label("last_day"), say.day(heading.last_day))] if heading.last_day else []
    lead = say("Supply ends at all of the contract's points.", "Sprzedaż kończy się we wszystkich punktach umowy.")
    return ActionForm(lead, fields, plan, heading, facts=ends)


async def credit(opening: Opening) -> ActionForm:
    now, _, say = opening
    contract, heading = await contract_of(opening)
    point = point_of(opening, contract)

    async def plan(answers: Answers) -> ActionPlan:
        values = answers.values
        if not values["net"]:
            raise FormErrors({"net": say("Enter an amount above zero.", "Wpisz kwotę większą od zera.")})
        net = values["net"] if values["kind"] == "fee" else -values["net"]
        event = answers.event("charge.added", contract.id, {**values, "point": point, "net": net})
        gross = to_grosz(net * (100 + now.today.taxes.vat(contract.commodity, now.today.date)) / 100)
        told = Bilingual.told(
            lambda say: say(
                f"At today's VAT it comes to {say.zl(gross)}. Unless a document below has it, a later invoice will.",
                f"Z dzisiejszym VAT to {say.zl(gross)}. Jeśli nie ma tu dokumentu, kwota trafi na kolejną fakturę.",
            )
        )
        doubts = [*cautions.of_far_day(values["date"], now.today.date), *await _over_any_invoice(now, point, gross)]
        return ActionPlan([event], [told], doubts)

    kinds = {
        "goodwill": say("A goodwill credit", "Rabat uznaniowy"),
        "bonifikata": say("A bonifikata: a credit that the law or the terms owe", "Bonifikata należna klientowi"),
        "fee": say("A fee, which the customer pays", "Opłata, którą płaci klient"),
    }
    printed = say("The customer reads this on the invoice.", "Klient zobaczy ten opis na fakturze.")
    fields = [
        FormField("kind", say.label("kind"), "radio", True, choices=kinds),
        FormField("net", say("Net amount, zł", "Kwota netto, zł"), "money", True),
        FormField("date", say.label("date"), "day", True, say.day(now.moment.date())),
        FormField("description", say.label("description"), "text", True, hint=printed),
    ]
    lead = say("It becomes a line on the point's invoice.", "Kwota będzie osobną pozycją na fakturze tego punktu.")
    return ActionForm(lead, fields, plan, heading, point)


async def _over_any_invoice(now: Present, point: str, gross: Decimal) -> list[Bilingual]:
    invoiced = [head.gross for head in await lists.documents_of_points(now.db, [point]) if head.corrects is None]
    if not invoiced or abs(gross) <= (most := max(invoiced)):
        return []
    return [
        Bilingual.told(
            lambda say: say(
                f"It is more than the point's largest invoice, {say.zl(most)}. Check that it is not in grosze.",
                f"To więcej niż najwyższa faktura tego punktu, {say.zl(most)}. Sprawdź, czy kwota nie jest w groszach.",
            )
        )
    ]


async def void(opening: Opening) -> ActionForm:
    now, _, say = opening
    event = await _voidable(opening)
    is_of_point = event.topic == topics.READINGS

    async def plan(answers: Answers) -> ActionPlan:
        data = {"source": event.source, "id": event.id, **answers.signed}
        return ActionPlan([answers.event("event.voided", event.subject, data, topic=event.topic)])

    found = await (contracts_of_point(now, event.subject) if is_of_point else headings(now, [event.subject]))
    facts = [(say.happening(event.type), say.moment(event.time)), *details(data_of(event), say)]
    lead = say(
        "All will be as if this event had never come. A void cannot be undone at the desk.",
        "Wszystko będzie tak, jakby tego zdarzenia nigdy nie było. Unieważnienia nie da się cofnąć w panelu.",
    )
    heading = likeliest([each for each in found if each.customer or event.topic == topics.CONTRACTS])
    return ActionForm(lead, [], plan, heading, event.subject if is_of_point else None, facts, role_for(event))


async def _voidable(opening: Opening) -> Event:
    db, name = opening.now.db, tuple(required(opening, part) for part in ("subject", "source", "id"))
    events = [*await lists.events_about(db, name[0]), *await drafts.on_their_way(db, [name[0]])]
    event = next((each for each in events if (each.subject, each.source, each.id) == name), None)
    if event is None or not can_be_voided(event):
        raise NoSuchThing("There is no such event that can be voided.", "Nie ma takiego zdarzenia do unieważnienia.")
    if any(each.voids == name for each in events):
        raise NothingToDo("That event is already void.", "To zdarzenie jest już unieważnione.")
    return event
