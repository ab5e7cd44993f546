"""The columns of a table of contracts, and how each one's cells are read."""

import re
from collections.abc import Callable
from typing import NamedTuple

from grosz.imports.cells import words
from grosz.imports.cells.numbers import whole_number
from grosz.imports.formats import common
from grosz.imports.message import shown
from grosz.imports.tables.headings import Column
from grosz.imports.tables.table import TableRow

_Read = Callable[[TableRow, str], object]


class TermColumn(NamedTuple):
    column: Column
    read: _Read


def _cells(headings: str, parse: Callable[[str], object], *, any_word: bool = False) -> TermColumn:
    return TermColumn(Column(headings, any_word=any_word), lambda row, name: row.get(name, parse))


def _name(headings: str, built_in: words.Keywords[str], *, spell: Callable[[str], str] = str) -> TermColumn:
    """A retailer's rulebook may add to the built-in names."""

    def read(row: TableRow, name: str) -> str:
        if built_in.knows(row.cell(name)):
            return row.get(name, built_in)
        own = spell(row.get(name, words.text))
        row.table.remarks.note(f"the {name} {shown(own)} is not one of {built_in.usual}, so your rulebook must have it")
        return own

    return TermColumn(Column(headings), read)


def _day(headings: str) -> TermColumn:
    return TermColumn(Column(headings), lambda row, name: row.day(name).isoformat())


def _price(zone: str) -> TermColumn:
    names = [f"{word} {name}" for word in ("price", "cena") for name in common.ZONES[zone].split("|")]
    headings = "|".join([*names, "price", "cena"] if zone == "total" else names)
    return TermColumn(Column(headings, units="zł/kWh|PLN/kWh|netto|netto zł/kWh", small=True), _per_kwh)


def _per_kwh(row: TableRow, name: str) -> str:
    if row.number(name) >= 10:
        raise row.error(name, "it is too high for zł/kWh. Divide grosze by 100, and zł/MWh by 1000")
    return row.amount(name)


def whole(row: TableRow, name: str) -> int:
    value = row.number(name)
    if value != int(value):
        raise row.error(name, "it is not a whole number. Round it")
    return int(value)


def _nip(cell: str) -> str:
    return re.sub(r"^PL|[- ]", "", words.identifier(cell).upper())


known_offer = words.Keywords(
    {
        "market-price": "market-price|cena rynkowa|rynkowa",
        "market-price-employee": "market-price-employee|cena rynkowa dla pracowników|pracownicza",
        "indexed": "indexed|indeksowana|cena indeksowana",
        "gas-business": "gas-business|gaz dla firm|gaz",
        "dynamic": "dynamic|dynamiczna|cena dynamiczna",
        "fixed": "fixed|stała|stała cena|cena stała",
    }
)
_COMPANY_SUFFIXES = ("", " dystrybucja", " dystrybucja S.A.", " operator", " operator S.A.", " operator sp. z o.o.")
_operator = words.Keywords(
    {
        name: "|".join(name + suffix for suffix in _COMPANY_SUFFIXES)
        for name in ("tauron", "pge", "enea", "energa", "stoen")
    }
)
_group = words.Keywords({name: name for name in ("G11", "G12", "G12w", "G12n", "G12r", "G13")})
_metering = words.Keywords(
    {"register": "register|rejestrowy|odczyty|wskazania", "interval": "interval|interwałowy|profilowy|profil|godzinowy"}
)
_unit_kind = words.Keywords({"local_government": "local_government|JST", "vat_group": "vat_group|grupa VAT|GV"})
_scheme = words.Keywords(
    {"net_billing": "net_billing|wartościowy", "net_metering": "net_metering|opusty|system opustów", None: "no|nie"}
)
valuation = words.Keywords({"monthly": "monthly|miesięczna|RCEm", "hourly": "hourly|godzinowa|RCE"})
_clock = words.Keywords({"local": "local|lokalny|urzędowy", "winter": "winter|zimowy"})

TERMS = {
    "offer": _name("offer|oferta|cennik|produkt", known_offer),
    "start": _day("start|początek|start date|from|od|data od|data rozpoczęcia|początek dostaw|początek sprzedaży"),
    "trade_fee": TermColumn(Column("trade_fee|opłata handlowa", units=common.ZLOTY), TableRow.amount),
    "e_invoice": _cells("e_invoice|e-faktura", words.yes_or_no),
    "package": _cells("package|pakiet", words.yes_or_no),
    "cap_eligible": _cells("cap_eligible|cena maksymalna", words.yes_or_no),
    "comprehensive": _cells("comprehensive|kompleksowa|umowa kompleksowa", words.yes_or_no),
    "documents_pending": _cells("documents_pending|brak dokumentów", words.yes_or_no),
    "payment_days": _cells("payment_days|dni na zapłatę|termin płatności|termin płatności [dni]", whole_number),
    "last_day": _day("last_day|ostatni dzień|ostatni dzień dostaw|koniec umowy"),
    "payer_number": _cells("payer_number|końcówka rachunku", words.identifier),
}
CUSTOMER = {
    "customer_id": _cells("customer_id|numer klienta|customer number|nr klienta|id klienta", words.identifier),
    "name": _cells(
        "name|nazwa|customer name|customer|klient|nazwa klienta|imię i nazwisko|odbiorca", words.text, any_word=True
    ),
    "address": _cells("address|adres|customer address|adres klienta", words.text),
    "email": _cells("email|customer email|adres e-mail|mail", words.text),
    "nip": _cells("nip|customer nip|tax id", _nip),
    "eu_vat": _cells("eu_vat|VAT UE|NIP UE|numer VAT UE", words.identifier),
    "foreign_tax_id": _cells("foreign_tax_id|zagraniczny numer podatkowy", words.identifier),
    "country": _cells("country|kod kraju|country code", words.text),
}
UNIT = {
    "unit_kind": _cells("unit_kind|rodzaj jednostki", _unit_kind),
    "unit_name": _cells("unit_name|nazwa jednostki", words.text),
    "unit_address": _cells("unit_address|adres jednostki", words.text),
    "unit_nip": _cells("unit_nip|NIP jednostki", _nip),
    "unit_internal_id": _cells("unit_internal_id|identyfikator wewnętrzny|IDWew", words.identifier),
}
PRICES = {f"price_{zone}": _price(zone) for zone in common.ZONES}
SIGNED = {"signed": _day("signed|data zawarcia|signed on|data podpisania|podpisana")}
TAKEOVER = {
    "takeover_on": _day("takeover_on|data przejęcia|takeover|przejęcie|przejęcie od"),
    "takeover_credit": TermColumn(Column("takeover_credit|nadpłata", units=common.ZLOTY), common.money),
}
CONTRACT = TERMS | CUSTOMER | UNIT | PRICES | SIGNED | TAKEOVER
ELECTRICITY = {
    "operator": _name("operator|OSD|dystrybutor", _operator, spell=str.lower),
    "group": _name("group|grupa|tariff group|tariff|grupa taryfowa|taryfa", _group),
    "metering": _cells("metering|pomiar|rodzaj pomiaru|typ licznika", _metering),
    "billing_months": _cells("billing_months|okres rozliczeniowy|okres rozliczeniowy [miesiące]", whole_number),
    "clock": _cells("clock|zegar", _clock),
    "phases": _cells("phases|fazy|liczba faz", whole_number),
    "remote_read": _cells("remote_read|zdalny odczyt|odczyt zdalny", words.yes_or_no),
    "prepaid": _cells("prepaid|przedpłatowy|licznik przedpłatowy", words.yes_or_no),
}
PROSUMER = {
    "prosumer_scheme": _cells("prosumer|prosument|prosumer_scheme|scheme|system rozliczeń", _scheme),
    "prosumer_kw": TermColumn(
        Column("prosumer_kw|moc instalacji|moc mikroinstalacji|kW", units="kW|kWp", small=True), TableRow.amount
    ),
    "prosumer_valuation": _cells("valuation|wycena|prosumer_valuation", valuation),
}
GAS = {
    "area": _cells(common.AREA.headings, words.identifier),
    "capacity": TermColumn(Column("capacity|moc umowna|moc", units="kWh/h"), whole),
    "readings_per_year": _cells("readings_per_year|odczyty w roku|liczba odczytów|odczytów w roku", whole_number),
    "customer_readings": _cells("customer_readings|odczyty klienta", words.yes_or_no),
}
GAS_NETWORK = {
    "operator": _cells(ELECTRICITY["operator"].column.headings, lambda cell: words.text(cell).lower()),
    "distribution_group": _cells("distribution_group|grupa dystrybucyjna", words.text),
}
ANY_POINT = {
    "annual_kwh": TermColumn(Column("annual_kwh|zużycie roczne|roczne zużycie|annual use", units="kWh"), whole),
    "point_address": _cells("point_address|adres punktu|adres PPE|adres punktu poboru", words.text),
    "billed_to": _day("billed_to|rozliczono do|rozliczony do|zafakturowano do"),
}
POINT = ELECTRICITY | PROSUMER | GAS | GAS_NETWORK | ANY_POINT

NEEDED = ("offer", "start", "customer_id", "name", "address")
NEEDED_FOR_ELECTRICITY = ("operator", "group", "metering")
NEEDED_FOR_GAS = ("area", "capacity", "readings_per_year")
