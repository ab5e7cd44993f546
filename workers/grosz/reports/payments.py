"""Bank entries: those that wait for a person, and where the rest went."""

from collections.abc import Iterator, Sequence
from datetime import date

from grosz.billing.bank.entries import BankTotals
from grosz.billing.bank.suggestions import PlacedEntry
from grosz.reports.tables import Printout, Row, Table

PARTS = ("entries", "suggestions", "bookings", "totals")
_ENTRY = ("entry", "date", "amount", "waiting", "payer", "title", "state")
_SUGGESTION = ("entry", "contract", "customer", "invoice", "balance", "because")


def payments_report(entries: Sequence[PlacedEntry], totals: BankTotals, today: date) -> Printout:
    suggested = [(entry.name, *each[:4], ", ".join(each.reasons)) for entry in entries for each in entry.suggestions]
    booked = [
        (entry.name, each.contract, each.amount, ", ".join(each.invoices))
        for entry in entries
        for each in entry.placement.bookings
    ]
    tables = [
        Table("entries", "Bank entries, zł", _ENTRY, [_row(entry) for entry in entries]),
        Table("suggestions", "Whose they may be", _SUGGESTION, suggested),
        Table("bookings", "On contracts, zł", ("entry", "contract", "amount", "invoices"), booked),
        Table("totals", "All statements, zł", BankTotals._fields, [totals] if totals.entries else []),
    ]
    return Printout(tables, list(_notes(entries, totals, today)))


def _row(entry: PlacedEntry) -> Row:
    data = entry.event.data
    return entry.name, data.date, data.amount, entry.placement.waiting or None, data.payer, data.title, _state(entry)


def _state(entry: PlacedEntry) -> str:
    placement, by = entry.placement, f" Assigned by {entry.assignment.data.by}." if entry.assignment else ""
    if placement.counterpart:
        return f"It and {placement.counterpart} undo each other."
    others = f"{abs(placement.not_a_customers)} zł is not a customer's." if placement.not_a_customers else None
    return (" ".join(filter(None, (placement.why, others))) or "Booked.") + by


def _notes(entries: Sequence[PlacedEntry], totals: BankTotals, today: date) -> Iterator[str]:
    if not totals.entries:
        yield f"As of {today}: no bank statement has come. Send one with `grosz send`."
        return
    yield f"As of {today}: {totals.open:,} of {totals.entries:,} entries wait{'s' * (totals.open == 1)}."
    for entry in entries if len(entries) == 1 else ():
        assigned = f", and its assignment is {entry.assignment.key}" if entry.assignment else ""
        yield f"For `grosz void`, its event is {entry.event.key}{assigned}."
    if any(entry.placement.waiting for entry in entries):
        yield "To place one: grosz assign ENTRY --to CONTRACT --by NAME --reason TEXT"
