"""The ways in which the simulator can be told to fail."""

from collections import Counter
from dataclasses import dataclass, field
from random import Random
from typing import Literal, get_args

Mishap = Literal[
    "server_error",  # 500, and nothing is done
    "lost_request",  # the connection drops before anything is done
    "lost_answer",  # the connection drops after it is done
    "garbled_answer",  # it is done, and the answer is not JSON
    "throttled",  # 429, though within the limits
    "token_revoked",  # 401
    "key_rotated",  # 21470 for whoever has the old key
    "part_damaged",  # the session ends with 405
    "session_cancelled",  # the session ends with 440
    "session_failed",  # the session ends with 500, after some of its invoices were registered
    "invoice_interrupted",  # an invoice ends with 550
]
MISHAPS: tuple[Mishap, ...] = get_args(Mishap)


@dataclass
class Mishaps:
    is_down: bool = False
    """Every request gets 503."""
    chance: float = 0
    """Of each mishap, wherever it could happen."""
    dice: Random = field(default_factory=Random)
    refusals: dict[str, int] = field(default_factory=dict)
    """The status that an invoice always gets, by its number."""
    login_status: int | None = None
    happened: Counter[Mishap] = field(default_factory=Counter)
    _planned: list[tuple[Mishap, str]] = field(default_factory=list)

    def plan(self, mishap: Mishap, at: str = "") -> None:
        """Once, at its next chance. `at` is a handler's name, or an invoice's number."""
        self._planned.append((mishap, at))

    def strikes(self, mishap: Mishap, at: str = "") -> bool:
        planned = next((each for each in self._planned if each in ((mishap, at), (mishap, ""))), None)
        if planned:
            self._planned.remove(planned)
        elif not (self.chance and self.dice.random() < self.chance):
            return False
        self.happened[mishap] += 1
        return True
