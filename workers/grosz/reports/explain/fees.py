"""The rules of lines other than energy: the seller's fees, and the network's charges."""

from collections.abc import Iterator
from decimal import Decimal

from grosz.events.invoices import Invoice, Line
from grosz.reports.explain.words import Phrase, Voice

_YEARLY_USE: dict[str, Phrase] = {
    "twelve_months": (
        "the use in the twelve months that end with this period",
        "zużycie z dwunastu miesięcy do końca tego okresu",
    ),
    "annual_kwh": ("the yearly use that the contract declares", "roczne zużycie zadeklarowane w umowie"),
    "use_so_far": (
        "the use so far, as there are not yet twelve months",
        "dotychczasowe zużycie, bo nie minęło jeszcze dwanaście miesięcy",
    ),
}
_PASSED_FOR: dict[str, Phrase] = {
    "distribution": (" for distribution", " za dystrybucję"),
    "capacity_overrun": (" for exceeding the contracted capacity", " za przekroczenie mocy umownej"),
    "restriction": (" for not keeping to a restriction", " za niedostosowanie się do ograniczeń"),
    "nomination": (" for not keeping to a nomination", " za niedotrzymanie nominacji"),
}
_ADJUSTMENTS: dict[str, Phrase] = {
    "bonifikata": (
        "This is a bonifikata: the credit that is due where supply or service fell short of the standard",
        "To bonifikata, która przysługuje za niedotrzymanie standardów jakości dostaw lub obsługi",
    ),
    "goodwill": ("The seller granted this of its own will", "Ten rabat przyznaliśmy z własnej inicjatywy"),
    "fee": ("This is a one-off fee of the seller's", "To nasza jednorazowa opłata"),
}


def monthly_fee(line: Line, _: Invoice, say: Voice) -> Iterator[str]:
    if group := (line.facts or {}).get("group"):
        yield say(
            f"The rate is that of group {group}, which follows from the capacity and how often the meter is read.",
            f"Stosujemy stawkę grupy {group}, która wynika z mocy umownej i częstości odczytów.",
        )
    yield say(
        "It is charged in full for each month begun, on the invoice that holds the month's first day of supply.",
        "Naliczamy ją w całości za każdy rozpoczęty miesiąc, na fakturze obejmującej pierwszy dzień dostaw "
        "w tym miesiącu.",
    )


def network_kwh(line: Line, document: Invoice, say: Voice) -> Iterator[str]:
    zone = say(f" in the {say.zone(line.zone)}", " w tej strefie") if line.zone and line.zone != "total" else ""
    yield say(
        f"It is charged on each kWh used{zone} in these days.",
        f"Naliczamy ją od każdej kWh zużytej{zone} w tych dniach.",
    )
    if document.store and document.store.used and line.code in ("distribution.variable", "distribution.quality"):
        yield say("Those that the store covers are left out.", "Pomijamy te, które pokrywa magazyn.")


def network_month(line: Line, _: Invoice, say: Voice) -> Iterator[str]:
    facts = line.facts or {}
    yield say("It is charged by the month.", "Naliczamy ją za miesiąc.")
    if phases := facts.get("phases"):
        yield say(f"The rate is for a {phases}-phase connection.", f"Stawka dotyczy instalacji {phases}-fazowej.")
    if months := facts.get("billing_months"):
        remotely = say(", with the meter read remotely", " i zdalnego odczytu") if "read" in facts else ""
        yield say(
            f"The rate is for {months}-month billing periods{remotely}.",
            f"Stawka dotyczy {months}-miesięcznego okresu rozliczeniowego{remotely}.",
        )
    if "band" in facts:
        yield _band(facts, say)
    if "days" in facts:
        days, _of, month = facts["days"].partition("/")
        yield say(
            f"Supply covered {days} of the month’s {month} days, so only that share is charged.",
            f"Dostawa objęła {days} z {month} dni miesiąca, więc naliczamy tylko tę część.",
        )


def _band(facts: dict[str, str], say: Voice) -> str:
    kind, _, limit = facts["band"].partition("_")
    bands = {
        "under": say(f"the band under {limit} kWh a year", f"przedziału poniżej {limit} kWh rocznie"),
        "to": say(f"the band up to {limit} kWh a year", f"przedziału do {limit} kWh rocznie"),
    }
    band, kwh = bands.get(kind) or say("the highest band", "najwyższego przedziału"), facts.get("yearly_kwh")
    source = say(*_YEARLY_USE.get(facts.get("yearly_kwh_from", ""), ("the yearly use", "roczne zużycie")))
    return say(
        f"The rate is that of {band}, going by {kwh} kWh: {source}.",
        f"Stawka dotyczy {band}. Podstawą jest {kwh} kWh, czyli {source}.",
    )


def network_capacity(line: Line, _: Invoice, say: Voice) -> Iterator[str]:
    facts = line.facts or {}
    capacity, hours = say.figure(Decimal(facts.get("capacity", 0))), facts.get("hours")
    yield say(
        f"It is charged on the contracted capacity, {capacity} kWh/h, for each of the {hours} hours in these gas "
        "days, which start at 06:00.",
        f"Naliczamy ją od mocy umownej, {capacity} kWh/h, za każdą z {hours} godzin tych dób gazowych. Doba gazowa "
        "zaczyna się o 6:00.",
    )


def passed_through(line: Line, _: Invoice, say: Voice) -> Iterator[str]:
    why = say(*_PASSED_FOR.get((line.facts or {}).get("kind", ""), ("", "")))
    yield say(
        f"The network operator charged this{why}, and it is passed on unchanged ({line.charge}).",
        f"Operator sieci naliczył tę kwotę{why}, a my przenosimy ją bez zmian.",
    )
    yield _description(line, say)


def adjustment(line: Line, _: Invoice, say: Voice) -> Iterator[str]:
    what = _ADJUSTMENTS.get((line.facts or {}).get("kind", ""), ("The seller added this", "Tę kwotę dodaliśmy sami"))
    yield say(*what) + say.for_staff(f" ({line.charge})") + "."
    yield _description(line, say)


def _description(line: Line, say: Voice) -> str:
    return say("Its description is ", "Opis: ") + f"{say.quoted(line.description)}." if line.description else ""
