"""Plain tables of contracts, readings, quotes, heat values and payments."""

from datetime import datetime

import pytest

from tests.imports.reading import HOME, PROFILED, SHOP, TEMPLATES, read, template, workbook

PAYMENTS = "contract;date;amount;reference"


@pytest.mark.parametrize(
    ("english", "polish"),
    [
        ("contracts", "umowy"),
        ("readings", "odczyty"),
        ("intervals", "profil"),
        ("quotes", "notowania"),
        ("heat-values", "cieplo-spalania"),
        ("payments", "wplaty"),
    ],
)
def test_polish_and_english_templates_give_the_same_events(english, polish):
    result = read(TEMPLATES / f"en/{english}.csv")
    assert result.data
    assert result.remarks == []
    assert read(TEMPLATES / f"pl/{polish}.csv") == result


def test_a_contracts_rows_make_one_event_with_all_its_points():
    event = read(TEMPLATES / "en/contracts.csv").events[1]
    assert (event["type"], event["subject"], event["time"]) == ("contract.signed", "U-2", "2026-03-16T00:00:00+01:00")
    assert event["data"] == {
        "offer": "fixed",
        "start": "2026-04-01",
        "trade_fee": "9.99",
        "prices": {"day": "0.72", "night": "0.45"},
        "customer": {
            "id": "K-2",
            "name": "Klient Przykładowy 2",
            "address": "ul. Przykładowa 2, 00-001 Łódź",
            "email": "klient2@example.com",
        },
        "points": [
            {"id": SHOP, "operator": "enea", "group": "G12", "metering": "register", "annual_kwh": 3600},
            {"id": PROFILED, "operator": "enea", "group": "G12", "metering": "interval", "annual_kwh": 1800},
        ],
    }


def test_a_gas_contract_has_a_gas_point_and_a_plain_nip(load):
    gas = load(template("en/contracts.csv").replace("1111111111", "PL 111-111-11-11")).data[2]
    assert gas["customer"]["nip"] == "1111111111"
    assert gas["points"] == [
        {"id": "PZO-1", "area": "ORCS-1", "capacity": 100, "readings_per_year": 12, "annual_kwh": 50000}
    ]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("G12,interval", "G12,smart", "column 'metering', value 'smart': it is not a known value"),
        ("U-2,,,,", "U-2,,,2026-05-01,", "column 'start', value '2026-05-01': the contract's earlier row says"),
        (PROFILED, SHOP, f"column 'point', value '{SHOP}': the contract has this point twice"),
    ],
)
def test_a_contract_with_one_bad_row_is_not_sent_at_all(load, old, new, cause):
    result = load(template("en/contracts.csv").replace(old, new))
    assert [event["subject"] for event in result.events] == ["U-1", "U-3"]
    assert result.problems[0].startswith(f"in.csv:4: {cause}")
    assert result.problems[1:] == ["in.csv:3: contract U-2 was not sent, as its row 4 is bad. Mend that row."]


def test_a_contracts_optional_columns_reach_the_event(load):
    headings, first, *_ = template("pl/umowy.csv").splitlines()
    terms = "E-faktura;Pakiet;Cena maksymalna;Kompleksowa;Brak dokumentów;Dni na zapłatę"
    point = "Okres rozliczeniowy;Fazy;Zegar;Zdalny odczyt;Przedpłatowy"
    (data,) = load(f"{headings};{terms};{point}", f"{first};nie;NIE;tak;0;prawda;21;2;3;zimowy;yes;no").data
    flags = {"e_invoice": False, "package": False, "cap_eligible": True, "comprehensive": False}
    assert data.items() >= (flags | {"documents_pending": True, "payment_days": 21}).items()
    details = {"billing_months": 2, "phases": 3, "clock": "winter", "remote_read": True, "prepaid": False}
    assert data["points"][0].items() >= details.items()


def test_a_gas_point_may_name_its_distribution_tariff(load):
    headings, *_, gas = template("pl/umowy.csv").splitlines()
    row = gas.replace("PZO-1;", "PZO-1;PSG")
    (point,) = load(f"{headings};Grupa dystrybucyjna;Odczyty klienta", f"{row};W-4;tak").data[0]["points"]
    assert (point["operator"], point["distribution_group"], point["customer_readings"]) == ("psg", "W-4", True)


def test_a_retailers_own_offer_is_passed_on_with_a_remark(load):
    result = load(template("en/contracts.csv").replace("market-price", "green-2027"))
    assert result.data[0]["offer"] == "green-2027"
    assert "the offer 'green-2027' is not one of" in result.remarks[0]


def test_a_customers_name_stays_text_and_later_rows_keep_their_numbers(load):
    text = template("en/contracts.csv").replace("Klient Przykładowy 1", '"=1+1 <b>""Żółć""</b>\nline two"')
    result = load(text.replace("ORCS-1,100", "ORCS-1,many"))
    assert result.events[0]["data"]["customer"]["name"] == '=1+1 <b>"Żółć"</b>\nline two'
    assert result.problem.startswith("in.csv:6: column 'capacity'")


def test_a_reading_counts_from_the_end_of_its_day():
    event = read(TEMPLATES / "en/readings.csv").events[1]
    assert (event["type"], event["subject"], event["time"]) == ("meter.read", HOME, "2026-04-15T23:59:00+02:00")
    assert event["data"] == {"date": "2026-04-15", "meter": "L-1", "by": "customer", "registers": {"total": "1120.5"}}


def test_zones_may_be_rows_or_columns(load):
    columns = load("date;meter;day;night;total", "2026-04-30;L;5390;3215;8605")
    rows = load("data;licznik;strefa;wskazanie", "2026-04-30;L;nocna;3215", "2026-04-30;L;dzienna;5390")
    assert columns.data[0]["registers"] == {"day": "5390", "night": "3215"}
    assert rows.events == columns.events


@pytest.mark.parametrize("values", ["5390;;", "5390;3215;9000", ";;"])
def test_a_reading_needs_all_the_zones_of_one_group(load, values):
    assert load("date;meter;day;night;total", f"2026-04-30;L;{values}").problem.startswith("in.csv:2: the reading has")


def test_a_reading_carries_its_multiplier_digits_and_request_to_bill(load):
    (data,) = load("data;licznik;stan;mnożna;cyfry;rozlicz teraz", "2026-04-30;L;7;40;6;TAK").data
    assert (data["multiplier"], data["digits"], data["bill_now"]) == ("40", 6, True)


def test_estimated_readings_are_left_out_with_a_remark(load):
    result = load("point;date;meter;by;total", "P;2026-03-31;L;OSD;1", "P;2026-04-30;L;szacowany;2")
    assert [data["date"] for data in result.data] == ["2026-03-31"]
    assert result.remarks == ["in.csv: left out estimated readings: 1."]


def test_a_dash_is_a_session_without_a_price():
    quotes = read(TEMPLATES / "en/quotes.csv").data
    assert quotes[0] == {"date": "2026-02-16", "price": "400.5", "volume": "1440", "turnover": "576720"}
    assert quotes[2] == {"date": "2026-02-18", "price": None, "volume": "0", "turnover": "0"}


@pytest.mark.parametrize("price", ["", "0"])
def test_an_empty_or_zero_price_is_not_taken_for_no_price(load, price):
    assert "Give the DKR, or -" in load("date;contract;price", f"2026-02-16;BASE_M-04-26;{price}").problem


def test_a_heat_values_unit_comes_from_its_heading(load):
    assert read(TEMPLATES / "en/heat-values.csv").data[1] == {"month": "2026-04", "mj_per_m3": "41.184"}
    assert load("ORCS;Miesiąc;Wk [kWh/m³]", "A;2026-04;11,440").data == [{"month": "2026-04", "kwh_per_m3": "11.44"}]
    assert "no column 'mj_per_m3' or 'kwh_per_m3'" in load("area;month;heat value", "A;2026-04;11,44").problem


@pytest.mark.parametrize("refund", ["-200,50", "−200,5", "200,50-", "(200.50)", "-200,50 zł"])
def test_a_refund_is_negative_however_it_is_marked(load, refund):
    assert load(PAYMENTS, f"U-1;2026-05-14;{refund};W").data == [{"amount": "-200.50", "reference": "W"}]


def test_equal_payments_on_one_day_both_count(load):
    result = load("contract;date;amount", "U-1;2026-05-14;50", "U-1;2026-05-14;50")
    assert [data["reference"] for data in result.data] == ["2026-05-14/1", "2026-05-14/2"]
    assert "Add a column 'reference'" in result.remarks[0]


def test_a_repeated_row_is_sent_once_and_a_contradiction_names_both_rows(load):
    result = load(PAYMENTS, "U-1;2026-05-14;50;W", "U-1;14.05.2026;50,00;W", "U-1;2026-05-14;60;W")
    assert [event["data"]["amount"] for event in result.events] == ["50.00"]
    assert result.problem.startswith("in.csv:4: it disagrees with row 2 about U-1 (payment W)")


def test_an_unknown_column_gets_a_remark(load):
    result = load(f"{PAYMENTS};Uwagi", "U-1;2026-05-14;50;W;pilne")
    assert len(result.data) == 1
    assert result.remarks == ["in.csv: read as a table of payments, without the unknown columns 'Uwagi'."]


def test_a_workbooks_numbers_are_the_decimals_that_were_typed(load):
    rows = [["area", "month", "mj_per_m3"], [7, datetime.fromisoformat("2026-04-01"), 41.1 + 0.084]]
    result = load(workbook(*rows))
    assert (result.events[0]["subject"], result.data) == ("7", [{"month": "2026-04", "mj_per_m3": "41.184"}])


def test_a_workbooks_numeric_cell_is_never_ambiguous(load):
    assert load(workbook(["date", "meter", "total"], ["2026-04-30", "L", 1.255])).data[0]["registers"] == {
        "total": "1.255"
    }


def test_every_visible_sheet_is_read_and_the_others_are_named(load):
    payments = [PAYMENTS.split(";"), ["U-1", "2026-05-14", 50, "W"]]
    heat = [["area", "month", "mj_per_m3"], ["A", "2026-04", 41], ["A", "soon", 41]]
    result = load(workbook(*payments, Gaz=heat, Notes=[["to do"]], hidden=payments, Empty=[]), name="in.xlsx")
    assert [event["type"] for event in result.events] == ["payment.received", "gas.heat_value"]
    assert result.problem.startswith("in.xlsx[Gaz]:3: column 'month', value 'soon'")
    assert result.remarks == [
        "in.xlsx[Notes]: skipped, as it has no known headings.",
        "in.xlsx[hidden]: skipped, as it is hidden.",
    ]
