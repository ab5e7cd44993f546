"""When the package's cover starts and ends. The insurer gets no more personal data than it needs."""

from grosz.billing.notices.notifier import Notifier
from grosz.dates import DAY
from grosz.events.notices import InsuranceEnded, InsuranceEnrolled


def tell_insurer(notifier: Notifier) -> None:
    contract, enrolment = notifier.contract, notifier.id("insurance_enrolled")
    covers = [days for days, _ in contract.stretches(lambda terms: terms.has_package or None)]
    for count, (first, last) in enumerate(covers):
        if notifier.has_come(first):
            id, customer = notifier.id("insurance_enrolled", first) if count else enrolment, notifier.customer
            notifier.send(
                id, InsuranceEnrolled, "insurer", name=customer.name, address=customer.address, effective=first
            )
            if notifier.has_come(last + DAY):
                notifier.send(notifier.id("insurance_ended", last), InsuranceEnded, "insurer", last_day=last)
    if not covers and enrolment in notifier.issued:
        # The contract was restated without the package, or never began.
        notifier.send(notifier.id("insurance_ended", "void"), InsuranceEnded, "insurer", last_day=contract.start - DAY)
