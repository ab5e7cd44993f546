"""The dry run's bank: every entry in memory, placed afresh each time."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from grosz.billing.accounts.books import Booking, Books
from grosz.billing.bank.directory import Directory, index_keys
from grosz.billing.bank.entries import BankTotals, stated_entries
from grosz.billing.bank.matching import place_entries
from grosz.billing.bank.suggestions import MOST_FOR_A_LEAD, Hints, LeadsFollowed, PlacedEntry
from grosz.billing.contracts.history import ContractFile
from grosz.events.bank import plain_account
from grosz.events.contracts import ContractSigned
from grosz.events.envelope import Event
from grosz.events.invoices import Invoice
from grosz.events.ksef import KsefAccepted
from grosz.money import ZERO


class Register:
    """It is handed the dry run's own contracts and documents, which go on growing."""

    def __init__(self, contracts: Mapping[str, ContractFile], documents: Sequence[Invoice]) -> None:
        self.facts: list[Event] = []
        self.entries: dict[str, PlacedEntry] = {}
        """In the order of their dates."""
        self.bookings: dict[str, list[Booking]] = {}
        """By contract."""
        self._contracts, self._documents = contracts, documents
        self._directory: Directory | None = None

    def place(self, empty: Directory) -> None:
        if not self.facts:
            return
        self._directory = self._filled(empty)
        stated = stated_entries(self.facts, (event for event in self._events() if event.voids), empty.today)
        placements = place_entries(stated, self._directory)
        entries = (PlacedEntry(name, event, said, placements[name]) for name, event, said, _ in stated if event)
        self.entries = {entry.name: entry for entry in sorted(entries, key=lambda entry: entry.event.data.date)}
        self.bookings = {}
        for booking in (booking for placement in placements.values() for booking in placement.bookings):
            self.bookings.setdefault(booking.contract, []).append(booking)

    def _events(self) -> Iterable[Event]:
        return (event for file in self._contracts.values() for event in file.events)

    def _filled(self, directory: Directory) -> Directory:
        for _, file in sorted(self._contracts.items()):
            directory.add_contract(file.events)
        for document in self._documents:
            asked = document.gross if document.to_pay is None else document.to_pay
            directory.add_document(document.number, document.contract, document.issue_date, asked)
        for accepted in (event.data for event in self._events() if type(event) is KsefAccepted):
            directory.add_ksef_number(accepted.ksef_number, accepted.number)
        return directory

    @property
    def waiting(self) -> list[str]:
        return [name for name, entry in self.entries.items() if entry.placement.waiting]

    @property
    def totals(self) -> BankTotals:
        placed = [entry.placement for entry in self.entries.values()]
        parts = ("total", "booked", "waiting", "not_a_customers", "reversed")
        sums = (sum((getattr(placement, part) for placement in placed), ZERO) for part in parts)
        return BankTotals(len(placed), len(self.waiting), *sums)

    def by_name(self, names: Collection[str], books: Callable[[str], Books]) -> list[PlacedEntry]:
        """With suggestions for those that wait."""
        if self._directory is None:
            return []
        hints = Hints((self.entries[name] for name in names if name in self.entries), self._directory)
        by_document = {document.number: document.contract for document in self._documents}
        contracts = hints.follow(LeadsFollowed(self._by_key(), by_document, self._by_payer_account()))
        return hints.suggested({id: books(id) for id in contracts})

    def _by_key(self) -> dict[str, list[str]]:
        found: dict[str, set[str]] = {}
        for signing in (event for event in self._events() if type(event) is ContractSigned):
            for key in index_keys(signing):
                found.setdefault(key, set()).add(signing.subject)
        return {key: sorted(contracts)[:MOST_FOR_A_LEAD] for key, contracts in found.items()}

    def _by_payer_account(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for entry in (
            entry for entry in self.entries.values() if entry.placement.booked > 0 and entry.event.data.payer_account
        ):
            contracts = (booking.contract for booking in entry.placement.bookings)
            found.setdefault(plain_account(entry.event.data.payer_account or ""), set()).update(contracts)
        return found
