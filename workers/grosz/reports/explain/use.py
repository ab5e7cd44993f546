"""From readings or intervals to the period's kWh."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from grosz.dates import Period
from grosz.events.invoices import Invoice, ReadingUsed, Use
from grosz.reports.explain.words import counted, figure, listed, zone_name

_READ_BY = {
    "operator": "read by the network operator",
    "seller": "read by the seller",
    "customer": "read by the customer",
    "interpolated": "worked out from the readings before and after, in whole units",
    "estimate": "estimated",
}
_ESTIMATED_FROM = {
    None: "",
    "year_before": " from the daily use in the same period a year before",
    "previous_period": " from the daily use in the previous period",
    "annual_kwh": " from the yearly use that the contract declares",
}


def paragraphs(document: Invoice) -> Iterator[str]:
    use = document.use
    if not use.zones:
        yield "The contract did not supply the point on any of these days, so no use is billed."
        return
    yield from _intervals(document) if document.supply.metering == "interval" else _registers(document)
    if use.wk is not None:
        yield from _gas(use, use.wk)
    else:
        zones = listed(f"{kwh:,} in the {zone_name(zone)} zone" for zone, kwh in use.zones.items())
        yield f"In whole kWh, the use is {use.kwh:,} kWh" + (f": {zones}." if len(use.zones) > 1 else ".")


def _registers(document: Invoice) -> Iterator[str]:
    unit = "kWh" if document.use.wk is None else "m³"
    used = [reading for reading in document.readings if not reading.set_aside]
    for before, reading in zip([None, *used], used, strict=False):
        since = _advance(before, reading, unit) if before and before.meter == reading.meter else ""
        new = "the new " if before and before.meter != reading.meter else ""
        yield f"On {reading.date}, {new}meter {reading.meter} stood at {_position(reading)}.{since}"
    for reading in document.readings:
        if reading.set_aside:
            yield (
                f"The reading of {reading.date}, {_position(reading)}, was not used: it contradicts a more trusted "
                "one. The operator's readings come first, then the seller's, then the customer's."
            )


def _position(reading: ReadingUsed) -> str:
    how = _READ_BY[reading.by] + _ESTIMATED_FROM[reading.basis]
    return f"{_by_register(list(reading.registers.items()))}, {how}" + (f" ({reading.event})" if reading.event else "")


def _by_register(values: Sequence[tuple[str, Decimal]]) -> str:
    return listed(figure(value) + (f" ({zone_name(zone)})" if len(values) > 1 else "") for zone, value in values)


def _advance(before: ReadingUsed, after: ReadingUsed, unit: str) -> str:
    moved, has_rolled_over = [], False
    for zone, value in after.registers.items():
        was = before.registers.get(zone, value)
        has_rolled_over |= value < was
        # A dial rolls over only from its top tenth, so the earlier position has all of its digits.
        moved.append((zone, value - was + (10 ** len(str(int(was))) if value < was else 0)))
    rollover = " The dial passed its highest figure and began again from zero." if has_rolled_over else ""
    total = sum(units for _, units in moved) * after.multiplier
    if after.multiplier != 1:
        times = f"times the meter's multiplier of {figure(after.multiplier)}"
        return f"{rollover} It moved by {_by_register(moved)}, which, {times}, is {figure(total)} {unit}."
    return f"{rollover} It moved by {_by_register(moved)} {unit}."


def _intervals(document: Invoice) -> Iterator[str]:
    supply, daily = document.supply, document.use.daily_wh or [0]
    supplied = Period(supply.first or document.first, supply.last or document.last)
    highest, day = max(zip(daily, supplied.each_day(), strict=False), key=lambda each: each[0])
    yield (
        f"The meter records use by the hour or quarter-hour. Over {counted(len(daily), 'day')} that adds up to "
        f"{_kwh(sum(daily))}. The highest day was {day}, with {_kwh(highest)}."
    )
    if supply.zone_hours:
        hours = " ".join(f"The {zone_name(zone)} zone is {when}." for zone, when in supply.zone_hours.items())
        clock = " The meter's clock stays on winter time all year." if supply.clock == "winter" else ""
        yield f"Each interval counts in the zone in which it starts. {hours}{clock}"
    if gaps := document.use.gaps:
        each = listed(f"{gap.date} ({_duration(gap.minutes)}, {_kwh(sum(gap.wh.values()))})" for gap in gaps)
        yield (
            f"That includes {_kwh(sum(sum(gap.wh.values()) for gap in gaps))} estimated from the same hours of the "
            f"point's nearest comparable days, as data were missing on {each}."
        )


def _kwh(wh: int) -> str:
    return f"{figure(Decimal(wh).scaleb(-3))} kWh"


def _duration(minutes: int) -> str:
    return counted(minutes, "minute") if minutes % 60 else counted(minutes // 60, "hour")


def _gas(use: Use, wk: Decimal) -> Iterator[str]:
    values = use.heat_values or ()
    each = listed(
        f"{figure(heat.kwh_per_m3)} for {heat.month}" + (f" ({counted(heat.days, 'day')})" if heat.days else "")
        for heat in values
    )
    mean = "That" if len(values) == 1 else "Their mean, weighted by days" if values[0].days else "Their mean"
    yield (
        f"Gas is measured in m³ and billed in kWh. The heat of combustion in the area, in kWh/m³, was {each}. "
        f"{mean}, to three decimals, is the conversion factor: {wk}."
    )
    m3 = use.m3 or 0
    yield f"{m3:,} m³ × {wk} = {figure(m3 * wk)}, so the use in whole kWh is {use.kwh:,} kWh."
