"""The pages that only show."""

from datetime import timedelta

from aiohttp import web

from grosz.dates import Month
from grosz.desk.pages import assets, links, looking
from grosz.desk.pages.gate import nothing_here
from grosz.desk.pages.visits import Visit, redirect
from grosz.desk.views.documents import line_views
from grosz.desk.views.paging import page_of, position
from grosz.store.desk import lists, record
from grosz.tariffs.endings import endings
from grosz.tariffs.templates import next_rates

_RECORD_ROWS = 50


async def today(visit: Visit) -> web.Response:
    view = await looking.today(visit)
    month = Month.of(view.month.first_day)
    return visit.page("today.html", view=view, earlier=month - 1, later=month + 1)


async def waiting(visit: Visit) -> web.Response:
    view = await looking.waiting(visit, visit["kind"])
    async with visit.reading() as now:
        by_code = await lists.hold_counts(now.db) if visit["kind"] == "holds" else {}
    return visit.page("waiting.html", view=view, kind=visit["kind"], by_code=by_code)


async def rates_to_fill_in(visit: Visit) -> web.Response:
    """As `grosz tariffs --write` gives them."""
    async with visit.reading() as now:
        return web.Response(text=next_rates(endings(now.today.rules, now.today.date, within=timedelta(days=365))))


async def search(visit: Visit) -> web.Response:
    """With one match there is nothing to choose, so it is opened."""
    view = await looking.found(visit)
    matches = [links.document(each.number) for each in view.documents]
    matches += [links.contract(each.id) for each in view.contracts.items]
    if visit["q"] and len(matches) == 1 and view.is_complete and not (visit["after"] or view.contracts.next):
        return redirect(matches[0])
    return visit.page("search.html", view=view)


async def contract(visit: Visit) -> web.Response:
    return visit.page("contract.html", view=await looking.contract(visit))


async def point(visit: Visit) -> web.Response:
    return visit.page("point.html", view=await looking.point(visit))


async def document(visit: Visit) -> web.Response:
    view = await looking.document(visit)
    shown = view.document
    before = line_views(getattr(shown, "lines_before", ()), shown)
    return visit.page("document.html", view=view, lines=line_views(shown.lines, shown), lines_before=before)


async def the_record(visit: Visit) -> web.Response:
    async with visit.reading() as now:
        found = await record.read(
            now.db,
            name=visit["who"],
            subject=visit["about"],
            only_done=bool(visit["done"]),
            before=position(visit["after"], default=10**18),
            limit=_RECORD_ROWS + 1,
        )
    await visit.on_record("saw_list", detail="record")
    lines, next = page_of(found, lambda line: line.id, _RECORD_ROWS)
    return visit.page("record.html", lines=lines, next=next)


async def asset(visit: Visit) -> web.Response:
    if visit["name"] not in assets.NAMES:
        return await nothing_here(visit)
    body, type = assets.content(visit["name"])
    return web.Response(body=body, content_type=type, headers={"Cache-Control": "max-age=604800"})
