"""What the energy act and Directive 2019/944 have an invoice tell its customer.

A fact that the seller has not given is left out. So is all of this on a document from before such facts were carried.
"""

from collections.abc import Iterator

from grosz.documents.content import particulars, polish
from grosz.documents.content.particulars import Fact
from grosz.events.disclosures import Disclosures, FuelMix, Outages
from grosz.events.invoices import Invoice
from grosz.money import ZERO

SAMPLE = "dane przykładowe"
_FUELS = {
    "hard_coal": "węgiel kamienny",
    "lignite": "węgiel brunatny",
    "natural_gas": "gaz ziemny",
    "nuclear": "energia jądrowa",
    "biomass": "biomasa",
    "biogas": "biogaz",
    "geothermal": "geotermia",
    "wind": "wiatr",
    "solar": "słońce",
    "hydro": "woda",
    "other": "inne",
}
_OVERPAYMENT = "Zaliczamy ją na poczet następnej faktury, chyba że zażądają Państwo zwrotu."


def of_the_contract(doc: Invoice) -> Iterator[Fact]:
    if doc.disclosures is None or particulars.is_cancellation(doc):
        return
    last_day = doc.contract_last_day
    yield "Koniec umowy", polish.day(last_day) if last_day else "Umowa obowiązuje przez czas nieokreślony."
    if not particulars.is_gas(doc):
        yield "Bonifikaty", _rebates(doc)
    yield "Nadpłata", _OVERPAYMENT


def of_the_seller(facts: Disclosures) -> list[Fact]:
    mix = facts.fuel_mix
    given = {
        "Infolinia": facts.hotline,
        "Zmiana sprzedawcy": facts.switching,
        "Porównywarka ofert": facts.comparison,
        "Rozwiązywanie sporów": facts.disputes,
        "Dopuszczalne przerwy": _outages(facts.outage_hours) if facts.outage_hours else None,
        **({f"Struktura paliw w {mix.year} r.": _mix(mix)} if mix else {}),
        "Wpływ na środowisko": facts.emissions,
        "Przeciętne zużycie": facts.typical_use,
        "Efektywność energetyczna": facts.efficiency,
    }
    return [(title, text) for title, text in given.items() if text]


def registers(facts: Disclosures) -> dict[str, str]:
    numbers = {"KRS": facts.krs, "REGON": facts.regon, "BDO": facts.bdo}
    return {register: number for register, number in numbers.items() if number}


def _rebates(doc: Invoice) -> str:
    granted = [
        line for line in doc.lines if line.code == "adjustment" and (line.facts or {}).get("kind") == "bonifikata"
    ]
    if not granted:
        return "Ten dokument nie obejmuje bonifikat."
    return f"Przyznaliśmy {polish.money(-sum((line.net for line in granted), ZERO))} netto, ujęte w rozliczeniu."


def _outages(hours: Outages) -> str:
    return (
        f"Planowane: {hours.planned} godz. jednorazowo, {hours.planned_a_year} godz. w roku. "
        f"Nieplanowane: {hours.unplanned} godz. jednorazowo, {hours.unplanned_a_year} godz. w roku."
    )


def _mix(mix: FuelMix) -> str:
    shares = sorted(mix.percent.items(), key=lambda share: -share[1])
    return ", ".join(f"{_FUELS.get(fuel, fuel)}{polish.NBSP}{polish.percent(share)}" for fuel, share in shares)
