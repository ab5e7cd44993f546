"""`DodatkowyOpis`: what an energy invoice must say and FA(3) has no field for. An attachment needs prior notice."""

from collections.abc import Callable, Iterable, Iterator
from textwrap import wrap
from xml.etree.ElementTree import Element, SubElement

from grosz.documents.content import account, costs, disclosures, particulars, polish, prosumers, terms
from grosz.documents.content.particulars import Fact
from grosz.documents.fa3.fields import SHORT, Overflow, add
from grosz.documents.text import one_line
from grosz.events.invoices import Correction, Invoice, ReadingUsed


def _contract(doc: Invoice) -> Iterator[Fact]:
    yield "Umowa", doc.contract
    yield "Oferta", particulars.offer(doc)


def _summary(doc: Invoice) -> Iterator[Fact]:
    parts = [f"{name}: {polish.money(net)} netto" for name, net in costs.net_by_group(doc).items()]
    yield "Podsumowanie", "; ".join([*parts, f"VAT: {polish.money(doc.vat)}", f"razem: {polish.money(doc.gross)}"])


def _metering(doc: Invoice) -> Iterator[Fact]:
    if doc.estimated:
        yield "Rodzaj rozliczenia", "szacunkowe"
    yield from (("Odczyt przed korektą", _reading(reading, doc)) for reading in particulars.readings_before(doc))
    yield from (("Odczyt", _reading(reading, doc)) for reading in doc.readings)
    yield from (("Uwagi do zużycia", note) for note in particulars.reading_notes(doc))
    if split := particulars.split_note(doc):
        yield "Podział zużycia", split


def _reading(reading: ReadingUsed, doc: Invoice) -> str:
    registers = "; ".join(f"{terms.zone_in_full(zone)} {polish.number(at)}" for zone, at in reading.registers.items())
    return (
        f"{polish.day(reading.date)}; licznik {reading.meter}; odczyt {particulars.reading_kind(reading, doc)}; "
        f"{registers}; mnożna {polish.number(reading.multiplier)}"
    )


def _excise(doc: Invoice) -> Iterator[Fact]:
    if isinstance(doc, Correction):
        yield "Akcyza przed korektą", particulars.excise_note(doc.excise_before)
    yield "Akcyza", particulars.excise_note(doc.excise)


def _disclosures(doc: Invoice) -> Iterator[Fact]:
    yield from disclosures.of_the_contract(doc)
    if facts := doc.disclosures:
        mark = f" ({disclosures.SAMPLE})" if facts.is_sample else ""
        yield from ((title + mark, text) for title, text in disclosures.of_the_seller(facts))


SUBJECTS: tuple[Callable[[Invoice], Iterable[Fact]], ...] = (
    _summary,
    _contract,
    particulars.reissue_notes,
    account.account_facts,
    particulars.supply_facts,
    particulars.point_address,
    particulars.use_facts,
    _metering,
    prosumers.descriptions,
    _excise,
    _disclosures,
)


def write_descriptions(body: Element, doc: Invoice, overflow: Overflow) -> None:
    for key, value in (*(fact for subject in SUBJECTS for fact in subject(doc)), *overflow.facts):
        text = one_line(value) or "-"
        parts = [text] if len(text) <= SHORT else wrap(text, SHORT, break_on_hyphens=False) or ["-"]
        for number, part in enumerate(parts, start=1):
            title = key if len(parts) == 1 else f"{key} ({number}/{len(parts)})"
            add(SubElement(body, "DodatkowyOpis"), Klucz=title, Wartosc=part)
