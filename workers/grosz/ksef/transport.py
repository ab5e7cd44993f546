"""HTTP to KSeF: within the limits, and with every failure as one of our errors."""

import json
from collections.abc import Mapping
from datetime import datetime, timedelta
from email.utils import parsedate_to_datetime
from ipaddress import ip_address
from typing import Any, NamedTuple, Self, TypeVar
from urllib.parse import urlsplit

import aiohttp
from pydantic import BaseModel, ValidationError
from yarl import URL

from grosz.ksef.answers import PartUpload
from grosz.ksef.errors import KsefUnavailable, RequestDeclined, Throttled, TooSoon
from grosz.ksef.limits import PUBLISHED_RATES, RequestWindow, WallClock

A = TypeVar("A", bound=BaseModel)
_SHORT_WAIT_SECONDS = 1.5
_UNSAID_RETRY_SECONDS = 60.0
_MOST_ANSWER_BYTES = 32_000_000
_TIMEOUT = aiohttp.ClientTimeout(total=300, connect=10, sock_read=30)


def is_loopback(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class HttpReply(NamedTuple):
    status: int
    headers: Mapping[str, str]
    body: bytes

    def read(self, model: type[A]) -> A:
        try:
            return model.model_validate_json(self.body)
        except ValidationError as error:
            place = ".".join(map(str, error.errors()[0]["loc"])) or "its start"
            raise KsefUnavailable(f"KSeF's answer cannot be read as {model.__name__}, at {place}") from None


class KsefTransport:
    def __init__(self, url: str, clock: WallClock) -> None:
        self.clock = clock
        self.windows = {group: RequestWindow(limit) for group, limit in PUBLISHED_RATES.items()}
        self._url = url.rstrip("/")
        self._silent_until: datetime | None = None

    async def __aenter__(self) -> Self:
        self._http = aiohttp.ClientSession(timeout=_TIMEOUT, trust_env=not is_loopback(self._url))
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._http.close()

    async def call(self, method: str, path: str, group: str, *, bearer: str | None = None, **request: Any) -> HttpReply:
        await self._wait_for_room(group)
        headers = {"X-Error-Format": "problem-details", **request.pop("headers", {})}
        if bearer:
            headers["Authorization"] = f"Bearer {bearer}"
        try:
            return await self._exchange(method, URL(self._url + path), headers=headers, **request)
        finally:
            # Counted at its end, a request leaves our window no sooner than it leaves KSeF's.
            self.windows[group].count(self.clock.now())

    async def upload(self, target: PartUpload, part: bytes) -> None:
        """To the address that KSeF gave, as it is, and without our token."""
        is_simulated = is_loopback(self._url)
        if is_loopback(target.url) != is_simulated or not (is_simulated or target.url.startswith("https://")):
            raise KsefUnavailable("KSeF named an address for the upload that is not safe to use")
        headers = {name: value for name, value in target.headers.items() if value is not None}
        await self._exchange(target.method, URL(target.url, encoded=True), headers=headers, data=part)

    async def _wait_for_room(self, group: str) -> None:
        now = self.clock.now()
        if self._silent_until and now < self._silent_until:
            raise TooSoon((self._silent_until - now).total_seconds())
        if (wait := self.windows[group].wait_seconds(now)) > _SHORT_WAIT_SECONDS:
            raise TooSoon(wait)
        if wait:
            await self.clock.sleep(wait)

    async def _exchange(self, method: str, url: URL, **request: Any) -> HttpReply:
        try:
            async with self._http.request(method, url, allow_redirects=False, **request) as response:
                reply = HttpReply(response.status, response.headers, await _body_of(response))
        except (aiohttp.ClientError, TimeoutError) as error:
            # The error's own text may quote a signed address.
            raise KsefUnavailable(f"no answer from {url.host}: {type(error).__name__}") from None
        return self._checked(reply)

    def _checked(self, reply: HttpReply) -> HttpReply:
        if 200 <= reply.status < 300:
            return reply
        if reply.status == 429 or (reply.status == 503 and "Retry-After" in reply.headers):
            seconds = _retry_seconds(reply.headers.get("Retry-After", ""), self.clock.now())
            self._silent_until = self.clock.now() + timedelta(seconds=seconds)
            raise Throttled(seconds)
        if reply.status in (400, 401, 403, 410):
            raise RequestDeclined(reply.status, *_reasons(reply.body))
        hint = ". Check that GROSZ_KSEF_URL ends in /v2" if reply.status == 404 else ""
        raise KsefUnavailable(f"KSeF answered {reply.status}{hint}")


async def _body_of(response: aiohttp.ClientResponse) -> bytes:
    body = bytearray()
    async for chunk in response.content.iter_any():
        body += chunk
        if len(body) > _MOST_ANSWER_BYTES:
            raise KsefUnavailable(f"KSeF's answer is over {_MOST_ANSWER_BYTES:,} bytes")
    return bytes(body)


def _retry_seconds(header: str, now: datetime) -> float:
    if header.strip().isdecimal():
        return max(1, int(header.strip()[:7]))
    try:
        return max(1, (parsedate_to_datetime(header) - now).total_seconds())
    except (ValueError, TypeError):
        return _UNSAID_RETRY_SECONDS


def _reasons(body: bytes) -> tuple[list[int], str]:
    """KSeF's codes and their fixed descriptions, from either of its forms. Its details may quote the request."""
    try:
        said = json.loads(body)
        older = (said.get("exception") or {}).get("exceptionDetailList") or ()
        errors = [(each["code"], each.get("description")) for each in said.get("errors") or ()]
        errors += [(each["exceptionCode"], each.get("exceptionDescription")) for each in older]
        words = "; ".join(f"{code} {text}" for code, text in errors) or str(said.get("reasonCode", ""))
    except (ValueError, LookupError, TypeError, AttributeError):
        return [], ""
    return [code for code, _ in errors], " ".join(words.replace("\0", " ").split())[:300]
