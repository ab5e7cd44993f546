"""Energy given to the grid goes beside the use, and changes nothing about it."""

import re

import pytest

from tests.imports.reading import TEMPLATES, read, template

EXPORT_WH = [0] * 9 + [150, 420, 680, 720, 640, 380, 110] + [0] * 8
NOON = {"start": "2026-04-15T12:00:00+02:00", "minutes": 60}
TAURON = "Data; Wartość kWh;Rodzaj;"


@pytest.mark.parametrize(
    "name",
    [
        "tauron-2021.csv",
        "tauron-2022.csv",
        "tauron-2025.csv",
        "tauron-report.csv",
        "tauron-hours.xlsx",
        "enea.csv",
        "pge.csv",
    ],
)
def test_every_operators_file_gives_the_plain_tables_export(name):
    (use,) = read(TEMPLATES / "en/intervals.csv").data
    assert read(TEMPLATES / "exports" / name).data == [use | {"export_wh": EXPORT_WH}]
    assert read(TEMPLATES / "prosumers/en/intervals.csv").data == [use | {"export_wh": EXPORT_WH}]


def test_a_file_with_no_export_keeps_the_id_that_version_0_1_gave_it():
    assert read(TEMPLATES / "en/intervals.csv").events[0]["id"] == "d3400a2378a106fef6cdf6f69d622acd"


@pytest.mark.parametrize(
    "table",
    [
        ["start;minutes;kWh;export kWh", "2026-04-15 12:00;60;0,2;1,5"],
        ["start;minutes;wh;export_wh", "2026-04-15 12:00;60;200;1500"],
        ["start;minutes;Wh;direction", "2026-04-15 12:00;60;1500;export", "2026-04-15 12:00;60;200;import"],
    ],
)
def test_export_may_be_a_column_or_rows(load, table):
    assert load(*table).data == [NOON | {"wh": [200], "export_wh": [1500]}]


def test_a_day_of_zeros_is_export_and_an_empty_column_is_none(load):
    rows = ["A;2026-04-15 12:00;60;200;0", "B;2026-04-15 12:00;60;200;"]
    assert load("point;start;minutes;Wh;export Wh", *rows).data == [
        NOON | {"wh": [200], "export_wh": [0]},
        NOON | {"wh": [200]},
    ]


def test_either_may_have_gaps_where_the_other_has_none(load):
    rows = [
        f"2026-04-15 {hour}:00;0,00{hour - 12};{kind};"
        for kind, at in (("pobór", 14), ("oddanie", 13))
        for hour in (at, at + 1)
    ]
    assert load(TAURON, *rows).data == [NOON | {"wh": [None, 2, 3], "export_wh": [1, 2, None]}]


def test_export_alone_is_sent_beside_gaps(load):
    rows = [f"2026-04-15 {hour}:00;1,5;oddanie;" for hour in (13, 14)]
    assert load(TAURON, *rows).data == [NOON | {"wh": [None, None], "export_wh": [1500, 1500]}]


def test_export_of_another_length_than_the_use_is_an_event_of_its_own(load):
    rows = ["2026-04-15 12:00;60;8;use", "2026-04-15 12:00;15;1;export", "2026-04-15 12:15;15;2;export"]
    assert load("start;minutes;Wh;kind", *rows).data == [
        NOON | {"wh": [8]},
        NOON | {"minutes": 15, "wh": [None, None], "export_wh": [1, 2]},
    ]


def test_each_direction_has_its_own_repeated_hour(load):
    rows = [f"2026-10-25 3:00;0,00{wh};{kind};" for wh, kind in enumerate(["pobór", "oddanie"] * 2, start=1)]
    (data,) = load(TAURON, *rows).data
    assert (data["wh"], data["export_wh"]) == ([1, 3], [2, 4])


def test_a_csire_record_gives_its_exported_product(load):
    message = template("exports/csire.xml")
    taken = re.search("<EnergyProduct>.*</EnergyProduct>", message, re.DOTALL)[0]
    given = taken.replace("CK1125", "CK1126").replace("CK0031", "CK0035", 1)
    (use,), (both,) = load(message).data, load(message.replace(taken, taken + given)).data
    assert both == use | {"export_wh": [None, *use["wh"][1:]]}
