"""Tables of intervals, and the operators' exports."""

import re
from datetime import date, time

import pytest

from tests.imports.reading import PROFILED, TEMPLATES, read, template, workbook

DAY_WH = [120, 110, 105, 100, 115, 160, 310, 420, 280, 190, 170, 185]
DAY_WH += [230, 210, 195, 240, 360, 520, 1250, 610, 480, 350, 220, 140]
DAY = {"start": "2026-04-15T00:00:00+02:00", "minutes": 60, "wh": DAY_WH}
SPRING, AUTUMN = "2026-03-29", "2026-10-25"
EXPORTS = ["tauron-2021.csv", "tauron-2022.csv", "tauron-2025.csv", "enea.csv", "pge.csv", "tauron-report.csv"]
EXPORTS += ["tauron-hours.xlsx"]
TAURON = "Data; Wartość kWh;Rodzaj;"
PGE = "Kod PP;Data;Kierunek;" + ";".join(f"H{hour:02}" for hour in range(1, 26))


def counted(stamps, row):
    """Rows whose use is 1 Wh, 2 Wh and so on."""
    return [row.format(stamp=stamp, kwh=f"0,{wh:03}") for wh, stamp in enumerate(stamps, start=1)]


def use_in(result):
    return [{field: data[field] for field in DAY} for data in result.data]


def one_to(last):
    return list(range(1, last + 1))


@pytest.mark.parametrize("name", EXPORTS)
def test_every_export_of_a_day_gives_the_plain_tables_use(name):
    result = read(TEMPLATES / "exports" / name)
    assert use_in(result) == [DAY] == read(TEMPLATES / "en/intervals.csv").data


def test_energy_of_an_unknown_kind_is_never_taken_for_use(load):
    result = load(TAURON, "2026-04-15 1:00;5,0;generacja;")
    assert result.events == []
    assert result.problem.startswith("in.csv:2: column 'Rodzaj', value 'generacja'")


@pytest.mark.parametrize(
    ("day", "hours"), [(SPRING, [1, 2, *range(4, 25)]), (AUTUMN, [1, 2, 3, 3, *range(4, 25)])], ids=["spring", "autumn"]
)
def test_taurons_hours_follow_the_clock_change(load, day, hours):
    (data,) = load(TAURON, *counted(hours, day + " {stamp}:00;{kwh};pobór;")).data
    assert data["start"].startswith(f"{day}T00:00")
    assert data["wh"] == one_to(len(hours))


@pytest.mark.parametrize("midnight", ["2026-04-16 00:00", "2026-04-15 0:00"])
def test_taurons_last_hour_survives_a_spreadsheet(load, midnight):
    saved = load(template("exports/tauron-2022.csv").replace("2026-04-15 24:00", midnight))
    assert saved.data == read(TEMPLATES / "exports/tauron-2022.csv").data


@pytest.mark.parametrize(
    ("day", "hours"), [(SPRING, [0, 1, *range(3, 24)]), (AUTUMN, [0, 1, 2, 2, *range(3, 24)])], ids=["spring", "autumn"]
)
@pytest.mark.parametrize(
    ("headings", "row"), [("start;kWh", ":00;{kwh}"), ("Data;energia pobrana przed bilansowaniem", ":59;{kwh}")]
)
def test_plain_and_enea_hours_follow_the_clock_change(load, day, hours, headings, row):
    assert load(headings, *counted(hours, day + " {stamp}" + row)).data[0]["wh"] == one_to(len(hours))


def test_an_hour_that_clocks_skipped_is_a_problem(load):
    assert "clocks skipped that hour" in load("start;minutes;kWh", f"{SPRING} 02:00;60;1").problem


def test_times_with_an_offset_are_grouped_by_the_day_in_warsaw(load):
    days = load("start;minutes;Wh", "2026-04-14T21:00Z;60;1", "2026-04-14T23:00+01:00;60;2").data
    assert [(data["start"], data["wh"]) for data in days] == [
        ("2026-04-14T23:00:00+02:00", [1]),
        ("2026-04-15T00:00:00+02:00", [2]),
    ]


def test_rows_may_come_in_any_order(load):
    headings, *rows = template("en/intervals.csv").splitlines()
    assert load(headings, *reversed(rows)).data == [DAY]


def test_a_date_column_may_go_with_times_of_day(load):
    rows = [["data", "od", "do", "kWh"], [date(2026, 4, 15), time(23, 45), time(0), 0.25]]
    assert load(workbook(*rows)).data == [{"start": "2026-04-15T23:45:00+02:00", "minutes": 15, "wh": [250]}]


def test_a_missing_row_or_value_is_a_gap_and_not_zero(load):
    rows = ["2026-04-15 00:00;1", "2026-04-15 00:15;---", "2026-04-15 00:45;0"]
    assert load("start;Wh", *rows).data == [DAY | {"minutes": 15, "wh": [1, None, None, 0]}]


def test_fractions_of_a_watt_hour_keep_the_days_sum(load):
    assert load("start;kWh", *(f"2026-04-15 {hour}:00;0,0004" for hour in range(5))).data[0]["wh"] == [0, 1, 0, 1, 0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["5:00;1"], "in.csv:2: the only row for 2026-04-15 does not show its length"),
        (["0:00;1", "0:30;1", "1:00;1"], "in.csv:2: the rows for 2026-04-15 are half an hour apart"),
        (["0:00;1", "1:00;1", "1:00;2"], "in.csv:4: an earlier row gives another value for this interval"),
        (["0:00;1", "1:00;1", "1:10;1"], "in.csv:4: column 'start', value '2026-04-15 1:10': it is not on a quarter"),
    ],
)
def test_intervals_that_do_not_fit_a_day_are_problems(load, rows, message):
    assert load("start;kWh", *(f"2026-04-15 {row}" for row in rows)).problem.startswith(message)


def test_a_heading_in_another_unit_is_not_read_as_kilowatt_hours(load):
    assert "has no column 'kWh' or 'Wh'" in load("point;start;energy [MWh]", "P;2026-04-15 00:00;1").problem


@pytest.mark.parametrize(
    ("day", "values", "wh"),
    [
        (SPRING, [1, 2, "", *range(3, 24)], one_to(23)),
        (SPRING, [1, 2, 0, *range(3, 24)], one_to(23)),
        (SPRING, one_to(23), one_to(23)),
        (AUTUMN, one_to(25), one_to(25)),
    ],
)
def test_pges_columns_follow_the_clock_change(load, day, values, wh):
    cells = ";".join(value if value == "" else f"0,{value:03}" for value in values)
    assert load(PGE, f"{PROFILED};{day};En.Czynna Pobrana;{cells}").data[0]["wh"] == wh


@pytest.mark.parametrize(("day", "values", "hours"), [(SPRING, 24, 23), (AUTUMN, 24, 25), ("2026-04-15", 25, 24)])
def test_a_pge_row_with_the_wrong_number_of_hours_is_a_problem(load, day, values, hours):
    assert f" {hours} hours" in load(PGE, f"{PROFILED};{day};En.Czynna Pobrana" + ";1" * values).problem


def test_a_csire_message_gives_quarter_hours():
    result = read(TEMPLATES / "exports/csire.xml", point=None)
    (data,) = result.data
    assert (result.events[0]["subject"], data["start"], data["minutes"]) == (PROFILED, DAY["start"], 15)
    assert [sum(data["wh"][first : first + 4]) for first in range(0, 96, 4)] == DAY_WH


def test_a_csire_gap_is_not_zero_and_an_estimate_gets_a_remark(load):
    result = load(template("exports/csire.xml").replace("CK0031", "CK0035", 1).replace("CK0031", "CK0034", 1))
    assert result.data[0]["wh"][:2] == [None, 30]
    assert "operator's estimates" in result.remarks[0]


def test_a_higher_csire_version_has_a_later_time(load):
    first = template("exports/csire.xml")
    times = [load(text).events[0]["time"] for text in (first, first.replace("Number>1<", "Number>2<"))]
    assert times == ["2026-04-15T23:59:00+02:00", "2026-04-15T23:59:00.000001+02:00"]


def test_csire_elements_may_have_a_prefix(load):
    plain = template("exports/csire.xml")
    assert load(re.sub(r"<(/?)(?=\w)", r"<\1u:", plain).replace("xmlns=", "xmlns:u=")).data == load(plain).data


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2026-04-15", AUTUMN, "SEQ must run from 1 to 100"),
        ("<SEQ>2<", "<SEQ>1<", "SEQ must run from 1 to 96"),
        ("T00:00:00+02:00", "T00:00:00Z", "must start at midnight in Warsaw"),
        ("<Volume>0.03<", "<Volume>-0.03<", "element Volume, value '-0.03': it is negative"),
        ("<QQ>CK0031</QQ>", "", "QQ is missing"),
    ],
)
def test_a_bad_csire_record_names_its_line_and_cause(load, old, new, cause):
    problem = load(template("exports/csire.xml").replace(old, new), name="in.xml").problem
    assert problem.startswith("in.xml:5: record 1, ")
    assert cause in problem


def test_reactive_energy_is_a_remark(load):
    kinds = ["pobrana [kWh]", "bierna indukcyjna [kVArh]", "bierna pojemnościowa [kVArh]"]
    result = load(TAURON, *(f"2026-04-15 {hour}:00;0,5;{kind};" for kind in kinds for hour in (1, 2)))
    assert result.data == [DAY | {"wh": [500, 500]}]
    assert "in.csv: left out rows of reactive energy: 4." in result.remarks


def test_a_point_with_only_netted_rows_is_a_problem_beside_one_that_is_read(load):
    rows = [f"{point};2026-04-15 5:00;60;1;{kind}" for point, kind in (("A", "use"), ("B", "pobór po zbilansowaniu"))]
    result = load("point;start;minutes;kWh;kind", *rows)
    assert [event["subject"] for event in result.events] == ["A"]
    assert result.problem.startswith("in.csv:3: nothing of B can be billed: its use is given only after netting")


def test_taurons_report_names_its_point_and_an_incomplete_hour_is_a_gap(load):
    result = load(template("exports/tauron-report.csv").replace(";100", ";75", 1), point=None)
    assert (result.events[0]["subject"], result.data[0]["wh"]) == (PROFILED, [None, *DAY_WH[1:]])


def test_taurons_workbook_marks_the_repeated_hour_whatever_the_order(load):
    rows = [[f"{AUTUMN} 03:00", "1", 0.003], [f"{AUTUMN} 03:00", "0", 0.002], [f"{AUTUMN} 02:00", "0", 0.001]]
    assert load(workbook(["Godz.", "Godz dodat", "Ilość energii - ECP kWh"], *rows)).data[0]["wh"] == [1, 2, 3]


def test_a_mark_on_an_hour_that_was_not_repeated_is_a_problem(load):
    assert "clocks did not repeat the hour" in load("Godz.;Godz dodat;ECP", "2026-04-15 03:00;1;5").problem


def test_eneas_stamps_on_the_hour_are_starts(load):
    result = load(template("exports/enea.csv").replace(":59", ":00"))
    assert result.data == read(TEMPLATES / "exports/enea.csv").data
    assert "taken as each interval's start" in result.remarks[1]


def test_eneas_two_kinds_of_stamp_are_not_mixed(load):
    assert "an interval's last minute" in load(template("exports/enea.csv").replace(":59", ":00", 1)).problem
