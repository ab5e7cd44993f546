"""A table of register readings."""

from datetime import date, datetime

import pytest

from tests.imports.reading import HOME, TEMPLATES, read, workbook


def test_a_reading_counts_from_the_end_of_its_day():
    event = read(TEMPLATES / "en/readings.csv").events[1]
    assert (event["type"], event["subject"], event["time"]) == ("meter.read", HOME, "2026-04-15T23:59:00+02:00")
    assert event["data"] == {"date": "2026-04-15", "meter": "L-1", "by": "customer", "registers": {"total": "1120.5"}}


def test_zones_may_be_rows_or_columns(load):
    columns = load("date;meter;day;night;total", "2026-04-30;L;5390;3215;8605")
    rows = load("data;licznik;strefa;wskazanie", "2026-04-30;L;nocna;3215", "2026-04-30;L;dzienna;5390")
    assert columns.data[0]["registers"] == {"day": "5390", "night": "3215"}
    assert rows.events == columns.events


@pytest.mark.parametrize("values", ["5390;;", "5390;3215;9000", ";;"])
def test_a_reading_needs_all_the_zones_of_one_group(load, values):
    assert load("date;meter;day;night;total", f"2026-04-30;L;{values}").problem.startswith("in.csv:2: the reading has")


def test_a_reading_carries_its_multiplier_digits_and_request_to_bill(load):
    (data,) = load("data;licznik;stan;mnożna;cyfry;rozlicz teraz", "2026-04-30;L;7;40;6;TAK").data
    assert (data["multiplier"], data["digits"], data["bill_now"]) == ("40", 6, True)


def test_estimated_readings_are_left_out_with_a_remark(load):
    result = load("point;date;meter;by;total", "P;2026-03-31;L;OSD;1", "P;2026-04-30;L;szacowany;2")
    assert [data["date"] for data in result.data] == ["2026-03-31"]
    assert result.remarks == ["in.csv: left out estimated readings: 1."]


def days_of(result):
    return [data["date"] for data in result.data]


@pytest.mark.parametrize(
    "stamp",
    ["2026-05-01 00:00", "1.05.2026 0:00:00", "2026-04-30 24:00", "2026-04-30T22:00Z", "2026-05-01T00:00+01:00"],
)
def test_a_reading_at_midnight_is_the_end_of_the_day_before(load, stamp):
    result = load("point;date;meter;by;total", f"P;{stamp};L;OSD;1")
    assert result.events == load("point;date;meter;by;total", "P;2026-04-30;L;OSD;1").events
    assert "taken as the end of the day before" in result.remarks[0]


def test_a_reading_during_the_day_is_its_end_and_a_plain_date_needs_no_remark(load):
    during, plain = (load("point;date;meter;by;total", f"P;2026-05-01{time};L;OSD;1") for time in (" 08:30", ""))
    assert days_of(during) == days_of(plain) == ["2026-05-01"]
    assert ("taken as the end of that day" in during.remarks[0], plain.remarks) == (True, [])


@pytest.mark.parametrize(("cell", "day"), [(date, "2026-05-01"), (datetime, "2026-04-30")])
def test_a_workbooks_date_has_a_time_only_if_it_shows_one(load, cell, day):
    assert days_of(load(workbook(["date", "meter", "total"], [cell.fromisoformat("2026-05-01"), "L", 1]))) == [day]


@pytest.mark.parametrize(
    ("stamped", "days"),
    [
        (["03-31", "04-15", "04-30"], ["03-31", "04-15", "04-30"]),
        (["04-01", "04-30"], ["03-31", "04-30"]),
        (["04-01", "04-16"], ["03-31", "04-15"]),
        (["04-29", "04-30", "05-01"], ["04-28", "04-29", "04-30"]),
    ],
)
def test_midnights_on_a_months_last_day_are_a_databases_plain_dates(load, stamped, days):
    result = load("date;meter;total", *(f"2026-{day} 00:00:00;L;1" for day in stamped))
    assert days_of(result) == [f"2026-{day}" for day in days]


def test_one_table_may_give_a_meters_old_and_new_registers_on_one_day(load):
    result = load("date;meter;day;night;total", "2026-04-14;L;;;2040", "2026-04-14;L;0;0;")
    assert [data["registers"] for data in result.data] == [{"total": "2040"}, {"day": "0", "night": "0"}]
