"""What each request does to a contract, or why the terms forbid it. Requests are taken in the order of their time."""

from datetime import date

from grosz.billing.contracts.contract import Answer, Contract, Reason, polish
from grosz.dates import DAY, NEVER, Month
from grosz.events.contracts import (
    CapacityChanged,
    ConsentChanged,
    ContractTerminated,
    EInvoiceResigned,
    GasPoint,
    PackageResigned,
    PowerPoint,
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
            return Answer(event, _barred(contract, event) or _resign_package(contract, Month.of(event.day)))
        case EInvoiceResigned():
            return Answer(event, _barred(contract, event) or _resign_e_invoice(contract, Month.of(event.day)))
        case CapacityChanged():
            return Answer(event, NOT_IN_FORCE if contract.refusal else _resize(contract, event), event.data.point)
        case ContractTerminated():
            return Answer(event, NOT_IN_FORCE if contract.refusal else _terminate(contract, event))
    return None


def _barred(contract: Contract, request: Event) -> Reason | None:
    if contract.refusal:
        return NOT_IN_FORCE
    return _ends(contract) if request.day > contract.last_day else None


def _ends(contract: Contract) -> Reason:
    day = contract.last_day
    return Reason(f"The contract's last day of supply is {day}.", f"Ostatnim dniem sprzedaży jest {polish(day)}.")


def _switch(contract: Contract, request: SwitchRequested) -> date | Reason:
    month = Month.of(request.day) + contract.offer.deadlines.switch_months
    if contract.offer.model != "market":
        return Reason("The offer has only one pricing model.", "Ta oferta ma tylko jeden model rozliczeń.")
    if contract.model_in(month) == request.data.to:
        return Reason("The contract is already on that model.", "Ten model rozliczeń został już wybrany.")
    if month.first > contract.last_day:
        return _ends(contract)
    refusal = _no_standard(contract, request) if request.data.to == "standard" else _no_return(contract, month)
    if refusal:
        return refusal
    contract.switches.append((month, request.data.to))
    return month.first


def _no_standard(contract: Contract, request: SwitchRequested) -> Reason | None:
    listed = {name.split(".")[1] for name in contract.offer.components if name.startswith("standard.")}
    for point in contract.terms.points:
        if isinstance(point, PowerPoint) and point.group not in listed:
            return Reason(
                f"The Standard list has no prices for group {point.group}.",
                f"Cennik Standardowy nie obejmuje grupy taryfowej {point.group}.",
            )
    consent = [event.type for event in contract.each(ConsentChanged) if precedence(event) < precedence(request)]
    if contract.switches and consent[-1:] != ["email_consent.withdrawn"]:
        return Reason(
            "The switch to the Standard list can be made only once.",
            "Na Cennik Standardowy można przejść tylko jeden raz.",
        )
    return None


def _no_return(contract: Contract, month: Month) -> Reason | None:
    began, deadlines = contract.switches[-1][0], contract.offer.deadlines
    earliest = began + deadlines.standard_minimum_months
    if month >= earliest:
        return None
    ask_from = (earliest - deadlines.switch_months).first
    return Reason(
        f"The earliest return to Market Price is {earliest.first}, on a request made from {ask_from}.",
        f"Powrót do modelu Market Price jest możliwy najwcześniej {polish(earliest.first)}, "
        f"na wniosek złożony od {polish(ask_from)}.",
    )


def _resign_package(contract: Contract, month: Month) -> date | Reason:
    if not contract.signed_with_package:
        return NO_PACKAGE
    if contract.package_resigned_in:
        day = contract.package_last_day
        return Reason(
            f"The package already ends on {day}.", f"Rezygnację już przyjęliśmy: pakiet trwa do {polish(day)}."
        )
    contract.package_resigned_in = month
    return contract.package_last_day + DAY


def _resign_e_invoice(contract: Contract, month: Month) -> date | Reason:
    if not contract.terms.e_invoice or contract.e_invoice_resigned_in:
        return Reason("The customer has already chosen paper invoices.", "Faktury papierowe zostały już wybrane.")
    contract.e_invoice_resigned_in = month
    return (month + contract.offer.deadlines.paper_months).first


def _resize(contract: Contract, request: CapacityChanged) -> date | Reason:
    change, point = request.data, contract.points.get(request.data.point)
    if not isinstance(point, GasPoint):
        return Reason(
            f"{change.point} is not a gas point of this contract.", f"Umowa nie obejmuje punktu gazu {change.point}."
        )
    if not change.operator_consent:
        return Reason("The network operator has not consented.", "Operator sieci nie wyraził zgody na zmianę mocy.")
    if not change.seller_consent:
        return Reason("The seller has not consented.", "Sprzedawca nie wyraził zgody na zmianę mocy.")
    if change.start > contract.last_day:
        return _ends(contract)
    if contract.offer.gas_group(point, change.capacity) is None:
        return Reason("No tariff group fits that capacity.", "Tej mocy nie odpowiada żadna grupa taryfowa.")
    contract.capacities.append(change)
    return change.start


def _terminate(contract: Contract, request: ContractTerminated) -> date | Reason:
    """The earliest end stands. Leaving over a price change still counts where notice had been given for that day."""
    last_day = request.data.last_day or (Month.of(request.day) + contract.offer.deadlines.termination_months).last
    ends_now = NEVER if request.data.replaces else contract.last_day
    if last_day > ends_now:
        return _ends(contract)
    contract.last_day = last_day
    objected = contract.termination and contract.termination.data.reason == "price_change"
    if request.data.replaces or not objected:
        contract.termination = request
    return last_day
