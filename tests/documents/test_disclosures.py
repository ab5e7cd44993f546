"""What an invoice must tell its customer, from the seller's config to the page."""

from datetime import date
from decimal import Decimal

import pytest

from grosz.documents import render_fa3, render_pdf
from grosz.documents.content import costs
from grosz.errors import GroszError
from grosz.tariffs.loader import SHIPPED, load_rulebook
from grosz.tariffs.rulebook import Rulebook
from tests.documents.pages import text
from tests.documents.portfolio import CORRECTION, DAY, GAS, HOURLY, REGISTER, document, issued
from tests.documents.schema import assert_valid, descriptions, needs_schema, tree
from tests.support.runs import shipped

SAMPLE = (SHIPPED / "seller.toml").read_text("utf-8")
BARE = SAMPLE.partition("[seller.disclosures]")[0].replace("is_sample = true", "")
OWN = """[seller.disclosures]
hotline = "800 000 000"
company = "Kapitał zakładowy 5 000 zł"
krs = "0000000001"
regon = "192598184"
bdo = "000000002"
fuel_mix.2024 = { lignite = 100 }
fuel_mix.2025 = { wind = 39.9, solar = 60, hydro = 0 }
"""


@pytest.fixture
def seller(tmp_path):
    def load(config):
        (tmp_path / "seller.toml").write_text(config, "utf-8")
        return load_rulebook(tmp_path).seller

    return load


def issued_by(seller, number=REGISTER):
    return document(number, disclosures=seller.disclosed(document(number).supply.commodity, DAY))


@pytest.mark.parametrize(
    "phrase",
    [
        "Planowane: 16 godz. jednorazowo, 35 godz. w roku",
        "Ten dokument nie obejmuje bonifikat",
        "węgiel kamienny 35%, węgiel brunatny 20%",
        *(f"example.com/{page}" for page in ("emisje", "zuzycie", "oszczedzaj", "zmiana", "spory", "porownaj")),
        "+48 00 000 00 00",
        "chyba że zażądają Państwo zwrotu",
        "(dane przykładowe)",
    ],
)
def test_an_electricity_invoice_tells_all_that_the_law_lists(phrase):
    doc = issued_by(shipped().seller)
    assert phrase in text(render_pdf(doc))
    assert phrase in " ".join(map(" ".join, descriptions(tree(doc))))


def test_a_gas_invoice_carries_only_what_bears_on_gas():
    carried = issued_by(shipped().seller, GAS).disclosures.model_dump(exclude_none=True)
    assert carried.keys() == {"is_sample", "hotline", "typical_use", "efficiency"}


@pytest.mark.parametrize("config", [BARE, SAMPLE.replace("is_sample = true", "", 1)], ids=["none", "the sample's"])
def test_a_real_seller_without_facts_of_its_own_prints_none_and_is_told(seller, config):
    real = seller(config)
    assert real.disclosed("electricity", DAY).model_dump(exclude_none=True) == {}
    assert "Infolinia" not in text(render_pdf(issued_by(real)))
    assert "[seller.disclosures]" in real.advice(DAY)


def test_the_fuel_mix_is_the_latest_before_the_year_of_issue_under_its_own_year(seller):
    real = seller(BARE + OWN)
    mixes = [real.disclosed("electricity", date(year, 2, 1)).fuel_mix for year in (2024, 2025, 2026, 2027)]
    assert [mix and mix.year for mix in mixes] == [None, 2024, 2025, 2025]
    assert "Struktura paliw w 2025 r. słońce 60%, wiatr 39,9% Przykładowa" in text(render_pdf(issued_by(real)))
    assert ["fuel_mix" in real.advice(day) for day in (DAY, date(2027, 5, 4))] == [False, True]


def test_the_facts_survive_the_stored_rulebook():
    assert Rulebook.model_validate_json(shipped().model_dump_json()).seller.disclosures == shipped().seller.disclosures


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fuel_mix.2025 = { wind = 0.4, solar = 0.6 }", "fuel_mix.2025: the shares are percentages, and add up to 1.0"),
        ("fuel_mix.2025 = { coal = 100 }", "'hard_coal'"),
        ('regon = "123456789"', "regon: not a valid REGON"),
        ('hotlin = "800"', "hotlin: not a known key"),
        ("outage_hours = { planned = 16 }", "outage_hours.unplanned: missing"),
    ],
)
def test_a_mistyped_fact_is_refused_with_its_key(seller, line, cause):
    with pytest.raises(GroszError, match=cause):
        seller(f"{BARE}[seller.disclosures]\n{line}")


@needs_schema
def test_the_registers_go_in_the_footer(seller, tmp_path):
    doc = issued_by(seller(BARE + OWN))
    assert [field.text for field in tree(doc).find("Stopka/Rejestry")] == ["0000000001", "192598184", "000000002"]
    assert "Kapitał zakładowy 5 000 zł · KRS 0000000001 · REGON 192598184" in text(render_pdf(doc))
    assert_valid([render_fa3(doc), render_fa3(issued_by(shipped().seller))], tmp_path)


def test_a_document_that_carries_no_such_facts_claims_none():
    assert "Informacje dla odbiorcy" not in text(render_pdf(document(disclosures=None)))


def test_the_summary_comes_before_the_amount_and_adds_up():
    summary = "Sprzedaż energii, netto Dystrybucja, netto VAT Razem, brutto 170,87 zł 118,76 zł 66,61 zł 356,24 zł"
    assert f"{summary} Do zapłaty" in text(render_pdf(document(HOURLY)))
    for doc in (event.data for event in issued().values()):
        assert sum(costs.net_by_group(doc).values()) + doc.vat == doc.gross
    assert costs.net_by_group(document(CORRECTION))["Sprzedaż energii"] < Decimal(0)
