"""What staff must hear of issued documents."""

from collections.abc import Sequence
from itertools import groupby

from grosz.billing.ledger import Entry
from grosz.billing.notices.notifier import Notifier
from grosz.billing.reasons import Reason, polish_money
from grosz.events.invoices import Correction, Invoice
from grosz.events.notices import ContactCustomer, ContractRestated
from grosz.money import ZERO

_NUMBERS_LISTED = 20


def tell_of_restatements(notifier: Notifier, entries: Sequence[Entry]) -> None:
    """Once for each billing day on which a restatement or a termination changed documents."""
    changed = sorted((entry for entry in entries if entry.is_restated), key=lambda each: (each.issue_date, each.number))
    for day, of_day in groupby(changed, key=lambda entry: entry.issue_date):
        numbers, amounts = zip(*((entry.number, entry.gross) for entry in of_day), strict=True)
        count, gross = len(numbers), sum(amounts, ZERO)
        reason = Reason(
            f"A restatement or termination led to {count} document{'s' * (count > 1)}, for {gross} zł in all. "
            "If the terms were to change only from a day, void it and send contract.amended.",
            f"Ponowne przesłanie lub rozwiązanie umowy zmieniło wystawione faktury (dokumentów: {count}, "
            f"łącznie {polish_money(gross)}). Jeśli warunki miały się zmienić dopiero od pewnego dnia, "
            "trzeba unieważnić to zdarzenie i przesłać aneks.",
        )
        fields = {"documents": count, "gross": gross, "numbers": numbers[:_NUMBERS_LISTED]}
        notifier.send(notifier.id("restated", day, count), ContractRestated, "staff", reason, **fields)


def tell_of_missing_network(notifier: Notifier, document: Invoice) -> None:
    """A gas network's charges come from a tariff or are passed through, so both may be lacking unnoticed."""
    if isinstance(document, Correction) or not notifier.contract.on(document.last).comprehensive:
        return
    if not any(line.code.startswith(("distribution.", "passed_through")) for line in document.lines):
        reason = Reason(
            f"The contract is comprehensive, and the invoice of {document.point} for {document.period} has no network "
            "charge. Give the point its operator and distribution_group, or pass the charge through.",
            f"Umowa jest kompleksowa, a faktura dla punktu {document.point} nie zawiera opłat dystrybucyjnych. "
            "Trzeba podać operatora i grupę dystrybucyjną albo przenieść opłatę operatora.",
        )
        id = notifier.id("no network", document.point, document.first)
        notifier.send(id, ContactCustomer, "staff", reason, customer=document.customer.id)
