"""The ways in which billing a point stops short."""

from collections.abc import Sequence
from datetime import date
from traceback import extract_tb
from typing import Literal, NamedTuple

from grosz.dates import NEVER
from grosz.tariffs.dated import D, in_force

HoldCode = Literal[
    "no_contract",
    "contract_overlap",
    "no_opening_reading",
    "reading_backwards",
    "meter_changed",
    "readings_overdue",
    "price_missing",
    "heat_value_missing",
    "tariff_missing",
    "approval_needed",
    "implausible",
    "internal_error",
]

REMEDIES: dict[HoldCode, str] = {
    "no_contract": "Send the point's contract.signed.",
    "contract_overlap": "Terminate the earlier contract, or restate the later one's start.",
    "no_opening_reading": "Send a reading dated the day before supply began.",
    "reading_backwards": "Restate or withdraw the wrong reading. If the meter rolled over, send its digits.",
    "meter_changed": "Send the old meter's last reading and the new one's first, with one date, or amend the point.",
    "readings_overdue": "Send the missing readings, or restate the contract with annual_kwh if it has no history.",
    "price_missing": "Send the missing quotes or spot prices (see `grosz prices`), or set a Cx with price.overridden.",
    "heat_value_missing": "Send the month's gas.heat_value.",
    "tariff_missing": "Add the rate to your configuration folder and run `grosz migrate`, or restate the contract.",
    "approval_needed": "Check the change, then run `grosz approve` for all its points or `grosz release` for one.",
    "implausible": "Mend the readings, or run `grosz release` if they are right.",
    "internal_error": "This is a fault in Grosz. Report it with the worker's log; the point is tried again daily.",
}


class Hold(NamedTuple):
    code: HoldCode
    reason: str


def fault_in(work: str, error: Exception) -> Hold:
    """The error's text is left out, as it may quote personal data."""
    frame = extract_tb(error.__traceback__)[-1]
    return Hold("internal_error", f"{work} failed with {type(error).__name__} in {frame.name}, line {frame.lineno}.")


class Held(Exception):
    """Something is due and cannot be billed without guessing."""

    def __init__(self, code: HoldCode, reason: str) -> None:
        super().__init__(reason)
        self.hold = Hold(code, reason)


class NotYet(Exception):
    """Nothing is wrong, and nothing is due before this day unless a fact arrives."""

    def __init__(self, day: date, *, quiet_from: date = NEVER) -> None:
        self.day = day
        self.quiet_from = quiet_from


class HistoryNeeded(Exception):
    """The caller passed recent facts only, and the answer depends on older ones. It must ask again with all."""


def step_on(schedule: Sequence[D], what: str, day: date) -> D:
    step = in_force(schedule, day)
    if step is None:
        raise Held("tariff_missing", f"There is no {what} on {day}.")
    return step
