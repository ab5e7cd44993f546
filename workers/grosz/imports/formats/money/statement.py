"""A bank statement of any format: checked as a whole, and then turned into entries."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.events.bank import NO_REFERENCE, entry_name, plain_account
from grosz.events.values import FIRST_DAY, LAST_DAY
from grosz.imports.drafts import EARLY, Draft, Outcome, Place, Problem
from grosz.imports.message import BadRowError, shown
from grosz.imports.remarks import Remarks

_NOT_TEXT = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")
_LINE_WIDTHS = (27, 35, 140)
_UNNUMBERED = (
    "some entries have no reference from the bank, so equal ones of one day are told apart by their order. "
    "Send statements of whole days"
)


class StatementLine(NamedTuple):
    place: Place
    day: date
    amount: Decimal
    reference: str
    reversal: bool
    title: str = ""
    payer: str = ""
    payer_account: str = ""
    virtual_account: str = ""


@dataclass(slots=True)
class BankStatement:
    place: Place
    account: str = ""
    opening: Decimal | None = None
    closing: Decimal | None = None
    lines: list[StatementLine] = field(default_factory=list)
    fault: str | None = None
    """The first thing in it that could not be read."""
    continues: bool = False
    """It is a further page of the one before."""


def amount_of(text: str, *, is_debit: bool, currency: str = "PLN") -> Decimal:
    if currency.upper() != "PLN":
        raise BadRowError(f"it is in {shown(currency)}, and Grosz keeps accounts in PLN")
    if not re.fullmatch(r"[0-9]{0,10}[.,][0-9]{1,2}0*|[0-9]{1,10}[.,]?", text := re.sub("^0+(?=[0-9])", "", text)):
        raise BadRowError(f"{shown(text)} is not an amount in złoty and grosze")
    amount = round(Decimal(text.replace(",", ".")), 2)
    return -amount if is_debit else amount


def checked_day(day: date) -> date:
    if not FIRST_DAY <= day < LAST_DAY:
        raise BadRowError(f"its date, {day}, is outside {FIRST_DAY.year} to {LAST_DAY.year}")
    return day


def joined(pieces: Iterable[str]) -> str:
    """A piece that fills its line was cut there, perhaps in mid-word. A shorter one ended."""
    return "".join(piece if len(piece) in _LINE_WIDTHS else f"{piece} " for piece in map(str.rstrip, pieces))


def entries_of(statements: Iterable[BankStatement], remarks: Remarks) -> Iterator[Outcome]:
    seen: Counter[str] = Counter()
    for statement in statements:
        seen = seen if statement.continues else Counter()
        if fault := statement.fault or _imbalance(statement):
            yield Problem(statement.place, f"this statement was refused whole, as {fault}")
        else:
            account = _account(statement.account)
            yield from (_draft(account, line, seen, remarks) for line in statement.lines if line.amount)


def _imbalance(statement: BankStatement) -> str | None:
    opening, closing = statement.opening, statement.closing
    if not _account(statement.account):
        return "it names no account"
    if opening is None or closing is None:
        return (
            f"it has no {'opening' if opening is None else 'closing'} balance. It may be cut short: download it again"
        )
    reached = opening + sum(line.amount for line in statement.lines)
    if reached == closing:
        return None
    return (
        f"its {len(statement.lines):,} entries lead from {opening} to {reached} zł, and it closes at {closing} zł: "
        f"a difference of {closing - reached} zł. Download it again"
    )


def _account(text: str) -> str:
    """A Polish one as its IBAN, whatever the bank puts around it."""
    found = re.search(r"(?<![0-9])[0-9]{26}(?![0-9])", text.replace(" ", "").replace("-", ""))
    return f"PL{found[0]}" if found else plain_account(text)[:100]


def _draft(account: str, line: StatementLine, seen: Counter[str], remarks: Remarks) -> Draft:
    """Entries that nothing else tells apart are numbered, so that both count, and once in any statement."""
    title, reference = _text(line.title, 4000), _text(line.reference, 200)
    if is_unnumbered := reference.upper() in ("", NO_REFERENCE, "NOTPROVIDED") or not reference.strip("0"):
        remarks.note(_UNNUMBERED)
        reference = f"{line.day} {entry_name(account, line.day, line.amount, line.payer_account, title)[:8]}"
    seen[name := entry_name(account, line.day, line.amount, reference, title)] += 1
    reference += f" #{seen[name]}" if is_unnumbered or seen[name] > 1 else ""
    data = {"date": str(line.day), "amount": f"{line.amount:.2f}", "reference": reference, "title": title}
    optional = {
        "payer": _text(line.payer, 1000),
        "payer_account": _account(line.payer_account),
        "virtual_account": _account(line.virtual_account),
        "reversal": line.reversal,
    }
    said = data | {key: value for key, value in optional.items() if value}
    return Draft(line.place, "bank.entry", account, line.day, said, about=repr(said), at=EARLY)


def _text(text: str, most: int) -> str:
    return _NOT_TEXT.sub(" ", unicodedata.normalize("NFC", text)).strip()[:most]
