"""From lines to the amount to pay, and what a correction changes."""

from collections.abc import Iterator, Sequence

from grosz.billing.invoicing.totals import totals
from grosz.documents.content import particulars
from grosz.events.invoices import Correction, Invoice, Line, VatTotal
from grosz.money import ZERO
from grosz.reports.explain import account, prosumers, readings
from grosz.reports.explain.lines import name, product
from grosz.reports.explain.words import Voice


def changes(document: Invoice, say: Voice) -> Iterator[str]:
    if not isinstance(document, Correction):
        return
    yield from readings.changes(document, say)
    before, after = _by_place(document.lines_before), _by_place(document.lines)
    for place, line in (before | after).items():
        was, now = (_amount(side[place], say) if place in side else "" for side in (before, after))
        if was != now:
            yield f"{name(line, document, say)}, {say.days(line.period)}{_change(was, now, say)}"


def _change(was: str, now: str, say: Voice) -> str:
    if not was:
        return say(f", is added: {now}.", f": dodajemy {now}.")
    if not now:
        return say(f", was {was}, and is taken off.", f": było {was}; tę pozycję wycofujemy.")
    return say(f", was {was}, and is now {now}.", f": było {was}, a jest {now}.")


def _by_place(lines: Sequence[Line]) -> dict[object, Line]:
    return {(line.code, line.zone, line.period, line.charge): line for line in lines}


def _amount(line: Line, say: Voice) -> str:
    rate = say.figure(line.vat_rate)
    return f"{product(line, say)} = {say.zl(line.net)} " + say(f"at {rate}% VAT", f"(VAT {rate}%)")


def paragraphs(document: Invoice, say: Voice) -> Iterator[str]:
    summary = document.vat_summary_after if isinstance(document, Correction) else document.vat_summary
    yield from (_vat(total, document, say) for total in summary)
    if document.excise:
        each = say.listed(
            f"{say.zl(part.amount)} ({say.figure(part.kwh)} kWh × {say.zl(part.rate)})" for part in document.excise
        )
        yield say(f"The prices already include excise of {each}.", f"Ceny zawierają już akcyzę: {each}.")
    yield _difference(document, say) if isinstance(document, Correction) else _sum(document, say)
    yield from prosumers.paid_by_deposit(document, say)
    yield from account.sentences(document, say)
    yield _payment(document, say)


def _vat(total: VatTotal, document: Invoice, say: Voice) -> str:
    nets = [line.net for line in document.lines if line.vat_rate == total.vat_rate]
    rate, net = say.figure(total.vat_rate), say.to_the_grosz(sum(nets, ZERO), total.net)
    vat = say.to_the_grosz(total.net * total.vat_rate / 100, total.vat)
    return say(
        f"The lines at {rate}% VAT add up to {net}. VAT is taken on that sum, and not line by line: {vat}.",
        f"Pozycje ze stawką VAT {rate}% dają razem {net}. VAT liczymy od tej sumy, a nie od każdej pozycji: {vat}.",
    )


def _sum(document: Invoice, say: Voice) -> str:
    net, vat = say.zl(document.net), say.zl(document.vat)
    gross = say.to_the_grosz(document.net + document.vat, document.gross)
    return say(f"In all, {net} net + {vat} VAT = {gross}.", f"Łącznie {net} netto + {vat} VAT = {gross}.")


def _difference(document: Correction, say: Voice) -> str:
    before, after = totals(document.vat_summary_before)[2], totals(document.vat_summary_after)[2]
    was, now, net, vat = map(say.zl, (before, after, document.net, document.vat))
    difference = say.to_the_grosz(after - before, document.gross)
    return say(
        f"With VAT, the period should cost {now}, and {was} was billed. The difference is {difference}: {net} net "
        f"and {vat} VAT.",
        f"Ten okres powinien kosztować {now} brutto, a naliczyliśmy {was}. Różnica to {difference}: {net} netto "
        f"i {vat} VAT.",
    )


def _payment(document: Invoice, say: Voice) -> str:
    owed = particulars.to_pay(document)
    amount, due = say.zl(abs(owed)), say.day(document.due_date)
    if owed > 0:
        return say(f"The customer is to pay {amount} by {due}.", f"Prosimy zapłacić {amount} do {due}.")
    if owed < 0:
        return say(f"The customer is credited {amount}.", f"Na Państwa korzyść zaliczamy {amount}.")
    return say("There is nothing to pay.", "Ten dokument nie wymaga wpłaty.")
