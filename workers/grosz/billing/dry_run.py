"""The whole fleet's work in memory. It looks at every period on every billing day, where the fleet looks at few."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from functools import partial
from typing import Any

from grosz.billing.accounts.books import Books, invoices_not_its_own
from grosz.billing.accounts.payable import Payables, has_any_payment
from grosz.billing.bank.directory import Directory
from grosz.billing.bank.register import Register
from grosz.billing.contracts.history import ContractFile
from grosz.billing.contracts.links import links_in
from grosz.billing.day import BillingDay
from grosz.billing.exchange.spot_runs import packed
from grosz.billing.holds import Hold
from grosz.billing.invoicing.approvals import RESTATEMENTS, restatement_limit
from grosz.billing.ledger import BilledPeriod, Entry, is_restated, numbered, series_of
from grosz.billing.messages import Arrival, conflict, is_repeat, read_fact, rejection
from grosz.billing.metering.series import Run
from grosz.billing.notices.notifier import Owed
from grosz.billing.price_table import Publication, prices_owed
from grosz.billing.reconcile import Outcome, PointFile, failed, reconcile_point
from grosz.billing.review import needs_other_contracts, readable, review_contract
from grosz.dates import ALWAYS
from grosz.events import topics
from grosz.events.amendments import ContractAmended
from grosz.events.bank import BankEvent
from grosz.events.contracts import ContractSigned
from grosz.events.envelope import Event
from grosz.events.invoices import Correction, Invoice
from grosz.events.output import Outgoing
from grosz.events.parse import Rejected
from grosz.events.readings import MeterIntervals
from grosz.tariffs.rulebook import Rulebook


class DryRun:
    def __init__(self, rules: Rulebook) -> None:
        self.rules = rules
        self.market_facts: list[Event] = []
        self.points: dict[str, PointFile] = {}
        self.contracts: dict[str, ContractFile] = {}
        self.documents: list[Invoice] = []
        self.bank = Register(self.contracts, self.documents)
        self.output: list[Outgoing] = []
        self.outcomes: dict[str, Outcome] = {}
        self.waiting: dict[str, int] = {}
        self.faults: dict[str, Exception] = {}
        """What went wrong on the last billing day, by point or contract. It stops no other."""
        self._seen: dict[tuple[str, str], tuple[str, Event | Run]] = {}
        self._entries: dict[str, list[Entry]] = {}
        self._numbers: set[str] = set()
        self._payables = Payables(rules.seller, ALWAYS, lambda _: None)
        self._customers: dict[str, set[str]] = {}
        self._published: dict[str, Publication] = {}
        self._serials = Counter({series: first - 1 for series, first in rules.settings.first_numbers.items()})
        self._cleared: set[str] = set()
        self._large: set[str] = set()

    @property
    def holds(self) -> dict[str, Hold]:
        return {point: outcome.hold for point, outcome in sorted(self.outcomes.items()) if outcome.hold}

    def take(self, messages: Iterable[Arrival], day: date) -> None:
        for message in messages:
            try:
                self.add(read_fact(message.value, message.headers, self.rules))
            except Rejected as rejected:
                self.output.append(rejection(message, rejected.reason, day)[1])

    def add(self, event: Event) -> None:
        fact = Run.of(event) if isinstance(event, MeterIntervals) else packed(event)
        subject, before = self._seen.setdefault((event.source, event.id), (event.subject, fact))
        facts: list[Any] = self._shelf(event, fact)
        if before is fact:
            facts.append(fact)
            self._link(event)
            self._spread_void(event)
        elif subject != event.subject or not is_repeat(before, fact):
            raise conflict(event)
        elif fact.sent > before.sent:
            facts[facts.index(before)] = fact
            self._seen[event.source, event.id] = subject, fact

    def _shelf(self, event: Event, fact: Event | Run) -> list[Event] | list[Run]:
        if event.topic == topics.QUOTES:
            return self.market_facts
        if isinstance(event, BankEvent):
            return self.bank.facts
        if event.topic == topics.CONTRACTS:
            return self.contracts.setdefault(event.subject, ContractFile(event.subject)).events
        point = self._point(event.subject)
        return point.runs if isinstance(fact, Run) else point.events

    def _point(self, id: str) -> PointFile:
        return self.points.get(id) or self.points.setdefault(id, PointFile(id))

    def _link(self, event: Event) -> None:
        if isinstance(event, ContractSigned | ContractAmended):
            contract = self.contracts[event.subject]
            for link in links_in(contract.events):
                self._customers.setdefault(link.customer, set()).add(contract.id)
                if all(file is not contract for file in self._point(link.point).contracts):
                    self.points[link.point].contracts.append(contract)

    def _spread_void(self, event: Event) -> None:
        """Its subject may be a contract, a point or a price, and its topic is not to be trusted."""
        if event.voids:
            self.market_facts.append(event)
            self._point(event.subject).events.append(event)

    def bill(self, day: date) -> None:
        today = BillingDay(self.rules, self.market_facts, day)
        for publication, event in list(prices_owed(today, self._published)):
            self._published[event.key] = publication
            self.output.append(event)
        self.bank.place(Directory.of(self.rules, day, self._serials))
        self._bill_points(today)
        self.bank.place(Directory.of(self.rules, day, self._serials))
        for contract in sorted(self.contracts):
            try:
                self._review(self.contracts[contract], today)
            except Exception as error:
                self._hold_contract(contract, error, day)

    def _bill_points(self, today: BillingDay) -> None:
        self._payables = Payables(self.rules.seller, today.date, partial(self._kept_books, today))
        points, self._cleared, self.faults = sorted(self.points), set(), {}
        while points:
            for point in points:
                self._bill_point(self.points[point], today)
            points = self._clear_small_changes(today.date)

    def _bill_point(self, file: PointFile, today: BillingDay) -> None:
        try:
            outcome = self._reconcile(file, today)
        except Exception as error:
            self.faults[file.id], outcome = error, failed("Billing this point", error, today.date)
        self.outcomes[file.id] = outcome
        for draft, billed, _ in outcome.documents:
            series = series_of(draft, self.rules.settings)
            self._serials[series] += 1
            completed = self._payables.completed(draft, self.contracts[draft.contract])
            document, event = numbered(completed, series, self._serials[series])
            self._numbers.add(document.number)
            billed = next((each for each in file.ledger if billed and each[:2] == billed[:2]), None)
            file.ledger = [
                *(other for other in file.ledger if other is not billed),
                BilledPeriod.after(document, billed),
            ]
            self._entries.setdefault(document.contract, []).append(Entry.of(document))
            self.documents.append(document)
            self.output.append(event)
        for contract, owed in outcome.notices:
            self._notify(self.contracts[contract], owed)

    def _notify(self, file: ContractFile, owed: Owed) -> None:
        if owed.event.id not in file.notices:
            file.notices[owed.event.id] = owed.record
            self.output.append(owed.event)

    def _reconcile(self, file: PointFile, today: BillingDay) -> Outcome:
        return reconcile_point(file, today, self._cleared)

    def _clear_small_changes(self, day: date) -> list[str]:
        """Returns the points that were waiting for them. A large change stays so when some of its points are freed."""
        counts = Counter(withheld.change for outcome in self.outcomes.values() for withheld in outcome.withheld)
        self._large |= {change for change, count in counts.items() if count > self._limit(change, day)}
        self._large &= counts.keys()
        small = counts.keys() - self._large
        self._cleared |= small
        return sorted(id for id, outcome in self.outcomes.items() if any(w.change in small for w in outcome.withheld))

    def _limit(self, change: str, day: date) -> int:
        if not change.startswith(RESTATEMENTS):
            return self.rules.settings.correction_limit
        issued = (each for each in self.documents if each.issue_date == day and isinstance(each, Correction))
        return restatement_limit(self.rules.settings, sum(map(is_restated, issued)))

    def books(self, contract: str) -> Books:
        books = Books(self.contracts[contract], self._entries.get(contract, []), self.bank.bookings.get(contract, []))
        return books._replace(strangers=invoices_not_its_own(books) & self._numbers)

    def _kept_books(self, today: BillingDay, id: str) -> Books | None:
        """None where the contract's documents show no account."""
        contract, _ = readable(self.contracts[id], today)
        customers_books = map(self.books, self._customers[contract.signing.customer.id] if contract else ())
        is_kept = self.rules.settings.payments_are_fed or has_any_payment(customers_books, today.date)
        return self.books(id) if is_kept else None

    def _review(self, file: ContractFile, today: BillingDay) -> None:
        contract, _ = readable(file, today)
        related = self._customers[contract.signing.customer.id] if contract and needs_other_contracts(file) else set()
        review = review_contract(self.books(file.id), [self.books(id) for id in sorted(related - {file.id})], today)
        self.waiting[file.id] = review.waiting
        for owed in review.notices:
            self._notify(file, owed)

    def _hold_contract(self, contract: str, error: Exception, day: date) -> None:
        """Holds are listed by point, so the contract's points show it."""
        self.faults[contract] = error
        for point in self.points.values():
            if self.outcomes[point.id].hold is None and any(file.id == contract for file in point.contracts):
                self.outcomes[point.id] = failed(f"Preparing the notices of contract {contract}", error, day)
