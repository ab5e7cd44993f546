"""The same data as JSON, and the OpenAPI file that is made from the same table."""

import re
from collections.abc import Awaitable, Callable, Mapping
from functools import cache
from importlib.metadata import version
from typing import Any, NamedTuple

from aiohttp import web
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from grosz.desk.access.visitors import StaffRole
from grosz.desk.pages import looking
from grosz.desk.pages.gate import ApiError, Route
from grosz.desk.pages.visits import Visit, as_json
from grosz.desk.views.contracts import LISTS, ContractView
from grosz.desk.views.documents import DocumentView
from grosz.desk.views.paging import Paged
from grosz.desk.views.points import PointView
from grosz.desk.views.search import SearchResults
from grosz.desk.views.today import TodayView
from grosz.desk.views.waiting import KINDS

_AFTER = "The `next` of the page before."
_PARAMETER = re.compile(r"\{(\w+)[^}]*\}")


class Endpoint(NamedTuple):
    name: str
    path: str
    summary: str
    look: Callable[[Visit], Awaitable[BaseModel | web.Response]]
    model: type[BaseModel] | None
    """None for a PDF."""
    query: Mapping[str, str] = {}


def _waiting(kind: str) -> Endpoint:
    async def look(visit: Visit) -> BaseModel:
        return await looking.waiting(visit, kind)

    query = {"after": _AFTER} | ({"code": "Only this cause."} if kind == "holds" else {})
    model: Any = Paged.__class_getitem__(KINDS[kind].model)
    return Endpoint(f"list_waiting_{kind}", f"/api/waiting/{kind}", f"What waits: {kind}", look, model, query)


ENDPOINTS = (
    Endpoint(
        *("get_today", "/api/today", "What waits for a person, and the month's billing", looking.today, TodayView),
        {"month": "Like 2026-04. By default, the billing day's."},
    ),
    *map(_waiting, KINDS),
    Endpoint(
        *("search", "/api/contracts", "Search, or list all contracts", looking.found, SearchResults),
        {"q": "A name, point, contract, customer id, NIP, e-mail address or document number.", "after": _AFTER},
    ),
    Endpoint(
        *("get_contract", "/api/contracts/{id:.+}", "A contract", looking.contract, ContractView),
        dict.fromkeys(LISTS, "The `next` of that list."),
    ),
    Endpoint("get_point", "/api/points/{id:.+}", "A point", looking.point, PointView, {"timeline": _AFTER}),
    Endpoint("get_pdf", "/api/documents/{number:.+}.pdf", "A document's PDF", looking.pdf, None),
    Endpoint(
        *("get_document", "/api/documents/{number:.+}", "A document, explained", looking.document, DocumentView),
        {"lang": "`en` for staff, or `pl` for the customer."},
    ),
)


def routes() -> list[Route]:
    def route(endpoint: Endpoint) -> Route:
        async def answer(visit: Visit) -> web.Response:
            found = await endpoint.look(visit)
            return as_json(found) if isinstance(found, BaseModel) else found

        return Route("GET", endpoint.path, answer, StaffRole.reader)

    return [*map(route, ENDPOINTS), Route("GET", "/api/openapi.json", _described, StaffRole.reader)]


async def _described(_: Visit) -> web.Response:
    return web.json_response(openapi())


@cache
def openapi() -> dict[str, Any]:
    models: list[type[BaseModel]] = [ApiError, *(endpoint.model for endpoint in ENDPOINTS if endpoint.model)]
    found, whole = models_json_schema(
        [(each, "serialization") for each in models], ref_template="#/components/schemas/{model}"
    )
    schemas = {model: schema for (model, _), schema in found.items()}
    about = "What the billing desk shows. It only reads. Amounts are decimal strings, in zł."
    return {
        "openapi": "3.1.0",
        "info": {"title": "Grosz", "version": version("grosz"), "description": about},
        "security": [{"key": []}],
        "paths": {_PARAMETER.sub(r"{\1}", each.path): {"get": _operation(each, schemas)} for each in ENDPOINTS},
        "components": {"securitySchemes": {"key": {"type": "http", "scheme": "bearer"}}, "schemas": whole["$defs"]},
    }


def _operation(endpoint: Endpoint, schemas: Mapping[Any, object]) -> dict[str, object]:
    text = {"schema": {"type": "string"}}
    in_path = [{"name": name, "in": "path", "required": True, **text} for name in _PARAMETER.findall(endpoint.path)]
    in_query = [{"name": name, "in": "query", "description": about, **text} for name, about in endpoint.query.items()]
    content = {"application/json": {"schema": schemas[endpoint.model]}} if endpoint.model else {"application/pdf": {}}
    refusal = {
        "description": "Refused: 401, 403, 404, 409, 421 or 503",
        "content": {"application/json": {"schema": schemas[ApiError]}},
    }
    return {
        "operationId": endpoint.name,
        "summary": endpoint.summary,
        "parameters": in_path + in_query,
        "responses": {"200": {"description": endpoint.summary, "content": content}, "default": refusal},
    }
