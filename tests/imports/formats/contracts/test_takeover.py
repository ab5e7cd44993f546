"""Contracts that come from another system, and the tables that go with them."""

import pytest

from tests.imports.reading import TEMPLATES, read, template, workbook

FOLDER = TEMPLATES / "takeover/en"
CONTRACTS, INVOICES = FOLDER / "contracts.csv", FOLDER / "open-invoices.csv"


def test_a_contract_keeps_its_signing_day_and_carries_its_debts_and_past_use():
    signed = read(FOLDER).events[0]
    assert (signed["time"], signed["data"]["last_day"]) == ("2024-11-20T00:00:00+01:00", "2027-12-31")
    assert signed["data"]["takeover"] == {
        "on": "2026-04-01",
        "open_invoices": [
            {"number": "S/2026/0311", "issue_date": "2026-03-04", "due_date": "2026-03-18", "unpaid": "40.00"},
            {"number": "S/2026/0425", "issue_date": "2026-03-31", "due_date": "2026-04-14", "unpaid": "152.52"},
        ],
    }
    (point,) = signed["data"]["points"]
    assert (point["address"], point["billed_to"]) == ("ul. Letnia 1, 00-002 Łódź", "2026-03-31")
    assert point["past_use"][1] == {"from": "2026-03-01", "to": "2026-03-31", "kwh": "207"}


def test_prosumers_bring_their_deposits_and_stores():
    data = read(FOLDER).data[1]
    billing, metering = data["points"]
    assert data["takeover"] == {"on": "2026-04-01", "credit": "35.20", "open_invoices": []}
    assert billing["prosumer"] == {"scheme": "net_billing", "kw": "5", "valuation": "monthly"}
    assert billing["deposits"] == [{"month": "2026-03", "value": "80.00", "left": "98.40", "valuation": "monthly"}]
    assert metering["store"] == [{"month": "2026-03", "zone": "total", "kwh": 240}]


def test_the_tables_may_come_in_any_order_or_as_sheets(load):
    invoices = [row.split(";") for row in template("takeover/pl/nieoplacone-faktury.csv").splitlines()]
    contracts = [row.split(";") for row in template("takeover/pl/umowy.csv").splitlines()]
    book = load(workbook(invoices[0], *reversed(invoices[1:]), Umowy=contracts))
    assert book.events == read(CONTRACTS, INVOICES).events == read(INVOICES, CONTRACTS).events


def test_open_invoices_without_their_contract_are_problems():
    result = read(INVOICES, TEMPLATES / "en/contracts.csv")
    assert len(result.problems) == 2
    assert "no table of contracts gives its takeover_on" in result.problems[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("40.00", "-40.00", "nothing is owed"),
        ("0425", "0311", "the same number"),
        ("40.00", "40,00", "more cells"),
        ("40.00", '"40.00', "quotation marks"),
    ],
)
def test_a_contract_is_not_sent_without_one_of_its_debts(save, old, new, cause):
    result = read(save(template("takeover/en/open-invoices.csv").replace(old, new)), CONTRACTS)
    assert [event["subject"] for event in result.events] == ["U-7"]
    assert cause in result.problems[0]
    assert "U-6 has a bad row in the table of open invoices" in result.problems[1]


def test_a_credit_needs_a_takeover(load):
    assert "only with a takeover" in load(template("takeover/en/contracts.csv").replace("2026-04-01,35", ",35")).problem


def test_past_use_headed_like_intervals_is_told_its_heading(load):
    assert "head the kWh 'past_use'" in load(template("takeover/en/past-use.csv").replace("past_use", "kWh")).problem
