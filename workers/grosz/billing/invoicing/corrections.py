"""The difference between what a period should cost and all that was billed for it."""

from collections.abc import Iterator

from grosz.billing.invoicing.totals import totals, vat_difference, vat_summary
from grosz.billing.ledger import BilledPeriod, supplied_in
from grosz.billing.reasons import Reason
from grosz.events.invoices import Correction, Invoice, Line

SUPPLY = Reason("the days of supply changed", "zmiana okresu sprzedaży")
ESTIMATE = Reason("real data replaced an estimate", "zastąpienie szacunku rzeczywistymi danymi")
USE = Reason("the meter data changed", "zmiana danych pomiarowych")
HEAT = Reason("the heat value changed", "zmiana ciepła spalania")
NOTICE = Reason("the price notice was missed", "nieterminowe powiadomienie o cenie")
PRICE = Reason("the price changed", "zmiana ceny")
EXCISE = Reason("the excise changed", "zmiana akcyzy")
VAT = Reason("the VAT rate changed", "zmiana stawki VAT")
CHARGE = Reason("a network charge was passed through", "przeniesienie opłaty operatora")
FEES = Reason("fees or rates changed", "zmiana opłat lub stawek")


def correction(billed: BilledPeriod, due: Invoice) -> Correction | None:
    """No change in the amounts, no document."""
    issued = billed.latest
    before = vat_summary(issued.lines)
    difference = vat_difference(due.vat_summary, before)
    if not difference:
        return None
    net, vat, gross = totals(difference)
    reasons = list(_reasons(issued, due)) or [FEES]
    english, polish = ("; ".join(words) for words in zip(*reasons, strict=True))
    return Correction(
        **(vars(due) | {"vat_summary": difference, "net": net, "vat": vat, "gross": gross}),
        corrects=billed.number,
        corrects_issue_date=billed.issued_on,
        reason=f"{english[0].upper()}{english[1:]}.",
        reason_pl=f"{polish[0].upper()}{polish[1:]}.",
        lines_before=issued.lines,
        vat_summary_before=before,
        vat_summary_after=due.vat_summary,
        excise_before=issued.excise,
    )


def _reasons(issued: Invoice, due: Invoice) -> Iterator[Reason]:
    if supplied_in(issued) != supplied_in(due):
        yield SUPPLY
        return
    if _measured(issued) != _measured(due):
        yield ESTIMATE if issued.estimated and not due.estimated else USE
    if issued.use.wk != due.use.wk:
        yield HEAT
    overlaps = [
        (a, b) for a in _energy(issued) for b in _energy(due) if a.zone == b.zone and a.period.overlap(b.period)
    ]
    if repriced := [(a, b) for a, b in overlaps if a.unit_price != b.unit_price]:
        if _lowered(due) > _lowered(issued):
            yield NOTICE
        else:
            yield EXCISE if all(_before_excise(a) == _before_excise(b) for a, b in repriced) else PRICE
    if any(a.vat_rate != b.vat_rate for a, b in overlaps):
        yield VAT
    if {line.charge for line in due.lines} - {line.charge for line in issued.lines} - {None}:
        yield CHARGE


def _measured(document: Invoice) -> object:
    positions = [(read.date, read.registers, read.multiplier) for read in document.readings if not read.set_aside]
    return document.use.zones if document.use.m3 is None else document.use.m3, document.use.daily_wh, positions[1:-1]


def _energy(document: Invoice) -> list[Line]:
    return [line for line in document.lines if line.code in ("energy", "gas")]


def _lowered(document: Invoice) -> set[str]:
    return {index.name for index in document.indexes if index.lowered_to is not None}


def _before_excise(line: Line) -> object:
    return line.unit_price - (line.parts or {}).get("excise", 0)
