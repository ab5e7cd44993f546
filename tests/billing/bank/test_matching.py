"""Whose a transfer is. C1, C2 and so on have the invoices FV/2026/000001, 000002 and so on, of 2 February."""

from decimal import Decimal
from random import Random

import pytest

from grosz.events.ksef import checksum
from tests.support import builders as b
from tests.support.payers import (
    assigned,
    money_history,
    name_of,
    own_account,
    payer,
    paying_rules,
    transfer,
    voided,
)
from tests.support.runs import given

FIRST, SECOND, DAY = "FV/2026/000001", "FV/2026/000002", "2026-02-10"


def billed(*events, ids=("C1", "C2"), on="2026-02-20"):
    payers = (payer(serial, contract=id) for serial, id in enumerate(ids, start=1))
    return given(*payers, *events, rules=paying_rules()).on("2026-02-02", on)


def booked(run):
    bookings = (booking for entry in run.bank.entries.values() for booking in entry.placement.bookings)
    return [(booking.contract, str(booking.amount), *booking.invoices) for booking in bookings]


def why(run):
    (name,) = run.bank.waiting
    return run.bank.entries[name].placement.why


@pytest.mark.parametrize(
    "title",
    [
        *("FV/2026/000002", "zapłata za fv 2026 000002", "FV2026000002", "f-ra nr FV-2026-000002, 123,00 zł"),
        *("FAKT.FV/20 26/0000 02", r"Fv\2026\000002 za 01/2026", "fakturaFV/2026/000002za prąd", "FV/2026/000002 2"),
    ],
)
def test_an_invoices_number_is_found_however_it_is_typed(title):
    assert booked(billed(transfer("123.00", DAY, title))) == [("C2", "123.00", SECOND)]


@pytest.mark.parametrize("title", ["za prąd", "FV 2026 02", "FV/2026/00002", "FV/2026/0000021", "ABC1", "C12", ""])
def test_a_title_that_is_not_clearly_a_number_waits_though_the_amount_and_name_fit(title):
    run = billed(transfer("123.00", DAY, title, payer="Odbiorca Testowy"))
    assert (booked(run), run.bank.totals.waiting) == ([], 123)


@pytest.mark.parametrize(
    ("title", "contract"),
    [
        *(("u 12 2026", None), ("U/12/2026", "U/12/2026"), ("u/12 rata 2026", "U/12"), ("umowa u12", "U/12")),
        *(("za 2026", None), ("umowa nr 2026", "2026"), ("10 22 026", "1022026"), ("1.02.2026", None)),
    ],
)
def test_a_contracts_id_counts_where_it_cannot_be_a_date_or_another_id(title, contract):
    run = billed(transfer("5.00", DAY, title), ids=("U/12", "U/12/2026", "2026", "1022026"))
    assert booked(run) == ([(contract, "5.00")] if contract else [])


@pytest.mark.parametrize("account", [own_account(2), own_account(2)[2:], "000000000002"])
def test_the_virtual_account_comes_before_the_title(account):
    assert booked(billed(transfer("123.00", DAY, FIRST, virtual_account=account))) == [("C2", "123.00")]


def test_an_account_of_another_prefix_is_no_payers():
    assert "virtual account" in why(billed(transfer("1.00", DAY, virtual_account="PL00999999999999000000000002")))


def test_contracts_that_share_a_payer_number_are_told_apart_by_the_title():
    twin = payer(3, payer_number="2")
    paid = [transfer("1.00", DAY, title, virtual_account=own_account(2)) for title in (SECOND, "za prąd")]
    run = billed(twin, paid)
    assert (booked(run), why(run)) == ([("C2", "1.00", SECOND)], "Its numbers point to several contracts: C2, C3.")


@pytest.mark.parametrize("title", [f"{SECOND}, {FIRST}", "FV/2026/000002 i 000001"])
def test_invoices_of_several_contracts_are_paid_in_the_order_of_the_title(title):
    assert booked(billed(transfer("200.00", DAY, title))) == [("C2", "123.00", SECOND), ("C1", "77.00", FIRST)]


def test_an_invoice_and_a_contract_that_disagree_wait():
    assert "several contracts: C1, C2" in why(billed(transfer("123.00", DAY, f"{FIRST} umowa C2")))


def test_a_ksef_number_names_its_invoice():
    number = (start := "9999999999-20260202-0100001AF629") + f"-{checksum(start)}"
    about = {"number": SECOND, "point": b.ppe(2), "hash": "A" * 43 + "=", "link": "https://example.com/x"}
    at = "2026-02-02T12:00:00+01:00"
    accepted = b.happened("ksef.accepted", at, contract="C2", ksef_number=number, registered_at=at, **about)
    paid = transfer("123.00", DAY, f"/INV/{number.lower().replace('-', ' ')}/TXT/energia")
    assert booked(billed(accepted, paid)) == [("C2", "123.00", SECOND)]


def test_an_invoice_of_the_old_system_can_be_named():
    old = {"number": "STARA/7/2025", "issue_date": "2025-12-01", "due_date": "2025-12-15", "unpaid": "80.00"}
    taken_over = payer(3, takeover={"on": "2026-01-01", "open_invoices": [old]})
    assert booked(billed(taken_over, transfer("80.00", DAY, "stara 7 2025"))) == [("C3", "80.00", "STARA/7/2025")]


def test_an_entry_that_came_before_its_invoice_finds_it_later():
    run = given(payer(1), transfer("123.00", "2026-01-25", FIRST), rules=paying_rules()).on("2026-01-26")
    assert why(run) == f"No document has the number {FIRST} yet."
    assert booked(run.on("2026-02-02", "2026-03-01")) == [("C1", "123.00", FIRST)]
    assert not run.said("notice.payment_overdue")


def test_a_contract_that_is_signed_later_does_not_move_a_payment():
    run = billed(transfer("123.00", DAY, f"{FIRST} lokal M4"), payer(3, contract="M4", at="2026-02-15"))
    assert booked(run) == [("C1", "123.00", FIRST)]


def test_statements_that_overlap_count_an_entry_once_and_equal_transfers_count_twice():
    first, again = (transfer("5.00", DAY, FIRST, reference="A", at=at) for at in (DAY, "2026-02-11"))
    assert len(booked(billed(first, again, transfer("5.00", DAY, FIRST, reference="B")))) == 2


@pytest.mark.parametrize(
    "said", [{"title": FIRST}, {"title": FIRST, "reversal": True}, {"title": "STORNO", "reference": "A"}]
)
def test_a_reversal_undoes_one_payment(said):
    paid = [transfer("123.00", DAY, FIRST, reference=reference) for reference in "AB"]
    run = billed(paid, transfer("-123.00", "2026-02-11", **said))
    assert (booked(run), run.bank.waiting) == ([("C1", "123.00", FIRST)], [])


def test_a_reversal_of_what_waits_ends_the_wait():
    run = billed(transfer("9.00", DAY, "za prąd"), transfer("-9.00", DAY, "za prąd", reversal=True))
    assert (booked(run), run.bank.waiting) == ([], [])


def test_money_out_is_a_refund_only_if_it_says_so():
    run = billed(transfer("-20.00", DAY, "Zwrot nadpłaty, umowa C1"), transfer("-500.00", DAY, f"za {SECOND}"))
    assert booked(run) == [("C1", "-20.00")]
    assert "supplier" in why(run)


UNCLEAR = transfer("100.00", DAY, "za prąd")


def test_a_person_splits_an_entry():
    parts = {"contract": "C1", "amount": "30.00"}, {"not_a_customers": True, "amount": "5.00"}
    run = billed(UNCLEAR, assigned(UNCLEAR, "2026-02-12", *parts, {"contract": "C2", "invoice": SECOND}))
    assert booked(run) == [("C1", "30.00"), ("C2", "65.00", SECOND)]
    assert (run.bank.totals.not_a_customers, run.bank.waiting) == (5, [])


@pytest.mark.parametrize(
    ("part", "waits", "reason"),
    [
        ({"contract": "C1", "amount": "30.00"}, 70, "Only a part"),
        ({"contract": "C1", "amount": "100.01"}, 100, "add up to 100.01 zł"),
        ({"contract": "C9"}, 100, "C9, which is not signed"),
    ],
)
def test_what_an_assignment_does_not_place_goes_on_waiting(part, waits, reason):
    run = billed(UNCLEAR, assigned(UNCLEAR, "2026-02-12", part))
    assert run.bank.totals.waiting == waits
    assert reason in why(run)


def test_a_later_assignment_replaces_an_earlier_until_it_is_voided():
    first, second = (assigned(UNCLEAR, f"2026-02-1{n}", {"contract": f"C{n}"}) for n in (1, 2))
    run = billed(UNCLEAR, first, second, voided(second, "2026-02-25"), voided(UNCLEAR, "2026-02-27"))
    assert booked(run) == [("C2", "100.00")]
    assert booked(run.on("2026-02-25")) == [("C1", "100.00")]
    assert booked(run.on("2026-02-27")) == []


def test_suggestions_come_from_the_name_the_payers_account_and_a_number_cut_short():
    named = payer(3, customer=b.customer("K3", name="Łucja Żak"))
    unclear = transfer("123.00", "2026-02-11", "FV/2026/2", payer="ZAK LUCJA UL. DLUGA 1", payer_account="PL11 22")
    run = billed(named, transfer("1.00", DAY, "umowa C1", payer_account="1122"), unclear)
    (entry,) = run.bank.by_name([name_of(unclear)], run.books)
    assert [(each.contract, each.invoice, each.reasons) for each in entry.suggestions] == [
        ("C2", SECOND, (f"the title may mean {SECOND}", "the amount")),
        ("C3", "FV/2026/000003", ("the payer's name", "the amount")),
        ("C1", None, ("paid from this account before",)),
    ]


@pytest.mark.parametrize("seed", range(2))
def test_every_grosz_is_placed_and_the_order_of_the_facts_changes_nothing(seed):
    history, rules = money_history(seed), paying_rules(charge_interest=True)
    shuffled = Random(seed).sample(history.messages, len(history.messages))
    run, other = (given(messages, rules=rules).on(*history.days) for messages in (history.messages, shuffled))
    assert run.output == other.output
    assert all(entry.placement.total == entry.event.data.amount for entry in run.bank.entries.values())
    on_accounts = sum((booking.amount for id in run.contracts for booking in run.books(id).bookings), Decimal())
    assert on_accounts == run.bank.totals.booked
    issued = len(run.output)
    assert len(run.on(history.days[-1]).output) == issued


def test_a_payer_number_that_was_restated_keeps_its_payments():
    restated = payer(2, payer_number="9", at="2026-02-15")[0]
    assert booked(billed(restated, transfer("5.00", DAY, virtual_account=own_account(2)))) == [("C2", "5.00")]


def test_a_fault_in_placing_one_entry_stops_no_other(monkeypatch):
    monkeypatch.setattr("grosz.billing.bank.matching.as_assigned", None)
    run = billed(UNCLEAR, assigned(UNCLEAR, DAY, {"contract": "C1"}), transfer("5.00", DAY, FIRST))
    assert (booked(run), run.bank.totals.waiting) == ([("C1", "5.00", FIRST)], 100)


def test_any_title_is_only_text():
    dice, pieces = (
        Random(0),
        ["FV", "F\u212a", "/", " ", "2026", "000001", "٢٠٢٦", "²", "C1", "umowa", "'", "%", "\n", "ł"],
    )
    titles = ["".join(dice.choices(pieces, k=dice.randint(1, 12))) for _ in range(500)] + ["F\u212a/2026/000001"]
    run = billed([transfer("1.00", DAY, title, reference=f"R{n}") for n, title in enumerate(titles)])
    assert run.bank.totals.booked + run.bank.totals.waiting == len(titles)
    assert not any("Error" in (entry.placement.why or "") for entry in run.bank.entries.values())
