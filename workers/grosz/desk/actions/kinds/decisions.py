"""An approver's decisions: releasing a bill, approving a change, sending to KSeF again, and accepting a loss."""

from functools import partial

from grosz.desk.actions.fields import FormField
from grosz.desk.actions.kinds.targets import required
from grosz.desk.actions.plans import ActionForm, ActionPlan, Answers, Opening, note
from grosz.desk.refusals import NothingToDo
from grosz.desk.views.documents import registration_of
from grosz.desk.views.headings import headings
from grosz.desk.views.holds import likeliest
from grosz.desk.views.points import contracts_of_point
from grosz.desk.views.waiting import open_losses, waiting_changes
from grosz.desk.words.holds import ksef_remedy
from grosz.desk.words.voice import Bilingual, DeskVoice
from grosz.store.desk import drafts, lists
from grosz.store.incoming import losses


async def _require_undecided(opening: Opening, type: str, subject: str, **data: object) -> None:
    for event in await drafts.on_their_way(opening.now.db, [subject]):
        said = event.model_dump()
        if (event.type, event.subject) == (type, subject) and data.items() <= said["data"].items():
            raise NothingToDo(
                f"{event.entered_by} has just done this. The workers act on it next.",
                f"Ta decyzja właśnie zapadła ({event.entered_by}) i czeka na przetworzenie.",
            )


async def release(opening: Opening) -> ActionForm:
    now, _, say = opening
    point = required(opening, "point")
    held = (await lists.held_among(now.db, [point])).get(point)
    if held is None or held.stopped_to is None or held.stopped_gross is None:
        raise NothingToDo(
            f"No document of point {point} waits for a release.", f"Punkt {point} nie ma dokumentu do zwolnienia."
        )
    await _require_undecided(opening, "hold.released", point)

    async def plan(answers: Answers) -> ActionPlan:
        bound = {"code": held.hold.code, "period_to": held.stopped_to, "gross": held.stopped_gross}
        return ActionPlan(
            [answers.event("hold.released", point, bound | answers.signed)], [Bilingual.of(held.hold.reason)]
        )

    lead = say(
        "The release is for this period and amount alone. The document records who gave it, and why.",
        "Zwolnienie dotyczy tylko tego okresu i tej kwoty. W dokumencie zostaje zapis, kto je wydał i dlaczego.",
    )
    facts = [(say.label("period_to"), say.day(held.stopped_to)), (say.label("gross"), say.exact(held.stopped_gross))]
    facts.append((say("Why it is held", "Powód blokady"), say.stored(held.hold.reason)))
    return ActionForm(lead, [], plan, likeliest(await contracts_of_point(now, point)), point, facts)


async def approve(opening: Opening) -> ActionForm:
    now, _, say = opening
    name = required(opening, "change")
    change = next((each for each in await waiting_changes(now) if each.change == name), None)
    if change is None:
        raise NothingToDo(f"No change {name} waits for approval.", f"Zmiana {name} nie czeka na zatwierdzenie.")
    if not change.is_counted:
        raise NothingToDo(
            "Its corrections are still being counted. Try again in a moment.",
            "Trwa jeszcze liczenie korekt. Spróbuj ponownie za chwilę.",
        )
    await _require_undecided(opening, "change.approved", name)

    def in_all(say: DeskVoice) -> str:
        corrections = say.many(change.corrections, "correction|corrections", "korekta|korekty|korekt")
        return f"{say('In all', 'Łącznie')}: {corrections}, {say.zl(change.gross)} {say('gross', 'brutto')}."

    async def plan(answers: Answers) -> ActionPlan:
        return ActionPlan(
            [answers.event("change.approved", name, answers.signed)], [change.what, Bilingual.told(in_all)]
        )

    facts = [(say("Change", "Zmiana"), say.pick(change.what)), (say("Points", "Punkty"), say.figure(change.points))]
    return ActionForm(in_all(say), [], plan, facts=facts)


async def send_to_ksef_again(opening: Opening) -> ActionForm:
    now, _, say = opening
    number = required(opening, "document")
    row = await registration_of(now, number)
    if row is None or row.state != "refused":
        raise NothingToDo(f"KSeF has not refused {number}.", f"KSeF nie odrzucił dokumentu {number}.")
    await _require_undecided(opening, "ksef.requested", row.contract, number=number)

    async def plan(answers: Answers) -> ActionPlan:
        data = {"number": number, "point": row.point, "attempt": row.attempt + 1, **answers.values, **answers.signed}
        told = note(f"{number} goes to KSeF again.", f"Dokument {number} zostanie ponownie wysłany do KSeF.")
        return ActionPlan([answers.event("ksef.requested", row.contract, data)], [told])

    hint = say(
        "After an upgrade that mends the XML. A copy that was handed over offline will no longer match it.",
        "Po aktualizacji, która poprawia XML. Kopia wydana w trybie offline przestanie do niego pasować.",
    )
    field = FormField("render_again", say("Make its XML anew", "Utwórz XML od nowa"), "tick", hint=hint)
    facts = [(say.label("number"), number), (say("KSeF said", "Odpowiedź KSeF"), f"{row.code}: {row.reason}")]
    lead = say(*ksef_remedy(row.code))
    return ActionForm(lead, [field], plan, (await headings(now, [row.contract]))[0], facts=facts)


async def accept_loss(opening: Opening) -> ActionForm:
    now, _, say = opening
    number = required(opening, "loss")
    loss = next((each for each in await open_losses(now) if str(each.number) == number), None)
    if loss is None:
        raise NothingToDo(f"Loss {number} is not open.", f"Utrata nr {number} nie czeka na decyzję.")

    async def plan(answers: Answers) -> ActionPlan:
        goes_on = note(
            "Once every such loss is accepted, billing goes on without those messages. What they said is not known, "
            "so their effect cannot be shown.",
            "Po przyjęciu wszystkich takich strat rozliczenia ruszą bez tych wiadomości. Ich treść nie jest znana, "
            "więc nie da się pokazać skutków.",
        )
        accept = partial(losses.accept, ids=[loss.number], by=answers.who.name, reason=answers.why)
        return ActionPlan(notes=[loss.what, goes_on] if loss.stops_billing else [], also=accept)

    facts = [(say("Where", "Gdzie"), say.stored(loss.place)), (say("Found", "Wykryto"), say.moment(loss.found_at))]
    return ActionForm(say.pick(loss.what), [], plan, facts=facts)
