"""Input over a limit is refused by name, and large input streams."""

import random
import tracemalloc
from datetime import date, timedelta

import pytest

from grosz.errors import GroszError
from grosz.events.parse import Rejected, parse
from grosz.imports import limits, read_inputs
from tests.imports.reading import SHEET, parts_of, read, template, with_part, workbook, zipped

PAYMENTS = ["contract;date;amount", "U-1;2026-05-14;5"]
BOOK = workbook(*(line.split(";") for line in PAYMENTS))
NESTED_ENTITIES = '<!DOCTYPE a [<!ENTITY e0 "x">{}]><a>&e9;</a>'.format(
    "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
)


def peak_bytes(path):
    """The most memory held while reading, and how many good messages came."""
    tracemalloc.start()
    try:
        count = sum(not message.problem for message in read_inputs([path], remark=lambda _: None))
        return tracemalloc.get_traced_memory()[1], count
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_entities_are_refused(load, encoding):
    assert "it has a DOCTYPE" in load(NESTED_ENTITIES.encode(encoding)).problem


def test_an_external_entity_is_not_read(load, save):
    doctype = f'<!DOCTYPE a [<!ENTITY e SYSTEM "{save("PZO-7", name="other.txt").as_uri()}">]>'
    result = load(doctype + template("exports/csire.xml").partition("\n")[2].replace("590000000000000037", "&e;"))
    assert result.events == []
    assert "it has a DOCTYPE" in result.problem


@pytest.mark.parametrize("part", [SHEET, "xl/sharedStrings.xml", "xl/styles.xml", "xl/media/picture.png"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_in_any_part_of_a_workbook_are_refused(load, part, encoding):
    assert "it has a DOCTYPE" in load(with_part(BOOK, part, lambda _: NESTED_ENTITIES.encode(encoding))).problem


def test_deep_xml_is_refused(load):
    deep = "<a>" * (limits.XML_DEPTH + 1)
    assert "nested over 40 deep" in load(deep).problem
    assert "nested over 40 deep" in load(with_part(BOOK, SHEET, lambda _: deep)).problem


def test_an_endless_xml_record_is_refused(load):
    record = "<DailyMeteringPointMeasurementsForward>" + "<a/>" * limits.XML_RECORD_ELEMENTS
    assert "a record has over 100,000 elements" in load(record).problem


def test_a_zip_bomb_is_refused_without_being_unpacked(save):
    bomb = save(with_part(BOOK, SHEET, lambda sheet: sheet + b" " * (20 * limits.MB)))
    assert "the limit is 250 MB or 200 times its size" in read(bomb).problem
    assert peak_bytes(bomb)[0] < limits.MB


def test_a_zip_bomb_that_understates_its_size_is_refused(save):
    size = 10 * limits.MB
    honest = with_part(BOOK, SHEET, lambda sheet: sheet.ljust(size))
    bomb = save(honest.replace(size.to_bytes(4, "little"), (1000).to_bytes(4, "little")))
    assert "damaged workbook" in read(bomb).problem
    assert peak_bytes(bomb)[0] < 3 * limits.MB


def test_a_workbook_of_too_many_parts_is_refused(load):
    assert "over 1,000 parts" in load(zipped(parts_of(BOOK) | {str(n): "" for n in range(1000)})).problem


def test_a_file_over_the_size_limit_is_refused(save):
    with (path := save(*PAYMENTS)).open("ab") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    assert read(path).problem == "in.csv: it is over 500 MB. Split it."


def test_a_table_of_too_many_rows_is_refused_before_any_is_sent(load):
    result = load(*PAYMENTS, "\n" * limits.ROWS + PAYMENTS[1])
    assert (result.events, result.problem) == ([], "in.csv: it has over 5,000,000 rows. Split it.")


def test_a_table_of_too_many_columns_is_refused(load):
    headings = [*PAYMENTS[0].split(";"), *map(str, range(limits.COLUMNS))]
    assert "over 500 columns" in load(";".join(headings)).problem
    assert "over 500 columns" in load(workbook(headings)).problem


def test_an_endless_line_or_cell_is_refused(load):
    assert "line 3 is over 1,000,000 characters" in load(*PAYMENTS, "x" * (limits.LINE_BYTES + 1)).problem
    problem = load(PAYMENTS[0], "U" * 501 + ";2026-05-14;5").problem
    assert "over 500 characters" in problem
    assert len(problem) < 200


def test_headings_are_found_down_to_the_limit(load):
    assert len(load(*["title"] * (limits.HEADING_ROWS - 1), *PAYMENTS).data) == 1
    assert "none of its first 50 rows" in load(*["title"] * limits.HEADING_ROWS, *PAYMENTS).problem


def test_deep_folders_are_refused(save, tmp_path):
    save("{}", name="a/" * (limits.FOLDER_DEPTH + 1) + "a.jsonl")
    with pytest.raises(GroszError, match="over 20 folders deep"):
        read(tmp_path)


def test_an_endless_json_line_is_cut_but_still_rejected_and_the_next_is_read(save):
    path = save("{" + " " * (10 * limits.MB), "{}")
    long, short = read_inputs([path], remark=pytest.fail)
    assert short.value == b"{}"
    assert peak_bytes(path)[0] < 5 * limits.MB
    with pytest.raises(Rejected, match="over the limit"):
        parse(long.value)


def test_json_lines_stream(save):
    peak, count = peak_bytes(save((b'{"a":"%s"}\n' % (b"x" * 1000)) * 20_000))
    assert count == 20_000
    assert peak < 2 * limits.MB  # of a 20 MB file


def test_a_tables_rows_stream(save, monkeypatch):
    monkeypatch.setattr(limits, "SAMPLE_ROWS", 10)
    rows = (f"U-{n};2026-05-14;5;{'x' * 80_000}" for n in range(250))
    peak, count = peak_bytes(save(PAYMENTS[0] + ";note", *rows))
    assert count == 250
    assert peak < 10 * limits.MB  # of a 20 MB file


def test_csire_records_stream_even_on_one_line(save):
    head, rest = template("exports/csire.xml").replace("\n", "").split("<Payload>")
    record, tail = rest.replace("<BasicData>", f"<BasicData><Note>{'x' * 800_000}</Note>").split("</Payload>")
    records = (record.replace("2026-04-15", str(date(2026, 5, 1) + timedelta(days))) for days in range(25))
    peak, count = peak_bytes(save(head + "".join(records) + tail))
    assert count == 25
    assert peak < 10 * limits.MB  # of a 20 MB file


def flooded(part, before, element, times, *, padding=0):
    """A workbook with an element many times over. Padding that does not pack keeps it within the limit on packing."""
    book = workbook(["area", "month", "mj_per_m3"], ["A", "2026-04", 41])
    book = with_part(book, part, lambda xml: xml.replace(before, element * times + before, 1))
    return with_part(book, "padding.bin", lambda _: b"text" + random.Random(1).randbytes(padding))


@pytest.mark.parametrize(
    ("part", "before", "element"),
    [("xl/styles.xml", b"</cellXfs>", b"<xf/>"), (SHEET, b"</row>", b"<c/>"), (SHEET, b"</sheetData>", b"<row/>")],
)
def test_a_small_workbook_of_millions_of_elements_is_refused_by_their_count(load, part, before, element):
    problem = load(flooded(part, before, element, 3_000_000, padding=100_000)).problem
    assert "XML elements, and the limit is 1,000,000 or 5 for each byte of its size" in problem


@pytest.mark.parametrize(
    ("part", "before", "element", "cause"),
    [
        ("xl/styles.xml", b"</cellXfs>", b"<xf/>", "its styles and other settings have over 2,000 XML elements"),
        (SHEET, b"</worksheet>", b"<mergeCell/>", "its styles and other settings have over 2,000 XML elements"),
        (SHEET, b"</row>", b"<c/>", "one row or text in it has over 2,000 XML elements"),
    ],
)
def test_a_workbook_may_not_have_more_than_can_be_held_at_once(load, monkeypatch, part, before, element, cause):
    monkeypatch.setattr(limits, "WORKBOOK_SETTINGS_ELEMENTS", 2_000)
    monkeypatch.setattr(limits, "XML_RECORD_ELEMENTS", 2_000)
    assert cause in load(flooded(part, before, element, 2_001)).problem
    assert len(load(flooded(SHEET, b"</sheetData>", b"<row><c/></row>", 2_001)).data) == 1
