"""What a point's measured use would have cost under each offer and tariff group, rated by the billing core."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.commodities.network import distribution_lines
from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.history import contract_from
from grosz.billing.day import BillingDay
from grosz.billing.holds import Held
from grosz.billing.invoicing.lines import Energy
from grosz.billing.invoicing.rating import rate
from grosz.billing.reconcile import PointFile
from grosz.dates import ALWAYS, Month, Period, midnight
from grosz.events.contracts import CapacityChanged, ContractSigned, ExciseDeclared, GasPoint, Point
from grosz.events.invoices import Invoice
from grosz.money import ZERO
from grosz.reports.explain.words import counted
from grosz.reports.measured import Measured, NotComparable
from grosz.reports.tables import Report, Row, Table


class Choice(NamedTuple):
    offer: str
    is_standard: bool
    """On a market offer's Standard list."""
    group: str | None

    @property
    def name(self) -> str:
        return f"{self.offer}, Standard" if self.is_standard else self.offer


def comparison(file: PointFile, today: BillingDay, days: Period | None = None) -> Report:
    """Over the billing periods that end in these days, or in the last twelve months that were measured."""
    use = Measured(file, today, days)
    is_standard = use.contract.model_in(Month.of(use.span.last)) == "standard"
    own = Choice(use.contract.terms.offer, is_standard, None if isinstance(use.point, GasPoint) else use.point.group)
    unknown_network = _network_fault(use, today)
    costs: dict[Choice, list[Invoice]] = {}
    refused: dict[str, list[Choice]] = {}
    choices = list(_choices(use.point, today))
    for choice in choices:
        try:
            costs[choice] = _invoices(use, choice, today, with_network=unknown_network is None)
        except (Held, NotComparable) as reason:
            refused.setdefault(str(reason), []).append(choice)
    columns = ("offer", "group", "energy", "fees", "network", "vat", "gross", "against_current")
    left_out = [_left_out(why, those, choices) for why, those in refused.items()]
    tables = [
        Table("costs", f"Point {file.id}, {use.span}, in zł", columns, list(_ranked(costs, own))),
        Table("left_out", "What cannot be compared", ("offers", "groups", "why"), left_out),
    ]
    return Report(tables, list(_notes(use, own, costs, unknown_network)))


def _choices(point: Point, today: BillingDay) -> Iterator[Choice]:
    is_gas = isinstance(point, GasPoint)
    for name, offer in today.rules.offers.items():
        if (offer.commodity == "gas") == is_gas:
            has_standard = any(component.startswith("standard.") for component in offer.components)
            for is_standard in (False, True) if has_standard else (False,):
                yield from (Choice(name, is_standard, group) for group in ([None] if is_gas else today.rules.groups))


def _network_fault(use: Measured, today: BillingDay) -> str | None:
    """Network charges depend on the group, so they count wherever they are known, whoever bills them."""
    if isinstance(use.point, GasPoint):
        return None if use.contract.is_comprehensive(use.point) else "The contract does not bill them."
    try:
        for usage, earlier in use.periods:
            list(distribution_lines(use.contract, use.point, Energy(usage), earlier, today))
    except Held as held:
        return held.hold.reason
    return None


def _invoices(use: Measured, choice: Choice, today: BillingDay, *, with_network: bool) -> list[Invoice]:
    offer, is_own_offer = today.rules.offers[choice.offer], choice.offer == use.contract.terms.offer
    point = use.point_in(choice.group)
    if offer.model == "fixed" and not (is_own_offer and point == use.point):
        raise NotComparable("Fixed prices are agreed for one contract and group, and there are none for these.")
    if offer.groups and choice.group and choice.group not in offer.groups:
        raise NotComparable("The offer is not sold in these groups.")
    if choice.is_standard and not any(name.startswith(f"standard.{choice.group}.") for name in offer.components):
        raise NotComparable("The Standard list has no prices for these groups.")
    if offer.start > use.span.first:
        raise NotComparable(f"The offer began on {offer.start}. Compare later months.")
    own_terms = {} if is_own_offer else {"prices": None, "trade_fee": None, "package": None}
    contract = _signed(use, point, today, offer=choice.offer, comprehensive=with_network, **own_terms)
    if contract.refusal:
        raise NotComparable(contract.refusal.en)
    if is_own_offer:
        contract.changes = use.contract.changes
    if choice.is_standard:
        contract.switches.append((Month.of(ALWAYS), "standard"))
    return _rated(use, contract, point, today)


def _signed(use: Measured, point: Point, today: BillingDay, **terms: object) -> Contract:
    """The same customer and days on other terms. It is signed today, so that no price notice counts as missed."""
    real = use.contract
    data = real.terms.model_copy(update={"points": [point], **terms})
    signing = real.each(ContractSigned)[0].model_copy(update={"data": data, "time": midnight(today.date)})
    contract = contract_from(real.id, [signing, *real.each(ExciseDeclared), *real.each(CapacityChanged)], {}, today)
    assert contract
    contract.last_day = real.last_day
    return contract


def _rated(use: Measured, contract: Contract, point: Point, today: BillingDay) -> list[Invoice]:
    return [
        rate(contract, point, usage.period, usage, charges=(), earlier=earlier, today=today)
        for usage, earlier in use.usages(point)
    ]


def _gross(invoices: Sequence[Invoice]) -> Decimal:
    return sum((invoice.gross for invoice in invoices), ZERO)


def _ranked(costs: dict[Choice, list[Invoice]], own: Choice) -> Iterator[Row]:
    for choice, invoices in sorted(costs.items(), key=lambda cost: _gross(cost[1])):
        nets = dict.fromkeys(("energy", "fees", "network"), ZERO)
        for line in (line for invoice in invoices for line in invoice.lines):
            is_network, is_energy = line.code.startswith("distribution."), line.code in ("energy", "gas")
            nets["network" if is_network else "energy" if is_energy else "fees"] += line.net
        gross = _gross(invoices)
        against = gross - _gross(costs[own]) if own in costs else None
        yield choice.name, invoices[-1].supply.group, *nets.values(), gross - sum(nets.values()), gross, against


def _left_out(why: str, those: Sequence[Choice], choices: Sequence[Choice]) -> Row:
    offers, groups = (list(dict.fromkeys(values)) for values in zip(*((c.name, c.group) for c in those), strict=True))
    is_every_offer = len(offers) > 1 and set(offers) == {choice.name for choice in choices}
    return "all" if is_every_offer else "; ".join(offers), ", ".join(filter(None, groups)), why


def _notes(
    use: Measured, own: Choice, costs: dict[Choice, list[Invoice]], unknown_network: str | None
) -> Iterator[str]:
    kwh = [f"{sum(invoice.use.kwh for invoice in costs[own]):,} kWh in "] if own in costs else []
    group = f" in {own.group}" if own.group else ""
    periods = counted(len(use.periods), "billing period")
    yield f"{''.join(kwh)}{periods} of contract {use.contract.id}. Its current terms are {own.name}{group}."
    yield (
        "Energy, fees and network are net. Each row keeps its terms throughout, with no resignation, missed notice "
        "or passed-through charge, so it may differ from the invoices. Who may take an offer is not checked."
    )
    if unknown_network:
        yield f"Network charges are left out of every row. {unknown_network}"
    if isinstance(use.point, GasPoint):
        yield "A gas point's group follows from its capacity and readings, so it cannot be chosen."
    yield from use.notes
