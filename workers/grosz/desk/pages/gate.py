"""What stands before every handler: the host, the visitor, the role and the form's token. And what a failure shows."""

from collections.abc import Awaitable, Callable
from typing import NamedTuple

import asyncpg
from aiohttp import web
from pydantic import BaseModel

from grosz.desk.access import guards
from grosz.desk.access.visitors import NoRole, StaffRole
from grosz.desk.pages import links
from grosz.desk.pages.visits import Site, Visit, as_json, redirect
from grosz.desk.refusals import DeskRefusal, NoSuchThing, NotAllowed, NotLoggedIn, OutOfService, TooLarge
from grosz.desk.words.voice import Bilingual, DeskVoice
from grosz.errors import GroszError
from grosz.fleet.monitoring import logs
from grosz.reports.explain.words import Language
from grosz.store.desk import record

PageHandler = Callable[[Visit], Awaitable[web.Response]]
_LANGUAGES: tuple[Language, ...] = ("en", "pl")
_YEAR_SECONDS = 365 * 86400
_DATABASE_DOWN = (
    *(OSError, TimeoutError, GroszError),
    *(asyncpg.PostgresConnectionError, asyncpg.OperatorInterventionError, asyncpg.InterfaceError),
)


class Route(NamedTuple):
    method: str
    path: str
    handler: PageHandler
    role: StaffRole | None
    """None where it is open to all, and so shows nothing of anyone."""


class ApiError(BaseModel):
    error: Bilingual


class _Fault(DeskRefusal):
    status = 500


def guarded(route: Route, site: Site) -> Callable[[web.Request], Awaitable[web.Response]]:
    async def handle(request: web.Request) -> web.Response:
        visit = Visit(request, site, DeskVoice("en"))
        try:
            visit.origin = guards.own_origin(request, site.door.settings)
            visit.say = DeskVoice(_language(visit))
            await _admit(visit, route.role)
            response = await route.handler(visit)
        except Exception as error:
            response = await _refused(visit, _as_refusal(error, visit))
        _keep_cookies(visit, response)
        return response

    return handle


def _language(visit: Visit) -> Language:
    accepted = (each.strip()[:2].lower() for each in visit.request.headers.get("Accept-Language", "").split(","))
    wishes = (visit["lang"], visit.site.door.cookie(visit.request, "language"), *accepted)
    return next((known for wish in wishes for known in _LANGUAGES if wish == known), "en")


async def _admit(visit: Visit, role: StaffRole | None) -> None:
    if role is None:
        return
    request, door = visit.request, visit.site.door
    visit.browser_secret, visit.visitor = door.browser_secret(request), await door.visitor(request)
    if visit.visitor is None:
        raise NotLoggedIn("You are not logged in.", "Trzeba się zalogować.")
    visit.visitor.require(role)
    if request.method == "POST":
        guards.require_own_page(request, visit.origin)
        visit.posted = await _posted(request)
        guards.require_token(str(visit.posted.get("token")), visit.browser_secret, visit.visitor)


async def _posted(request: web.Request) -> dict[str, object]:
    """Only now, for a visitor with the role, is a body read."""
    if (request.content_length or 0) > request.client_max_size:
        raise web.HTTPRequestEntityTooLarge(request.client_max_size, request.content_length or 0)
    try:
        return dict(await request.post())
    except (ValueError, LookupError, AssertionError, RuntimeError):
        raise DeskRefusal("The form could not be read.", "Nie udało się odczytać formularza.") from None


def too_large(visit: Visit) -> TooLarge:
    limit = visit.site.door.settings.upload_bytes // 1_000_000
    return TooLarge(
        f"A file may have {limit} MB at most. Split it, or have it sent with grosz send.",
        f"Plik może mieć najwyżej {limit} MB. Podziel go albo poproś o wysłanie poleceniem grosz send.",
    )


def _as_refusal(error: Exception, visit: Visit) -> DeskRefusal:
    if isinstance(error, DeskRefusal):
        return error
    if isinstance(error, web.HTTPRequestEntityTooLarge):
        return too_large(visit)
    logs.warning(
        "desk request failed", error, route=getattr(visit.request.match_info.route.resource, "canonical", None)
    )
    if isinstance(error, _DATABASE_DOWN):
        return OutOfService(
            "The database is not answering, or is being upgraded. Reload in a moment: nothing is ever sent twice.",
            "Baza danych nie odpowiada albo trwa aktualizacja. Odśwież stronę za chwilę: nic nie wyśle się dwa razy.",
        )
    return _Fault(
        "This is a fault in Grosz. The desk's log has its place. Tell your administrator.",
        "To błąd programu. Jego miejsce zapisano w dzienniku panelu. Zgłoś to administratorowi.",
    )


async def _refused(visit: Visit, refusal: DeskRefusal) -> web.Response:
    request = visit.request
    if isinstance(refusal, NotAllowed):
        await _record_refusal(visit, refusal)
    if visit.is_api:
        response = as_json(ApiError(error=Bilingual(en=refusal.en, pl=refusal.pl)), status=refusal.status)
        response.headers.update({"WWW-Authenticate": "Bearer"} if refusal.status == 401 else {})
        return response
    if type(refusal) is NotLoggedIn and visit.site.door.provider and request.method == "GET":
        return redirect(links.to("/login", next=request.raw_path))
    return visit.page("refusal.html", status=refusal.status, refusal=refusal)


async def _record_refusal(visit: Visit, refusal: NotAllowed) -> None:
    name, role = (refusal.name, None) if isinstance(refusal, NoRole) else (visit.who.name, visit.who.role.name)
    try:
        async with visit.site.database.pool.acquire() as db:
            detail = f"{visit.request.method} {visit.request.rel_url.raw_path!a}: {type(refusal).__name__}"
            await record.write(db, name, role, "was_refused", detail=detail.replace("'", ""))
    except _DATABASE_DOWN as error:
        logs.warning("refusal not recorded", error)


def _keep_cookies(visit: Visit, response: web.Response) -> None:
    request, door = visit.request, visit.site.door
    if visit.is_api or not visit.origin:
        return
    if visit["lang"] in _LANGUAGES:
        door.set_cookie(request, response, "language", visit["lang"], seconds=_YEAR_SECONDS)
    if visit.visitor and visit.browser_secret != door.cookie(request, "session"):
        door.set_cookie(request, response, "session", visit.browser_secret)


async def nothing_here(_: Visit) -> web.Response:
    raise NoSuchThing("There is no such page.", "Nie ma takiej strony.")
