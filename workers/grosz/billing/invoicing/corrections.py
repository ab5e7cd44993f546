"""The difference between what a period should cost and all that was billed for it."""

from decimal import Decimal
from typing import Any

from grosz.billing.contracts.contract import Contract
from grosz.billing.invoicing.causes import causes_of, in_words
from grosz.billing.invoicing.totals import totals, vat_difference, vat_summary
from grosz.billing.ledger import BilledPeriod
from grosz.events.invoices import Correction, Invoice, Use
from grosz.events.output import Buyer
from grosz.money import ZERO

_TAXPAYER = ("nip", "eu_vat", "tax_id", "unit")


def documents_owed(billed: BilledPeriod, due: Invoice, contract: Contract) -> list[Invoice]:
    """A correction, if the amounts have changed. For the wrong buyer: a correction to zero, and a new invoice."""
    issued = billed.latest
    is_cancelled = isinstance(issued, Correction) and issued.cancels
    if not is_cancelled and contract.had_buyer(issued.customer, billed.issued_on):
        return [] if (document := _correction(billed, due, contract)) is None else [document]
    anew = [due.model_copy(update={"replaces": billed.number})] if due.lines or due.use.zones else []
    return anew if is_cancelled or not (issued.lines or issued.use.zones) else [_cancellation(billed, due), *anew]


def _correction(billed: BilledPeriod, due: Invoice, contract: Contract) -> Correction | None:
    issued = billed.latest
    if not vat_difference(due.vat_summary, vat_summary(issued.lines)) and _paid(due) == _paid(issued):
        return None
    was, buyer = issued.customer, _same_taxpayer(issued.customer, due.customer)
    return _difference(
        billed,
        due,
        causes_of(issued, due, contract),
        customer=buyer,
        customer_before=was if (was.name, was.address) != (buyer.name, buyer.address) else None,
        readings_before=issued.readings if issued.readings != due.readings else None,
    )


def _paid(document: Invoice) -> Decimal:
    """What deposits pay of the whole period."""
    return document.deposit.used if document.deposit else ZERO


def _same_taxpayer(was: Buyer, now: Buyer) -> Buyer:
    """A correction keeps the tax number of its invoice."""
    if was.tax_number == now.tax_number:
        return now
    return now.model_copy(update={name: getattr(was, name) for name in (*_TAXPAYER, "country")})


def _cancellation(billed: BilledPeriod, due: Invoice) -> Correction:
    """It goes to the old buyer, and shows nothing of the new one."""
    issued = billed.latest
    nothing = {"lines": (), "vat_summary": (), "readings": (), "history": (), "indexes": (), "excise": ()}
    as_before = {"customer": issued.customer, "delivery": issued.delivery, "supply": issued.supply}
    unused = {"use": Use(kwh=0, zones={}), "estimated": False, "contract_last_day": None}
    unused |= dict.fromkeys(("netting", "deposit", "store"))
    return _difference(billed, due.model_copy(update=nothing | as_before | unused), ("buyer",), cancels=True)


def _difference(billed: BilledPeriod, due: Invoice, causes: tuple[str, ...], **fields: Any) -> Correction:
    issued, reason = billed.latest, in_words(causes)
    before = vat_summary(issued.lines)
    difference = vat_difference(due.vat_summary, before)
    net, vat, gross = totals(difference)
    paid = _paid(due) - _paid(issued)
    amounts = {"vat_summary": difference, "net": net, "vat": vat, "gross": gross, "to_pay": gross - paid}
    return Correction(
        **(vars(due) | amounts | {"deposit_used": paid if due.deposit or issued.deposit else None} | fields),
        corrects=billed.number,
        corrects_issue_date=billed.issued_on,
        reason=reason.en,
        reason_pl=reason.pl,
        causes=causes,
        lines_before=issued.lines,
        vat_summary_before=before,
        vat_summary_after=due.vat_summary,
        excise_before=issued.excise,
    )
