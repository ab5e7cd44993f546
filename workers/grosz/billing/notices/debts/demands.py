"""The written demand, and telling staff when disconnection may be asked for. Grosz never asks for it."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from grosz.billing.accounts.disputes import Shelters
from grosz.billing.accounts.issued import DemandSent, demands_in
from grosz.billing.accounts.settlement import Debt
from grosz.billing.notices.debts.attention import call_attention
from grosz.billing.notices.notifier import Notifier
from grosz.billing.reasons import Reason, polish
from grosz.dates import DAY, NEVER, due_date
from grosz.events.arrears import DemandDelivered, VulnerabilityDeclared
from grosz.events.debts import Arrear, DisconnectionAllowed, DisconnectionBarred, PaymentDemand
from grosz.money import ZERO

DEMAND_AFTER = timedelta(days=30)
DAYS_TO_PAY = 14
_RECEIPT_EXPECTED_WITHIN = timedelta(days=30)
_WINTER = (11, 12, 1, 2, 3)

_NOTHING_LEFT = Reason(
    "What was demanded is paid, lapsed, disputed or under a payment plan.",
    "Zaległości z wezwania są spłacone, przedawnione, sporne albo rozłożone na raty.",
)
_PROTECTED = Reason(
    "A vulnerable customer's electricity is not disconnected from 1 November to 31 March.",
    "Odbiorcy wrażliwemu nie wstrzymuje się dostaw energii elektrycznej od 1 listopada do 31 marca.",
)
_ENDED = Reason("Supply has ended.", "Dostawy się zakończyły.")


class Pursuit:
    """`overdue` are the contract's debts that are so today."""

    def __init__(self, notifier: Notifier, overdue: Sequence[Debt], shelters: Shelters) -> None:
        self._notifier, self._shelters = notifier, shelters
        self._contract, self._today = notifier.contract, notifier.today
        self._demands = demands_in(notifier.issued)
        self._debts = [debt for debt in overdue if shelters.pursued_from(debt) <= self._today]

    def demand(self) -> None:
        """One letter lists all that is 30 days late. An old system's own arrears set off none."""
        late = [debt for debt in self._debts if self._notifier.has_come(debt.due_date + DEMAND_AFTER)]
        late = [debt for debt in late if all(each.closed_on < NEVER for each in self._shelters.disputes_of(debt))]
        new = (debt for debt in late if not self._demands_of(debt))
        if any(self._notifier.answers_for(debt.due_date + DEMAND_AFTER) for debt in new):
            is_household, has_ended = self._notifier.customer.is_household, self._contract.last_day < self._today
            alternative = is_household and not has_ended and self._contract.commodity == "electricity"
            terms = {"days_to_pay": DAYS_TO_PAY, "from_receipt": is_household, "offers_alternative": alternative}
            terms["supply_has_ended"] = has_ended
            id = self._notifier.id("demand", len(self._demands))
            self._notifier.send(id, PaymentDemand, "customer", None, **_listed(late), **terms)
            self._demands.append(DemandSent(self._today, frozenset(debt.number for debt in late)))

    def tell_of_disconnection(self) -> None:
        """Staff hear once when it becomes lawful, and once when it stops being so."""
        deadlines = {
            debt: min((self._deadline(debt, d) for d in self._demands_of(debt)), default=NEVER) for debt in self._debts
        }
        ripe = [debt for debt, day in deadlines.items() if day < NEVER and self._notifier.has_come(day + DAY)]
        bar = self._bar() if ripe else _NOTHING_LEFT
        told = Counter(notice.type for notice in self._notifier.issued.values())
        allowed, barred = told[DisconnectionAllowed.type], told[DisconnectionBarred.type]
        id, customer = self._notifier.id("disconnection", allowed + barred), self._contract.signing.customer.id
        if bar and allowed > barred:
            self._notifier.send(id, DisconnectionBarred, "staff", bar, customer=customer)
        elif not bar and allowed <= barred:
            deadline = min(deadlines.values())
            self._notifier.send(
                id, DisconnectionAllowed, "staff", customer=customer, deadline=deadline, **_listed(ripe)
            )

    def _demands_of(self, debt: Debt) -> list[DemandSent]:
        since = self._shelters.pursued_from(debt)
        return [demand for demand in self._demands if debt.number in demand.invoices and demand.day >= since]

    def _deadline(self, debt: Debt, demand: DemandSent) -> date:
        """A dispute that is raised in time stops the clock, and the days start again when it is answered."""
        start = self._received_on(demand) if self._notifier.customer.is_household else demand.day
        if start == NEVER:
            return NEVER
        in_time = (each for each in self._shelters.disputes_of(debt) if each.event.day <= due_date(start, DAYS_TO_PAY))
        start = max([start, *(dispute.closed_on for dispute in in_time)])
        return NEVER if start == NEVER else due_date(start, DAYS_TO_PAY)

    def _received_on(self, demand: DemandSent) -> date:
        """A receipt is for the latest demand by its day. With none, a household's days never start."""
        days = (
            min(e.data.date, e.day) if e.data and e.data.date else e.day for e in self._contract.each(DemandDelivered)
        )
        superseded_on = min((other.day for other in self._demands if other.day > demand.day), default=NEVER)
        received_on = min((day for day in days if demand.day <= day <= superseded_on), default=NEVER)
        is_missed = received_on == superseded_on == NEVER and self._today <= self._contract.last_day
        if is_missed and self._notifier.has_come(demand.day + _RECEIPT_EXPECTED_WITHIN):
            en = f"Nothing shows that the demand of {demand.day} was received. If it was, send demand.delivered."
            pl = f"Brak potwierdzenia odbioru wezwania z {polish(demand.day)}, więc termin zapłaty nie biegnie."
            call_attention(self._notifier, "receipt_missing", demand.day, en, pl)
        return received_on

    def _bar(self) -> Reason | None:
        if self._contract.last_day < NEVER and self._notifier.has_come(self._contract.last_day + DAY):
            return _ENDED
        declared = self._contract.each(VulnerabilityDeclared)
        return _PROTECTED if declared and self._is_protected(declared[-1]) else None

    def _is_protected(self, declared: VulnerabilityDeclared) -> bool:
        data, today, has_come = declared.data, self._today, self._notifier.has_come
        has_come(min(day for y in (0, 1) for m in (4, 11) if (day := date(today.year + y, m, 1)) > today))
        has_begun = has_come((data and data.first) or declared.day)
        has_ended = bool(data and data.last and has_come(data.last + DAY))
        return self._contract.commodity == "electricity" and today.month in _WINTER and has_begun and not has_ended


def _listed(debts: Sequence[Debt]) -> dict[str, Any]:
    arrears = [Arrear(invoice=debt.number, due_date=debt.due_date, amount=debt.unpaid) for debt in debts]
    return {"arrears": arrears, "amount": sum((arrear.amount for arrear in arrears), ZERO)}
