"""One line: what it is for, which rule set its price, and how it was rounded."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from grosz.documents.content import particulars, terms
from grosz.events.invoices import Invoice, Line
from grosz.reports.explain import energy, fees, prosumers
from grosz.reports.explain.words import Phrase, Voice, counted, sentences


class ChargeWords(NamedTuple):
    """The Polish name is the one that the invoice prints, from `documents.content.terms`."""

    name: str
    purpose: Phrase = ("", "")


def _charge(name: str, english: str, in_polish: str) -> ChargeWords:
    return ChargeWords(name, (english, in_polish))


CODES = {
    "energy": ChargeWords("Electricity"),
    "gas": ChargeWords("Gas"),
    "passed_through": ChargeWords("Charge passed through"),
    "adjustment": ChargeWords("Adjustment"),
    "excise": _charge(
        "Excise on netted energy",
        "Excise is due on all that the meter imported.",
        "Akcyza należy się od całej energii pobranej z sieci.",
    ),
    "trade_fee": _charge(
        "Trade fee", "This is the seller's fee for handling the contract.", "To nasza opłata za obsługę umowy."
    ),
    "package_fee": _charge(
        "Package fee", "This pays for the package of extra services.", "To opłata za pakiet usług dodatkowych."
    ),
    "origin_fee": _charge(
        "Guarantee-of-origin fee",
        "This pays for guarantees that the energy is from renewable sources.",
        "To opłata za gwarancje, że energia pochodzi ze źródeł odnawialnych.",
    ),
    "subscription": _charge(
        "Subscription", "This is the seller's fee for each gas point.", "To nasza opłata za obsługę punktu odbioru."
    ),
    "distribution.variable": _charge(
        "Variable network charge",
        "This pays the network operator for carrying the energy.",
        "To opłata dla operatora sieci za dostarczenie energii.",
    ),
    "distribution.fixed": _charge(
        "Fixed network charge",
        "This pays for keeping the network ready, whatever is used.",
        "To opłata za utrzymanie sieci, niezależna od zużycia.",
    ),
    "distribution.quality": _charge(
        "Quality charge",
        "This pays for keeping the national grid stable.",
        "To opłata za utrzymanie równowagi w krajowym systemie elektroenergetycznym.",
    ),
    "distribution.oze": _charge(
        "Renewables (OZE) charge",
        "This national charge supports renewable sources.",
        "Ta ustawowa opłata wspiera odnawialne źródła energii.",
    ),
    "distribution.cogeneration": _charge(
        "Cogeneration charge",
        "This national charge supports combined heat and power.",
        "Ta ustawowa opłata wspiera jednoczesne wytwarzanie prądu i ciepła.",
    ),
    "distribution.subscription": _charge(
        "Network subscription",
        "This pays the network operator for reading the meter.",
        "To opłata dla operatora sieci za odczyty licznika.",
    ),
    "distribution.transitional": _charge(
        "Transitional charge",
        "This national charge pays off old power plant contracts.",
        "Ta ustawowa opłata pokrywa koszty rozwiązania dawnych umów z elektrowniami.",
    ),
    "distribution.capacity": _charge(
        "Capacity charge",
        "This national charge pays power plants to stand ready.",
        "Ta ustawowa opłata pokrywa koszt utrzymywania elektrowni w gotowości.",
    ),
}
Teller = Callable[[Line, Invoice, Voice], Iterator[str]]
RULES: dict[str, Teller] = {
    "prosumer_excise": prosumers.excise,
    "monthly_fee": fees.monthly_fee,
    "network_kwh": fees.network_kwh,
    "network_month": fees.network_month,
    "network_capacity": fees.network_capacity,
    "passed_through": fees.passed_through,
    "adjustment": fees.adjustment,
}
_GRADES = {
    "law": "read in the law",
    "terms": "from the published terms",
    "second-hand": "taken second-hand, and not from the operator's own tariff",
    "unconfirmed": "unconfirmed",
    "own": "as the seller entered it",
}


def name(line: Line, document: Invoice, say: Voice) -> str:
    zone = f", {say.zone(line.zone)}" if line.zone and line.zone != "total" else ""
    return say(_words(line).name + zone, terms.charge(line, gas=particulars.is_gas(document)))


def _words(line: Line) -> ChargeWords:
    return CODES.get(line.code) or ChargeWords(line.code)


def title(line: Line, document: Invoice, say: Voice) -> str:
    return f"{name(line, document, say)}, {say.days(line.period)}: {say.zl(line.net)} {say('net', 'netto')}"


def product(line: Line, say: Voice) -> str:
    quantity = f"{say.figure(line.quantity)} {terms.UNITS[line.unit]}"
    english = quantity if line.unit.startswith("kWh") else counted(line.quantity, line.unit)
    return f"{say(english, quantity)} × {say.zl(line.unit_price)}"


def teller_of(line: Line) -> Teller | None:
    """Any pricing model's line is told by its use and the parts of its price, so a new model needs no words here."""
    return energy.priced if line.code in ("energy", "gas") else RULES.get(line.rule)


def paragraphs(line: Line, document: Invoice, say: Voice) -> Iterator[str]:
    tell = teller_of(line)
    told = tell(line, document, say) if tell else [say.for_staff(f"It is priced by the rule “{line.rule}”.")]
    yield sentences([say(*_words(line).purpose), *told])
    amount, rate = say.to_the_grosz(line.quantity * line.unit_price, line.net), say.figure(line.vat_rate)
    yield f"{product(line, say)} = {amount}. " + say(f"VAT is {rate}%.", f"Stawka VAT to {rate}%.")


def grades(document: Invoice, say: Voice) -> Iterator[str]:
    for grade, words in _GRADES.items():
        if numbers := [str(number) for number, line in enumerate(document.lines, 1) if line.grade == grade]:
            yield say.for_staff(f"Line{'s' * (len(numbers) > 1)} {say.listed(numbers)}: {words}.")
