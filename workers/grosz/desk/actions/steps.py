"""The steps that every action takes, whatever it is: open, plan, preview, confirm, and see it done."""

import asyncio
from collections import Counter
from collections.abc import Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from hashlib import sha256
from typing import NamedTuple
from uuid import UUID

from pydantic import BaseModel

from grosz.desk.access.visitors import Visitor
from grosz.desk.actions.catalogue import ACTIONS
from grosz.desk.actions.effects import Effects, effects_of
from grosz.desk.actions.fields import FormField, read_fields
from grosz.desk.actions.plans import WHY, ActionForm, ActionPlan, Answers, Opening, role_for
from grosz.desk.actions.rehearsal import stored_part
from grosz.desk.context import FleetDatabase, Present
from grosz.desk.refusals import NoSuchThing
from grosz.desk.words.voice import Bilingual, DeskVoice
from grosz.events.output import stable_id
from grosz.store.desk import drafts, lists, record
from grosz.store.desk.drafts import ActionDraft

_TWINS_WITHIN = timedelta(days=7)


class Twin(BaseModel):
    draft: UUID
    author: str
    at: datetime


class Preview(BaseModel):
    """All that a person agrees to."""

    contract: str | None
    point: str | None
    event_counts: dict[str, int]
    notes: list[Bilingual]
    cautions: list[Bilingual] = []
    problems: list[Bilingual]
    twin: Twin | None
    effects: Effects


class Looked(NamedTuple):
    form: ActionForm
    plan: ActionPlan
    preview: Preview
    content: str
    """Equal for two actions that say the same, whatever their reasons."""
    seal: str
    """Changes with anything that the preview shows."""


async def open_form(now: Present, name: str, about: Mapping[str, str], who: Visitor, say: DeskVoice) -> ActionForm:
    if name not in ACTIONS:
        raise NoSuchThing("There is no such action.", "Nie ma takiej czynności.")
    who.require(ACTIONS[name].role)
    form = await ACTIONS[name].open(Opening(now, about, say))
    who.require(form.role)
    hint = say("It goes on record with your name.", "Zostanie zapisane razem z Twoim loginem.")
    return form._replace(fields=[*form.fields, FormField(WHY, say("Why", "Uzasadnienie"), "text", True, hint=hint)])


async def plan_of(
    now: Present, form: ActionForm, draft: ActionDraft, who: Visitor, say: DeskVoice
) -> tuple[ActionPlan, str]:
    """With the digest of its content."""
    values = read_fields(form.fields, draft.typed, say)
    why = values.pop(WHY)
    plan = await form.plan(Answers(values, why, who, draft, Opening(now, draft.about, say), form.fields))
    who.require(max([plan.role, *(role_for(planned.event) for planned in plan.events)]))
    said = {name: value.normalize() if isinstance(value, Decimal) else value for name, value in values.items()}
    about = sorted((name, value) for name, value in draft.about.items() if name not in ("contract", "point"))
    subjects = sorted({planned.event.subject for planned in plan.events})
    return plan, stable_id(draft.action, about, subjects, form.point, said, sha256(draft.file or b"").hexdigest())


async def look(database: FleetDatabase, draft: ActionDraft, who: Visitor, say: DeskVoice) -> Looked:
    async with database.reading() as now:
        form = await open_form(now, draft.action, draft.about, who, say)
        plan, content = await plan_of(now, form, draft, who, say)
        twin = await drafts.twin_of(now.db, content, within=_TWINS_WITHIN)
        stored = await stored_part(now, plan.events) if plan.events else None
    events = [planned.event for planned in plan.events]
    preview = Preview(
        contract=form.contract.id if form.contract else None,
        point=form.point,
        event_counts=Counter(event.type for event in events),
        notes=list(plan.notes),
        cautions=list(plan.cautions),
        problems=list(plan.problems),
        twin=Twin(draft=twin[0], author=twin[1], at=twin[2]) if twin else None,
        effects=await asyncio.to_thread(effects_of, stored, events) if stored else Effects(),
    )
    return Looked(form, plan, preview, content, stable_id(content, draft.typed[WHY], preview.model_dump_json()))


def subjects_of(preview: Preview) -> list[str]:
    """Under which an action goes on record."""
    return sorted({*filter(None, (preview.contract, preview.point)), *preview.effects.contracts})


class Confirmations:
    def __init__(self, database: FleetDatabase) -> None:
        self._database = database
        # The one whose turn it is needs a second connection, so those who wait must not use up the pool.
        self._turn = asyncio.Lock()

    async def confirm(self, id: UUID, seal: str, who: Visitor, say: DeskVoice) -> bool:
        """False where the preview is no longer true. Confirming again does nothing, and is no error."""
        async with self._turn, self._database.writing() as db:
            await drafts.take_turn(db)
            draft = await drafts.load(db, id, lock=True)
            if draft is None or draft.confirmed_at:
                return True
            _, plan, preview, content, seal_now = await look(self._database, draft, who, say)
            if seal != seal_now:
                return False
            await drafts.confirm(db, id, plan.events, content=content, preview=preview.model_dump_json())
            if plan.also:
                await plan.also(db)
            said = f"{draft.action}: {draft.typed[WHY]}"
            await record.write(
                db, who.name, who.role.name, "confirmed", subjects=subjects_of(preview), detail=said, draft=id
            )
        return True


class Progress(NamedTuple):
    is_billed: bool
    numbers: list[str | None]
    """For each document of the preview: its number, once it is issued as foreseen."""


async def progress_of(now: Present, id: UUID, effects: Effects) -> Progress:
    is_stored = not await drafts.unstored(now.db, id)
    is_due = await lists.is_being_billed(
        now.db, effects.points, effects.contracts, or_any_entry=bool(effects.bank or effects.balances)
    )
    heads = await lists.documents_of_points(now.db, {each.point for each in effects.documents})
    issued = {(h.contract, h.point, h.last_day, h.issue_date, h.corrects is None, h.gross): h.number for h in heads}
    keys = ((d.contract, d.point, d.last_day, d.issue_date, d.corrects is None, d.gross) for d in effects.documents)
    return Progress(is_stored and not is_due, list(map(issued.get, keys)))
