"""What is owed, by how long it is overdue."""

from bisect import bisect_left
from datetime import date
from decimal import Decimal

from grosz.billing.accounts.account import Account
from grosz.billing.accounts.settlement import Debt
from grosz.money import ZERO
from grosz.reports.tables import Row, Table

_DAYS = (0, 30, 60, 90, 180)
AGES = ("not_due", "days_1_30", "days_31_60", "days_61_90", "days_91_180", "older", "lapsed", "credit")


class DebtsByAge:
    def __init__(self, today: date) -> None:
        self._today = today
        self._rows: list[tuple[str, str | None, list[Decimal]]] = []

    def add(self, contract: str, account: Account) -> None:
        amounts = [ZERO] * len(AGES)
        for debt in account.debts:
            amounts[self._age(debt)] += debt.unpaid
        amounts[-1] = account.balance - sum(amounts)
        if any(amounts):
            self._rows.append((contract, account.signing.customer.name if account.signing else None, amounts))

    def _age(self, debt: Debt) -> int:
        if debt.lapses_after < self._today:
            return AGES.index("lapsed")
        return bisect_left(_DAYS, (self._today - debt.due_date).days)

    def summary(self) -> Table:
        columns = [[amounts[n] for _, _, amounts in self._rows if amounts[n]] for n in range(len(AGES))]
        rows = [(age, len(amounts), sum(amounts)) for age, amounts in zip(AGES, columns, strict=True) if amounts]
        return Table("ages", "Debts by age, zł", ("age", "contracts", "amount"), rows, summed=("amount",))

    def by_contract(self) -> Table:
        rows: list[Row] = [(id, name, *amounts, sum(amounts)) for id, name, amounts in sorted(self._rows)]
        columns = ("contract", "customer", *AGES, "balance")
        return Table("debts", "Debts by contract, zł", columns, rows, summed=columns[2:])
