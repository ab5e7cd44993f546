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

    def read_row(row: TableRow) -> Draft:
        contract, day = row.get("contract", words.identifier), row.day("date")
        reference, invoice = common.optional_id(row, "reference"), common.optional_id(row, "invoice")
        if reference is None:
            table.remarks.note(_NO_REFERENCE)
            seen[contract, day] += 1
            reference = f"{day}/{seen[contract, day]}"
        data = {"amount": _amount(row), **({"invoice": invoice} if invoice else {}), "reference": reference}
        return Draft(row.place, "payment.received", contract, day, data, about=f"payment {reference}", at=EARLY)

    return table.each(read_row)


def _amount(row: TableRow) -> str:
    amount = row.signed_number("amount")
    if amount != round(amount, 2):
        raise row.error("amount", "it has a fraction of a grosz. Give at most two decimals")
    return f"{amount:.2f}"


LAYOUT = TableLayout(
    name="a table of payments",
    columns={
        "contract": common.CONTRACT,
        "date": Column("date|data|payment date|paid|paid on|data wpłaty|data płatności|data księgowania"),
        "amount": Column("amount|kwota|wpłata|kwota wpłaty", units=common.ZLOTY),
        "invoice": Column("invoice|faktura|invoice number|numer faktury|nr faktury"),
        "reference": Column(
            "reference|referencja|payment id|transaction id|numer referencyjny|nr referencyjny|id wpłaty|id transakcji"
        ),
    },
    needs=("contract", "date", "amount"),
    read=_read,
)
