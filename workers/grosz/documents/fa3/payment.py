"""What is to be paid, by when and where."""

from datetime import date
from xml.etree.ElementTree import Element, SubElement

from grosz.documents.content import parties, polish
from grosz.documents.errors import DocumentError
from grosz.documents.fa3.fields import add, day
from grosz.documents.text import one_line
from grosz.events.invoices import Invoice

_BY_TRANSFER = "6"
_FIRST_DUE_DATE = date(2016, 7, 1)


def write_payment(body: Element, doc: Invoice) -> None:
    if doc.gross > 0:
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
