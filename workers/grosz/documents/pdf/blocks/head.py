"""The title, the dates and the parties."""

from grosz.documents.content import particulars, parties, polish
from grosz.documents.pdf.paper import LEFT, WIDTH, Cell, Paper, Run
from grosz.documents.pdf.style import (
    BODY,
    BRAND,
    LABEL,
    NAME,
    NOTE,
    TITLE,
    shrunk,
)
from grosz.documents.pdf.table import fact_grid
from grosz.events.invoices import Invoice

_HALF = WIDTH / 2


def draw_masthead(paper: Paper, doc: Invoice) -> None:
    title = particulars.title(doc)
    goods = "paliwo gazowe" if particulars.is_gas(doc) else "energię elektryczną"
    if any(line.code.startswith("distribution.") for line in doc.lines):
        goods += " i usługi dystrybucji"
    name = doc.seller.name
    brand = [(name, shrunk(name, BRAND, _HALF - 10, least=11)), (f"Oferta: {particulars.offer(doc)}", NOTE)]
    kind = [(title, shrunk(title, TITLE, _HALF, least=11)), (f"za {goods}", NOTE)]
    paper.row([Cell(LEFT, _HALF - 10, brand), Cell(LEFT + _HALF, _HALF, kind, right=True)])
    paper.y += 8
    paper.rule()
    paper.y += 3
    facts = [
        ("Data wystawienia", polish.day(doc.issue_date)),
        ("Okres rozliczeniowy", polish.span(doc.first, doc.last)),
        ("Numer klienta", doc.customer.id),
        ("Umowa", doc.contract),
    ]
    fact_grid(paper, facts)
    paper.y += 3
    paper.rule()


def draw_parties(paper: Paper, doc: Invoice) -> None:
    seller, buyer = doc.seller, doc.customer
    left = _party("Sprzedawca", seller.name, seller.address, f"NIP {seller.nip}", seller.email, seller.phone)
    right = _party("Nabywca", buyer.name, parties.address(buyer), parties.tax_number(buyer))
    paper.row([Cell(LEFT, _HALF - 16, left), Cell(LEFT + _HALF, _HALF, right)], padding=8)
    if unit := buyer.unit:
        paper.y -= 12
        runs = _party(parties.unit_role(unit), unit.name, unit.address or "", parties.unit_number(unit))
        paper.row([Cell(LEFT + _HALF, _HALF, runs)], padding=8)


def _party(role: str, name: str, address: str, *details: str | None) -> list[Run]:
    return [(role, LABEL), (name, NAME), (address, BODY), (" · ".join(filter(None, details)), BODY)]
