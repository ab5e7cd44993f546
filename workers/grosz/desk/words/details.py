"""An event's data as labelled lines. Any event can be shown so, even one whose fields have no names here yet."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

from grosz.desk.words.voice import DeskVoice
from grosz.events.contracts import Point, PowerPoint
from grosz.events.readings import Reading

_MOST_LINES = 40
# Their values are codes, though any text is allowed there.
_CODES = ("operator",)
_FOR_MACHINES = ("hash", "link", "certificate_link", "session")
Line = tuple[str, str]


def details(data: BaseModel | None, say: DeskVoice, *, but: tuple[str, ...] = ()) -> list[Line]:
    lines = list(islice(_fields(data, (), say, but), _MOST_LINES + 1)) if data else []
    return lines if len(lines) <= _MOST_LINES else [*lines[:-1], ("…", say("and more", "i dalsze"))]


def _fields(data: BaseModel, within: tuple[str, ...], say: DeskVoice, but: tuple[str, ...] = ()) -> Iterator[Line]:
    for name, field in type(data).model_fields.items():
        if name in data.model_fields_set and name not in (*but, *_FOR_MACHINES):
            is_code = name in _CODES or _is_literal(field.annotation)
            yield from _lines(getattr(data, name), (*within, say.label(field.alias or name)), is_code, say)


def _is_literal(annotation: object) -> bool:
    return get_origin(annotation) is Literal or any(map(_is_literal, get_args(annotation)))


def _lines(value: object, label: tuple[str, ...], is_code: bool, say: DeskVoice) -> Iterator[Line]:
    if isinstance(value, BaseModel):
        yield from _fields(value, label, say)
    elif isinstance(value, Mapping):
        yield " · ".join(label), by_zone(value, say)
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _lines(each, label, is_code, say)
    else:
        yield " · ".join(label), say.term(value) if is_code and isinstance(value, str) else shown(value, say)


def by_zone(values: Mapping[str, object], say: DeskVoice) -> str:
    is_plain = values.keys() == {"total"}
    return "; ".join(f"{say.term(zone)} " * (not is_plain) + shown(value, say) for zone, value in values.items())


def reading_in_words(read: Reading, say: DeskVoice) -> str:
    return f"{by_zone(read.registers, say)} ({say('meter', 'licznik')} {read.meter}, {say.term(read.by)})"


def point_in_words(point: Point, say: DeskVoice) -> list[str]:
    if isinstance(point, PowerPoint):
        meter = (
            say("interval meter", "licznik interwałowy")
            if point.metering == "interval"
            else say("register meter", "licznik z odczytami")
        )
        cycle = say(f"billed every {point.billing_months} months", f"rozliczenie co {point.billing_months} mies.")
        said = [say.term(point.operator), point.group, meter, cycle * (point.billing_months > 1)]
        if roof := point.prosumer:
            valued = f" ({say.term(roof.valuation)})" if roof.valuation else ""
            said.append(f"{say.term(roof.scheme)}{valued}, {say.figure(roof.kw)} kW")
    else:
        readings = say.many(point.readings_per_year, "reading|readings", "odczyt|odczyty|odczytów")
        said = [
            f"{say('area', 'obszar')} {point.area}",
            f"{say.figure(point.capacity)} kWh/h",
            f"{readings} {say('a year', 'w roku')}",
        ]
    return list(filter(None, [", ".join((point.address or "").splitlines()), *said]))


def shown(value: object, say: DeskVoice) -> str:
    match value:
        case None:
            return say("none", "brak")
        case bool():
            return say("yes", "tak") if value else say("no", "nie")
        case Decimal():
            return say.exact(value)
        case datetime():
            return say.moment(value)
        case date():
            return say.day(value)
    return str(value)


def noted(data: Mapping[str, object], say: DeskVoice) -> list[str]:
    """A notice's main figures, from its JSON."""
    to = [f"{say('To', 'Adresat')}: {say.term(str(data['recipient']))}"] if "recipient" in data else []
    how = [say.term(str(data["channel"]))] if "channel" in data else []
    figures = (name for name in data if name not in ("recipient", "channel"))
    return [", ".join(to + how), *(f"{say.label(name)}: {_from_json(name, str(data[name]), say)}" for name in figures)]


def _from_json(name: str, value: str, say: DeskVoice) -> str:
    if name in ("net", "gross", "amount"):
        return say.exact(Decimal(value))
    return say.day(date.fromisoformat(value)) if name in ("effective", "due_date", "last_day") else value
