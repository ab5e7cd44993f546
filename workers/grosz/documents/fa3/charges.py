"""The rows, and the totals by VAT rate."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from xml.etree.ElementTree import Element, SubElement

from grosz.documents.content import particulars, polish, terms
from grosz.documents.errors import DocumentError
from grosz.documents.fa3.fields import LONG, YES, Overflow, add, amount, decimal
from grosz.events.invoices import Correction, Invoice, Line, VatTotal

# The fields for net and for VAT, in the schema's order, with the rates that each sums.
_TOTALS = (
    ("P_13_1", "P_14_1", (23, 22)),
    ("P_13_2", "P_14_2", (8, 7)),
    ("P_13_3", "P_14_3", (5,)),
    ("P_13_6_1", None, (0,)),
)


def write_totals(body: Element, summary: Sequence[VatTotal]) -> None:
    for total in summary:
        _rate(total.vat_rate)
    for net_field, vat_field, rates in _TOTALS:
        if totals := [total for total in summary if total.vat_rate in rates]:
            SubElement(body, net_field).text = amount(sum((total.net for total in totals), Decimal()))
            if vat_field:
                SubElement(body, vat_field).text = amount(sum((total.vat for total in totals), Decimal()))


def rows(doc: Invoice, overflow: Overflow) -> Iterator[Element]:
    """A correction's rows before and after are each numbered from 1, as in the Ministry's sample."""
    before = doc.lines_before if isinstance(doc, Correction) else ()
    for lines, mark, stage in ((before, YES, " przed korektą"), (doc.lines, None, "")):
        for number, line in enumerate(lines, start=1):
            row, name = Element("FaWiersz"), overflow.fitted(_name(line, doc), LONG, f"Wiersz {number}{stage}")
            add(row, NrWierszaFa=str(number), P_7=name, P_8A=terms.UNITS[line.unit], P_8B=decimal(line.quantity, 6))
            add(row, P_9A=decimal(line.unit_price, 8), P_11=amount(line.net), P_12=_rate(line.vat_rate), StanPrzed=mark)
            yield row


def _name(line: Line, doc: Invoice) -> str:
    name = f"{terms.charge(line, gas=particulars.is_gas(doc))} ({polish.span(line.first, line.last)})"
    return f"{name}: {line.description}" if line.description else name


def _rate(rate: Decimal) -> str:
    if not any(rate in rates for _, _, rates in _TOTALS):
        raise DocumentError(f"FA(3) has no field for VAT at {rate}%: check the tax data")
    return f"{rate:.0f}" if rate else "0 KR"
