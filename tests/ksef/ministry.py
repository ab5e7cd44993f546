"""The Ministry's own files, which judge every request, answer and invoice where `../shared` has them."""

import json
import re
from functools import cache
from pathlib import Path

import pytest
from aiohttp import web
from lxml import etree
from openapi_schema_validator import OAS30Validator, oas30_format_checker

from tests.documents.schema import SCHEMA as FA3

FOLDER = Path(__file__).parents[3] / "shared/real/ksef"
AUTH, UPO = FOLDER / "schemat_auth_v2-1.xsd", FOLDER / "upo-v4-3.xsd"
needs_ministrys_files = pytest.mark.skipif(not FOLDER.exists(), reason="needs ../shared/real/ksef")
_SIGNATURE = "{http://www.w3.org/2000/09/xmldsig#}Signature"


@cache
def openapi():
    return json.loads((FOLDER / "open-api-2.9.0.json").read_text(encoding="utf-8"))


@cache
def _xsd(path):
    return etree.XMLSchema(etree.parse(path))


def fault_by(path, root):
    return None if _xsd(path).validate(root) else _xsd(path).error_log[0].message


def fa3_fault(xml):
    return fault_by(FA3, etree.fromstring(xml)) if FA3.exists() else None


def operation(method, route):
    """By the simulator's route, whose parameters have other names."""
    shape = re.sub(r"{\w+}", "{}", route.removeprefix("/v2"))
    paths = (each for path, each in openapi()["paths"].items() if re.sub(r"{\w+}", "{}", path) == shape)
    return next(each[method.lower()] for each in paths if method.lower() in each)


def _faults(value, schema):
    whole = {**schema, "components": openapi()["components"]}
    return [error.message for error in OAS30Validator(whole, format_checker=oas30_format_checker).iter_errors(value)]


class SpecCheck:
    """A middleware. What breaks the OpenAPI file is kept in `faults`."""

    def __init__(self):
        self.faults, self.checked = [], set()

    @web.middleware
    async def middleware(self, request, handler):
        if not (FOLDER.exists() and request.path.startswith("/v2/")):
            return await handler(request)
        route = request.match_info.route.resource.canonical
        spec = operation(request.method, route)
        faults = await _request_faults(request, spec)
        response = await handler(request)
        # The file describes no outage, and no answer that was garbled on its way.
        if response.status < 500 and response.content_type != "text/plain":
            faults += _answer_faults(response, spec)
        self.faults += [f"{request.method} {route}: {fault}" for fault in faults]
        self.checked.add((request.method, route))
        return response


async def _request_faults(request, spec):
    known = {each["name"]: each for each in spec.get("parameters", ())}
    faults = [f"no parameter {name}" for name in request.query if name not in known]
    in_path = [name for name, each in known.items() if each["in"] == "path"]
    given = {**request.headers, **request.query, **dict(zip(in_path, request.match_info.values(), strict=True))}
    for name in known.keys() & given.keys():
        schema = known[name]["schema"]
        faults += _faults(int(given[name]) if schema.get("type") == "integer" else given[name], schema)
    if bool(spec.get("security")) != ("Authorization" in request.headers):
        faults.append("a token is missing, or is sent where none is asked for")
    bodies = spec.get("requestBody", {}).get("content", {})
    if not bodies:
        return faults + (["an unexpected body"] if await request.read() else [])
    if request.content_type not in bodies:
        return [*faults, f"a body of {request.content_type}"]
    if request.content_type == "application/json":
        return faults + _faults(await request.json(), bodies[request.content_type]["schema"])
    root = etree.fromstring(await request.read())
    etree.strip_elements(root, _SIGNATURE)
    return faults + list(filter(None, [fault_by(AUTH, root)]))


def _answer_faults(response, spec):
    if (described := spec["responses"].get(str(response.status))) is None:
        return [f"an answer of {response.status}"]
    if not (bodies := described.get("content")):
        return ["an unexpected body"] if response.body else []
    if response.content_type not in bodies:
        return [f"an answer of {response.content_type}"]
    if response.content_type.endswith("json"):
        return _faults(json.loads(response.body), bodies[response.content_type]["schema"])
    upo = etree.fromstring(response.body)
    upo[0].text = "Ministerstwo Finansów"  # The schema allows no other name, and a simulator must not claim it.
    return list(filter(None, [fault_by(UPO, upo)]))
