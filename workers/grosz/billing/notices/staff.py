"""What the seller's staff must hear of."""

from datetime import date, timedelta

from grosz.billing.notices.notifier import Notifier
from grosz.billing.reasons import Reason, polish
from grosz.dates import DAY, add_months
from grosz.events.contracts import ChargePassedThrough, ConsentChanged, DocumentsReceived, ExciseDeclared
from grosz.events.notices import ContactCustomer, DocumentsOverdue, EventUnmatched


def tell_staff(notifier: Notifier) -> None:
    _contact_customer(notifier)
    _documents(notifier)
    _unmatched_events(notifier)


def _contact_customer(notifier: Notifier) -> None:
    contract, customer = notifier.contract, notifier.contract.signing.customer.id
    if bar := contract.found_ineligible:
        reason = Reason(f"{bar.en} Billing goes on to the last day.", f"{bar.pl} Rozliczenia trwają do końca umowy.")
        notifier.send(notifier.id("ineligible", bar.en), ContactCustomer, "staff", reason, customer=customer)
    has_consent = True
    for event in contract.each(ConsentChanged):
        had_consent, has_consent = has_consent, event.type == "email_consent.given"
        if had_consent and not has_consent:
            reason = Reason(
                f"Consent to e-mail was withdrawn on {event.day}. Agree how the contract is to go on.",
                f"Klient cofnął zgodę na e-mail {polish(event.day)}. Trzeba uzgodnić dalszy sposób rozliczeń.",
            )
            notifier.send(notifier.id("consent", event.key), ContactCustomer, "staff", reason, customer=customer)


def _documents(notifier: Notifier) -> None:
    contract, deadlines = notifier.contract, notifier.contract.on(notifier.contract.start).offer.deadlines
    receipts = contract.each(DocumentsReceived)

    def send(about: str, reason: Reason, received_on: date | None) -> None:
        tell_by = received_on + timedelta(days=deadlines.tell_customer_days) if received_on else None
        customer = contract.signing.customer.id
        notifier.send(
            notifier.id(about), DocumentsOverdue, "staff", reason, customer=customer, tell_customer_by=tell_by
        )

    deadline, received_on = (
        contract.signed_on + timedelta(days=deadlines.documents_days),
        receipts[0].day if receipts else None,
    )
    is_awaited = contract.signing.documents_pending and contract.last_day > deadline
    if is_awaited and (received_on is None or received_on > deadline) and notifier.has_come(deadline + DAY):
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


def _unmatched_events(notifier: Notifier) -> None:
    for event in notifier.contract.events:
        if isinstance(event, ChargePassedThrough | ExciseDeclared) and not notifier.contract.names(event.data.point):
            reason = Reason(
                f"{event.type} names the point {event.data.point}, which is not on this contract.",
                f"Zdarzenie {event.type} dotyczy punktu {event.data.point}, którego ta umowa nie obejmuje.",
            )
            notifier.send(notifier.id("unmatched", event.key), EventUnmatched, "staff", reason, event=event.key)
