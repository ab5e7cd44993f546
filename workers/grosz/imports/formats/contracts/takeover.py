"""What customers bring from another system: open invoices, past use, and prosumers' deposits and stores.

Each is a table of its own, but part of its contract's one event, so it is read with the contracts of the same input.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from grosz.imports.cells import dates, words
from grosz.imports.drafts import Outcome
from grosz.imports.formats import common
from grosz.imports.formats.contracts import columns
from grosz.imports.message import BadRowError
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow

Item = dict[str, object]
Lists = dict[str, list[Item]]
_zone = words.Keywords(common.ZONES)


def _open_invoice(row: TableRow) -> Item:
    days = {name: row.day(name).isoformat() for name in ("issue_date", "due_date")}
    if row.signed_number("unpaid") <= 0:
        raise row.error("unpaid", "nothing is owed. Remove the row, and give any overpayment as takeover_credit")
    return {"number": row.get("invoice", words.identifier), **days, "unpaid": common.money(row, "unpaid")}


def _past_use(row: TableRow) -> Item:
    return {"from": row.day("from").isoformat(), "to": row.day("to").isoformat(), "kwh": row.amount("past_kwh")}


def _deposit(row: TableRow) -> Item:
    valued = {"valuation": row.get("valuation", columns.valuation)} if row.cell("valuation") else {}
    return {"month": _month(row), "value": common.money(row, "value"), "left": common.money(row, "deposit"), **valued}


def _store(row: TableRow) -> Item:
    zone = row.get("zone", _zone) if row.cell("zone") else "total"
    return {"month": _month(row), "zone": zone, "kwh": columns.whole(row, "stored_kwh")}


def _month(row: TableRow) -> str:
    return str(row.get("month", lambda cell: dates.month(cell, order=row.table.order("month"))))


class _BroughtList(NamedTuple):
    name: str
    """In the event."""
    owner: str
    """The column that says whose a row is."""
    read: Callable[[TableRow], Item]
    known_by: tuple[str, ...]


# By the field that only that table has.
_LISTS = {
    "unpaid": _BroughtList("open_invoices", "contract", _open_invoice, ("number",)),
    "past_kwh": _BroughtList("past_use", "point", _past_use, ("from",)),
    "deposit": _BroughtList("deposits", "point", _deposit, ("month",)),
    "stored_kwh": _BroughtList("store", "point", _store, ("month", "zone")),
}
_TAKEN_OVER_BY = {"contract": "takeover_on", "point": "billed_to"}
_IDS: dict[str, Callable[[str], str]] = {"contract": words.identifier, "point": words.point_id}


@dataclass
class _Takeovers:
    """What all the input's tables say. Of two tables' rows about one thing, the later stands."""

    owners: set[tuple[str, str]] = field(default_factory=set)
    items: dict[tuple[str, str], dict[tuple[object, ...], Item]] = field(default_factory=dict)
    spoilt: set[tuple[str, str]] = field(default_factory=set)
    names: set[str] = field(default_factory=set)

    def note_owner(self, row: TableRow) -> None:
        for owner, column in _TAKEN_OVER_BY.items():
            if row.cell(column):
                self.owners.add((owner, row.get(owner, _IDS[owner])))

    def brought_by(self, owner: str, id: str) -> Lists:
        """A list that the input has a table for is given even where it is empty."""
        names = [each.name for each in _LISTS.values() if each.owner == owner and each.name in self.names]
        for name in (name for name in names if (name, id) in self.spoilt):
            raise BadRowError(f"{id} has a bad row in the table of {name.replace('_', ' ')}. Mend that row")
        return {name: [item for _, item in sorted(self.items.get((name, id), {}).items())] for name in names}


class _BroughtRows:
    """Reads one table."""

    def __init__(self, table: InputTable) -> None:
        self.brought = next(each for mark, each in _LISTS.items() if table.has(mark))
        self.items: dict[str, dict[tuple[object, ...], Item]] = {}
        self.spoilt: set[str] = set()

    def owner_of(self, row: TableRow) -> str:
        return row.get(self.brought.owner, _IDS[self.brought.owner])

    def add(self, row: TableRow) -> None:
        id, item, known_by = self.owner_of(row), self.brought.read(row), self.brought.known_by
        if self.items.setdefault(id, {}).setdefault(tuple(item[name] for name in known_by), item) != item:
            raise BadRowError(f"an earlier row of {id} has the same {' and '.join(known_by)}. Keep one")

    def spoil(self, row: TableRow) -> None:
        self.spoilt.update(row.possible(self.brought.owner, _IDS[self.brought.owner]))


def _gather(tables: Iterable[InputTable]) -> _Takeovers:
    """Problems are told when each table's own turn comes."""
    found = _Takeovers()
    for table in tables:
        if not any(map(table.has, _LISTS)):
            list(table.each(found.note_owner))
            continue
        rows = _BroughtRows(table)
        list(table.each(rows.add, on_problem=rows.spoil))
        found.names.add(name := rows.brought.name)
        found.spoilt |= {(name, id) for id in rows.spoilt}
        for id, items in rows.items.items():
            found.items.setdefault((name, id), {}).update(items)
    return found


def _takeovers(table: InputTable) -> _Takeovers:
    return table.survey(_gather, fields=(*_LISTS, *_TAKEN_OVER_BY.values()))


def brought_by_contract(row: TableRow, contract: str) -> Lists:
    return _takeovers(row.table).brought_by("contract", contract)


def brought_by_point(row: TableRow, point: Mapping[str, object]) -> Lists:
    if "billed_to" not in point:
        return {}
    brought = _takeovers(row.table).brought_by("point", row.point())
    if "deposits" in brought and row.cell("prosumer_valuation"):
        by_default = {"valuation": row.get("prosumer_valuation", columns.valuation)}
        brought["deposits"] = [by_default | deposit for deposit in brought["deposits"]]
    return {name: items for name, items in brought.items() if items or name == "past_use" or "prosumer" in point}


def _check(table: InputTable) -> Iterator[Outcome]:
    rows, found = _BroughtRows(table), _takeovers(table)
    name, owner = rows.brought.name, rows.brought.owner
    table.remarks.goes_with_other_rows = True

    def check(row: TableRow) -> None:
        rows.add(row)
        if (owner, rows.owner_of(row)) not in found.owners or (name, rows.owner_of(row)) not in found.items:
            raise row.error(
                owner,
                f"no table of contracts gives its {_TAKEN_OVER_BY[owner]}, and this row is sent only as part of that. "
                "Give both tables to one command, as files",
            )

    return table.each(check)


def _layout(name: str, own: Mapping[str, Column], *, optional: Mapping[str, Column] | None = None) -> TableLayout:
    return TableLayout(name=name, columns={**own, **(optional or {})}, needs=tuple(own), read=_check)


_MONTH = Column("month|miesiąc")

LAYOUTS = (
    _layout(
        "a table of open invoices",
        {
            "contract": common.CONTRACT,
            "invoice": Column("invoice|faktura|number|invoice number|numer faktury|nr faktury"),
            "issue_date": Column("issue_date|data wystawienia"),
            "due_date": Column("due_date|termin płatności"),
            "unpaid": Column("unpaid|do zapłaty|pozostało do zapłaty|niezapłacone", units=common.ZLOTY),
        },
    ),
    _layout(
        "a table of past use",
        {
            "point": common.POINT,
            "from": Column("from|od|data od"),
            "to": Column("to|do|data do"),
            "past_kwh": Column("past_use|zużycie historyczne", units="kWh"),
        },
    ),
    _layout(
        "a table of deposits",
        {
            "point": common.POINT,
            "month": _MONTH,
            "value": Column("value|wartość|wartość energii", units=common.ZLOTY),
            "deposit": Column("deposit_left|pozostały depozyt|deposit|depozyt|left", units=common.ZLOTY),
        },
        optional={"valuation": Column("valuation|wycena")},
    ),
    _layout(
        "a table of stored energy",
        {"point": common.POINT, "month": _MONTH, "stored_kwh": Column("store|magazyn|w magazynie", units="kWh")},
        optional={"zone": Column("zone|strefa", any_word=True)},
    ),
)
