"""Spot prices from plain tables, from PSE and from TGE."""

import json

import pytest

from grosz.imports import limits
from tests.imports.reading import TEMPLATES, read, template, workbook

PSE = "Doba handlowa;OREB [Jednostka czasu od-do];RCE [zł/MWh]"
TGE = [None, None, "Kurs /price [PLN]", "Kurs jednolity /single auction price [PLN/MWh]"]
AUTUMN, SPRING = "2026-10-25", "2026-03-29"


def prices(result):
    assert result.problems == []
    return {event["subject"]: event["data"]["prices"] for event in result.events}


def counting(count):
    return [str(price) for price in range(1, count + 1)]


def test_a_plain_table_names_the_index_in_a_column_or_in_its_headings(load):
    long = [
        "RCE;2026-04-15 0:00;-5,10",
        "Fixing I;2026-04-15 0:00;0",
        "rce;2026-04-15 2:00;7",
        "fixing_1;2026-04-15 1:00;3",
    ]
    wide = load("start;RCE;Fixing I [zł/MWh]", "2026-04-15 0:00;-5.1;0", "2026-04-15 1:00;-;3", "2026-04-15 2:00;7;")
    assert prices(load("index;start;price", *long)) == {"rce": ["-5.1", None, "7"], "fixing_1": ["0", "3"]}
    assert prices(wide) == {"rce": ["-5.1", None, "7"], "fixing_1": ["0", "3", None]}


def test_an_hour_among_quarters_serves_its_four(load):
    (data,) = load("end;minutes;sdac", "2026-04-15 1:00;60;5", "2026-04-15 1:15;15;6").data
    assert data == {"start": "2026-04-15T00:00:00+02:00", "minutes": 15, "prices": ["5", "5", "5", "5", "6"]}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["start;price", "2026-04-15 0:00;1"], "has no column 'index'"),
        (["index;start;price [zł/kWh]", "rce;2026-04-15 0:00;1"], "has no column 'price'"),
        (["start;rce", "2026-04-15 0:00;1"], "does not show its length"),
        (["start;rce", "2026-04-15 0:15;1", "2026-04-15 0:15;2"], "another price for this interval"),
        (["start;minutes;rce", "2026-04-15 0:00;60;1", "2026-04-15 0:15;15;1"], "another price for this interval"),
        (["start;rce", "2026-04-15 0:15;-"], "it has only intervals with no price"),
        (["month;price", "2026-04;0,35"], "it looks like zł/kWh"),
        (["month;RCEm;published", "2026-04;200;2026-04-11"], "before 2026-04 was over"),
        ([PSE, "2026-04-15;00:00 - 01:00;1"], "not a quarter of an hour"),
        ([PSE, "2026-04-15;02a:15 - 02a:30;1"], "clocks did not repeat that hour"),
    ],
)
def test_a_price_that_could_be_misread_is_a_problem(load, rows, cause):
    assert cause in load(*rows).problem


def test_rcem_counts_from_its_publication_and_a_correction_replaces_it(load):
    rows = ["03.2026;250,40;-;11.04.2026", "03.2026;250,40;249,10;11.07.2026", "04.2026;180;;", "05.2026;;;"]
    result = load("Miesiąc;RCEm;Skorygowana RCEm;Data publikacji", *rows)
    assert [(event["time"][:10], *event["data"].values()) for event in result.events] == [
        ("2026-04-11", "2026-03", "250.4"),
        ("2026-07-11", "2026-03", "249.1"),
        ("2026-04-30", "2026-04", "180"),
    ]


def test_pses_two_forms_give_one_event():
    from_csv, from_json = (read(TEMPLATES / "exports" / name) for name in ("pse-rce.csv", "pse-rce.json"))
    assert prices(from_csv)["rce"][::4] == prices(read(TEMPLATES / "prosumers/en/spot-prices.csv"))["rce"]
    assert from_json == from_csv


@pytest.mark.parametrize(
    ("day", "stamps", "start"),
    [
        (AUTUMN, ["02:45", "03:00", "02a:15", "02a:30", "02a:45", "03a:00", "03:15"], "02:45:00+02:00"),
        (SPRING, ["01:45", "02:00", "03:15", "03:30"], "01:45:00+01:00"),
    ],
)
def test_pses_quarters_follow_the_clock_change_in_any_order(load, day, stamps, start):
    rows = [f"{day};{stamps[place - 1]} - {stamps[place]};{place}" for place in range(1, len(stamps))]
    assert load(PSE, *reversed(rows)).data == [
        {"start": f"{day}T{start}", "minutes": 15, "prices": counting(len(rows))}
    ]


@pytest.mark.parametrize("name", ["in.json", "in.txt", "in.jsonl"])
@pytest.mark.parametrize("indent", [None, 2])
def test_pses_json_may_be_a_bare_list_under_any_name(load, name, indent):
    records = json.loads(template("exports/pse-rce.json"))["value"]
    assert load(json.dumps(records, indent=indent), name=name).events == read(TEMPLATES / "exports/pse-rce.json").events


def test_a_bad_record_of_pses_is_a_gap_and_a_problem(load):
    result = load(template("exports/pse-rce.json").replace("395.25", "NaN", 1).replace("395.25", "null", 1))
    assert result.problem.startswith("in.csv:1: record 5, rce_pln, value 'NaN': it is not a number")
    assert result.events[0]["data"]["prices"][3:7] == ["410", None, None, "395.25"]


def test_pses_json_that_is_cut_short_or_too_long_is_refused(load, monkeypatch):
    assert "its JSON is broken" in load(template("exports/pse-rce.json")[:-20]).problem
    monkeypatch.setattr(limits, "JSON_CHARACTERS", 1000)
    assert "Split it" in load(template("exports/pse-rce.json")).problem


def test_the_day_ahead_report_gives_fixing_by_the_hour_and_the_coupled_auction_by_the_quarter():
    found = prices(read(TEMPLATES / "exports/tge-day-ahead.xlsx"))
    assert (len(found["fixing_1"]), found["fixing_1"][11:13]) == (24, ["-7.5", "-30.5"])
    assert (len(found["sdac"]), found["sdac"][:5]) == (96, ["410", "411", "412", "413", "395"])


def day_ahead(day, hours):
    return workbook(TGE, *([f"{day}_H{hour:0>2}", 60, price, 9] for price, hour in enumerate(hours, start=1)))


@pytest.mark.parametrize(
    ("day", "hours"), [("25-10-26", [1, 2, "02a", *range(3, 25)]), ("29-03-26", [1, *range(3, 25)])]
)
def test_the_day_ahead_report_goes_by_order_when_clocks_change(load, day, hours):
    assert prices(load(day_ahead(day, hours))) == {"fixing_1": counting(len(hours))}


@pytest.mark.parametrize(("hours", "cause"), [(range(2, 25), "the sheet has 23"), (range(24, 0, -1), "out of order")])
def test_a_day_ahead_report_that_was_cut_or_sorted_sends_nothing(load, hours, cause):
    result = load(day_ahead("15-04-26", hours))
    assert result.events == []
    assert cause in result.problem
