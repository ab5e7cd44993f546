"""The energy each way, as a document shows it, and the excise on what netting leaves unbilled."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import accumulate
from operator import add

from grosz.billing.metering.energy import Energy
from grosz.billing.metering.usage import UNITS_IN_KWH, UNITS_IN_WH, Usage, in_all_zones
from grosz.dates import Period, stretches
from grosz.events.invoices import Line
from grosz.events.prosumers import Prosumer
from grosz.events.settlements import Flow, Netting
from grosz.events.unchecked import unchecked
from grosz.money import divide, to_grosz

_new_netting, _new_flow = unchecked(Netting), unchecked(Flow)


def netting_shown(usage: Usage, prosumer: Prosumer | None) -> Netting:
    given = [0] * usage.period.days
    offset = given.copy()
    for exchanged in usage.exchanged:
        start, end = usage.bounds(exchanged.period)
        given[start:end] = in_all_zones(exchanged.given_by_zone.values())
        offset[start:end] = in_all_zones(exchanged.offset_by_zone.values())
    taken = sum([used[-1] for used in usage.used_before.values()]) * UNITS_IN_KWH // usage.denominator
    imported = [wh + units // UNITS_IN_WH for wh, units in zip(usage.daily_wh or (), offset, strict=False)]
    return _new_netting(
        **(vars(prosumer) if prosumer else {}),
        imported=_new_flow(kwh=divide(taken + sum(offset), UNITS_IN_KWH), daily_wh=imported),
        exported=_flow(list(map(add, given, offset))),
        given=_flow(given),
    )


def _flow(daily: list[int]) -> Flow:
    return _new_flow(kwh=divide(sum(daily), UNITS_IN_KWH), daily_wh=[units // UNITS_IN_WH for units in daily])


def excise_lines(
    energy: Energy, pieces: Sequence[Period], rates_on: Callable[[date], tuple[Decimal, Decimal]]
) -> Iterator[Line]:
    """For each zone: its import in whole kWh, less the kWh on its `energy` lines. The rates are excise and VAT."""
    for zone in energy.zones:
        imported = _import_before(energy.usage, zone)
        for days, (rate, vat) in stretches(pieces, lambda days: rates_on(days.first)):
            start, end = energy.usage.bounds(days)
            whole, billed = imported(end) - imported(start), energy.payable_kwh(zone, days)
            if whole > billed and rate:
                yield Line(
                    code="excise",
                    first=days.first,
                    last=days.last,
                    zone=zone,
                    quantity=Decimal(whole - billed),
                    unit="kWh",
                    unit_price=rate,
                    net=to_grosz((whole - billed) * rate),
                    vat_rate=vat,
                    rule="prosumer_excise",
                    facts={"imported_kwh": str(whole), "billed_kwh": str(billed)},
                )


def _import_before(usage: Usage, zone: str) -> Callable[[int], int]:
    """In whole kWh, before a day that is counted from the period's start."""
    offset = [0] * usage.period.days
    for exchanged in (each for each in usage.exchanged if zone in each.offset_by_zone):
        offset[slice(*usage.bounds(exchanged.period))] = exchanged.offset_by_zone[zone]
    before, taken, denominator = list(accumulate(offset, initial=0)), usage.used_before[zone], usage.denominator
    return lambda day: divide(taken[day] * UNITS_IN_KWH + before[day] * denominator, denominator * UNITS_IN_KWH)
