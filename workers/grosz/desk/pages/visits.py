"""One request, with who made it and in which language, and the ways of answering it."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from uuid import UUID

from aiohttp import web
from jinja2 import Environment, PackageLoader, StrictUndefined
from pydantic import BaseModel

from grosz.desk.access import guards
from grosz.desk.access.door import Door
from grosz.desk.access.visitors import StaffRole, Visitor, role_in_words
from grosz.desk.actions.catalogue import ACTIONS
from grosz.desk.actions.fields import tidy
from grosz.desk.actions.steps import Confirmations
from grosz.desk.context import FleetDatabase, Present
from grosz.desk.pages import assets, charts, links
from grosz.desk.words import holds, names
from grosz.desk.words.details import details, noted, point_in_words, reading_in_words
from grosz.desk.words.voice import DeskVoice
from grosz.documents.content.terms import UNITS
from grosz.store.desk import record

_LONGEST_PARAMETER = 1000


@dataclass(frozen=True)
class Site:
    """What all requests share."""

    database: FleetDatabase
    door: Door
    confirmations: Confirmations


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        auto_reload=False,
    )
    environment.globals.update(
        {"links": links, "charts": charts, "assets": assets, "details": details, "noted": noted, "roles": StaffRole},
        **{"ACTIONS": ACTIONS, "DEEDS": names.DEEDS, "UNITS": UNITS, "role_in_words": role_in_words},
        **{"hold_words": holds.hold_words, "ksef_remedy": holds.ksef_remedy},
        **{"point_in_words": point_in_words, "reading_in_words": reading_in_words},
    )
    return environment


@dataclass
class Visit:
    request: web.Request
    site: Site
    say: DeskVoice
    origin: str = ""
    browser_secret: str = ""
    visitor: Visitor | None = None
    posted: Mapping[str, Any] = field(default_factory=dict)

    @property
    def who(self) -> Visitor:
        assert self.visitor, "the route needs no role"
        return self.visitor

    @property
    def is_api(self) -> bool:
        return self.request.path.startswith("/api/")

    def __getitem__(self, name: str) -> str:
        """A part of the path or of the query, as a person meant it. It is empty where there is none."""
        return tidy(self.exactly(name))

    def exactly(self, name: str) -> str:
        """For an id, which may even end in a space. Only what PostgreSQL cannot hold is replaced."""
        given = self.request.match_info.get(name) or self.request.query.get(name, "")
        return given[:_LONGEST_PARAMETER].replace("\0", "?").encode(errors="replace").decode()

    def here(self, /, **changes: object) -> str:
        """This page's address, with some of its query changed."""
        kept = {name: self.exactly(name) for name in self.request.query if name.isidentifier() and name != "lang"}
        return links.to(guards.own_path(self.request.rel_url.raw_path), **(kept | changes))

    def reading(self) -> AbstractAsyncContextManager[Present]:
        return self.site.database.reading()

    def looking(self) -> AbstractAsyncContextManager[Present]:
        """On the standby, if there is one."""
        return self.site.database.for_looking.reading()

    async def on_record(
        self, deed: record.Deed, *subjects: str | None, detail: str | None = None, draft: UUID | None = None
    ) -> None:
        """Call it before answering: what cannot go on record is not shown."""
        named: Sequence[str] = list(dict.fromkeys(filter(None, subjects)))
        async with self.site.database.pool.acquire() as db:
            await record.write(db, self.who.name, self.who.role.name, deed, subjects=named, detail=detail, draft=draft)

    def page(self, template: str, *, status: int = 200, **shown: object) -> web.Response:
        token = guards.form_token(self.browser_secret, self.visitor) if self.visitor else ""
        text = (
            _templates().get_template(template).render(visit=self, say=self.say, who=self.visitor, token=token, **shown)
        )
        return web.Response(
            body=text.encode(errors="replace"), status=status, content_type="text/html", charset="utf-8"
        )


def as_json(view: BaseModel, *, status: int = 200) -> web.Response:
    return web.Response(text=view.model_dump_json(by_alias=True), status=status, content_type="application/json")


def redirect(to: str) -> web.Response:
    return web.Response(status=303, headers={"Location": to})
