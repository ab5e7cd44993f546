"""The contract's account on a document, worded once for the PDF and the XML."""

from collections.abc import Iterator

from grosz.documents.content import polish
from grosz.documents.content.particulars import Fact
from grosz.events.invoices import Invoice


def account_facts(doc: Invoice) -> Iterator[Fact]:
    """A settled account needs no words."""
    if not (before := doc.balance_before):
        return
    if before < 0:
        used = f" Zaliczamy z niej {polish.money(doc.credit_used)}." if doc.credit_used else ""
        left = -before - (doc.credit_used or 0)
        rest = f" Pozostaje {polish.money(left)}." if used and left > 0 else ""
        yield "Nadpłata", f"Przed tym dokumentem nadpłata wynosiła {polish.money(-before)}.{used}{rest}"
    else:
        late = f", w tym po terminie {polish.money(doc.arrears)}" if doc.arrears else ""
        said = f"Przed tym dokumentem do zapłaty pozostawało {polish.money(before)}{late}."
        yield "Zaległość" if late else "Saldo konta", f"{said} Tej kwoty nie doliczamy, prosimy opłacić ją osobno."
