"""Gives each document its XML, once, and its offline codes where KSeF keeps its customer waiting."""

import asyncio
from datetime import UTC, datetime
from typing import Any

from grosz import documents
from grosz.documents.content.polish import compact_nip
from grosz.events.ksef import OfflineCopy
from grosz.fleet.context import Fleet
from grosz.fleet.monitoring import logs
from grosz.fleet.steps.ksef import reporting
from grosz.fleet.steps.ksef.reporting import KsefOutcome
from grosz.fleet.steps.ksef.settings import KsefSettings
from grosz.ksef import links
from grosz.ksef.credentials import KeyedCertificate
from grosz.ksef.encryption import hash_of
from grosz.store.issued import ledger
from grosz.store.ksef import queue, reports
from grosz.store.ksef.queue import RenderedXml, Underway, Unrendered

BATCH_DOCUMENTS = 200
_CHANGED = "A restore lost the XML whose offline codes the customer has, and this release writes other bytes."


async def render_due(fleet: Fleet) -> bool:
    async with fleet.pool.acquire() as db:
        if not (due := await queue.unrendered(db, limit=BATCH_DOCUMENTS)):
            return False
    results = await asyncio.to_thread(lambda: [(each, _render(each)) for each in due])
    failed = [(each, result) for each, result in results if not isinstance(result, RenderedXml)]
    refusals = [refusal for each, refusal in failed if not each.is_registered]
    async with fleet.transaction() as db:
        await reports.lock(db)
        await queue.keep_xml(db, [result for _, result in results if isinstance(result, RenderedXml)])
        await queue.do_without_xml(db, [each.number for each, _ in failed if each.is_registered])
        await reporting.report(db, refusals, fleet.today)
    reporting.count(refusals)
    return True


def _render(due: Unrendered) -> RenderedXml | KsefOutcome:
    try:
        document = ledger.document_from(due.body, is_correction=due.is_correction)
        xml = documents.render_fa3(document, corrects_ksef_number=due.corrects_ksef_number)
    except documents.DocumentError as error:
        return reporting.refusal(due, "not_rendered", f"FA(3) cannot hold it: {error}.")
    except Exception as error:
        logs.warning("not rendered for KSeF", error)
        return reporting.refusal(due, "not_rendered", f"A fault in Grosz ({type(error).__name__}); please report it.")
    if due.hash not in (None, hash := hash_of(xml)):
        return reporting.refusal(due, "xml_changed", _CHANGED)
    nip = compact_nip(document.seller.nip)
    return RenderedXml(due.number, document.issue_date, nip, hash, due.corrects_ksef_number, xml)


async def sign_overdue(fleet: Fleet, settings: KsefSettings) -> bool:
    """Without a valid Offline certificate, customers wait for the number."""
    if not (signer := settings.offline_signer) or not signer.is_valid_at(datetime.now(UTC)):
        return False
    async with fleet.pool.acquire() as db:
        if not await queue.overdue(db, settings.offline_after, limit=1):
            return False
    async with fleet.transaction() as db:
        await reports.lock(db)
        overdue = await queue.overdue(db, settings.offline_after, limit=BATCH_DOCUMENTS)
        copies = [_offline_copy(each, settings.qr_url, signer) for each in overdue]
        await reporting.report(db, copies, fleet.today)
    reporting.count(copies)
    return True


def _offline_copy(of: Underway, qr_url: str, signer: KeyedCertificate) -> KsefOutcome:
    signed = links.certificate_link(qr_url, nip=of.seller_nip, hash=of.hash, signer=signer)
    return of.contract, OfflineCopy(**about_xml(of, qr_url), certificate_link=signed)


def about_xml(of: Underway, qr_url: str) -> dict[str, Any]:
    link = links.invoice_link(qr_url, nip=of.seller_nip, issue_date=of.issue_date, hash=of.hash)
    about = {"number": of.number, "point": of.point, "corrects_ksef_number": of.corrects_ksef_number}
    return {**about, "hash": of.hash, "link": link}
