"""When the package's cover starts and ends. The insurer gets no more personal data than it needs."""

from datetime import date

from grosz.billing.notices.notifier import Notifier
from grosz.dates import DAY
from grosz.events.notices import InsuranceEnded, InsuranceEnrolled


def tell_insurer(notifier: Notifier) -> None:
    contract = notifier.contract
    covers = [days for days, _ in contract.stretches(lambda terms: terms.has_package or None)]
    for count, (first, last) in enumerate(covers):
        if notifier.has_come(first) and notifier.answers_for(first):
            _enrol(notifier, notifier.id("insurance_enrolled", *([first] if count else [])), first)
        if first <= notifier.today and notifier.has_come(last + DAY) and notifier.answers_for(last + DAY):
            notifier.send(notifier.id("insurance_ended", last), InsuranceEnded, "insurer", last_day=last)
    if not covers and notifier.id("insurance_enrolled") in notifier.issued:
        # The contract was restated without the package, or never began.
        notifier.send(notifier.id("insurance_ended", "void"), InsuranceEnded, "insurer", last_day=contract.start - DAY)
    if contract.voided:
        ends = {notifier.id("insurance_ended", last) for _, last in covers}
        undone = [id for id, told in notifier.issued.items() if told.type == InsuranceEnded.type and id not in ends]
        for first, _ in (days for days in covers if undone and days.holds(notifier.today)):
            _enrol(notifier, notifier.id("insurance_enrolled", *sorted(undone)), first)


def _enrol(notifier: Notifier, id: str, first: date) -> None:
    customer = notifier.customer
    notifier.send(id, InsuranceEnrolled, "insurer", name=customer.name, address=customer.address, effective=first)
