"""What a prosumer's invoice says of its energy, deposit and store, worded once for the PDF and the XML."""

from collections.abc import Iterator

from grosz.documents.content import polish, terms
from grosz.documents.content.particulars import Fact
from grosz.events.invoices import Correction, Invoice
from grosz.events.settlements import Deposit, MonthDeposit, Netting, Store
from grosz.money import ZERO

_SCHEMES = {
    ("net_billing", "monthly"): "net-billing, ceny miesięczne",
    ("net_billing", "hourly"): "net-billing, ceny godzinowe",
    ("net_metering", None): "system opustów",
}


def scheme(netting: Netting) -> str:
    return _SCHEMES.get((netting.scheme or "", netting.valuation), "zakończone w tym okresie")


def flow_facts(doc: Invoice) -> Iterator[Fact]:
    if netting := doc.netting:
        yield "Pobór według licznika", polish.kwh(netting.imported.kwh)
        yield "Oddanie według licznika", polish.kwh(netting.exported.kwh)
        yield "Pobór po zbilansowaniu", polish.kwh(doc.use.kwh)
        yield "Oddanie po zbilansowaniu", polish.kwh(netting.given.kwh)


def netting_note(netting: Netting) -> str:
    power = f", moc instalacji {polish.number(netting.kw)}{polish.NBSP}kW" if netting.kw else ""
    return (
        f"Rozliczenie prosumenckie: {scheme(netting)}{power}. W każdej godzinie od energii pobranej odejmujemy oddaną. "
        "Rozliczamy tylko wynik: nadwyżkę poboru albo nadwyżkę oddania."
    )


def deposit_facts(deposit: Deposit) -> Iterator[Fact]:
    yield "Saldo na początku", polish.money(deposit.before)
    yield "Dopisano", polish.money(deposit.added)
    yield "Wykorzystano", polish.money(deposit.used)
    if deposit.refunded or deposit.lapsed:
        yield "Do zwrotu", polish.money(deposit.refunded)
        yield "Umorzono", polish.money(deposit.lapsed)
    yield "Saldo na końcu", polish.money(deposit.after)


def deposit_notes(doc: Invoice, deposit: Deposit) -> Iterator[str]:
    for month in deposit.paid if len(deposit.paid) > 1 or deposit.used else ():
        energy, paid = polish.money(month.energy), polish.money(month.paid)
        yield f"Energia za {polish.month(month.month)} kosztuje z VAT {energy}; depozyt pokrył {paid}."
    if isinstance(doc, Correction) and doc.deposit_used:
        yield f"Przed korektą depozyt pokrywał {polish.money(deposit.used - doc.deposit_used)}."
    for waiting in (month for month in deposit.months if month.value is None):
        yield f"Depozyt za {polish.month(waiting.month)} dopiszemy, gdy PSE ogłosi cenę. Saldo go jeszcze nie obejmuje."
    if borrowed := [day for days in deposit.days or () for day in days.borrowed or ()]:
        yield f"Brakujące ceny RCE (dni: {len(borrowed)}) zastąpiono cenami z najbliższego wcześniejszego dnia."
    if oldest := next((month for month in deposit.months if month.after), None):
        yield _next_to_close(oldest)
    if deposit.refunded:
        yield "Zwrot nie pomniejsza tej faktury: dopisujemy go do salda konta i potwierdzamy osobną wiadomością."


def _next_to_close(month: MonthDeposit) -> str:
    assert month.after is not None
    refund = polish.money(min(month.after, month.refund_limit or ZERO))
    return (
        f"Najbliższy termin: {polish.money(month.after)} za {polish.month(month.month)} można wykorzystać do "
        f"{polish.day(month.usable_to)}. Z tego, co wtedy zostanie, zwrócimy najwyżej {refund}, a reszta przepadnie."
    )


def deposit_month(month: MonthDeposit) -> str:
    if month.value is None:
        return f"oddano {polish.kwh(month.given_kwh or 0)}; czeka na cenę"
    made = f"oddano {polish.kwh(month.given_kwh or 0)}; " if not month.taken_over else "z poprzedniego systemu; "
    deposit = "" if month.deposit is None else f"depozyt {polish.money(month.deposit)}; "
    left = f"zostaje {polish.money(month.after or ZERO)}, ważne do {polish.day(month.usable_to)}"
    if month.refunded is not None:
        left = f"zwrot {polish.money(month.refunded)}, umorzono {polish.money(month.lapsed or ZERO)}"
    return f"{made}wartość {polish.money(month.value)}; {deposit}{left}"


def store_facts(store: Store) -> Iterator[Fact]:
    yield "Stan na początku", polish.kwh(store.before)
    yield "Dopisano" + (f" (× {polish.number(store.factor)})" if store.factor else ""), polish.kwh(store.added)
    yield "Wykorzystano", polish.kwh(store.used)
    if store.lapsed:
        yield "Przepadło", polish.kwh(store.lapsed)
    yield "Stan na końcu", polish.kwh(store.after)


def store_notes(store: Store) -> Iterator[str]:
    if store.used:
        zones = ", ".join(f"{terms.zone_in_full(zone)} {polish.kwh(kwh)}" for zone, kwh in store.covered.items() if kwh)
        yield (
            f"Magazyn pokrył pobór: {zones}. Za te kWh nie ma opłaty za energię, sieciowej zmiennej ani jakościowej. "
            "Opłaty OZE i kogeneracyjna należą się od całego poboru."
        )
    if oldest := next((month for month in store.months if month.after), None):
        kwh = polish.kwh(sum(month.after for month in store.months if month.month == oldest.month))
        yield (
            f"Najbliższy termin: {kwh} za {polish.month(oldest.month)} pokryje okres rozliczeniowy zakończony "
            f"najpóźniej {polish.day(oldest.usable_to)}, a potem przepadnie."
        )


def descriptions(doc: Invoice) -> Iterator[Fact]:
    """All of it, as FA(3) takes it."""
    if doc.netting:
        yield "Prosument", netting_note(doc.netting)
    yield from flow_facts(doc)
    if deposit := doc.deposit:
        yield "Depozyt prosumencki", _in_a_row(deposit_facts(deposit))
        yield from ((f"Depozyt za {polish.month(month.month)}", deposit_month(month)) for month in deposit.months)
        yield from (("Uwagi do depozytu", note) for note in deposit_notes(doc, deposit))
    if doc.store:
        yield "Magazyn energii", _in_a_row(store_facts(doc.store))
        yield from (("Uwagi do magazynu", note) for note in store_notes(doc.store))


def _in_a_row(facts: Iterator[Fact]) -> str:
    return "; ".join(f"{label.lower()}: {value}" for label, value in facts)
