"""Buyers abroad, and those that buy for a unit of their own."""

import pytest

from grosz.documents import Templates, render_fa3, render_pdf
from grosz.events.tax_numbers import _countries
from tests.documents.pages import text
from tests.documents.portfolio import document
from tests.documents.schema import assert_valid, needs_schema, tree
from tests.support import builders as b
from tests.support.runs import given

SCHOOL = {"kind": "local_government", "name": "Szkoła nr 1", "address": "Szkolna 1", "internal_id": f"{b.NIP}-00017"}
MEMBER = {"kind": "vat_group", "name": "Spółka z grupy", "nip": "5555555555"}
BUYERS = [
    ({"country": "NO"}, {"BrakID": "1"}, "NO", "ul. Próbna 1 (NO)"),
    ({"nip": b.NIP, "country": "CZ"}, {"NIP": b.NIP}, "CZ", "ul. Próbna 1 (CZ)"),
    ({"eu_vat": "DE136695976"}, {"KodUE": "DE", "NrVatUE": "136695976"}, "DE", "VAT UE DE136695976"),
    ({"eu_vat": "EL094259216"}, {"KodUE": "EL", "NrVatUE": "094259216"}, "GR", "VAT UE EL094259216"),
    ({"tax_id": "CHE-1", "country": "CH"}, {"KodKraju": "CH", "NrID": "CHE-1"}, "CH", "Numer podatkowy CHE-1"),
]


def invoice(**customer):
    run = given(b.signed(customer=b.customer(**customer)), b.monthly_readings("2026-01", 100))
    return run.on("2026-02-02").documents[0]


@pytest.mark.parametrize(("customer", "identity", "country", "printed"), BUYERS)
def test_a_buyer_abroad_has_its_country_its_kind_of_number_and_an_iban_to_pay_to(customer, identity, country, printed):
    doc = invoice(**customer)
    root, seen = tree(doc), text(render_pdf(doc))
    assert {field.tag: field.text for field in root.find("Podmiot2/DaneIdentyfikacyjne")[:-1]} == identity
    assert (root.findtext("Podmiot2/Adres/KodKraju"), root.findtext(".//NrRB")[:4]) == (country, "PL04")
    assert printed in seen
    assert "PL04 0000" in seen
    assert dict(Templates().word(doc).facts)["Rachunek"].startswith("PL04")


@pytest.mark.parametrize(
    ("unit", "marks", "role", "number"),
    [(SCHOOL, ["1", "2"], "8", f"{b.NIP}-00017"), (MEMBER, ["2", "1"], "10", "5555555555")],
)
def test_a_unit_is_marked_and_named_so_that_ksef_shows_it_the_invoice(unit, marks, role, number):
    doc = invoice(nip=b.NIP, unit=unit)
    root = tree(doc)
    assert [root.findtext(f"Podmiot2/{mark}") for mark in ("JST", "GV")] == marks
    assert (root.findtext("Podmiot3/Rola"), root.find("Podmiot3/DaneIdentyfikacyjne")[0].text) == (role, number)
    assert unit["name"] in text(render_pdf(doc))


@needs_schema
def test_the_schema_accepts_each_kind_of_buyer_and_every_country_that_is_let_in(tmp_path):
    customers = [*(fields for fields, *_ in BUYERS), *({"nip": b.NIP, "unit": unit} for unit in (SCHOOL, MEMBER))]
    abroad = [document(customer={"country": country}, lines=(), disclosures=None) for country in _countries()]
    assert_valid([render_fa3(doc) for doc in (*(invoice(**fields) for fields in customers), *abroad)], tmp_path)
