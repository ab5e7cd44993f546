"""The commands about money, from files and from a database."""

import csv
import io
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from tests.support.payers import money_history, name_of, payer, transfer

CONFIG = "--config", Path(__file__).parents[2] / "examples" / "money" / "config"
HISTORY = money_history(1)
DAYS = [word for day in [*HISTORY.days[::4], HISTORY.days[-1]] for word in ("--as-of", str(day))]
UNCLEAR = transfer(
    "100.00", "2026-02-10", '=HYPERLINK("x") [red]za prąd\x1b[2J', payer="Odbiorca Testowy", reference="R1"
)


def test_the_journal_balances_and_agrees_with_the_documents_the_debts_and_the_bank(grosz, file_of):
    billed = file_of(HISTORY.messages), *CONFIG, *DAYS
    postings = list(
        csv.DictReader(io.StringIO(grosz("report", *billed, "--only", "journal", "--format", "csv").stdout))
    )
    vouchers, accounts = Counter(), Counter()
    for row in postings:
        amount = Decimal(row["debit"] or 0) - Decimal(row["credit"] or 0)
        vouchers[row["date"], row["kind"], row["document"], row["contract"]] += amount
        accounts[row["account"]] += amount
    report = grosz.json("report", *billed)

    def total(part, column):
        return sum(Decimal(row[column]) for row in report[part])

    assert not any(vouchers.values())
    assert {"interest", "takeover", "correction", "bank_entry", "payment"} <= {row["kind"] for row in postings}
    assert (-accounts["sales"], -accounts["vat_23"]) == (total("sales", "net"), total("sales", "vat"))
    assert accounts["receivables"] == total("ages", "amount")
    assert -accounts["unmatched"] == Decimal(grosz.json("payments", *billed)["totals"][0]["waiting"])


def test_a_deposit_that_is_used_or_refunded_is_a_credit_on_the_account(grosz):
    billed = CONFIG[1].parents[1] / "prosumer", *CONFIG, "--as-of", "2026-04-10", "--as-of", "2026-05-20"
    postings = grosz.json("report", *billed, "--only", "journal")["journal"]
    deposits = {row["kind"]: Decimal(row["debit"]) for row in postings if row["account"] == "deposits"}
    (balance,) = grosz.json("contract", "U-7", *billed)["balance"]
    assert deposits.keys() == {"deposit_used", "deposit_refund"}
    assert Decimal(balance["balance"]) == Decimal(balance["billed"]) - sum(deposits.values())


@pytest.mark.parametrize(
    ("day", "age"), [("02-16", "not_due"), ("02-17", "days_1_30"), ("03-18", "days_1_30"), ("03-19", "days_31_60")]
)
def test_a_debt_ages_from_its_due_date(grosz, file_of, day, age):
    days = "--as-of", "2026-02-02", "--as-of", f"2026-{day}"
    (row,) = grosz.json("report", file_of(payer(1, last_day="2026-01-31")), *CONFIG, *days, "--only", "debts")["debts"]
    assert row[age] == row["balance"] == "123.00"


def test_a_report_has_no_debts_unless_payments_are_fed(grosz, file_of):
    assert "ages" not in grosz.json("report", file_of(payer(1)), "--as-of", "2026-02-02")


def test_a_payers_title_stays_text(grosz, file_of):
    listed = "payments", file_of(payer(1), UNCLEAR), "--as-of", "2026-02-20"
    (row,) = csv.DictReader(io.StringIO(grosz(*listed, "--format", "csv").stdout))
    assert row["title"].startswith("'=HYPERLINK")
    assert "[red]" in (shown := grosz(*listed).stdout)
    assert "\x1b[2J" not in shown


def test_an_entry_is_assigned_and_mended_and_the_audit_finds_a_grosz_out_of_place(fleet_env, grosz, file_of):
    grosz.variables |= fleet_env.variables
    run = "run", file_of(payer(1), payer(2), UNCLEAR), *CONFIG, "--as-of", "2026-02-20"
    assign = "assign", name_of(UNCLEAR), "--by", "clerk", "--reason", "rang"
    fleet_env.grosz(*run)
    assert [row["contract"] for row in grosz.json("payments")["suggestions"]] == ["C1", "C2"]
    assert "neither a contract" in grosz(*assign, "--to", "C9", status=2).stderr
    assert "add up to 100.01" in grosz(*assign, "--part", "100,01", "C1", status=2).stderr
    assert "not an amount" in grosz(*assign, "--part", "C1", "50", status=2).stderr

    grosz(*assign, "--to", "C2")
    grosz(*assign, "--part", "30", "FV/2026/000002", "--to", "C1")
    fleet_env.grosz(*run)

    bookings = grosz.json("payments", "--entry", name_of(UNCLEAR))["bookings"]
    assert [(row["contract"], row["amount"]) for row in bookings] == [("C2", "30.00"), ("C1", "70.00")]
    assert [row["balance"] for row in grosz.json("report", "--only", "debts")["debts"]] == ["53.00", "93.00"]
    assert len(grosz.json("report", "--only", "journal")["journal"]) == 10
    assert "No difference" in grosz("verify").stdout
    fleet_env.sql("UPDATE bookings SET amount = amount + 0.01 WHERE contract = 'C1'")
    assert "100.01 zł of it is on contracts" in grosz.json("verify", status=1)["differences"][0]["what"]
