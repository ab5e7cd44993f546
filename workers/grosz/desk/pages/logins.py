"""Logging in and out."""

from secrets import token_urlsafe
from urllib.parse import quote, unquote

from aiohttp import web

from grosz.desk.access.digests import is_same
from grosz.desk.access.guards import own_path
from grosz.desk.pages.gate import nothing_here
from grosz.desk.pages.visits import Visit, redirect
from grosz.desk.refusals import NotLoggedIn

CALLBACK = "/login/callback"
_LOGIN_SECONDS = 900


async def by_link(visit: Visit) -> web.Response:
    """The secret leaves the address bar at once."""
    door, response = visit.site.door, redirect("/")
    if door.link is None:
        return await nothing_here(visit)
    if not is_same(visit["secret"], door.link):
        raise NotLoggedIn(
            "This link is not the desk's, or is from an earlier start.", "Ten link jest błędny lub nieaktualny."
        )
    await door.let_in(visit.request, response, door.link_holder, how="link")
    return response


async def begin(visit: Visit) -> web.Response:
    door, seed = visit.site.door, token_urlsafe(32)
    if door.provider is None:
        return redirect("/")
    response = redirect(await door.provider.login_page(seed, visit.origin + CALLBACK))
    kept = f"{seed}.{quote(own_path(visit['next']), safe='')}"
    door.set_cookie(visit.request, response, "login", kept, seconds=_LOGIN_SECONDS)
    return response


async def come_back(visit: Visit) -> web.Response:
    door, query = visit.site.door, visit.request.query
    if door.provider is None:
        return await nothing_here(visit)
    seed, _, wanted = door.cookie(visit.request, "login").partition(".")
    claims = await door.provider.claims(seed, visit.origin + CALLBACK, state=visit["state"], code=query.get("code", ""))
    response = redirect(own_path(unquote(wanted)))
    await door.let_in(visit.request, response, door.settings.grants.visitor_in(claims), how=f"oidc: {claims['sub']!a}")
    door.set_cookie(visit.request, response, "login", "", seconds=0)
    return response


async def log_out(visit: Visit) -> web.Response:
    """It shows a page, since any other would send the browser to the provider, and so straight back in."""
    who, visit.visitor = visit.who, None
    response = visit.page("refusal.html", refusal=NotLoggedIn("You have logged out.", "Wylogowano."))
    await visit.site.door.let_out(visit.request, response, who)
    return response
