"""What an energy invoice must say besides its amounts, worded once for the PDF and the XML."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from grosz.documents.content import polish, terms
from grosz.documents.text import lines_of
from grosz.events.invoices import Correction, Excise, HeatUsed, Invoice, Line, ReadingUsed
from grosz.events.output import Buyer

Fact = tuple[str, str]


def title(doc: Invoice) -> str:
    return f"{'Faktura korygująca' if isinstance(doc, Correction) else 'Faktura'} {doc.number}"


def to_pay(doc: Invoice) -> Decimal:
    """A document of the first format does not say."""
    return doc.gross if doc.to_pay is None else doc.to_pay


def deductions(doc: Invoice) -> Iterator[tuple[str, Decimal]]:
    """What leads from the gross to the amount to pay. A correction's may be negative."""
    if doc.deposit_used:
        yield "Depozyt prosumencki", doc.deposit_used
    if doc.credit_used:
        yield "Nadpłata", doc.credit_used


def offer(doc: Invoice) -> str:
    earlier = (terms.offer(name, name) for name in doc.earlier_offers or ())
    return ", potem ".join((*earlier, terms.offer(doc.offer, doc.offer_name)))


def groups(doc: Invoice) -> str:
    return ", potem ".join((*(doc.supply.earlier_groups or ()), doc.supply.group))


def is_cancellation(doc: Invoice) -> bool:
    return isinstance(doc, Correction) and bool(doc.cancels)


def readings_before(doc: Invoice) -> tuple[ReadingUsed, ...]:
    """What a correction's period was billed by, where that has changed."""
    return (doc.readings_before or ()) if isinstance(doc, Correction) else ()


def buyer_before(doc: Invoice) -> Buyer | None:
    return doc.customer_before if isinstance(doc, Correction) else None


def point_address(doc: Invoice) -> Iterator[Fact]:
    if doc.supply.address:
        yield "Adres punktu", ", ".join(lines_of(doc.supply.address))


def reissue_notes(doc: Invoice) -> Iterator[Fact]:
    """For the two documents that move a period from the wrong buyer to the right one."""
    if is_cancellation(doc):
        yield "Korekta do zera", "Całą korygowaną fakturę wycofujemy. Prosimy jej nie opłacać."
    elif doc.replaces and not isinstance(doc, Correction):
        why = "która wskazywała niewłaściwego nabywcę i została skorygowana do zera"
        yield "Faktura wystawiona ponownie", f"Zastępuje fakturę {doc.replaces}, {why}."


def is_gas(doc: Invoice) -> bool:
    return doc.supply.commodity == "gas"


def commodity_lines(doc: Invoice) -> list[Line]:
    return [line for line in doc.lines if line.code in ("energy", "gas")]


def supply_facts(doc: Invoice) -> Iterator[Fact]:
    supply = doc.supply
    yield "Punkt odbioru (PZO)" if is_gas(doc) else "Punkt poboru (PPE)", doc.point
    yield "Grupa taryfowa", groups(doc)
    if supply.operator:
        yield "Operator sieci", terms.operator(supply.operator)
    if supply.area:
        yield "Obszar rozliczeniowy", supply.area
    if supply.capacity is not None:
        yield "Moc umowna", f"{polish.number(supply.capacity)} kWh/h"
    if supply.metering == "interval":
        yield "Pomiar", "zdalny, profil zużycia" if supply.remote_read else "profil zużycia"
    if supply.first and supply.last:
        yield "Dni dostawy", polish.span(supply.first, supply.last)


def use_facts(doc: Invoice) -> Iterator[Fact]:
    use = doc.use
    if use.m3 is not None:
        yield "Objętość gazu", f"{polish.number(use.m3)} m³"
    if use.wk is not None:
        yield "Współczynnik konwersji Wk", f"{polish.number(use.wk, 3)} kWh/m³"
    yield "Zużycie po zbilansowaniu" if doc.netting else "Zużycie", polish.kwh(use.kwh)
    yield "Rok wcześniej", "brak danych" if use.last_year_kwh is None else polish.kwh(use.last_year_kwh)


def reading_kind(reading: ReadingUsed, doc: Invoice) -> str:
    kind = "zdalny" if reading.by == "operator" and doc.supply.remote_read else terms.READERS[reading.by]
    return f"{kind}, pominięty" if reading.set_aside else kind


def reading_notes(doc: Invoice) -> Iterator[str]:
    bases = dict.fromkeys(terms.ESTIMATE_BASES[reading.basis] for reading in doc.readings if reading.basis)
    if bases:
        yield f"Stan licznika oszacowano na podstawie {' oraz '.join(bases)}."
    if any(reading.set_aside for reading in doc.readings):
        yield "Odczyt pominięty przeczy odczytowi o wyższej wiarygodności, więc nie wpłynął na rozliczenie."
    if doc.use.gaps:
        added = polish.kwh(polish.from_wh(sum(sum(gap.wh.values()) for gap in doc.use.gaps)))
        yield f"Luki w danych z licznika (dni z luką: {len(doc.use.gaps)}) uzupełniono szacunkiem: łącznie {added}."
    if doc.use.heat_values:
        yield _conversion_note(doc.use.heat_values)


def _conversion_note(heats: Sequence[HeatUsed]) -> str:
    values = "; ".join(f"{polish.month(heat.month)}: {polish.number(heat.kwh_per_m3, 3)}" for heat in heats)
    mean = "ważona liczbą dni średnia" if any(heat.days for heat in heats) else "średnia"
    source = f"{mean} ciepła spalania" if len(heats) > 1 else "ciepło spalania"
    return f"Zużycie w kWh to objętość × Wk. Wk to {source} w kWh/m³ ({values}), do trzech miejsc po przecinku."


def split_note(doc: Invoice) -> str | None:
    """How use was shared out, where a price or a VAT rate changed within the period."""
    lines = commodity_lines(doc)
    if len({(line.zone, line.unit_price, line.vat_rate) for line in lines}) == len({line.zone for line in lines}):
        return None
    if doc.supply.metering == "interval":
        return "Przy zmianie ceny lub stawki VAT zużycie podzielono według danych z licznika za poszczególne dni."
    return "Przy zmianie ceny lub stawki VAT zużycie między odczytami podzielono proporcjonalnie do liczby dni."


def excise_note(excise: Sequence[Excise]) -> str:
    charged = [part for part in excise if part.rate and part.kwh]
    if not charged:
        return "Akcyza w cenie: 0,00 zł."
    parts = (f"{polish.money(part.amount)} ({polish.kwh(part.kwh)} × {polish.per_kwh(part.rate)})" for part in charged)
    return f"Akcyza w cenie: {' oraz '.join(parts)}."
