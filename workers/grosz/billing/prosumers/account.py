"""A prosumer's deposits and store under one contract, as the walk goes from period to period."""

from datetime import date

from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.holds import HistoryNeeded, NotYet
from grosz.billing.ledger import BilledPeriod
from grosz.billing.metering.energy import Energy
from grosz.billing.prosumers.carry import Carried, CarriedAfter, usable_to
from grosz.billing.prosumers.deposits import ClosedLot
from grosz.billing.prosumers.period import ProsumerPeriod
from grosz.billing.prosumers.schemes import Schemes
from grosz.billing.prosumers.valuation import Valuer
from grosz.dates import ALWAYS, Month, Period
from grosz.tariffs.rulebook import Rulebook


class ProsumerAccount:
    def __init__(self, point: SuppliedPoint, valuer: Valuer, rules: Rulebook, saved: CarriedAfter) -> None:
        self.point = point
        self.schemes = Schemes(point)
        self._valuer = valuer
        self._rules = rules
        self._saved = saved
        self._settled: dict[date, ProsumerPeriod] = {}
        """By the period's last day."""
        self._skipped_to = ALWAYS
        self.walked_to = ALWAYS
        """The end of the last billed period that was skipped or checked."""
        self.waits_until: date | None = None

    def skip(self, billed: BilledPeriod) -> None:
        """A period that no new fact touches. What it left is looked up if a later one needs it."""
        self.walked_to = billed.period.last
        if billed.supplied and billed.supplied.last >= self.schemes.since:
            self._skipped_to = billed.period.last

    def wait_until(self, day: date, period: Period) -> None:
        """A billed period cannot be worked out before that day, and so neither can what follows from it."""
        if period.last >= self.schemes.since:
            self.waits_until = self.waits_until or day

    def settle(self, period: Period, energy: Energy) -> ProsumerPeriod | None:
        """None before the point first becomes a prosumer."""
        if energy.usage.period.last < self.schemes.since:
            return None
        if self.waits_until:
            raise NotYet(self.waits_until)
        settlement = ProsumerPeriod(self.schemes, energy, self._before(period), self._valuer, self._rules)
        self._settled[period.last] = settlement
        return settlement

    def _before(self, period: Period) -> Carried:
        last = max(filter(period.first.__gt__, self._settled), default=ALWAYS)
        if last > self._skipped_to:
            return self._settled[last].carried
        if self._skipped_to == ALWAYS:
            return Carried.taken_over(self.point.power(self.point.first_day))
        saved = self._saved.get((self.point.contract.id, self._skipped_to))
        if saved is None or saved.stamp != self._stamp(self._skipped_to):
            raise HistoryNeeded
        return saved

    def _stamp(self, last: date) -> str:
        return f"{self._rules.fingerprint} {self._valuer.digest_behind(self.schemes.valued, Month.of(last))}"

    @property
    def carried(self) -> CarriedAfter:
        """After each period that was settled."""
        settled = ((last, each.carried) for last, each in self._settled.items() if each.is_finished)
        return {(self.point.contract.id, last): after._replace(stamp=self._stamp(last)) for last, after in settled}

    @property
    def closed(self) -> list[ClosedLot]:
        return [lot for each in self._settled.values() if each.is_finished for lot in each.closed]

    def was_closed_unseen(self, month: Month) -> bool:
        """Whether the month's deposit was closed in a period that this walk skipped."""
        ends = (days.last for days in self.point.supply if days.last >= month.first)
        return min([usable_to(month), *ends]) <= self._skipped_to
