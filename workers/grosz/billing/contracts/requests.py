"""What each request does to a contract, or why the terms forbid it. Requests are taken in the order of their time."""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import partial
from typing import Any

from grosz.billing.contracts.contract import Answer, Contract
from grosz.billing.contracts.terms import Terms
from grosz.billing.reasons import Reason, polish
from grosz.dates import DAY, NEVER, Month, Period
from grosz.events.amendments import Amendment
from grosz.events.contracts import (
    BillingRequested,
    CapacityChanged,
    ConsentChanged,
    ContractTerminated,
    Declaration,
    EInvoiceResigned,
    ExciseDeclared,
    GasPoint,
    PackageResigned,
    SwitchRequested,
)
from grosz.events.envelope import Event, precedence
from grosz.tariffs.offers import Offer

WITHDRAWAL_TIME = timedelta(days=14)
NOT_IN_FORCE = Reason("The contract was refused, and is not in force.", "Umowa nie weszła w życie.")
NO_PACKAGE = Reason("The contract has no package.", "Umowa nie obejmuje pakietu usług dodatkowych.")


def apply(contract: Contract, event: Event) -> Answer | None:
    match event:
        case SwitchRequested():
            return Answer(event, _barred(contract, event) or _switch(contract, event), event.data.to)
        case PackageResigned():
            return Answer(event, _barred(contract, event) or _resign_package(contract, event))
        case EInvoiceResigned():
            return Answer(event, _barred(contract, event) or _resign_e_invoice(contract, event))
        case CapacityChanged():
            return Answer(event, NOT_IN_FORCE if contract.refusal else _resize(contract, event), event.data.point)
        case ContractTerminated():
            kind = "withdrawal" if event.data.reason == "withdrawal" else None
            return Answer(event, NOT_IN_FORCE if contract.refusal else _terminate(contract, event), kind)
        case BillingRequested() if not contract.names(event.data.point):
            # Any other is answered when its point is billed.
            refusal = bar_to_billing_now(contract, event.data.point, event.data.last)
            return refusal and Answer(event, refusal)
        case ExciseDeclared():
            _declare_use(contract, event.data)
    return None


def _barred(contract: Contract, request: Event) -> Reason | None:
    if contract.refusal:
        return NOT_IN_FORCE
    return ends(contract.last_day) if request.day > contract.last_day else None


def ends(day: date) -> Reason:
    return Reason(f"The contract's last day of supply is {day}.", f"Ostatnim dniem sprzedaży jest {polish(day)}.")


def _switch(contract: Contract, request: SwitchRequested) -> date | Reason:
    month = Month.of(request.day) + contract.on(request.day).offer.deadlines.switch_months
    terms, to_standard = contract.on(month.first), request.data.to == "standard"
    if not terms.offer.traits.has_standard_list:
        return Reason("The offer has only one pricing model.", "Ta oferta ma tylko jeden model rozliczeń.")
    if terms.is_on_standard_list == to_standard:
        return Reason("The contract is already on that model.", "Ten model rozliczeń został już wybrany.")
    if month.first > contract.last_day:
        return ends(contract.last_day)
    if refusal := _no_standard(contract, terms, request) if to_standard else _no_return(contract, terms, month):
        return refusal
    if to_standard:
        contract.left_for_standard_in = month
    contract.timeline.add(month.first, lambda terms: terms._replace(is_on_standard_list=to_standard))
    return month.first


def no_standard_prices(offer: Offer, groups: Iterable[str]) -> Reason | None:
    for group in groups:
        if group not in offer.standard_groups:
            return Reason(
                f"The Standard list has no prices for group {group}.",
                f"Cennik Standardowy nie obejmuje grupy taryfowej {group}.",
            )
    return None


def _no_standard(contract: Contract, terms: Terms, request: SwitchRequested) -> Reason | None:
    if refusal := no_standard_prices(terms.offer, (point.group for point in terms.power_points)):
        return refusal
    consent = [event.type for event in contract.each(ConsentChanged) if precedence(event) < precedence(request)]
    if contract.left_for_standard_in and consent[-1:] != ["email_consent.withdrawn"]:
        return Reason(
            "The switch to the Standard list can be made only once.",
            "Na Cennik Standardowy można przejść tylko jeden raz.",
        )
    return None


def _no_return(contract: Contract, terms: Terms, month: Month) -> Reason | None:
    assert contract.left_for_standard_in
    earliest = contract.left_for_standard_in + terms.offer.deadlines.standard_minimum_months
    if month >= earliest:
        return None
    ask_from = (earliest - terms.offer.deadlines.switch_months).first
    return Reason(
        f"The earliest return to Market Price is {earliest.first}, on a request made from {ask_from}.",
        f"Powrót do modelu Market Price jest możliwy najwcześniej {polish(earliest.first)}, "
        f"na wniosek złożony od {polish(ask_from)}.",
    )


def _resign_package(contract: Contract, request: PackageResigned) -> date | Reason:
    """It ends with the next month, and K rises in the third."""
    now, day, month = contract.on(request.day), contract.package_last_day, Month.of(request.day)
    if day < NEVER and not contract.on(max(request.day, day + DAY)).has_package:
        return Reason(
            f"The package already ends on {day}.", f"Rezygnację już przyjęliśmy: pakiet trwa do {polish(day)}."
        )
    if not now.has_package:
        return NO_PACKAGE
    contract.package_last_day = (month + now.offer.deadlines.package_ends_months).last
    k_rises = (month + now.offer.deadlines.k_rises_months).first
    _give_up(contract, request, "package", has_package=contract.package_last_day + DAY, has_package_discount=k_rises)
    return contract.package_last_day + DAY


def _resign_e_invoice(contract: Contract, request: EInvoiceResigned) -> date | Reason:
    deadlines, month = contract.on(request.day).offer.deadlines, Month.of(request.day)
    fee_from, paper_from = (month + deadlines.trade_fee_months).first, (month + deadlines.paper_months).first
    if not contract.on(paper_from).e_invoice:
        return Reason("The customer has already chosen paper invoices.", "Faktury papierowe zostały już wybrane.")
    _give_up(contract, request, "e_invoice", has_e_invoice_discount=fee_from, e_invoice=paper_from)
    return paper_from


def _give_up(contract: Contract, request: Event, term: str, **ends_on: date) -> None:
    """Each of these ends on its day, unless a later amendment has settled the term again by then."""
    later = _amended_after(contract, request)
    settled_on = min((said.start for said in later if _settles(contract, said, term)), default=NEVER)
    for name, day in ends_on.items():
        if day < settled_on:
            contract.timeline.add(day, partial(_without, name))


def _amended_after(contract: Contract, request: Event) -> Iterable[Amendment]:
    return (event.data for event in contract.amendments if precedence(event) > precedence(request))


def _settles(contract: Contract, said: Amendment, term: str) -> bool:
    """A new offer brings its own package."""
    return term in said.given or (
        term == "package" and said.offer not in (None, contract.on(said.start - DAY).offer_id)
    )


def _without(name: str, terms: Terms) -> Terms:
    cleared: dict[str, Any] = {name: False}
    return terms._replace(**cleared)


def _resize(contract: Contract, request: CapacityChanged) -> date | Reason:
    change, terms = request.data, contract.on(request.data.start)
    point = terms.points.get(change.point)
    if not isinstance(point, GasPoint):
        return Reason(
            f"{change.point} is not a gas point of this contract.", f"Umowa nie obejmuje punktu gazu {change.point}."
        )
    if not change.operator_consent:
        return Reason("The network operator has not consented.", "Operator sieci nie wyraził zgody na zmianę mocy.")
    if not change.seller_consent:
        return Reason("The seller has not consented.", "Sprzedawca nie wyraził zgody na zmianę mocy.")
    if change.start > contract.last_day:
        return ends(contract.last_day)
    if terms.offer.gas_group(point, change.capacity) is None:
        return Reason("No tariff group fits that capacity.", "Tej mocy nie odpowiada żadna grupa taryfowa.")
    # The network's group means nothing for a point whose network charges are not billed.
    group = {"distribution_group": change.distribution_group} if change.distribution_group and point.operator else {}
    same_day = (said for said in _amended_after(contract, request) if said.start == change.start)
    amended = {name for said in same_day for each in said.points if each.id == point.id for name in each.given}
    fields = {name: value for name, value in {"capacity": change.capacity, **group}.items() if name not in amended}
    contract.timeline.add(change.start, lambda terms: terms.with_point(point.id, **fields))
    return change.start


def _declare_use(contract: Contract, said: Declaration) -> None:
    contract.timeline.add(
        said.start, lambda terms: terms._replace(excise_uses={**terms.excise_uses, said.point: said.use})
    )


def _terminate(contract: Contract, request: ContractTerminated) -> date | Reason:
    """The earliest end stands. Leaving over a price change still counts where notice had been given for that day."""
    if request.data.reason == "withdrawal":
        return _withdraw(contract, request)
    months = contract.on(request.day).offer.deadlines.termination_months
    last_day = request.data.last_day or (Month.of(request.day) + months).last
    if refusal := _mistyped(contract, last_day):
        return refusal
    mends = request.data.replaces and contract.termination
    ends_now = min(contract.term_end(request.time), contract.last_day if contract.termination and not mends else NEVER)
    if last_day > ends_now:
        return ends(ends_now)
    contract.last_day = min(last_day, contract.term_end())
    objected = contract.termination and contract.termination.data.reason == "price_change"
    if mends or not objected:
        contract.termination, contract.is_withdrawn = request, contract.is_withdrawn and not mends
    return contract.last_day


def _withdraw(contract: Contract, request: ContractTerminated) -> date | Reason:
    limit, last_day = contract.signed_on + WITHDRAWAL_TIME, request.data.last_day or request.day
    if not contract.on(request.day).is_household:
        return Reason("Only a household may withdraw from a contract.", "Prawo odstąpienia przysługuje konsumentom.")
    if request.day > limit:
        return Reason(
            f"The 14 days to withdraw ended on {limit}.", f"Termin na odstąpienie od umowy minął {polish(limit)}."
        )
    if refusal := _mistyped(contract, last_day):
        return refusal
    contract.last_day = min(last_day, contract.term_end() if request.data.replaces else contract.last_day)
    contract.termination, contract.is_withdrawn = request, True
    return contract.last_day


def _mistyped(contract: Contract, last_day: date) -> Reason | None:
    """A wrong year would otherwise credit the whole contract."""
    if last_day + DAY >= (first := min(contract.start, contract.signed_on)):
        return None
    return Reason(
        f"Its last day, {last_day}, lies before the contract, which is from {first}. Is the year right?",
        f"Podany ostatni dzień ({polish(last_day)}) wypada przed zawarciem umowy.",
    )


def bar_to_billing_now(contract: Contract, point: str, day: date) -> Reason | None:
    if not (contract.supply_in(Period(day, day)) and point in contract.on(day).points):
        return Reason(
            f"The contract does not supply point {point} on {day}.",
            f"Umowa nie obejmuje punktu {point} w dniu {polish(day)}.",
        )
    if not contract.on(day).offer.traits.bills_on_demand:
        return Reason("The offer has no billing on demand.", "Ta oferta nie obejmuje rozliczenia na żądanie.")
    return None
