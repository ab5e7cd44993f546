"""Asks for the readings that gas customers take themselves."""

from grosz.billing.notices.notifier import Notifier
from grosz.dates import ALWAYS, DAY
from grosz.events.notices import ReadingDue


def ask_for_readings(notifier: Notifier) -> None:
    """A gas month ends at 06:00 on the 1st."""
    contract = notifier.contract
    if not contract.on(ALWAYS).gas_points:
        return
    reading = contract.stretches(lambda terms: [p.id for p in terms.gas_points if p.customer_readings] or None)
    for days, points in reading:
        for month in days.months():
            if month.last > days.last or not notifier.has_come(month.last + DAY):
                break
            due = (month + 1).day(contract.on(month.last).offer.deadlines.reading_due_day)
            for point in points if notifier.answers_for(month.last + DAY) else ():
                id = notifier.id("reading", point, month)
                notifier.send(id, ReadingDue, "customer", point=point, month=month, due_date=due)
