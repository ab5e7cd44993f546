"""Payment holidays, reminders and the account. The first invoice is issued on 17 December and due on the 31st."""

from decimal import Decimal

import pytest

from grosz.billing.accounts.account import Account
from tests.support import builders as b
from tests.support.payers import voided
from tests.support.runs import given, rules_with

LAST_MINUTE, NEW_YEAR = "2025-12-31T22:59:00Z", "2025-12-31T23:00:00Z"
FIRST, GROSS = "FV/2025/000001", "67.06"
FED = rules_with(payments_are_fed=True)


def invoiced(*events, rules=None, **terms):
    quotes = [*b.quotes("2025-11", 400), *b.quotes("2025-12", 400)]
    contract, readings = b.signed("market-price", "2025-11-01", **terms), b.monthly_readings("2025-11", 100, 100)
    return given(contract, quotes, readings, *events, rules=rules).on("2025-12-17")


def asked(at, **data):
    return b.happened("payment_holiday.requested", at, **data)


def paid(amount, at, **data):
    return b.happened("payment.received", at, amount=amount, **data)


def extended(run):
    return [(event["number"], event["due_date"]) for event in run.said("invoice.due_date_extended")]


def refusal(run):
    (notice,) = run.said("notice.request_refused")
    return notice["reason"]


def test_a_holiday_asked_by_the_due_date_gives_14_more_days():
    run = invoiced(asked(LAST_MINUTE)).on("2026-01-02")
    assert extended(run) == [(FIRST, "2026-01-14")]
    assert run.said("notice.request_accepted", request="payment_holiday.requested", effective="2026-01-14")


def test_a_holiday_asked_after_the_due_date_is_refused():
    assert "after the due date" in refusal(invoiced(asked(NEW_YEAR)).on("2026-01-02"))


def test_the_new_due_date_moves_past_a_holiday():
    assert extended(invoiced(asked("2025-12-20"), payment_days=6).on("2025-12-20")) == [(FIRST, "2026-01-07")]


def test_an_invoice_has_one_holiday():
    run = invoiced(asked("2025-12-20"), asked("2025-12-21")).on("2025-12-20", "2025-12-21", "2025-12-22")
    assert len(extended(run)) == 1
    assert "already had" in refusal(run)


@pytest.mark.parametrize(("at", "granted"), [(LAST_MINUTE, 1), (NEW_YEAR, 0)])
def test_a_holiday_needs_the_package_on_the_day(at, granted):
    run = invoiced(b.happened("package.resigned", "2025-11-30"), asked(at), payment_days=30).on("2026-01-02")
    assert len(extended(run)) == granted


@pytest.mark.parametrize(("invoice", "reason"), [(FIRST, "not the current one"), ("FV/1", "no invoice FV/1")])
def test_a_holiday_is_for_the_current_invoice_only(invoice, reason):
    run = invoiced(asked("2026-01-05", invoice=invoice), payment_days=30)
    assert reason in refusal(run.on("2026-01-02", "2026-01-05"))


@pytest.mark.parametrize(
    ("payments", "rules", "granted"),
    [
        ([], None, 1),
        ([], FED, 0),
        ([paid(GROSS, "2026-01-05 11:59")], FED, 1),
        ([paid(GROSS, "2026-01-05 12:01")], FED, 0),
        ([paid(GROSS, "2026-01-05 12:01")], None, 0),
        ([paid(GROSS, "2026-01-06")], None, 1),
        ([paid("67.05", "2025-12-20")], None, 0),
        ([paid(GROSS, "2026-01-03", invoice="FV/2026/000001")], None, 0),
        ([paid(GROSS, "2026-01-03", invoice="unknown")], None, 1),
    ],
)
def test_arrears_at_the_time_of_asking_bar_a_holiday_where_payments_are_known(payments, rules, granted):
    run = invoiced(payments, asked("2026-01-05 12:00"), rules=rules).on("2026-01-02", "2026-01-05")
    assert len(extended(run)) == granted


@pytest.mark.parametrize(("owner", "granted"), [("K1", 0), ("K2", 1)])
def test_arrears_on_the_customers_other_contract_count(owner, granted):
    point = b.ppe(2)
    other = b.signed(
        "fixed", "2025-11-01", contract="C2", points=[b.power_point(point)], customer=b.customer(owner), payment_days=1
    )
    run = invoiced(other, b.monthly_readings("2025-11", 5, point=point), asked("2025-12-19"), rules=FED)
    assert len(extended(run.on("2025-12-19"))) == granted


def reminders(run):
    return [(notice["issue_date"], notice["amount"]) for notice in run.said("notice.payment_overdue", invoice=FIRST)]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([], [("2026-01-01", GROSS)]),
        ([paid(GROSS, LAST_MINUTE)], []),
        ([paid("60", LAST_MINUTE)], [("2026-01-01", "7.06")]),
        ([paid(GROSS, "2026-01-02 00:00")], [("2026-01-01", GROSS)]),
        ([asked(LAST_MINUTE)], [("2026-01-15", GROSS)]),
    ],
)
def test_an_unpaid_invoice_is_reminded_of_once_on_the_day_after_it_is_due(events, expected):
    assert reminders(invoiced(events, rules=FED).on("2025-12-31", "2026-01-01", "2026-01-14", "2026-01-15")) == expected


def test_nobody_is_reminded_unless_payments_are_fed():
    assert not reminders(invoiced().on("2026-02-01"))


def standing(run):
    books = run.books("C1")
    result = Account(books, books.file.events)
    return [str(debt.unpaid) for debt in result.debts], result.balance


@pytest.mark.parametrize(
    ("payments", "unpaid", "balance"),
    [
        ([paid("70", "2026-01-03")], ["0.00", "64.12"], "64.12"),
        ([paid("70", "2026-01-03", invoice="FV/2026/000001")], ["64.12", "0.00"], "64.12"),
        ([paid("200", "2026-01-03")], ["0.00", "0.00"], "-65.88"),
        ([paid("70", "2026-01-03"), paid("-70", "2026-01-04")], [GROSS, GROSS], "134.12"),
        ([paid("70", "2026-01-03", reference="R"), paid("7", "2026-01-04", reference="R")], ["60.06", GROSS], "127.12"),
    ],
)
def test_a_payment_settles_the_named_invoice_and_then_the_oldest(payments, unpaid, balance):
    assert standing(invoiced(payments).on("2026-01-05")) == (unpaid, Decimal(balance))


def test_a_credit_counts_as_a_payment():
    run = invoiced(b.reading("2025-11-30", 1050, at="2025-12-18")).on("2025-12-18")
    assert standing(run) == (["38.52"], Decimal("38.52"))


def test_a_voided_holiday_gives_the_old_due_date_back_and_may_be_asked_for_again():
    request = asked("2025-12-20")
    run = invoiced(request, voided(request, "2025-12-22"), asked("2025-12-29"), rules=FED)
    run.on("2025-12-20", "2025-12-22", "2025-12-23")
    assert extended(run) == [(FIRST, "2026-01-14"), (FIRST, "2025-12-31")]
    assert run.said("notice.request_withdrawn", request="payment_holiday.requested")
    assert extended(run.on("2025-12-29", "2026-01-02"))[2:] == [(FIRST, "2026-01-14")]
    assert not run.said("notice.payment_overdue")


def test_an_invoice_whose_holiday_is_voided_is_overdue_by_its_old_date():
    request = asked("2025-12-20")
    run = invoiced(request, voided(request, "2026-01-05"), rules=FED).on("2025-12-20", "2026-01-05")
    assert run.said("notice.payment_overdue", invoice=FIRST, due_date="2025-12-31")
