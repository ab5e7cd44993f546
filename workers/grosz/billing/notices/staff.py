"""What the seller's staff and the insurer must hear of."""

from datetime import date, timedelta

from grosz.billing.contracts.contract import Reason, polish
from grosz.billing.notices.notifier import Post
from grosz.dates import DAY, add_months
from grosz.events.contracts import ChargePassedThrough, ConsentChanged, DocumentsReceived, ExciseDeclared
from grosz.events.notices import ContactCustomer, DocumentsOverdue, EventUnmatched, InsuranceEnded, InsuranceEnrolled


def tell_staff(post: Post) -> None:
    _contact_customer(post)
    _documents(post)
    _unmatched_events(post)


def _contact_customer(post: Post) -> None:
    contract, customer = post.contract, post.contract.terms.customer.id
    if bar := contract.found_ineligible:
        reason = Reason(f"{bar.en} Billing goes on to the last day.", f"{bar.pl} Rozliczenia trwają do końca umowy.")
        post.send(post.id("ineligible", bar.en), ContactCustomer, "staff", reason, customer=customer)
    has_consent = True
    for event in contract.each(ConsentChanged):
        had_consent, has_consent = has_consent, event.type == "email_consent.given"
        if had_consent and not has_consent:
            reason = Reason(
                f"Consent to e-mail was withdrawn on {event.day}. Agree how the contract is to go on.",
                f"Klient cofnął zgodę na e-mail {polish(event.day)}. Trzeba uzgodnić dalszy sposób rozliczeń.",
            )
            post.send(post.id("consent", event.key), ContactCustomer, "staff", reason, customer=customer)


def _documents(post: Post) -> None:
    contract, deadlines = post.contract, post.contract.offer.deadlines
    receipts = contract.each(DocumentsReceived)

    def send(about: str, reason: Reason, received_on: date | None) -> None:
        tell_by = received_on + timedelta(days=deadlines.tell_customer_days) if received_on else None
        customer = contract.terms.customer.id
        post.send(post.id(about), DocumentsOverdue, "staff", reason, customer=customer, tell_customer_by=tell_by)

    deadline, received_on = (
        contract.signed_on + timedelta(days=deadlines.documents_days),
        receipts[0].day if receipts else None,
    )
    is_awaited = contract.terms.documents_pending and contract.last_day > deadline
    if is_awaited and (received_on is None or received_on > deadline) and post.has_come(deadline + DAY):
        reason = Reason(f"The documents had not come by {deadline}.", f"Dokumenty nie wpłynęły do {polish(deadline)}.")
        send("documents", reason, received_on)
    shown = [(event.data.previous_invoice_date, event.day) for event in receipts if event.data]
    for dated, day in [(dated, day) for dated, day in shown if dated][-1:]:
        if dated < add_months(contract.signed_on, -(months := deadlines.previous_invoice_months)):
            reason = Reason(
                f"The previous seller's invoice, of {dated}, was over {months} months old at signing.",
                f"Faktura poprzedniego sprzedawcy z {polish(dated)} była w dniu umowy starsza niż {months} mies.",
            )
            send("previous_invoice", reason, day)


def _unmatched_events(post: Post) -> None:
    for event in post.contract.events:
        if isinstance(event, ChargePassedThrough | ExciseDeclared) and event.data.point not in post.contract.points:
            reason = Reason(
                f"{event.type} names the point {event.data.point}, which is not on this contract.",
                f"Zdarzenie {event.type} dotyczy punktu {event.data.point}, którego ta umowa nie obejmuje.",
            )
            post.send(post.id("unmatched", event.key), EventUnmatched, "staff", reason, event=event.key)


def tell_insurer(post: Post) -> None:
    contract, customer = post.contract, post.contract.terms.customer
    first, last = contract.terms.start, min(contract.package_last_day, contract.last_day)
    enrolment = post.id("insurance_enrolled")
    is_covered = contract.signed_with_package and contract.supply is not None and first <= last
    if is_covered and post.has_come(first):
        post.send(
            enrolment, InsuranceEnrolled, "insurer", name=customer.name, address=customer.address, effective=first
        )
        if post.has_come(last + DAY):
            post.send(post.id("insurance_ended", last), InsuranceEnded, "insurer", last_day=last)
    elif not is_covered and enrolment in post.issued:
        # The contract was restated without the package, or never began.
        post.send(post.id("insurance_ended", "void"), InsuranceEnded, "insurer", last_day=first - DAY)
