"""The account on documents. Each month costs 123.00 zł, and is billed on the 2nd of the next."""

from decimal import Decimal

import pytest
from stdnum import iban

from grosz.billing.accounts.account import account_on
from tests.support import builders as b
from tests.support.payers import money_history, own_account, payer, paying_rules, transfer, voided
from tests.support.runs import Billing, given, rules_with

DAYS = ("2026-02-02", "2026-03-02", "2026-04-02")
OLD = {"number": "S/7", "issue_date": "2025-12-01", "due_date": "2025-12-15", "unpaid": "80.00"}


def paid(amount, at, **data):
    return b.happened("payment.received", at, amount=amount, **data)


def shown(*events, days=DAYS, rules=None, **terms):
    run = given(payer(1, months=3, **terms), *events, rules=rules or paying_rules()).on(*days)
    fields = ("balance_before", "credit_used", "arrears", "to_pay")
    return [tuple(getattr(each, name) and str(getattr(each, name)) for name in fields) for each in run.documents]


def test_a_credit_lowers_the_next_invoices_once_and_never_below_zero():
    assert shown(paid("300.00", "2026-02-10"))[1:] == [
        ("-177.00", "123.00", None, 0),
        ("-54.00", "54.00", None, "69.00"),
    ]


def test_arrears_are_shown_and_not_added():
    assert shown(paid("23.00", "2026-02-10"))[1] == ("100.00", None, "100.00", "123.00")


def test_a_contracts_points_take_the_credit_in_the_order_of_their_ids():
    assert [each[::3] for each in shown(paid("150.00", "2026-01-10"), points=3, days=DAYS[:1])] == [
        ("-150.00", 0),
        ("-27.00", "96.00"),
        ("96.00", "123.00"),
    ]


def test_without_payments_a_document_shows_no_account():
    assert set(shown(rules=rules_with())) == {(None, None, None, "123.00")}


def test_a_payment_on_any_of_the_customers_contracts_turns_the_account_on():
    other = b.signed(contract="C2", start="2027-01-01", at="2026-01-01", points=[b.power_point(b.ppe(2))])
    figures = shown(other, paid("5.00", "2026-02-10", contract="C2"), rules=rules_with())
    assert [each[0] for each in figures] == [None, "123.00", "246.00"]


def test_a_credit_that_is_asked_back_is_kept_for_the_refund():
    asked = [paid("300.00", "2026-02-10"), b.happened("refund.requested", "2026-02-20", account="PL11")]
    refund = [paid("123.00", "2026-03-05"), transfer("-177.00", "2026-03-10", "zwrot nadpłaty C1")]
    assert shown(asked, refund)[1:] == [("-177.00", None, None, "123.00"), (0, None, None, "123.00")]
    (told,) = given(payer(1), asked, rules=paying_rules()).on(*DAYS).said("notice.account_attention")
    assert "to PL11. 177.00 zł" in told["reason"]


def test_a_voided_payment_is_as_if_it_had_never_come():
    payment = paid("300.00", "2026-02-10")
    assert shown(payment, voided(payment, "2026-03-10"))[2] == ("246.00", None, "246.00", "123.00")


def test_a_takeovers_credit_and_debts_start_the_account():
    assert shown(takeover={"on": "2026-01-01", "credit": "100.00"})[0] == ("-100.00", "100.00", None, "23.00")
    assert shown(takeover={"on": "2026-01-01", "open_invoices": [OLD]})[0] == ("80.00", None, "80.00", "123.00")


def test_nobody_is_told_again_of_what_fell_due_before_the_takeover():
    debts = [OLD | {"due_date": "2025-10-15"}, OLD | {"number": "S/8", "due_date": "2026-01-15"}]
    run = given(payer(1, takeover={"on": "2026-01-01", "open_invoices": debts}), rules=paying_rules()).on("2026-01-20")
    assert [notice["invoice"] for notice in run.said("notice.payment_overdue")] == ["S/8"]
    assert not run.said("notice.payment_demand")


@pytest.mark.parametrize(("payments", "to_pay"), [([], "123.00"), ([paid("123.00", "2026-02-05")], "0.00")])
def test_an_invoice_that_is_issued_anew_is_asked_for_once(payments, to_pay):
    restated = payer(1, customer=b.customer("K9"), at="2026-02-10")[0]
    run = given(payer(1), payments, restated, rules=paying_rules()).on("2026-02-02", "2026-02-10", "2026-02-20")
    assert [str(each.to_pay) for each in run.documents] == ["123.00", "-123.00", to_pay]
    assert not run.said("notice.payment_overdue")


def test_documents_and_reminders_give_the_customers_own_account():
    run = given(payer(7), payer(8, payer_number=None), rules=paying_rules()).on("2026-02-02", "2026-02-20")
    accounts = [own_account(7), run.rules.seller.account]
    assert iban.validate(own_account(7)) == "PL84000000001234000000000007"
    assert [each.seller.account for each in run.documents] == accounts
    assert [each["seller"]["account"] for each in run.said("notice.payment_overdue")] == accounts


def test_a_payer_number_that_does_not_fit_is_rejected():
    assert "room for 12 digits" in Billing(paying_rules()).send(payer(1, payer_number="1" * 13)).rejected[0]


@pytest.mark.parametrize("seed", range(4, 7))
def test_what_is_unpaid_less_any_credit_is_the_balance(seed):
    history = money_history(seed)
    run = given(history.messages, rules=paying_rules(charge_interest=True)).on(*history.days[::2], history.days[-1])
    for id in (id for id in run.contracts if id.startswith("C")):
        account = account_on(run.books(id), history.days[-1])
        unpaid = sum((debt.unpaid for debt in account.debts), Decimal())
        assert all(0 <= debt.unpaid <= debt.amount for debt in account.debts)
        assert not (unpaid and account.credit)
        if not account.kept_for_refund and account.balance <= sum(debt.amount for debt in account.debts):
            assert unpaid - account.credit == account.balance
