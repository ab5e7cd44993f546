"""A document's amount in the few parts that a household asks about. They add up to its gross, with no rounding."""

from collections.abc import Iterable
from decimal import Decimal

from grosz.documents.content import particulars
from grosz.events.invoices import Correction, Invoice, Line
from grosz.money import ZERO


def group(line: Line, doc: Invoice) -> str:
    if line.code.startswith("distribution."):
        return "Dystrybucja"
    if line.code == "passed_through":
        return "Opłaty operatora"
    if line.code == "adjustment":
        return "Bonifikaty i rabaty" if line.net < 0 else "Opłaty dodatkowe"
    return "Sprzedaż gazu" if particulars.is_gas(doc) else "Sprzedaż energii"


def grouped(lines: Iterable[Line], doc: Invoice) -> dict[str, list[Line]]:
    groups: dict[str, list[Line]] = {}
    for line in lines:
        groups.setdefault(group(line, doc), []).append(line)
    return groups


def net_by_group(doc: Invoice) -> dict[str, Decimal]:
    """On a correction, the differences, of the parts that have one."""
    before = doc.lines_before if isinstance(doc, Correction) else ()
    nets: dict[str, Decimal] = {}
    for lines, sign in ((doc.lines, 1), (before, -1)):
        for line in lines:
            name = group(line, doc)
            nets[name] = nets.get(name, ZERO) + sign * line.net
    return {name: net for name, net in nets.items() if net or not isinstance(doc, Correction)}
