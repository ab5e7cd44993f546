"""A table of contracts."""

import pytest

from tests.imports.reading import PROFILED, SHOP, TEMPLATES, read, template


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
    terms = "E-faktura;Pakiet;Cena maksymalna;Kompleksowa;Brak dokumentów;Dni na zapłatę;Końcówka rachunku"
    point = "Okres rozliczeniowy;Fazy;Zegar;Zdalny odczyt;Przedpłatowy"
    (data,) = load(f"{headings};{terms};{point}", f"{first};nie;NIE;tak;0;prawda;21;0042;2;3;zimowy;yes;no").data
    flags = {"e_invoice": False, "package": False, "cap_eligible": True, "comprehensive": False}
    assert data.items() >= (flags | {"documents_pending": True, "payment_days": 21, "payer_number": "0042"}).items()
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


@pytest.mark.parametrize("address", ["ul. Letnia 1, Łódź", '"Letnia" 1'])
@pytest.mark.parametrize("order", [1, -1])
def test_a_row_that_cannot_be_split_stops_its_contract_too(load, address, order):
    headings, *rows = template("en/contracts.csv").splitlines()
    cells = [["point_address", headings], *([address if PROFILED in row else "", row] for row in rows)]
    result = load(*(",".join(row[::order]) for row in cells))
    assert [event["subject"] for event in result.events] == ["U-1", "U-3"]
    assert result.problems[1:] == ["in.csv:3: contract U-2 was not sent, as its row 4 is bad. Mend that row."]


def test_the_point_of_such_a_row_keeps_another_from_being_taken_for_the_only_one(save, tmp_path):
    headings, good, bad, *_ = template("en/contracts.csv").splitlines()
    (readings := tmp_path / "readings.csv").write_text("date;meter;total\n2026-04-30;L;1")
    result = read(save(f"{headings}\n{good}\n{bad},"), readings, point=None)
    assert "it names no point, and it could be any of" in result.problems[1]
