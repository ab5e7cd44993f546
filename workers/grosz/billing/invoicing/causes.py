"""Why a period costs something else than was billed for it."""

from collections.abc import Iterator
from decimal import Decimal

from grosz.billing.contracts.contract import Contract
from grosz.billing.ledger import supplied_in
from grosz.billing.reasons import Reason
from grosz.events.contracts import NoticeReported
from grosz.events.invoices import Invoice, Line

CAUSES = {
    "buyer": Reason("the invoice went to the wrong buyer", "faktura wystawiona na niewłaściwego nabywcę"),
    "restated": Reason("the contract was restated", "poprawienie danych umowy"),
    "terminated": Reason("the contract's end changed", "zmiana daty zakończenia umowy"),
    "withdrawal": Reason("the customer withdrew from the contract", "odstąpienie od umowy"),
    "amended": Reason("the contract was amended", "zmiana warunków umowy"),
    "unamended": Reason("an amendment no longer holds", "wycofanie zmiany warunków umowy"),
    "told_late": Reason("a price change was told too late", "nieterminowe powiadomienie o zmianie cennika"),
    "supply": Reason("the days of supply changed", "zmiana okresu sprzedaży"),
    "group": Reason("the tariff group changed", "zmiana grupy taryfowej"),
    "estimate": Reason("real data replaced an estimate", "zastąpienie szacunku rzeczywistymi danymi"),
    "use": Reason("the meter data changed", "zmiana danych pomiarowych"),
    "scheme": Reason("the prosumer's scheme changed", "zmiana sposobu rozliczania prosumenta"),
    "deposit": Reason("the deposit changed", "zmiana wartości depozytu prosumenckiego"),
    "store": Reason("the stored energy changed", "zmiana ilości energii w magazynie"),
    "heat": Reason("the heat value changed", "zmiana ciepła spalania"),
    "notice": Reason("the price notice was missed", "nieterminowe powiadomienie o cenie"),
    "price": Reason("the price changed", "zmiana ceny"),
    "excise": Reason("the excise changed", "zmiana akcyzy"),
    "vat": Reason("the VAT rate changed", "zmiana stawki VAT"),
    "charge": Reason("a network charge was passed through", "przeniesienie opłaty operatora"),
    "adjustment": Reason("a credit or fee was added", "doliczenie bonifikaty, upustu lub opłaty"),
    "charge_voided": Reason("a charge was taken back", "wycofanie pozycji"),
    "fees": Reason("fees or rates changed", "zmiana opłat lub stawek"),
}
_NOT_OF_THE_TERMS = {"estimate", "use", "deposit", "store", "heat", "charge", "adjustment", "charge_voided"}


def in_words(causes: tuple[str, ...]) -> Reason:
    said = ("; ".join(words) for words in zip(*(CAUSES[cause] for cause in causes), strict=True))
    return Reason(*(f"{words[0].upper()}{words[1:]}." for words in said))


def causes_of(issued: Invoice, due: Invoice, contract: Contract) -> tuple[str, ...]:
    """First what was done to the contract, if that shows in the document, and then what shows."""
    seen = list(dict.fromkeys(_differences(issued, due))) or ["fees"]
    shows_terms = not _NOT_OF_THE_TERMS.issuperset(seen) or issued.supply.metering != due.supply.metering
    return (*_statements(issued, due, contract), *seen) if shows_terms else tuple(seen)


def _statements(issued: Invoice, due: Invoice, contract: Contract) -> Iterator[str]:
    was, now = issued.agreement, due.agreement
    assert now
    before, after = set((was and was.amendments) or ()), set(now.amendments or ())
    # The date must tell where a document of the first format has no digest, or an amendment no longer fits.
    is_unseen = was is None or any(answer.request.key in before - after for answer in contract.answers)
    if (was and was.signing != now.signing) or (is_unseen and contract.was_restated_since(issued.issue_date)):
        yield "restated"
    if contract.is_withdrawn and not (was and was.withdrawn):
        yield "withdrawal"
    elif _end_changed(issued, due):
        yield "terminated"
    yield from ["amended"] * bool(after - before) + ["unamended"] * bool(before - after)
    if any(_moves_a_change(report, issued) for report in contract.each(NoticeReported)):
        yield "told_late"


def _moves_a_change(report: NoticeReported, issued: Invoice) -> bool:
    """Word of a change's notice, come after the change's days were billed, is of a failure or a late delivery."""
    effective = report.data.effective
    return effective is not None and effective <= issued.last and report.day >= issued.issue_date


def _end_changed(issued: Invoice, due: Invoice) -> bool:
    was, now = issued.agreement, due.agreement
    assert now
    if was is None:
        return now.terminated is not None and supplied_in(issued) != supplied_in(due)
    return (was.terminated, was.withdrawn) != (now.terminated, now.withdrawn)


def _differences(issued: Invoice, due: Invoice) -> Iterator[str]:
    if supplied_in(issued) != supplied_in(due):
        yield "supply"
        return
    if is_regrouped := _groups(issued) != _groups(due) and issued.use.m3 is None:
        yield "group"
    if _scheme(issued) != _scheme(due):
        yield "scheme"
    elif _measured(issued, by_zone=not is_regrouped) != _measured(due, by_zone=not is_regrouped):
        yield "estimate" if issued.estimated and not due.estimated else "use"
    if issued.use.wk != due.use.wk:
        yield "heat"
    yield from _price_differences(issued, due)
    yield from _carried_differences(issued, due)
    before, after = ({line.charge: line.code for line in each.lines if line.charge} for each in (issued, due))
    yield from ("charge" if after[key] == "passed_through" else "adjustment" for key in after if key not in before)
    yield from ("charge_voided" for key in before if key not in after)
    if _fees(issued) != _fees(due):
        yield "fees"


def _price_differences(issued: Invoice, due: Invoice) -> Iterator[str]:
    overlaps = [
        (a, b) for a in _energy(issued) for b in _energy(due) if a.zone == b.zone and a.period.overlap(b.period)
    ]
    if repriced := [(a, b) for a, b in overlaps if a.unit_price != b.unit_price]:
        if _lowered(due) > _lowered(issued):
            yield "notice"
        else:
            yield "excise" if all(_before_excise(a) == _before_excise(b) for a, b in repriced) else "price"
    if any(a.vat_rate != b.vat_rate for a, b in overlaps):
        yield "vat"


def _carried_differences(issued: Invoice, due: Invoice) -> Iterator[str]:
    """What there was to draw on, and not how much of it the period drew."""
    if (was := issued.deposit) and (now := due.deposit) and was.used != now.used:
        if (was.before, was.added) != (now.before, now.added) or _energy(issued) == _energy(due):
            yield "deposit"
    elif bool(issued.deposit) != bool(due.deposit) and _scheme(issued) == _scheme(due):
        yield "deposit"
    held = [(store.before, store.added, store.used) if store else (0, 0, 0) for store in (issued.store, due.store)]
    if held[0][:2] != held[1][:2] and (held[0][2] != held[1][2] or _energy(issued) != _energy(due)):
        yield "store"


def _scheme(document: Invoice) -> object:
    netting = document.netting
    return netting and (netting.scheme, netting.valuation, netting.kw)


def _groups(document: Invoice) -> object:
    return document.supply.group, document.supply.earlier_groups


def _measured(document: Invoice, *, by_zone: bool) -> object:
    use = document.use
    if not by_zone:
        return use.daily_wh or use.kwh
    positions = [(read.date, read.registers, read.multiplier) for read in document.readings if not read.set_aside]
    return use.zones if use.m3 is None else use.m3, use.daily_wh, positions[1:-1]


def _fees(document: Invoice) -> dict[str, Decimal]:
    """Less those whose band follows the use, as they are no cause of their own."""
    nets: dict[str, Decimal] = {}
    for line in document.lines:
        if line.unit in ("month", "kWh/h*h") and "band" not in (line.facts or ()):
            nets[line.code] = nets.get(line.code, 0) + line.net
    return nets


def _energy(document: Invoice) -> list[Line]:
    return [line for line in document.lines if line.code in ("energy", "gas")]


def _lowered(document: Invoice) -> set[str]:
    return {index.name for index in document.indexes if index.lowered_to is not None}


def _before_excise(line: Line) -> object:
    return line.unit_price - (line.parts or {}).get("excise", 0)
