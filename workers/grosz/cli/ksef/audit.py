"""KSeF's part of `grosz verify`."""

import re
from collections.abc import Iterator

from grosz.dates import ALWAYS, NEVER, Period
from grosz.events.ksef import KSEF_NUMBER
from grosz.reports.audit import Findings
from grosz.store.database import Connection
from grosz.store.ksef import sessions, switch
from grosz.store.views import ksef as views
from grosz.store.views.ksef import AuditedRegistration

CHECK = "ksef"
_BATCH_SIZE = 1000
_LISTED = re.compile(rf"NumerKSeFDokumentu>({KSEF_NUMBER})<.*?SkrotDokumentu>([^<]+)<".encode(), re.DOTALL)


async def audit_ksef(db: Connection, findings: Findings) -> None:
    receipt: tuple[str | None, dict[str, str]] = None, {}
    async for rows in views.audited(db, batch_size=_BATCH_SIZE):
        findings.checked[CHECK] += len(rows)
        await _check_reports(db, rows, findings)
        for row in rows:
            if row.session and row.session != receipt[0]:
                receipt = row.session, await _listed_in_upo(db, row.session)
            for fault in _faults(row, receipt[1]):
                findings.differs(CHECK, row.number, fault)
    await _check_enrolment(db, findings)


def _faults(row: AuditedRegistration, listed: dict[str, str]) -> Iterator[str]:
    if not row.has_document:
        yield "A KSeF fact names it, and that contract and point have no such document."
    if not row.has_own_xml:
        yield "Its stored XML does not match its hash."
    if not row.names_its_invoice:
        yield "It names a KSeF number that is not its invoice's."
    if row.shares_ksef_number:
        yield f"Another document has its KSeF number, {row.ksef_number}."
    if row.ksef_number and row.session and not row.awaits_upo and listed.get(row.ksef_number) != row.hash:
        yield f"No UPO of session {row.session} that is kept here lists its KSeF number with its hash."


async def _listed_in_upo(db: Connection, session: str) -> dict[str, str]:
    pages = await sessions.upo_pages(db, session)
    return {number.decode(): hash.decode() for page in pages for number, hash in _LISTED.findall(page)}


async def _check_reports(db: Connection, rows: list[AuditedRegistration], findings: Findings) -> None:
    """A row may be ahead of its fact, which is then still on its way. It is never behind."""
    by_name = {(row.contract, row.number): row for row in rows}
    for fact in await views.acceptances(db, {row.contract for row in rows}):
        row = by_name.get((fact.subject, fact.data.number))
        if row and (row.ksef_number, row.hash) != (fact.data.ksef_number, fact.data.hash):
            said = f"{fact.key} registers it as {fact.data.ksef_number}, and its row has another number or hash."
            findings.differs(CHECK, row.number, said)


async def _check_enrolment(db: Connection, findings: Findings) -> None:
    if (now := await switch.read(db)) and now.is_on and await views.has_read_the_topic(db):
        async for document in views.unsent(db, issued_in=Period(ALWAYS, NEVER)):
            if now.came_after(document.number) and not document.buyer.is_household:
                findings.differs(CHECK, document.number, "It is a business's, and is not on its way to KSeF.")
