"""Events that come from outside the desk: an uploaded file, and a rejected message once it is mended."""

import asyncio
import json
import time
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

from grosz.billing.messages import conflict, read_fact
from grosz.dates import DAY
from grosz.desk.access.visitors import StaffRole
from grosz.desk.actions.fields import FormErrors, FormField
from grosz.desk.actions.kinds.targets import required
from grosz.desk.actions.plans import ActionForm, ActionPlan, Answers, Opening, PlannedEvent, note
from grosz.desk.refusals import NothingToDo
from grosz.desk.views.paging import position
from grosz.desk.views.points import events_of_points, standing_readings
from grosz.desk.words.voice import Bilingual
from grosz.events.envelope import FILE_SOURCE, Event
from grosz.events.parse import Rejected
from grosz.events.readings import MeterRead
from grosz.imports import Message, read_inputs
from grosz.reports import mending
from grosz.store.desk import lists
from grosz.store.incoming import rejections
from grosz.store.incoming.rows import FactRow

MOST_EVENTS = 20_000
FILE = "file"
_LONGEST_NAME_BYTES, _LONGEST_SHOWN, _SUBJECTS_NAMED = 200, 100_000, 5


def safe_name(given: str) -> str:
    """Readers take a file's point and kind from its name, so as much of it is kept as can be."""
    name = "".join(each for each in PureWindowsPath(given).name if each.isprintable() and each != "/")
    return name.encode()[-_LONGEST_NAME_BYTES:].decode(errors="ignore").lstrip(". ") or "upload"


async def upload(opening: Opening) -> ActionForm:
    say = opening.say

    async def plan(answers: Answers) -> ActionPlan:
        messages, remarks = await asyncio.to_thread(_read_file, answers)
        if len(messages) > MOST_EVENTS:
            most = say.figure(MOST_EVENTS)
            too_many = (
                f"It has over {most} events. Split it, or use grosz send.",
                f"Plik ma ponad {most} zdarzeń. Podziel go.",
            )
            raise FormErrors({FILE: say(*too_many)})
        found = await _judged(messages, answers)
        if not found.events:
            why = [say.pick(each) for each in (*found.problems, *remarks)][:3]
            raise FormErrors(
                {FILE: " ".join([say("Nothing in it can be sent.", "Nie ma w nim nic do wysłania."), *why])}
            )
        return found._replace(notes=[_concerning(found.events), *found.notes, *remarks])

    hint = say("Only for a meter file that names no point.", "Tylko dla pliku z licznika, w którym brak numeru punktu.")
    kinds = say(
        "CSV, xlsx, XML, MT940 or JSON Lines. A table of readings has the columns point, date, meter and total.",
        "CSV, xlsx, XML, MT940 lub JSON Lines. Tabela odczytów ma kolumny PPE, Data, Licznik i Odczyt.",
    )
    fields = [
        FormField(FILE, say("File", "Plik"), "file", True, hint=kinds),
        FormField("point", say.label("point"), initial=opening.about.get("point", ""), hint=hint),
    ]
    lead = say(
        "Readings, operators' exports, contracts, quotes or bank statements: any file that Grosz reads.",
        "Odczyty, eksporty od operatorów, umowy, notowania lub wyciągi bankowe: każdy plik, który czyta Grosz.",
    )
    return ActionForm(lead, fields, plan)


def _concerning(events: Sequence[PlannedEvent]) -> Bilingual:
    """A file may cause no document yet, and then only this shows whether it is the right one."""
    subjects = list(dict.fromkeys(each.event.subject for each in events))
    named, more = ", ".join(subjects[:_SUBJECTS_NAMED]), len(subjects[_SUBJECTS_NAMED:])
    english, polish = (f" and {more} more", f" oraz inne: {more}") if more else ("", "")
    return note(f"It is about {named}{english}.", f"Plik dotyczy: {named}{polish}.")


def _read_file(answers: Answers) -> tuple[list[Message], list[Bilingual]]:
    remarks: list[str] = []
    with TemporaryDirectory(prefix="grosz-upload-") as folder:
        path = Path(folder) / (answers.draft.file_name or "upload")
        path.write_bytes(answers.draft.file or b"")
        found = read_inputs([path], point=answers.values.get("point"), remark=remarks.append)
        return list(islice(found, MOST_EVENTS + 1)), list(map(Bilingual.of, remarks))


async def _judged(messages: Sequence[Message], answers: Answers) -> ActionPlan:
    """As intake would judge them, against the rulebook and against the facts that have their names."""
    now = answers.opening.now
    good, problems = await asyncio.to_thread(_admitted, messages, answers)
    rows = [FactRow.of(planned.event) for _, planned in good]
    stored = await lists.facts_named(now.db, [(row.source, row.id) for row in rows])
    events, seen = [], dict(stored)
    for (origin, planned), row in zip(good, rows, strict=True):
        if row.says_the_same_as(seen.setdefault((row.source, row.id), row)):
            events.append(planned)
        else:
            problems.append(_problem(origin, conflict(planned.event).reason))
    known = sum((each.event.source, each.event.id) in stored for each in events)
    ahead = sum(each.event.day > now.moment.date() + DAY for each in events)
    # What a void takes back is not looked up here, and it may be an approver's.
    role = StaffRole.approver if any(each.event.voids for each in events) else StaffRole.clerk
    return ActionPlan(events, list(_remarks(known, ahead)), await _outranked(events, answers), problems, role=role)


async def _outranked(events: Sequence[PlannedEvent], answers: Answers) -> list[Bilingual]:
    """A file's row bears the time of its own day, so a reading that came by another way usually stands."""
    own = {each.event.key: each.event for each in events if type(each.event) is MeterRead}
    stored = await events_of_points(answers.opening.now, sorted({event.subject for event in own.values()}))
    by_point: dict[str, list[Event]] = {}
    for event in ({each.key: each for each in stored} | own).values():
        by_point.setdefault(event.subject, []).append(event)
    beaten = len(own.keys() - {read.key for said in by_point.values() for read in standing_readings(said)})
    told = note(
        f"Readings that change nothing, as a later word on the same day stands: {beaten}. Enter those by hand.",
        f"Odczyty bez skutku, bo dla tego dnia obowiązuje późniejszy wpis: {beaten}. Wpisz je ręcznie.",
    )
    return [told] if beaten else []


def _remarks(known: int, ahead: int) -> Iterable[Bilingual]:
    if known:
        yield note(
            f"Already stored, and not counted twice: {known}.",
            f"Zapisane już wcześniej, nie liczą się drugi raz: {known}.",
        )
    if ahead:
        yield note(
            f"Dated after tomorrow, so their effect is not shown: {ahead}. They count from their own day.",
            f"Z datą późniejszą niż jutro, więc ich skutków tu nie widać: {ahead}. Liczą się od swojego dnia.",
        )


def _admitted(messages: Iterable[Message], answers: Answers) -> tuple[list[tuple[str, PlannedEvent]], list[Bilingual]]:
    good, problems, sent = [], [], time.time_ns() // 1000
    for value, origin, _, problem in messages:
        try:
            if problem:
                raise Rejected(problem)
            good.append((origin, _signed(value, answers, sent)))
        except Rejected as rejected:
            problems.append(_problem(origin, rejected.reason))
    return good, problems


def _signed(value: bytes, answers: Answers, sent: int) -> PlannedEvent:
    """The extensions are added to the text, which keeps its numbers' digits. Coming last, they outrank any in it."""
    rules = answers.opening.now.today.rules
    is_row = read_fact(value, (), rules).source == FILE_SOURCE
    extensions = json.dumps(answers.extensions | ({"groszsent": sent} if is_row else {}))
    body = value.rstrip()[:-1] + f", {extensions[1:]}".encode()
    return PlannedEvent.of(read_fact(body, (), rules), body)


def _problem(origin: str, reason: str) -> Bilingual:
    place, told = "" if reason.startswith(origin) else f"{origin}: ", Bilingual.of(reason)
    return note(place + told.en, place + told.pl)


async def _open_rejection(opening: Opening) -> tuple[rejections.Rejection, list[tuple[str, str]]]:
    now, _, say = opening
    number = position(required(opening, "rejection"))
    found = await rejections.still_open(now.db, after=number - 1, limit=1)
    if not found or found[0].position != number:
        raise NothingToDo(f"Rejection {number} is not open.", f"Odrzucenie nr {number} jest już zamknięte.")
    _, at, message = found[0]
    facts = [(say("From", "Skąd"), mending.where(message)), (say("Rejected", "Odrzucono"), say.moment(at))]
    return found[0], [*facts, (say("Why", "Dlaczego"), say.stored(message.reason))]


async def mend(opening: Opening) -> ActionForm:
    say = opening.say
    rejection, facts = await _open_rejection(opening)

    async def plan(answers: Answers) -> ActionPlan:
        text = " ".join(answers.values["message"].split("\n"))
        found = await _judged([Message(text.encode(), "", 0)], answers)
        if found.problems:
            raise FormErrors({"message": say.pick(found.problems[0])})
        return found._replace(also=partial(rejections.close, positions=[rejection.position]))

    text = mending.as_one_event(rejection.message)[:_LONGEST_SHOWN]
    lead = say("Mend the message, and it is sent again.", "Popraw wiadomość, a zostanie wysłana ponownie.")
    if not text.lstrip().startswith("{"):
        lead = say(
            "This is a row of a file, and no event. Mend the file, upload it, and dismiss this.",
            "To wiersz pliku, a nie zdarzenie. Popraw plik, wgraj go, a to odrzucenie zamknij.",
        )
    return ActionForm(lead, [FormField("message", say("Message", "Wiadomość"), "code", True, text)], plan, facts=facts)


async def dismiss(opening: Opening) -> ActionForm:
    rejection, facts = await _open_rejection(opening)

    async def plan(_: Answers) -> ActionPlan:
        return ActionPlan(also=partial(rejections.close, positions=[rejection.position]))

    lead = opening.say(
        "It leaves the list, and is not sent again.", "Wiadomość zniknie z listy i nie zostanie wysłana."
    )
    return ActionForm(lead, [], plan, facts=facts)
