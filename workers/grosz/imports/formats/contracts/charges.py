"""A table of the seller's own credits and fees."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from grosz.imports.cells import words
from grosz.imports.drafts import EARLY, Draft, Outcome
from grosz.imports.formats import common
from grosz.imports.tables.headings import Column
from grosz.imports.tables.layout import TableLayout
from grosz.imports.tables.table import InputTable, TableRow

_NO_REFERENCE = (
    "a charge with no reference is known by its point, date and kind, so it replaces one that an earlier file "
    "gave for them. Add a column 'reference' to tell them apart"
)


def _read(table: InputTable) -> Iterator[Outcome]:
    seen: Counter[tuple[str, str, date, str]] = Counter()

    def read_row(row: TableRow) -> Draft:
        contract, point, day = row.get("contract", words.identifier), row.point(), row.day("date")
        kind = row.get("kind", common.charge_kind)
        if (reference := common.optional_id(row, "reference")) is None:
            table.remarks.note(_NO_REFERENCE)
            seen[contract, point, day, kind] += 1
            reference = f"{point}/{day}/{kind}/{seen[contract, point, day, kind]}"
        data = {"point": point, "date": day.isoformat(), "kind": kind, "net": _net(row, kind=kind)}
        data |= {"description": row.get("description", words.text), "reference": reference}
        return Draft(row.place, "charge.added", contract, day, data, about=f"charge {reference}", at=EARLY)

    return table.each(read_row)


def _net(row: TableRow, *, kind: str) -> str:
    if kind != "fee" and row.signed_number("net") > 0:
        raise row.error("net", f"a {kind} is a credit. Write it with a minus")
    return common.money(row, "net")


LAYOUT = TableLayout(
    name="a table of charges",
    columns={
        "contract": common.CONTRACT,
        "point": common.POINT,
        "date": Column("date|data"),
        "kind": Column("kind|rodzaj"),
        "net": Column("net|netto|kwota netto|net amount", units=common.ZLOTY),
        "description": Column("description|opis", any_word=True),
        "reference": Column("reference|referencja|charge id|numer referencyjny|nr referencyjny"),
    },
    needs=("contract", "point", "date", "kind", "net", "description"),
    read=_read,
)
