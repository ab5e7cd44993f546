"""Forms, previews and confirmations, against the fleet's own steps."""

import asyncio
import json
from decimal import Decimal
from random import Random

import pytest

from tests.desk.portfolio import POINTS, TODAY, transfer
from tests.desk.staging import carry_out
from tests.support import builders as b

FIRST = {"contract": "U/1"}
APRIL = {"date": "30.04.2026", "registers.total": "1 480,0", "by": "operator"}
CREDIT = {"kind": "goodwill", "net": "1 234,56 zł", "description": "Za awarię"}


async def documents(fleet):
    return set(
        await fleet.sql("SELECT contract, point, last_day::text, issue_date::text, gross, number FROM documents")
    )


async def foreseen(fleet, outcome):
    ((stored,),) = await fleet.sql("SELECT preview FROM desk_drafts WHERE id::text = $1", outcome.url.name)
    rows = json.loads(stored)["effects"]["documents"]
    return sorted((d["contract"], d["point"], d["last_day"], d["issue_date"], Decimal(d["gross"])) for d in rows)


async def test_a_reading_shows_its_correction_first_and_sends_nothing(desk, fleet):
    preview = await desk.preview("reading", FIRST, APRIL)
    assert preview.said("//*[@id='total']") == ["+24.60 zł"]
    assert "Correction of FV/2026/" in preview.text
    assert "It replaces 1,460" in preview.text
    assert await carry_out(fleet) == []


async def test_a_confirmed_reading_is_an_ordinary_event_with_who_and_why(desk, fleet):
    outcome = await desk.do("reading", FIRST, APRIL)
    assert outcome.said("//*[@id='sent']")
    (event,) = await carry_out(fleet)
    assert event["data"] == {"date": "2026-04-30", "registers": {"total": "1480.0"}, "by": "operator", "meter": "M1"}
    newest = (await desk.get(f"/api/points/{POINTS['U/1']}")).json["timeline"]["items"][0]
    assert (newest["by"], newest["because"]) == ("anna", "The customer rang")
    assert "Correction FK/2026/" in (await desk.get(outcome.url.path)).text


def random_action(dice):
    id = dice.choice(["U/1", "AMEND", "ESTIMATED", "BACKWARDS", "HUGE", "TWO", "ROOF"])
    about, day = {"contract": id, "point": POINTS[id]}, f"2026-0{dice.randint(3, 5)}-{dice.randint(1, 24):02}"
    month, last = dice.choice([(2, 28), (3, 31), (4, 30)])
    read = {"date": f"2026-0{month}-{last}", "registers.total": str(1000 + 112 * month + dice.randint(-20, 20))}
    return dice.choice(
        [
            ("reading", about, read | {"by": "operator", "meter": "M1"}),
            ("amend", about, {"from": day, "prices.total": f"0,{dice.randint(50, 99)}"}),
            ("amend", about, {"from": day, "trade_fee": str(dice.randint(1, 30))}),
            ("terminate", about, {"reason": "moved", "last_day": day}),
            ("credit", about, {"kind": "fee", "net": str(dice.randint(1, 99)), "description": "Opłata", "date": day}),
        ]
    )


@pytest.mark.parametrize("seed", range(3))
async def test_the_fleet_issues_exactly_what_the_previews_showed(desk, fleet, seed):
    dice, issued_in_all = Random(seed), 0
    for _ in range(4):
        await fleet.on(today := b.day((await desk.get("/api/today")).json["billing_day"]) + b.DAY)
        before, outcome = await documents(fleet), await desk.do(*random_action(dice))
        await carry_out(fleet, today)
        expected = [row for row in await foreseen(fleet, outcome) if row[3] == str(today)]
        assert sorted(row[:5] for row in await documents(fleet) - before) == expected
        issued_in_all += len(expected)
    assert issued_in_all


async def test_a_second_correction_of_a_day_is_shown_for_tomorrow(desk, fleet):
    await desk.do("reading", FIRST, APRIL)
    await carry_out(fleet)
    before, outcome = await documents(fleet), await desk.do("reading", FIRST, APRIL | {"registers.total": "1470"})
    assert "goes out on 2026-05-26" in outcome.text
    await carry_out(fleet, "2026-05-26")
    assert [row[:5] for row in await documents(fleet) - before] == await foreseen(fleet, outcome)


async def test_a_double_click_a_reload_and_the_back_button_send_once(desks, desk, fleet):
    form = await desk.get("/actions/credit", **FIRST)
    preview = await desk.submit(form, CREDIT | {"why": "Outage"})
    other_copy = await desks.logged_in()
    there = await other_copy.get(preview.url.path)
    await asyncio.gather(desk.submit(preview), desk.submit(preview), other_copy.submit(there))
    await desk.submit(preview)
    assert "confirmed already" in (await desk.submit(form, CREDIT | {"why": "Outage"})).text
    assert [event["data"]["net"] for event in await carry_out(fleet)] == ["-1234.56"]


async def test_the_same_action_from_a_new_form_is_pointed_out(desks, desk):
    colleague = await desks.logged_in(name="piotr")
    seen_before = await colleague.preview("credit", FIRST, CREDIT | {"net": "1234.560"})
    await desk.do("credit", FIRST, CREDIT)
    again = await colleague.submit(seen_before)
    assert again.said("//*[@id='stale']")
    assert "anna" in again.said("//*[@id='twin']")[0]


async def test_a_preview_that_has_gone_stale_is_shown_again(desk, fleet):
    preview = await desk.preview("reading", FIRST, APRIL)
    await fleet.take(b.reading("2026-04-30", 1470, point=POINTS["U/1"], at="2026-05-24"))
    await fleet.on(TODAY, "2026-05-26")
    again = await desk.submit(preview)
    assert (len(again.said("//*[@id='stale']")), again.said("//*[@id='total']")) == (1, ["+12.30 zł"])
    assert await carry_out(fleet, "2026-05-26") == []
    await desk.submit(again)
    assert len(await carry_out(fleet, "2026-05-26")) == 1


async def test_a_draft_changed_in_another_tab_is_not_confirmed_unseen(desk, fleet):
    form = await desk.get("/actions/credit", **FIRST)
    first = await desk.submit(form, CREDIT | {"why": "Outage"})
    await desk.submit(form, CREDIT | {"why": "Outage", "description": "Co innego"})
    assert (await desk.submit(first)).said("//*[@id='stale']")
    assert await carry_out(fleet) == []


async def test_a_preview_counts_in_what_is_confirmed_and_not_yet_stored(desk):
    await desk.do("amend", FIRST, {"from": "01.04.2026", "prices.total": "2"})
    assert (await desk.preview("reading", FIRST, APRIL)).said("//*[@id='total']") == ["+49.20 zł"]


async def test_a_change_over_the_limit_is_shown_as_held_and_can_be_confirmed(desk, fleet):
    outcome = await desk.do("amend", {"contract": "TWO"}, {"from": "01.01.2026", "prices.total": "0,9"})
    assert outcome.said("//*[@id='sent']")
    await carry_out(fleet)
    holds = await fleet.holds()
    assert [holds[POINTS[id]].reason in outcome.text for id in ("TWO", "SECOND")] == [True, True]


async def test_the_days_earlier_restatements_count_towards_the_limit_as_in_the_fleet(desk, fleet):
    moved = {"reason": "moved", "last_day": "31.01.2026"}
    await desk.do("terminate", {"contract": "END"}, moved)
    await carry_out(fleet)
    before, outcome = await documents(fleet), await desk.do("terminate", {"contract": "AMEND"}, moved)
    await carry_out(fleet)
    assert (await fleet.holds())[POINTS["AMEND"]].code == "approval_needed"
    assert await documents(fleet) == before
    assert [row for row in await foreseen(fleet, outcome) if row[3] == TODAY] == []


async def test_a_likely_slip_is_pointed_out_though_no_document_shows_it(desk):
    may, june = APRIL | {"date": "20.05.2026"}, {"from": "1.6.2026"}
    for action, about, typed, words in (
        ("reading", FIRST, may | {"registers.total": "1930"}, "over 3 times"),
        ("reading", FIRST, may | {"registers.total": "153"}, "below the reading before"),
        ("reading", FIRST, APRIL | {"date": "30.04.2025"}, "supplies nothing on 2025-04-30"),
        ("reading", FIRST, APRIL | {"date": "15.03.2026"}, "above the next reading"),
        ("reading", FIRST, APRIL | {"by": "customer"}, "ranks above it"),
        ("reading", FIRST, APRIL | {"meter": "M7"}, "No earlier reading is of the meter M7"),
        ("reading", {"contract": "ROOF"}, APRIL | {"meter": "M1"}, "interval data"),
        ("amend", FIRST, june | {"prices.total": "9,5"}, "9.5 in place of 1"),
        ("amend", FIRST, june | {"prices.day": "0,95"}, "G11 has no zone"),
        ("amend", FIRST, june | {"trade_fee": "2500"}, "2,500 is unusual"),
        ("amend", FIRST, {"from": "1.6.2027", "payment_days": "21"}, "Check its year"),
        ("terminate", FIRST, {"reason": "seller", "last_day": "30.06.2027"}, "Check its year"),
        ("credit", FIRST, CREDIT, "largest invoice, 159.90 zł"),
    ):
        preview = await desk.preview(action, about, typed)
        assert words in "".join(preview.said("//*[@id='cautions']")), typed
        assert preview.said("//*[@id='confirm']") == ["Send it all the same"]


async def test_an_ordinary_action_gets_no_caution(desk):
    for action, typed in (
        ("amend", {"from": "1.6.2026", "prices.total": "0,95 zł/kWh", "trade_fee": "25"}),
        ("amend", {"from": "1.6.2026", "points.0.group": "G12", "prices.day": "1,1", "prices.night": "0,6"}),
        ("credit", CREDIT | {"net": "50"}),
        ("reading", APRIL | {"date": "20.05.2026", "registers.total": "1 545"}),
    ):
        preview = await desk.preview(action, FIRST, typed)
        assert preview.said("//*[@id='confirm']") == ["Confirm"], preview.text
    assert "Since 2026-04-30 the meter has gone on by 85, in 20 days." in preview.text


async def test_a_reading_needs_all_its_zones_and_its_meters_own_spelling(desk, fleet):
    assert list((await desk.preview("reading", FIRST, APRIL | {"meter": "m 1"})).errors) == ["meter"]
    await desk.do("amend", FIRST, {"from": "1.5.2026", "points.0.group": "G12"})
    await carry_out(fleet)
    form = await desk.preview("reading", FIRST, {"date": "20.05.2026", "registers.day": "5", "by": "operator"})
    assert list(form.errors) == ["registers.night"]


async def test_a_refusal_is_shown_before_it_is_sent(desk):
    preview = await desk.preview("terminate", FIRST, {"reason": "withdrawal"})
    assert "Termination: refused." in preview.text
    assert preview.said("//*[@id='confirm']") == ["Send it all the same"]


async def test_holds_that_are_lifted_and_placed_are_shown(desk):
    mended = await desk.preview("reading", {"point": POINTS["BACKWARDS"]}, APRIL)
    assert "hold lifted Reading runs backwards" in mended.text
    mistyped = await desk.preview("reading", FIRST, APRIL | {"registers.total": "14800"})
    assert "will be held Implausible bill" in mistyped.text


async def test_errors_stand_beside_their_fields_and_keep_what_was_typed(desk):
    typed = {"date": "31.04.2026", "registers.total": "1,480", "meter": '"><b>', "why": " "}
    form = await desk.preview("reading", FIRST, typed)
    assert (form.status, list(form.errors)) == (422, ["date", "registers.total", "by", "why"])
    assert [form.value(name) for name in ("date", "registers.total", "meter")] == ["31.04.2026", "1,480", '"><b>']


async def test_what_intake_would_reject_is_an_error_beside_its_field_in_polish(desk):
    await desk.get("/", lang="pl")
    for action, typed, field, words in (
        ("reading", APRIL | {"date": "26.05.2026"}, "date", "26.05.2026 to data późniejsza"),
        ("reading", APRIL | {"digits": "3"}, "registers.total", "Wskazanie ma więcej cyfr"),
        ("amend", {"from": "1.5.2026", "customer.nip": "123"}, "customer.nip", "Błędny NIP"),
        ("amend", {"from": "1.5.2026", "points_added.0.id": b.ppe(99)}, "points_added.0.operator", "Brak wartości"),
        ("amend", {"from": "1.5.2026", "prices.total": "65"}, "prices.total", "jeśli 65 to grosze, wpisz 0,65"),
        ("terminate", {"reason": "moved"}, "last_day", "Ten powód wymaga"),
        ("credit", CREDIT | {"net": "0,005"}, "net", "Dozwolona liczba miejsc"),
    ):
        assert words in (await desk.preview(action, FIRST, typed)).errors[field]


async def test_an_amendment_sends_only_what_was_filled_in(desk, fleet):
    await desk.do("amend", FIRST, {"from": TODAY, "remove:customer.email": "yes", "points.0.phases": "3"})
    assert (await carry_out(fleet))[0]["data"] == {
        "from": TODAY,
        "customer": {"email": None},
        "points": [{"id": POINTS["U/1"], "phases": 3}],
    }


async def test_of_several_points_a_person_chooses_one(desk):
    page = await desk.get("/actions/reading", contract="TWO")
    assert page.said("//main//h3") == [POINTS["TWO"], POINTS["SECOND"]]
    assert not page.tree.xpath("//main//form")


def readings_file(*rows):
    lines = ["PPE;Data;Licznik;Odczyt", *(";".join(row) for row in rows)]
    return "odczyty.csv", "\n".join(lines).encode()


async def test_a_file_shows_its_bad_rows_and_may_be_sent_again_by_anyone(desks, desk, fleet):
    file = readings_file((POINTS["UPLOAD"], "30.04.2026", "M1", "1480"), (POINTS["UPLOAD"], "soon", "M1", "1"))
    for visitor in (desk, await desks.logged_in("clerk", "piotr")):
        outcome = await visitor.do("upload", {}, file=file)
        assert "odczyty.csv:3" in outcome.text
        assert f"It is about {POINTS['UPLOAD']}." in outcome.text
        assert len(await carry_out(fleet)) == 1
    assert "Already stored, and not counted twice: 1" in outcome.text
    assert "a later word on the same day stands: 1" in outcome.text
    assert await fleet.sql("SELECT count(*) FROM rejections") == [(2,)]


async def test_a_file_is_kept_while_another_field_is_mended(desk):
    form = await desk.preview(
        "upload", {}, {"why": ""}, file=readings_file((POINTS["U/1"], "20.05.2026", "M1", "1500"))
    )
    assert list(form.errors) == ["why"]
    assert "Reading: 1" in (await desk.submit(form, {"why": "From the operator"})).text


async def test_a_file_of_prices_shows_the_points_that_it_reaches(desk):
    file = "heat.jsonl", b.encoded(b.heat("2026-04", "10", at="2026-05-24"))
    assert (await desk.preview("upload", {}, file=file)).text.count("hold lifted") == 5


async def test_a_file_cannot_name_another_author_or_reuse_a_name(desk, fleet):
    payment = b.happened("payment.received", TODAY, contract="PAYER", amount=1) | {"groszby": "someone else"}
    await desk.do("upload", {}, file=("one.jsonl", b.encoded(payment)))
    await carry_out(fleet)
    assert (await desk.get("/api/contracts/PAYER")).json["timeline"]["items"][0]["by"] == "anna"
    again = await desk.preview("upload", {}, file=("two.jsonl", b.encoded(payment | {"data": {"amount": 2}})))
    assert "came before with other content" in again.errors["file"]


async def balances(desk, *contracts):
    return [(await desk.get(f"/api/contracts/{id}")).json["account"]["balance"] for id in contracts]


async def test_a_payment_is_split_and_moved_and_the_balances_are_as_shown(desk, fleet):
    about = {"entry": (await desk.get("/api/waiting/payments")).json["items"][0]["entry"]}
    too_much = await desk.preview("assign", about, {"whose": "waits", "where1": "END", "amount1": "135,31"})
    assert list(too_much.errors) == ["amount1"]
    split = await desk.do("assign", about, {"whose": "to:PAYER", "where1": "end", "amount1": "35,30"})
    assert "Balance END 565.80 zł → 530.50 zł Balance PAYER 565.80 zł → 465.80 zł" in split.text
    await carry_out(fleet)
    assert await balances(desk, "END", "PAYER") == ["530.50", "465.80"]
    moved = await desk.do("assign", about, {"whose": "no_customer"})
    assert "On customers' accounts -135.30 zł Not customers' +135.30 zł" in moved.text
    await carry_out(fleet)
    assert await balances(desk, "END", "PAYER") == ["565.80", "565.80"]


async def test_a_statement_shows_what_would_be_matched(desk):
    entries = transfer("2", "100.00", "umowa AMEND"), transfer("3", "7.00", "nie wiadomo")
    preview = await desk.preview("upload", {}, file=("bank.jsonl", b"\n".join(map(b.encoded, entries))))
    assert "On customers' accounts +100.00 zł Unmatched +7.00 zł" in preview.text


async def test_uploads_are_limited(desks):
    desk = await desks.logged_in(upload_bytes=1_000_000)
    assert "1 MB at most" in (await desk.preview("upload", {}, file=("a.csv", b"x" * 1_000_001))).errors["file"]
    assert (await desk.preview("upload", {}, file=("a.csv", b"x" * 2_100_000))).status == 413
    assert "Nothing in it" in (await desk.preview("upload", {}, file=("../../a.csv", b""))).errors["file"]


async def test_a_clerk_cannot_approve_by_a_file_or_undo_an_approver(desks, desk, fleet):
    clerk, release = await desks.logged_in("clerk", "piotr"), b.released("implausible", TODAY, point=POINTS["HUGE"])
    assert (await clerk.preview("upload", {}, file=("release.jsonl", b.encoded(release)))).status == 403
    await desk.do("release", {"point": POINTS["HUGE"]})
    (event,) = await carry_out(fleet)
    assert (
        await clerk.get("/actions/void", **{name: event[name] for name in ("subject", "source", "id")})
    ).status == 403


async def test_a_decision_that_was_just_made_is_not_offered_again(desk):
    await desk.do("release", {"point": POINTS["HUGE"]})
    again = await desk.get("/actions/release", point=POINTS["HUGE"])
    assert (again.status, "anna has just done this" in again.text) == (409, True)


async def test_a_draft_is_its_authors_alone(desks, desk):
    preview, colleague = await desk.preview("credit", FIRST, CREDIT), await desks.logged_in(name="piotr")
    assert (await colleague.get(preview.url.path)).status == 404
