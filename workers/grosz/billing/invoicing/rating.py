"""A period's use to its invoice, complete but for the number."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import lru_cache
from typing import Any

from grosz.billing.commodities.gas import Conversion, conversion, gas_group
from grosz.billing.commodities.network import distribution_lines
from grosz.billing.contracts.contract import Contract
from grosz.billing.day import BillingDay
from grosz.billing.invoicing.lines import Energy, totals, vat_summary
from grosz.billing.invoicing.sales import charge_line, energy_lines, excise_included, fee_lines
from grosz.billing.ledger import BilledPeriod, use_in
from grosz.billing.metering.usage import Usage
from grosz.billing.pricing.market import applied_index, months_carried
from grosz.dates import Period, due_date
from grosz.events.contracts import ChargePassedThrough, GasPoint, Point
from grosz.events.invoices import Invoice, Line, PastUse, Supply, Use
from grosz.events.output import Buyer, stable_id
from grosz.events.prices import Index
from grosz.money import divide

PERIODS_SHOWN = 12


def rate(
    contract: Contract,
    point: Point,
    period: Period,
    usage: Usage,
    *,
    charges: Iterable[ChargePassedThrough],
    earlier: Sequence[BilledPeriod],
    today: BillingDay,
) -> Invoice:
    """`usage` covers the period's days of supply: all of them, unless the contract has since turned out shorter."""
    supplied = usage.period
    heat = conversion(contract, point, supplied, today) if isinstance(point, GasPoint) else None
    energy = Energy(usage, heat.wk if heat else None)
    lines = [*energy_lines(contract, point, energy, today), *fee_lines(contract, point, supplied, today)]
    if contract.is_comprehensive(point):
        lines += distribution_lines(contract, point, energy, earlier, today)
    lines += (charge_line(charge, contract, today) for charge in charges)
    indexes, year_before = tuple(_indexes(contract, supplied, today)), supplied.a_year_before()
    recent = [past for past in earlier if past.period.last >= year_before.first]
    return Invoice(
        **_heading(contract, point.id, period, lines, today),
        estimated=usage.estimated,
        supply=_supply(contract, point, period, supplied, today),
        readings=usage.readings,
        use=_use(energy, heat, use_in(year_before, recent) if recent else None),
        history=_history(recent),
        indexes=indexes,
        excise=excise_included(contract, point, energy, today),
        basis=_basis(contract, period, today) | _priced_by(contract, point, indexes, heat, today),
    )


def rate_unsupplied(
    contract: Contract, issued: Invoice, charges: Iterable[ChargePassedThrough], today: BillingDay
) -> Invoice:
    """A period that turns out to lie outside the contract costs nothing but the charges that it carries."""
    lines = [charge_line(charge, contract, today) for charge in charges]
    return Invoice(
        **_heading(contract, issued.point, issued.period, lines, today),
        estimated=False,
        supply=issued.supply.model_copy(update={"first": None, "last": None}),
        readings=(),
        use=Use(kwh=0, zones={}),
        history=(),
        indexes=(),
        excise=(),
        basis=_basis(contract, issued.period, today),
    )


def _heading(contract: Contract, point: str, period: Period, lines: list[Line], today: BillingDay) -> dict[str, Any]:
    summary, customer = vat_summary(lines), contract.terms.customer
    net, vat, gross = totals(summary)
    return {
        "number": "",
        "issue_date": today.date,
        "due_date": due_date(today.date, contract.terms.payment_days),
        "contract": contract.id,
        "point": point,
        "first": period.first,
        "last": period.last,
        "offer": contract.terms.offer,
        "delivery": contract.delivery_on(today.date),
        "seller": today.rules.seller.public,
        "customer": Buyer(**vars(customer)),
        "lines": lines,
        "vat_summary": summary,
        "net": net,
        "vat": vat,
        "gross": gross,
    }


def _supply(contract: Contract, point: Point, period: Period, supplied: Period, today: BillingDay) -> Supply:
    first, last = (None, None) if supplied == period else supplied
    if isinstance(point, GasPoint):
        return Supply(
            commodity="gas",
            metering="register",
            group=gas_group(contract, point, supplied.last),
            operator=point.operator,
            area=point.area,
            capacity=contract.capacity_on(point, supplied.last),
            first=first,
            last=last,
        )
    calendar = today.calendar(point.operator, point.group, point.clock) if point.metering == "interval" else None
    return Supply(
        commodity="electricity",
        metering=point.metering,
        group=point.group,
        operator=point.operator,
        clock=point.clock if calendar else None,
        remote_read=point.is_read_remotely,
        zone_hours=calendar.in_words(supplied.last) if calendar else None,
        first=first,
        last=last,
    )


def _use(energy: Energy, heat: Conversion | None, last_year_kwh: int | None) -> Use:
    usage = energy.usage
    return Use(
        kwh=energy.total,
        zones=energy.zones,
        last_year_kwh=last_year_kwh,
        m3=divide(usage.used_before["total"][-1], usage.denominator) if heat else None,
        wk=heat.wk if heat else None,
        heat_values=heat.heat_values if heat else None,
        daily_wh=usage.daily_wh,
        gaps=usage.gaps,
    )


def _history(recent: Sequence[BilledPeriod]) -> tuple[PastUse, ...]:
    return tuple(_past_use(*past.supplied, past.kwh) for past in recent[-PERIODS_SHOWN:] if past.supplied)


@lru_cache(2**16)
def _past_use(first: date, last: date, kwh: int) -> PastUse:
    return PastUse(first=first, last=last, kwh=kwh)


def _indexes(contract: Contract, supplied: Period, today: BillingDay) -> Iterator[Index]:
    if contract.offer.model == "market":
        months = (month for month in supplied.months() if contract.model_in(month) == "market")
        yield from (applied_index(contract, month, today) for month in months)
    elif contract.offer.model == "indexed":
        years = range(supplied.first.year, supplied.last.year + 1)
        indexes = (today.index_of_year(contract.terms.offer, year) for year in years)
        yield from (index for index in indexes if isinstance(index, Index))


def _basis(contract: Contract, period: Period, today: BillingDay) -> dict[str, str]:
    """What else, besides its own facts, could change many invoices at once."""
    changes = [today.changes[n].key for n in contract.changes if today.changes[n].data.effective <= period.last]
    basis = {
        "rulebook": today.rules.fingerprint,
        contract.terms.offer: stable_id(*changes)[:8] if changes else "listed",
    }
    return basis | {f"contract/{contract.id}": contract.digest} if contract.digest else basis


def _priced_by(
    contract: Contract, point: Point, indexes: Sequence[Index], heat: Conversion | None, today: BillingDay
) -> dict[str, str]:
    if heat and isinstance(point, GasPoint):
        return {f"{point.area}/{value.month}": str(value.kwh_per_m3) for value in heat.heat_values}
    carried = [month for index in indexes if index.month for month in months_carried(contract, index.month, today)]
    earlier = (today.index_of_month(contract.terms.offer, month) for month in carried)
    return {index.name: str(index.value) for index in (*indexes, *earlier) if isinstance(index, Index)}
