"""What each request does to a contract, or why the terms forbid it. Requests are taken in the order of their time."""

from datetime import date

from grosz.billing.contracts.contract import Answer, Contract
from grosz.billing.contracts.terms import Terms
from grosz.billing.reasons import Reason, polish
from grosz.dates import DAY, NEVER, Month
from grosz.events.contracts import (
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
            return Answer(event, NOT_IN_FORCE if contract.refusal else _terminate(contract, event))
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


def _no_standard(contract: Contract, terms: Terms, request: SwitchRequested) -> Reason | None:
    for point in terms.power_points:
        if point.group not in terms.offer.standard_groups:
            return Reason(
                f"The Standard list has no prices for group {point.group}.",
                f"Cennik Standardowy nie obejmuje grupy taryfowej {point.group}.",
            )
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
    contract.timeline.add(contract.package_last_day + DAY, lambda terms: terms._replace(has_package=False))
    contract.timeline.add(k_rises, lambda terms: terms._replace(has_package_discount=False))
    return contract.package_last_day + DAY


def _resign_e_invoice(contract: Contract, request: EInvoiceResigned) -> date | Reason:
    deadlines, month = contract.on(request.day).offer.deadlines, Month.of(request.day)
    fee_from, paper_from = (month + deadlines.trade_fee_months).first, (month + deadlines.paper_months).first
    if not contract.on(paper_from).e_invoice:
        return Reason("The customer has already chosen paper invoices.", "Faktury papierowe zostały już wybrane.")
    contract.timeline.add(fee_from, lambda terms: terms._replace(has_e_invoice_discount=False))
    contract.timeline.add(paper_from, lambda terms: terms._replace(e_invoice=False))
    return paper_from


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
    contract.timeline.add(change.start, lambda terms: terms.with_point(point.id, capacity=change.capacity, **group))
    return change.start


def _declare_use(contract: Contract, said: Declaration) -> None:
    contract.timeline.add(
        said.start, lambda terms: terms._replace(excise_uses={**terms.excise_uses, said.point: said.use})
    )


def _terminate(contract: Contract, request: ContractTerminated) -> date | Reason:
    """The earliest end stands. Leaving over a price change still counts where notice had been given for that day."""
    months = contract.on(request.day).offer.deadlines.termination_months
    last_day = request.data.last_day or (Month.of(request.day) + months).last
    ends_now = NEVER if request.data.replaces else contract.last_day
    if last_day > ends_now:
        return ends(contract.last_day)
    contract.last_day = last_day
    objected = contract.termination and contract.termination.data.reason == "price_change"
    if request.data.replaces or not objected:
        contract.termination = request
    return last_day
