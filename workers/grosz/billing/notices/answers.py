"""Every request is answered."""

from collections.abc import Iterator, Sequence
from datetime import date

from grosz.billing.accounts.account import extensions_in
from grosz.billing.accounts.payment_holidays import Books, decide_holiday
from grosz.billing.contracts.contract import Answer
from grosz.billing.contracts.history import ContractFile
from grosz.billing.notices.notifier import Notifier
from grosz.billing.reasons import Reason
from grosz.events.contracts import HolidayRequested
from grosz.events.notices import ContractRefused, RequestAccepted, RequestRefused
from grosz.events.output import stable_id
from grosz.tariffs.rulebook import Settings


def answer_requests(notifier: Notifier) -> None:
    if refusal := notifier.contract.refusal:
        notifier.send(notifier.id("refused", refusal.en), ContractRefused, "customer", refusal)
    for answer in notifier.contract.answers:
        # A late fact may turn a verdict. The customer then gets the new one.
        verdict = answer.verdict if type(answer.verdict) is date else "no"
        _answer(notifier, notifier.id("answer", answer.request.key, verdict), answer)


def _answer(notifier: Notifier, id: str, answer: Answer) -> None:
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
    granted, unanswered = extensions_in(own.file.notices), set(unanswered_holidays(own.file))
    for request in notifier.contract.each(HolidayRequested):
        if request.key not in unanswered:
            continue
        id = notifier.id("answer", request.key)
        verdict = decide_holiday(
            request, notifier.contract, own=own, others=others, granted=granted, today=notifier.today, settings=settings
        )
        if isinstance(verdict, Reason):
            _answer(notifier, id, Answer(request, verdict))
        else:
            granted[verdict.number] = verdict.due_date
            notifier.publish(notifier.id("extension", verdict.number), verdict, subject=verdict.point)
            _answer(notifier, id, Answer(request, verdict.due_date, verdict.number))
    return granted
