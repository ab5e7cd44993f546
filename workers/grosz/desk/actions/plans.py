"""What an action is made of: its form, the answers to that, and the plan that they give."""

import json
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from grosz.billing.messages import read_fact
from grosz.desk.access.visitors import StaffRole, Visitor
from grosz.desk.actions.fields import FormErrors, FormField
from grosz.desk.context import Present
from grosz.desk.views.headings import ContractHeading
from grosz.desk.words.details import Line
from grosz.desk.words.voice import Bilingual, DeskVoice
from grosz.events.envelope import Event
from grosz.events.output import Outgoing
from grosz.events.parse import Rejected
from grosz.reports.explain.words import Phrase
from grosz.store.database import Connection
from grosz.store.desk.drafts import ActionDraft

SOURCE = "grosz/desk"
WHY = "why"
_FOR_APPROVERS = ("hold.released", "change.approved", "price.overridden", "offer.changed", "ksef.")


def role_for(event: Event) -> StaffRole:
    """By whichever action it comes, so that a file is no way round an approval."""
    return StaffRole.approver if event.type.startswith(_FOR_APPROVERS) else StaffRole.clerk


class Opening(NamedTuple):
    """What a form is opened on."""

    now: Present
    about: Mapping[str, str]
    say: DeskVoice


class PlannedEvent(NamedTuple):
    event: Event
    outgoing: Outgoing

    @staticmethod
    def of(event: Event, body: bytes, topic: str | None = None) -> "PlannedEvent":
        return PlannedEvent(event, Outgoing(topic or event.topic, event.subject, event.id, body))


class ActionPlan(NamedTuple):
    events: Sequence[PlannedEvent] = ()
    notes: Sequence[Bilingual] = ()
    """What else a person should know. Like the effects, they must still be so at the confirmation."""
    cautions: Sequence[Bilingual] = ()
    """What looks like a mistake, and may be none."""
    problems: Sequence[Bilingual] = ()
    """Parts of the input that are left out."""
    also: Callable[[Connection], Awaitable[None]] | None = None
    """What the command of the same purpose does in the database, beside sending events or instead of it."""
    role: StaffRole = StaffRole.clerk


@dataclass(frozen=True)
class Answers:
    values: dict[str, Any]
    why: str
    who: Visitor
    draft: ActionDraft
    opening: Opening
    fields: Sequence[FormField]

    @property
    def signed(self) -> dict[str, str]:
        """For the events that name their author in their data."""
        return {"by": self.who.name, "reason": self.why}

    @property
    def extensions(self) -> dict[str, str]:
        return {"groszby": self.who.name, "groszreason": self.why}

    @property
    def _event_id(self) -> str:
        """The same in the preview as in the end. Ids rise with time, as they decide between events of one `time`."""
        return f"{self.draft.made_at or datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}-{self.draft.id.hex[:12]}"

    def event(
        self, type: str, subject: str, data: Mapping[str, Any], *, topic: str | None = None, over: Event | None = None
    ) -> PlannedEvent:
        """It is judged as intake will judge it. `over` is a statement that it must outrank."""
        id, now = self._event_id, self.opening.now
        at = max(now.moment, over.time + timedelta(microseconds=1)) if over else now.moment
        said = {"source": SOURCE, "id": id, "type": type, "subject": subject, "time": at.isoformat()}
        whole = {"specversion": "1.0", **said, **self.extensions, "data": data}
        body = json.dumps(whole, default=_as_text, ensure_ascii=False).encode()
        try:
            return PlannedEvent.of(read_fact(body, (), now.today.rules), body, topic)
        except Rejected as rejected:
            raise FormErrors(self._beside_their_fields(rejected.reason)) from None

    def _beside_their_fields(self, reason: str) -> dict[str, str]:
        """A reason is like `data.customer.nip: why; data: registers: why`."""
        errors: dict[str, str] = {}
        for fault in reason.replace("; data", "\ndata").split("\n"):
            *places, text = fault.split(": ")
            path = ".".join(place for place in places if " " not in place).removeprefix("data").lstrip(".")
            text = self.opening.say.stored(": ".join([*(place for place in places if " " in place), text]))
            names = [field.name for field in self.fields if path and f"{field.name}.".startswith(f"{path}.")]
            text = text if names or not path else f"{path}: {text}"
            errors.setdefault(names[0] if names else "", f"{text[:1].upper()}{text[1:]}.")
        return errors


def _as_text(value: object) -> str:
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


class ActionForm(NamedTuple):
    lead: str
    fields: Sequence[FormField]
    plan: Callable[[Answers], Awaitable[ActionPlan]]
    contract: ContractHeading | None = None
    point: str | None = None
    facts: Sequence[Line] = ()
    """What the action is about, shown above its fields."""
    role: StaffRole = StaffRole.clerk
    facts_title: str = ""


class Action(NamedTuple):
    title: Phrase
    open: Callable[[Opening], Awaitable[ActionForm]]
    role: StaffRole = StaffRole.clerk


class MustChoose(Exception):
    """The form cannot open until a person says which point or contract is meant."""

    def __init__(self, question: str, parameter: str, options: Mapping[str, str]) -> None:
        self.question, self.parameter, self.options = question, parameter, options


def note(english: str, polish: str) -> Bilingual:
    return Bilingual(en=english, pl=polish)
