"""Sales and excise, summed one document at a time. A correction counts by its difference."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from grosz.dates import Month
from grosz.events.invoices import Correction, Excise, Invoice, Line
from grosz.money import ZERO
from grosz.reports.tables import Table

MonthOf = Literal["issue", "period"]


@dataclass(slots=True)
class _Sum:
    invoices: int = 0
    corrections: int = 0
    kwh: int = 0
    net: Decimal = ZERO
    vat: Decimal = ZERO


class Sales:
    """Its size grows with the months, offers and rates, and not with the documents."""

    def __init__(self, month_of: MonthOf = "issue") -> None:
        self._month_of = month_of
        self._sales: dict[tuple[Month, str, Decimal], _Sum] = defaultdict(_Sum)
        self._excise: dict[tuple[Month, str, Decimal], _Sum] = defaultdict(_Sum)

    def month(self, document: Invoice) -> Month:
        return Month.of(document.issue_date if self._month_of == "issue" else document.last)

    def add(self, document: Invoice) -> None:
        month, is_correction = self.month(document), isinstance(document, Correction)
        for total in document.vat_summary:
            sums = self._sales[month, document.offer, total.vat_rate]
            sums.invoices += not is_correction
            sums.corrections += is_correction
            sums.net += total.net
            sums.vat += total.vat
        self._add_energy(document, document.lines, document.excise, sign=1)
        if isinstance(document, Correction):
            self._add_energy(document, document.lines_before, document.excise_before, sign=-1)

    def _add_energy(self, document: Invoice, lines: Iterable[Line], excise: Iterable[Excise], *, sign: int) -> None:
        month = self.month(document)
        for line in lines:
            if line.code in ("energy", "gas"):
                self._sales[month, document.offer, line.vat_rate].kwh += sign * int(line.quantity)
        for included in excise:
            sums = self._excise[month, document.supply.commodity, included.rate]
            sums.kwh += sign * included.kwh
            sums.net += sign * included.amount

    def sales(self) -> Table:
        rows = [
            (*key, sums.invoices, sums.corrections, sums.kwh, sums.net, sums.vat, sums.net + sums.vat)
            for key, sums in sorted(self._sales.items())
            if sums != _Sum()
        ]
        columns = ("month", "offer", "vat_rate", "invoices", "corrections", "kwh", "net", "vat", "gross")
        return Table("sales", f"Sales in zł, {self._by}", columns, rows, summed=columns[-4:])

    def excise(self) -> Table:
        rows = [(*key, sums.kwh, sums.net) for key, sums in sorted(self._excise.items()) if sums != _Sum()]
        columns = ("month", "commodity", "zl_per_kwh", "kwh", "excise")
        return Table("excise", f"Excise in zł, {self._by}", columns, rows, summed=columns[-2:])

    @property
    def _by(self) -> str:
        return "by month of issue" if self._month_of == "issue" else "by the month in which each period ends"
