"""Forged requests, foreign hosts, the content policy, odd input, and the record."""

import asyncpg
import pytest

from grosz.desk.access.settings import ProxySecret
from grosz.desk.actions.catalogue import ACTIONS
from grosz.desk.pages.routes import ROUTES
from tests.desk.portfolio import POINTS
from tests.desk.staging import carry_out, example_of

END = {"contract": "END"}


def test_only_the_login_and_the_static_files_are_open_to_all():
    assert {route.path.split("/")[1] for route in ROUTES if route.role is None} == {"static", "login"}


async def test_a_forged_confirmation_does_nothing(desks, desk, fleet):
    preview = await desk.preview("terminate", END, {"reason": "notice"})
    colleagues_token = (await (await desks.logged_in(name="piotr")).get("/actions/upload")).value("token")
    for typed, headers in (
        ({"token": ""}, {}),
        ({"token": colleagues_token}, {}),
        ({}, {"Origin": "https://elsewhere.invalid"}),
        ({}, {"Origin": "null"}),
        ({}, {"Sec-Fetch-Site": "same-site"}),
    ):
        assert (await desk.submit(preview, typed, headers=headers)).status == 403
    assert await carry_out(fleet) == []


async def test_a_foreign_host_is_refused(desks, desk):
    for host in ("elsewhere.invalid", "127.0.0.1.elsewhere.invalid", "localhost@elsewhere.invalid", "localhost:99999"):
        for path in ("/", "/api/today", desk.address.entrance):
            assert (await desk.ask("GET", path, headers={"Host": host})).status == 421
    public = await desks.stranger(login=ProxySecret("s" * 32), public_url="https://desk.example.com")
    assert [(await public.get(path)).status for path in ("/", "/live", "/ready")] == [421, 200, 200]
    named = await public.ask("GET", "/", headers={"Host": "desk.example.com"})
    assert (named.status, "Strict-Transport-Security" in named.headers) == (401, True)


async def test_every_answer_has_the_strict_policy_and_is_not_cached(desk):
    for route in (route for route in ROUTES if route.method == "GET" and route.role):
        headers = (await desk.get(example_of(route))).headers
        assert headers["Content-Security-Policy"].startswith("default-src 'none'; style-src 'self';")
        assert (headers["Cache-Control"], headers["X-Content-Type-Options"]) == ("no-store", "nosniff")


async def test_a_clerk_may_not_decide_what_an_approver_does(desks):
    clerk = await desks.logged_in("clerk")
    for name in ("release", "approve", "ksef", "loss"):
        assert (await clerk.get(f"/actions/{name}", point=POINTS["HUGE"])).status == 403
    assert "Release the document" not in (await clerk.get("/")).text


async def test_odd_addresses_are_never_a_fault(desk):
    names = ("q", "after", "month", "code", "timeline", "documents", "who", "contract", "point", "rejection", "entry")
    paths = ["/", "/contracts", "/contracts/TWO", "/record", "/waiting/payments", "/waiting/rejections"]
    for odd in ("%00", "%ED%A0%80%FF", "-1", "9" * 30, "%25_'"):
        query = "&".join(f"{name}={odd}" for name in names)
        asked = [f"{path}?{query}" for path in (*paths, *(f"/actions/{name}" for name in ACTIONS))]
        asked += [f"/{kind}/{odd}" for kind in ("contracts", "points", "documents", "drafts", "static", "login", "x")]
        assert [path for path in asked if (await desk.ask("GET", path)).status >= 500] == []


async def test_the_record_has_who_saw_and_did_what_and_cannot_be_changed(desks, desk, fleet):
    reader = await desks.logged_in("reader", "piotr")
    number = (await reader.get("/api/contracts/END")).json["documents"]["items"][0]["number"]
    await reader.get(f"/documents/{number}.pdf")
    await reader.get("/actions/terminate", **END)
    await desk.do("terminate", END, {"reason": "notice"})
    assert await fleet.sql("SELECT name, deed, subject FROM desk_record WHERE deed <> 'logged_in' ORDER BY id") == [
        ("piotr", "saw_contract", "END"),
        ("piotr", "saw_pdf", "END"),
        ("piotr", "was_refused", None),
        *(("anna", deed, "END") for deed in ("saw_form", "previewed", "confirmed")),
    ]
    (row,) = (await desk.get("/record", about="END", done=1)).said("//tbody/tr")
    assert "anna Confirmed Terminate the contract: “The customer rang”" in row
    with pytest.raises(asyncpg.IntegrityConstraintViolationError):
        await fleet.sql("UPDATE desk_record SET name = 'nobody'")


async def test_what_cannot_go_on_record_is_not_shown(desk, fleet):
    await fleet.sql("ALTER TABLE desk_record RENAME TO gone")
    answer = await desk.get("/contracts/END")
    assert (answer.status, "Kiosk" in answer.text) == (500, False)
