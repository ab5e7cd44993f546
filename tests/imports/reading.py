"""Reads files as the commands do, and makes small ones."""

import io
import json
import zipfile
from dataclasses import dataclass
from pathlib import Path

import openpyxl

from grosz.imports import read_inputs

TEMPLATES = Path(__file__).parents[2] / "examples" / "templates"
HOME, SHOP, PROFILED = "590000000000000013", "590000000000000020", "590000000000000037"
SHEET = "xl/worksheets/sheet1.xml"


@dataclass
class Result:
    events: list[dict]
    problems: list[str]
    remarks: list[str]

    @property
    def data(self):
        assert self.problems == []
        return [event["data"] for event in self.events]

    @property
    def problem(self):
        assert len(self.problems) == 1, self.problems
        return self.problems[0]


def read(*paths, point=PROFILED):
    remarks = []
    messages = list(read_inputs(paths, point=point, remark=remarks.append))
    events = [json.loads(message.value) for message in messages if not message.problem]
    return Result(events, [message.problem for message in messages if message.problem], remarks)


def template(name):
    return (TEMPLATES / name).read_text("cp1250" if "2021" in name else "utf-8-sig").replace("\0", "")


def workbook(*rows, **more_sheets):
    book = openpyxl.Workbook()
    for title, content in {"Sheet": rows, **more_sheets}.items():
        sheet = book[title] if title in book else book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in content:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def parts_of(archive):
    with zipfile.ZipFile(io.BytesIO(archive)) as source:
        return {name: source.read(name) for name in source.namelist()}


def zipped(parts):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return saved.getvalue()


def with_part(archive, name, change):
    parts = parts_of(archive)
    return zipped(parts | {name: change(parts.get(name, b""))})
