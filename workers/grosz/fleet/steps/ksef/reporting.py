"""Tells what became of documents: in their rows at once, and as input facts through the outbox."""

from collections.abc import Sequence
from datetime import date, datetime

from grosz.dates import WARSAW
from grosz.events import topics
from grosz.events.ksef import (
    Acceptance,
    KsefAccepted,
    KsefDelayed,
    KsefRefusal,
    KsefRefused,
    OfflineCopy,
)
from grosz.events.output import Outgoing, stable_id
from grosz.fleet.steps.ksef import meters
from grosz.store.database import Connection
from grosz.store.ksef import reports
from grosz.store.ksef.queue import Underway, Unrendered
from grosz.store.queues import outbox

SOURCE = "grosz/ksef"
KsefOutcome = tuple[str, Acceptance | KsefRefusal | OfflineCopy]
"""With the document's contract."""
_KINDS: dict[type, tuple[type[KsefAccepted | KsefRefused | KsefDelayed], str, str]] = {
    Acceptance: (KsefAccepted, "ksef.accepted", "registered"),
    KsefRefusal: (KsefRefused, "ksef.refused", "refused"),
    OfflineCopy: (KsefDelayed, "ksef.delayed", "offline"),
}


def refusal(of: Underway | Unrendered, code: object, reason: str) -> KsefOutcome:
    said = KsefRefusal(number=of.number, point=of.point, attempt=of.attempt, code=str(code), reason=reason[:1000])
    return of.contract, said


async def report(db: Connection, outcomes: Sequence[KsefOutcome], today: date) -> None:
    at = datetime.combine(today, datetime.now(WARSAW).time(), WARSAW)
    facts = [_fact(outcome, at) for outcome in outcomes]
    await reports.learn(db, facts)
    bodies = (fact.model_dump_json(exclude_unset=True, exclude_none=True).encode() for fact in facts)
    await outbox.queue(db, [Outgoing(topics.CONTRACTS, f.subject, f.id, b) for f, b in zip(facts, bodies, strict=True)])


def count(outcomes: Sequence[KsefOutcome]) -> None:
    for _, said in outcomes:
        meters.RESULTS.labels(_KINDS[type(said)][2]).inc()


def _fact(outcome: KsefOutcome, at: datetime) -> KsefAccepted | KsefRefused | KsefDelayed:
    """The time is in the id: a restored fleet may report the same again, and that must not be a conflict."""
    contract, said = outcome
    model, kind, _ = _KINDS[type(said)]
    envelope = {"specversion": "1.0", "source": SOURCE, "id": stable_id(kind, said.number, at), "type": kind}
    return model.model_validate({**envelope, "subject": contract, "time": at, "data": said})
