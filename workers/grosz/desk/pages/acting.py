"""The pages of an action: its form, its preview, and what came of it. Each POST ends in a redirect, or in its form."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from uuid import UUID, uuid4

from aiohttp import web

from grosz.desk.actions import steps
from grosz.desk.actions.catalogue import ACTIONS
from grosz.desk.actions.fields import FormErrors, tidy
from grosz.desk.actions.kinds.files import FILE, safe_name
from grosz.desk.actions.plans import ActionForm, MustChoose
from grosz.desk.pages import links
from grosz.desk.pages.gate import too_large
from grosz.desk.pages.visits import Visit, redirect
from grosz.desk.refusals import NoSuchThing
from grosz.desk.views.timeline import data_of
from grosz.store.desk import drafts
from grosz.store.desk.drafts import ActionDraft

_ABOUT = ("contract", "point", "subject", "source", "id", "change", "document", "rejection", "loss", "entry")
_WATCHED_FOR = timedelta(seconds=30)


def _id(text: object) -> UUID:
    try:
        return UUID(str(text))
    except ValueError:
        raise _gone() from None


def _gone() -> NoSuchThing:
    return NoSuchThing(
        "There is no such draft. One that is not confirmed is kept for a day, and for its author alone.",
        "Nie ma takiego szkicu. Niezatwierdzony szkic widzi tylko jego autor, i tylko przez dobę.",
    )


def _new_draft(visit: Visit, id: UUID) -> ActionDraft:
    about = {name: value for name in _ABOUT if (value := visit.exactly(name))}
    return ActionDraft(id, visit["action"], about, {}, visit.who.name)


async def _stored_draft(visit: Visit, id: UUID) -> ActionDraft | None:
    async with visit.reading() as now:
        draft = await drafts.load(now.db, id)
    if draft and not draft.confirmed_at and draft.author != visit.who.name:
        raise _gone()
    return draft


async def _own_draft(visit: Visit) -> ActionDraft:
    if draft := await _stored_draft(visit, _id(visit["draft"])):
        return draft
    raise _gone()


async def _opened(visit: Visit, draft: ActionDraft) -> ActionForm:
    async with visit.reading() as now:
        return await steps.open_form(now, draft.action, draft.about, visit.who, visit.say)


async def _form_page(visit: Visit, draft: ActionDraft, errors: Mapping[str, str] = {}) -> web.Response:
    try:
        form = await _opened(visit, draft)
    except MustChoose as choice:
        await visit.on_record("saw_form", draft.about.get("contract"), detail=draft.action)
        return visit.page("choose.html", action=ACTIONS[draft.action], draft=draft, choice=choice)
    await visit.on_record("saw_form", form.contract.id if form.contract else None, detail=draft.action)
    typed = draft.typed or {field.name: field.initial for field in form.fields}
    shown = {"action": ACTIONS[draft.action], "draft": draft, "form": form, "typed": typed, "errors": errors}
    return visit.page("form.html", status=422 if errors else 200, **shown)


async def form(visit: Visit) -> web.Response:
    return await _form_page(visit, _new_draft(visit, uuid4()))


async def edit(visit: Visit) -> web.Response:
    draft = await _own_draft(visit)
    return redirect(f"/drafts/{draft.id}") if draft.confirmed_at else await _form_page(visit, draft)


async def submit(visit: Visit) -> web.Response:
    """The form brings its draft's id, so sending it again changes that draft and makes no other."""
    draft = _new_draft(visit, _id(visit.posted.get("draft")))
    earlier = await _stored_draft(visit, draft.id)
    if earlier and earlier.confirmed_at:
        return redirect(links.to(f"/drafts/{draft.id}", again=1))
    try:
        draft = _filled_in(visit, await _opened(visit, draft), draft, earlier)
        if len(draft.file or b"") > visit.site.door.settings.upload_bytes:
            draft, refusal = draft._replace(file=None, file_name=None), too_large(visit)
            raise FormErrors({FILE: visit.say(refusal.en, refusal.pl)})
        await _check(visit, draft)
    except (FormErrors, MustChoose) as error:
        return await _form_page(visit, draft, getattr(error, "errors", {}))
    return redirect(f"/drafts/{draft.id}")


def _filled_in(visit: Visit, form: ActionForm, draft: ActionDraft, earlier: ActionDraft | None) -> ActionDraft:
    """A browser cannot put a file back in its field, so the draft's last one is kept until another comes."""
    posted = ((field.name, visit.posted.get(field.name)) for field in form.fields if field.kind != "file")
    typed = {name: tidy(text) for name, text in posted if isinstance(text, str)}
    if all(field.kind != "file" for field in form.fields):
        return draft._replace(typed=typed)
    name, content = (earlier.file_name, earlier.file) if earlier else (None, None)
    if isinstance(sent := visit.posted.get(FILE), web.FileField):
        with sent.file as file:
            name, content = safe_name(sent.filename), file.read()
    return draft._replace(typed=typed | {FILE: name or ""}, file_name=name, file=content)


async def _check(visit: Visit, draft: ActionDraft) -> None:
    async with visit.site.database.writing() as db:
        await drafts.save(db, draft)
    async with visit.reading() as now:
        opened = await steps.open_form(now, draft.action, draft.about, visit.who, visit.say)
        await steps.plan_of(now, opened, draft, visit.who, visit.say)


async def show(visit: Visit) -> web.Response:
    draft = await _own_draft(visit)
    if draft.confirmed_at and draft.preview:
        return await _outcome(visit, draft, steps.Preview.model_validate_json(draft.preview), draft.confirmed_at)
    try:
        looked = await steps.look(visit.site.database, draft, visit.who, visit.say)
    except (FormErrors, MustChoose) as error:
        return await _form_page(visit, draft, getattr(error, "errors", {}))
    await visit.on_record("previewed", *steps.subjects_of(looked.preview), detail=draft.action, draft=draft.id)
    events = looked.plan.events
    only = (events[0].event, data_of(events[0].event)) if len(events) == 1 else None
    return visit.page("preview.html", action=ACTIONS[draft.action], draft=draft, only=only, **looked._asdict())


async def _outcome(visit: Visit, draft: ActionDraft, preview: steps.Preview, at: datetime) -> web.Response:
    async with visit.reading() as now:
        progress = await steps.progress_of(now, draft.id, preview.effects)
    is_watched = not progress.is_billed and datetime.now(UTC) - at < _WATCHED_FOR
    if not is_watched or draft.author != visit.who.name:
        await visit.on_record("saw_outcome", *steps.subjects_of(preview), detail=draft.action, draft=draft.id)
    shown = {"action": ACTIONS[draft.action], "draft": draft, "preview": preview, "progress": progress}
    response = visit.page("outcome.html", status=200, is_watched=is_watched, **shown)
    response.headers.update({"Refresh": "1"} if is_watched else {})
    return response


async def confirm(visit: Visit) -> web.Response:
    draft = await _own_draft(visit)
    try:
        is_done = await visit.site.confirmations.confirm(draft.id, str(visit.posted.get("seal")), visit.who, visit.say)
    except (FormErrors, MustChoose):
        is_done = False
    return redirect(links.to(f"/drafts/{draft.id}", stale=None if is_done else 1))
