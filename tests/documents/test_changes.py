"""Documents and notices of contracts that were amended, restated and put right."""

from datetime import date
from functools import cache

import pytest

from grosz.documents import Templates, render_fa3, render_pdf
from grosz.events.catalogue import read_published
from grosz.events.notices import Notice, OfferChangeNotice
from grosz.reports.explain import explanation
from tests.documents.pages import text
from tests.documents.portfolio import document, notice
from tests.documents.schema import assert_valid, descriptions, needs_schema, tree
from tests.support import builders as b
from tests.support.runs import given, shipped


def adjustment(kind, net, description):
    said = {"point": b.PPE, "date": "2026-01-20", "kind": kind, "net": net, "description": description}
    return b.happened("charge.added", "2026-01-21", **said)


@cache
def amended():
    """January in two groups with three adjustments, then corrected for a reading after the customer has moved."""
    point = b.power_point(address="ul. Letnia 5\n34-500 Zakopane")
    return given(
        b.signed(points=[point], last_day="2026-12-31", comprehensive=True),
        b.happened("contract.amended", "2026-01-05", start="2026-01-16", points=[{"id": b.PPE, "group": "G12"}]),
        b.reading("2025-12-31", 1000),
        b.reading("2026-01-15", 1100, by="customer"),
        b.reading("2026-01-15", {"day": 0, "night": 0}, by="customer"),
        b.reading("2026-01-31", {"day": 70, "night": 40}),
        adjustment("bonifikata", "-12.50", "Przerwa 7 stycznia"),
        adjustment("goodwill", "-5.00", "Za kłopot"),
        adjustment("fee", "3.00", "Duplikat faktury"),
        b.happened("contract.amended", "2026-02-05", start="2026-02-05", customer={"address": "ul. Nowa 9"}),
        b.reading("2026-01-31", {"day": 60, "night": 40}, at="2026-02-10"),
    ).on("2026-02-02", "2026-02-11")


@cache
def wrong_buyer():
    first, right = b.customer(nip="1111111111"), b.customer(nip="2222222222", name="Właściwa Firma")
    signings = b.signed(customer=first), b.signed(customer=right, at="2026-02-10")
    return given(*signings, b.monthly_readings("2026-01", 100)).on("2026-02-02", "2026-02-11")


def told(doc, language):
    return " ".join(each for _, paragraphs in explanation(doc, language) for each in paragraphs).replace("\xa0", " ")


def worded(data):
    wording = Templates().word(data)
    return " ".join([wording.subject, *wording.paragraphs, *map(": ".join, wording.facts)]).replace("\xa0", " ")


@pytest.mark.parametrize(
    "phrase",
    [
        "ul. Letnia 5, 34-500 Zakopane",
        "G11, potem G12",
        "Koniec umowy 31.12.2026",
        "Przyznaliśmy 12,50 zł netto",
        "Cena stała",
    ],
)
def test_the_pdf_and_the_xml_both_tell_of_the_point_and_the_contract(phrase):
    invoice = amended().documents[0]
    assert phrase in text(render_pdf(invoice))
    assert phrase in " ".join(map(" ".join, descriptions(tree(invoice))))


def test_each_adjustment_is_named_by_its_kind():
    invoice = amended().documents[0]
    seen = text(render_pdf(invoice))
    assert all(name in seen for name in ("Bonifikata 20.01", "Rabat uznaniowy 20.01", "Opłata dodatkowa 20.01"))
    assert "za niedotrzymanie standardów jakości dostaw lub obsługi. Opis: „Przerwa 7 stycznia”." in told(invoice, "pl")


def test_a_change_of_group_is_not_told_as_a_meter_moving_or_as_use_spread_over_days():
    english = told(amended().documents[0], "en")
    assert (english.count("It moved by"), english.count("The new tariff group counts from here")) == (2, 1)
    assert "spread evenly" not in english


def test_a_correction_shows_the_reading_before_and_after():
    correction = amended().documents[1]
    before, after = text(render_pdf(correction)).split("Odczyt przed korektą")[1].split("Odczyt po korekcie")
    assert ("– 70 40" in before, "– 60 40" in after) == (True, True)
    assert "strefa dzienna 70" in dict(descriptions(tree(correction)))["Odczyt przed korektą"]
    assert "Stan licznika z 31.01.2026: było 70 (strefa dzienna)" in told(correction, "pl")
    assert told(correction, "en").count("The reading of") == 1


def test_a_buyers_earlier_address_is_linked_to_the_new_one():
    invoice, correction = map(tree, amended().documents)
    now, before = correction.find("Podmiot2"), correction.find("Fa/Podmiot2K")
    assert [party.findtext("Adres/AdresL1") for party in (before, now)] == ["ul. Próbna 1", "ul. Nowa 9"]
    assert before.findtext("IDNabywcy") == now.findtext("IDNabywcy") == "1"
    assert invoice.find(".//IDNabywcy") is None
    assert "Dane nabywcy przed korektą Odbiorca Testowy, ul. Próbna 1" in text(render_pdf(amended().documents[1]))


def test_the_wrong_buyer_is_told_why_and_nothing_of_the_right_one():
    invoice, cancelled, anew = wrong_buyer().documents
    for words in (
        text(render_pdf(cancelled)),
        render_fa3(cancelled).decode(),
        told(cancelled, "pl"),
        worded(cancelled),
    ):
        assert "wycofujemy" in words
        assert not any(secret in words for secret in ("Właściwa Firma", "2222222222", "nie obejmowała"))
    for words in (text(render_pdf(anew)), render_fa3(anew).decode(), told(anew, "pl"), worded(anew)):
        assert f"fakturę {invoice.number}, która wskazywała niewłaściwego nabywcę" in words


@needs_schema
def test_the_schema_accepts_them(tmp_path):
    assert_valid([render_fa3(doc) for run in (amended(), wrong_buyer()) for doc in run.documents], tmp_path)


@pytest.mark.parametrize(("name", "shown"), [("Prąd Giełdowy", "Prąd Giełdowy"), ("Business gas", "Gaz dla firm")])
def test_an_offer_has_the_sellers_own_name_or_else_a_polish_one(name, shown):
    assert f"Oferta: {shown}" in text(render_pdf(document(offer_name=name)))


def test_a_withdrawal_is_answered_as_one():
    withdrawn = b.happened("contract.terminated", "2026-01-05", reason="withdrawal")
    events = (
        read_published(event.body) for event in given(b.signed(at="2025-12-30"), withdrawn).on("2026-01-06").output
    )
    (answer,) = (event.data for event in events if isinstance(event.data, Notice))
    assert "Potwierdzenie: odstąpienie od umowy" in worded(answer)
    assert "withdrawal" not in worded(answer)


@pytest.mark.parametrize(
    ("kind", "fields", "phrase"),
    [
        ("request_accepted", {"request": "billing.requested", "detail": b.PPE}, "Rozliczenie do dnia: 04.05.2026"),
        ("request_accepted", {"request": "contract.amended", "effective": date(2026, 1, 1)}, "otrzymają Państwo kor"),
        ("request_refused", {"request": "meter.read"}, "Odmowa: rozliczenie według podanego odczytu"),
        ("request_withdrawn", {"request": "contract.terminated"}, "Wycofanie: zakończenie umowy"),
        ("request_withdrawn", {"request": "offer.changed"}, "odwołujemy zmianę cen"),
        ("contract_restated", {"documents": 21}, "FK/2026/000001 i dalsze"),
        ("term_ending", {}, "kończy się 04.05.2026"),
    ],
)
def test_a_notice_of_a_change_is_in_polish_words(kind, fields, phrase):
    assert phrase in worded(notice(kind, **fields))


def test_an_invoice_of_two_offers_names_both():
    moved = b.happened("contract.amended", "2026-04-02", start="2026-04-16", offer="fixed", prices={"total": "0.7"})
    events = b.signed("market-price", "2026-04-01"), moved, b.quotes("2026-04", 400)
    both, one = given(*events, b.monthly_readings("2026-04", 100, 100)).on("2026-06-02").documents
    assert "Oferta: Market Price, potem Cena stała" in text(render_pdf(both))
    assert "oferta Market Price, potem Cena stała" in told(both, "pl")
    assert "on the offer fixed, after Market Price" in told(both, "en")
    assert one.earlier_offers is None


def test_a_price_change_names_the_offer_as_its_invoices_do():
    rules = shipped()
    own = rules.offers["market-price"].model_copy(update={"name": "Prąd z giełdy"})
    rules = rules.model_copy(update={"offers": rules.offers | {"own": own}})
    change = b.offer_changed("own", "2026-01-05", "2026-03-01", {"trade_fee": "9.00"})
    (said,) = given(b.signed("own"), change, rules=rules).on("2026-01-05").said("notice.offer_change")
    assert "w ofercie Prąd z giełdy." in " ".join(Templates().word(OfferChangeNotice(**said)).paragraphs)
