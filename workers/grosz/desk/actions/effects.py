"""What an action would cause: the difference between a rehearsal with its events and one without."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from pydantic import BaseModel

from grosz.billing.day import BillingDay
from grosz.billing.reasons import Reason
from grosz.desk.actions.rehearsal import Rehearsal, StoredPart
from grosz.desk.views.accounts import account_view
from grosz.desk.views.contracts import PriceFrom, prices_of
from grosz.desk.views.documents import LineView, line_views
from grosz.desk.views.headings import read_contract
from grosz.desk.views.timeline import Happening, notice_happening, outcome_of
from grosz.desk.words.voice import Bilingual
from grosz.events import topics
from grosz.events.envelope import Event
from grosz.events.invoices import Correction, Invoice
from grosz.money import ZERO


class ForeseenDocument(BaseModel):
    contract: str
    point: str
    customer_name: str
    first_day: date
    last_day: date
    issue_date: date
    corrects: str | None
    reason: Bilingual | None
    kwh: int
    estimated: bool
    gross: Decimal
    lines: list[LineView]
    lines_before: list[LineView]


class ForeseenHold(BaseModel):
    point: str
    code: str
    reason: Bilingual
    stopped_gross: Decimal | None


class Verdict(BaseModel):
    contract: str
    type: str
    words: Bilingual
    is_refusal: bool


class BalanceChange(BaseModel):
    contract: str
    before: Decimal
    after: Decimal


class Effects(BaseModel):
    """Nothing in it depends on the time of day, so two of these are equal while a preview is still true."""

    day: date | None = None
    verdicts: list[Verdict] = []
    documents: list[ForeseenDocument] = []
    averted: list[ForeseenDocument] = []
    """Without the action, the workers would issue these."""
    holds_placed: list[ForeseenHold] = []
    holds_lifted: list[ForeseenHold] = []
    holds_kept: list[ForeseenHold] = []
    notices: list[Happening] = []
    balances: list[BalanceChange] = []
    bank: dict[str, Decimal] = {}
    """By how much each state of the statements' money changes."""
    prices: list[PriceFrom] = []
    points: list[str] = []
    contracts: list[str] = []
    left_out: int = 0

    @property
    def gross(self) -> Decimal:
        return sum((each.gross for each in self.documents), ZERO) - sum((each.gross for each in self.averted), ZERO)


def effects_of(stored: StoredPart, events: Sequence[Event]) -> Effects:
    before, after = Rehearsal(stored, (), stored.bank.before), Rehearsal(stored, events, stored.bank.after)
    days = tuple(BillingDay(stored.rules, run.market_facts, stored.day) for run in (before, after))
    documents, holds = (_documents(before), _documents(after)), (_holds(before), _holds(after))
    return Effects(
        day=stored.day,
        verdicts=list(_verdicts(after, days[1], events)),
        documents=_less(documents[1], documents[0]),
        averted=_less(documents[0], documents[1]),
        holds_placed=[hold for point, hold in holds[1].items() if holds[0].get(point) != hold],
        holds_lifted=[hold for point, hold in holds[0].items() if point not in holds[1]],
        holds_kept=[hold for point, hold in holds[1].items() if holds[0].get(point) == hold],
        notices=list(_notices(before, after, stored.day)),
        balances=list(_balances(before, after, days[1])),
        bank=stored.bank.changes,
        prices=_new_prices(before, after, days),
        points=sorted(after.points),
        contracts=sorted(after.contracts),
        left_out=stored.left_out,
    )


def _documents(run: Rehearsal) -> list[ForeseenDocument]:
    """Numbers are drawn only at issue, so a correction of one of these cannot name it yet."""
    invented = {document.number for document in run.documents}
    return [_foreseen(document, invented) for document in run.documents]


def _foreseen(document: Invoice, invented: set[str]) -> ForeseenDocument:
    correction = document if isinstance(document, Correction) else None
    return ForeseenDocument(
        **{name: getattr(document, name) for name in ("contract", "point", "issue_date", "estimated", "gross")},
        customer_name=document.customer.name,
        first_day=document.first,
        last_day=document.last,
        corrects=("" if correction.corrects in invented else correction.corrects) if correction else None,
        reason=Bilingual(en=correction.reason, pl=correction.reason_pl) if correction else None,
        kwh=document.use.kwh,
        lines=line_views(document.lines, document),
        lines_before=line_views(correction.lines_before, document) if correction else [],
    )


def _less(these: Iterable[ForeseenDocument], those: Iterable[ForeseenDocument]) -> list[ForeseenDocument]:
    known = {each.model_dump_json() for each in those}
    return [each for each in these if each.model_dump_json() not in known]


def _holds(run: Rehearsal) -> dict[str, ForeseenHold]:
    return {
        point: ForeseenHold(
            point=point,
            code=hold.code,
            reason=Bilingual.of(hold.reason),
            stopped_gross=stopped.gross if stopped else None,
        )
        for point, hold in run.holds.items()
        for stopped in (run.outcomes[point].stopped,)
    }


def _verdicts(run: Rehearsal, today: BillingDay, events: Iterable[Event]) -> Iterator[Verdict]:
    keys = {event.key for event in events}
    for file in run.contracts.values():
        contract = read_contract(file, today)[0]
        for answer in (answer for answer in contract.answers if answer.request.key in keys) if contract else ():
            is_refusal = isinstance(answer.verdict, Reason)
            yield Verdict(contract=file.id, type=answer.request.type, words=outcome_of(answer), is_refusal=is_refusal)


def _notices(before: Rehearsal, after: Rehearsal, day: date) -> Iterator[Happening]:
    anyway = {event.id for event in before.output}
    for event in after.output:
        if event.topic == topics.NOTIFICATIONS and event.id not in anyway:
            yield notice_happening(event.body, day).model_copy(update={"id": "", "subject": event.key})


def _balances(before: Rehearsal, after: Rehearsal, today: BillingDay) -> Iterator[BalanceChange]:
    for id in sorted(after.contracts):
        was, will_be = (
            account_view(run.books(id), today).balance if id in run.contracts else ZERO for run in (before, after)
        )
        if was != will_be:
            yield BalanceChange(contract=id, before=was, after=will_be)


def _new_prices(before: Rehearsal, after: Rehearsal, days: Sequence[BillingDay]) -> list[PriceFrom]:
    """Where one contract is concerned: the rows of its prices that are new."""
    if len(before.contracts) != 1 or before.contracts.keys() != after.contracts.keys():
        return []
    (id,) = after.contracts
    was, will_be = (
        prices_of(read_contract(run.contracts[id], day)[0], day) for run, day in zip((before, after), days, strict=True)
    )
    return [row for row in will_be if row not in was]
