"""From readings or intervals to the period's kWh."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from grosz.dates import Period
from grosz.documents.content import particulars, polish
from grosz.events.invoices import Gap, HeatUsed, Invoice, Supply, Use
from grosz.reports.explain import readings
from grosz.reports.explain.words import Voice, counted, sentences

# A document gives its zones' hours in English, in the few phrases of `tariffs.zones`.
_HOURS_IN_POLISH = {
    "all other hours": "pozostałe godziny",
    "all hours": "cała doba",
    "every day": "codziennie",
    "on working days": "w dni robocze",
    "on Saturdays, Sundays and holidays": "w soboty, niedziele i święta",
    "on Sundays and holidays": "w niedziele i święta",
    "from April to September": "od kwietnia do września",
    "from October to March": "od października do marca",
    "and": "i",
}
_HOURS = re.compile("|".join(_HOURS_IN_POLISH))


def paragraphs(document: Invoice, say: Voice) -> Iterator[str]:
    use = document.use
    if particulars.is_cancellation(document):
        return
    if not use.zones:
        yield say(
            "The contract did not supply the point on any of these days, so no use is billed.",
            "W żadnym z tych dni umowa nie obejmowała tego punktu, więc nie rozliczamy zużycia.",
        )
        return
    yield from (_intervals if document.supply.metering == "interval" else readings.paragraphs)(document, say)
    if use.wk is not None:
        yield from _gas(use, use.wk, say)
    else:
        yield _whole_kwh(use, say)


def _whole_kwh(use: Use, say: Voice) -> str:
    zones = say.listed(
        say.figure(kwh) + say(f" in the {say.zone(zone)}", f" ({say.zone(zone)})") for zone, kwh in use.zones.items()
    )
    total = f"{say.figure(use.kwh)} kWh" + (f": {zones}." if len(use.zones) > 1 else ".")
    return say(f"In whole kWh, the use is {total}", f"Zużycie w pełnych kWh wynosi {total}")


def _intervals(document: Invoice, say: Voice) -> Iterator[str]:
    supply, daily = document.supply, document.use.daily_wh or [0]
    supplied = Period(supply.first or document.first, supply.last or document.last)
    highest, day = max(zip(daily, supplied.each_day(), strict=False), key=lambda each: each[0])
    total, most = _kwh(sum(daily), say), _kwh(highest, say)
    yield say(
        f"The meter records use by the hour or quarter-hour. Over {counted(len(daily), 'day')} that adds up to "
        f"{total}. The highest day was {day}, with {most}.",
        f"Licznik zapisuje zużycie co godzinę lub co kwadrans. Przez {polish.days(len(daily))} dało to {total}. "
        f"Najwięcej, {most}, przypadło na {say.day(day)}.",
    )
    if supply.zone_hours:
        yield sentences(_zones(supply, supply.zone_hours, say))
    if document.use.gaps:
        yield _gaps(document.use.gaps, say)


def _zones(supply: Supply, hours: dict[str, str], say: Voice) -> Iterator[str]:
    yield say(
        "Each interval counts in the zone in which it starts.", "Każdy pomiar liczymy w strefie, w której się zaczyna."
    )
    if supply.earlier_groups:
        yield say(f"These are the zones of {supply.group}.", f"Oto strefy grupy {supply.group}.")
    for zone, when in hours.items():
        in_polish = _HOURS.sub(lambda phrase: _HOURS_IN_POLISH[phrase[0]], when)
        yield say(f"The {say.zone(zone)} is {when}.", f"{say.zone(zone).capitalize()}: {in_polish}.")
    if supply.clock == "winter":
        yield say("The meter's clock stays on winter time all year.", "Zegar licznika cały rok wskazuje czas zimowy.")


def _gaps(gaps: Sequence[Gap], say: Voice) -> str:
    each = say.listed(
        f"{say.day(gap.date)} ({_duration(gap.minutes, say)}, {_kwh(sum(gap.wh.values()), say)})" for gap in gaps
    )
    added = _kwh(sum(sum(gap.wh.values()) for gap in gaps), say)
    return say(
        f"That includes {added} estimated from the same hours of the point's nearest comparable days, as data were "
        f"missing on {each}.",
        f"W tym {added} oszacowaliśmy według tych samych godzin z najbliższych podobnych dni, bo zabrakło danych "
        f"z {each}.",
    )


def _kwh(wh: int, say: Voice) -> str:
    return f"{say.figure(polish.from_wh(wh))} kWh"


def _duration(minutes: int, say: Voice) -> str:
    if minutes % 60:
        return say(counted(minutes, "minute"), f"{minutes} min")
    return say(counted(minutes // 60, "hour"), f"{minutes // 60} godz.")


def _gas(use: Use, wk: Decimal, say: Voice) -> Iterator[str]:
    values, factor, m3 = use.heat_values or (), say.exact(wk), use.m3 or 0
    each, mean = say.listed(_heat(heat, say) for heat in values), _mean(values, say)
    yield say(
        f"Gas is measured in m³ and billed in kWh. The heat of combustion in the area, in kWh/m³, was {each}. "
        f"{mean}, to three decimals, is the conversion factor: {factor}.",
        f"Gaz mierzy się w m³, a rozlicza w kWh. Ciepło spalania w Państwa obszarze, w kWh/m³, wyniosło {each}. "
        f"{mean}, do trzech miejsc po przecinku, to współczynnik konwersji: {factor}.",
    )
    so = say("so the use in whole kWh is", "więc zużycie w pełnych kWh wynosi")
    yield f"{say.figure(m3)} m³ × {factor} = {say.figure(m3 * wk)}, {so} {say.figure(use.kwh)} kWh."


def _heat(heat: HeatUsed, say: Voice) -> str:
    weight = f" ({say(counted(heat.days, 'day'), polish.days(heat.days))})" if heat.days else ""
    return f"{say.figure(heat.kwh_per_m3)} {say('for', 'za')} {say.month_or_year(heat.month)}{weight}"


def _mean(values: Sequence[HeatUsed], say: Voice) -> str:
    if len(values) < 2:
        return say("That", "Ta wartość")
    if values[0].days:
        return say("Their mean, weighted by days", "Ich średnia ważona liczbą dni")
    return say("Their mean", "Ich średnia")
