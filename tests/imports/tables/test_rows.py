"""What holds for the rows, columns and sheets of any table."""

from datetime import datetime

from tests.imports.reading import workbook

PAYMENTS = "contract;date;amount;reference"


def test_a_repeated_row_is_sent_once_and_a_contradiction_names_both_rows(load):
    result = load(PAYMENTS, "U-1;2026-05-14;50;W", "U-1;14.05.2026;50,00;W", "U-1;2026-05-14;60;W")
    assert [event["data"]["amount"] for event in result.events] == ["50.00"]
    assert result.problem.startswith("in.csv:4: it disagrees with row 2 about U-1 (payment W)")


def test_an_unknown_column_gets_a_remark(load):
    result = load(f"{PAYMENTS};Uwagi", "U-1;2026-05-14;50;W;pilne")
    assert len(result.data) == 1
    assert result.remarks == ["in.csv: read as a table of payments, without the unknown columns 'Uwagi'."]


def test_a_workbooks_numbers_are_the_decimals_that_were_typed(load):
    rows = [["area", "month", "mj_per_m3"], [7, datetime.fromisoformat("2026-04-01"), 41.1 + 0.084]]
    result = load(workbook(*rows))
    assert (result.events[0]["subject"], result.data) == ("7", [{"month": "2026-04", "mj_per_m3": "41.184"}])


def test_a_workbooks_numeric_cell_is_never_ambiguous(load):
    assert load(workbook(["date", "meter", "total"], ["2026-04-30", "L", 1.255])).data[0]["registers"] == {
        "total": "1.255"
    }


def test_every_visible_sheet_is_read_and_the_others_are_named(load):
    payments = [PAYMENTS.split(";"), ["U-1", "2026-05-14", 50, "W"]]
    heat = [["area", "month", "mj_per_m3"], ["A", "2026-04", 41], ["A", "soon", 41]]
    result = load(workbook(*payments, Gaz=heat, Notes=[["to do"]], hidden=payments, Empty=[]), name="in.xlsx")
    assert [event["type"] for event in result.events] == ["payment.received", "gas.heat_value"]
    assert result.problem.startswith("in.xlsx[Gaz]:3: column 'month', value 'soon'")
    assert result.remarks == [
        "in.xlsx[Notes]: skipped, as it has no known headings.",
        "in.xlsx[hidden]: skipped, as it is hidden.",
    ]
