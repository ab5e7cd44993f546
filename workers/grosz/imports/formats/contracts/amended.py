"""The rows that amend a contract from one day. Only the filled cells change."""

from collections.abc import Iterator
from datetime import date

from grosz.imports.cells import words
from grosz.imports.drafts import EARLY, Draft, Outcome, Place, Problem
from grosz.imports.formats.common import is_blank
from grosz.imports.formats.contracts import columns, parts
from grosz.imports.tables.table import TableRow

_FIXED_AT_SIGNING = ("start", "documents_pending", "payer_number", *columns.TAKEOVER)
_CHANGEABLE = {name: spec for name, spec in columns.CONTRACT.items() if name not in _FIXED_AT_SIGNING}
_REMOVABLE = (
    *("email", "nip", "eu_vat", "foreign_tax_id", "country", "unit_kind", "trade_fee", "last_day"),
    *("point_address", "annual_kwh", "prosumer_scheme", "distribution_group"),
)

_remove = words.Keywords({"remove": "remove|usuń"})
_point_change = words.Keywords(
    {"points": "change|zmień|zmiana", "points_added": "add|dodaj|nowy", "points_removed": "remove|usuń"}
)


class AmendmentRows:
    def __init__(self, contract: str, valid_from: date) -> None:
        self._rows = parts.ContractRows(contract)
        self._valid_from = valid_from
        self._points: dict[str, tuple[str, parts.Values]] = {}
        """For each, the event's list that it goes in, and its fields."""

    def add(self, row: TableRow) -> None:
        self._rows.add(row, self._take)

    def spoil(self, line: int) -> None:
        self._rows.spoil(line)

    def outcomes(self) -> Iterator[Outcome]:
        return self._rows.outcomes(f"the amendment of {self._rows.contract} from {self._valid_from}", self._draft)

    def _take(self, row: TableRow) -> None:
        values = _changes(row, _CHANGEABLE)
        unused = row.filled(_FIXED_AT_SIGNING)
        if row.cell("start") and values.pop("signed", None):  # A copy of the signing's row, so the signing's day.
            unused.append("signed")
        _note_unused(row, unused)
        self._rows.agree(row, values)
        if row.filled(["point", "point_change", *columns.POINT]):
            point_id, change = row.get("point", words.point_id), self._point_change(row)
            if self._points.setdefault(point_id, change) != change:
                raise row.error("point", "the amendment has this point twice, with other details. Keep one row")

    def _point_change(self, row: TableRow) -> tuple[str, parts.Values]:
        change = row.get("point_change", _point_change) if row.cell("point_change") else "points"
        if change == "points_added":
            return change, parts.whole_point(row, offer=self._rows.values.get("offer"))
        if change == "points_removed":
            return change, {}
        _note_unused(row, row.filled(["billed_to"]))
        own = parts.point_columns(row, is_gas=_is_gas(row))
        fields = _changes(row, {name: spec for name, spec in own.items() if name != "billed_to"})
        if fields.get("distribution_group", "") is None:
            fields["operator"] = None
        return change, parts.nested_point(row, fields)

    def _draft(self, place: Place) -> Draft | Problem:
        changes = parts.terms(self._rows.values) | self._listed_points()
        if not changes:
            return Problem(place, "the amendment changes nothing. Fill in the cells that change")
        known_on = date.fromisoformat(str(self._rows.values.get("signed", self._valid_from)))
        data, about = {"from": self._valid_from.isoformat(), **changes}, f"its terms from {self._valid_from}"
        return Draft(place, "contract.amended", self._rows.contract, known_on, data, about=about, at=EARLY)

    def _listed_points(self) -> dict[str, list[object]]:
        """A point that is only named changes nothing."""
        lists: dict[str, list[object]] = {}
        for id, (change, fields) in self._points.items():
            if change == "points_removed" or fields:
                lists.setdefault(change, []).append(id if change == "points_removed" else {"id": id, **fields})
        return lists


def _changes(row: TableRow, own: parts.Columns) -> parts.Values:
    changes: parts.Values = {}
    for name in row.filled(own):
        is_removal = _remove.knows(row.cell(name))
        if is_blank(row.cell(name)):
            fix = ", or write 'remove'" if name in _REMOVABLE else ""
            raise row.error(name, f"it could mean no change, or no value. Empty the cell to keep it as it is{fix}")
        if is_removal and name not in _REMOVABLE:
            raise row.error(name, "this cannot be removed. Give its new value, or empty the cell")
        changes[name] = None if is_removal else own[name].read(row, name)
    return changes


def _is_gas(row: TableRow) -> bool:
    """A row need not name the offer, so the point's own cells tell."""
    only_electricity = (name for name in columns.ELECTRICITY | columns.PROSUMER if name != "operator")
    return bool(row.filled([*columns.GAS, "distribution_group"])) and not row.filled(only_electricity)


def _note_unused(row: TableRow, names: list[str]) -> None:
    for name in names:
        row.table.remarks.note(
            f"column {row.table.heading(name)!r} was not used for amendments, which cannot change it"
        )
