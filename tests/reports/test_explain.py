import re
from decimal import Decimal
from typing import get_args

from grosz.documents.content import terms
from grosz.events.invoices import Released
from grosz.reports.explain import explanation, lines
from grosz.tariffs.loader import load_rulebook
from grosz.tariffs.zones import ZonePlan, ZoneRule
from tests.support import builders as b
from tests.support.runs import given

APRIL = [388.68, 385.63, 387.44, 398.06, 401.78]


def told(document, language="en"):
    sections = explanation(document, language)
    return " ".join(text for title, paragraphs in sections for text in (title, *paragraphs)).replace("\xa0", " ")


def test_a_market_price_is_traced_to_its_quotes_and_each_rounding():
    signed = b.signed("market-price", "2026-04-01")
    run = given(signed, b.quotes("2026-04", APRIL), b.monthly_readings("2026-04", 198)).on("2026-05-04")
    text = told(run.documents[0])
    assert "stood at 1,198, read by the network operator" in text
    assert "388.68 on 2026-02-16" in text
    assert "Their mean, to the grosz, is 392.32" in text
    assert "0.4159 (the index for 2026-04, 415.86 ÷ 1000 to four decimals) + 0.0400" in text
    assert "198 kWh × 0.4559 zł = 90.2682, which is 90.27 zł to the nearest grosz" in text
    assert "to pay 121.02 zł by 2026-05-18" in text


def test_zones_are_told_with_their_hours():
    signed = b.signed(points=[b.power_point(group="G12", metering="interval")])
    text = told(given(signed, b.load("2026-01-01", "2026-01-31", 101)).on("2026-02-02").documents[0])
    assert "The night zone is 13:00–15:00 and 22:00–6:00 every day." in text
    assert "310 hours in this zone. The use in these days was 31.31 kWh, which rounds to 31." in text


def test_a_rollover_and_a_multiplier_are_worked_through():
    meter = {"digits": 4, "multiplier": "2.5"}
    run = given(b.signed(), b.reading("2025-12-31", 9950, **meter), b.reading("2026-01-31", 30, **meter))
    text = told(run.on("2026-02-02").documents[0])
    assert "began again from zero. It moved by 80, which, times the meter's multiplier of 2.5, is 200 kWh." in text


def test_the_cap_shows_both_prices():
    run = given(b.signed(start="2025-11-01"), b.monthly_readings("2025-11", 100)).on("2025-12-02")
    assert "lowers it from 1.0000 to 0.5050 zł" in told(run.documents[0])


def test_a_missed_notice_names_the_index_used_instead():
    prices = [*b.quotes("2026-03", 400), *b.quotes("2026-04", 500)]
    failed = b.happened("notice.failed", "2026-02-25", month="2026-04")
    run = given(b.signed("market-price", "2026-03-01"), prices, failed, b.monthly_readings("2026-03", 100, 100))
    text = told(run.on("2026-05-04").documents[1])
    assert "The index for 2026-04 is 530.00" in text
    assert "the month before, 424.00 zł/MWh, is used in its place" in text


def test_gas_goes_from_cubic_metres_to_kwh():
    readings = b.monthly_readings("2026-01", 333, point=b.PZO)
    run = given(b.signed("gas-business"), readings, b.heat("2026-01", "11.125")).on("2026-02-02")
    assert "333 m³ × 11.125 = 3,704.625, so the use in whole kWh is 3,705 kWh." in told(run.documents[0])


def test_a_capacity_charge_counts_the_gas_days_hours(tmp_path):
    rates = '[{ from = 2026-01-01, variable = 0.03, fixed_hourly = 0.007, grade = "own" }]'
    (tmp_path / "gas.toml").write_text(f"[distribution.gas.psg]\nW5 = {rates}\n")
    signed = b.signed("gas-business", "2026-03-01", points=[b.gas_point(operator="psg", distribution_group="W5")])
    readings = b.monthly_readings("2026-03", 10, point=b.PZO)
    run = given(signed, readings, b.heat("2026-03"), rules=load_rulebook(tmp_path)).on("2026-04-02")
    assert "100 kWh/h, for each of the 743 hours" in told(run.documents[0])


def test_a_correction_says_what_changed_and_its_invoice_stays_as_known_then():
    run = given(b.signed(), b.monthly_readings("2026-01", 100), b.reading("2026-01-31", 1090, at="2026-02-10"))
    invoice, correction = map(told, run.on("2026-02-02", "2026-02-11").documents)
    assert "1,090" not in invoice
    assert "was 100 kWh × 1.0000 zł = 100.00 zł at 23% VAT, and is now 90 kWh" in correction
    assert "should cost 110.70 zł, and 123.00 zł was billed" in correction
    assert "The customer is credited 12.30 zł." in correction


def test_a_period_outside_the_contract_is_taken_off_whole():
    ended = b.happened("contract.terminated", "2026-03-10", reason="moved", last_day="2026-01-31")
    run = given(b.signed(), b.monthly_readings("2026-01", 100, 50), ended).on("2026-03-02", "2026-03-11")
    text = told(run.documents[-1])
    assert "did not supply the point on any of these days" in text
    assert "50.00 zł at 23% VAT, and is taken off" in text


def test_an_amount_that_does_not_follow_is_not_passed_off_as_rounding():
    (invoice,) = given(b.signed(), b.monthly_readings("2026-01", 100)).on("2026-02-02").documents
    altered = invoice.model_copy(update={"lines": (invoice.lines[0].model_copy(update={"net": Decimal("99.00")}),)})
    assert "= 100, BUT THE DOCUMENT SAYS 99.00 zł" in told(altered)


def test_every_line_of_random_histories_has_words_and_adds_up(histories):
    documents = [document for run in histories for document in run.documents]
    billed = [line for document in documents for line in document.lines]
    assert {line.code for line in billed} <= lines.CODES.keys()
    assert all(map(lines.teller_of, billed))
    assert [text for text in map(told, documents) if "BUT THE" in text or "None" in text] == []


ENGLISH = re.compile(r"\b(the|and|is|of|for|from|hours?|days?|zone|net|None|[a-z]+_[a-z]+)\b|\d{4}-\d\d\b|#")


def test_polish_has_no_english_word_code_or_event_id_for_any_line(histories):
    for document in (document for run in histories for document in run.documents):
        text = told(document, "pl")
        assert not ENGLISH.search(text), text
        assert "ALE DOKUMENT" not in text
        assert all(terms.charge(line, gas=document.use.wk is not None) in text for line in document.lines)


def test_polish_works_the_same_sums_in_polish_figures():
    signed = b.signed("market-price", "2026-04-01")
    run = given(signed, b.quotes("2026-04", APRIL), b.monthly_readings("2026-04", 198)).on("2026-05-04")
    text = told(run.documents[0], "pl")
    assert "wskazywał 1 198, według odczytu operatora sieci. Przybyło 198 kWh." in text
    assert "0,4159 (indeks na kwiecień 2026, 415,86 ÷ 1000 do czterech miejsc po przecinku) + 0,0400" in text
    assert "198 kWh × 0,4559 zł = 90,2682, po zaokrągleniu 90,27 zł" in text
    assert "Prosimy zapłacić 121,02 zł do 18.05.2026" in text


def test_every_way_to_give_a_zones_hours_has_polish_words():
    signed = b.signed(points=[b.power_point(group="G12", metering="interval")])
    (invoice,) = given(signed, b.load("2026-01-01", "2026-01-31", 101)).on("2026-02-02").documents
    assert "Strefa nocna: 13:00–15:00 i 22:00–6:00 codziennie." in told(invoice, "pl")
    days, seasons = (get_args(ZoneRule.model_fields[name].annotation) for name in ("days", "season"))
    rules = [ZoneRule(zone="night", days=day, season=season) for day in days for season in seasons]
    hours = ZonePlan.model_validate({"from": "2026-01-01", "rules": rules, "otherwise": "day"}).in_words()
    text = told(invoice.model_copy(update={"supply": invoice.supply.model_copy(update={"zone_hours": hours})}), "pl")
    assert not re.search(r"\b(all|on|every|and|from)\b", text)


def test_a_customer_is_not_sent_the_notes_of_staff():
    (invoice,) = given(b.signed(), b.monthly_readings("2026-01", 100)).on("2026-02-02").documents
    release = Released(code="implausible", by="desk-7", reason="klient grzeje prądem", event="crm#9")
    released = invoice.model_copy(update={"released": (release,)})
    assert "desk-7 released it" in told(released)
    assert told(released, "pl") == told(invoice, "pl")
