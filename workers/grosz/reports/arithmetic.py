"""Whether a document agrees with itself, and with the one before it."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from grosz.billing.invoicing.totals import totals, vat_difference, vat_summary
from grosz.events.invoices import Correction, Invoice, Line
from grosz.money import to_grosz


def faults_in(document: Invoice) -> Iterator[str]:
    for number, line in enumerate(document.lines, 1):
        yield from (f"Line {number} {fault}." for fault in _line_faults(line))
    yield from _total_faults(document)
    yield from _carried_faults(document)
    covered = document.store.used if document.store else 0
    billed = covered + sum(line.quantity for line in document.lines if line.code in ("energy", "gas"))
    zones = sum(document.use.zones.values())
    if not billed == document.use.kwh == zones:
        yield f"Its lines bill {billed} kWh, its use is {document.use.kwh}, and its zones have {zones}."
    for excise in document.excise:
        if excise.amount != to_grosz(excise.kwh * excise.rate):
            yield f"Its excise is {excise.amount}, which is not {excise.kwh} × {excise.rate}."


def _line_faults(line: Line) -> Iterator[str]:
    if line.net != to_grosz(line.quantity * line.unit_price):
        yield f"comes to {line.net}, which is not {line.quantity} × {line.unit_price}"
    listed = line.list_price or line.unit_price
    if line.parts and listed != (parts := sum(line.parts.values(), Decimal())):
        yield f"has the price {listed}, and its parts add up to {parts}"


def _total_faults(document: Invoice) -> Iterator[str]:
    summary = vat_summary(document.lines)
    if isinstance(document, Correction):
        before = vat_summary(document.lines_before)
        if (document.vat_summary_before, document.vat_summary_after) != (before, summary):
            yield "Its VAT summaries before and after do not follow from its lines."
        summary = vat_difference(summary, before)
    if document.vat_summary != summary:
        yield "Its VAT summary does not follow from its lines."
    if (document.net, document.vat, document.gross) != totals(summary):
        net, vat, gross = totals(summary)
        yield (
            f"It says {document.net} net, {document.vat} VAT and {document.gross} gross, "
            f"and its lines give {net}, {vat} and {gross}."
        )


def _carried_faults(document: Invoice) -> Iterator[str]:
    asked = document.gross - (document.deposit_used or 0) - (document.credit_used or 0)
    if document.to_pay not in (None, asked):
        yield f"It asks for {document.to_pay}, and its gross less any deposit and credit is {asked}."
    if (document.credit_used or 0) < 0 or (document.credit_used and asked < 0):
        yield f"It uses {document.credit_used} of credit, which is not a part of what it charges."
    if book := document.deposit:
        if book.before + book.added - book.used - book.refunded - book.lapsed != book.after:
            yield f"Its deposit does not lead from {book.before} to {book.after}."
        is_first = not isinstance(document, Correction)
        if sum(month.paid for month in book.paid) != book.used or (is_first and document.deposit_used != book.used):
            yield f"Its deposits gave {book.used}, which is not what they paid."
    if (store := document.store) and store.before + store.added - store.used - store.lapsed != store.after:
        yield f"Its store does not lead from {store.before} to {store.after} kWh."


def faults_in_sequence(document: Invoice, revision: int, earlier: Sequence[Invoice]) -> Iterator[str]:
    """`earlier` are its period's documents before it."""
    if revision != len(earlier):
        yield f"It is revision {revision} of its period, which has {len(earlier)} before it."
        return
    invoice = next((each.number for each in reversed(earlier) if not isinstance(each, Correction)), None)
    if not isinstance(document, Correction):
        if earlier and not (document.replaces == invoice and getattr(earlier[-1], "cancels", False)):
            yield f"It is a second invoice for its period, and does not follow the cancellation of {invoice}."
    else:
        if document.corrects != invoice:
            yield f"It corrects {document.corrects}, and its period's invoice is {invoice}."
        if (document.lines_before, document.excise_before) != (earlier[-1].lines, earlier[-1].excise):
            yield f"What it shows as billed before is not what {earlier[-1].number} says."
