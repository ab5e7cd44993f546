"""From lines to the amount to pay, and what a correction changes."""

from collections.abc import Iterator, Sequence

from grosz.billing.invoicing.lines import totals
from grosz.events.invoices import Correction, Invoice, Line
from grosz.money import ZERO
from grosz.reports.explain.lines import name, product
from grosz.reports.explain.words import days, listed, to_the_grosz, zl


def changes(document: Correction) -> Iterator[str]:
    before, after = _by_place(document.lines_before), _by_place(document.lines)
    for place in before | after:
        was, now = before.get(place), after.get(place)
        if was and now and _amount(was) != _amount(now):
            yield f"{_named(now)}, was {_amount(was)}, and is now {_amount(now)}."
        elif was and not now:
            yield f"{_named(was)}, was {_amount(was)}, and is taken off."
        elif now and not was:
            yield f"{_named(now)}, is added: {_amount(now)}."


def _by_place(lines: Sequence[Line]) -> dict[object, Line]:
    return {(line.code, line.zone, line.period, line.charge): line for line in lines}


def _named(line: Line) -> str:
    return f"{name(line)}, {days(line.period)}"


def _amount(line: Line) -> str:
    return f"{product(line)} = {zl(line.net)} at {line.vat_rate}% VAT"


def paragraphs(document: Invoice) -> Iterator[str]:
    summary = document.vat_summary_after if isinstance(document, Correction) else document.vat_summary
    for total in summary:
        nets = [line.net for line in document.lines if line.vat_rate == total.vat_rate]
        yield (
            f"The lines at {total.vat_rate}% VAT add up to {to_the_grosz(sum(nets, ZERO), total.net)}. VAT is taken "
            f"on that sum, and not line by line: {to_the_grosz(total.net * total.vat_rate / 100, total.vat)}."
        )
    if document.excise:
        each = listed(f"{zl(excise.amount)} ({excise.kwh:,} kWh × {zl(excise.rate)})" for excise in document.excise)
        yield f"The prices already include excise of {each}."
    if isinstance(document, Correction):
        was, now = totals(document.vat_summary_before)[2], totals(summary)[2]
        yield (
            f"With VAT, the period should cost {zl(now)}, and {zl(was)} was billed. The difference is "
            f"{to_the_grosz(now - was, document.gross)}: {zl(document.net)} net and {zl(document.vat)} VAT."
        )
    else:
        gross = to_the_grosz(document.net + document.vat, document.gross)
        yield f"In all, {zl(document.net)} net + {zl(document.vat)} VAT = {gross}."
    if document.gross > 0:
        yield f"The customer is to pay {zl(document.gross)} by {document.due_date}."
    else:
        yield f"The customer is credited {zl(-document.gross)}." if document.gross else "There is nothing to pay."
