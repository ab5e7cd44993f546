"""Whom a refusal points at, by its stage and its enhanced status code (RFC 3463).

A failed price notice lowers a customer's price. So this only names a suspect, and `witnesses` has to confirm it.
A server's words can clear the recipient, and never blame one.
"""

import re
from enum import Enum, auto
from typing import Literal, NamedTuple

Stage = Literal["sender", "recipient", "message"]

_STATUS = re.compile(r"\s*#?([245]\.\d{1,3}\.\d{1,3})\b")
_ADDRESS = re.compile(r"\S*@\S*")
_CLOSING_OR_LOGIN_CODES = (421, 432, 454, 530, 534, 535, 538)

# Statuses without their class: 1.1 is 4.1.1 or 5.1.1.
_NO_SUCH_ADDRESS = ("1.1", "1.2", "1.3", "1.6", "1.10")
_DISABLED_OR_FULL = ("2.1", "2.2")
_TOO_LARGE_OR_MALFORMED = re.compile(r"2\.3|3\.4|6\.\d+")
# The sender's address, a provider's own mailbox codes, the system, congestion, and any named security fault.
_OF_THE_SELLER = re.compile(r"1\.[78]|2\.\d\d+|3\.\d+|4\.5|7\.([2-9]|\d\d+)")

# Many servers put off refusing the sender until a recipient is named, and then say so only in words.
_ACCOUNT_WORDS = re.compile(
    r"sender|send ?as|from.{0,2}(address|header|domain)|client host|helo|authenticat|(not |un)(verified|authori[sz]ed)"
    r"|sandbox|suspended|(rate|daily|hourly|sending|submission).?(limit|quota)|too many|your (account|domain|ip)",
    re.IGNORECASE,
)
_RELAY_WORD = re.compile(r"relay", re.IGNORECASE)


class Suspect(Enum):
    SELLER = auto()
    """Its account, its address or its server."""
    MAILBOX = auto()
    CONTENT = auto()
    UNKNOWN = auto()


class Reply(NamedTuple):
    """A refusal, without the server's words."""

    stage: Stage
    code: int
    status: str
    speaks_of_the_account: bool
    speaks_of_relaying: bool

    @staticmethod
    def of(stage: Stage, code: int, text: str) -> "Reply":
        status = found[1] if (found := _STATUS.match(text)) else ""
        words = _ADDRESS.sub("", text)
        return Reply(stage, code, status, bool(_ACCOUNT_WORDS.search(words)), bool(_RELAY_WORD.search(words)))

    @property
    def is_permanent(self) -> bool:
        return self.code >= 500

    @property
    def is_of_a_full_mailbox(self) -> bool:
        return self.suspect is Suspect.MAILBOX and self.status.endswith(".2.2")

    @property
    def suspect(self) -> Suspect:
        detail = self.status[2:]
        if self.code < 400 or self.code in _CLOSING_OR_LOGIN_CODES or self.speaks_of_the_account:
            return Suspect.SELLER
        if _TOO_LARGE_OR_MALFORMED.fullmatch(detail) or (self.code == 552 and not detail and self.stage != "recipient"):
            return Suspect.CONTENT
        if self.stage == "sender" or _OF_THE_SELLER.fullmatch(detail):
            return Suspect.SELLER
        # After DATA, the mailbox that is full may be the sender's own.
        if detail in _NO_SUCH_ADDRESS or (detail in _DISABLED_OR_FULL and self.stage == "recipient"):
            return Suspect.MAILBOX
        return Suspect.UNKNOWN

    @property
    def stops_all_mail(self) -> bool:
        """It came before the server knew the recipient or the content."""
        return self.stage == "sender" and self.suspect is Suspect.SELLER

    def __str__(self) -> str:
        action = "refused" if self.is_permanent else "deferred"
        return f"the server {action} the {self.stage} ({f'{self.code} {self.status}'.strip()})"
