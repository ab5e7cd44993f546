"""Passes on what became of a contract's documents in KSeF, whatever state the contract itself is in."""

from collections.abc import Container, Iterable
from datetime import date

from grosz.billing.ledger import IssuedNotice
from grosz.billing.notices.notifier import Owed
from grosz.events.envelope import Event, precedence
from grosz.events.ksef import (
    InvoiceRegistered,
    KsefAccepted,
    KsefDelayed,
    KsefRefused,
    RegistrationDelayed,
    RegistrationFailed,
    RegistrationNews,
)
from grosz.events.output import outgoing, stable_id

_Report = KsefAccepted | KsefDelayed | KsefRefused
_NEWS: dict[type[Event], type[RegistrationNews]] = {
    KsefAccepted: InvoiceRegistered,
    KsefDelayed: RegistrationDelayed,
    KsefRefused: RegistrationFailed,
}


def registration_news(facts: Iterable[Event], told: Container[str], today: date) -> list[Owed]:
    """What a restored fleet reports again has the same id, and is told once. No void undoes what KSeF did."""
    owed: dict[str, Owed] = {}
    for report in sorted((fact for fact in facts if isinstance(fact, _Report) and fact.day <= today), key=precedence):
        id = stable_id(report.subject, report.type, report.data.number, _distinction(report))
        if id not in told and id not in owed:
            news = _NEWS[type(report)](contract=report.subject, **report.data.model_dump())
            owed[id] = Owed(outgoing(news, id=id, subject=news.point, day=today), IssuedNotice.of(news, today))
    return list(owed.values())


def _distinction(report: _Report) -> object:
    if isinstance(report, KsefAccepted):
        return report.data.ksef_number
    return report.data.hash if isinstance(report, KsefDelayed) else report.data.attempt
