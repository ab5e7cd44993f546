"""The whole file, part by part."""

import re
from datetime import UTC, datetime
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from grosz.dates import midnight
from grosz.documents.content import particulars
from grosz.documents.errors import DocumentError
from grosz.documents.fa3 import charges, parties
from grosz.documents.fa3.descriptions import write_descriptions
from grosz.documents.fa3.fields import NO, SHORT, YES, Overflow, add, amount, day, document_number
from grosz.documents.fa3.footer import write_footer
from grosz.documents.fa3.payment import write_payment, write_settlement
from grosz.events.invoices import Correction, Invoice

NAMESPACE = "http://crd.gov.pl/wzor/2025/06/25/13775/"
MOST_BYTES = 1_000_000
_FIRST_FILE = datetime(2025, 9, 1, tzinfo=UTC)
_KSEF_NUMBER = re.compile(r"[0-9A-Z]{10}-[0-9]{8}-[0-9A-F]{6}-?[0-9A-F]{6}-[0-9A-F]{2}")


def render_fa3(doc: Invoice, *, corrects_ksef_number: str | None = None) -> bytes:
    """UTF-8 XML. Without `corrects_ksef_number`, a correction says that its invoice was issued outside KSeF."""
    root = _document(doc, corrects_ksef_number)
    indent(root, space=" ")
    content = f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'.encode()
    if len(content) > MOST_BYTES:
        raise DocumentError(
            f"the FA(3) file of {document_number(doc.number)} would have {len(content):,} bytes, and KSeF takes "
            f"{MOST_BYTES:,} at most: it has {len(root.findall('Fa/FaWiersz')):,} rows and "
            f"{len(root.findall('Fa/DodatkowyOpis')):,} descriptions"
        )
    return content


def _document(doc: Invoice, corrects_ksef_number: str | None) -> Element:
    root, overflow = Element("Faktura", xmlns=NAMESPACE), Overflow()
    _header(SubElement(root, "Naglowek"), doc)
    parties.write_seller(root, doc.seller, overflow)
    parties.write_buyer(root, doc.customer, overflow, has_changed=particulars.buyer_before(doc) is not None)
    _body(SubElement(root, "Fa"), doc, corrects_ksef_number, overflow)
    if doc.disclosures:
        write_footer(root, doc.disclosures)
    return root


def _header(header: Element, doc: Invoice) -> None:
    SubElement(header, "KodFormularza", kodSystemowy="FA (3)", wersjaSchemy="1-0E").text = "FA"
    made = midnight(doc.issue_date) if doc.issue_date > _FIRST_FILE.date() else _FIRST_FILE
    add(header, WariantFormularza="3", DataWytworzeniaFa=f"{made.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}")
    add(header, SystemInfo="Grosz")


def _body(body: Element, doc: Invoice, corrects_ksef_number: str | None, overflow: Overflow) -> None:
    add(body, KodWaluty="PLN", P_1=day(doc.issue_date), P_2=document_number(doc.number))
    add(SubElement(body, "OkresFa"), P_6_Od=day(doc.first), P_6_Do=day(doc.last))
    charges.write_totals(body, doc.vat_summary)
    add(body, P_15=amount(doc.gross))
    _annotations(SubElement(body, "Adnotacje"))
    add(body, RodzajFaktury="KOR" if isinstance(doc, Correction) else "VAT")
    if isinstance(doc, Correction):
        _correction(body, doc, corrects_ksef_number, overflow)
    # The rows come after the descriptions, which must hold whatever overflows from them.
    rows = list(charges.rows(doc, overflow))
    write_descriptions(body, doc, overflow)
    body.extend(rows)
    write_settlement(body, doc)
    write_payment(body, doc)


def _annotations(marks: Element) -> None:
    """None of the special procedures applies to energy that is used in Poland, wherever its buyer lives."""
    add(marks, P_16=NO, P_17=NO, P_18=NO, P_18A=NO)
    add(SubElement(marks, "Zwolnienie"), P_19N=YES)
    add(SubElement(marks, "NoweSrodkiTransportu"), P_22N=YES)
    add(marks, P_23=NO)
    add(SubElement(marks, "PMarzy"), P_PMarzyN=YES)


def _correction(body: Element, doc: Correction, ksef_number: str | None, overflow: Overflow) -> None:
    add(body, PrzyczynaKorekty=overflow.fitted(doc.reason_pl, SHORT, "Przyczyna korekty"))
    corrected = SubElement(body, "DaneFaKorygowanej")
    add(corrected, DataWystFaKorygowanej=day(doc.corrects_issue_date), NrFaKorygowanej=document_number(doc.corrects))
    if ksef_number is None:
        add(corrected, NrKSeFN=YES)
    else:
        add(corrected, NrKSeF=YES, NrKSeFFaKorygowanej=_ksef_number(ksef_number))
    if doc.customer_before:
        parties.write_buyer_before(body, doc.customer_before, overflow)


def _ksef_number(text: str) -> str:
    if not _KSEF_NUMBER.fullmatch(text.strip()):
        raise DocumentError("the corrected invoice's KSeF number is not like 9999999999-20260504-8BEF280C8D35-4D")
    return text.strip()
