"""What a kWh of electricity costs under a contract on a day."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.contracts.contract import Contract
from grosz.billing.day import BillingDay
from grosz.billing.exchange.indexes import Missing, notice_deadline
from grosz.billing.holds import Held
from grosz.dates import Month
from grosz.events.contracts import NoticeReported
from grosz.events.prices import Index
from grosz.money import rounded
from grosz.tariffs.dated import in_force

FOUR_PLACES = Decimal("0.0000")


class Price(NamedTuple):
    billed: Decimal
    listed: Decimal
    rule: str
    parts: dict[str, Decimal]
    source: Index | None = None


def per_kwh(index: Decimal) -> Decimal:
    return rounded(index / 1000, 4)


def market_parts(index: Index, prices: dict[str, Decimal], *, has_discount: bool) -> dict[str, Decimal]:
    k = prices.get("k_with_package" if has_discount else "k_without_package")
    return {"index": per_kwh(index.applied)} | ({} if k is None else {"k": k})


def indexed_parts(index: Index, prices: dict[str, Decimal], excise: Decimal) -> dict[str, Decimal]:
    return {"index": per_kwh(index.value), "cost_component": prices["cost_component"], "excise": excise}


def total(parts: dict[str, Decimal]) -> Decimal:
    return sum(parts.values(), FOUR_PLACES)


def power_price(contract: Contract, group: str, zone: str, day: date, today: BillingDay) -> Price:
    cap = _cap(contract, day, today)
    month, offer = Month.of(day), contract.terms.offer
    prices, model, index = today.price_list(offer, day, contract.changes), contract.model_in(month), None
    if model == "market":
        index = applied_index(contract, month, today)
        parts = market_parts(index, prices, has_discount=contract.has_k_discount_in(month))
    elif model == "indexed":
        index = _known(today.index_of_year(offer, day.year), day.year)
        parts = indexed_parts(index, prices, power_excise(contract, day, today))
    else:
        listed = (
            prices.get(f"standard.{group}.{zone}") if model == "standard" else (contract.terms.prices or {}).get(zone)
        )
        if listed is None:
            raise Held("tariff_missing", f"Contract {contract.id} has no price for zone {zone} of {group} on {day}.")
        parts = {"list": listed}
    listed = total(parts)
    return Price(listed if cap is None else min(listed, cap), listed, model, parts, index)


def power_excise(contract: Contract, day: date, today: BillingDay) -> Decimal:
    return today.excise("household" if contract.is_household else "business", day)


def _cap(contract: Contract, day: date, today: BillingDay) -> Decimal | None:
    if not contract.is_cap_eligible:
        return None
    if freeze := in_force(today.rules.taxes.freeze, day):
        raise Held(
            "tariff_missing",
            f"The price freeze of {freeze.start} to {freeze.until}, with its volume limits, is not modelled. "
            f"Start contract {contract.id} later.",
        )
    cap = in_force(today.rules.taxes.cap, day)
    return None if cap is None else cap.value + power_excise(contract, day, today)


def _known(index: Index | Missing, when: Month | int) -> Index:
    if isinstance(index, Missing):
        raise Held("price_missing", f"There is no price for {when}: {index.reason}.")
    return index


def applied_index(contract: Contract, month: Month, today: BillingDay) -> Index:
    """After a missed notice, the lower of the month's own Cx and the one applied the month before."""
    own = _known(today.index_of_month(contract.terms.offer, month), month)
    lowest = own.value
    for earlier in months_carried(contract, month, today):
        lowest = min(lowest, _known(today.index_of_month(contract.terms.offer, earlier), earlier).value)
    return own if lowest == own.value else own.model_copy(update={"lowered_to": lowest})


def months_carried(contract: Contract, month: Month, today: BillingDay) -> list[Month]:
    """The earlier months whose price reaches this one through an unbroken run of missed notices."""
    months = []
    while is_notice_missed(contract, month, today) and is_on_market_price(contract, month - 1):
        month -= 1
        months.append(month)
    return months


def is_on_market_price(contract: Contract, month: Month) -> bool:
    return contract.model_in(month) == "market" and contract.supply_in(month.period) is not None


def is_notice_missed(contract: Contract, month: Month, today: BillingDay) -> bool:
    assert contract.offer.formula
    deadline = notice_deadline(month, contract.offer.formula)
    if contract.signed_on > deadline or today.date <= deadline:
        return False
    reports = [event for event in contract.events if type(event) is NoticeReported and event.data.month == month]
    if reports and any(report.type == "notice.delivered" and report.day <= deadline for report in reports):
        return False
    index = today.index_of_month(contract.terms.offer, month)
    came_late = isinstance(index, Missing) or (index.known_on or deadline) > deadline
    # Any report left is a failure or a late delivery.
    return bool(reports) or came_late or not contract.takes_email_on(deadline)
