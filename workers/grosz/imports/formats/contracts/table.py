"""A table of contracts. A row with a `valid_from` amends its contract, and any other signs it."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from grosz.imports.cells import words
from grosz.imports.drafts import Outcome
from grosz.imports.formats import common
from grosz.imports.formats.contracts import columns
from grosz.imports.formats.contracts.amended import AmendmentRows
from grosz.imports.formats.contracts.signed import SigningRows
from grosz.imports.message import BadRowError
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow


class _Sorter:
    """Gives each row to its signing or amendment."""

    def __init__(self) -> None:
        self._events: dict[tuple[str, date | None], SigningRows | AmendmentRows] = {}
        self._above: dict[str, date | BadRowError | None] = {}
        self._misshapen: dict[str, int] = {}

    def add(self, row: TableRow) -> None:
        contract = row.get("contract", words.identifier)
        valid_from = self._valid_from(row, contract)
        if (contract, valid_from) not in self._events:
            rows = AmendmentRows(contract, valid_from) if valid_from else SigningRows(contract)
            self._events[contract, valid_from] = rows
        self._events[contract, valid_from].add(row)

    def note_bad(self, row: TableRow) -> None:
        """A misshapen row does not show which of its contract's events it is part of, so it stops them all."""
        if row.is_misshapen:
            for contract in row.possible("contract", words.identifier):
                self._misshapen.setdefault(contract, row.place.line)

    def outcomes(self) -> Iterator[Outcome]:
        for (contract, _), rows in self._events.items():
            if contract in self._misshapen:
                rows.spoil(self._misshapen[contract])
            yield from rows.outcomes()

    def _valid_from(self, row: TableRow, contract: str) -> date | None:
        """A row with neither a `valid_from` nor a `start` goes on from its contract's row above."""
        if row.cell("valid_from") or not (row.table.has("start") or contract in self._above):
            self._above[contract] = BadRowError(f"it goes on from row {row.place.line}, which is bad. Mend that row")
            self._above[contract] = row.day("valid_from")
        elif row.cell("start"):
            self._above[contract] = None
        if isinstance(above := self._above.get(contract), BadRowError):
            raise above
        return above


def _read(table: InputTable) -> Iterator[Outcome]:
    sorter = _Sorter()
    yield from table.each(sorter.add, on_problem=sorter.note_bad)
    yield from sorter.outcomes()


def points_in(table: InputTable) -> set[str]:
    """Every point, even of a bad row, so that no other is taken for the only one."""
    points: set[str] = set()

    def add(row: TableRow) -> None:
        points.add(row.point())

    def add_bad(row: TableRow) -> None:
        points.update(row.possible("point", words.point_id) or row.possible("point", str))

    list(table.each(add, on_problem=add_bad))
    return points - {""}


LAYOUT = TableLayout(
    name="a table of contracts",
    columns={
        "contract": common.CONTRACT,
        "point": common.POINT,
        "valid_from": Column("valid_from|obowiązuje od"),
        "point_change": Column("point_change|zmiana punktu"),
        **{name: spec.column for name, spec in (columns.CONTRACT | columns.POINT).items()},
    },
    needs=("contract", *columns.NEEDED, "point"),
    read=_read,
)
AMENDMENTS = replace(LAYOUT, name="a table of amendments", needs=("contract", "valid_from"), is_suggested=False)
