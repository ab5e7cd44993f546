"""How long a row is, where only the stamps show it."""

import random
from datetime import date, datetime, timedelta

import pytest

from tests.imports.reading import workbook

MIDNIGHT = datetime.fromisoformat("2026-04-15")
TAKE_THE_HOURS = "Download the data by the hour or quarter-hour"
FORMS = {
    "starts": ("start;Wh", lambda start, minutes, wh: f"{start};{wh}"),
    "ends": ("end;Wh", lambda start, minutes, wh: f"{start + timedelta(minutes=minutes)};{wh}"),
    "stated": ("start;minutes;Wh", lambda start, minutes, wh: f"{start};{minutes};{wh}"),
    "both ends": ("start;end;Wh", lambda start, minutes, wh: f"{start};{start + timedelta(minutes=minutes)};{wh}"),
}


def intervals(*spans):
    """Each span is its hours and its intervals' minutes."""
    start = MIDNIGHT
    for hours, minutes in spans:
        for _ in range(hours * 60 // minutes):
            yield start, minutes, start.hour * 10 + start.minute
            start += timedelta(minutes=minutes)


def sent(result):
    for data in result.data:
        start, step = datetime.fromisoformat(data["start"]).replace(tzinfo=None), timedelta(minutes=data["minutes"])
        yield from ((start + step * place, data["minutes"], wh) for place, wh in enumerate(data["wh"]))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(6))
def test_the_length_may_change_at_any_hour(load, form, seed):
    rng, (headings, row) = random.Random(seed), FORMS[form]
    given = list(intervals(*((rng.randint(2, 30), (60, 15)[(seed + turn) % 2]) for turn in range(4))))
    rows = [row(*interval) for interval in given]
    rng.shuffle(rows)
    assert list(sent(load(headings, *rows))) == given


@pytest.mark.parametrize("spans", [[(25, 60), (23, 15)], [(23, 15), (25, 60)]])
def test_a_days_only_hour_is_known_by_the_hours_across_midnight(load, spans):
    given = list(intervals(*spans))
    assert list(sent(load("start;Wh", *(f"{start};{wh}" for start, _, wh in given)))) == given


def test_one_row_alone_in_its_hour_stays_a_quarter_with_a_remark(load):
    result = load("start;Wh", *(f"2026-04-15 {time};1" for time in ("0:45", "1:00", "2:00", "2:15")))
    assert result.data[0]["wh"] == [1, 1, None, None, None, 1, 1]
    assert "alone in its hour is taken for a quarter-hour" in result.remarks[1]


def test_an_hour_and_one_of_its_quarters_cannot_both_be_given(load):
    result = load("start;minutes;Wh", "2026-04-15 1:00;60;4", "2026-04-15 1:30;15;1")
    assert result.problem.startswith("in.csv:3: an earlier row gives this hour in another length")


@pytest.mark.parametrize(
    ("headings", "rest"),
    [
        (["Data, godzina", "Pobór energii [kWh]", "Oddanie [kWh]"], [12, 3]),
        (["", "Pobór energii [kWh]", "Oddanie [kWh]"], [12, 3]),
        (["Data", "Wartość", "Rodzaj"], [12, "pobór"]),
        (["Data", "energia pobrana przed bilansowaniem"], [12]),
        (["start", "kWh"], [12]),
    ],
)
@pytest.mark.parametrize("spell", [str, date.fromisoformat, datetime.fromisoformat, "{} 24:00".format])
@pytest.mark.parametrize("days", [["2026-03-28", "2026-03-29", "2026-03-30"], ["2026-04-15"]])
def test_daily_totals_are_one_problem_that_names_the_right_download(load, headings, rest, spell, days):
    result = load(workbook(headings, *([spell(day), *rest] for day in days)))
    assert result.events == []
    assert TAKE_THE_HOURS in result.problem


def test_daily_totals_after_hours_do_not_borrow_their_length(load):
    hours = [f"{start};{wh}" for start, _, wh in intervals((24, 60))]
    result = load("start;Wh", *hours, "2026-04-16 00:00;9000", "2026-04-17 00:00;9000")
    assert len(result.events) == 1
    assert "only one row for each of 2 days from 2026-04-16" in result.problem


def test_a_last_row_at_midnight_is_an_hour_like_those_before_it(load):
    given = list(intervals((25, 60)))
    assert list(sent(load("start;Wh", *(f"{start};{wh}" for start, _, wh in given)))) == given
