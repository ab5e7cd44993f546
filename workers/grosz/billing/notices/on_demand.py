"""Billing on demand: which requests close a point's period, and their answers."""

from collections.abc import Iterable, Sequence
from datetime import date

from grosz.billing.contracts.contract import Answer
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.contracts.requests import bar_to_billing_now
from grosz.billing.ledger import BilledPeriod
from grosz.billing.notices.answers import send_answer
from grosz.billing.notices.notifier import Notifier
from grosz.billing.reasons import Reason, polish
from grosz.events.contracts import BillingRequested
from grosz.events.envelope import Event, voided_in
from grosz.events.notices import RequestWithdrawn
from grosz.events.readings import MeterRead


def days_asked_for(
    notifier: Notifier, point: SuppliedPoint, events: Sequence[Event], ledger: Sequence[BilledPeriod]
) -> list[date]:
    """Each request is answered once, by what was billed when it came. `events` are the point's own."""
    contract, days = point.contract, list[date]()
    if not events and contract.is_only_signed:
        return days
    for request, day in _requests(point, events, ledger):
        refusal = bar_to_billing_now(contract, point.id, day) or _billed_already(point, day, ledger)
        if notifier.answers_for(request.day):
            send_answer(notifier, notifier.id("answer", request.key), Answer(request, refusal or day, point.id))
        days += [] if refusal else [day]
    _tell_of_voided_readings(notifier, events)
    return days


def _tell_of_voided_readings(notifier: Notifier, events: Iterable[Event]) -> None:
    for key in sorted(f"{source}#{id}" for _, source, id in voided_in(events)):
        if notifier.id("answer", key) in notifier.issued:
            notifier.send(
                notifier.id("withdrawn", key), RequestWithdrawn, "customer", request="meter.read", request_event=key
            )


def _requests(
    point: SuppliedPoint, events: Iterable[Event], ledger: Sequence[BilledPeriod]
) -> list[tuple[Event, date]]:
    """On an interval meter, a reading with `bill_now` is one too, unless an invoice has since overtaken it."""
    asked: list[tuple[Event, date]] = [
        (event, event.data.last) for event in point.contract.each(BillingRequested) if event.data.point == point.id
    ]
    for event in events:
        if type(event) is MeterRead and event.data.bill_now and point.is_supplied_on(day := event.data.date):
            is_overtaken = any(billed.period.holds(day) and billed.issued_on >= event.day for billed in ledger)
            if point.on(day).metering == "interval" and not is_overtaken:
                asked.append((event, day))
    return sorted(asked, key=lambda request: (request[1], request[0].key))


def _billed_already(point: SuppliedPoint, day: date, ledger: Sequence[BilledPeriod]) -> Reason | None:
    if day > point.billed_to and not any(b.contract == point.contract.id and b.period.holds(day) for b in ledger):
        return None
    return Reason(f"{day} is already billed.", f"Dzień {polish(day)} został już rozliczony.")
