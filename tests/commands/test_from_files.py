from pathlib import Path

import pytest

from tests.support import builders as b

PORTFOLIO = Path(__file__).parents[2] / "examples" / "portfolio"
BILLED = PORTFOLIO, "--as-of", "2026-05-04", "--as-of", "2026-05-20"


def test_prices_show_the_terms_example_with_its_quotes(grosz):
    report = grosz.json("prices", *BILLED, "--offer", "market-price-employee", "--to", "2026-04")
    assert [(row["zl_per_mwh"], row["net"], row["gross"]) for row in report["prices"]] == [
        ("415.86", "0.4159", "0.5116")
    ]
    assert [quote["zl_per_mwh"] for quote in report["quotes"]] == ["388.68", "385.63", "387.44", "398.06", "401.78"]
    assert report["missing"] == []


def test_prices_name_a_missing_session_and_months_never_quoted(grosz, file_of):
    quotes = file_of(b.quotes("2026-03", 400), b.quotes("2026-04", 400)[1:])
    missing = grosz.json("prices", quotes, "--as-of", "2026-03-02", "--offer", "market-price")["missing"]
    assert [(row["period"], row["due_by"]) for row in missing] == [("2026-04", "2026-02-28"), ("2026-05", "2026-03-31")]
    assert missing[0]["why"] == "BASE_M-04-26 has no quote for the session of 2026-02-16"


def test_terms_show_ahead_what_a_resignation_will_change(grosz, file_of):
    quotes = [b.quotes(month, 400) for month in ("2026-06", "2026-07", "2026-08", "2026-09")]
    events = file_of(b.signed("market-price", "2026-06-01"), b.happened("package.resigned", "2026-06-30"), *quotes)
    terms = grosz.json("contract", "C1", events, "--as-of", "2026-07-25")["terms"]
    assert [(row["from"][:7], row["zl_per_kwh"], row["package_fee"]) for row in terms] == [
        ("2026-06", "0.4640", "8.12"),
        ("2026-07", "0.4640", "8.12"),
        ("2026-08", "0.4640", None),
        ("2026-09", "0.4740", None),
        ("2026-10", None, None),
    ]


def test_a_contract_shows_what_is_paid_and_overdue_and_why_a_request_was_refused(grosz, file_of):
    events = file_of(
        b.signed(),
        b.monthly_readings("2026-01", 100, 200),
        b.happened("payment.received", "2026-02-10", amount="100.00"),
        b.happened("payment.received", "2026-04-01", amount="500.00"),
        b.happened("payment_holiday.requested", "2026-02-11"),
    )
    report = grosz.json("contract", "C1", events, "--as-of", "2026-02-02", "--as-of", "2026-03-02")
    assert [(row["unpaid"], row["note"]) for row in report["documents"]] == [("23.00", "overdue"), ("246.00", "")]
    assert list(report["balance"][0].values()) == ["2026-03-02", "369.00", "100.00", "269.00", "23.00"]
    details = [row["detail"] for row in report["timeline"]]
    assert "refused: The contract has no package." in details
    assert details[-1] == "500.00 zł; counts from that day"


def test_events_for_an_unknown_contract_wait_visibly(grosz, file_of):
    said = grosz.said("contract", "C1", file_of(b.happened("package.resigned", "2026-01-05")), "--as-of", "2026-02-01")
    assert "package.resigned waits for the contract" in said
    assert "1 event waits for its contract.signed" in said


def test_a_customers_name_stays_text(grosz, file_of):
    events = file_of(b.signed(customer=b.customer(name='=1+1 [red]"Żółć"\n\x1b[2J')), b.monthly_readings("2026-01", 9))
    where = events, "--as-of", "2026-02-02"
    assert "'=1+1" in grosz("contract", "C1", *where, "--only", "contract", "--format", "csv").stdout
    for command in (("contract", "C1"), ("explain", "FV/2026/000001")):
        assert '=1+1 [red]"Żółć" [2J' in grosz.said(*command, *where)


def test_csv_holds_one_table_and_nothing_else(grosz):
    assert grosz("report", *BILLED, "--format", "csv", "--only", "excise").stdout.splitlines() == [
        "month,commodity,zl_per_kwh,kwh,excise",
        "2026-05,electricity,0.0050,1741,8.72",
        "2026-05,gas,0.00390,5007,19.53",
    ]
    assert grosz("report", *BILLED, "--format", "csv").stdout.startswith("month,offer,vat_rate,")


def test_a_document_is_explained_from_the_output_folder_alone(grosz, tmp_path):
    grosz("preview", *BILLED, "--out", tmp_path)
    said = grosz.said("explain", "FV/2026/000001", tmp_path / "invoices.jsonl")
    assert (
        said
        == grosz.said("explain", "fv-2026-000001.pdf", tmp_path)
        == grosz.said("explain", "FV/2026/000001", *BILLED)
    )
    assert said.endswith("This period has since been corrected by FK/2026/000001.")
    in_polish = grosz.said("explain", "FV/2026/000001", tmp_path, "--lang", "PL")
    assert in_polish.endswith("Późniejsze korekty tego okresu: FK/2026/000001.")


@pytest.mark.parametrize(
    "command",
    [("prices",), ("report",), ("contract", "U-1"), ("compare", "590000000000001027"), ("explain", "FK/2026/000001")],
)
def test_the_examples_fit_100_columns(grosz, command):
    assert 60 < max(map(len, grosz(*command, *BILLED).stdout.splitlines())) <= 100


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        (("prices",), "Give INPUT files, or --data DIR"),
        (("prices", PORTFOLIO, "--data", "x"), "not both"),
        (("prices", "--data", "x", "--as-of", "2026-01-01"), "--as-of and --config go with INPUT"),
        (("prices", PORTFOLIO, "--offer", "fixed"), "not an offer that follows the exchange"),
        (("report", PORTFOLIO, "--from", "April"), "not a month like 2026-04"),
        (("report", PORTFOLIO, "--from", "2026-05", "--to", "2026-04"), "is before --from"),
        (("contract", "PZO-6", *BILLED), "That is a point, on 'U-6'"),
        (("explain", "FV/2026/000099", *BILLED), "There is no document"),
        (("compare", "PZO-9", *BILLED), "No contract supplies point PZO-9"),
        (("contract", "U\udcff", "--data", "x"), "characters that no id has"),
        (("release", "PZO-6", "--by", " ", "--reason", "x"), "cannot be empty"),
    ],
)
def test_a_mistake_is_named(grosz, arguments, error):
    assert error in grosz.said(*arguments, status=2)
