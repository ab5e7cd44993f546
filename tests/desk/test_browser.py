"""Chromium, with scripts off, does each action through `grosz desk` against real workers."""

import asyncio
import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, ExitStack, contextmanager
from decimal import Decimal

import pytest
from playwright.sync_api import expect, sync_playwright

from grosz.desk.actions.catalogue import ACTIONS
from grosz.desk.pages.routes import ROUTES
from tests.desk import portfolio
from tests.desk.portfolio import MARKUP, POINTS, TODAY
from tests.desk.provider import CLIENT, SECRET, running_provider
from tests.desk.staging import example_of
from tests.support.services import GROSZ, FleetEnvironment, eventually

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on PATH")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def live(servers, billed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    (folder / "config").mkdir()
    (folder / "config/settings.toml").write_text(
        "[settings]\n" + "".join(f"{k} = {v}\n" for k, v in portfolio.SETTINGS.items())
    )
    fleet = FleetEnvironment(servers.brokers, f"{servers.database_url.rpartition('/')[0]}/{billed}", folder)
    roles = ("quotes", "contracts", "readings", "biller", "clock", "relay")
    fleet.start_worker(*roles, "--as-of", TODAY, "--config", folder / "config")
    yield fleet
    fleet.stop_workers()


@contextmanager
def desk_command(live, *arguments, **variables):
    env = os.environ | {"GROSZ_DATABASE_URL": live.database_url} | variables
    with subprocess.Popen([*GROSZ, "desk", "--port=0", *arguments], env=env, stdout=subprocess.PIPE, text=True) as desk:
        try:
            yield desk
        finally:
            desk.terminate()
    assert desk.returncode == 0


@pytest.fixture(scope="module")
def links(live):
    with ExitStack() as stack:
        desks = {
            role: stack.enter_context(desk_command(live, "--user=anna", f"--role={role}"))
            for role in ("approver", "reader")
        }
        yield {role: desk.stdout.readline().strip().removeprefix("GROSZ_DESK_URL=") for role, desk in desks.items()}


@pytest.fixture(scope="module")
def browser(links):
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET) as browser:
        yield browser


@pytest.fixture
def new_page(browser, links):
    """No page may break the content policy, or ask another host for anything."""
    with ExitStack() as stack:
        faults = []

        def open(role="approver", *, logs_in=True, **options):
            base = links[role].partition("/login/")[0]
            options = {"java_script_enabled": False, "locale": "en-GB", **options}
            page = stack.enter_context(browser.new_context(base_url=base, **options)).new_page()
            page.on("request", lambda asked: asked.url.startswith(base) or faults.append(asked.url))
            page.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
            if logs_in:
                page.goto(links[role])
            return page

        yield open
        assert faults == []


@pytest.fixture
def page(new_page):
    return new_page()


def sql(live, query, *arguments):
    """In a thread, as Playwright has this one's event loop."""
    with ThreadPoolExecutor(1) as apart:
        return apart.submit(live.sql, query, *arguments).result()


def click(within, name):
    within.get_by_role("link", name=name, exact=True).first.click()


def preview(page):
    page.get_by_label("Why", exact=True).fill("Agreed by phone")
    page.get_by_role("button", name="Show what it would do").click()
    expect(page.locator("#confirm")).to_be_visible()


def carry_through(page, live, total=None):
    """Previews and confirms. The workers must then issue the total that was shown, and nothing else."""
    (before,) = sql(live, "SELECT sum(gross) FROM documents")
    preview(page)
    assert page.locator("#total").all_inner_texts() == ([f"{total} zł"] if total else [])
    page.locator("#confirm").dblclick()
    expected = [(before[0] + Decimal((total or "0").replace(",", "")),)]
    expect(page.locator("#done")).to_be_visible()
    eventually(lambda: sql(live, "SELECT sum(gross) FROM documents") == expected)


def test_a_reading_is_entered_by_keyboard_alone_and_in_polish(new_page, live):
    page = new_page(locale="pl-PL")

    def tab_to(name):
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.locator(":focus").and_(name).count():
                return page.keyboard
        raise AssertionError("the keyboard cannot reach it")

    tab_to(page.get_by_role("searchbox")).type("zolta lodz\n")
    expect(page.locator("h1")).to_have_text("Żółta Łódź Przykładowa")
    tab_to(page.get_by_role("link", name="Wpisz odczyt")).press("Enter")
    expect(page.locator("h1")).to_have_text("Wpisz odczyt")
    tab_to(page.get_by_label("Data odczytu")).type("30.04.2026")
    tab_to(page.get_by_label("Wskazanie")).type("1 480,0")
    tab_to(page.get_by_role("radio", name="Klient")).press("ArrowDown")
    tab_to(page.get_by_label("Uzasadnienie")).type("Telefon od klienta\n")
    expect(page.locator("#total")).to_have_text("+24,60 zł")
    tab_to(page.locator("#confirm")).press("Enter")
    expect(page.locator("#done")).to_be_visible()
    page.reload()
    corrections = sql(live, "SELECT gross FROM documents WHERE contract = 'U/1' AND revision > 0")
    assert corrections == [(Decimal("24.60"),)]


def test_a_reading_is_withdrawn(page, live):
    page.goto("/contracts/WITHDRAW")
    click(page, "Withdraw a reading")
    page.get_by_label("2026-03-31").check()
    carry_through(page, live, "0.00")
    assert sql(live, "SELECT kwh FROM documents WHERE contract = 'WITHDRAW' AND revision > 0 ORDER BY last_day") == [
        (127,),
        (123,),
    ]


def test_a_contract_is_amended(page, live):
    page.goto("/contracts/AMEND")
    click(page, "Amend the contract")
    page.get_by_label("First day of the new terms").fill("2026-04-01")
    page.get_by_text("Offer and prices").click()
    page.get_by_label("Net price, zł/kWh: total").fill("0,50")
    carry_through(page, live, "-79.95")


def test_a_contract_is_terminated(page, live):
    page.goto("/contracts/END")
    click(page, "Terminate the contract")
    page.get_by_label("The customer moved out").check()
    page.get_by_label("Last day of supply").fill("31.03.2026")
    carry_through(page, live, "-159.90")
    click(page, "Back to the contract")
    expect(page.locator(".heading")).to_contain_text("Ended")


def test_a_credit_is_given_and_voided(page, live):
    page.goto("/contracts/VOID")
    click(page, "Credit or charge")
    page.get_by_label("A goodwill credit").check()
    page.get_by_label("Net amount").fill("10")
    page.get_by_label("Description").fill("Za zwłokę")
    carry_through(page, live, "-12.30")
    page.goto("/contracts/PAYER")
    page.get_by_role("link", name="Void: Reading").first.click()
    carry_through(page, live, "-17.22")
    page.goto("/contracts/PAYER")
    expect(page.locator("#timeline .voided")).to_have_count(1)
    expect(page.locator("#documents")).to_contain_text("estimate")


def test_a_held_bill_is_released_from_today(page, live):
    page.goto("/waiting/holds?code=implausible")
    click(page, "Release the document")
    carry_through(page, live, "+11,070.00")


def test_a_change_is_approved_from_today(page, live):
    shown = page.locator("#changes b").inner_text().removesuffix(" zł")
    click(page.locator("#changes"), "Approve the change")
    carry_through(page, live, shown)
    assert sql(live, "SELECT count(*) FROM documents WHERE contract LIKE 'GAZ%' AND revision > 0") == [(5,)]


def test_a_file_is_uploaded(page, live):
    click(page, "Upload")
    table = f"PPE;Data;Licznik;Odczyt\n{POINTS['ESTIMATED']};30.04.2026;M1;1500\n"
    page.get_by_label("File").set_input_files({"name": "odczyty.csv", "mimeType": "text/csv", "buffer": table.encode()})
    carry_through(page, live, "+61.50")


def test_a_payment_is_assigned_to_whom_it_suggests(page, live):
    click(page.locator("#payments"), "Assign the payment")
    page.get_by_label("Księgarnia Przykładowa").check()
    carry_through(page, live)
    assert sql(live, "SELECT contract, amount FROM bookings") == [("PAYER", Decimal("135.30"))]


def test_rejected_messages_are_mended_and_dismissed(page, live):
    click(page.locator("#rejections"), "Mend the message")
    message = page.get_by_label("Message")
    message.fill(message.input_value().replace("fifty", "50.00"))
    carry_through(page, live)
    page.goto("/")
    click(page.locator("#rejections"), "Dismiss")
    carry_through(page, live)
    assert sql(live, "SELECT count(*) FROM rejections WHERE closed_at IS NULL") == [(0,)]
    assert sql(live, "SELECT count(*) FROM facts WHERE subject = 'PAYER' AND type = 'payment.received'") == [(1,)]


def test_a_refused_document_is_sent_to_ksef_again(page, live):
    click(page.locator("#ksef"), "Send to KSeF again")
    carry_through(page, live)
    assert sql(live, "SELECT state, attempt FROM ksef_documents WHERE attempt > 1") == [("waiting", 2)]


def test_a_heat_value_is_entered(page, live):
    page.goto("/actions/heat?point=PZO-1")
    page.get_by_label("Month").fill("05.2026")
    page.get_by_label("Heat value").fill("11,25")
    carry_through(page, live)
    assert sql(live, "SELECT value FROM shared_values WHERE key = 'heat/A1/2026-05'") == [("45/4",)]


def test_a_loss_is_accepted(page, live):
    columns = "topic, partition, first_offset, next_offset, kind, recovered"
    sql(live, f"INSERT INTO losses ({columns}) VALUES ('billing.readings', 0, 5, 9, 'unread', 0)")
    page.reload()
    click(page.locator("#losses"), "Accept the loss")
    carry_through(page, live)
    assert sql(live, "SELECT accepted_by, accepted_because FROM losses") == [("anna", "Agreed by phone")]


def test_a_mistake_is_mended_a_stale_preview_shown_again_and_a_form_sent_once(page, new_page, live):
    def credit(tab, amount):
        tab.goto("/actions/credit?contract=UPLOAD")
        tab.get_by_label("A goodwill credit").check()
        tab.get_by_label("Net amount").fill(amount)
        tab.get_by_label("Description").fill("Za zwłokę")

    credit(page, "50 gr")
    page.get_by_label("Why", exact=True).press("Enter")
    expect(page.get_by_label("Net amount")).to_have_accessible_description(re.compile("Enter it in złoty"))
    expect(page.get_by_label("Description")).to_have_value("Za zwłokę")
    page.get_by_label("Net amount").fill("0,50")
    preview(page)

    colleague = new_page()
    credit(colleague, "0.5")
    carry_through(colleague, live)
    page.locator("#confirm").click()
    expect(page.locator("#stale")).to_be_visible()
    expect(page.locator("#twin")).to_be_visible()
    page.locator("#confirm").click()
    expect(page.locator("#done")).to_be_visible()
    page.go_back()
    page.reload()
    expect(page.locator("#done")).to_be_visible()
    assert sql(live, "SELECT count(*) FROM facts WHERE subject = 'UPLOAD' AND type = 'charge.added'") == [(2,)]


@contextmanager
def provider_apart():
    """On a loop of its own, as Playwright has this thread's."""
    loop, stack = asyncio.new_event_loop(), AsyncExitStack()
    with ThreadPoolExecutor(1) as apart:
        provider = apart.submit(loop.run_until_complete, stack.enter_async_context(running_provider())).result()
        apart.submit(loop.run_forever)
        try:
            yield provider
        finally:
            asyncio.run_coroutine_threadsafe(stack.aclose(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
    loop.close()


def test_a_clerk_logs_in_through_openid_connect_and_out_again(browser, live):
    with provider_apart() as provider, browser.new_context(locale="en-GB") as context:
        login = {"ISSUER": provider.issuer, "CLIENT_ID": CLIENT, "CLIENT_SECRET": SECRET}
        with desk_command(live, **{f"GROSZ_DESK_OIDC_{name}": value for name, value in login.items()}) as desk:
            base, page = desk.stdout.readline().strip().removeprefix("GROSZ_DESK_URL="), context.new_page()
            page.goto(f"{base}actions/terminate?contract=TWO")
            expect(page.locator(".me .name")).to_have_text("anna@example.com clerk")
            page.get_by_label("The customer gave notice").check()
            preview(page)
            page.get_by_role("button", name="Log out").click()
            assert context.request.get(f"{base}api/today").status == 401


def test_customers_text_stays_text_even_with_scripts_on(new_page):
    page = new_page(java_script_enabled=True)
    page.on("dialog", lambda _: pytest.fail("a script ran"))
    page.goto("/contracts/MARKUP")
    expect(page.locator("h1")).to_have_text(MARKUP)
    page.locator("#documents a").first.click()
    expect(page.locator(".crumbs")).to_contain_text(MARKUP)
    assert page.locator("script").count() == 0


def test_no_page_is_wider_than_a_phone(new_page):
    page = new_page(viewport={"width": 320, "height": 640}, locale="pl-PL")
    pages = ("/", "/contracts", "/contracts/TWO", "/contracts/ROOF", "/documents/FV/2026/000001", "/record")
    for path in (*pages, "/actions/amend?contract=AMEND", "/actions/upload", f"/points/{POINTS['BACKWARDS']}"):
        assert page.goto(path).ok
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, path


def test_each_route_is_closed_to_a_stranger(new_page):
    page = new_page(logs_in=False)
    for route in (route for route in ROUTES if route.role):
        path = example_of(route)
        answer = page.goto(path) if route.method == "GET" else page.request.post(path, form={"why": "x"})
        assert (answer.status, "Przykładow" in answer.text()) == (401, False), path


def test_each_action_is_closed_to_a_reader(new_page):
    page = new_page("reader")
    for path in ("/", "/contracts/U%2F1", "/documents/FV/2026/000001", f"/points/{POINTS['BACKWARDS']}"):
        assert page.goto(path).ok
        assert page.locator("a[href^='/actions']").count() == 0
    token = page.locator("[name=token]").input_value()
    for action in ACTIONS:
        assert page.goto(f"/actions/{action}?contract=AMEND").status == 403
        assert page.request.post(f"/actions/{action}?contract=AMEND", form={"token": token}).status == 403


def test_the_ledger_verifies_after_all_that(live, links):
    assert "No difference found" in live.grosz("verify", GROSZ_KAFKA_BROKERS="").stdout
