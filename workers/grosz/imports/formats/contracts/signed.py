"""The rows that sign a contract: one for each of its points."""

from collections.abc import Iterator
from datetime import date

from grosz.imports.drafts import EARLY, Draft, Outcome, Place, Problem
from grosz.imports.formats.contracts import columns, parts, takeover
from grosz.imports.tables.table import TableRow


class SigningRows:
    def __init__(self, contract: str) -> None:
        self._rows = parts.ContractRows(contract)
        self._points: dict[str, parts.Values] = {}
        self._brought: takeover.Lists = {}

    def add(self, row: TableRow) -> None:
        self._rows.add(row, self._take)

    def spoil(self, line: int) -> None:
        self._rows.spoil(line)

    def outcomes(self) -> Iterator[Outcome]:
        return self._rows.outcomes(f"contract {self._rows.contract}", self._draft)

    def _take(self, row: TableRow) -> None:
        values = self._rows.values
        self._rows.agree(row, parts.cells_of(row, columns.CONTRACT, needed=() if values else columns.NEEDED))
        if row.cell("point_change"):
            raise row.error("point_change", "only an amendment changes points. Give the row its valid_from")
        if row.cell("takeover_on"):
            self._brought = takeover.brought_by_contract(row, self._rows.contract)
        point_id, point = row.point(), parts.whole_point(row, offer=values["offer"])
        if self._points.setdefault(point_id, point) != point:
            raise row.error("point", "the contract has this point twice, with other details. Keep one row")

    def _draft(self, place: Place) -> Draft | Problem:
        """A contract that is taken over keeps the day of its signing, too."""
        values = self._rows.values
        data = parts.terms(values) | {"points": [{"id": id, **point} for id, point in self._points.items()]}
        if taken_over := parts.part(values, columns.TAKEOVER, prefix="takeover_"):
            if "on" not in taken_over:
                return Problem(place, "a credit comes only with a takeover. Give its day in a column 'takeover_on'")
            data["takeover"] = taken_over | self._brought
        signed = date.fromisoformat(str(values.get("signed", values["start"])))
        return Draft(place, "contract.signed", self._rows.contract, signed, data, about="its terms", at=EARLY)
