"""Interest notes: one for each invoice that was paid late, corrected if the facts change."""

from collections.abc import Sequence
from typing import Any

from grosz.billing.accounts.account import Account
from grosz.billing.accounts.interest import RateMissing, interest_on
from grosz.billing.accounts.issued import InterestCharged, interest_in
from grosz.billing.accounts.settlement import Debt
from grosz.billing.notices.debts.attention import call_attention
from grosz.billing.notices.notifier import Notifier
from grosz.billing.reasons import polish
from grosz.dates import ALWAYS, DAY, due_date
from grosz.events.debts import InterestCorrected, InterestNote, InterestStretch
from grosz.money import ZERO
from grosz.tariffs.rulebook import Rulebook


def charge_interest(notifier: Notifier, account: Account, rules: Rulebook) -> None:
    """A note that was issued is kept right even after the setting is turned off."""
    charged, settings = interest_in(notifier.issued), rules.settings
    for debt in account.invoices:
        is_charged = settings.charge_interest and (settings.interest_from or ALWAYS) <= debt.due_date
        if debt.number in charged or (is_charged and debt.paid and notifier.today <= debt.lapses_after):
            _reconcile(notifier, debt, charged.pop(debt.number, None), rules)
    for invoice, before in charged.items():
        _reconcile(notifier, Debt(invoice, before.since, before.since, ZERO), before, rules)


def _reconcile(notifier: Notifier, debt: Debt, before: InterestCharged | None, rules: Rulebook) -> None:
    is_household = notifier.contract.on(debt.issue_date).customer.is_household
    kind = "civil" if is_household else "commercial"
    try:
        stretches = interest_on(debt, rules.interest.civil if is_household else rules.interest.commercial)
    except RateMissing as missing:
        en = f"Interest on {debt.number} waits: interest.{kind} has no rate for {missing.day}. Add it to the rulebook."
        pl = f"Odsetki od faktury {debt.number} czekają na stopę obowiązującą {polish(missing.day)} (interest.{kind})."
        call_attention(notifier, "interest_rate_missing", debt.number, en, pl)
    else:
        euros = rules.interest.compensation_eur(debt.amount) if stretches and not is_household else None
        _send(notifier, debt, stretches, before, rates=kind, compensation_eur=euros)


def _send(
    notifier: Notifier, debt: Debt, stretches: Sequence[InterestStretch], before: InterestCharged | None, **fields: Any
) -> None:
    amount, today = sum((stretch.amount for stretch in stretches), ZERO), notifier.today
    if amount == (before.amount if before else ZERO):
        return
    due = due_date(today, notifier.contract.on(today).payment_days)
    fields |= {"invoice": debt.number, "invoice_due_date": debt.due_date, "due_date": due, "stretches": stretches}
    if before:
        fields |= {"amount_before": before.amount, "revision": before.revision + 1}
    # The note changes the account, and a correction of one may change another invoice's interest.
    notifier.has_come(today + DAY)
    id = notifier.id("interest", debt.number, fields.get("revision", 0))
    notifier.send(id, InterestCorrected if before else InterestNote, "customer", amount=amount, **fields)
