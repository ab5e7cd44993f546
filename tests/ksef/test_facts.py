import pytest

from tests.support import builders as b
from tests.support.runs import Billing, given

NUMBER = "5265877635-20250826-0100001AF629-AF"


def accepted(at="2026-02-02", **changes):
    said = {"number": "FV/2026/000001", "point": b.PPE, "ksef_number": NUMBER, "hash": "A" * 43 + "="}
    said |= {"link": "https://qr.ksef.invalid/invoice", "registered_at": "2026-02-02T10:00:00Z"}
    return b.happened("ksef.accepted", at, **said | changes)


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({"ksef_number": NUMBER.replace("629", "692")}, "has a wrong checksum"),
        ({"ksef_number": NUMBER[:-3]}, "should be a KSeF number of 35 characters"),
        ({"hash": "ab" * 32}, "should be a SHA-256 in base64"),
        ({"link": "javascript:1"}, "data.link"),
    ],
)
def test_a_mistyped_report_is_rejected(changes, told):
    (reason,) = Billing().send(accepted(**changes)).rejected
    assert told in reason


def test_it_is_told_on_its_day_though_the_contract_is_unknown():
    run = given(accepted("2026-02-03"))
    assert [len(run.on(day).said("invoice.registered")) for day in ("2026-02-02", "2026-02-03")] == [0, 1]


def test_a_report_changes_no_bill_even_under_a_contract_of_several_points():
    points = [b.ppe(1), b.ppe(2)]
    events = [b.signed(points=list(map(b.power_point, points)))]
    events += [reading for point in points for reading in b.monthly_readings("2026-01", 100, 100, point=point)]

    plain, reported = (given(events, more).on("2026-02-01", "2026-03-01") for more in ([], [accepted()]))

    assert reported.documents == plain.documents
    assert len(reported.said("invoice.registered")) == 1
