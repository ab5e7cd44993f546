"""One line: where its quantity came from, which rule set its price, and how it was rounded."""

from collections.abc import Callable, Iterator
from decimal import Decimal

from grosz.dates import Month
from grosz.events.invoices import Invoice, Line
from grosz.money import rounded
from grosz.reports.explain.words import counted, days, figure, listed, to_the_grosz, zl, zone_name

# Each code's name, and what it is for where the name does not say.
CODES = {
    "energy": ("Electricity", ""),
    "gas": ("Gas", ""),
    "trade_fee": ("Trade fee", "This is the seller's fee for handling the contract."),
    "package_fee": ("Package fee", "This pays for the package of extra services."),
    "origin_fee": ("Guarantee-of-origin fee", "This pays for guarantees that the energy is from renewable sources."),
    "subscription": ("Subscription", "This is the seller's fee for each gas point."),
    "passed_through": ("Charge passed through", ""),
    "distribution.variable": ("Variable network charge", "This pays the network operator for carrying the energy."),
    "distribution.fixed": ("Fixed network charge", "This pays for keeping the network ready, whatever is used."),
    "distribution.quality": ("Quality charge", "This pays for keeping the national grid stable."),
    "distribution.oze": ("Renewables (OZE) charge", "This national charge supports renewable sources."),
    "distribution.cogeneration": ("Cogeneration charge", "This national charge supports combined heat and power."),
    "distribution.subscription": ("Network subscription", "This pays the network operator for reading the meter."),
    "distribution.transitional": ("Transitional charge", "This national charge pays off old power plant contracts."),
    "distribution.capacity": ("Capacity charge", "This national charge pays power plants to stand ready."),
}
_GRADES = {
    "law": "read in the law",
    "terms": "from the published terms",
    "second-hand": "taken second-hand, and not from the operator's own tariff",
    "unconfirmed": "unconfirmed",
    "own": "as the seller entered it",
}
_YEARLY_USE = {
    "twelve_months": "the use in the twelve months that end with this period",
    "annual_kwh": "the yearly use that the contract declares",
    "use_so_far": "the use so far, as there are not yet twelve months",
}
_CHARGES = {
    "distribution": "for distribution",
    "capacity_overrun": "for exceeding the contracted capacity",
    "restriction": "for not keeping to a restriction",
    "nomination": "for not keeping to a nomination",
}


def name(line: Line) -> str:
    zone = f", {zone_name(line.zone)} zone" if line.zone and line.zone != "total" else ""
    return CODES.get(line.code, (line.code,))[0] + zone


def title(line: Line) -> str:
    return f"{name(line)}, {days(line.period)}: {zl(line.net)} net"


def product(line: Line) -> str:
    units = {"kWh": f"{figure(line.quantity)} kWh", "kWh/h*h": f"{figure(line.quantity)} kWh/h·h"}
    return f"{units.get(line.unit) or counted(line.quantity, line.unit)} × {zl(line.unit_price)}"


def paragraphs(line: Line, document: Invoice) -> Iterator[str]:
    tell = RULES.get(line.rule)
    told = tell(line, document) if tell else [f"It is priced by the rule “{line.rule}”."]
    yield " ".join(filter(None, [CODES.get(line.code, ("", ""))[1], *told]))
    yield f"{product(line)} = {to_the_grosz(line.quantity * line.unit_price, line.net)}. VAT is {line.vat_rate}%."


def grades(document: Invoice) -> Iterator[str]:
    for grade, words in _GRADES.items():
        if numbers := [str(number) for number, line in enumerate(document.lines, 1) if line.grade == grade]:
            yield f"Line{'s' * (len(numbers) > 1)} {listed(numbers)}: {words}."


def _energy(line: Line, document: Invoice) -> Iterator[str]:
    if line.hours is not None:
        yield f"These days had {counted(line.hours, 'hour')}{' in this zone' if line.zone != 'total' else ''}."
    yield from _quantity(line, document)
    yield _price(line, document)
    if line.list_price is not None:
        yield f"The legal cap for households lowers it from {line.list_price} to {line.unit_price} zł."


def _quantity(line: Line, document: Invoice) -> Iterator[str]:
    before, through, wk = line.used_before or Decimal(0), line.used_through or Decimal(0), document.use.wk
    unit, start, end = "kWh" if wk is None else "m³", rounded(before, 0), rounded(through, 0)
    supplied = document.supply.first or document.first, document.supply.last or document.last
    if line.period != supplied and document.supply.metering == "register":
        yield "The price or tax changed within the period, so the use between readings is spread evenly over the days."
    if not before:
        whole = "" if through == end else f", which rounds to {figure(end)}"
        yield f"The use in these days was {figure(through)} {unit}{whole}."
    else:
        yield (
            f"Counted from the period's start, the use was {figure(before)} {unit} before these days and "
            f"{figure(through)} {unit} at their end. In whole {unit}, {figure(end)} − {figure(start)} = "
            f"{figure(end - start)}."
        )
    if wk is not None:
        less = f"{figure(rounded(end * wk, 0))} − {figure(rounded(start * wk, 0))} = " if before else ""
        yield f"At {wk} kWh/m³, in whole kWh, that is {less}{figure(line.quantity)} kWh."


def _price(line: Line, document: Invoice) -> str:
    price, parts = line.list_price or line.unit_price, line.parts or {}
    if line.rule == "standard":
        return f"The Standard list's price for group {document.supply.group} is {price} zł a kWh, with excise."
    if line.rule == "fixed":
        return f"The contract fixes the price at {price} zł a kWh, with excise."
    when = Month.of(line.first) if line.rule == "market" else line.first.year
    index = next((index for index in document.indexes if (index.month or index.year) == when), None)
    names = {
        "index": f"the index for {when}" + (f", {index.applied} ÷ 1000 to four decimals" if index else ""),
        "k": "the offer's component K",
        "cost_component": "the cost component",
        "excise": "excise at the rate for the gas's use" if line.rule == "gas" else "excise",
        "list": "the price list",
    }
    said = [f"{value} ({names.get(part, part)})" for part, value in parts.items()]
    return f"The price of a kWh is {' + '.join(said)}{f' = {price}' if len(said) > 1 else ''}, in zł."


def _monthly_fee(line: Line, _: Invoice) -> Iterator[str]:
    if group := (line.facts or {}).get("group"):
        yield f"The rate is that of group {group}, which follows from the capacity and how often the meter is read."
    yield "It is charged in full for each month begun, on the invoice that holds the month's first day of supply."


def _network_kwh(line: Line, _: Invoice) -> Iterator[str]:
    zone = f" in the {zone_name(line.zone)} zone" if line.zone and line.zone != "total" else ""
    yield f"It is charged on each kWh used{zone} in these days."


def _network_month(line: Line, _: Invoice) -> Iterator[str]:
    facts = line.facts or {}
    yield "It is charged by the month."
    if "phases" in facts:
        yield f"The rate is for a {facts['phases']}-phase connection."
    if "billing_months" in facts:
        remotely = ", with the meter read remotely" if "read" in facts else ""
        yield f"The rate is for {facts['billing_months']}-month billing periods{remotely}."
    if "band" in facts:
        source = _YEARLY_USE.get(facts.get("yearly_kwh_from", ""), "the yearly use")
        yield f"The rate is that of {_band(facts['band'])}, going by {facts.get('yearly_kwh')} kWh: {source}."
    if "days" in facts:
        yield f"Supply covered {facts['days'].replace('/', ' of the month’s ')} days, so only that share is charged."


def _band(band: str) -> str:
    kind, _, limit = band.partition("_")
    return {"under": f"the band under {limit} kWh a year", "to": f"the band up to {limit} kWh a year"}.get(
        kind, "the highest band"
    )


def _network_capacity(line: Line, _: Invoice) -> Iterator[str]:
    facts = line.facts or {}
    yield (
        f"It is charged on the contracted capacity, {facts.get('capacity')} kWh/h, for each of the "
        f"{facts.get('hours')} hours in these gas days, which start at 06:00."
    )


def _passed_through(line: Line, _: Invoice) -> Iterator[str]:
    why = _CHARGES.get((line.facts or {}).get("kind", ""))
    yield f"The network operator charged this{f' {why}' if why else ''}, and it is passed on unchanged ({line.charge})."
    if line.description:
        yield f"Its description is “{line.description}”."


RULES: dict[str, Callable[[Line, Invoice], Iterator[str]]] = {
    **dict.fromkeys(("market", "standard", "indexed", "fixed", "gas"), _energy),
    "monthly_fee": _monthly_fee,
    "network_kwh": _network_kwh,
    "network_month": _network_month,
    "network_capacity": _network_capacity,
    "passed_through": _passed_through,
}
