import pytest

from grosz.cli.restoring import restored
from grosz.events.parse import parse
from grosz.store.incoming.rows import FactRow
from tests.support import builders as b

HOURS = {"start": "2026-01-01T00:00:00+01:00", "minutes": 60}


@pytest.mark.parametrize(
    "event",
    [
        b.amended("2026-02-01", "2026-01-20", last_day=None, prices={"total": "0.60"}),
        b.happened("package.resigned", "2026-01-20"),
        b.event("meter.intervals", b.PPE, "2026-01-02", HOURS | {"wh": [5, None], "export_wh": [0, 7]}),
        b.event("spot.prices", "rce", "2026-01-02", HOURS | {"prices": ["-0.07", None, "410.50"]}),
    ],
)
def test_a_restored_event_says_the_same_and_keeps_its_time_and_its_files_place(event):
    before = parse(b.encoded(event | {"groszsent": 77}))
    after = parse(restored(FactRow.of(before), by="clerk", reason="Voided by mistake"))
    assert (after.id, after.entered_by) == (f"{before.id}/restored", "clerk")
    assert (after.time, after.sent, after.data) == (before.time, 77, before.data)
    assert getattr(after.data, "given", None) == getattr(before.data, "given", None)
