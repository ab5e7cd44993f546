"""What the seller's staff must hear of."""

from datetime import date, timedelta

from grosz.billing.contracts.terms import Terms
from grosz.billing.notices.notifier import Notifier
from grosz.billing.reasons import Reason, polish
from grosz.dates import DAY, NEVER, Period, add_months
from grosz.events.contracts import ConsentChanged, DocumentsReceived, ExciseDeclared, SingleCharge
from grosz.events.notices import ContactCustomer, DocumentsOverdue, EventUnmatched, TermEnding

TERM_WARNING = timedelta(days=60)
_NAMING_A_POINT = SingleCharge | ExciseDeclared


def tell_staff(notifier: Notifier) -> None:
    has_events = not notifier.contract.is_only_signed
    if has_events:
        _contact_customer(notifier)
    _business_on_a_household_offer(notifier)
    _takeover_without_billed_to(notifier)
    _term_ending(notifier)
    _documents(notifier)
    if has_events:
        _unmatched_events(notifier)
        _unmatched_voids(notifier)


def _contact_customer(notifier: Notifier) -> None:
    contract, customer = notifier.contract, notifier.contract.signing.customer.id
    if bar := contract.found_ineligible:
        reason = Reason(f"{bar.en} Billing goes on to the last day.", f"{bar.pl} Rozliczenia trwają do końca umowy.")
        notifier.send(notifier.id("ineligible", bar.en), ContactCustomer, "staff", reason, customer=customer)
    has_consent = True
    for event in contract.each(ConsentChanged):
        had_consent, has_consent = has_consent, event.type == "email_consent.given"
        if had_consent and not has_consent and notifier.answers_for(event.day):
            reason = Reason(
                f"Consent to e-mail was withdrawn on {event.day}. Agree how the contract is to go on.",
                f"Klient cofnął zgodę na e-mail {polish(event.day)}. Trzeba uzgodnić dalszy sposób rozliczeń.",
            )
            notifier.send(notifier.id("consent", event.key), ContactCustomer, "staff", reason, customer=customer)


def _business_on_a_household_offer(notifier: Notifier) -> None:
    if notifier.customer.is_household and not notifier.contract.amendments:
        return

    def misfit(terms: Terms) -> str | None:
        return terms.offer_id if not terms.is_household and terms.offer.traits.customers == "households" else None

    for _, offer in notifier.contract.stretches(misfit, Period(notifier.contract.taken_over_on, NEVER)):
        reason = Reason(
            f"The offer {offer} is for households, and this customer has a tax number. It is billed all the same.",
            f"Oferta {offer} jest dla gospodarstw domowych, a klient ma numer podatkowy. Rozliczenia trwają.",
        )
        notifier.send(notifier.id("business", offer), ContactCustomer, "staff", reason, customer=notifier.customer.id)


def _takeover_without_billed_to(notifier: Notifier) -> None:
    contract = notifier.contract
    if contract.start >= contract.taken_over_on:
        return
    if unbilled := [point.id for point in contract.signing.points if point.billed_to is None]:
        reason = Reason(
            f"It was taken over, and point {unbilled[0]} has no billed_to, so it is billed from {contract.start}.",
            f"Umowę przejęto, a punkt {unbilled[0]} nie ma daty billed_to: rozliczamy go od {polish(contract.start)}.",
        )
        notifier.send(notifier.id("billed_to"), ContactCustomer, "staff", reason, customer=notifier.customer.id)


def _term_ending(notifier: Notifier) -> None:
    contract = notifier.contract
    last_day = contract.term_end()
    is_coming = contract.termination is None and notifier.today <= last_day < NEVER
    if is_coming and notifier.has_come(last_day - TERM_WARNING):
        fields = {"customer": notifier.customer.id, "last_day": last_day}
        notifier.send(notifier.id("term", last_day), TermEnding, "staff", None, **fields)


def _documents(notifier: Notifier) -> None:
    contract, receipts = notifier.contract, notifier.contract.each(DocumentsReceived)
    if not (receipts or contract.signing.documents_pending):
        return
    deadlines = contract.on(contract.start).offer.deadlines

    def send(about: str, reason: Reason, received_on: date | None) -> None:
        if not notifier.answers_for(received_on or deadline + DAY):
            return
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
        if isinstance(event, _NAMING_A_POINT) and not notifier.contract.names(event.data.point):
            reason = Reason(
                f"{event.type} names the point {event.data.point}, which is not on this contract.",
                f"Zdarzenie {event.type} dotyczy punktu {event.data.point}, którego ta umowa nie obejmuje.",
            )
            notifier.send(notifier.id("unmatched", event.key), EventUnmatched, "staff", reason, event=event.key)


def _unmatched_voids(notifier: Notifier) -> None:
    """A void may come first, so its event is given until the next day."""
    contract = notifier.contract
    found = {(event.subject, event.source, event.id) for event in contract.voided}
    for event in contract.events:
        if (name := event.voids) and name not in found and notifier.has_come(event.day + DAY):
            reason = Reason(
                f"event.voided names {name[2]} from {name[1]}, and this contract has no such event to void.",
                f"Unieważnienie wskazuje zdarzenie {name[2]} ze źródła {name[1]}, którego ta umowa nie ma.",
            )
            notifier.send(notifier.id("unmatched", event.key), EventUnmatched, "staff", reason, event=event.key)
