"""A line of electricity or gas: where its quantity came from, and what its price is made of."""

from collections.abc import Iterator
from decimal import Decimal

from grosz.dates import DAY, Month
from grosz.events.invoices import Invoice, Line
from grosz.money import rounded
from grosz.reports.explain.words import Phrase, Voice, counted

_PARTS: dict[str, Phrase] = {
    "k": ("the offer's component K", "składnik K z oferty"),
    "cost_component": ("the cost component", "składnik kosztowy"),
    "margin": ("the margin", "marża"),
    "floor": ("up to the offer's lowest price", "dopłata do ceny minimalnej z oferty"),
    "ceiling": ("down to the offer's highest price", "obniżka do ceny maksymalnej z oferty"),
    "excise": ("excise", "akcyza"),
    "list": ("the price list", "cena z cennika"),
}


def priced(line: Line, document: Invoice, say: Voice) -> Iterator[str]:
    if line.hours is not None:
        here = say(" in this zone", " w tej strefie") if line.zone != "total" else ""
        yield say(
            f"These days had {counted(line.hours, 'hour')}{here}.",
            f"Liczba godzin{here} w tych dniach: {say.figure(line.hours)}.",
        )
    yield from _quantity(line, document, say)
    yield _price(line, document, say)
    if line.list_price is not None:
        listed, capped = say.exact(line.list_price), say.zl(line.unit_price)
        yield say(
            f"The legal cap for households lowers it from {listed} to {capped}.",
            f"Ustawowa cena maksymalna dla gospodarstw domowych obniża ją z {listed} do {capped}.",
        )


def _quantity(line: Line, document: Invoice, say: Voice) -> Iterator[str]:
    before, through, wk = line.used_before or Decimal(0), line.used_through or Decimal(0), document.use.wk
    if _is_spread(line, document):
        yield say(
            "The price or tax changed within the period, so the use between readings is spread evenly over the days.",
            "Cena lub podatek zmieniły się w trakcie okresu, więc zużycie między odczytami dzielimy równo na dni.",
        )
    unit = "kWh" if wk is None else "m³"
    yield _running_use(before, through, unit, say) if before else _first_use(through, unit, say)
    if document.store and (covered := rounded(through, 0) - rounded(before, 0) - line.quantity):
        spared, left = say.figure(covered), say.figure(line.quantity)
        yield say(f"The store covers {spared}, which leaves {left}.", f"Magazyn pokrywa {spared}, więc zostaje {left}.")
    if wk is not None:
        start, end = (say.figure(rounded(rounded(used, 0) * wk, 0)) for used in (before, through))
        factor, kwh = say.exact(wk), (f"{end} − {start} = " if before else "") + say.figure(line.quantity)
        yield say(
            f"At {factor} kWh/m³, in whole kWh, that is {kwh} kWh.",
            f"Przy {factor} kWh/m³ daje to w pełnych kWh {kwh} kWh.",
        )


def _is_spread(line: Line, document: Invoice) -> bool:
    """Whether the line starts or ends on a day that has no reading."""
    supply = document.supply
    known = {(supply.first or document.first) - DAY, supply.last or document.last}
    known.update(reading.date for reading in document.readings if not reading.set_aside)
    return supply.metering == "register" and not known >= {line.first - DAY, line.last}


def _first_use(used: Decimal, unit: str, say: Voice) -> str:
    whole = rounded(used, 0)
    rounding = "" if used == whole else say(", which rounds to ", ", po zaokrągleniu ") + say.figure(whole)
    return say("The use in these days was ", "Zużycie w tych dniach to ") + f"{say.figure(used)} {unit}{rounding}."


def _running_use(before: Decimal, through: Decimal, unit: str, say: Voice) -> str:
    start, end = rounded(before, 0), rounded(through, 0)
    was, now = f"{say.figure(before)} {unit}", f"{say.figure(through)} {unit}"
    difference = f"{say.figure(end)} − {say.figure(start)} = {say.figure(end - start)}"
    return say(
        f"Counted from the period's start, the use was {was} before these days and {now} at their end. "
        f"In whole {unit}, {difference}.",
        f"Zużycie liczone od początku okresu wynosiło {was} przed tymi dniami, a {now} na ich koniec. "
        f"W pełnych {unit}: {difference}.",
    )


def _price(line: Line, document: Invoice, say: Voice) -> str:
    price = say.exact(line.list_price or line.unit_price)
    if line.rule == "standard":
        supply = document.supply
        group = say("of these days", "z tych dni") if supply.earlier_groups else supply.group
        return say(
            f"The Standard list's price for the group {group} is {price} zł a kWh, with excise.",
            f"Cena z cennika standardowego dla grupy {group} to {price} zł za kWh, z akcyzą.",
        )
    if line.rule == "fixed":
        return say(
            f"The contract fixes the price at {price} zł a kWh, with excise.",
            f"Umowa ustala cenę na {price} zł za kWh, z akcyzą.",
        )
    said = [f"{say.exact(value)} ({_part(part, line, document, say)})" for part, value in (line.parts or {}).items()]
    total = " + ".join(said) + (f" = {price}" if len(said) > 1 else "")
    return say(f"The price of a kWh is {total}, in zł.", f"Cena netto za kWh, w złotych, to {total}.")


def _part(part: str, line: Line, document: Invoice, say: Voice) -> str:
    if part == "index":
        return _index(line, document, say)
    if part == "excise" and line.rule == "gas":
        return say("excise at the rate for the gas's use", "akcyza według przeznaczenia gazu")
    return say(*_PARTS.get(part, (part, part)))


def _index(line: Line, document: Invoice, say: Voice) -> str:
    if line.rule == "dynamic":
        return say(
            "the month's spot prices within the offer's limits, weighted by the use in each quarter-hour",
            "średnia cen giełdowych z miesiąca, w granicach z oferty, ważona poborem w każdym kwadransie",
        )
    when = Month.of(line.first) if line.rule == "market" else line.first.year
    name = say("the index for ", "indeks na ") + say.month_or_year(when)
    index = next((index for index in document.indexes if (index.month or index.year) == when), None)
    if index is None:
        return name
    return f"{name}, {say.exact(index.applied)} ÷ 1000 " + say("to four decimals", "do czterech miejsc po przecinku")
