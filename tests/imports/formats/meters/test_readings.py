"""A table of register readings."""

import pytest

from tests.imports.reading import HOME, TEMPLATES, read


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
