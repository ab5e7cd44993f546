"""What an invoice's status in KSeF means for its document."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from grosz.events.ksef import Acceptance
from grosz.fleet.steps.ksef import reporting
from grosz.fleet.steps.ksef.preparation import about_xml
from grosz.fleet.steps.ksef.reporting import KsefOutcome
from grosz.ksef.answers import DUPLICATE, SUCCESS, InvoiceVerdict
from grosz.store.ksef.queue import Underway

# Unfinished, lost with its session or its cipher, or KSeF's own error: none of them is the document's fault.
_PASSING = (100, 150, 405, 435)
_SERVER_FAULTS = 500
_REFERENCE_LENGTH = 36


@dataclass
class SortedVerdicts:
    outcomes: list[KsefOutcome] = field(default_factory=list)
    duplicates: list[tuple[str, str, str]] = field(default_factory=list)
    setbacks: list[tuple[str, str, str]] = field(default_factory=list)


def sort_verdicts(
    verdicts: Sequence[InvoiceVerdict], awaiting: Mapping[str, Underway], *, session: str, qr_url: str
) -> SortedVerdicts:
    """`awaiting` is by hash, so a duplicate is registered only by an original with the very same bytes."""
    result, left = SortedVerdicts(), dict(awaiting)
    for verdict in verdicts:
        document = left.get(verdict.invoice_hash)
        if document and (document.duplicate_of is None or verdict.status.code == SUCCESS):
            _sort(result, verdict, left.pop(verdict.invoice_hash), session, qr_url)
    return result


def _sort(into: SortedVerdicts, verdict: InvoiceVerdict, document: Underway, session: str, qr_url: str) -> None:
    status, original = verdict.status, verdict.status.extensions or {}
    first_session, first_number = original.get("originalSessionReferenceNumber"), original.get("originalKsefNumber")
    if status.code == SUCCESS and verdict.ksef_number:
        accepted = Acceptance(
            **about_xml(document, qr_url),
            ksef_number=verdict.ksef_number,
            registered_at=verdict.acquisition_date or verdict.invoicing_date,
            offline=verdict.invoicing_mode == "Offline",
            session=session,
        )
        into.outcomes.append((document.contract, accepted))
    elif status.code == DUPLICATE and first_number and first_session and len(first_session) == _REFERENCE_LENGTH:
        into.duplicates.append((document.number, first_session, first_number))
    elif status.code in (SUCCESS, *_PASSING) or status.code >= _SERVER_FAULTS:
        into.setbacks.append((document.number, str(status.code), status.in_words))
    else:
        into.outcomes.append(reporting.refusal(document, status.code, status.in_words))


def unmatched(duplicate: Underway, *, why_unread: str | None) -> KsefOutcome:
    """For a duplicate whose original's session has no invoice with its hash."""
    but = f"whose content could not be compared. {why_unread}" if why_unread else "with other content."
    return reporting.refusal(duplicate, DUPLICATE, f"KSeF has this number already, as {duplicate.duplicate_of}, {but}")
