from tests.support import builders as b
from tests.support import prosumers as p
from tests.support.runs import Billing, given, rules_with


def test_quarters_net_within_their_hour_and_hours_do_not_net_with_each_other():
    imported = lambda at: 3000 if (at.hour, at.minute) == (10, 0) else 0  # noqa: E731
    exported = lambda at: {(10, 45): 1000, (11, 0): 5000}.get((at.hour, at.minute), 0)  # noqa: E731
    (invoice,) = (
        given(p.roof(), p.flows("2026-01-01", "2026-01-31", imported, exported, minutes=15)).on("2026-02-02").documents
    )
    netting = invoice.netting
    assert (netting.imported.kwh, netting.exported.kwh, invoice.use.kwh, netting.given.kwh) == (93, 186, 62, 155)


def test_export_that_is_sent_later_and_in_other_intervals_is_netted_with_the_import():
    january = "2026-01-01", "2026-01-31"
    run = given(p.roof(), b.load(*january, 250, minutes=15), p.flows(*january, None, {12: 1000}, at="2026-02-02"))
    assert run.on("2026-02-03").periods == [(*january, 23 * 31)]


def test_an_hour_that_lacks_its_export_waits_and_is_then_estimated_with_no_export():
    exported = lambda at: None if at.day == 20 else 2000 * (at.hour == 12)  # noqa: E731
    run = given(p.roof(), p.flows("2026-01-01", "2026-01-31", {20: 1000}, exported))
    assert not run.on("2026-02-05").documents
    (invoice,) = run.on("2026-02-06").documents
    assert (invoice.estimated, invoice.use.kwh, invoice.netting.given.kwh) == (True, 31, 60)


def test_a_prosumer_with_no_export_at_all_is_held_and_not_billed_on_an_estimate():
    run = given(p.roof(), p.month_of("2026-01", taken=9), b.load("2026-02-01", "2026-02-28", 100)).on("2026-03-06")
    assert len(run.documents) == 1
    assert "export_wh" in run.holds[b.PPE].reason


def test_staff_are_told_once_that_a_point_which_is_no_prosumer_exports():
    months = [p.month_of(month, taken=10, given=50) for month in ("2026-01", "2026-02", "2026-03")]
    run = given(p.roof(None), months).on("2026-03-02", "2026-04-02")
    assert run.nets == ["10.00"] * 3
    assert [(d.deposit_used, d.netting, d.to_pay) for d in run.documents] == [
        (None, None, d.gross) for d in run.documents
    ]
    (notice,) = run.said("notice.contact_customer")
    assert "2026-01-01 to 2026-01-31" in notice["reason"]


def test_sending_old_intervals_again_with_their_export_corrects_nothing():
    january = "2026-01-01", "2026-01-31"
    run = given(p.roof(None), b.load(*january, 100), p.flows(*january, 100, 40, at="2026-03-01"))
    assert len(run.on("2026-02-02", "2026-03-02").documents) == 1


def test_becoming_a_prosumer_nets_only_the_days_from_the_amendment():
    amended = b.happened(
        "contract.amended", "2026-01-10", start="2026-01-22", points=[{"id": b.PPE, "prosumer": p.MONTHLY}]
    )
    (invoice,) = (
        given(p.roof(None), amended, p.flows("2026-01-01", "2026-01-31", {12: 1000}, {12: 3000}))
        .on("2026-02-02")
        .documents
    )
    assert (invoice.use.kwh, invoice.netting.imported.kwh, invoice.netting.given.kwh) == (21, 31, 20)


def test_the_excise_line_charges_the_import_that_netting_left_unbilled():
    data = p.flows("2026-01-01", "2026-01-31", {12: 10_000, 20: 2000}, {12: 15_000})
    run = given(p.roof(), data, rules=rules_with(prosumer_excise_line=True)).on("2026-02-02")
    assert run.lines("excise", "quantity", "net") == [("310", "1.55")]
    assert [part.kwh for part in run.documents[0].excise] == [372]


def test_bad_prosumer_messages_are_rejected_with_the_field():
    short = p.flows("2026-01-01", "2026-01-01", 1, 1)
    short["data"]["export_wh"].pop()
    left = {"month": "2024-01", "value": "1.00", "left": "1.00", "valuation": "monthly"}
    run = Billing().send(
        short,
        p.roof({"scheme": "net_billing", "kw": "6"}),
        p.roof(p.METERING | {"valuation": "hourly"}),
        b.signed(points=[b.power_point(prosumer=p.MONTHLY)]),
        b.signed("dynamic"),
        p.roof(point={"billed_to": "2026-01-31", "deposits": [left]}),
        p.spot("rce", "2026-01-01", "2026-01-01", "400.001"),
        p.spot("fixing_2", "2026-01-01", "2026-01-01", "400"),
        p.rcem("2027-01", 100, at="2026-02-11"),
    )
    causes = ["export_wh: it has 23", "needs a valuation", "no valuation", "interval for a prosumer"]
    causes += ["interval for the offer dynamic", "not from 2024-01", "data.prices.0", "subject", "data.month"]
    assert [cause in reason for cause, reason in zip(causes, run.rejected, strict=True)] == [True] * 9
