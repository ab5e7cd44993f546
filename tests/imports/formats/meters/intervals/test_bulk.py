"""The quick way through a plain table gives what reading it row by row does."""

import random
from datetime import UTC, datetime, timedelta

import pytest

from grosz.dates import WARSAW
from grosz.imports import drafts, read_inputs
from grosz.imports.containers import encoding
from grosz.imports.formats.meters.intervals.bulk import DaysAtOnce
from grosz.imports.formats.meters.intervals.rows import IntervalRows
from grosz.imports.sound_runs import SoundRuns

HEADINGS = [
    "point;start;minutes;kWh",
    "start;Wh;point;note",
    "point;end;kWh;export kWh;",
    "point;date;start;end;Wh;kind",
    "end;kWh;kind",
]
ODD_CELLS = ["", "-", " 7 ", "1,250", "0,0004", "-1", "soon", "Razem", '"', '="5"', "15", "60", "export", "1;2", "\0"]
ODD_LINES = ["", "Razem;;5", "```", ";;;", "{headings}", "{line};x", "{line}\n{line}"]


def rows(rng, headings):
    midnight = datetime.fromisoformat(rng.choice(["2026-03-28", "2026-04-14", "2026-10-24"])).replace(tzinfo=WARSAW)
    for point in "AB" if "point" in headings else "A":
        start, minutes = midnight.astimezone(UTC), rng.choice([15, 60])
        for _ in range(110):
            if not start.minute and rng.random() < 0.03:
                minutes = 75 - minutes
            first, start = start.astimezone(WARSAW), start + timedelta(minutes=minutes)
            spelling = "%H:%M" if "date" in headings else "%Y-%m-%d %H:%M"
            cells = {"point": point, "date": f"{first:%d.%m.%Y}", "minutes": minutes, "Wh": rng.randrange(900)}
            cells |= {"start": f"{first:{spelling}}", "end": f"{start.astimezone(WARSAW):{spelling}}"}
            cells |= {"kWh": f"0,{rng.randrange(50):03}", "export kWh": rng.choice(["0", "0,5", ""])}
            for kind in ("use", "oddanie") if "kind" in headings else ("use",):
                yield [str((cells | {"kind": kind}).get(name, "")) for name in headings.split(";")]


def table(rng, headings, *, faults):
    cells = list(rows(rng, headings))
    if rng.random() < 0.5:
        cells.sort(key=lambda row: row[-1]) if rng.random() < 0.7 else rng.shuffle(cells)
    for row in rng.sample(cells, faults):
        row[rng.randrange(len(row))] = rng.choice(ODD_CELLS)
    lines = list(map(";".join, cells))
    for place in rng.sample(range(len(lines)), faults):
        lines[place] = rng.choice(ODD_LINES).format(line=lines[place], headings=headings)
    return [headings, *lines]


def all_that_is_told(path):
    remarks = []
    return list(read_inputs([path], point="P", remark=remarks.append)), remarks


@pytest.mark.parametrize("seed", range(60))
def test_both_ways_agree_to_the_byte(save, monkeypatch, seed):
    rng = random.Random(seed)
    path = save(*table(rng, HEADINGS[seed % len(HEADINGS)], faults=rng.choice([0, 1, 6])))
    monkeypatch.setattr(encoding, "PIECE_CHARACTERS", rng.choice([50, 700, 1 << 16]))
    quick = all_that_is_told(path)
    monkeypatch.setattr(DaysAtOnce, "take", None)
    assert any(message.problem is None for message in quick[0])
    assert all_that_is_told(path) == quick


def test_only_a_day_with_something_unusual_is_read_row_by_row(load, monkeypatch):
    lines, add = [], IntervalRows.add
    monkeypatch.setattr(IntervalRows, "add", lambda self, row: add(self, row) or lines.append(row.place.line))
    rows = [
        f"2026-04-{day} {hour}:00;{'-' if (day, hour) == (15, 1) else 1}" for day in (14, 15, 16) for hour in (0, 1)
    ]
    assert [data["wh"] for data in load("start;Wh", *rows, "").data] == [[1, 1], [1, None], [1, 1]]
    assert lines == [4, 5]


def test_runs_are_named_and_judged_as_any_other_event_is(save, monkeypatch):
    points = ["A", "B\\/", "Łąka", "590000000000000013", "590000000000000014"]
    values = {14: ("1", "2"), 15: ("1", "2"), 16: ("", "0")}
    rows = [
        f"{point};2026-04-{day} {hour}:00;{'2000001' if (point, day, hour) == (points[3], 15, 1) else kwh};{export}"
        for point in points
        for day, (kwh, export) in values.items()
        for hour in (0, 1)
    ]
    path = save("point;start;kWh;export kWh", *rows)
    vouched, vouch_for = [], SoundRuns.vouch_for
    monkeypatch.setattr(SoundRuns, "vouch_for", lambda *given: vouched.append(vouch_for(*given)) or vouched[-1])
    quick = all_that_is_told(path)
    assert any(vouched)
    assert any("data.wh.1" in (message.problem or "") for message in quick[0])
    monkeypatch.setattr(drafts, "_RUN", None)
    assert all_that_is_told(path) == quick
