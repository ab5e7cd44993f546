"""How handing over a message ended."""

from pathlib import Path
from typing import Literal, NamedTuple


class Delivery(NamedTuple):
    """`delivered`: the server took it. `failed`: see `reason`. `written`: no server is set, and it is at `path`."""

    status: Literal["delivered", "failed", "written"]
    reason: str | None = None
    path: Path | None = None
