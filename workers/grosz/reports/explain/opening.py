"""Whose document it is, for what, and what is unusual about it."""

from collections.abc import Iterator

from grosz.dates import Period
from grosz.documents.content import particulars
from grosz.documents.text import lines_of
from grosz.events.invoices import Correction, Invoice
from grosz.reports.explain.words import Voice


def title(document: Invoice, say: Voice) -> str:
    kind = "Correction" if isinstance(document, Correction) else "Invoice"
    return say(f"{kind} {document.number}", particulars.title(document))


def paragraphs(document: Invoice, say: Voice) -> Iterator[str]:
    yield _parties(document, say)
    if isinstance(document, Correction):
        yield _correction(document, say)
    yield from _buyer(document, say)
    if document.supply.first and document.supply.last:
        days = say.days(Period(document.supply.first, document.supply.last))
        yield say(
            f"The contract supplied the point only {days}, and only those days count.",
            f"Umowa obejmowała ten punkt tylko {days} i tylko ten czas rozliczamy.",
        )
    if document.contract_last_day and not particulars.is_cancellation(document):
        last_day = say.day(document.contract_last_day)
        yield say(f"The contract's last day is {last_day}.", f"Ostatnim dniem umowy jest {last_day}.")
    if document.estimated:
        yield say(
            "The use is estimated, in whole or in part. If real data give another amount, a correction follows.",
            "Zużycie w całości lub w części oszacowaliśmy. Jeśli dane z licznika dadzą inną kwotę, wystawimy korektę.",
        )
    for release in document.released or ():
        why = "the amount looked unusual" if release.code == "implausible" else "it needed approval"
        yield say.for_staff(f"It was held because {why}, and {release.by} released it: “{release.reason}”.")


def _parties(document: Invoice, say: Voice) -> str:
    issued, days, supply = say.day(document.issue_date), say.days(document.period), document.supply
    groups = " and then ".join((*(supply.earlier_groups or ()), supply.group))
    offer = document.offer + "".join(f", after {name}" for name in reversed(document.earlier_offers or ()))
    goods = "gaz" if supply.commodity == "gas" else "energię elektryczną"
    return say(
        f"It was issued on {issued} to {document.customer.name}, for {supply.commodity} at point {document.point} "
        f"{days}. The contract is {document.contract}, on the offer {offer}, in tariff group {groups}.",
        f"Wystawiliśmy ją {issued} za {goods} w punkcie {document.point} {days}. Nabywca: {document.customer.name}, "
        f"umowa {document.contract}, oferta {particulars.offer(document)}, "
        f"grupa taryfowa {particulars.groups(document)}.",
    )


def _buyer(document: Invoice, say: Voice) -> Iterator[str]:
    english = (
        "All of that invoice is taken back. The right buyer gets a new invoice."
        if particulars.is_cancellation(document)
        else f"It replaces invoice {document.replaces}, which named the wrong buyer and was corrected to zero."
    )
    yield from (say(english, note) for _, note in particulars.reissue_notes(document))
    if before := particulars.buyer_before(document):
        was = ", ".join([before.name, *lines_of(before.address)])
        yield say(f"Before this correction, the buyer was given as {was}.", f"Dane nabywcy przed korektą: {was}.")


def _correction(document: Correction, say: Voice) -> str:
    issued = say.day(document.corrects_issue_date)
    corrects = say(
        f"It corrects invoice {document.corrects} of {issued}. {document.reason}",
        f"Koryguje ona fakturę {document.corrects} z {issued}. Przyczyna: {document.reason_pl}",
    )
    below = say(
        "The lines below show the whole period as it should be, and only the difference is paid or returned.",
        "Poniższe pozycje pokazują cały okres po korekcie, a do rozliczenia jest tylko różnica.",
    )
    return f"{corrects} {below}" if document.lines else corrects
