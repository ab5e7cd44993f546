"""How handing over a message ended."""

from pathlib import Path
from typing import Literal, NamedTuple

from grosz.documents.errors import MailUnavailable


class Delivery(NamedTuple):
    """`delivered`: the server took it. `failed`: see `reason`. `written`: no server is set, and it is at `path`."""

    status: Literal["delivered", "failed", "written"]
    reason: str | None = None
    path: Path | None = None


class MailPutOff(MailUnavailable):
    """The server would not take this message, and nothing shows that it is to blame. Others may go meanwhile."""
