"""How each document stands with KSeF, for those who only read."""

from collections.abc import Collection
from datetime import date, datetime
from typing import Literal, NamedTuple

from grosz.events.ksef import InvoiceRegistered, KsefStamp, RegistrationDelayed
from grosz.store.bodies import unpack
from grosz.store.database import Connection


class Registration(NamedTuple):
    """A row of `ksef_documents`, without its XML."""

    number: str
    contract: str
    point: str
    state: Literal["waiting", "sent", "registered", "refused"]
    is_asked_for: bool
    attempt: int
    issue_date: date | None
    hash: str | None
    corrects_ksef_number: str | None
    certificate_link: str | None
    session: str | None
    ksef_number: str | None
    link: str | None
    registered_at: datetime | None
    is_offline: bool | None
    code: str | None
    reason: str | None

    @property
    def stamp(self) -> KsefStamp | None:
        if self.state == "registered":
            return InvoiceRegistered.model_validate({**self._asdict(), "offline": self.is_offline})
        return RegistrationDelayed.model_validate(self._asdict()) if self.certificate_link else None


SELECT = f"SELECT {', '.join(Registration._fields)} FROM ksef_documents"


async def of_documents(db: Connection, numbers: Collection[str]) -> dict[str, Registration]:
    rows = await db.fetch(f"{SELECT} WHERE number = ANY($1)", numbers)
    return {row["number"]: Registration._make(row) for row in rows}


async def bodies(db: Connection, numbers: Collection[str]) -> dict[str, bytes]:
    """The documents' own events."""
    rows = await db.fetch("SELECT number, body FROM documents WHERE number = ANY($1)", numbers)
    return {row["number"]: unpack(row["body"]) for row in rows}
