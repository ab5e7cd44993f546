"""CSIRE message 6.1.1.5: a day's profile for each of many points."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime, time
from functools import partial
from typing import TypeVar
from xml.etree.ElementTree import Element, tostring

from grosz.dates import WARSAW
from grosz.imports.cells import dates, words
from grosz.imports.cells.numbers import number, whole_number
from grosz.imports.containers.xml_records import xml_records
from grosz.imports.drafts import LATE, Draft, Outcome, Place, Problem
from grosz.imports.formats.document import DocumentFormat
from grosz.imports.formats.meters.intervals.energy import GAP, milliwatt_hours
from grosz.imports.formats.meters.intervals.runs import MeterDay, Stretch
from grosz.imports.message import BadFileError, BadRowError, BadValueError, shown
from grosz.imports.remarks import Remarks

T = TypeVar("T")

_RECORD = "DailyMeteringPointMeasurementsForward"
# The billing profile, which includes agreed losses, else the metered one.
_TAKEN = ("CK1125", "CK1128")
_EXPORTED = ("CK1126", "CK1129")

_minutes = words.Keywords({15: "CK0098", 60: "CK0099"})
_quality = words.Keywords({"read": "CK0031|CK0032|CK0033", "estimate": "CK0034", "gap": "CK0035"})


def _read(pieces: Iterable[str], remarks: Remarks) -> Iterator[Outcome]:
    count = 0
    for count, (line, record) in enumerate(xml_records(pieces, [_RECORD]), start=1):
        try:
            yield from _read_record(record, Place(line, f"record {count}"), remarks)
        except BadRowError as error:
            yield Problem(Place(line, tostring(record, encoding="unicode")), f"record {count}, {error}")
    if not count:
        raise BadFileError("it is XML, but has no record of CSIRE message 6.1.1.5. See docs/files.md for the formats")


def _read_record(record: Element, place: Place, remarks: Remarks) -> list[Draft]:
    if record.find(".//FacilityIdentifier") is not None and record.find(".//MeteringPointCode") is None:
        remarks.leave_out("records about a facility, not a point")
        return []
    taken, exported = _product(record, _TAKEN), _product(record, _EXPORTED)
    if taken is None and exported is None:
        remarks.leave_out("records without active energy taken or given")
        return []
    day = _get(record, "PeriodStart", _whole_day)
    use, export = ([] if product is None else [_stretch(product, day, remarks)] for product in (taken, exported))
    point = _get(record, "MeteringPointCode", words.point_id)
    return list(MeterDay(point, day, use, export).drafts(place, at=_get(record, "DataVersionNumber", _time_of_version)))


def _stretch(product: Element, day: date, remarks: Remarks) -> Stretch:
    minutes = _get(product, "ResolutionDuration", _minutes)
    return Stretch(minutes, 0, _values(product, count=dates.hours_in(day) * 60 // minutes, remarks=remarks))


def _product(record: Element, types: tuple[str, ...]) -> Element | None:
    for code in types:
        found = [item for item in record.iter("EnergyProduct") if _get(item, "ProductType", str.upper) == code]
        if len(found) > 1:
            raise BadRowError(f"ProductType {code} appears twice. Ask the operator to send it again")
        if found:
            return found[0]
    return None


def _values(product: Element, *, count: int, remarks: Remarks) -> list[int]:
    by_sequence = partial(_get, name="SEQ", parse=whole_number)
    measurements = sorted(product.iter("EnergyProductMeasurement"), key=by_sequence)
    if list(map(by_sequence, measurements)) != list(range(1, count + 1)):
        raise BadRowError(
            f"SEQ must run from 1 to {count} on that day, and its {len(measurements)} values do not. "
            "Ask the operator to send it again"
        )
    return [_value(measurement, remarks) for measurement in measurements]


def _value(measurement: Element, remarks: Remarks) -> int:
    quality = _get(measurement, "QQ", _quality)
    if quality == "gap":
        remarks.leave_out("intervals marked as having no data (CK0035)")
        return GAP
    if quality == "estimate":
        remarks.note("some values are the operator's estimates (CK0034), and are billed until a higher version comes")
    return _get(measurement, "Volume", lambda text: milliwatt_hours(number(text)))


def _whole_day(text: str) -> date:
    start = dates.stamp(text, order="unknown")
    local: datetime = start.astimezone(WARSAW) if start.tzinfo else start
    if local.time() != time():
        raise BadValueError("a day's profile must start at midnight in Warsaw. Ask the operator to send it again")
    return local.date()


def _time_of_version(text: str) -> time:
    """The later time stands, so a higher version wins in whatever order they are sent."""
    version = whole_number(text)
    if not 1 <= version <= 99:
        raise BadValueError("a version runs from 1 to 99. Ask the operator to send it again")
    return LATE.replace(microsecond=version - 1)


def _get(parent: Element, name: str, parse: Callable[[str], T]) -> T:
    text = next(((element.text or "").strip() for element in parent.iter(name)), "")
    if not text:
        raise BadRowError(f"{name} is missing. Ask the operator to send it again")
    try:
        return parse(text)
    except BadValueError as error:
        raise BadRowError(f"element {name}, value {shown(text)}: {error}") from None


# Any XML that no other format claims, as a long envelope may come before the first record.
FORMAT = DocumentFormat(recognises=lambda head: head.lstrip().startswith("<"), read=_read)
