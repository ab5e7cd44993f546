"""The short way from a plain `meter.intervals` message to its row. Nearly every message is one.

It never rejects, and builds no model. Whatever is unusual or wrong is left to `read_fact`, which has the last word on
what is valid. Times and ids of points are judged by the models' own types.
"""

from datetime import date
from functools import lru_cache
from typing import Annotated, Literal

import msgspec
from pydantic import TypeAdapter
from pydantic_core import to_json

from grosz.billing.messages import PROBLEM, sent_at
from grosz.billing.metering.series import packed_wh
from grosz.dates import QUARTER_SECONDS, Month, day_of_quarter, local_day
from grosz.events.envelope import FILE_SOURCE
from grosz.events.parse import MAX_MESSAGE_BYTES, Headers
from grosz.events.readings import MAX_INTERVALS
from grosz.events.values import Instant, checked_point
from grosz.store.incoming.rows import POINT, RUN, FactRow

_Id = Annotated[str, msgspec.Meta(min_length=1, max_length=256)]
_Time = Annotated[str, msgspec.Meta(max_length=40)]
_WattHours = list[Annotated[int, msgspec.Meta(ge=0, le=2_000_000_000)] | None]
_MEDIA_TYPES = (b"application/cloudevents+json", b"application/cloudevents+json; charset=UTF-8", b"application/json")


class _PlainData(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    start: _Time
    minutes: Literal[15, 60]
    wh: _WattHours
    export_wh: _WattHours | None = None


class _PlainRun(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    """An unknown field would be skipped unread, so only the usual extensions are let in."""

    specversion: Literal["1.0"]
    type: Literal["meter.intervals"]
    source: _Id
    id: _Id
    subject: _Id
    time: _Time
    data: _PlainData
    datacontenttype: str = ""
    dataschema: str = ""
    partitionkey: str = ""
    traceparent: str = ""
    tracestate: str = ""


_decode = msgspec.json.Decoder(_PlainRun).decode
_instant = TypeAdapter(Instant).validate_json


def plain_row(value: bytes, headers: Headers) -> FactRow | None:
    """The row that the careful way would give, or None."""
    if len(value) > MAX_MESSAGE_BYTES or (headers and not _are_plain(headers)):
        return None
    try:
        run = _decode(value)
        data, subject = run.data, checked_point(run.subject)
        time_us, day = _when(run.time)
        quarter, step, last_day, ends_by = _place(data.start, data.minutes, len(data.wh))
    except (ValueError, msgspec.DecodeError):
        return None
    export, is_text = data.export_wh, f"{run.id}{run.source}{subject}".isprintable()
    if last_day > day or not is_text or (export is not None and len(export) != len(data.wh)):
        return None
    sent = sent_at(headers) if run.source == FILE_SOURCE else 0
    wh, packed_export = packed_wh(data.wh), packed_wh(export) if export else None
    row = time_us, sent, run.id, run.source, quarter, step, wh, packed_export, subject, RUN, POINT, ends_by
    return FactRow._make(row)


def _are_plain(headers: Headers) -> bool:
    for name, value in headers:
        if name == PROBLEM or name.startswith("ce_") or (name.lower() == "content-type" and value not in _MEDIA_TYPES):
            return False
    return True


@lru_cache(4096)
def _when(time: str) -> tuple[int, date]:
    instant = _instant(to_json(time), strict=True)
    return int(instant.timestamp()) * 1_000_000 + instant.microsecond, local_day(instant)


@lru_cache(4096)
def _place(start: str, minutes: int, count: int) -> tuple[int, int, date, date]:
    """The first quarter-hour, the step, the last day and its month's. Most meters share them."""
    seconds, step = _instant(to_json(start), strict=True).timestamp(), minutes // 15
    if seconds % (minutes * 60) or not 0 < count * step <= MAX_INTERVALS:
        raise ValueError
    quarter = int(seconds) // QUARTER_SECONDS
    last_day = day_of_quarter(quarter + count * step - 1)
    return quarter, step, last_day, Month.of(last_day).last
