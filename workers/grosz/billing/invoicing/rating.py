"""A period's use to its invoice, complete but for the number."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cache, lru_cache, partial
from typing import Any

from grosz.billing.commodities.commodity import Commodity
from grosz.billing.contracts.contract import Contract
from grosz.billing.contracts.point import SuppliedPoint
from grosz.billing.invoicing.price_sheet import PriceSheets
from grosz.billing.invoicing.sales import charge_line, energy_lines, excise_included, prosumers_excise_lines
from grosz.billing.invoicing.totals import totals, vat_summary
from grosz.billing.ledger import BilledPeriod, use_in
from grosz.billing.metering.energy import Energy
from grosz.billing.metering.usage import Usage
from grosz.billing.pricing.offers import Pricing
from grosz.billing.prosumers.account import ProsumerAccount
from grosz.dates import NEVER, Period, due_date
from grosz.events.contracts import SingleCharge
from grosz.events.invoices import Invoice, Line, PastUse, Use
from grosz.events.output import Buyer, stable_id
from grosz.events.unchecked import changed, unchecked
from grosz.money import divide
from grosz.tariffs.rulebook import Rulebook

PERIODS_SHOWN = 12
_new_invoice, _new_use, _new_buyer = unchecked(Invoice), unchecked(Use), unchecked(Buyer)


class Rater:
    def __init__(self, today: date, rules: Rulebook, pricing: Pricing, commodities: Mapping[str, Commodity]) -> None:
        self._today = today
        self._rules = rules
        self._pricing = pricing
        self._commodities = commodities
        self._sheets = PriceSheets(pricing)
        self._disclosed = cache(partial(rules.seller.disclosed, issued=today))
        self._letterhead = lru_cache(16)(self._new_letterhead)

    def invoice(
        self,
        point: SuppliedPoint,
        period: Period,
        usage: Usage,
        *,
        charges: Iterable[SingleCharge],
        earlier: Sequence[BilledPeriod],
        account: ProsumerAccount | None = None,
    ) -> Invoice:
        """`usage` covers the period's days of supply: all of them, unless the contract has since turned out shorter."""
        contract, supplied = point.contract, usage.period
        commodity = self._commodities[contract.commodity]
        energy = commodity.energy(point, usage)
        settlement = account.settle(period, energy) if account else None
        sheet = self._sheets.of(point, usage, commodity, settlement.cuts if settlement else ())
        has_excise_line = settlement and self._rules.settings.prosumer_excise_line
        excise = prosumers_excise_lines(sheet, energy, point, self._pricing) if has_excise_line else []
        lines = [*energy_lines(sheet, energy, commodity), *excise, *sheet.fee_lines]
        lines += commodity.network_lines(point, energy, earlier)
        lines += self._charge_lines(contract, charges) if charges else ()
        last_year_kwh, history = _past(supplied, earlier) if earlier else (None, ())
        supply = commodity.supply(point, supplied)
        basis = self._basis(contract, period) | sheet.basis
        basis |= settlement.basis if settlement else {}
        return _new_invoice(
            **self._heading(point, period, lines, settlement.finish(lines) if settlement else {}),
            estimated=usage.estimated,
            supply=supply if supplied == period else changed(supply, first=supplied.first, last=supplied.last),
            readings=usage.readings,
            use=_use(energy, last_year_kwh),
            history=history,
            indexes=sheet.indexes,
            excise=excise_included(sheet, energy, excise),
            basis=basis | commodity.basis(point, energy),
        )

    def unsupplied(self, point: SuppliedPoint, issued: Invoice, charges: Iterable[SingleCharge]) -> Invoice:
        """A period that turns out to lie outside the contract costs nothing but the charges that it carries."""
        return Invoice(
            **self._heading(point, issued.period, self._charge_lines(point.contract, charges), {}),
            estimated=False,
            supply=issued.supply.model_copy(update={"first": None, "last": None}),
            readings=(),
            use=Use(kwh=0, zones={}),
            history=(),
            indexes=(),
            excise=(),
            basis=self._basis(point.contract, issued.period),
        )

    def _charge_lines(self, contract: Contract, charges: Iterable[SingleCharge]) -> list[Line]:
        vat = self._pricing.taxes.vat
        return [charge_line(charge, vat(contract.commodity, charge.data.date)) for charge in charges]

    def _heading(
        self, point: SuppliedPoint, period: Period, lines: list[Line], settled: dict[str, Any]
    ) -> dict[str, Any]:
        contract, summary = point.contract, vat_summary(lines)
        then, (net, vat, gross) = contract.on(period.last), totals(summary)
        return {
            **self._letterhead(contract),
            "point": point.id,
            "first": period.first,
            "last": period.last,
            "offer": then.offer_id,
            "offer_name": then.offer.name,
            "earlier_offers": _earlier_offers(contract, period),
            "agreement": point.agreement(period),
            "lines": tuple(lines),
            "vat_summary": summary,
            "net": net,
            "vat": vat,
            "gross": gross,
            "to_pay": gross - settled.get("deposit_used", 0),
            **settled,
        }

    def _new_letterhead(self, contract: Contract) -> dict[str, Any]:
        """What all of a contract's documents of today say. The customer and the way to pay are today's."""
        now = contract.on(self._today)
        return {
            "number": "",
            "issue_date": self._today,
            "due_date": due_date(self._today, now.payment_days),
            "contract": contract.id,
            "contract_last_day": contract.last_day if contract.last_day < NEVER else None,
            "delivery": contract.delivery_on(self._today),
            "seller": self._rules.seller.public,
            "customer": (Buyer if now.customer.unit else _new_buyer)(**vars(now.customer)),
            "disclosures": self._disclosed(contract.commodity),
        }

    def _basis(self, contract: Contract, period: Period) -> dict[str, str]:
        """What else, besides its own facts, could change many invoices at once."""
        basis = {"rulebook": self._rules.fingerprint}
        if not (contract.amendments or contract.list_changes or contract.digest):
            basis[contract.signing.offer] = "listed"
            return basis
        made = [
            self._pricing.lists.changes[each.position] for each in contract.list_changes if each.since <= period.last
        ]
        for _, terms in contract.timeline.during(period):
            keys = [each.key for each in made if each.subject == terms.offer_id]
            basis[terms.offer_id] = stable_id(*keys)[:8] if keys else "listed"
        return basis | {f"contract/{contract.id}": contract.digest} if contract.digest else basis


def _earlier_offers(contract: Contract, period: Period) -> tuple[str, ...] | None:
    if not contract.amendments:
        return None
    return tuple(name for _, name in contract.stretches(lambda terms: terms.offer.name, period)[:-1]) or None


def _use(energy: Energy, last_year_kwh: int | None) -> Use:
    usage, heat = energy.usage, energy.conversion
    return _new_use(
        kwh=energy.total,
        zones=energy.zones,
        last_year_kwh=last_year_kwh,
        m3=divide(usage.used_before["total"][-1], usage.denominator) if heat else None,
        wk=heat.wk if heat else None,
        heat_values=heat.heat_values if heat else None,
        daily_wh=usage.daily_wh,
        gaps=usage.gaps,
    )


def _past(days: Period, earlier: Sequence[BilledPeriod]) -> tuple[int | None, tuple[PastUse, ...]]:
    """The kWh of the same days a year before, and the periods since."""
    year_before = days.a_year_before()
    since = year_before.first
    recent = [past for past in earlier if past.period.last >= since]
    shown = [_past_use(past.supplied, past.kwh) for past in recent[-PERIODS_SHOWN:] if past.supplied]
    return use_in(year_before, recent), tuple(shown)


@lru_cache(2**16)
def _past_use(days: Period, kwh: int) -> PastUse:
    return PastUse(first=days.first, last=days.last, kwh=kwh)
