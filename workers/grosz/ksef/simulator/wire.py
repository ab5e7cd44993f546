"""The shapes of KSeF's references, statuses and errors."""

from datetime import datetime
from secrets import token_hex
from typing import Any

from aiohttp import web

from grosz.events.ksef import checksum

Json = dict[str, Any]
_TITLES = {400: "Bad Request", 401: "Unauthorized", 403: "Forbidden", 429: "Too Many Requests"}


class SimulatedError(Exception):
    def __init__(self, code: int, text: str, *, status: int = 400, retry_seconds: int | None = None) -> None:
        super().__init__(text)
        self.code, self.status, self.retry_seconds = code, status, retry_seconds

    def response(self, request: web.Request, now: datetime) -> web.Response:
        problem: Json = {"title": _TITLES[self.status], "status": self.status, "detail": str(self)}
        problem |= {"instance": request.path, "timestamp": now.isoformat(), "traceId": token_hex(16)}
        if self.status == 400:
            problem["errors"] = [{"code": self.code, "description": str(self)}]
        if self.status == 403:
            problem["reasonCode"] = "insufficient-resource-access"
        headers = {"Retry-After": str(self.retry_seconds)} if self.retry_seconds else {}
        return web.json_response(problem, status=self.status, headers=headers, content_type="application/problem+json")


def unauthorised() -> SimulatedError:
    return SimulatedError(401, "No valid token.", status=401)


def with_checksum(text: str) -> str:
    return f"{text}-{checksum(text)}"


def new_reference(kind: str, now: datetime) -> str:
    return with_checksum(f"{now:%Y%m%d}-{kind}-{token_hex(5)}-{token_hex(5)}".upper())


def status_of(code: int, description: str) -> Json:
    return {"code": code, "description": description}
