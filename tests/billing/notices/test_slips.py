import pytest

from grosz.billing.messages import SENT, Arrival
from grosz.dates import ALWAYS
from grosz.events import topics
from grosz.events.envelope import FILE_SOURCE
from tests.support import builders as b
from tests.support.runs import Billing, given

READINGS = b.monthly_readings("2026-01", 100, 100)
DEARER = {"prices": {"total": "2"}}


def taken_over(billed_to="2025-12-31", on="2026-01-01"):
    return b.signed(start="2025-01-01", points=[b.power_point(billed_to=billed_to)], takeover={"on": on})


def credit(date, at):
    return b.happened("charge.added", at, point=b.PPE, date=date, kind="goodwill", net="-20", description="Rabat")


def told(run):
    return [notice["reason"] for notice in run.said("notice.contact_customer")]


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        (b.signed(prices={"total": "65"}), "write 0.65"),
        (b.amended("2026-02-01", "2026-01-20", prices={"total": "65"}), "write 0.65"),
        (b.offer_changed("market-price", "2026-01-02", "2026-03-01", {"k_with_package": "6"}), "is it in grosze"),
        (b.offer_changed("indexed", "2026-01-02", "2026-03-01", {"trade_fee": "905"}), "is it in grosze"),
    ],
)
def test_a_price_in_grosze_is_rejected(event, reason):
    assert reason in Billing().send(event).rejected[0]


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ([taken_over(), b.amended("2027-02-01", "2026-01-20", **DEARER)], "its from is 2027-02-01"),
        ([taken_over(), b.amended("2025-12-01", "2026-01-20", **DEARER)], "billed up to 2025-12-31"),
        ([taken_over(), credit("2027-01-20", "2026-01-20")], "its date is 2027-01-20"),
        (
            [taken_over(), b.happened("contract.terminated", "2026-01-20", reason="moved", last_day="2027-01-31")],
            "its last_day is 2027-01-31",
        ),
        ([taken_over(), b.amended("2026-02-01", "2026-01-20", prices={"total": "6.5"})], "6.5 zł/kWh"),
        ([b.signed(prices={"total": "0.065"})], "0.065 zł/kWh"),
        ([b.signed(trade_fee="812")], "812 zł"),
        ([taken_over(billed_to="2026-12-31")], "long after the takeover"),
        ([taken_over(on="2027-01-01")], "only on 2027-01-01"),
    ],
)
def test_staff_hear_once_of_a_figure_that_looks_mistyped(events, words):
    (reason,) = told(given(events, READINGS).on("2026-02-03", "2026-03-03"))
    assert words in reason


def test_history_an_early_renewal_and_an_old_charge_are_no_slips():
    history = b.amended("2025-06-01", "2025-05-20", **DEARER)
    renewal = b.amended("2027-01-01", "2026-01-20", last_day="2027-12-31", **DEARER)
    assert not told(
        given(taken_over(), history, renewal, credit("2025-02-01", "2026-01-20"), READINGS).on("2026-03-03")
    )


@pytest.mark.parametrize(("came_at_first", "count"), [(False, 1), (True, 0)])
def test_a_backdated_row_is_judged_by_the_day_it_was_sent_unless_it_is_only_sent_again(came_at_first, count):
    def send(event, on):
        headers = [(SENT, b"%d" % (b.instant(on).timestamp() * 10**6))]
        run.take([Arrival(topics.CONTRACTS, 0, 0, b.encoded(event | {"source": FILE_SOURCE}), headers)], ALWAYS)

    run, row = given(READINGS), b.amended("2025-02-01", "2025-02-01", **DEARER)
    for event in [taken_over(), *[row] * came_at_first]:
        send(event, "2026-01-01")
    run.on("2026-02-03")
    send(row, "2026-02-10")
    assert len(told(run.on("2026-02-10"))) == count


def test_staff_hear_of_a_credit_that_no_invoice_can_carry():
    gone = b.happened("contract.terminated", "2025-12-15", reason="withdrawal")
    run = given(b.signed(at="2025-12-10"), gone, credit("2025-12-20", "2025-12-20")).on("2026-02-03")
    assert "no day to bill" in run.said("notice.event_unmatched")[0]["reason"]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (credit("2025-12-20", "2025-12-20"), "the old system billed up to 2025-12-31"),
        (b.amended("2024-02-01", "2024-02-01", **DEARER), "Is the year right?"),
        (b.happened("contract.terminated", "2024-02-10", reason="notice"), "Is the year right?"),
    ],
)
def test_staff_hear_of_a_row_that_is_dated_before_the_takeover_and_does_nothing(row, words):
    run = given(taken_over(), READINGS, row | {"source": FILE_SOURCE}).on("2026-02-03")
    assert run.nets == ["100.00"]
    assert words in run.said("notice.event_unmatched")[0]["reason"]
