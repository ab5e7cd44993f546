"""Reconciles one contract: the answers and notices that it is owed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from grosz.billing.accounts.account import Account
from grosz.billing.accounts.books import Books
from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.history import ContractFile
from grosz.billing.day import BillingDay
from grosz.billing.holds import Held
from grosz.billing.notices.answers import answer_holidays, answer_requests, tell_of_voids, unanswered_holidays
from grosz.billing.notices.debts.steps import has_interest_note, review_account
from grosz.billing.notices.documents import tell_of_restatements
from grosz.billing.notices.insurer import tell_insurer
from grosz.billing.notices.notifier import Notifier, Owed
from grosz.billing.notices.prices import new_indexes, tell_monthly_prices, tell_offer_changes, tell_yearly_prices
from grosz.billing.notices.readings import ask_for_readings
from grosz.billing.notices.registrations import registration_news
from grosz.billing.notices.slips import tell_of_slips
from grosz.billing.notices.staff import tell_staff
from grosz.billing.pricing.offers import Pricing
from grosz.dates import DAY, NEVER, Month, Period
from grosz.events.contracts import NoticeReported
from grosz.events.envelope import known_by


@dataclass(slots=True)
class Review:
    notices: list[Owed] = field(default_factory=list)
    wake_on: date = NEVER
    waiting: int = 0
    """Events that wait for the contract to be signed."""
    contract: Contract | None = None
    told_month: Month | None = None
    account: Account | None = None

    def last_reported(self, kind: str) -> Month | None:
        reports = self.contract.each(NoticeReported) if self.contract else []
        if not reports:
            return None
        return max((report.data.month for report in reports if report.type == kind and report.data.month), default=None)


def review_contract(own: Books, others: Sequence[Books], today: BillingDay) -> Review:
    """Call it after the contract's points are billed. `others` matter only where `needs_other_contracts`."""
    review = _review(own, others, today)
    if len(own.file.events) > 1 or not review.contract:  # Else its one event is its signing.
        review.notices += registration_news(own.file.events, own.file.notices, today.date)
    return review


def _review(own: Books, others: Sequence[Books], today: BillingDay) -> Review:
    contract, next_day = readable(own.file, today)
    if contract is None:
        return Review(wake_on=next_day, waiting=_waiting(own.file, today.date))
    settings, notifier = today.rules.settings, Notifier(contract, own.file.notices, today.rules.seller, today.date)
    tell_of_voids(notifier, today.price_lists.voided)
    if own.entries:
        tell_of_restatements(notifier, own.entries)
    if contract.is_void:
        tell_insurer(notifier)
        return Review(list(notifier.owed.values()), next_day, _waiting(own.file, today.date))
    if contract.answers or contract.refusal:
        answer_requests(notifier)
    extensions = answer_holidays(notifier, own, others, settings)
    if not contract.refusal:
        tell_staff(notifier)
        tell_of_slips(notifier, own.entries)
    tell_insurer(notifier)
    tell_offer_changes(notifier, today.price_lists, today.taxes)
    told_month = tell_monthly_prices(notifier, today.pricing)
    if own.entries:
        tell_yearly_prices(notifier, own.entries, today.pricing)
    ask_for_readings(notifier)
    account = review_account(notifier, own, extensions, today.rules)
    return Review(list(notifier.owed.values()), min(next_day, notifier.wake_on), 0, contract, told_month, account)


def _waiting(file: ContractFile, today: date) -> int:
    """A void waits for nothing: its subject may be a point or a price."""
    return sum(1 for event in known_by(file.events, today)[0] if not event.voids)


def days_to_notify(contract: Contract, pricing: Pricing, today: date) -> tuple[str, Period] | None:
    """The first run of months from this one on whose prices are to be told, and its offer."""
    coming = Period(Month.of(today).first, NEVER)
    for days, (offer, _) in contract.stretches(lambda terms: (terms.offer_id, terms.is_on_standard_list), coming):
        if pricing.models[offer].owes_price_notice(contract, month := Month.of(days.first)):
            return offer, Period(month.first, days.last)
    return None


def needs_other_contracts(file: ContractFile) -> bool:
    return any(unanswered_holidays(file))


def follows_documents(file: ContractFile, today: BillingDay) -> bool:
    """Whether a new document can give the contract something to be told."""
    if today.rules.settings.payments_are_fed or today.rules.settings.charge_interest or has_interest_note(file):
        return True
    contract, _ = readable(file, today)
    return bool(contract and any(new_indexes(contract, file.notices, today.pricing)))


def readable(file: ContractFile, today: BillingDay) -> tuple[Contract | None, date]:
    """A contract whose offer has left the rulebook waits. Its points' holds say why."""
    try:
        return file.read(today)
    except Held:
        return None, today.date + DAY
