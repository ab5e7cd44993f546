"""What a point's measured use would have cost under each offer and tariff group, rated by the billing core."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import NamedTuple, get_args

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.contracts.terms import Terms
from grosz.billing.contracts.validity import bar_to_supply
from grosz.billing.day import BillingDay
from grosz.billing.holds import Held
from grosz.billing.prosumers.account import ProsumerAccount
from grosz.billing.prosumers.schemes import is_ever_a_prosumer
from grosz.billing.reconcile import PointFile
from grosz.dates import Period, midnight
from grosz.events.contracts import PowerPoint
from grosz.events.invoices import Invoice
from grosz.events.prosumers import Valuation
from grosz.money import ZERO
from grosz.reports.explain.words import counted
from grosz.reports.measured import Measured, NotComparable
from grosz.reports.tables import Printout, Row, Table


class Choice(NamedTuple):
    offer: str
    is_standard: bool
    """On a market offer's Standard list."""
    group: str | None
    valuation: str | None = None
    """On net-billing."""

    @property
    def name(self) -> str:
        return f"{self.offer}, Standard" if self.is_standard else self.offer


def comparison(file: PointFile, today: BillingDay, days: Period | None = None) -> Printout:
    """Over the billing periods that end in these days, or in the last twelve months that were measured."""
    use = Measured(file, today, days)
    terms, point = use.contract.on(use.span.last), use.point.on(use.span.last)
    group, prosumer = (point.group, point.prosumer) if isinstance(point, PowerPoint) else (None, None)
    own = Choice(terms.offer_id, terms.is_on_standard_list, group, prosumer.valuation if prosumer else None)
    unknown_network = _network_fault(use, own, today)
    costs: dict[Choice, list[Invoice]] = {}
    refused: dict[str, list[Choice]] = {}
    choices = list(_choices(own, today))
    for choice in choices:
        try:
            costs[choice] = _invoices(use, choice, own, today, with_network=unknown_network is None)
        except (Held, NotComparable) as reason:
            refused.setdefault(str(reason), []).append(choice)
    columns = ("offer", "group", "energy", "fees", "network", "vat", "gross", "against_current")
    if own.valuation:
        columns = ("offer", "group", "valuation", "gross", "deposit_made", "deposit_used", "to_pay", "against_current")
    ranked = _ranked_with_deposits if own.valuation else _ranked
    left_out = [_left_out(why, those, choices) for why, those in refused.items()]
    tables = [
        Table("costs", f"Point {file.id}, {use.span}, in zł", columns, list(ranked(costs, own))),
        Table("left_out", "What cannot be compared", ("offers", "groups", "why"), left_out),
    ]
    return Printout(tables, list(_notes(use, own, costs, unknown_network)))


def _choices(own: Choice, today: BillingDay) -> Iterator[Choice]:
    for name, offer in today.rules.offers.items():
        if offer.commodity == today.rules.offers[own.offer].commodity:
            for is_standard in (False, True) if offer.standard_groups else (False,):
                for group in today.rules.groups if own.group else [None]:
                    valuations = get_args(Valuation) if own.valuation else [None]
                    yield from (Choice(name, is_standard, group, valuation) for valuation in valuations)


def _network_fault(use: Measured, own: Choice, today: BillingDay) -> str | None:
    """Network charges depend on the group, so they count wherever they are known, whoever bills them."""
    commodity = today.commodities[use.contract.commodity]
    if own.group is None:
        return None if commodity.bills_network(use.point, use.span.last) else "The contract does not bill them."
    point = _on_other_terms(use, own, today, with_network=True)
    try:
        for usage, earlier in use.usages(point):
            list(commodity.network_lines(point, commodity.energy(point, usage), earlier))
    except Held as held:
        return held.hold.reason
    return None


def _invoices(use: Measured, choice: Choice, own: Choice, today: BillingDay, *, with_network: bool) -> list[Invoice]:
    if why := _obstacle(use, choice, own, today):
        raise NotComparable(why)
    point = _on_other_terms(use, choice, today, with_network=with_network)
    terms = point.contract.on(use.span.last)
    if bar := bar_to_supply(terms.power_points, terms.offer, today.rules):
        raise NotComparable(bar.en)
    account = ProsumerAccount(point, today.valuer, today.rules, {}) if is_ever_a_prosumer(point) else None
    rate = partial(today.rater.invoice, account=account)
    return [rate(point, usage.period, usage, charges=(), earlier=earlier) for usage, earlier in use.usages(point)]


def _obstacle(use: Measured, choice: Choice, own: Choice, today: BillingDay) -> str | None:
    offer, has_registers = today.rules.offers[choice.offer], any(usage.readings for usage, _ in use.periods)
    # Registers keep no record of hours, so they can only be added together.
    if has_registers and choice.group and choice.group != own.group and len(today.rules.groups[choice.group]) > 1:
        return f"The meter's {own.group} registers do not show the use in these groups' hours."
    if has_registers and offer.traits.follows_spot:
        return "Dynamic prices need an interval meter."
    if offer.traits.takes_own_prices and choice[:3] != own[:3]:
        return "Fixed prices are agreed for one contract and group, and there are none for these."
    if offer.groups and choice.group and choice.group not in offer.groups:
        return "The offer is not sold in these groups."
    if choice.is_standard and choice.group not in offer.standard_groups:
        return "The Standard list has no prices for these groups."
    return f"The offer began on {offer.start}. Compare later months." if offer.start > use.span.first else None


def _on_other_terms(use: Measured, choice: Choice, today: BillingDay, *, with_network: bool) -> SuppliedPoint:
    """The same customer, point and days. The offer is taken today, so that no price notice counts as missed."""
    real, offer, id = use.contract, today.rules.offers[choice.offer], use.point.id
    last = real.on(use.span.last)
    is_own = choice.offer == last.offer_id
    has_package = real.first_terms_of(choice.offer).has_package if is_own else offer.has_package
    e_invoice = real.signing.e_invoice

    def chosen(terms: Terms) -> Terms:
        point = terms.points.get(id) or use.point.on(use.span.last)
        return terms._replace(
            offer_id=choice.offer,
            offer=offer,
            agreed_at=midnight(today.date),
            points={id: _point_as_chosen(point, choice) if isinstance(point, PowerPoint) else point},
            prices=last.prices if is_own else None,
            trade_fee=last.trade_fee if is_own else None,
            comprehensive=with_network,
            has_e_invoice_discount=e_invoice,
            has_package=has_package,
            has_package_discount=has_package,
            is_on_standard_list=choice.is_standard,
        )

    first, last_day = use.point.supply[-1]
    changes = real.list_changes if is_own else today.price_lists.changes_of(choice.offer)
    signing = real.signing.model_copy(update={"start": first})
    timeline = real.timeline.with_each(chosen)
    return SuppliedPoint(replace(real, signing=signing, timeline=timeline, last_day=last_day, list_changes=changes), id)


def _point_as_chosen(point: PowerPoint, choice: Choice) -> PowerPoint:
    """It starts with no deposit or store."""
    prosumer = point.prosumer
    if prosumer and prosumer.valuation and choice.valuation:
        prosumer = prosumer.model_copy(update={"valuation": choice.valuation})
    return point.model_copy(update={"group": choice.group, "prosumer": prosumer, "deposits": None, "store": None})


def _gross(invoices: Sequence[Invoice]) -> Decimal:
    return sum((invoice.gross for invoice in invoices), ZERO)


def _to_pay(invoices: Sequence[Invoice]) -> Decimal:
    return _gross(invoices) - sum(invoice.deposit_used or ZERO for invoice in invoices)


def _made(invoices: Sequence[Invoice]) -> Decimal:
    return sum((invoice.deposit.added for invoice in invoices if invoice.deposit), ZERO)


def _ranked_with_deposits(costs: dict[Choice, list[Invoice]], own: Choice) -> Iterator[Row]:
    for choice, invoices in sorted(costs.items(), key=lambda cost: (_to_pay(cost[1]), -_made(cost[1]))):
        gross, to_pay = _gross(invoices), _to_pay(invoices)
        against = to_pay - _to_pay(costs[own]) if own in costs else None
        yield choice.name, choice.group, choice.valuation, gross, _made(invoices), gross - to_pay, to_pay, against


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
    valuations = {choice.valuation for choice in those}
    only = f" (valued {those[0].valuation})" if len(valuations) == 1 and those[0].valuation else ""
    return ("all" if is_every_offer else "; ".join(offers)) + only, ", ".join(filter(None, groups)), why


def _notes(
    use: Measured, own: Choice, costs: dict[Choice, list[Invoice]], unknown_network: str | None
) -> Iterator[str]:
    kwh = [f"{sum(invoice.use.kwh for invoice in costs[own]):,} kWh in "] if own in costs else []
    group = (f" in {own.group}" if own.group else "") + (f", valued {own.valuation}" if own.valuation else "")
    periods = counted(len(use.periods), "billing period")
    yield f"{''.join(kwh)}{periods} of contract {use.contract.id}. Its current terms are {own.name}{group}."
    yield (
        f"{'' if own.valuation else 'Energy, fees and network are net. '}"
        "Each row keeps its terms throughout, with no resignation, missed notice "
        "or passed-through charge, so it may differ from the invoices. Who may take an offer is not checked."
    )
    if any(usage.exchanged for usage, _ in use.periods):
        yield (
            "Each row starts with no deposit or store. A deposit that is made and not used here may pay for later "
            "months; one whose price is not yet known is left out."
        )
    if unknown_network:
        yield f"Network charges are left out of every row. {unknown_network}"
    if own.group is None:
        yield "A gas point's group follows from its capacity and readings, so it cannot be chosen."
    yield from use.notes
