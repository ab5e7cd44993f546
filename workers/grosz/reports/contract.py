"""One contract's statement: its timeline, terms, documents, payments and balance."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date

from grosz.billing.accounts.account import Account
from grosz.billing.accounts.books import Books
from grosz.billing.accounts.settlement import Debt
from grosz.billing.contracts.contract import Contract
from grosz.billing.day import BillingDay
from grosz.billing.holds import Held, Hold
from grosz.dates import NEVER, Period
from grosz.events.envelope import known_by
from grosz.events.notices import RequestRefused
from grosz.events.output import Published
from grosz.money import ZERO
from grosz.reports.tables import Printout, Row, Table
from grosz.reports.terms import terms_by_month
from grosz.reports.timeline import timeline

PARTS = ("documents", "contract", "timeline", "terms", "payments", "holds", "balance")


def statement(
    books: Books,
    today: BillingDay,
    *,
    periods: Mapping[str, Period],
    holds: Mapping[str, Hold],
    refusals: Iterable[bytes],
) -> Printout:
    """`periods` are by document number, and `holds` by point. `refusals` are its `notice.request_refused` events."""
    refused = (Published[RequestRefused].model_validate_json(body).data for body in refusals)
    try:
        contract, fault = books.file.read(today)[0], None
    except Held as held:
        contract, fault = None, held.hold.reason
    known = known_by(books.file.events, today.date)[0]
    state = Account(books, known)
    payments = [(paid.day, paid.amount, ", ".join(paid.invoices) or None, paid.reference) for paid in state.payments]
    documents = list(_documents(books, periods, state, today.date))
    tables = [
        Table("contract", f"Contract {books.file.id}", _HEADING, [_heading(contract, today.date)] if contract else []),
        timeline(books, contract, {notice.request_event: notice.reason for notice in refused}, today.date),
        terms_by_month(contract, today),
        Table("documents", "Documents, zł", _DOCUMENT, documents, summed=("gross", "unpaid")),
        Table("payments", "Payments, zł", ("day", "amount", "invoice", "reference"), payments, summed=("amount",)),
        Table("holds", "Held points", ("point", "code", "why"), [(point, *hold) for point, hold in holds.items()]),
        _balance(books, state, today.date),
    ]
    return Printout(tables, [fault] if fault else list(_notes(books, contract, state, len(known), today)))


_HEADING = ("customer", "name", "offer", "points", "from", "to", "state")
_DOCUMENT = ("number", "point", "from", "to", "due", "gross", "unpaid", "note")


def _heading(contract: Contract, day: date) -> Row:
    terms, last = contract.on(day), None if contract.last_day == NEVER else contract.last_day
    state = "ended" if contract.last_day < day else "signed" if day < contract.start else "in supply"
    who = terms.customer.id, terms.customer.name
    return (
        *who,
        terms.offer_id,
        len(terms.points),
        contract.start,
        last,
        "voided" if contract.is_void else "refused" if contract.refusal else state,
    )


def _documents(books: Books, periods: Mapping[str, Period], state: Account, day: date) -> Iterator[Row]:
    debts = {debt.number: debt for debt in state.invoices}
    yield from (_other_debt(debt, "taken over", day) for debt in state.invoices if debt.kind == "taken_over")
    has_several_points = len({entry.point for entry in books.entries}) > 1
    for entry in books.entries:
        debt = debts.get(entry.number)
        notes = (
            f"corrects {entry.corrects}" if entry.corrects else "",
            "payment holiday" if debt and debt.due_date != entry.due_date else "",
            _lateness(debt, day) if debt else "",
        )
        owed = debt.due_date if debt else None, entry.gross, debt.unpaid if debt else None
        point = entry.point if has_several_points else None
        yield entry.number, point, *periods[entry.number], *owed, ", ".join(filter(None, notes))
    yield from (_other_debt(debt, "interest", day) for debt in state.interest)


def _other_debt(debt: Debt, kind: str, day: date) -> Row:
    note = ", ".join(filter(None, (kind, _lateness(debt, day))))
    return debt.number, None, None, None, debt.due_date, debt.amount, debt.unpaid, note


def _lateness(debt: Debt, day: date) -> str:
    return "overdue" if debt.is_overdue_on(day) else "lapsed" if debt.unpaid and debt.lapses_after < day else ""


def _balance(books: Books, state: Account, day: date) -> Table:
    billed = sum((entry.gross for entry in books.entries), ZERO)
    paid = sum((payment.amount for payment in state.payments), ZERO)
    overdue = state.overdue_total(day)
    figures = {"as_of": day, "billed": billed, "paid": paid, "balance": state.balance, "overdue": overdue}
    if rest := state.balance - billed + paid:
        figures["takeover_interest_and_deposits"] = rest
    return Table("balance", "Balance, zł", list(figures), [list(figures.values())])


def _notes(books: Books, contract: Contract | None, state: Account, known: int, today: BillingDay) -> Iterator[str]:
    if contract is None:
        waiting = "1 event waits" if known == 1 else f"{known} events wait"
        yield f"Contract {books.file.id} is not signed as of {today.date}. {waiting} for its contract.signed."
    elif bar := contract.refusal or contract.found_ineligible:
        yield bar.en
    if state.balance < 0:
        yield f"The customer is {-state.balance} zł in credit."
    if state.overdue_on(today.date) and not state.payments and not today.rules.settings.payments_are_fed:
        yield "No payment has come for this contract. Unless payments are sent to Grosz, every invoice looks unpaid."
