"""Whose fault a refusal is. A failed price notice lowers a customer's price, so our own faults must not count."""

import re
from enum import Enum, auto
from typing import Literal, NamedTuple

Stage = Literal["sender", "recipient", "message"]

_STATUS = re.compile(r"\s*([245]\.\d{1,3}\.\d{1,3})\b")
_LOGIN_CODES = (530, 534, 535, 538)
# The sender's address, the account's daily quota and its login.
_OUR_STATUSES = ("5.1.7", "5.1.8", "5.4.5", "5.7.8", "5.7.57")
# Many servers put off refusing the client or the sender until a recipient is named, and then say so only in words.
_OUR_WORDS = re.compile(
    r"relay(ing)? (access )?(denied|not |prohibited)|(unable|not permitted|not allowed) to relay"
    r"|(sender address|client host|helo command) rejected|authentication (is )?required",
    re.IGNORECASE,
)


class Verdict(Enum):
    REFUSED = auto()
    DEFERRED = auto()
    SERVER_BUSY = auto()
    NOT_ALLOWED = auto()


class Reply(NamedTuple):
    """A refusal, without the server's words."""

    stage: Stage
    code: int
    status: str
    blames_us: bool

    @staticmethod
    def of(stage: Stage, code: int, text: str) -> "Reply":
        status = found[1] if (found := _STATUS.match(text)) else ""
        return Reply(
            stage, code, status, code in _LOGIN_CODES or status in _OUR_STATUSES or bool(_OUR_WORDS.search(text))
        )

    @property
    def verdict(self) -> Verdict:
        if self.code < 500:
            return Verdict.SERVER_BUSY if self._is_about_the_server else Verdict.DEFERRED
        too_large = self.code == 552 or self.status == "5.3.4"
        return Verdict.NOT_ALLOWED if self.blames_us or (self.stage == "sender" and not too_large) else Verdict.REFUSED

    @property
    def is_about_the_mailbox(self) -> bool:
        return self.status.startswith(("4.1.", "4.2."))

    @property
    def _is_about_the_server(self) -> bool:
        if self.blames_us or self.stage == "sender" or self.code == 421 or self.code < 400:
            return True
        system = self.status.startswith(("4.3.", "4.4.")) if self.status else self.code in (451, 452, 454)
        return self.stage == "message" and system

    def __str__(self) -> str:
        action = "refused" if self.code >= 500 else "deferred"
        return f"the server {action} the {self.stage} ({f'{self.code} {self.status}'.strip()})"
