"""Reconciles one contract: the answers and notices that it is owed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from grosz.billing.accounts.account import account, extensions_in, payments_in
from grosz.billing.accounts.payment_holidays import Books, decide_holiday
from grosz.billing.contracts.contract import Answer, Contract, Reason
from grosz.billing.contracts.history import ContractFile
from grosz.billing.day import BillingDay, known_by
from grosz.billing.holds import Held
from grosz.billing.notices.notifier import Owed, Post
from grosz.billing.notices.prices import new_indexes, tell_monthly_prices, tell_offer_changes, tell_yearly_prices
from grosz.billing.notices.staff import tell_insurer, tell_staff
from grosz.dates import DAY, NEVER, Month
from grosz.events.contracts import GasPoint, HolidayRequested, NoticeReported
from grosz.events.notices import ContractRefused, PaymentOverdue, ReadingDue, RequestAccepted, RequestRefused
from grosz.events.output import stable_id


@dataclass(slots=True)
class Review:
    notices: list[Owed] = field(default_factory=list)
    wake_on: date = NEVER
    waiting: int = 0
    """Events that wait for the contract to be signed."""
    contract: Contract | None = None
    told_month: Month | None = None

    def last_reported(self, kind: str) -> Month | None:
        reports = self.contract.each(NoticeReported) if self.contract else []
        return max((report.data.month for report in reports if report.type == kind), default=None)


def review_contract(own: Books, others: Sequence[Books], today: BillingDay) -> Review:
    """Call it after the contract's points are billed. `others` matter only where `needs_other_contracts`."""
    contract, next_day = readable(own.file, today)
    if contract is None:
        return Review(wake_on=next_day, waiting=len(known_by(own.file.events, today.date)[0]))
    post = Post(contract, own.file.notices, today)
    if contract.refusal:
        post.send(post.id("refused", contract.refusal.en), ContractRefused, "customer", contract.refusal)
    for answer in contract.answers:
        # A late fact may turn a verdict. The customer then gets the new one.
        _answer(
            post,
            post.id("answer", answer.request.key, answer.verdict if type(answer.verdict) is date else "no"),
            answer,
        )
    extensions = _answer_holidays(post, own, others)
    if not contract.refusal:
        tell_staff(post)
    tell_insurer(post)
    tell_offer_changes(post)
    told_month = tell_monthly_prices(post)
    tell_yearly_prices(post, own.entries)
    _ask_for_readings(post)
    if today.rules.settings.payments_are_fed:
        _remind_of_debts(post, own, extensions)
    return Review(list(post.owed.values()), min(next_day, post.wake_on), 0, contract, told_month)


def needs_other_contracts(file: ContractFile) -> bool:
    return any(_unanswered_holidays(file))


def follows_documents(file: ContractFile, today: BillingDay) -> bool:
    """Whether a new document can give the contract something to be told."""
    contract, _ = readable(file, today)
    return today.rules.settings.payments_are_fed or bool(contract and any(new_indexes(contract, file.notices, today)))


def readable(file: ContractFile, today: BillingDay) -> tuple[Contract | None, date]:
    """A contract whose offer has left the rulebook waits. Its points' holds say why."""
    try:
        return file.read(today)
    except Held:
        return None, today.date + DAY


def _answer(post: Post, id: str, answer: Answer) -> None:
    request, verdict = answer.request, answer.verdict
    if isinstance(verdict, Reason):
        post.send(id, RequestRefused, "customer", verdict, request=request.type, request_event=request.key)
    else:
        fields = {"request": request.type, "request_event": request.key, "effective": verdict, "detail": answer.detail}
        post.send(id, RequestAccepted, "customer", None, **fields)


def _unanswered_holidays(file: ContractFile) -> Iterator[str]:
    """A holiday is decided once: a payment booked late does not take a granted one back."""
    keys = (event.key for event in file.events if type(event) is HolidayRequested)
    return (key for key in keys if stable_id(file.id, "answer", key) not in file.notices)


def _answer_holidays(post: Post, own: Books, others: Sequence[Books]) -> dict[str, date]:
    granted, unanswered = extensions_in(own.file.notices), set(_unanswered_holidays(own.file))
    for request in post.contract.each(HolidayRequested):
        if request.key not in unanswered:
            continue
        id = post.id("answer", request.key)
        verdict = decide_holiday(request, post.contract, own=own, others=others, granted=granted, today=post.today)
        if isinstance(verdict, Reason):
            _answer(post, id, Answer(request, verdict))
        else:
            granted[verdict.number] = verdict.due_date
            post.publish(post.id("extension", verdict.number), verdict, subject=verdict.point)
            _answer(post, id, Answer(request, verdict.due_date, verdict.number))
    return granted


def _ask_for_readings(post: Post) -> None:
    """A gas month ends at 06:00 on the 1st."""
    contract = post.contract
    points = [point.id for point in contract.terms.points if isinstance(point, GasPoint) and point.customer_readings]
    for month in contract.supply.months() if points and contract.supply else ():
        if month.last > contract.last_day or not post.has_come(month.last + DAY):
            return
        due = (month + 1).day(contract.offer.deadlines.reading_due_day)
        for point in points:
            post.send(post.id("reading", point, month), ReadingDue, "customer", point=point, month=month, due_date=due)


def _remind_of_debts(post: Post, own: Books, extensions: dict[str, date]) -> None:
    for debt in account(own.entries, payments_in(post.contract.events), extensions).debts:
        if debt.unpaid and post.has_come(debt.due_date + DAY):
            number = debt.entry.number
            post.send(
                post.id("overdue", number),
                PaymentOverdue,
                "customer",
                invoice=number,
                due_date=debt.due_date,
                amount=debt.unpaid,
            )
