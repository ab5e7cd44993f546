"""Interval meters: zones, clock changes, restated values and gaps."""

from datetime import datetime

import pytest

from grosz.dates import Month
from tests.support import builders as b
from tests.support.runs import given


def metered(*events, start="2026-01-01", **point):
    return given(b.signed(start=start, points=[b.power_point(metering="interval", **point)]), *events)


def one_day(day, wh, *, minutes=60, **point):
    end = b.happened("contract.terminated", day, reason="moved", last_day=day)
    run = metered(end, b.load(day, day, wh, minutes=minutes), start=day, **point).on(b.day(day) + b.DAY)
    return run.documents[0].use.zones


def hours_in(zone, day, **point):
    """Each hour uses its own power of two, so a zone's sum spells its hours."""
    used = sum(
        one_day(day, lambda at, half=half: 1000 << at.hour % 12 if at.hour // 12 == half else 0, **point)[zone]
        << 12 * half
        for half in (0, 1)
    )
    return {hour for hour in range(24) if used >> hour & 1}


def hours(*spans):
    return {hour for first, end in spans for hour in range(first, end)}


WINTER, SUMMER, SATURDAY, SUNDAY, EPIPHANY = "2026-03-31", "2026-04-01", "2026-01-10", "2026-01-11", "2026-01-06"
USUAL_NIGHT, ALL_DAY = hours((0, 6), (13, 15), (22, 24)), hours((0, 24))


@pytest.mark.parametrize(
    ("operator", "group", "day", "zone", "expected"),
    [
        *((operator, "G12", SUNDAY, "night", USUAL_NIGHT) for operator in ("tauron", "pge", "enea", "energa", "stoen")),
        *((operator, "G12w", EPIPHANY, "night", ALL_DAY) for operator in ("tauron", "pge", "enea", "energa", "stoen")),
        *((operator, "G12w", WINTER, "night", USUAL_NIGHT) for operator in ("tauron", "pge", "energa")),
        *(("pge", group, SUMMER, "night", hours((0, 6), (15, 17), (22, 24))) for group in ("G12", "G12w")),
        ("enea", "G12w", WINTER, "night", hours((0, 6), (21, 24))),
        ("stoen", "G12w", WINTER, "night", hours((0, 6), (22, 24))),
        ("pge", "G12n", SATURDAY, "night", hours((1, 5))),
        ("pge", "G12n", SUNDAY, "night", ALL_DAY),
        ("pge", "G12n", EPIPHANY, "night", ALL_DAY),
        ("energa", "G12r", SUNDAY, "night", hours((0, 7), (13, 16), (22, 24))),
        ("tauron", "G13", WINTER, "morning_peak", hours((7, 13))),
        ("tauron", "G13", WINTER, "afternoon_peak", hours((16, 21))),
        ("tauron", "G13", SUMMER, "afternoon_peak", hours((19, 22))),
        ("tauron", "G13", SATURDAY, "off_peak", ALL_DAY),
    ],
)
def test_each_operators_zones_have_their_hours(operator, group, day, zone, expected):
    assert hours_in(zone, day, operator=operator, group=group) == expected


def test_a_winter_clock_is_an_hour_behind_in_summer_only():
    assert hours_in("night", "2026-07-01", group="G12", clock="winter") == hours((0, 7), (14, 16), (23, 24))
    assert hours_in("night", "2026-01-07", group="G12", clock="winter") == USUAL_NIGHT


@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize(("day", "night"), [("2026-03-29", 9), ("2026-10-25", 11), ("2026-10-26", 10)])
def test_a_clock_change_takes_or_adds_a_night_hour(day, night, minutes):
    assert one_day(day, 1000 * minutes // 60, minutes=minutes, group="G12") == {"day": 14, "night": night}


def test_a_group_whose_hours_are_not_known_is_held():
    run = metered(b.load("2026-01-01", "2026-01-31", 1), operator="enea", group="G13")
    assert run.on("2026-02-01").held == ["tariff_missing"]


def test_periods_count_from_the_starts_month_and_are_billed_the_day_after():
    run = metered(b.load("2025-12-20", "2026-01-31", 1000, at="2026-01-31"), start="2025-12-20", billing_months=2)
    assert not run.on("2026-01-31").documents
    assert run.on("2026-02-01").periods == [("2025-12-20", "2026-01-31", 43 * 24)]


JANUARY = b.load("2026-01-01", "2026-01-31", 1000)


@pytest.mark.parametrize(
    ("wh", "minutes", "at", "kwh"),
    [
        ([5000], 60, "2026-02-02", 748),
        ([5000], 60, "2026-01-31", 744),
        ([None], 60, "2026-02-02", 744),
        ([2250], 15, "2026-02-02", 746),
    ],
)
def test_a_later_value_replaces_what_it_overlaps(wh, minutes, at, kwh):
    restated = b.intervals(datetime.fromisoformat("2026-01-10 12:00"), wh, minutes=minutes, at=at)
    assert metered(restated, JANUARY).on("2026-02-02").periods[0][2] == kwh


def weekends_double(at):
    return 2000 if at.weekday() >= 5 else 1000


def test_a_gap_waits_until_overdue_then_takes_days_of_its_kind_and_is_corrected_by_real_data():
    known = [b.load("2026-02-01", "2026-02-13", weekends_double), b.load("2026-02-15", "2026-02-28", weekends_double)]
    run = metered(known, b.load("2026-02-14", "2026-02-14", 0, at="2026-04-01"), start="2026-02-01")
    assert not run.on("2026-03-05").documents
    (estimate,) = run.on("2026-03-06").documents
    assert (estimate.estimated, estimate.use.kwh, estimate.use.gaps[0].wh) == (True, 864, {"total": 48_000})
    assert len(run.send(b.load("2026-03-01", "2026-03-09", 9000)).on("2026-03-10").documents) == 1
    correction = run.on("2026-04-01").documents[-1]
    assert (correction.estimated, str(correction.net), correction.reason) == (
        False,
        "-48.00",
        "Real data replaced an estimate.",
    )


def test_a_meter_that_never_spoke_is_held_once_overdue():
    run = metered()
    assert run.on("2026-02-05").held == []
    assert run.on("2026-02-06").held == ["readings_overdue"]


@pytest.mark.parametrize(("days_missing", "invoices", "held"), [(2, 4, []), (4, 3, ["readings_overdue"])])
def test_only_periods_over_a_tenth_missing_count_towards_three_estimates(days_missing, invoices, held):
    months = [Month.parse("2026-01") + n for n in range(4)]
    run = metered([b.load(month.first, month.last - b.DAY * days_missing, 100) for month in months]).on("2026-05-06")
    assert (len(run.documents), run.held) == (invoices, held)
