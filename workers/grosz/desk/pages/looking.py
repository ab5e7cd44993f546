"""What pages and the API show. Each is read in one snapshot, and goes on record before it is shown."""

import asyncio
import re
from typing import Any

from aiohttp import web

from grosz import documents
from grosz.dates import Month
from grosz.desk.pages.gate import nothing_here
from grosz.desk.pages.visits import Visit
from grosz.desk.refusals import NothingToDo
from grosz.desk.views import contracts, search
from grosz.desk.views.documents import DocumentView, document_view, issued, registration_of
from grosz.desk.views.holds import held_points
from grosz.desk.views.paging import PAGE_ROWS, Paged
from grosz.desk.views.points import PointView, point_view
from grosz.desk.views.today import TodayView, today_view
from grosz.desk.views.waiting import KINDS
from grosz.documents.files import file_stem


async def today(visit: Visit) -> TodayView:
    month = Month.parse(visit["month"]) if re.fullmatch(r"20[0-9]{2}-(0[1-9]|1[0-2])", visit["month"]) else None
    async with visit.looking() as now:
        view = await today_view(now, month)
    await visit.on_record("saw_list", detail="today")
    return view


async def waiting(visit: Visit, kind: str) -> Paged[Any]:
    code = visit["code"]
    if kind not in KINDS:
        await nothing_here(visit)
    async with visit.looking() as now:
        if kind == "holds" and code:
            view = await held_points(now, visit["after"], PAGE_ROWS, code=code)
        else:
            view = await KINDS[kind].page(now, visit["after"], PAGE_ROWS)
    await visit.on_record("saw_list", detail=kind)
    return view


async def found(visit: Visit) -> search.SearchResults:
    """A contract that has just been stored is indexed first."""
    await search.catch_up(visit.site.database)
    async with visit.looking() as now:
        view = await search.find(now, visit["q"], visit["after"])
    shown = ", ".join(each.id for each in view.contracts.items)
    await visit.on_record("searched", detail=f"{visit['q'] or '*'} → {shown}")
    return view


async def contract(visit: Visit) -> contracts.ContractView:
    async with visit.looking() as now:
        view = await contracts.contract_view(now, visit.exactly("id"), {name: visit[name] for name in contracts.LISTS})
    await visit.on_record("saw_contract", view.id)
    return view


async def point(visit: Visit) -> PointView:
    async with visit.looking() as now:
        view = await point_view(now, visit.exactly("id"), visit["timeline"])
    await visit.on_record("saw_point", view.id, *(each.id for each in view.contracts), detail=view.id)
    return view


async def document(visit: Visit) -> DocumentView:
    async with visit.looking() as now:
        view = await document_view(now, visit["number"], visit.say.language)
    await visit.on_record("saw_document", view.document.contract, detail=view.document.number)
    return view


async def pdf(visit: Visit) -> web.Response:
    async with visit.looking() as now:
        shown, registration = await issued(now, visit["number"]), await registration_of(now, visit["number"])
    if registration and not registration.stamp:
        raise NothingToDo(
            "It goes through KSeF, and has no number or offline code yet. Its PDF is made once it has one.",
            "Dokument nie ma jeszcze numeru KSeF ani kodu offline. PDF powstanie, gdy je dostanie.",
        )
    body = await asyncio.to_thread(documents.render_pdf, shown, ksef=registration.stamp if registration else None)
    await visit.on_record("saw_pdf", shown.contract, detail=shown.number)
    named = {"Content-Disposition": f'inline; filename="{file_stem(shown.number)}.pdf"'}
    return web.Response(body=body, content_type="application/pdf", headers=named)
