"""Entering a reading, withdrawing one, and entering a heat value."""

import re
from collections.abc import Iterator, Sequence, Set
from itertools import chain

from grosz.billing.contracts.contract import Contract
from grosz.desk.actions.fields import FormErrors, FormField, nested
from grosz.desk.actions.kinds.reading_checks import TypedReading
from grosz.desk.actions.kinds.targets import contract_of, point_of, required
from grosz.desk.actions.plans import ActionForm, ActionPlan, Answers, Opening
from grosz.desk.refusals import NothingToDo
from grosz.desk.views.holds import likeliest
from grosz.desk.views.points import contracts_of_point, events_of_points, point_as_of, standing_readings
from grosz.desk.words.details import reading_in_words
from grosz.desk.words.voice import Bilingual, DeskVoice
from grosz.events.contracts import GasPoint, PowerPoint
from grosz.events.output import stable_id
from grosz.events.readings import MeterRead
from grosz.imports.cells.words import fold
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
    dials = _dials(contract, point, known, opening.now.today.rules)

    async def plan(answers: Answers) -> ActionPlan:
        data = nested(answers.values)
        _require_whole_dial(data.get("registers", {}).keys(), dials, say)
        _require_same_spelling(data["meter"], known, say)
        planned = answers.event("meter.read", point, data)
        assert isinstance(planned.event, MeterRead)
        typed = TypedReading(planned.event, known, contract)
        return ActionPlan([planned], list(typed.notes()), list(typed.cautions()))

    fields = _reading_fields(contract, point, known, dials, opening)
    recalled = [(say.day(read.data.date), reading_in_words(read.data, say)) for read in known[:_READINGS_RECALLED]]
    lead = say("A reading is the meter at the end of its day.", "Odczyt to stan licznika na koniec dnia.")
    title = say("The latest readings", "Ostatnie odczyty")
    return ActionForm(lead, list(fields), plan, heading, point, recalled, facts_title=title)


def _dials(contract: Contract, point: str, known: Sequence[MeterRead], rules: Rulebook) -> list[Sequence[str]]:
    """The registers of each group that it has had, since an old reading may be mended, and of its last reading."""
    groups = contract.stretches(lambda terms: getattr(terms.points.get(point), "group", None))
    dials: list[Sequence[str]] = [rules.groups[group] for _, group in reversed(groups) if group in rules.groups]
    return [*(dials or [["total"]]), *(list(read.data.registers) for read in known[:1])]


def _require_whole_dial(given: Set[str], dials: Sequence[Sequence[str]], say: DeskVoice) -> None:
    if not any(given >= set(dial) for dial in dials):
        begun = next((dial for dial in dials if given & set(dial)), dials[0])
        words = say("Enter what the meter shows.", "Wpisz wskazanie licznika.")
        raise FormErrors({f"registers.{zone}": words for zone in begun if zone not in given})


def _require_same_spelling(meter: str, known: Sequence[MeterRead], say: DeskVoice) -> None:
    """To billing, `l 1` and `L-1` are two meters."""
    meters = sorted({read.data.meter for read in known})
    if meter not in meters and (same := next((each for each in meters if fold(each) == fold(meter)), None)):
        words = f"Write it as its other readings do: {same}.", f"Wpisz tak jak przy innych odczytach: {same}."
        raise FormErrors({"meter": say(*words)})


def _reading_fields(
    contract: Contract, id: str, known: Sequence[MeterRead], dials: Sequence[Sequence[str]], opening: Opening
) -> Iterator[FormField]:
    now, _, say = opening
    point, zones = point_as_of(contract, id, now.today.date), list(dict.fromkeys(chain(*dials)))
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
