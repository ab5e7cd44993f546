"""Whether a refusal is one mail's alone, judged by what the same server does with other mail."""

import time
from collections.abc import Awaitable, Callable
from typing import NamedTuple

from grosz.documents.mail.replies import Reply, Suspect

# In a longer time, a quota could be renewed and used up again.
_CLOSE_TOGETHER_SECONDS = 20

Ask = Callable[[str], Awaitable[Reply | None]]
"""Names a recipient to the server, and sends nothing. None if it is accepted."""


class Parcel(NamedTuple):
    id: str
    kind: str
    """A server that refuses every price notice and takes invoices is at fault too, so like is compared with like."""
    sender: str
    recipient: str
    can_wait: bool
    """It can be set aside until there is proof. If not, a likely cause has to do."""


class _Accepted(NamedTuple):
    recipient: str
    at: float


class _Refused(NamedTuple):
    reply: Reply
    at: float


class Witnesses:
    def __init__(self, now: Callable[[], float] = time.monotonic) -> None:
        self._now = now
        self._accepted: dict[str, _Accepted] = {}
        self._refused: dict[str, _Refused] = {}
        self._passing: set[Reply] = set()
        """Refusals of messages that were later accepted unchanged."""

    def saw_accepted(self, parcel: Parcel) -> None:
        self._accepted[parcel.kind] = _Accepted(parcel.recipient, self._now())
        if before := self._refused.pop(parcel.id, None):
            self._passing.add(before.reply)

    async def single_out(self, parcel: Parcel, reply: Reply, ask: Ask) -> bool:
        if reply.suspect is Suspect.SELLER:
            return False
        if reply.stage == "recipient":
            return await self._recipient_alone(parcel, reply, ask)
        return reply.is_permanent and self._message_alone(parcel, reply)

    async def _recipient_alone(self, parcel: Parcel, reply: Reply, ask: Ask) -> bool:
        if parcel.can_wait and not (reply.is_permanent or reply.is_of_a_full_mailbox):
            return False  # Greylisting, throttling or the server's DNS.
        if not (witness := self._witness(parcel, reply)):
            return False
        answer = await ask(witness)
        if reply.suspect is Suspect.MAILBOX:
            return answer is None or (answer.suspect is Suspect.MAILBOX and answer.status != reply.status)
        # Asked once more, lest the fault was mended between the two questions.
        return answer is None and (not parcel.can_wait or await ask(parcel.recipient) == reply)

    def _witness(self, parcel: Parcel, reply: Reply) -> str | None:
        """An address that should pass. A server that will not relay still takes the seller's own domain."""
        is_plain = reply.suspect is Suspect.MAILBOX and not reply.speaks_of_relaying
        for seen in sorted(self._accepted.values(), key=lambda each: each.at, reverse=True):
            is_inside = _domain(seen.recipient) == _domain(parcel.sender) != _domain(parcel.recipient)
            if seen.recipient != parcel.recipient and (is_plain or not is_inside):
                return seen.recipient
        is_likely = reply.suspect is Suspect.MAILBOX or not reply.speaks_of_relaying
        return parcel.sender if is_plain or (is_likely and not parcel.can_wait) else None

    def _message_alone(self, parcel: Parcel, reply: Reply) -> bool:
        """A message cannot be tried without sending it, so the witness is other mail that went at about that time."""
        before, seen = self._note_refusal(parcel, reply), self._accepted.get(parcel.kind)
        names_its_cause = reply.suspect is not Suspect.UNKNOWN
        if reply.speaks_of_relaying or reply in self._passing:
            return False
        if names_its_cause and not parcel.can_wait:
            return True
        if seen is None or seen.at < self._now() - _CLOSE_TOGETHER_SECONDS:
            return False
        is_the_only_one_since = sum(each.at > seen.at for each in self._refused.values()) == 1
        is_refused_on_both_sides = before is not None and before.reply == reply and before.at < seen.at
        return is_refused_on_both_sides or (names_its_cause and is_the_only_one_since)

    def _note_refusal(self, parcel: Parcel, reply: Reply) -> _Refused | None:
        """Returns the one before it, if that was recent."""
        since = self._now() - _CLOSE_TOGETHER_SECONDS
        self._refused = {id: refusal for id, refusal in self._refused.items() if refusal.at > since}
        before, self._refused[parcel.id] = self._refused.get(parcel.id), _Refused(reply, self._now())
        return before


def _domain(address: str) -> str:
    return address.rpartition("@")[2].lower()
