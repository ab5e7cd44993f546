"""What is told of a point's export: refunds of its deposits, and export by one who is no prosumer."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.ledger import IssuedNotice
from grosz.billing.notices.notifier import Notifier
from grosz.billing.prosumers.account import ProsumerAccount
from grosz.billing.prosumers.carry import Lack
from grosz.billing.reasons import Reason, polish
from grosz.dates import Month, Period
from grosz.events.notices import ContactCustomer, DepositRefund
from grosz.money import ZERO


class ToldRefund(NamedTuple):
    month: Month
    amount: Decimal
    lapsed: Decimal


def refunds_told(notices: Mapping[str, IssuedNotice], point: str) -> Iterator[ToldRefund]:
    for notice in notices.values():
        if notice.type == DepositRefund.type and notice.note:
            amount, lapsed, month, about = notice.note.split(" ", 3)
            if about == point:
                yield ToldRefund(Month.parse(month), Decimal(amount), Decimal(lapsed))


def tell_of_refunds(notifier: Notifier, account: ProsumerAccount) -> Lack | None:
    """Each month's refund, less what was told before. Returns the first price that one is waiting for."""
    point, closed = account.point.id, account.closed
    told = [each for each in refunds_told(notifier.issued, point) if not account.was_closed_unseen(each.month)]
    unpriced = {lot.month: lot.lack for lot in closed if lot.lack}
    for month in sorted(({lot.month for lot in closed} | {each.month for each in told}) - unpriced.keys()):
        due, before = [lot for lot in closed if lot.month == month], [each for each in told if each.month == month]
        amount = sum((lot.refunded for lot in due), ZERO) - sum(each.amount for each in before)
        lapsed = sum((lot.lapsed for lot in due), ZERO) - sum(each.lapsed for each in before)
        if (amount or lapsed) and not account.was_closed_unseen(month):
            fields = {"point": point, "month": month, "amount": amount, "lapsed": lapsed, "revised": bool(before)}
            notifier.send(notifier.id("refund", point, month, len(before)), DepositRefund, "customer", None, **fields)
    return min(unpriced.values(), key=lambda lack: lack.overdue_from, default=None)


def tell_of_stray_export(notifier: Notifier, point: str, days: Period) -> None:
    reason = Reason(
        f"Point {point} gave energy to the grid in {days}, and the contract does not make it a prosumer. It is "
        "billed on its import. If it is one, send contract.amended with the point's prosumer.",
        f"Punkt {point} oddał energię do sieci w okresie od {polish(days.first)} do {polish(days.last)}, a według "
        "umowy nie jest prosumentem. Rozliczamy cały jego pobór. Jeśli ma mikroinstalację, trzeba przesłać aneks.",
    )
    notifier.send(notifier.id("exports", point), ContactCustomer, "staff", reason, customer=notifier.customer.id)
