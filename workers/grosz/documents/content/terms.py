"""The Polish names of codes. A code with no name here is shown as it is."""

from grosz.events.invoices import Line

_CHARGES = {
    "energy": "Energia elektryczna",
    "gas": "Paliwo gazowe",
    "excise": "Akcyza od energii zbilansowanej",
    "trade_fee": "Opłata handlowa",
    "package_fee": "Opłata za pakiet usług",
    "origin_fee": "Opłata za gwarancje pochodzenia",
    "subscription": "Opłata abonamentowa",
    "distribution.variable": "Opłata sieciowa zmienna",
    "distribution.fixed": "Opłata sieciowa stała",
    "distribution.quality": "Opłata jakościowa",
    "distribution.oze": "Opłata OZE",
    "distribution.cogeneration": "Opłata kogeneracyjna",
    "distribution.subscription": "Opłata abonamentowa",
    "distribution.transitional": "Opłata przejściowa",
    "distribution.capacity": "Opłata mocowa",
}
_GAS_CHARGES = {
    "distribution.variable": "Opłata dystrybucyjna zmienna",
    "distribution.fixed": "Opłata dystrybucyjna stała",
}
_PASSED_THROUGH = {
    "distribution": "Usługa dystrybucji",
    "capacity_overrun": "Przekroczenie mocy umownej",
    "restriction": "Niedostosowanie się do ograniczeń",
    "nomination": "Niedotrzymanie nominacji",
}
_ADJUSTMENTS = {"bonifikata": "Bonifikata", "goodwill": "Rabat uznaniowy", "fee": "Opłata dodatkowa"}
_ZONES = {
    "total": "całodobowa",
    "day": "dzienna",
    "night": "nocna",
    "morning_peak": "szczyt przedpołudniowy",
    "afternoon_peak": "szczyt popołudniowy",
    "off_peak": "pozaszczytowa",
}
_OFFERS = {
    "market-price": "Market Price",
    "market-price-employee": "Market Price dla pracowników",
    "indexed": "Cennik indeksowany",
    "gas-business": "Gaz dla firm",
    "fixed": "Cena stała",
    "dynamic": "Ceny dynamiczne",
    "standard": "Cennik standardowy",
    "market": "Market Price",
}
# The shipped config names its offers in English.
_SHIPPED_NAMES = {
    "Market Price for employees": "market-price-employee",
    "Indexed price list": "indexed",
    "Business gas": "gas-business",
    "Fixed prices": "fixed",
    "Dynamic prices": "dynamic",
}
_COMPONENTS = {
    "index": "indeks giełdowy",
    "k": "składnik K",
    "k_with_package": "składnik K z pakietem",
    "k_without_package": "składnik K bez pakietu",
    "cost_component": "składnik kosztowy",
    "margin": "marża",
    "floor": "dopłata do ceny minimalnej",
    "ceiling": "obniżka do ceny maksymalnej",
    "excise": "akcyza",
    "list": "cena z cennika",
}
_OPERATORS = {
    "tauron": "Tauron Dystrybucja",
    "pge": "PGE Dystrybucja",
    "enea": "Enea Operator",
    "energa": "Energa-Operator",
    "stoen": "Stoen Operator",
}
_REQUESTS = {
    "model.switch_requested": "zmiana sposobu ustalania ceny",
    "package.resigned": "rezygnacja z pakietu usług",
    "e_invoice.resigned": "rezygnacja z e-faktury",
    "payment_holiday.requested": "odroczenie terminu płatności",
    "contract.terminated": "zakończenie umowy",
    "capacity.changed": "zmiana mocy umownej",
    "contract.amended": "zmiana warunków umowy",
    "billing.requested": "rozliczenie na żądanie",
    "meter.read": "rozliczenie według podanego odczytu",
}
UNITS = {"kWh": "kWh", "month": "mies.", "item": "szt.", "kWh/h*h": "kWh/h·h"}
READERS = {
    "operator": "operatora",
    "seller": "kontrolny sprzedawcy",
    "customer": "podany przez klienta",
    "estimate": "szacowany",
    "interpolated": "wyliczony z sąsiednich",
}
ESTIMATE_BASES = {
    "year_before": "zużycia w tym samym okresie rok wcześniej",
    "previous_period": "zużycia w poprzednim okresie",
    "annual_kwh": "zadeklarowanego zużycia rocznego",
}


def charge(line: Line, *, gas: bool) -> str:
    if line.code == "passed_through":
        name = _PASSED_THROUGH.get((line.facts or {}).get("kind", ""), "Opłata operatora")
    elif line.code == "adjustment":
        name = _ADJUSTMENTS.get((line.facts or {}).get("kind", ""), "Rozliczenie dodatkowe")
    else:
        name = (_GAS_CHARGES.get(line.code) if gas else None) or _CHARGES.get(line.code, line.code)
    return name if line.zone in (None, "total") else f"{name}, {zone_in_full(line.zone or '')}"


def zone(code: str) -> str:
    return _ZONES.get(code, code)


def zone_in_full(code: str) -> str:
    return zone(code) if code in ("morning_peak", "afternoon_peak") else f"strefa {zone(code)}"


def offer(code: str, name: str | None = None) -> str:
    """The seller's own name for it stands."""
    if name:
        return _OFFERS[_SHIPPED_NAMES[name]] if name in _SHIPPED_NAMES else name
    return _OFFERS.get(code, code)


def operator(code: str) -> str:
    return _OPERATORS.get(code, code)


def request(event_type: str) -> str:
    return _REQUESTS.get(event_type, event_type)


def component(code: str) -> str:
    """A part of a price, or an entry of a price list such as `standard.G12.day`."""
    match code.split("."):
        case ["standard", group, zone_code]:
            return f"cennik standardowy {group}, {zone_in_full(zone_code)}"
        case ["subscription", *group] if group:
            return f"opłata abonamentowa, grupa {'.'.join(group)}"
    name = _COMPONENTS.get(code) or _CHARGES.get(code)
    return code if name is None else name[0].lower() + name[1:]
