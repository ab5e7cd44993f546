"""What staff must hear of about a contract's account."""

from collections.abc import Iterator

from grosz.billing.accounts.account import Account, payments_in
from grosz.billing.accounts.books import Books
from grosz.billing.accounts.disputes import DAYS_TO_ANSWER, Dispute, Shelters
from grosz.billing.ledger import Entry
from grosz.billing.notices.notifier import Notifier
from grosz.billing.reasons import Reason, polish, polish_money
from grosz.dates import DAY, NEVER
from grosz.events.arrears import PlanRequested, RefundRequested
from grosz.events.contracts import GasPoint
from grosz.events.debts import AccountAttention, AttentionCause

SMALL_GAS_CAPACITY = 110
"""kWh/h"""


def call_attention(notifier: Notifier, cause: AttentionCause, about: object, en: str, pl: str) -> None:
    customer = notifier.contract.signing.customer.id
    notifier.send(notifier.id(cause, about), AccountAttention, "staff", Reason(en, pl), customer=customer, cause=cause)


def tell_of_strangers(notifier: Notifier, own: Books) -> None:
    sent = ((each.key, each.data.invoice) for each in payments_in(notifier.contract.events))
    named = [(key, invoice) for key, invoice in sent if invoice in own.strangers]
    for payment, invoice in (*named, *((each.entry, each.strangers[0]) for each in own.bookings if each.strangers)):
        en = f"Payment {payment} is on this contract, and names {invoice}, which is another's."
        pl = f"Wpłata {payment} trafiła na tę umowę, a wskazuje fakturę {invoice} z innej umowy."
        call_attention(notifier, "other_contracts_invoice", payment, en, pl)


def tell_of_refund_requests(notifier: Notifier, account: Account) -> None:
    for request in notifier.contract.each(RefundRequested):
        amount, to = account.kept_for_refund[request.key], request.data and request.data.account
        en = f"The customer asks for a refund{f' to {to}' if to else ''}. {amount} zł is kept aside for it."
        pl = f"Klient prosi o zwrot nadpłaty{f' na rachunek {to}' if to else ''}. Do zwrotu: {polish_money(amount)}."
        if notifier.answers_for(request.day):
            call_attention(notifier, "refund_requested", request.key, en, pl)


def tell_of_disputes(notifier: Notifier, shelters: Shelters) -> None:
    for dispute in shelters.disputes:
        for cause, en, pl in _said_of(dispute):
            call_attention(notifier, cause, dispute.event.key, en, pl)
    for plan in shelters.plans:
        if plan.missed and notifier.answers_for(plan.missed):
            en = f"The instalment due on {plan.missed} has not been paid in full, so the arrears are pursued again."
            pl = f"Rata z terminem {polish(plan.missed)} nie wpłynęła w całości, więc znów dochodzimy zaległości."
            call_attention(notifier, "plan_broken", (plan.event.key, plan.missed), en, pl)


def _said_of(dispute: Dispute) -> Iterator[tuple[AttentionCause, str, str]]:
    filed, last_day = dispute.event.day, dispute.event.day + DAY * DAYS_TO_ANSWER
    if dispute.closed_on == NEVER and isinstance(dispute.event, PlanRequested):
        en = "The customer asks for a payment plan. Send payment_plan.agreed or payment_plan.refused."
        yield "plan_requested", en, "Klient prosi o rozłożenie zaległości na raty. Trzeba je uzgodnić albo odmówić."
    elif dispute.closed_on == NEVER:
        en = f"The complaint of {filed} is upheld unless it is answered by {last_day}. Send complaint.answered."
        yield "complaint_open", en, f"Na reklamację z {polish(filed)} trzeba odpowiedzieć do {polish(last_day)}."
    elif dispute.was_ignored:
        en = f"The complaint of {filed} was not answered in time, and is upheld. Correct what it disputes."
        yield "complaint_upheld", en, f"Reklamacja z {polish(filed)} jest uznana, bo nie dostała odpowiedzi w terminie."


def tell_of_lapses(notifier: Notifier, account: Account) -> None:
    for debt in account.debts:
        day = debt.lapses_after
        if debt.unpaid and notifier.answers_for(day) and notifier.has_come(day + DAY):
            en = f"The claim for {debt.unpaid} zł of {debt.number} lapsed on {day}, and is no longer pursued."
            pl = f"Roszczenie o {polish_money(debt.unpaid)} ({debt.number}) przedawniło się {polish(day)}."
            call_attention(notifier, "claim_lapsed", debt.number, en, pl)


def tell_of_old_gas_undercharges(notifier: Notifier, own: Books) -> None:
    """After a metering error, a small gas customer may be charged more for the last period only."""
    for entry in own.entries:
        point = entry.raises_metered_use and notifier.contract.on(entry.issue_date).points.get(entry.point)
        if isinstance(point, GasPoint) and point.capacity <= SMALL_GAS_CAPACITY and _is_of_older_period(entry, own):
            en = f"{entry.number} charges more for an older period. After a metering error, the law forbids that."
            pl = f"Korekta {entry.number} dolicza gaz za okres starszy niż ostatni. Po błędzie pomiaru tak nie wolno."
            call_attention(notifier, "old_gas_undercharge", entry.number, en, pl)


def _is_of_older_period(correction: Entry, own: Books) -> bool:
    invoices = [entry for entry in own.entries if entry.point == correction.point and entry.corrects is None]
    earlier = [entry.number for entry in invoices if entry.issue_date < correction.issue_date]
    return correction.corrects in earlier[:-1]
