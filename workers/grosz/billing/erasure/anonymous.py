"""What is left of an erased document: its number, its dates and the sums that the accounts are made of."""

from collections.abc import Iterable
from typing import Any

from grosz.events.invoices import Correction, Invoice, Line, Supply, Use
from grosz.events.output import Buyer

ERASED = "(erased)"
_OF_DOCUMENT = (
    *("number", "issue_date", "due_date", "first", "last", "offer", "estimated", "delivery", "excise"),
    *("vat_summary", "net", "vat", "gross", "deposit_used"),
)
_OF_CORRECTION = ("corrects", "corrects_issue_date", "vat_summary_before", "vat_summary_after", "excise_before")
_OF_LINE = ("first", "last", "code", "quantity", "unit", "unit_price", "net", "vat_rate", "rule")


def anonymous(document: Invoice) -> Invoice:
    kept = _chosen(document, _OF_DOCUMENT) | {
        "contract": ERASED,
        "point": ERASED,
        "seller": document.seller.model_copy(update={"account": ERASED}),  # It may be the customer's virtual one.
        "customer": Buyer(id=ERASED, name=ERASED, address=ERASED),
        "supply": Supply(**_chosen(document.supply, ("commodity", "metering", "group"))),
        "use": Use(kwh=document.use.kwh, zones={}),
        "lines": _lines(document.lines),
        "readings": (),
        "history": (),
        "indexes": (),
        "basis": {},
    }
    if not isinstance(document, Correction):
        return Invoice(**kept)
    kept |= _chosen(document, _OF_CORRECTION)
    return Correction(**kept, lines_before=_lines(document.lines_before), reason=ERASED, reason_pl=ERASED)


def _lines(lines: Iterable[Line]) -> tuple[Line, ...]:
    return tuple(Line(**_chosen(line, _OF_LINE)) for line in lines)


def _chosen(model: object, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(model, name) for name in names}
