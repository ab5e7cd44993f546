"""A voided event, made anew under another id. A table cannot do that, as its rows are named by what they say."""

import json
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from grosz.billing.exchange.spot_runs import NO_PRICE, SpotRun
from grosz.billing.metering.series import GAP, Run
from grosz.dates import QUARTER_SECONDS
from grosz.store.incoming.rows import FactRow

AGAIN = "/restored"
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def restored(row: FactRow, *, by: str, reason: str) -> bytes:
    """It keeps its time and its file's place in the order, so it stands where it stood."""
    envelope = {"specversion": "1.0", "source": row.source, "id": row.id + AGAIN, "type": row.type}
    envelope |= {"subject": row.subject, "time": (_EPOCH + timedelta(microseconds=row.time_us)).isoformat()}
    record = {"groszsent": row.sent, "groszby": by, "groszreason": reason}
    return json.dumps({**envelope, **record, "data": _data(row)}).encode()


def _data(row: FactRow) -> Any:
    fact = row.fact
    if isinstance(fact, Run):
        return _span(fact) | {"wh": _wh(fact.wh), "export_wh": _wh(fact.export) if fact.export else None}
    if isinstance(fact, SpotRun):
        grosze = np.frombuffer(fact.grosze, "<i4").tolist()
        return _span(fact) | {"prices": [None if each == NO_PRICE else f"{each}E-2" for each in grosze]}
    return json.loads(row.body).get("data")


def _span(run: Run | SpotRun) -> dict[str, Any]:
    return {"start": (_EPOCH + timedelta(seconds=run.quarter * QUARTER_SECONDS)).isoformat(), "minutes": run.step * 15}


def _wh(packed: bytes) -> list[int | None]:
    return [None if each == GAP else each for each in np.frombuffer(packed, "<i4").tolist()]
