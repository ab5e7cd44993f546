"""What is to be paid, by when and where."""

from datetime import date
from xml.etree.ElementTree import Element, SubElement

from grosz.documents.content import particulars, parties, polish
from grosz.documents.errors import DocumentError
from grosz.documents.fa3.fields import add, amount, day
from grosz.documents.text import one_line
from grosz.events.invoices import Invoice
from grosz.money import ZERO

_BY_TRANSFER = "6"
_FIRST_DUE_DATE = date(2016, 7, 1)


def write_settlement(body: Element, doc: Invoice) -> None:
    """A deposit or an overpayment changes no tax, so it stands beside the totals."""
    if not (deductions := list(particulars.deductions(doc))):
        return
    settlement = SubElement(body, "Rozliczenie")
    for name, total, sign in (("Obciazenia", "SumaObciazen", -1), ("Odliczenia", "SumaOdliczen", 1)):
        if parts := [(why, sign * value) for why, value in deductions if sign * value > 0]:
            for why, value in parts:
                add(SubElement(settlement, name), Kwota=amount(value), Powod=why)
            add(settlement, **{total: amount(sum((value for _, value in parts), ZERO))})
    due = particulars.to_pay(doc)
    add(settlement, **{"DoZaplaty" if due >= 0 else "DoRozliczenia": amount(abs(due))})


def write_payment(body: Element, doc: Invoice) -> None:
    if particulars.to_pay(doc) > 0:
        payment = SubElement(body, "Platnosc")
        add(SubElement(payment, "TerminPlatnosci"), Termin=day(doc.due_date, earliest=_FIRST_DUE_DATE))
        add(payment, FormaPlatnosci=_BY_TRANSFER)
        add(SubElement(payment, "RachunekBankowy"), NrRB=_account(doc))


def _account(doc: Invoice) -> str:
    """26 digits, as the Ministry's samples have it. A payer abroad needs the IBAN."""
    account = polish.compact_account(one_line(doc.seller.account))
    if not 10 <= len(account) <= 34:
        raise DocumentError("FA(3) takes a bank account of 10 to 34 characters: check the seller's account")
    return account if parties.is_abroad(doc.customer) else polish.domestic_account(account) or account
