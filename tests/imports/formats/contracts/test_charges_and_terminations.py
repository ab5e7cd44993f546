"""Tables of the seller's own charges, and of contracts that end."""

import pytest

from tests.imports.reading import HOME, TEMPLATES, read, template

CHARGES = template("changes/pl/oplaty.csv")


def test_a_charge_counts_from_its_date():
    event = read(TEMPLATES / "changes/en/charges.csv").events[0]
    assert (event["type"], event["subject"], event["time"][:10]) == ("charge.added", "U-1", "2026-04-20")
    assert event["data"].items() >= {"point": HOME, "kind": "bonifikata", "net": "-25.00", "reference": "B-1"}.items()


def test_equal_charges_with_no_reference_both_count(load):
    result = load("contract;point;date;kind;net;description", *["U;P;2026-04-20;fee;10;Duplikat"] * 2)
    assert [data["reference"] for data in result.data] == ["P/2026-04-20/fee/1", "P/2026-04-20/fee/2"]


def test_a_credit_without_its_minus_is_a_problem(load):
    assert "a bonifikata is a credit. Write it with a minus" in load(CHARGES.replace("-25", "25")).problem


def test_charges_headed_like_payments_pay_nothing(load):
    result = load(CHARGES.replace("Kwota netto", "Kwota"))
    assert result.events == []
    assert "this is a charge, not a payment" in result.problems[0]


def test_a_termination_counts_from_the_day_that_it_came():
    events = read(TEMPLATES / "changes/en/terminations.csv").events
    assert [(event["subject"], event["time"][:10], event["data"]) for event in events] == [
        ("U-1", "2026-05-04", {"reason": "moved", "last_day": "2026-06-15"}),
        ("U-3", "2026-05-05", {"reason": "notice"}),
    ]


@pytest.mark.parametrize("reason", ["moved", "seller"])
def test_some_reasons_need_a_last_day(load, reason):
    assert "column 'last_day'" in load("contract;received;reason", f"U;2026-05-04;{reason}").problem
