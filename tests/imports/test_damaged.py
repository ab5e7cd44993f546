"""Damaged and odd files. Most of these cases were found by fuzzing and by trying saved forms."""

import json
import random
import re

import pytest

from grosz.events.parse import parse
from tests.imports.reading import HOME, SHEET, TEMPLATES, template, with_part, workbook

PAYMENTS = [["contract", "date", "amount"], ["U-1", "2026-05-14", 5]]
ODD_CELLS = ["", "-", "0", "1e99", "9" * 50, "²", "\x1b", "\u202e", '"', ";", "<", "15", "60", "2099-12-31 24:00"]


@pytest.mark.parametrize("path", sorted(TEMPLATES.glob("e*/*")), ids=lambda path: path.name)
def test_a_damaged_template_gives_only_valid_events_and_printable_problems(load, path):
    chance = random.Random(path.name)

    def damage(content):
        old = chance.choice(re.findall(rb"[^;,\n<>]+", content))
        return content.replace(old, chance.choice(ODD_CELLS).encode(), chance.choice([1, -1]))

    for _ in range(20):
        clean = path.read_bytes()
        result = load(with_part(clean, SHEET, damage) if path.suffix == ".xlsx" else damage(clean))
        assert result.events or result.problems or result.remarks
        assert all(parse(json.dumps(event).encode()) for event in result.events)
        assert all(told.isprintable() for told in result.problems + result.remarks)


def test_a_day_whose_only_row_is_bad_is_a_problem(load):
    result = load("start;minutes;Wh", "2026-04-15 00:15;60;1", "2026-04-16 00:00;60;2")
    assert result.problem.startswith("in.csv:2: an hour's interval must start on the hour")
    assert [event["data"]["wh"] for event in result.events] == [[2]]


@pytest.mark.parametrize("invisible", ["\u202e", "\u200b", "\xad", "\u2028"])
def test_an_invisible_character_does_not_make_another_id(load, invisible):
    assert "invisible character" in load("contract;date;amount", f"U{invisible}-1;2026-05-14;5").problem


@pytest.mark.parametrize("cell", [f"PPE {HOME}", f"{HOME} (dom)", f"{HOME}."])
def test_a_ppe_with_text_beside_it_does_not_make_another_point(load, cell):
    assert "other text beside a PPE" in load("point;date;meter;total", f"{cell};2026-04-30;L;1").problem


def test_a_gas_points_long_number_is_not_taken_for_a_ppe(load):
    point = "8018590365500012345678"
    assert load("point;date;meter;total", f"{point};2026-04-30;L;1").events[0]["subject"] == point


def test_a_zone_or_meter_called_total_is_not_a_row_of_totals(load):
    assert load("zone;date;meter;value", "total;2026-04-30;L;7").data[0]["registers"] == {"total": "7"}
    assert load("meter;date;value", "SUMA;2026-04-30;7").data[0]["meter"] == "SUMA"


def test_a_customer_called_total_is_not_a_row_of_totals(load):
    headings = "name;contract;offer;start;customer_id;address;point;area;capacity;readings_per_year"
    assert load(headings, "Total;U;gaz;2026-04-01;K;Adres;P;A;100;12").data[0]["customer"]["name"] == "Total"


def test_a_table_far_down_a_sheet_is_read(load):
    saved = with_part(workbook(*PAYMENTS), SHEET, lambda xml: re.sub(rb'( r="[A-C]?)', rb"\g<1>100000", xml))
    assert load(saved).data[0]["amount"] == "5.00"


def test_a_row_beyond_a_worksheets_last_is_refused(load):
    saved = with_part(workbook(*PAYMENTS), SHEET, lambda xml: xml.replace(b'<row r="2"', b'<row r="9999999999"'))
    assert "more rows than a worksheet can" in load(saved).problem


def test_an_empty_cell_far_to_the_right_is_not_a_column(load):
    saved = with_part(workbook(*PAYMENTS), SHEET, lambda xml: xml.replace(b"</row>", b'<c r="XFD1" s="0"/></row>', 1))
    assert load(saved).data[0]["amount"] == "5.00"


@pytest.mark.parametrize("opening", ["<!--", "<a b='", "<a>"])
def test_xml_that_never_reaches_its_next_tag_is_refused(load, opening):
    head = template("exports/csire.xml").partition("<BasicData>")[0]
    assert "over 1,000,000 characters without a tag" in load(head + opening + "x\n" * 600_000).problem


def test_a_formula_is_read_by_its_result_and_refused_without_one(load):
    saved = workbook(["date", "meter", "total", "multiplier"], ["2026-04-30", "L", 7, "=20*2"])

    def with_cell(cell):
        return load(with_part(saved, SHEET, lambda xml: re.sub(rb'<c r="D2".*?</c>', cell, xml)))

    assert "the formula in cell 'D2' has no saved result" in load(saved).problem
    assert with_cell(b'<c r="D2"><f>20*2</f><v>40</v></c>').data[0]["multiplier"] == "40"
    assert "multiplier" not in with_cell(b'<c r="D2" t="str"><f>""</f><v></v></c>').data[0]
