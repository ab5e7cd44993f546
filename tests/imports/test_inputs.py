"""Folders, JSON Lines, and the point of a file that names none."""

import gzip
import json
import os
from pathlib import Path

import pytest

from grosz.errors import GroszError
from grosz.imports import Message, jsonl, read_inputs
from tests.imports.reading import HOME, PROFILED, SHOP, read, template, zipped

TAURON = template("exports/tauron-2022.csv")


def messages(*paths):
    return list(read_inputs(paths, remark=pytest.fail))


def signed(*points):
    return json.dumps({"type": "contract.signed", "data": {"points": [{"id": point} for point in points]}})


def test_json_lines_pass_through_unparsed_with_their_line_numbers(save):
    first, second = save(b'{"a": 1.10}\n\n \t\n{broken\xff', name="a.jsonl"), save(b"[]\n", name="b.jsonl")
    assert messages(first, second) == [
        Message(b'{"a": 1.10}', origin="a.jsonl:1", file=0),
        Message(b"{broken\xff", origin="a.jsonl:4", file=0),
        Message(b"[]", origin="b.jsonl:1", file=1),
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_json_lines_are_the_same_in_any_form_wherever_a_chunk_ends(save, monkeypatch, encoding, newline):
    lines = [f'{{"ż":"{"ó" * size}"}}' for size in range(30)]
    path = save(newline.join([*lines, ""]).encode(encoding), name="events.txt")
    for size in range(64, 72):
        monkeypatch.setattr(jsonl, "_CHUNK_BYTES", size)
        assert messages(path) == [Message(line.encode(), f"events.txt:{n}", 0) for n, line in enumerate(lines, 1)]


def test_a_folder_is_read_in_name_order_without_what_is_not_input(save, tmp_path):
    for name in ["b.jsonl", "a/z.jsonl", ".hidden.jsonl", "~$open.xlsx", "README.md"]:
        save(json.dumps({"from": name}), name=name)
    (tmp_path / "a/loop").symlink_to(tmp_path)
    result = read(tmp_path)
    assert result.events == [{"from": "a/z.jsonl"}, {"from": "b.jsonl"}]
    assert result.remarks == ["README.md: skipped, as it is not an input file."]


def test_a_missing_path_is_an_error_before_anything_is_read(save, tmp_path):
    with pytest.raises(GroszError, match=r"gone\.csv does not exist"):
        read_inputs([save("{}"), tmp_path / "gone.csv"], remark=pytest.fail)


def test_a_pipe_is_read_like_a_file(load):
    out, into = os.pipe()
    os.write(into, TAURON.encode())
    os.close(into)
    try:
        assert read(Path(f"/dev/fd/{out}")).data == load(TAURON).data
    finally:
        os.close(out)


@pytest.mark.parametrize(("content", "remark"), [("", "it is empty"), ("start;kWh", "it holds nothing to send")])
def test_a_file_with_no_rows_gets_a_remark(load, content, remark):
    result = load(content)
    assert (result.data, result.remarks) == ([], [f"in.csv: {remark}."])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "it is an old (.xls) or password-protected workbook"),
        (gzip.compress(b"{}", mtime=0), "it is compressed"),
        (b"%PDF-1.7", "it is a PDF"),
        (zipped({"a.csv": "a;b"}), "it is an archive, but not an xlsx workbook"),
        (b"PK\x03\x04 cut short", "it is a damaged workbook"),
        (b"<invoice/>", "it is XML, but has no record of CSIRE message 6.1.1.5"),
        (b"<a><b></a>", "its XML is broken"),
        (b'[\n  {"id": 1}\n]', "it is JSON, but not JSON Lines"),
    ],
    ids=["xls", "gzip", "pdf", "zip", "cut xlsx", "other xml", "broken xml", "json"],
)
def test_a_file_that_cannot_be_read_says_what_it_is_and_stops_no_other(save, content, cause):
    result = read(save(content, name="a.json"), save(TAURON))
    assert result.problem.startswith(f"a.json: {cause}")
    assert len(result.events) == 1


def test_a_files_name_cannot_drive_the_terminal(load):
    assert load("what?", name="\x1b[2Ja.csv").problem.startswith("?[2Ja.csv: ")


@pytest.mark.parametrize(
    ("given", "name", "contracts", "point"),
    [
        (HOME, f"{SHOP}.csv", [PROFILED], HOME),
        (None, f"dane_{SHOP}_04.csv", [PROFILED], SHOP),
        (None, "PZO-12 april.csv", ["PZO-1", "PZO-12"], "PZO-12"),
        (None, "dane.csv", [PROFILED], PROFILED),
    ],
)
def test_the_point_is_the_one_given_else_in_the_name_else_the_only_one(save, given, name, contracts, point):
    result = read(save(TAURON, name=name), save(signed(*contracts), name="contracts.jsonl"), point=given)
    assert result.events[0]["subject"] == point
    assert f"{name}: it names no point, so it was read as that of {point}." in result.remarks


@pytest.mark.parametrize(
    ("other", "cause"), [(template("en/contracts.csv"), "it could be any of 4"), ("{}", "the input has no contract")]
)
def test_a_point_is_never_picked_from_several_or_none(save, other, cause):
    result = read(save(TAURON), save(other, name="other.txt"), point=None)
    assert result.problem.startswith(f"in.csv: it names no point, and {cause}")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["Data;Wartość;Rodzaj", "2026-04-15 1:00;1;pobrana po zbilansowaniu"], "given only after netting"),
        (["Data;Wartość;Rodzaj", "2026-04-15 1:00;1;bierna indukcyjna"], "it has only rows of reactive energy"),
        (["date;meter;by;total", "2026-04-30;L;estimate;1"], "it has only estimated readings"),
        (["date;contract;price", "2026-04-30;PEAK5_M-05-26;400"], "it has only rows of contracts other than"),
    ],
)
def test_rows_that_all_yield_nothing_are_a_problem(load, rows, cause):
    assert cause in load(*rows).problem
