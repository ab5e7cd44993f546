"""What a prosumer sees."""

import json
import re
from functools import cache
from pathlib import Path

from grosz.documents import Templates, render_fa3, render_pdf
from grosz.documents.pdf.qr import payment_code
from grosz.events.catalogue import read_published
from grosz.events.notices import DepositRefund
from grosz.tariffs.loader import load_rulebook
from tests.documents.pages import text
from tests.documents.schema import assert_valid, descriptions, needs_schema, tree
from tests.support import builders as b
from tests.support import prosumers as p
from tests.support.runs import given, rules_with

ROOT = Path(__file__).parents[2]
MONTHS = [p.month_of("2026-01", taken=10, given=1000), p.month_of("2026-02", taken=60, given=5)]


@cache
def net_billing():
    """January, February, and a correction of February for a lower RCEm."""
    prices = p.rcem("2026-01", 100), p.rcem("2026-01", 50, at="2026-03-10")
    return given(p.roof(trade_fee="10.00"), MONTHS, *prices).on("2026-03-02", "2026-03-10").documents


@cache
def net_metering():
    return given(p.roof(p.METERING), MONTHS, rules=rules_with(prosumer_excise_line=True)).on("2026-03-02").documents


@cache
def example():
    lines = [line for file in (ROOT / "examples" / "prosumer").iterdir() for line in file.read_bytes().splitlines()]
    return given(lines).on("2026-05-04")


def test_an_invoice_asks_everywhere_for_its_gross_less_the_deposit():
    february = net_billing()[1]
    assert "Do zapłaty 12,30 zł" in text(render_pdf(february))
    assert "|001230|" in payment_code(february)
    assert dict(Templates().word(february).facts)["Do zapłaty"] == "12,30 zł".replace(" ", "\xa0")
    root = tree(february)
    assert [root.findtext(f"Fa/{path}") for path in ("P_15", "Rozliczenie/SumaOdliczen", "Rozliczenie/DoZaplaty")] == [
        *("86.10", "73.80", "12.30")
    ]


def test_an_invoice_shows_the_deposit_before_and_after_and_what_lapses_when():
    shown = text(render_pdf(net_billing()[1]))
    assert "Saldo na końcu 123,00 zł 0,00 zł 73,80 zł 49,20 zł" in shown
    assert "49,20 zł za styczeń 2026 można wykorzystać do 31.01.2027" in shown
    assert "zwrócimy najwyżej 20,00 zł" in shown
    assert "Depozyt za luty 2026 dopiszemy, gdy PSE ogłosi cenę" in shown


def test_a_correction_of_the_deposit_alone_asks_for_the_difference():
    correction = net_billing()[2]
    assert "Do dopłaty 12,30 zł" in text(render_pdf(correction))
    assert tree(correction).findtext("Fa/Rozliczenie/SumaObciazen") == "12.30"


def test_an_invoice_shows_the_store_before_and_after_and_what_lapses_next():
    february = net_metering()[1]
    assert "730 kWh za styczeń 2026 pokryje okres rozliczeniowy zakończony najpóźniej 31.01.2027" in text(
        render_pdf(february)
    )
    assert "stan na początku: 790 kWh" in dict(descriptions(tree(february)))["Magazyn energii"]


@needs_schema
def test_the_ministrys_schema_takes_them_all(tmp_path):
    assert_valid([render_fa3(each) for each in (*net_billing(), *net_metering(), *example().documents)], tmp_path)


def test_the_example_ends_with_a_refund_that_the_customer_is_told():
    run = example()
    (refund,) = (data for event in run.output if isinstance(data := read_published(event.body).data, DepositRefund))
    assert (len(run.documents), run.held, refund.amount) == (2, [], run.documents[1].deposit.refunded)
    assert dict(Templates().word(refund).facts)["Zwrot"].startswith("14,90")


def test_the_manuals_offer_and_point_can_be_billed(tmp_path):
    blocks = dict(re.findall(r"```(toml|json)\n(.*?)```", (ROOT / "docs/prosumers.md").read_text("utf-8"), re.DOTALL))
    (tmp_path / "offers.toml").write_text(blocks["toml"], "utf-8")
    point = json.loads(blocks["json"])
    events = [b.signed("hour-by-hour", points=[point]), p.month_of("2026-02", taken=310, point=point["id"])]
    run = given(events, p.spot("fixing_1", "2026-02-01", "2026-02-28", 400), rules=load_rulebook(tmp_path))
    (invoice,) = run.on("2026-03-02").documents
    assert (invoice.store.used, str(invoice.deposit_used)) == (210, "60.17")
