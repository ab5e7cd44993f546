"""The seller, the buyer, and the buyer's unit."""

import re
from xml.etree.ElementTree import Element, SubElement

from grosz.documents.content import parties
from grosz.documents.fa3 import fields
from grosz.documents.fa3.fields import LONG, NO, SHORT, YES, Overflow, add
from grosz.documents.text import lines_of, one_line
from grosz.events.output import Buyer, BuyerUnit, Seller

_PHONE = 16
# Ties a buyer's details before a correction to those after it. An invoice has one buyer, so one key will do.
_LINK = "1"
_UNIT_ROLES = {"local_government": "8", "vat_group": "10"}


def write_seller(root: Element, seller: Seller, overflow: Overflow) -> None:
    party, name = SubElement(root, "Podmiot1"), overflow.fitted(seller.name, LONG, "Nazwa sprzedawcy")
    add(SubElement(party, "DaneIdentyfikacyjne"), NIP=fields.nip(seller.nip, "seller"), Nazwa=name)
    _address(party, "PL", seller.address, "Adres sprzedawcy", overflow)
    _contact(party, email=seller.email, phone=seller.phone)


def write_buyer(root: Element, buyer: Buyer, overflow: Overflow, *, has_changed: bool) -> None:
    party, kind = SubElement(root, "Podmiot2"), buyer.unit.kind if buyer.unit else None
    _identity(party, buyer, "nabywcy", overflow)
    _contact(party, email=buyer.email, phone=None)
    add(party, NrKlienta=overflow.fitted(buyer.id, SHORT, "Numer klienta"), IDNabywcy=_LINK if has_changed else None)
    add(party, JST=YES if kind == "local_government" else NO, GV=YES if kind == "vat_group" else NO)
    if buyer.unit:
        _unit(SubElement(root, "Podmiot3"), buyer.unit, overflow)


def write_buyer_before(body: Element, before: Buyer, overflow: Overflow) -> None:
    party = SubElement(body, "Podmiot2K")
    _identity(party, before, "nabywcy przed korektą", overflow)
    add(party, IDNabywcy=_LINK)


def _identity(party: Element, buyer: Buyer, whose: str, overflow: Overflow) -> None:
    name = overflow.fitted(buyer.name, LONG, f"Nazwa {whose}")
    add(SubElement(party, "DaneIdentyfikacyjne"), **_tax_number(buyer), Nazwa=name)
    _address(party, parties.country(buyer), buyer.address, f"Adres {whose}", overflow)


def _tax_number(buyer: Buyer) -> dict[str, str]:
    if buyer.nip:
        return {"NIP": fields.nip(buyer.nip, "customer")}
    if buyer.eu_vat:
        return {"KodUE": one_line(buyer.eu_vat[:2]), "NrVatUE": one_line(buyer.eu_vat[2:])}
    if buyer.tax_id:
        return {"KodKraju": one_line(parties.country(buyer)), "NrID": one_line(buyer.tax_id)}
    return {"BrakID": YES}


def _unit(party: Element, unit: BuyerUnit, overflow: Overflow) -> None:
    """KSeF shows the invoice to the unit that is named here."""
    number = {"NIP": fields.nip(unit.nip, "unit")} if unit.nip else {"IDWew": one_line(unit.internal_id or "")}
    add(SubElement(party, "DaneIdentyfikacyjne"), **number, Nazwa=overflow.fitted(unit.name, LONG, "Nazwa odbiorcy"))
    if unit.address:
        _address(party, "PL", unit.address, "Adres odbiorcy", overflow)
    add(party, Rola=_UNIT_ROLES[unit.kind])


def _address(party: Element, country: str, address: str, title: str, overflow: Overflow) -> None:
    first, *rest = lines_of(address) or [""]
    add(
        SubElement(party, "Adres"),
        KodKraju=one_line(country),
        AdresL1=overflow.fitted(first, LONG, title),
        AdresL2=overflow.fitted(", ".join(rest), LONG, f"{title}, dalsze wiersze") if rest else None,
    )


def _contact(party: Element, *, email: str | None, phone: str | None) -> None:
    """Both are optional, so one that the schema would refuse is left out."""
    email, phone = one_line(email or ""), one_line(phone or "").replace(" ", "")
    ways = {
        "Email": email if re.fullmatch(".+@.+", email) and len(email) < SHORT else None,
        "Telefon": phone if 0 < len(phone) <= _PHONE else None,
    }
    if any(ways.values()):
        add(SubElement(party, "DaneKontaktowe"), **ways)
