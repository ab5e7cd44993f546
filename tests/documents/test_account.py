"""The account on a PDF, in FA(3) and in the mail."""

import pytest

from grosz.documents.fa3.invoice import render_fa3
from grosz.documents.pdf.qr import payment_code
from grosz.documents.wording import built_in
from tests.support import builders as b
from tests.support.payers import own_account, payer, paying_rules
from tests.support.runs import given


def second_invoice(paid):
    payment = b.happened("payment.received", "2026-02-10", amount=paid)
    return given(payer(1, months=2), payment, rules=paying_rules()).on("2026-02-02", "2026-03-02").documents[1]


def test_the_code_asks_for_what_the_credit_leaves_on_the_customers_own_account():
    assert f"|{own_account(1)[2:]}|009600|" in payment_code(second_invoice("150.00"))
    assert payment_code(second_invoice("500.00")) is None


@pytest.mark.parametrize(
    ("paid", "in_xml", "in_mail"),
    [
        ("150.00", "<DoZaplaty>96.00</DoZaplaty>", "Pokryto z nadpłaty"),
        ("500.00", "Pozostaje 254,00", "nie wymaga wpłaty"),
        ("23.00", "w tym po terminie 100,00", "zaległość: 100,00"),
    ],
)
def test_a_credit_and_arrears_are_worded(paid, in_xml, in_mail):
    invoice = second_invoice(paid)
    assert in_xml in render_fa3(invoice).decode()
    assert in_mail in built_in().text(invoice, built_in().word(invoice))
