"""Spares most of a file's `meter.intervals` their validation, as they differ from earlier ones only in their values."""

from collections.abc import Hashable, Mapping
from typing import Any

from grosz.events.readings import MAX_WH


class SoundRuns:
    """The model judges a run's point, its place in time and its values each apart from the others."""

    def __init__(self) -> None:
        self._points: set[str] = set()
        self._shapes: set[Hashable] = set()

    def note(self, point: str, time: Hashable, data: Mapping[str, Any]) -> None:
        """One that the model has accepted."""
        self._points.add(point)
        self._shapes.add(_shape(time, data))

    def vouch_for(self, point: str, time: Hashable, data: Mapping[str, Any]) -> bool:
        """If not, the model has the last word."""
        if point not in self._points or _shape(time, data) not in self._shapes:
            return False
        try:
            values = data["wh"] + data.get("export_wh", [])
            return bool(min(values) >= 0 and sum(values) <= MAX_WH)  # Summing is quicker than `max`.
        except TypeError:  # A gap.
            return False


def _shape(time: Hashable, data: Mapping[str, Any]) -> Hashable:
    return time, data["start"], data["minutes"], len(data["wh"]), len(data.get("export_wh", ())), *data
