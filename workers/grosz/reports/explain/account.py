"""What the contract's account did to the amount to pay."""

from collections.abc import Iterator

from grosz.events.invoices import Invoice
from grosz.reports.explain.words import Voice


def sentences(document: Invoice, say: Voice) -> Iterator[str]:
    before = document.balance_before
    if before and before < 0:
        credit = say.zl(-before)
        yield say(f"Before it, the account was {credit} in credit.", f"Wcześniej na koncie była nadpłata {credit}.")
    elif before:
        owed = say.zl(before)
        yield say(f"Before it, {owed} was owed, which is not added.", f"Nie doliczamy wcześniejszego salda: {owed}.")
    if document.arrears:
        late = say.zl(document.arrears)
        yield say(f"Overdue on its issue date: {late}.", f"W dniu wystawienia po terminie było {late}.")
    if document.credit_used:
        used = say.zl(document.credit_used)
        yield say(f"The credit pays {used} of this document.", f"Z nadpłaty pokrywamy {used}.")
