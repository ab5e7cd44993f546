"""What a run or a dry run comes to."""

from dataclasses import dataclass

from grosz.billing.holds import Hold


@dataclass(frozen=True, slots=True, repr=False)  # `asyncio.run` formats its result on the way out.
class Results:
    events: dict[str, list[bytes]]
    """By topic, each once, in order of issue."""
    holds: dict[str, Hold]
    waiting: dict[str, int]
    """Events that wait for their contract to be signed, by contract."""
    rejected_now: int
    """A kept data folder also holds the rejections of earlier runs."""
    unmatched_entries: int
    """Bank entries that wait for a person."""
