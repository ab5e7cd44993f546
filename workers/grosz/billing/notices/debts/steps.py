"""Goes through all that a contract's account calls for."""

from collections.abc import Mapping
from datetime import date

from grosz.billing.accounts.account import Account
from grosz.billing.accounts.books import Books
from grosz.billing.accounts.disputes import Shelters
from grosz.billing.contracts.history import ContractFile
from grosz.billing.notices.debts import attention
from grosz.billing.notices.debts.demands import Pursuit
from grosz.billing.notices.debts.interest import charge_interest
from grosz.billing.notices.notifier import Notifier
from grosz.dates import DAY
from grosz.events.arrears import RefundRequested
from grosz.events.debts import InterestNote, PlanConfirmed, PlanInstalment
from grosz.events.notices import PaymentOverdue
from grosz.tariffs.rulebook import Rulebook


def review_account(notifier: Notifier, own: Books, extensions: Mapping[str, date], rules: Rulebook) -> Account | None:
    """Nobody is pursued unless every payment is known to reach the fleet. Only then is the account returned."""
    settings, contract = rules.settings, notifier.contract
    attention.tell_of_old_gas_undercharges(notifier, own)
    if not (settings.payments_are_fed or settings.charge_interest or _calls_for_word(notifier, own)):
        return None
    account = Account(own, contract.events, extensions=extensions)
    attention.tell_of_strangers(notifier, own)
    attention.tell_of_refund_requests(notifier, account)
    charge_interest(notifier, account, rules)
    if settings.payments_are_fed:
        _pursue(notifier, own, account)
        attention.tell_of_lapses(notifier, account)
    return account if settings.payments_are_fed else None


def _calls_for_word(notifier: Notifier, own: Books) -> bool:
    """Whatever the settings: money on the wrong contract, a request for a refund, or an interest note to keep right."""
    return bool(own.bookings or own.strangers or notifier.contract.each(RefundRequested) or has_interest_note(own.file))


def has_interest_note(file: ContractFile) -> bool:
    return InterestNote.type in [notice.type for notice in file.notices.values()]


def _pursue(notifier: Notifier, own: Books, account: Account) -> None:
    shelters = Shelters(notifier.contract, account.invoices, own.entries, notifier.has_come)
    _remind(notifier, account)
    _confirm_plans(notifier, shelters)
    attention.tell_of_disputes(notifier, shelters)
    pursuit = Pursuit(notifier, account.overdue_on(notifier.today), shelters)
    pursuit.demand()
    pursuit.tell_of_disconnection()


def _remind(notifier: Notifier, account: Account) -> None:
    for debt in (debt for debt in account.invoices if debt.unpaid and notifier.has_come(debt.due_date + DAY)):
        if debt.is_overdue_on(notifier.today) and notifier.answers_for(debt.due_date):
            fields = {"invoice": debt.number, "due_date": debt.due_date, "amount": debt.unpaid}
            notifier.send(notifier.id("overdue", debt.number), PaymentOverdue, "customer", None, **fields)


def _confirm_plans(notifier: Notifier, shelters: Shelters) -> None:
    for event in (plan.event for plan in shelters.plans if notifier.answers_for(plan.event.day)):
        instalments = [PlanInstalment(due_date=each.due_date, amount=each.amount) for each in event.data.instalments]
        notifier.send(notifier.id("plan", event.key), PlanConfirmed, "customer", instalments=instalments)
