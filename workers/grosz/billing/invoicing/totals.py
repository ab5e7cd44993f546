"""From lines to net, VAT and gross."""

from collections.abc import Iterable
from decimal import Decimal

from grosz.events.invoices import Line, VatTotal
from grosz.events.unchecked import unchecked
from grosz.money import ZERO, to_grosz

_HUNDRED = Decimal(100)
_new_total = unchecked(VatTotal)


def vat_summary(lines: Iterable[Line]) -> tuple[VatTotal, ...]:
    """VAT is taken on the sum of the lines at each rate."""
    nets: dict[Decimal, Decimal] = {}
    for line in lines:
        rate = line.vat_rate
        nets[rate] = nets.get(rate, ZERO) + line.net
    by_rate = sorted(nets.items(), reverse=True) if len(nets) > 1 else nets.items()
    return tuple([_total(rate, net, to_grosz(net * rate / _HUNDRED)) for rate, net in by_rate])


def vat_difference(after: Iterable[VatTotal], before: Iterable[VatTotal]) -> tuple[VatTotal, ...]:
    sums: dict[Decimal, tuple[Decimal, Decimal]] = {}
    for sign, totals in ((1, after), (-1, before)):
        for total in totals:
            net, vat = sums.get(total.vat_rate, (ZERO, ZERO))
            sums[total.vat_rate] = net + sign * total.net, vat + sign * total.vat
    return tuple(_total(rate, net, vat) for rate, (net, vat) in sorted(sums.items(), reverse=True) if net or vat)


def _total(rate: Decimal, net: Decimal, vat: Decimal) -> VatTotal:
    return _new_total(vat_rate=rate, net=net, vat=vat, gross=net + vat)


def totals(summary: tuple[VatTotal, ...]) -> tuple[Decimal, Decimal, Decimal]:
    """Net, VAT and gross."""
    net = vat = ZERO
    for total in summary:
        net, vat = net + total.net, vat + total.vat
    return net, vat, net + vat
