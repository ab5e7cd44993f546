import csv
import io
import json
from datetime import date
from decimal import Decimal

import pytest

from grosz.reports.tables import Printout, Table, as_csv, as_json


def table_of(*cells):
    return Table("things", "Things", ["cell"], [[cell] for cell in cells])


def cells(table):
    return [cell for (cell,) in csv.reader(io.StringIO(as_csv(table)))][1:]


@pytest.mark.parametrize("text", ["=1+1", "+48 600", "-2+3", "@SUM(A1)", " =1", "590322400000000010", "007", "12E3"])
def test_text_that_a_spreadsheet_would_misread_is_marked_as_text(text):
    assert cells(table_of(text)) == [f"'{text}"]


def test_a_formula_cannot_hide_behind_a_control_character_or_a_semicolon():
    assert cells(table_of("\t=1", "a;=1", "a\r\n=1")) == ["' =1", "a;'=1", "a  =1"]


def test_figures_and_ordinary_text_are_written_as_they_are():
    table = table_of(Decimal("-12.50"), Decimal("1E+3"), date(2026, 1, 2), 'Żółć, "Sp. z o.o."', "FV/2026/000001")
    assert cells(table) == ["-12.50", "1000", "2026-01-02", 'Żółć, "Sp. z o.o."', "FV/2026/000001"]


def test_json_keeps_text_whole_and_sends_no_control_to_the_terminal():
    name = "=Żółć\n\x1b[2J\x9b\u202e"
    text = as_json(Printout([table_of(name, Decimal("0.10"), None)], ["A note."]))
    assert json.loads(text) == {"things": [{"cell": name}, {"cell": "0.10"}, {"cell": None}], "notes": ["A note."]}
    assert text.replace("\n", "").isprintable()
