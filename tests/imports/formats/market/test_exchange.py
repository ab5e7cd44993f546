"""TGE's yearly export and forward table."""

import pytest

from tests.imports.reading import TEMPLATES, read, workbook

EXPORT = "Date;Instrument;Slmnt;Quantity;Trade qty"


def prices(result):
    return [(data["date"], data["price"]) for data in result.data]


@pytest.mark.parametrize("name", ["tge-export.csv", "tge-table.xlsx"])
def test_the_exchanges_files_give_the_plain_tables_quotes(name):
    result = read(TEMPLATES / "exports" / name)
    assert result.problems == []
    assert result.events == read(TEMPLATES / "en/quotes.csv").events
    assert f"{name}: left out rows of contracts other than BASE_M and BASE_Y: 1." in result.remarks


def test_a_settlement_price_belongs_to_the_session_before(load):
    result = load(EXPORT, "16.02.2026;BASE_M-04-26;399,00;1;5", "17.02.2026;BASE_M-04-26;400,50;1;5")
    assert prices(result) == [("2026-02-13", "399"), ("2026-02-16", "400.5")]
    assert "quotes whose DKR would be in the next session's row" in result.remarks[0]


@pytest.mark.parametrize(
    ("contract", "mwh"), [("BASE_M-03-27", "1486"), ("BASE_M-10-26", "1490"), ("BASE_Y-28", "17568")]
)
def test_a_quantity_is_a_megawatt_for_every_hour_of_delivery(load, contract, mwh):
    assert load(EXPORT, f"16.02.2026;{contract};0;2;5", f"17.02.2026;{contract};400;0;0").data[0]["volume"] == mwh


def test_a_yearly_contracts_last_sessions_are_covered(load):
    result = load(EXPORT, "29.12.2025;BASE_Y-26;430;1;5", "30.12.2025;BASE_M-02-26;0;0;0")
    assert [(data["date"], data["volume"]) for data in result.data] == [("2025-12-29", "8760"), ("2025-12-30", "0")]
    assert any("taken to have expired" in remark for remark in result.remarks)


def test_the_forward_table_mixes_numbers_and_text_and_repeats_holidays(load):
    rows = [
        ["Data", "Kontrakt", "DKR", "wolumen"],
        ["2023-04-28", "BASE_Y_24", "1\xa0012,50", "8\xa0784"],
        ["2023-05-01", "BASE_Y_24", "1\xa0012,50", "8\xa0784"],
        ["2023-05-02", "BASE_Y_24", "701.25", 0],
        ["2023-05-04", "BASE_Y_24", 699.1, "-"],
    ]
    result = load(workbook(*rows))
    assert prices(result) == [("2023-04-28", "1012.5"), ("2023-05-02", "701.25"), ("2023-05-04", "699.1")]
    assert {event["subject"] for event in result.events} == {"BASE_Y-24"}


def test_a_mistyped_base_contract_is_a_problem_and_not_another_market(load):
    assert "it is not a TGE contract" in load("date;contract;price", "2026-02-16;BASE_M-13-26;400").problem
