"""Entering a reading, withdrawing one, and entering a heat value."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from grosz.billing.contracts.contract import Contract
from grosz.desk.actions.fields import FormErrors, FormField, nested
from grosz.desk.actions.kinds.targets import contract_of, point_of, required
from grosz.desk.actions.plans import ActionForm, ActionPlan, Answers, Opening, note
from grosz.desk.refusals import NothingToDo
from grosz.desk.views.holds import likeliest
from grosz.desk.views.points import contracts_of_point, events_of_points, point_as_of, standing_readings
from grosz.desk.words.details import reading_in_words
from grosz.desk.words.voice import Bilingual
from grosz.events.contracts import GasPoint, PowerPoint
from grosz.events.output import stable_id
from grosz.events.readings import MeterRead
from grosz.store.desk import drafts, lists
from grosz.tariffs.rulebook import Rulebook

_READINGS_OFFERED, _READINGS_RECALLED = 24, 3


async def _readings(opening: Opening, point: str) -> list[MeterRead]:
    coming = [event for event in await drafts.on_their_way(opening.now.db, [point]) if event.subject == point]
    return standing_readings([*await events_of_points(opening.now, [point]), *coming])


async def enter(opening: Opening) -> ActionForm:
    say = opening.say
    contract, heading = await contract_of(opening)
    point = point_of(opening, contract)
    known = await _readings(opening, point)

    async def plan(answers: Answers) -> ActionPlan:
        data = nested(answers.values)
        if "registers" not in data:
            first = next(field.name for field in answers.fields if field.name.startswith("registers."))
            raise FormErrors({first: say("Enter what the meter shows.", "Wpisz wskazanie licznika.")})
        notes = list(_replacing(known, data["date"], data["meter"], data["by"]))
        return ActionPlan([answers.event("meter.read", point, data)], notes)

    fields = _reading_fields(contract, point, known, opening)
    recalled = [(say.day(read.data.date), reading_in_words(read.data, say)) for read in known[:_READINGS_RECALLED]]
    lead = say("A reading is the meter at the end of its day.", "Odczyt to stan licznika na koniec dnia.")
    return ActionForm(lead, list(fields), plan, heading, point, recalled)


def _replacing(known: Sequence[MeterRead], day: date, meter: str, by: str) -> Iterator[Bilingual]:
    same = (read.data for read in known if (read.data.date, read.data.meter, read.data.by) == (day, meter, by))
    if old := next(same, None):
        yield Bilingual.told(lambda say: f"{say('It replaces', 'Zastępuje odczyt')} {reading_in_words(old, say)}.")
    if known and all(read.data.meter != meter for read in known):
        yield note(
            f"No earlier reading is of the meter {meter}.", f"Żaden wcześniejszy odczyt nie dotyczy licznika {meter}."
        )


def _zones(contract: Contract, point: str, rules: Rulebook) -> list[str]:
    """Of each group that it has had, since an old reading may be mended."""
    groups = contract.stretches(lambda terms: getattr(terms.points.get(point), "group", None))
    return list({zone: None for _, group in reversed(groups) for zone in rules.groups.get(group, ())}) or ["total"]


def _reading_fields(contract: Contract, id: str, known: Sequence[MeterRead], opening: Opening) -> Iterator[FormField]:
    now, _, say = opening
    point, zones = point_as_of(contract, id, now.today.date), _zones(contract, id, now.today.rules)
    unit = "kWh" if isinstance(point, PowerPoint) else "m³"
    yield FormField("date", say("Date of the reading", "Data odczytu"), "day", True)
    for zone in zones:
        name = say("The meter shows", "Wskazanie") + ("" if zones == ["total"] else f": {say.term(zone)}")
        yield FormField(f"registers.{zone}", f"{name}, {unit}", "number", len(zones) == 1)
    readers = {reader: say.term(reader).capitalize() for reader in ("customer", "operator", "seller")}
    yield FormField("by", say("Who read it", "Kto odczytał"), "radio", True, choices=readers)
    yield FormField(
        "meter", say("Meter's number", "Numer licznika"), "text", True, known[0].data.meter if known else ""
    )
    more = say("More", "Więcej")
    yield FormField(
        "bill_now", say("Bill up to this reading at once", "Rozlicz od razu do tego odczytu"), "tick", section=more
    )
    same = say("If empty, as at the last reading.", "Jeśli puste, jak przy ostatnim odczycie.")
    yield FormField("multiplier", say.label("multiplier"), "number", hint=same, section=more)
    rolled = say("Needed where it has rolled over to zero.", "Potrzebna, gdy licznik przewinął się przez zero.")
    yield FormField("digits", say.label("digits"), "whole", hint=rolled, section=more)


async def withdraw(opening: Opening) -> ActionForm:
    now, about, say = opening
    point = about.get("point") or point_of(opening, (await contract_of(opening)).contract)
    known = {stable_id(read.key): read.data for read in (await _readings(opening, point))[:_READINGS_OFFERED]}
    if not known:
        raise NothingToDo(f"Point {point} has no reading to withdraw.", f"Punkt {point} nie ma odczytu do wycofania.")

    async def plan(answers: Answers) -> ActionPlan:
        read = known[answers.values["reading"]]
        event = answers.event("meter.read_withdrawn", point, {"date": read.date, "meter": read.meter, "by": read.by})
        return ActionPlan(
            [event], [Bilingual.told(lambda say: f"{say('It showed', 'Wskazanie:')} {reading_in_words(read, say)}.")]
        )

    choices = {key: f"{say.day(read.date)}: {reading_in_words(read, say)}" for key, read in known.items()}
    lead = say(
        "The reading stops counting, and stays on record.", "Odczyt przestaje się liczyć, ale zostaje w historii."
    )
    field = FormField("reading", say("Which reading", "Który odczyt"), "radio", True, choices=choices)
    return ActionForm(lead, [field], plan, likeliest(await contracts_of_point(now, point)), point)


async def heat_value(opening: Opening) -> ActionForm:
    now, _, say = opening
    contract, id = (await contract_of(opening)).contract, required(opening, "point")
    point = point_as_of(contract, point_of(opening, contract), now.today.date)
    if not isinstance(point, GasPoint):
        raise NothingToDo(f"Point {id} takes no gas.", f"Punkt {id} nie odbiera gazu.")
    held = (await lists.held_among(now.db, [id])).get(id)
    missing = (
        re.search(r"for (\d{4}-\d\d)\b", held.hold.reason) if held and held.hold.code == "heat_value_missing" else None
    )

    async def plan(answers: Answers) -> ActionPlan:
        return ActionPlan([answers.event("gas.heat_value", point.area, answers.values)])

    fields = [
        FormField("month", say.label("month"), "month", True, missing[1] if missing else ""),
        FormField("kwh_per_m3", say.label("kwh_per_m3"), "number", True),
    ]
    lead = say("It holds for every point in the area.", "Wartość dotyczy wszystkich punktów w tym obszarze.")
    return ActionForm(lead, fields, plan, facts=[(say.label("area"), point.area)])
