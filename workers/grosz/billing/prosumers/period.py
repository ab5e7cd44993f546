"""One period of a prosumer's: what its store covers before it is rated, and what its deposits pay afterwards."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from grosz.billing.holds import Held
from grosz.billing.metering.energy import Energy
from grosz.billing.metering.usage import Exchanged
from grosz.billing.prosumers.carry import Carried
from grosz.billing.prosumers.deposits import ClosedLot, DepositBook
from grosz.billing.prosumers.flows import netting_shown
from grosz.billing.prosumers.schemes import Schemes
from grosz.billing.prosumers.stores import StoreBook
from grosz.billing.prosumers.valuation import Valuer
from grosz.dates import Month, Period
from grosz.events.invoices import Line
from grosz.events.prosumers import Prosumer
from grosz.tariffs.rulebook import Rulebook


class ProsumerPeriod:
    def __init__(self, schemes: Schemes, energy: Energy, opening: Carried, valuer: Valuer, rules: Rulebook) -> None:
        """It takes what the store covers out of `energy`."""
        self._schemes = schemes
        self._energy = energy
        self._valuer = valuer
        self._rules = rules
        self._period = period = energy.usage.period
        self._during = schemes.during(period)
        named = {prosumer.scheme for _, prosumer in self._during}
        self._deposits: DepositBook | None = None
        self._store: StoreBook | None = None
        if opening.deposits or "net_billing" in named:
            self._deposits = DepositBook(opening.deposits, valuer, pays_own_month=rules.settings.deposit_pays_own_month)
        if opening.store or "net_metering" in named:
            self._store = StoreBook(opening.store, period.last)
            self._cover(self._store)
        self.carried, self.is_finished = Carried(), False

    @property
    def cuts(self) -> tuple[date, ...]:
        """The days on which an `energy` line must start anew, as a deposit pays month by month."""
        if self._deposits is None:
            return ()
        return self._schemes.deposits_from, *(month.first for month in self._period.months())

    @property
    def closed(self) -> list[ClosedLot]:
        return list(self._deposits.closed.values()) if self._deposits else []

    @property
    def basis(self) -> dict[str, str]:
        """The prices behind the deposits that may pay for it."""
        last = Month.of(self._period.last) - (0 if self._rules.settings.deposit_pays_own_month else 1)
        return self._valuer.prices_behind(self._schemes.valued, last) if self._deposits else {}

    def _given(self, within: Period) -> Iterator[tuple[Exchanged, Period, Prosumer]]:
        for exchanged in self._energy.usage.exchanged:
            for days, prosumer in self._during:
                if (netted := days.overlap(exchanged.period)) and (shared := netted.overlap(within)):
                    yield exchanged, shared, prosumer

    def _cover(self, store: StoreBook) -> None:
        for month in self._period.months():
            for exchanged, days, prosumer in self._given(month.period):
                if prosumer.scheme == "net_metering":
                    store.add(exchanged, days, self._valuer.law.store_factor(prosumer.kw))
        days = Period(max(self._period.first, self._schemes.store_from), self._period.last)
        taken = {zone: self._energy.kwh(zone, days) for zone in self._energy.zones}
        self._energy.cover(store.cover(taken, self._dearest_first), days.first)

    def _dearest_first(self, zones: list[str]) -> list[str]:
        """By the network's variable rates. Their order is the same from year to year, so any year's will do."""
        rates: dict[str, Decimal] = {}
        for days, (name, group) in self._schemes.point.stretches(_network_group, self._period):
            operator = self._rules.distribution.operators.get(name)
            if steps := operator.groups[group].variable if operator and group in operator.groups else ():
                rates |= next((step for step in reversed(steps) if step.start <= days.last), steps[0]).values
        if unknown := [zone for zone in zones if zone not in rates]:
            why = f"there is no variable distribution rate for its zone {unknown[0]} in {self._period}"
            raise Held("tariff_missing", f"The store covers the dearest network zone first, and {why}.")
        return sorted(zones, key=lambda zone: -rates[zone])

    def finish(self, lines: Sequence[Line]) -> dict[str, Any]:
        """The document's fields."""
        fields: dict[str, Any] = {}
        last = self._period.last
        ends_supply = last in [days.last for days in self._schemes.point.supply]
        if self._during:
            prosumer = self._during[-1][1] if self._during[-1][0].last == last else None
            fields["netting"] = netting_shown(self._energy.usage, prosumer)
        if self._deposits:
            self._pay(self._deposits, lines)
            self.carried = Carried(self._deposits.close(last, ends_supply=ends_supply))
            deposit = self._deposits.shown()
            fields |= {"deposit": deposit, "deposit_used": deposit.used}
        if self._store:
            self.carried = self.carried._replace(store=self._store.close(ends_supply=ends_supply))
            fields["store"] = self._store.shown()
        self.is_finished = True
        return fields

    def _pay(self, deposits: DepositBook, lines: Sequence[Line]) -> None:
        payable = [line for line in lines if line.code == "energy" and line.first >= self._schemes.deposits_from]
        for month in self._period.months():
            for exchanged, days, prosumer in self._given(month.period):
                if prosumer.valuation:
                    deposits.add(exchanged, days, prosumer.valuation)
            deposits.pay(month, [line for line in payable if month.first <= line.first <= month.last])


def _network_group(point: Any) -> tuple[str, str]:
    return point.operator, point.group
