"""A cell is read in any spelling that has one meaning. Any other names its file, row, column and cause."""

import pytest

from tests.imports.reading import HOME, workbook


@pytest.fixture
def readings(load):
    """Reads a table of readings with these cells in one of its columns."""

    def read(**given):
        ((column, cells),) = given.items()
        usual = {"point": "P", "date": "2026-04-30", "total": "1"}
        rows = [";".join([*(usual | {column: cell}).values(), f"L{n}"]) for n, cell in enumerate(cells)]
        return load("point;date;total;meter", *rows)

    return read


@pytest.mark.parametrize(
    "cell",
    ["1234,5", "1234.50", "1 234,5", "1\u202f234,5", "1,234.5", "1.234,5", "1'234.5", "1,2345E3", "+1234,5 kWh"],
)
def test_a_number_may_be_spelled_in_many_ways(readings, cell):
    assert readings(total=[cell]).data[0]["registers"] == {"total": "1234.5"}


@pytest.mark.parametrize(
    ("cell", "other", "value"),
    [("1,250", "7,5", "1.25"), ("1,250", "1,300.5", "1250"), ("1.250", "1.300.000", "1250"), ("1.250", "7.5", "1.25")],
)
def test_a_columns_other_numbers_settle_a_lone_mark(readings, cell, other, value):
    assert readings(total=[cell, other]).data[0]["registers"] == {"total": value}


def test_a_lone_mark_that_nothing_settles_is_a_problem(readings):
    result = readings(total=["900", "1,250"])
    assert len(result.events) == 1
    assert result.problem == (
        "in.csv:3: column 'total', value '1,250': the ',' could mark decimals or thousands, "
        "and the column does not show which. Write 1250 or 1,2500."
    )


@pytest.mark.parametrize("other", ["980", "980.5"])
def test_an_intervals_lone_mark_is_decimal_unless_its_column_has_hundreds_or_the_other_mark(load, other):
    assert load("start;minutes;kWh", "2026-04-15 0:00;60;1,250").data[0]["wh"] == [1250]
    assert (
        "decimals or thousands"
        in load("start;minutes;kWh", "2026-04-15 0:00;60;1,250", f"2026-04-15 1:00;60;{other}").problem
    )


@pytest.mark.parametrize(
    "cell",
    [
        *["2026-04-30", "2026/4/30", "20260430", "30.04.2026", "30.4.2026 r.", "30-04-2026", "30/04/2026", "4/30/2026"],
        *["30 kwietnia 2026", "30 IV 2026", "30-Apr-2026", "April 30, 2026", "46142", "2026-04-30 11:59 PM"],
        "2026-04-29T22:30:00Z",
    ],
)
def test_a_date_may_be_spelled_in_many_ways(readings, cell):
    assert readings(date=[cell]).data[0]["date"] == "2026-04-30"


@pytest.mark.parametrize("cell", ["2026-04", "202604", "04.2026", "4/2026", "kwiecień 2026", "01.04.2026", "46113"])
def test_a_month_may_be_spelled_in_many_ways(load, cell):
    assert load("area;month;mj_per_m3", f"A;{cell};41").data[0]["month"] == "2026-04"


def test_an_october_that_was_taken_for_a_number_is_not_read_as_january(load):
    assert (
        "could be January, or an October" in load(workbook(["area", "month", "mj_per_m3"], ["A", 2026.10, 41])).problem
    )


@pytest.mark.parametrize(("other", "day"), [("30/04/2026", "2026-02-01"), ("04/30/2026", "2026-01-02")])
def test_a_columns_other_dates_settle_which_number_is_the_month(readings, other, day):
    assert readings(date=["01/02/2026", other]).data[0]["date"] == day


def test_a_column_with_both_orders_settles_nothing(readings):
    assert "either number could be the month" in readings(date=["01/02/2026", "30/04/2026", "04/30/2026"]).problem


@pytest.mark.parametrize("cell", [HOME, f"'{HOME}", f'="{HOME}"', "590 000 000 000 000 013", f"{HOME},00"])
def test_a_ppe_is_read_through_what_spreadsheets_add(readings, cell):
    assert readings(point=[cell]).events[0]["subject"] == HOME


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("point", "5.9E+17", "a spreadsheet took this id for a number and lost its last digits"),
        ("point", "5,90E+17", "a spreadsheet took this id for a number and lost its last digits"),
        ("point", "590000000000000000", "this PPE's check digit is wrong. Spreadsheets turn digits after the 15th"),
        ("point", "590000000000000014", "this PPE's check digit is wrong"),
        ("point", HOME[:-1], "a PPE has 18 digits, and this has 17"),
        ("point", "#N/A", "it is a spreadsheet's error"),
        ("point", "brak", "it stands for a missing value"),
        ("point", "", "it is empty"),
        ("point", "\x1b[31mP", "it has a control character"),
        ("date", "01/02/2026", "either number could be the month"),
        ("date", "30.04.26", "it is not a date"),
        ("date", "31.04.2026", "there is no such date"),
        ("date", "1926-04-30", "it falls in the year 1926"),
        ("total", "-5", "it is negative"),
        ("total", "NaN", "it is not a number"),
        ("total", "12 34", "it is not a number"),
        ("total", "5 MWh", "it is not a number"),
        ("total", "1E+99", "it is too large to be right"),
    ],
)
def test_a_bad_cell_names_its_file_row_column_and_cause(readings, column, cell, cause):
    result = readings(**{column: [cell]})
    assert result.events == []
    assert result.problem.startswith(f"in.csv:2: column {column!r}, value {cell!r}: {cause}")


def test_a_ppe_stored_as_a_workbooks_number_is_a_problem(load):
    saved = workbook(["point", "date", "meter", "total"], [5.9e17, "2026-04-30", "L", 1])
    assert "took this id for a number" in load(saved).problem


def test_text_in_another_code_page_is_a_problem(load):
    assert "Save the file as UTF-8" in load("area;month;mj_per_m3\nЛьвів;2026-04;41".encode("cp1251")).problem


def test_a_fraction_of_a_grosz_is_not_rounded_away(load):
    assert "fraction of a grosz" in load("contract;date;amount", "U;2026-05-14;0,125").problem


def test_an_unquoted_decimal_comma_between_commas_is_a_problem(load):
    problem = load("contract,date,amount,invoice", "U,2026-05-14,150,25,").problem
    assert problem.startswith("in.csv:2: it has more cells than there are headings")


def test_a_stray_quote_spoils_only_its_row(load):
    result = load("contract;date;amount", '"U-1;2026-05-14;5', "U-2;2026-05-14;6")
    assert [event["subject"] for event in result.events] == ["U-2"]
    assert result.problem.startswith("in.csv:2: its quotation marks do not pair up")


@pytest.mark.parametrize(
    ("headings", "cause"),
    [
        ("contract;amount", "row 1 looks like the headings of a table of payments, but has no column 'date'"),
        ("contract;date;amount;Kwota", "columns 'amount' and 'Kwota' mean the same"),
        ("apples;pears", "it is not a known kind of file"),
    ],
)
def test_bad_headings_are_one_problem_for_the_file(load, headings, cause):
    assert load(headings, "1;2", "3;4").problem.startswith(f"in.csv: {cause}")
