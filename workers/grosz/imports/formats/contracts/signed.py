"""A table of contracts, with a row for each point. A contract is sent whole or not at all."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from grosz.imports.cells import words
from grosz.imports.cells.numbers import whole_number
from grosz.imports.drafts import EARLY, Draft, Outcome, Place, Problem
from grosz.imports.formats import common
from grosz.imports.message import BadRowError, shown
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow

_Read = Callable[[TableRow, str], object]


class _Field(NamedTuple):
    column: Column
    read: _Read


def _cells(headings: str, parse: Callable[[str], object], *, any_word: bool = False) -> _Field:
    return _Field(Column(headings, any_word=any_word), lambda row, name: row.get(name, parse))


def _name(headings: str, built_in: words.Keywords[str], *, spell: Callable[[str], str] = str) -> _Field:
    """A retailer's rulebook may add to the built-in names."""

    def read(row: TableRow, name: str) -> str:
        if built_in.knows(row.cell(name)):
            return row.get(name, built_in)
        own = spell(row.get(name, words.text))
        row.table.remarks.note(f"the {name} {shown(own)} is not one of {built_in.usual}, so your rulebook must have it")
        return own

    return _Field(Column(headings), read)


def _day(headings: str) -> _Field:
    return _Field(Column(headings), lambda row, name: row.day(name).isoformat())


def _price(zone: str) -> _Field:
    names = [f"{word} {name}" for word in ("price", "cena") for name in common.ZONES[zone].split("|")]
    headings = "|".join([*names, "price", "cena"] if zone == "total" else names)
    return _Field(Column(headings, units="zł/kWh|PLN/kWh|netto|netto zł/kWh", small=True), TableRow.amount)


def _whole(row: TableRow, name: str) -> int:
    value = row.number(name)
    if value != int(value):
        raise row.error(name, "it is not a whole number. Round it")
    return int(value)


def _nip(cell: str) -> str:
    return re.sub(r"^PL|[- ]", "", words.identifier(cell).upper())


_offer = words.Keywords(
    {
        "market-price": "market-price|cena rynkowa|rynkowa",
        "market-price-employee": "market-price-employee|cena rynkowa dla pracowników|pracownicza",
        "indexed": "indexed|indeksowana|cena indeksowana",
        "gas-business": "gas-business|gaz dla firm|gaz",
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
_clock = words.Keywords({"local": "local|lokalny|urzędowy", "winter": "winter|zimowy"})

_TERMS = {
    "offer": _name("offer|oferta|cennik|produkt", _offer),
    "start": _day("start|początek|start date|from|od|data od|data rozpoczęcia|początek dostaw|początek sprzedaży"),
    "trade_fee": _Field(Column("trade_fee|opłata handlowa", units=common.ZLOTY), TableRow.amount),
    "e_invoice": _cells("e_invoice|e-faktura", words.yes_or_no),
    "package": _cells("package|pakiet", words.yes_or_no),
    "cap_eligible": _cells("cap_eligible|cena maksymalna", words.yes_or_no),
    "comprehensive": _cells("comprehensive|kompleksowa|umowa kompleksowa", words.yes_or_no),
    "documents_pending": _cells("documents_pending|brak dokumentów", words.yes_or_no),
    "payment_days": _cells("payment_days|dni na zapłatę|termin płatności|termin płatności [dni]", whole_number),
}
_CUSTOMER = {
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
_UNIT = {
    "unit_kind": _cells("unit_kind|rodzaj jednostki", _unit_kind),
    "unit_name": _cells("unit_name|nazwa jednostki", words.text),
    "unit_address": _cells("unit_address|adres jednostki", words.text),
    "unit_nip": _cells("unit_nip|NIP jednostki", _nip),
    "unit_internal_id": _cells("unit_internal_id|identyfikator wewnętrzny|IDWew", words.identifier),
}
_PRICES = {f"price_{zone}": _price(zone) for zone in common.ZONES}
_SIGNED = {"signed": _day("signed|data zawarcia|signed on|data podpisania|podpisana")}
_CONTRACT = _TERMS | _CUSTOMER | _UNIT | _PRICES | _SIGNED
_ELECTRICITY = {
    "operator": _name("operator|OSD|dystrybutor", _operator, spell=str.lower),
    "group": _name("group|grupa|tariff group|tariff|grupa taryfowa|taryfa", _group),
    "metering": _cells("metering|pomiar|rodzaj pomiaru|typ licznika", _metering),
    "billing_months": _cells("billing_months|okres rozliczeniowy|okres rozliczeniowy [miesiące]", whole_number),
    "clock": _cells("clock|zegar", _clock),
    "phases": _cells("phases|fazy|liczba faz", whole_number),
    "remote_read": _cells("remote_read|zdalny odczyt|odczyt zdalny", words.yes_or_no),
    "prepaid": _cells("prepaid|przedpłatowy|licznik przedpłatowy", words.yes_or_no),
}
_GAS = {
    "area": _cells(common.AREA.headings, words.identifier),
    "capacity": _Field(Column("capacity|moc umowna|moc", units="kWh/h"), _whole),
    "readings_per_year": _cells("readings_per_year|odczyty w roku|liczba odczytów|odczytów w roku", whole_number),
    "customer_readings": _cells("customer_readings|odczyty klienta", words.yes_or_no),
}
_GAS_NETWORK = {
    "operator": _cells(_ELECTRICITY["operator"].column.headings, lambda cell: words.text(cell).lower()),
    "distribution_group": _cells("distribution_group|grupa dystrybucyjna", words.text),
}
_ANY_POINT = {"annual_kwh": _Field(Column("annual_kwh|zużycie roczne|roczne zużycie|annual use", units="kWh"), _whole)}

_NEEDED = ("offer", "start", "customer_id", "name", "address")
_NEEDED_FOR_ELECTRICITY = ("operator", "group", "metering")
_NEEDED_FOR_GAS = ("area", "capacity", "readings_per_year")


@dataclass(slots=True)
class _Contract:
    values: dict[str, object] = field(default_factory=dict)
    points: dict[str, dict[str, object]] = field(default_factory=dict)
    good_rows: list[Place] = field(default_factory=list)
    bad_line: int | None = None

    def add(self, row: TableRow) -> None:
        """After a contract's first row, its own cells may be left empty."""
        values = _values(row, _CONTRACT, needed=() if self.values else _NEEDED)
        for name, value in values.items():
            if self.values.setdefault(name, value) != value:
                raise row.error(name, "the contract's earlier row says otherwise. Make them agree")
        point_id, point = row.point(), _point(row, offer=self.values["offer"])
        if self.points.setdefault(point_id, point) != point:
            raise row.error("point", "the contract has this point twice, with other details. Keep one row")
        self.good_rows.append(row.place)

    def outcomes(self, contract_id: str) -> Iterator[Outcome]:
        if self.bad_line is not None:
            cause = f"contract {contract_id} was not sent, as its row {self.bad_line} is bad. Mend that row"
            yield from (Problem(place, cause) for place in self.good_rows)
            return
        place = Place(self.good_rows[0].line, "\n".join(row.text for row in self.good_rows))
        signed = date.fromisoformat(str(self.values.get("signed", self.values["start"])))
        yield Draft(place, "contract.signed", contract_id, signed, self._data(), about="its terms", at=EARLY)

    def _data(self) -> dict[str, object]:
        prices = self._part(_PRICES, prefix="price_")
        return {
            **self._part(_TERMS),
            **({"prices": prices} if prices else {}),
            "customer": self._customer(),
            "points": [{"id": point_id, **point} for point_id, point in self.points.items()],
        }

    def _customer(self) -> dict[str, object]:
        customer, unit = self._part(_CUSTOMER, prefix="customer_"), self._part(_UNIT, prefix="unit_")
        customer = {name.removeprefix("foreign_"): value for name, value in customer.items()}
        return customer | {"unit": unit} if unit else customer

    def _part(self, fields: dict[str, _Field], *, prefix: str = "") -> dict[str, object]:
        return {name.removeprefix(prefix): self.values[name] for name in fields if name in self.values}


def _values(row: TableRow, fields: dict[str, _Field], *, needed: tuple[str, ...]) -> dict[str, object]:
    return {name: spec.read(row, name) for name, spec in fields.items() if name in needed or row.cell(name)}


def _point(row: TableRow, *, offer: object) -> dict[str, object]:
    is_gas = offer == "gas-business" if _offer.knows(str(offer)) else bool(row.cell("area"))
    own = (_GAS | _GAS_NETWORK if row.cell("distribution_group") else _GAS) if is_gas else _ELECTRICITY
    for name in row.filled(name for name in _ELECTRICITY | _GAS | _GAS_NETWORK if name not in own):
        kind = "gas" if is_gas else "electricity"
        row.table.remarks.note(f"column {row.table.heading(name)!r} was not used for {kind} points")
    return _values(row, own | _ANY_POINT, needed=_NEEDED_FOR_GAS if is_gas else _NEEDED_FOR_ELECTRICITY)


def _read(table: InputTable) -> Iterator[Outcome]:
    contracts: dict[str, _Contract] = {}

    def add(row: TableRow) -> None:
        contract = contracts.setdefault(row.get("contract", words.identifier), _Contract())
        try:
            contract.add(row)
        except BadRowError:
            contract.bad_line = contract.bad_line or row.place.line
            raise

    yield from table.each(add)
    for contract_id, contract in contracts.items():
        yield from contract.outcomes(contract_id)


def points_in(table: InputTable) -> set[str]:
    """Every point, even of a bad row, so that no other is taken for the only one."""
    points: set[str] = set()

    def add(row: TableRow) -> None:
        try:
            points.add(row.point())
        except BadRowError:
            points.add(row.cell("point"))

    for _ in table.each(add):
        pass
    return points - {""}


LAYOUT = TableLayout(
    name="a table of contracts",
    columns={
        "contract": common.CONTRACT,
        "point": common.POINT,
        **{name: spec.column for name, spec in (_CONTRACT | _ELECTRICITY | _GAS | _GAS_NETWORK | _ANY_POINT).items()},
    },
    needs=("contract", *_NEEDED, "point"),
    read=_read,
)
