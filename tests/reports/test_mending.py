import json

import pytest

from grosz.billing.messages import Arrival, rejection
from grosz.errors import GroszError
from grosz.events.parse import parse
from grosz.reports import mending
from tests.support import builders as b


def exported(value, headers=()):
    message, _ = rejection(Arrival("billing.readings", 0, 5, value, headers), "bad\nreason", b.day("2026-01-01"))
    text = mending.PREFACE + mending.entry(7, message)
    (mended,) = mending.read_mended(text.splitlines(), name="file")
    assert mended.rejection == 7
    return [value for _, value in mended.messages]


EVENT = b.reading("2026-01-31", "100.10", meter="Żółć\u2028")


@pytest.mark.parametrize(
    ("value", "headers"),
    [
        (json.dumps(EVENT, indent=2, ensure_ascii=False).encode(), ()),
        (b"\0\0\0\0\1" + b.encoded(EVENT), ()),
        (b.encoded(EVENT["data"]), [(f"ce_{name}", text.encode()) for name, text in EVENT.items() if name != "data"]),
    ],
    ids=["several lines", "registry prefix", "binary mode"],
)
def test_a_message_comes_back_from_the_file_as_the_same_event(value, headers):
    assert [parse(each) for each in exported(value, headers)] == [parse(b.encoded(EVENT))]


def test_a_row_of_a_table_is_shown_and_not_sent():
    assert exported(b"590;\xff;12\n# rejection 8") == []


def test_a_file_of_plain_events_is_refused():
    with pytest.raises(GroszError, match=r"file:1: no .# rejection N. heading"):
        list(mending.read_mended(["{}"], name="file"))
