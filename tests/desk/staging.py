"""A billed database, a desk on it in the test's own process, and a visitor who fills in its forms."""

import json
import re
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import replace
from urllib.parse import urlencode

import aiohttp
from lxml import html
from yarl import URL

from grosz.desk.access.settings import DeskSettings
from grosz.desk.access.visitors import StaffRole, Visitor
from grosz.desk.server import serving_desk
from grosz.events import topics
from grosz.fleet import provision
from grosz.fleet.context import open_fleet
from grosz.fleet.kafka.reader import Reader
from tests.desk import portfolio
from tests.support import builders as b
from tests.support.stepping import Stepping


@asynccontextmanager
async def stepping(services):
    async with open_fleet(services, portfolio.rules(), give_up_seconds=0) as fleet, Reader(services.brokers) as reader:
        yield Stepping(fleet, reader)


async def bill_the_portfolio(services):
    await provision.set_up(services, portfolio.rules(), partitions=2)
    async with stepping(services) as fleet:
        await fleet.take(list(portfolio.events()))
        await fleet.on(*portfolio.BILLED_ON)
        ((number, point),) = await fleet.sql("SELECT number, point FROM documents WHERE contract = 'GAZ-1'")
        refusal = {"number": number, "point": point, "attempt": 1, "code": "450", "reason": "Błąd semantyki"}
        await fleet.take(b.event("ksef.refused", "GAZ-1", portfolio.TODAY, refusal))
        await fleet.on(portfolio.TODAY)
        await fleet.sql("DELETE FROM outbox")


async def carry_out(fleet, day=portfolio.TODAY):
    """What the relay, intake and the billers do with the desk's events. Returns those events."""
    rows = await fleet.sql("DELETE FROM outbox WHERE topic = ANY($1) RETURNING id, body", topics.INPUTS)
    bodies = [body for _, body in sorted(rows)]
    await fleet.take(bodies)
    await fleet.on(day)
    return list(map(json.loads, bodies))


class Answer:
    def __init__(self, response, body):
        self.status, self.headers, self.url, self.body = response.status, response.headers, response.url, body

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def tree(self):
        return html.fromstring(self.body.decode())

    @property
    def text(self):
        return self.said("//main")[0]

    def said(self, path):
        return [" ".join(" ".join(each.itertext()).split()) for each in self.tree.xpath(path)]

    def value(self, name):
        return self.tree.xpath(f"string(//main//*[@name='{name}']/@value)")

    @property
    def errors(self):
        found = self.tree.xpath("//p[@class='error']")
        return {each.get("id").removeprefix("f-").removesuffix("-error"): each.text for each in found}


class Browsing:
    def __init__(self, session, address):
        self.session, self.address = session, address

    async def ask(self, method, path, **options):
        url = URL(path if path.startswith("http") else self.address.base + path, encoded=True)
        async with self.session.request(method, url, **options) as response:
            return Answer(response, await response.read())

    async def get(self, path, **query):
        return await self.ask("GET", f"{path}?{urlencode(query)}" if query else path)

    async def submit(self, page, typed=None, *, file=None, **options):
        """The page's own form, as a browser would send it."""
        (form,) = page.tree.xpath("//main//form")
        data = aiohttp.FormData(dict(form.form_values()) | (typed or {}), quote_fields=False)
        if file:
            data.add_field("file", file[1], filename=file[0])
        return await self.ask("POST", form.action, data=data, **options)

    async def preview(self, action, about, typed=None, *, file=None):
        form = await self.get(f"/actions/{action}", **about)
        assert form.status == 200, form.text
        return await self.submit(form, {"why": "The customer rang", **(typed or {})}, file=file)

    async def do(self, action, about, typed=None, *, file=None):
        preview = await self.preview(action, about, typed, file=file)
        assert preview.value("seal"), preview.text
        return await self.submit(preview)


class Desks(AsyncExitStack):
    def __init__(self, database_url, standby_url=None):
        super().__init__()
        self._database_url, self._standby_url = database_url, standby_url

    async def stranger(self, *, name="anna", role="approver", **settings):
        chosen, holder = replace(DeskSettings.from_environment(), **settings), Visitor(name, StaffRole[role])
        address = await self.enter_async_context(
            serving_desk(self._database_url, chosen, holder, host="127.0.0.1", port=0, standby_url=self._standby_url)
        )
        session = await self.enter_async_context(aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True)))
        return Browsing(session, address)

    async def logged_in(self, role="approver", name="anna", **settings):
        visitor = await self.stranger(name=name, role=role, **settings)
        assert (await visitor.ask("GET", visitor.address.entrance, allow_redirects=False)).status == 303
        return visitor


def example_of(route):
    """An address that the route answers for those who may see it."""
    values = {"kind": "holds", "number": "FV/2026/000001", "action": "credit", "draft": "0" * 32}
    values["id"] = portfolio.POINTS["U/1"] if "points" in route.path else "U%2F1"
    return re.sub(r"\{(\w+)[^}]*\}", lambda found: values[found[1]], route.path)
