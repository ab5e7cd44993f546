"""A file as people save it gives the same events, with the same ids, as a clean one."""

import codecs
import csv
import io
import re
import unicodedata
from datetime import date

import pytest

from tests.imports.reading import TEMPLATES, read, template, workbook

TABLES = sorted(path.relative_to(TEMPLATES).as_posix() for path in TEMPLATES.glob("*/*.csv"))
TABLES += ["changes/pl/aneksy.csv", "changes/pl/oplaty.csv", "prosumers/pl/ceny-spot.csv", "takeover/pl/umowy.csv"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250"]
NUMBER = re.compile(r"(-?)([1-9]\d{0,6}|0)(?:[.,](\d+))?")
DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d\.\d\d\.\d{4}")


def rows_of(name):
    separator = "," if name.startswith("en/") else ";"
    return list(csv.reader(io.StringIO(template(name)), delimiter=separator, skipinitialspace=True))


def text(rows, **dialect):
    csv.writer(out := io.StringIO(), **{"delimiter": ";"} | dialect).writerows(rows)
    return out.getvalue()


def each_cell(change):
    return lambda rows: text([change(cell) for cell in row] for row in rows)


def numbers(*, decimal, thousands=""):
    def change(cell):
        if not (match := NUMBER.fullmatch(cell)):
            return cell
        whole = f"{int(match[2]):,}".replace(",", thousands)
        return match[1] + whole + (decimal + match[3] if match[3] else "")

    return each_cell(change)


def dates(spelling):
    def respell(match):
        return date.fromisoformat("-".join(reversed(match[0].split(".")))).strftime(spelling)

    return each_cell(lambda cell: DATE.sub(respell, cell))


def typed(cell):
    """What a spreadsheet stores."""
    if NUMBER.fullmatch(cell):
        return float(cell.replace(",", "."))
    if DATE.fullmatch(cell):
        return date.fromisoformat("-".join(reversed(cell.split("."))))
    return cell.strip().removeprefix("=").strip('"') or None


FORMS = {
    **{encoding: lambda rows, encoding=encoding: text(rows).encode(encoding) for encoding in ENCODINGS},
    **{f"separator {mark!r}": lambda rows, mark=mark: text(rows, delimiter=mark) for mark in ",\t|"},
    "LF": lambda rows: text(rows, lineterminator="\n"),
    "CR": lambda rows: text(rows, lineterminator="\r"),
    "all quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "padded": each_cell(lambda cell: f" {cell}\xa0"),
    "separate accents": each_cell(lambda cell: unicodedata.normalize("NFD", cell)),
    "decimal commas": numbers(decimal=","),
    "decimal points": numbers(decimal="."),
    "spaces in thousands": numbers(decimal=",", thousands=" "),
    "no-break spaces in thousands": numbers(decimal=",", thousands="\xa0"),
    **{spelling: dates(spelling) for spelling in ["%d.%m.%Y", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y"]},
    "upper-case headings": lambda rows: text([[cell.upper() for cell in rows[0]], *rows[1:]]),
    "lower-case headings": lambda rows: text([[cell.lower() for cell in rows[0]], *rows[1:]]),
    "title": lambda rows: "sep=;\n" + text([["Zestawienie, kwiecień"], ["Data:", "2026-05-01"], [], *rows]),
    "empty rows": lambda rows: text(line for row in rows for line in (row, [], [""] * len(row))),
    "repeated headings": lambda rows: text([*rows[:2], rows[0], *rows[2:]]),
    "totals": lambda rows: text([*rows, ["Razem:", "", "12,5"]]),
    "empty first column": lambda rows: text(["", *row] for row in rows),
    "reversed columns": lambda rows: text(row[::-1] for row in rows),
    "workbook": lambda rows: workbook(["Zestawienie"], [], *([typed(cell) for cell in row] for row in rows)),
}


@pytest.mark.parametrize("name", TABLES)
def test_every_saved_form_of_a_template_gives_its_events(load, name):
    clean = read(TEMPLATES / name)
    assert clean.data
    for form, saved in FORMS.items():
        result = load(saved(rows_of(name)))
        assert (form, result.problems, result.events) == (form, [], clean.events)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_csire_message_may_be_saved_in_any_encoding(load, encoding):
    saved = ("\r\n" + template("exports/csire.xml")).encode(encoding)
    assert load(saved).data == read(TEMPLATES / "exports/csire.xml").data


@pytest.mark.parametrize("case", [str.upper, str.lower, str.title])
def test_keywords_may_be_in_any_case(load, case):
    keywords = "cena rynkowa|stała cena|gaz dla firm|Tauron|Enea|G11|G12|odczyty|profil"
    saved = re.sub(keywords, lambda match: case(match[0]), template("pl/umowy.csv"))
    assert load(saved).data == read(TEMPLATES / "pl/umowy.csv").data


def test_the_name_of_a_file_does_not_decide_its_format(load):
    for name, template_name in [
        ("a.xlsx", "en/quotes.csv"),
        ("a.csv", "exports/tge-table.xlsx"),
        ("a.jsonl", "pl/notowania.csv"),
    ]:
        assert load((TEMPLATES / template_name).read_bytes(), name=name).data == read(TEMPLATES / "en/quotes.csv").data


def test_a_row_of_units_under_the_headings_is_skipped(load):
    assert load("contract;date;amount", ";;[zł]", "U-1;2026-05-14;5").data[0]["amount"] == "5.00"


def test_windows_1250_is_an_assumption_that_gets_a_remark(load):
    result = load(template("pl/umowy.csv").encode("cp1250"))
    assert result.remarks == ["in.csv: it is not UTF-8, so it was read as Windows-1250."]


@pytest.mark.parametrize("mark", [b"", codecs.BOM_UTF8])
def test_a_stray_byte_in_utf_8_spoils_only_its_row(load, mark):
    result = load(mark + template("pl/umowy.csv").encode().replace(b"Firma", b"Firm\xe1"))
    assert [event["data"]["customer"]["name"] for event in result.events] == [f"Klient Przykładowy {n}" for n in "12"]
    assert result.problem.startswith("in.csv:5: column 'Nazwa'")
