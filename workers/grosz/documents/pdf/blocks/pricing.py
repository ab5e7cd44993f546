"""How the price was set: its parts, and the exchange's quotes behind the index."""

from collections.abc import Iterable, Iterator, Sequence

from grosz.documents.content import particulars, polish, terms
from grosz.documents.content.particulars import Fact
from grosz.documents.pdf.paper import Paper
from grosz.documents.pdf.style import BODY, NOTE, STRONG
from grosz.documents.pdf.table import PrintedRow, PrintedTable, fact_grid
from grosz.events.invoices import Invoice, Line
from grosz.events.prices import Index
from grosz.money import with_vat

_TITLES = ("Okres", "Ilość", "Składniki ceny, zł/kWh", "Netto, zł/kWh", "Brutto, zł/kWh")
_METHODS = {
    "sessions": "Średnia kursów rozliczeniowych z podanych sesji, w zł/MWh.",
    "override": "Wartość ustalona przez sprzedawcę.",
    "published": "Średnia ważona wolumenem z poprzedniego roku, ogłoszona przez giełdę.",
    "price_list": "Wartość podana w cenniku.",
    "turnover": "Wartość obrotu z poprzedniego roku podzielona przez jego wolumen.",
    "volume": "Średnia kursów rozliczeniowych z poprzedniego roku, ważona wolumenem.",
}
_DYNAMIC = (
    "Indeks giełdowy to średnia cen z rynku dnia następnego w danym miesiącu, ważona Państwa poborem w każdym "
    "kwadransie. Pobór w tańszych godzinach obniża więc cenę."
)


def draw_pricing(paper: Paper, doc: Invoice) -> None:
    lines = particulars.commodity_lines(doc)
    if not lines:
        return
    paper.heading("Jak ustaliliśmy cenę", keep=30)
    PrintedTable(_TITLES, [_price(same, doc) for same in _by_price(lines)], numbers_from=3, wide=2).draw(paper)
    if split := particulars.split_note(doc):
        paper.paragraph(split, NOTE, before=3)
    if any(line.rule == "dynamic" for line in lines):
        paper.paragraph(_DYNAMIC, NOTE, before=3)
    for index in doc.indexes:
        _index(paper, index)


def _by_price(lines: Sequence[Line]) -> Iterable[list[Line]]:
    """Zones that cost the same over the same days share a row."""
    groups: dict[object, list[Line]] = {}
    for line in lines:
        groups.setdefault((line.period, line.unit_price, line.list_price), []).append(line)
    return groups.values()


def _price(same: Sequence[Line], doc: Invoice) -> PrintedRow:
    line = same[0]
    parts = " + ".join(f"{_part(name, line)} {polish.number(value, 4)}" for name, value in (line.parts or {}).items())
    zones = ", ".join(terms.zone_in_full(each.zone) for each in same if each.zone)
    cells = (
        polish.span(line.first, line.last),
        polish.kwh(sum(each.quantity for each in same)),
        (f"{zones}: " if len(same) < len(doc.use.zones) else "") + (parts or _part("list", line)),
        polish.number(line.unit_price, 4),
        polish.number(with_vat(line.unit_price, line.vat_rate), 4),
    )
    if line.list_price is None:
        return PrintedRow(cells)
    return PrintedRow(cells, note=f"cenę {polish.number(line.list_price, 4)} obniżono do ustawowej ceny maksymalnej")


def _part(name: str, line: Line) -> str:
    if name == "list" and line.rule in ("fixed", "standard"):
        return "cena z umowy" if line.rule == "fixed" else "cena z cennika standardowego"
    return terms.component(name)


def _index(paper: Paper, index: Index) -> None:
    period = polish.month(index.month) if index.month else f"rok {index.year}"
    steps = list(_steps(index))
    paper.y += 6
    paper.need(46 if steps else 24)
    paper.paragraph(f"Indeks giełdowy na {period}: {polish.per_mwh(index.applied)}", STRONG)
    paper.paragraph(f"Kontrakt {index.name} na Towarowej Giełdzie Energii. {_METHODS[index.method]}", NOTE)
    fact_grid(paper, steps, style=BODY)
    for remark in _remarks(index):
        paper.paragraph(remark, NOTE)


def _steps(index: Index) -> Iterator[Fact]:
    yield from ((polish.day(quote.date), polish.amount(quote.price)) for quote in index.quotes)
    if index.mean is not None and index.factor is not None:
        yield "Średnia", polish.amount(index.mean)
        yield "Profil i akcyza", f"× {polish.number(index.factor)}"
        yield "Wynik", polish.amount(index.value)
    if index.sessions is not None:
        yield "Liczba sesji", polish.number(index.sessions)
    if index.volume is not None:
        yield "Wolumen", f"{polish.number(index.volume)} MWh"
    if index.turnover is not None:
        yield "Wartość obrotu", polish.money(index.turnover)


def _remarks(index: Index) -> Iterator[str]:
    if index.lowered_to is not None:
        yield (
            "Informacja o cenie nie dotarła do Państwa w terminie, dlatego zamiast "
            f"{polish.per_mwh(index.value)} stosujemy niższy indeks z poprzedniego miesiąca."
        )
    if index.not_raised_to is not None:
        yield (
            f"Późniejsze dane dałyby {polish.per_mwh(index.not_raised_to)}, "
            "ale ogłoszonej ceny nie podnosimy po terminie."
        )
