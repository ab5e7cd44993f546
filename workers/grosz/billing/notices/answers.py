"""Every request is answered."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from grosz.billing.accounts.books import Books
from grosz.billing.accounts.issued import due_dates_moved, extensions_in
from grosz.billing.accounts.payment_holidays import decide_holiday, withdrawal_of
from grosz.billing.contracts.contract import Answer
from grosz.billing.contracts.history import ContractFile
from grosz.billing.contracts.offer_changes import change_notice_id
from grosz.billing.notices.notifier import Notifier
from grosz.billing.reasons import Reason
from grosz.events.contracts import HolidayRequested
from grosz.events.notices import ContractRefused, RequestAccepted, RequestRefused, RequestWithdrawn
from grosz.events.output import stable_id
from grosz.events.quotes import OfferChanged
from grosz.tariffs.rulebook import Settings

ANSWERS = (RequestAccepted.type, RequestRefused.type)


def answer_requests(notifier: Notifier) -> None:
    if refusal := notifier.contract.refusal:
        notifier.send(notifier.id("refused", refusal.en), ContractRefused, "customer", refusal)
    for answer in (answer for answer in notifier.contract.answers if notifier.answers_for(answer.request.day)):
        # A late fact may turn a verdict. The customer then gets the new one.
        verdict = answer.verdict if type(answer.verdict) is date else "no"
        send_answer(notifier, notifier.id("answer", answer.request.key, verdict), answer)


def tell_of_voids(notifier: Notifier, voided_changes: Sequence[OfferChanged]) -> None:
    """Whoever was answered, or told of a price change, hears that it no longer holds."""
    contract, issued = notifier.contract, notifier.issued
    if not (contract.voided or voided_changes):
        return
    answered = {notice.note for notice in issued.values() if notice.type in ANSWERS} if contract.voided else set()
    told = (change for change in voided_changes if change_notice_id(contract.id, change) in issued)
    for event in (*(event for event in contract.voided if event.key in answered), *told):
        id = notifier.id("withdrawn", event.key)
        notifier.send(id, RequestWithdrawn, "customer", request=event.type, request_event=event.key)


def send_answer(notifier: Notifier, id: str, answer: Answer) -> None:
    request, verdict = answer.request, answer.verdict
    if isinstance(verdict, Reason):
        notifier.send(id, RequestRefused, "customer", verdict, request=request.type, request_event=request.key)
    else:
        fields = {"request": request.type, "request_event": request.key, "effective": verdict, "detail": answer.detail}
        notifier.send(id, RequestAccepted, "customer", None, **fields)


def unanswered_holidays(file: ContractFile) -> Iterator[str]:
    """A holiday is decided once: a payment booked late does not take a granted one back."""
    keys = (event.key for event in file.events if type(event) is HolidayRequested)
    return (key for key in keys if stable_id(file.id, "answer", key) not in file.notices)


def answer_holidays(notifier: Notifier, own: Books, others: Sequence[Books], settings: Settings) -> dict[str, date]:
    if not (notifier.contract.voided or notifier.contract.each(HolidayRequested)):
        return extensions_in(own.file.notices)
    granted, unanswered = extensions_in(own.file.notices), set(unanswered_holidays(own.file))
    moves = due_dates_moved(own.file.notices)
    _withdraw_holidays(notifier, own, granted, moves)
    for request in notifier.contract.each(HolidayRequested):
        if request.key not in unanswered or not notifier.answers_for(request.day):
            continue
        id = notifier.id("answer", request.key)
        verdict = decide_holiday(
            request, notifier.contract, own=own, others=others, granted=granted, today=notifier.today, settings=settings
        )
        if isinstance(verdict, Reason):
            send_answer(notifier, id, Answer(request, verdict))
        else:
            granted[verdict.number] = verdict.due_date
            again = [moves[verdict.number]] if moves[verdict.number] else []
            notifier.publish(notifier.id("extension", verdict.number, *again), verdict, subject=verdict.point)
            send_answer(notifier, id, Answer(request, verdict.due_date, verdict.number))
    return granted


def _withdraw_holidays(notifier: Notifier, own: Books, granted: dict[str, date], moves: Counter[str]) -> None:
    for request in (event for event in notifier.contract.voided if type(event) is HolidayRequested):
        id, answer = (
            notifier.id("holiday_withdrawn", request.key),
            notifier.issued.get(notifier.id("answer", request.key)),
        )
        was_granted = answer and answer.type == RequestAccepted.type and id not in notifier.issued
        if was_granted and (withdrawal := withdrawal_of(request, own, granted)):
            del granted[withdrawal.number]
            moves[withdrawal.number] += 1
            notifier.publish(id, withdrawal, subject=withdrawal.point)
