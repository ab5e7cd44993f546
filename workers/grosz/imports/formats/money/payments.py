"""A table of payments."""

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
    "a payment with no reference is known by its contract and date, so it replaces one that an earlier file "
    "gave for them. Add a column 'reference' to tell them apart"
)


def _read(table: InputTable) -> Iterator[Outcome]:
    """Without a reference, a payment is known by its date and its place among the contract's on that date."""
    seen: Counter[tuple[str, date]] = Counter()
    for field in filter(table.has, ("point", "kind")):
        table.remarks.note(f"column {table.heading(field)!r} was not used for payments")

    def read_row(row: TableRow) -> Draft:
        if common.charge_kind.knows(row.cell("kind")) and table.has("point"):
            raise row.error("kind", "this is a charge, not a payment. A table of charges gives 'net' and 'description'")
        contract, day = row.get("contract", words.identifier), row.day("date")
        reference, invoice = common.optional_id(row, "reference"), common.optional_id(row, "invoice")
        if reference is None:
            table.remarks.note(_NO_REFERENCE)
            seen[contract, day] += 1
            reference = f"{day}/{seen[contract, day]}"
        data = {
            "amount": common.money(row, "amount"),
            **({"invoice": invoice} if invoice else {}),
            "reference": reference,
        }
        return Draft(row.place, "payment.received", contract, day, data, about=f"payment {reference}", at=EARLY)

    return table.each(read_row)


LAYOUT = TableLayout(
    name="a table of payments",
    columns={
        "contract": common.CONTRACT,
        "date": Column("date|data|payment date|paid|paid on|data wpłaty|data płatności|data księgowania"),
        "amount": Column("amount|kwota|wpłata|kwota wpłaty", units=common.ZLOTY),
        # Only to tell a table of charges whose amounts are headed like payments.
        "point": common.POINT,
        "kind": Column("kind|rodzaj"),
        "invoice": Column("invoice|faktura|invoice number|numer faktury|nr faktury"),
        "reference": Column(
            "reference|referencja|payment id|transaction id|numer referencyjny|nr referencyjny|id wpłaty|id transakcji"
        ),
    },
    needs=("contract", "date", "amount"),
    read=_read,
)
