"""FA(3), the XML that KSeF takes. The schema checks no arithmetic, so every total is the document's own."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from textwrap import wrap
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from grosz.dates import midnight
from grosz.documents.content import particulars, polish, terms
from grosz.documents.content.particulars import Fact
from grosz.documents.errors import DocumentError
from grosz.documents.text import lines_of, one_line, shortened
from grosz.events.invoices import Correction, Invoice, Line, ReadingUsed, VatTotal
from grosz.money import rounded

NAMESPACE = "http://crd.gov.pl/wzor/2025/06/25/13775/"
_SHORT, _LONG, _PHONE = 256, 512, 16
_WHOLE_DIGITS = 14
_FIRST_FILE = datetime(2025, 9, 1, tzinfo=UTC)
_FIRST_DAY, _LAST_DAY = date(2006, 1, 1), date(2050, 1, 1)
_NIP = re.compile(r"[1-9]([0-9][1-9]|[1-9][0-9])[0-9]{7}")
_YES, _NO, _BY_TRANSFER = "1", "2", "6"
# The fields for net and for VAT, in the schema's order, with the rates that each sums.
_TOTALS = (
    ("P_13_1", "P_14_1", (23, 22)),
    ("P_13_2", "P_14_2", (8, 7)),
    ("P_13_3", "P_14_3", (5,)),
    ("P_13_6_1", None, (0,)),
)


def render_fa3(doc: Invoice, *, corrects_ksef_number: str | None = None) -> bytes:
    """UTF-8 XML. Without `corrects_ksef_number`, a correction says that its invoice was issued outside KSeF."""
    root = _Writer(doc, corrects_ksef_number).document()
    indent(root, space=" ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'.encode()


class _Writer:
    def __init__(self, doc: Invoice, corrects_ksef_number: str | None) -> None:
        self._doc = doc
        self._ksef_number = corrects_ksef_number
        # Texts too long for their fields. They are given in full among the descriptions.
        self._overflow: list[Fact] = []

    def document(self) -> Element:
        root = Element("Faktura", xmlns=NAMESPACE)
        self._header(SubElement(root, "Naglowek"))
        self._seller(SubElement(root, "Podmiot1"))
        self._buyer(SubElement(root, "Podmiot2"))
        self._body(SubElement(root, "Fa"))
        return root

    def _header(self, header: Element) -> None:
        SubElement(header, "KodFormularza", kodSystemowy="FA (3)", wersjaSchemy="1-0E").text = "FA"
        made = max(midnight(self._doc.issue_date), _FIRST_FILE).astimezone(UTC)
        _add(header, WariantFormularza="3", DataWytworzeniaFa=f"{made:%Y-%m-%dT%H:%M:%SZ}", SystemInfo="Grosz")

    def _seller(self, party: Element) -> None:
        seller = self._doc.seller
        name = self._fitted(seller.name, _LONG, "Nazwa sprzedawcy")
        _add(SubElement(party, "DaneIdentyfikacyjne"), NIP=_nip(seller.nip, "seller"), Nazwa=name)
        self._address(party, seller.address, "Adres sprzedawcy")
        _contact(party, email=seller.email, phone=seller.phone)

    def _buyer(self, party: Element) -> None:
        buyer = self._doc.customer
        identity = {"NIP": _nip(buyer.nip, "customer")} if buyer.nip else {"BrakID": _YES}
        name = self._fitted(buyer.name, _LONG, "Nazwa nabywcy")
        _add(SubElement(party, "DaneIdentyfikacyjne"), **identity, Nazwa=name)
        self._address(party, buyer.address, "Adres nabywcy")
        _contact(party, email=buyer.email, phone=None)
        _add(party, NrKlienta=self._fitted(buyer.id, _SHORT, "Numer klienta"), JST=_NO, GV=_NO)

    def _address(self, party: Element, address: str, title: str) -> None:
        first, *rest = lines_of(address) or [""]
        _add(
            SubElement(party, "Adres"),
            KodKraju="PL",
            AdresL1=self._fitted(first, _LONG, title),
            AdresL2=self._fitted(", ".join(rest), _LONG, f"{title}, dalsze wiersze") if rest else None,
        )

    def _body(self, body: Element) -> None:
        doc = self._doc
        _add(body, KodWaluty="PLN", P_1=_date(doc.issue_date), P_2=_number(doc.number))
        _add(SubElement(body, "OkresFa"), P_6_Od=_date(doc.first), P_6_Do=_date(doc.last))
        _totals(body, doc.vat_summary)
        _add(body, P_15=_amount(doc.gross))
        _annotations(SubElement(body, "Adnotacje"))
        self._kind(body)
        rows = list(self._rows())
        _descriptions(body, [*_particulars(doc), *self._overflow])
        body.extend(rows)
        if doc.gross > 0:
            self._payment(SubElement(body, "Platnosc"))

    def _kind(self, body: Element) -> None:
        doc = self._doc
        if not isinstance(doc, Correction):
            _add(body, RodzajFaktury="VAT")
            return
        _add(body, RodzajFaktury="KOR", PrzyczynaKorekty=self._fitted(doc.reason_pl, _SHORT, "Przyczyna korekty"))
        corrected = SubElement(body, "DaneFaKorygowanej")
        _add(corrected, DataWystFaKorygowanej=_date(doc.corrects_issue_date), NrFaKorygowanej=_number(doc.corrects))
        if self._ksef_number is None:
            _add(corrected, NrKSeFN=_YES)
        else:
            _add(corrected, NrKSeF=_YES, NrKSeFFaKorygowanej=one_line(self._ksef_number))

    def _rows(self) -> Iterator[Element]:
        before = self._doc.lines_before if isinstance(self._doc, Correction) else ()
        for number, line in enumerate((*before, *self._doc.lines), start=1):
            row = Element("FaWiersz")
            _add(row, NrWierszaFa=str(number), P_7=self._fitted(self._name(line), _LONG, f"Wiersz {number}"))
            _add(row, P_8A=terms.UNITS[line.unit], P_8B=_decimal(line.quantity, 6), P_9A=_decimal(line.unit_price, 8))
            _add(row, P_11=_amount(line.net), P_12=_rate(line.vat_rate))
            _add(row, StanPrzed=_YES if number <= len(before) else None)
            yield row

    def _name(self, line: Line) -> str:
        name = f"{terms.charge(line, gas=particulars.is_gas(self._doc))} ({polish.span(line.first, line.last)})"
        return f"{name}: {line.description}" if line.description else name

    def _payment(self, payment: Element) -> None:
        account = polish.compact_account(one_line(self._doc.seller.account))
        if not 10 <= len(account) <= 34:
            raise DocumentError("FA(3) takes a bank account of 10 to 34 characters: check the seller's account")
        _add(SubElement(payment, "TerminPlatnosci"), Termin=_date(self._doc.due_date))
        _add(payment, FormaPlatnosci=_BY_TRANSFER)
        _add(SubElement(payment, "RachunekBankowy"), NrRB=account)

    def _fitted(self, text: str, limit: int, title: str) -> str:
        text = one_line(text) or "-"
        if len(text) > limit:
            self._overflow.append((title, text))
        return shortened(text, limit)


def _add(parent: Element, **children: str | None) -> None:
    for tag, text in children.items():
        if text is not None:
            SubElement(parent, tag).text = text


def _contact(party: Element, *, email: str | None, phone: str | None) -> None:
    """Both are optional, so one that the schema would refuse is left out."""
    email, phone = one_line(email or ""), one_line(phone or "").replace(" ", "")
    fields = {
        "Email": email if re.fullmatch(".+@.+", email) and len(email) < _SHORT else None,
        "Telefon": phone if 0 < len(phone) <= _PHONE else None,
    }
    if any(fields.values()):
        _add(SubElement(party, "DaneKontaktowe"), **fields)


def _totals(body: Element, summary: Sequence[VatTotal]) -> None:
    for total in summary:
        _rate(total.vat_rate)
    for net_field, vat_field, rates in _TOTALS:
        if totals := [total for total in summary if total.vat_rate in rates]:
            SubElement(body, net_field).text = _amount(sum((total.net for total in totals), Decimal()))
            if vat_field:
                SubElement(body, vat_field).text = _amount(sum((total.vat for total in totals), Decimal()))


def _annotations(marks: Element) -> None:
    """None of the special procedures applies to a sale of energy."""
    _add(marks, P_16=_NO, P_17=_NO, P_18=_NO, P_18A=_NO)
    _add(SubElement(marks, "Zwolnienie"), P_19N=_YES)
    _add(SubElement(marks, "NoweSrodkiTransportu"), P_22N=_YES)
    _add(marks, P_23=_NO)
    _add(SubElement(marks, "PMarzy"), P_PMarzyN=_YES)


def _particulars(doc: Invoice) -> Iterator[Fact]:
    yield "Umowa", doc.contract
    yield from particulars.supply_facts(doc)
    yield from particulars.use_facts(doc)
    if doc.estimated:
        yield "Rodzaj rozliczenia", "szacunkowe"
    yield from (("Odczyt", _reading(reading, doc)) for reading in doc.readings)
    yield from (("Uwagi do zużycia", note) for note in particulars.reading_notes(doc))
    if split := particulars.split_note(doc):
        yield "Podział zużycia", split
    if isinstance(doc, Correction):
        yield "Akcyza przed korektą", particulars.excise_note(doc.excise_before)
    yield "Akcyza", particulars.excise_note(doc.excise)


def _reading(reading: ReadingUsed, doc: Invoice) -> str:
    registers = "; ".join(f"{terms.zone_in_full(zone)} {polish.number(at)}" for zone, at in reading.registers.items())
    return (
        f"{polish.day(reading.date)}; licznik {reading.meter}; odczyt {particulars.reading_kind(reading, doc)}; "
        f"{registers}; mnożna {polish.number(reading.multiplier)}"
    )


def _descriptions(body: Element, facts: Sequence[Fact]) -> None:
    for key, value in facts:
        text = one_line(value) or "-"
        parts = [text] if len(text) <= _SHORT else wrap(text, _SHORT, break_on_hyphens=False) or ["-"]
        for number, part in enumerate(parts, start=1):
            title = key if len(parts) == 1 else f"{key} ({number}/{len(parts)})"
            _add(SubElement(body, "DodatkowyOpis"), Klucz=title, Wartosc=part)


def _nip(text: str, whose: str) -> str:
    nip = polish.compact_nip(text)
    if not _NIP.fullmatch(nip):
        raise DocumentError(f"the {whose}'s NIP is not one that FA(3) accepts: ten digits, the first not 0")
    return nip


def _number(text: str) -> str:
    number = one_line(text)
    if not 0 < len(number) <= _SHORT:
        raise DocumentError(f"FA(3) takes a document's number of 1 to {_SHORT} characters")
    return number


def _date(day: date) -> str:
    if not _FIRST_DAY <= day <= _LAST_DAY:
        raise DocumentError(f"FA(3) takes dates from {_FIRST_DAY} to {_LAST_DAY}, and the document has {day}")
    return day.isoformat()


def _rate(rate: Decimal) -> str:
    if not any(rate in rates for _, _, rates in _TOTALS):
        raise DocumentError(f"FA(3) has no field for VAT at {rate}%: check the tax data")
    return f"{rate:.0f}" if rate else "0 KR"


def _amount(value: Decimal) -> str:
    if rounded(_in_range(value), 2) != value:
        raise DocumentError("an amount has a fraction of a grosz, which FA(3) cannot hold")
    return f"{rounded(value, 2):f}"


def _decimal(value: Decimal, most_places: int) -> str:
    return f"{rounded(_in_range(value), most_places).normalize():f}"


def _in_range(value: Decimal) -> Decimal:
    if value and value.adjusted() >= _WHOLE_DIGITS:
        raise DocumentError(f"a number has over {_WHOLE_DIGITS} digits before the point, too many for FA(3)")
    return value
