"""What every request must pass, and every answer carries, whoever is asking."""

import re
from urllib.parse import urlsplit

from aiohttp import web

from grosz.desk.access.digests import derived, is_same
from grosz.desk.access.settings import DeskSettings, is_loopback
from grosz.desk.access.visitors import Visitor
from grosz.desk.refusals import ForeignHost, NotAllowed

_HOST = re.compile(r"(?:([a-z0-9.-]+)|\[([0-9a-f:]+)\])(?::([0-9]{1,5}))?")
_OWN_PATH = re.compile(r"/(?![/\\])[!-\[\]-~]{0,2000}")
_POLICY = (
    "default-src 'none'; style-src 'self'; font-src 'self'; img-src 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Server": "grosz",
}


class Forged(NotAllowed):
    def __init__(self) -> None:
        super().__init__(
            "This form did not come from a page of this desk, or is from an earlier login. Nothing was done.",
            "Ten formularz nie pochodzi z tego panelu albo został otwarty przed ostatnim logowaniem. Nic nie wykonano.",
        )


def protect(response: web.StreamResponse, settings: DeskSettings) -> None:
    # A search that meets an ended session is sent on to the provider, and browsers count that as the form's doing.
    forms = "'self'" if settings.login is None else "'self' https:"
    response.headers.update({**_HEADERS, "Content-Security-Policy": f"{_POLICY}; form-action {forms}"})
    response.headers.setdefault("Cache-Control", "no-store")
    if settings.is_https:
        response.headers["Strict-Transport-Security"] = "max-age=31536000"


def own_origin(request: web.Request, settings: DeskSettings) -> str:
    """Refuses any other Host, as a page elsewhere can point a name of its own at this address."""
    host = request.headers.get("Host", "").lower()
    if settings.public_url:
        if host.removesuffix(":443" if settings.is_https else ":80") == urlsplit(settings.public_url).netloc:
            return settings.public_url
    elif (found := _HOST.fullmatch(host)) and is_loopback(found[1] or found[2]) and int(found[3] or 80) < 2**16:
        return f"http://{host}"
    raise ForeignHost("This desk does not answer to that name.", "Ten panel nie działa pod tym adresem.")


def require_own_page(request: web.Request, origin: str) -> None:
    headers = request.headers
    if headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none") or headers.get("Origin", origin) != origin:
        raise Forged


def form_token(browser_secret: str, who: Visitor) -> str:
    return derived(browser_secret, f"form {who.name}")


def require_token(given: str, browser_secret: str, who: Visitor) -> None:
    if not is_same(given, form_token(browser_secret, who)):
        raise Forged


def own_path(wanted: str | None) -> str:
    """Where a visitor may be sent on to."""
    return wanted if wanted and _OWN_PATH.fullmatch(wanted) else "/"
