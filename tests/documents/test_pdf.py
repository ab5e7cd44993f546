"""The printed invoice."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal

import pytest

from grosz.documents import DocumentError, render_pdf
from grosz.documents.content import polish
from grosz.documents.pdf import paper, style
from grosz.documents.pdf.qr import payment_code
from grosz.events.invoices import Gap, PastUse
from tests.documents.pages import pages, text
from tests.documents.portfolio import (
    BUSINESS,
    CORRECTION,
    EMPLOYEE,
    GAS,
    HOURLY,
    ON_PAPER,
    REGISTER,
    changed,
    document,
    issued,
    output,
)

LONG_NAME = "Przykładowe Przedsiębiorstwo Produkcyjno-Handlowe Źdźbło spółka z ograniczoną odpowiedzialnością " * 3


def printed(number=REGISTER, /, **changes):
    return text(render_pdf(document(number, **changes)))


@pytest.mark.parametrize(
    ("number", "phrase"),
    [
        (REGISTER, "Faktura FV/2026/000001"),
        (REGISTER, "Klient Przykładowy 1"),
        (REGISTER, "NIP 9999999999"),
        (REGISTER, "Do zapłaty 243,05 zł Termin płatności: 18.05.2026"),
        (REGISTER, "Energia elektryczna 01.04–30.04.2026 215 kWh 0,4559 23% 98,02"),
        (REGISTER, "23% 197,60 45,45 243,05"),
        (REGISTER, "Akcyza w cenie: 1,08 zł"),
        (REGISTER, "590000000000001010 G11 Tauron Dystrybucja"),
        (REGISTER, "31.03.2026 L-1 operatora 1 8 120 30.04.2026 L-1 podany przez klienta 1 8 335"),
        (HOURLY, "Dzień po dniu"),
        (HOURLY, "Opłata sieciowa zmienna, strefa nocna"),
        (EMPLOYEE, "indeks giełdowy 0,4159 0,4159 0,5116"),
        (EMPLOYEE, "388,68 385,63 387,44 398,06 401,78 392,32 × 1,06 415,86"),
        (ON_PAPER, "indeks giełdowy 0,4300 + składnik kosztowy 0,3300 + akcyza 0,0050"),
        (BUSINESS, "NIP 5555555555"),
        (BUSINESS, "strefa nocna: cena z umowy 0,4500"),
        (GAS, "437 m³ 11,458 kWh/m³ 5 007 kWh"),
        (GAS, "Wk to ciepło spalania"),
        (CORRECTION, "Korekta faktury FV/2026/000001 z 04.05.2026 Przyczyna korekty:"),
        (CORRECTION, "Na Państwa korzyść 15,61 zł"),
        (CORRECTION, "Przed korektą 23% 197,60 45,45 243,05 Po korekcie 23% 184,91 42,53 227,44"),
        (CORRECTION, "Różnica 23% −12,69 −2,92 −15,61"),
        (CORRECTION, "podany przez klienta, pominięty"),
    ],
)
def test_a_document_shows_what_explains_it(number, phrase):
    assert phrase in printed(number)


@pytest.mark.parametrize("number", [REGISTER, HOURLY, EMPLOYEE, ON_PAPER, BUSINESS, GAS])
def test_a_monthly_invoice_has_its_amounts_and_use_on_the_first_page_and_fits_one_sheet(number):
    first, *rest = pages(render_pdf(document(number)))
    assert all(part in first for part in ("Razem, brutto", "Do zapłaty", "Stawka VAT", "Rok wcześniej"))
    assert len(rest) <= 1


def test_the_portfolio_billed_years_later_needs_no_estimate_or_correction():
    late = [event for event in output(days=(date(2030, 1, 7),)) if event.type.startswith("invoice.")]
    assert [(event.type, event.data.estimated) for event in late] == [("invoice.issued", False)] * 6


def test_many_lines_run_on_under_repeated_titles_and_none_is_lost():
    first, second, *_ = everything = pages(render_pdf(document(lines=document().lines * 8)))
    assert all("Pozycja Okres Ilość" in page for page in (first, second))
    assert " ".join(everything).count("Opłata mocowa") == 8
    assert f"Strona 2 z {len(everything)}" in second


def test_long_texts_are_printed_in_full_and_inside_the_margins(monkeypatch):
    marks, finish = [], paper.Paper.finish

    def watched(self, **frame):
        marks.extend(mark for page in self._pages for mark in page.texts)
        return finish(self, **frame)

    monkeypatch.setattr(paper.Paper, "finish", watched)
    parties = {"name": LONG_NAME, "address": "ul. Długa 1\n" * 90}
    seen = printed(
        seller=parties,
        customer=parties | {"id": "§" * 200},
        **dict.fromkeys(("gross", "to_pay"), Decimal("9876543210987.65")),
    )
    assert (seen.count("§"), seen.count("ul. Długa 1")) == (200, 180)
    for x, baseline, words, look in marks:
        assert paper.LEFT - 0.1 <= x <= x + style.width(words, look) <= paper.RIGHT + 0.1, words
        assert paper.TOP <= baseline <= paper.BOTTOM, words


def test_a_letter_that_the_font_lacks_is_spelled_by_its_code():
    assert "Ґ ñ [U+674E]" in printed(customer={"name": "Ґ ñ 李"})


def test_a_capped_line_shows_both_prices():
    line = changed(document().lines[0], unit_price=Decimal("0.5050"), list_price=Decimal("0.5488"))
    seen = printed(lines=(line,))
    assert "0,5050 23% 98,02 cena maksymalna zamiast 0,5488 zł/kWh" in seen
    assert "cenę 0,5488 obniżono" in seen


def test_a_price_change_within_the_period_says_how_use_was_split():
    line = document().lines[0]
    halves = changed(line, last=date(2026, 4, 15)), changed(line, first=date(2026, 4, 16), unit_price=Decimal("0.5"))
    assert "proporcjonalnie do liczby dni" in printed(lines=halves)
    assert "podzielono" not in printed()


def test_an_estimate_is_marked_with_what_was_added():
    gap = Gap(date=date(2026, 4, 7), minutes=120, wh={"day": 1250})
    seen = printed(HOURLY, estimated=True, use={"gaps": (gap,)})
    assert "Rozliczenie szacunkowe" in seen
    assert "łącznie 1,25 kWh" in seen


def test_earlier_periods_are_charted_and_last_year_is_given():
    march = PastUse(first=date(2026, 3, 1), last=date(2026, 3, 31), kwh=777)
    seen = printed(history=(march,), use={"last_year_kwh": 1234})
    assert "777 mar 2026 215 kwi" in seen
    assert "215 kWh 1 234 kWh" in seen


def test_a_period_that_costs_nothing_asks_for_no_payment():
    nothing = dict.fromkeys(("net", "vat", "gross", "to_pay"), Decimal(0))
    seen = printed(lines=(), vat_summary=(), excise=(), use={"kwh": 0}, **nothing)
    assert "nie wymaga wpłaty" in seen
    assert "Przelew" not in seen


def test_the_same_document_gives_the_same_bytes_in_any_thread():
    documents = [event.data for event in issued().values()]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(render_pdf, documents)) == list(map(render_pdf, documents))


@pytest.mark.parametrize("net", ["1e99999", "1e-99999"])
def test_an_absurd_number_is_refused(net):
    with pytest.raises(DocumentError, match="over 30 digits"):
        render_pdf(document(net=Decimal(net)))


def test_the_payment_code_has_the_banks_nine_fields():
    expected = "9999999999|PL|04000000000000000000000000|024305|Przykładowa Energia|FV/2026/000001|||"
    assert payment_code(document()) == expected


def test_a_sellers_name_cannot_add_a_field_to_the_payment_code():
    assert payment_code(document(seller={"name": "A|B\nC"})).split("|")[4:6] == ["A B C", REGISTER]


@pytest.mark.parametrize(
    "changes", [{"to_pay": Decimal("-1")}, {"number": "F" * 33}, {"seller": {"account": "DE00 0000 0000 0000 0000 00"}}]
)
def test_no_payment_code_is_better_than_a_wrong_one(changes):
    assert payment_code(document(**changes)) is None


@pytest.mark.parametrize(
    ("value", "written"), [("1234567.5", "1 234 567,50"), ("-0.15362", "−0,15362"), ("-0.00", "0,00")]
)
def test_numbers_are_polish_and_keep_every_digit(value, written):
    assert polish.amount(Decimal(value)) == written.replace(" ", polish.NBSP)
