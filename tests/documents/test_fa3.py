"""The XML for KSeF."""

from datetime import date
from decimal import Decimal

import pytest

from grosz.documents import DocumentError, render_fa3
from grosz.events.invoices import VatTotal
from tests.documents.portfolio import (
    AWKWARD_NAME,
    BUSINESS,
    CORRECTION,
    GAS,
    REGISTER,
    changed,
    document,
    issued,
)
from tests.documents.schema import assert_valid, descriptions, needs_schema, tree

KSEF_NUMBER = "9999999999-20260504-000000000000-00"


def at_every_rate():
    totals = [VatTotal(vat_rate=rate, net=100 + rate, vat=rate, gross=100 + 2 * rate) for rate in (0, 5, 8, 23)]
    lines = [changed(document(GAS).lines[0], vat_rate=total.vat_rate) for total in totals]
    return document(GAS, vat_summary=tuple(totals), lines=tuple(lines))


@needs_schema
def test_the_ministrys_schema_accepts_every_kind_of_document(tmp_path):
    long = {"name": "Żółć " * 200, "address": "ul. Długa\n" * 200}
    largest = Decimal("99999999999999.99")
    documents = [
        *(event.data for event in issued().values()),
        at_every_rate(),
        document(customer={"name": AWKWARD_NAME + "\0\ufffe", "email": "none"}),
        document(customer=long, seller=long | {"phone": "+48 000 000 000 wewnętrzny 1"}),
        document(CORRECTION, reason_pl="Powód. " * 100, lines=()),
        document(lines=(), vat_summary=(), gross=Decimal(0), issue_date=date(2021, 3, 1)),
        document(gross=largest, lines=(changed(document().lines[0], quantity=largest, unit_price=largest),)),
    ]
    files = [*map(render_fa3, documents), render_fa3(document(CORRECTION), corrects_ksef_number=KSEF_NUMBER)]
    assert_valid(files, tmp_path)


def test_totals_and_rows_are_the_documents_own():
    for doc in (event.data for event in issued().values()):
        body = tree(doc).find("Fa")
        totals = [Decimal(body.findtext(field)) for field in ("P_13_1", "P_14_1", "P_15")]
        rows = [
            Decimal(row.findtext("P_11")) * (-1 if row.findtext("StanPrzed") else 1) for row in body.iter("FaWiersz")
        ]
        assert (totals, sum(rows)) == ([doc.net, doc.vat, doc.gross], doc.net)


def test_each_vat_rate_has_its_own_fields():
    body = tree(at_every_rate()).find("Fa")
    assert {field.tag: field.text for field in body if field.tag.startswith(("P_13", "P_14"))} == {
        **{"P_13_1": "123.00", "P_14_1": "23.00", "P_13_2": "108.00", "P_14_2": "8.00"},
        **{"P_13_3": "105.00", "P_14_3": "5.00", "P_13_6_1": "100.00"},
    }
    assert [rate.text for rate in body.iter("P_12")] == ["0 KR", "5", "8", "23"]


@pytest.mark.parametrize(("number", "field", "value"), [(REGISTER, "BrakID", "1"), (BUSINESS, "NIP", "5555555555")])
def test_a_business_has_a_nip_and_a_consumer_none(number, field, value):
    assert tree(document(number)).findtext(f"Podmiot2/DaneIdentyfikacyjne/{field}") == value


def test_the_point_the_readings_and_the_excise_are_described():
    found = descriptions(tree(document()))
    assert ("Punkt poboru (PPE)", "590000000000001010") in found
    assert [value[:10] for key, value in found if key == "Odczyt"] == ["31.03.2026", "30.04.2026"]
    assert "1,08" in dict(found)["Akcyza"]


def test_a_correction_points_at_its_invoice():
    outside, inside = tree(document(CORRECTION)), tree(document(CORRECTION), corrects_ksef_number=KSEF_NUMBER)
    assert outside.findtext("Fa/RodzajFaktury") == "KOR"
    assert [field.text for field in outside.find("Fa/DaneFaKorygowanej")] == ["2026-05-04", REGISTER, "1"]
    assert inside.findtext(".//NrKSeFFaKorygowanej") == KSEF_NUMBER
    assert outside.find(".//Platnosc") is None


def test_a_name_too_long_for_its_field_is_given_in_full_among_the_descriptions():
    name = " ".join(f"słowo{number}" for number in range(100))
    root = tree(document(customer={"name": name}))
    assert len(root.findtext("Podmiot2//Nazwa")) == 512
    assert " ".join(value for key, value in descriptions(root) if key.startswith("Nazwa nabywcy")) == name


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"customer": {"nip": "0123456789"}}, "customer's NIP"),
        ({"seller": {"account": "123"}}, "seller's account"),
        ({"issue_date": date(1, 1, 1)}, "takes dates from 2006-01-01"),
        ({"due_date": date(2016, 6, 30)}, "takes dates from 2016-07-01"),
        ({"gross": Decimal("1.005")}, "fraction of a grosz"),
        ({"gross": Decimal("1e14")}, "over 14 digits"),
        ({"vat_summary": (VatTotal(vat_rate=19, net=1, vat=0, gross=1),)}, "VAT at 19%"),
    ],
)
def test_what_the_format_cannot_hold_is_refused_with_the_cause(changes, cause):
    with pytest.raises(DocumentError, match=cause):
        render_fa3(document(**changes))


def test_a_corrections_rows_are_numbered_apart_before_and_after():
    rows = tree(document(CORRECTION)).findall("Fa/FaWiersz")
    before, after = ([int(row[0].text) for row in rows if row.findtext("StanPrzed") == mark] for mark in ("1", None))
    assert before == after == list(range(1, len(document().lines) + 1))


def test_a_file_too_large_for_ksef_is_refused_with_its_size():
    line = changed(document().lines[0], description="ż" * 400)
    assert 900_000 < len(render_fa3(document(lines=(line,) * 900))) <= 1_000_000
    with pytest.raises(DocumentError, match=r"FV/2026/000001 would have 1,0\d\d,\d{3} bytes.* 1,000 rows"):
        render_fa3(document(lines=(line,) * 1000))


def test_a_mistyped_ksef_number_is_refused():
    with pytest.raises(DocumentError, match="KSeF number"):
        render_fa3(document(CORRECTION), corrects_ksef_number=REGISTER)
