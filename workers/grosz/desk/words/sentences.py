"""Polish for the sentences that are stored in English: why a point is held, and why a message was rejected.

In a pattern, `{}` is kept as it is, `{d}` holds days, `{n}` is a number, `{w}` is one word, `{t}` is itself
translated, and `{*}` is dropped. A sentence that fits no pattern stays in English.
"""

import re
from collections.abc import Callable, Mapping
from functools import cached_property

from grosz.desk.words import uploads

_PATTERNS = {
    # Holds.
    "Meter data have come for a point that is on no contract.": "Przyszły dane pomiarowe punktu, który nie ma umowy.",
    "Contracts {} and {} both supply it in {d}.": "Umowy {} i {} obejmują go jednocześnie w okresie {}.",
    "There is no reading on {d} or {d} to count from.": "Brak odczytu z {} lub {}, od którego można liczyć zużycie.",
    "Meter {} reads {n} on {d}, below {n} on {d}.": "Licznik {} wskazuje {} w dniu {}, czyli mniej niż {} w dniu {}.",
    "Meter {} was read on {d} and {} on {d}, with no change-over.": (
        "Licznik {} odczytano {}, a licznik {} w dniu {}. Brakuje odczytów z dnia wymiany."
    ),
    "Meter {} has other registers on {d} than on {d}.{*}": (
        "Licznik {} ma w dniu {} inne strefy niż w dniu {}. Przy zmianie grupy wprowadź aneks oraz odczyty starych i "
        "nowych stref z dnia przed zmianą."
    ),
    "Meter {} has a total on {d} that is not its zones' sum.": "Licznik {} ma w dniu {} sumę niezgodną ze strefami.",
    "Intervals have come from {d}, and contract {} has a register meter here.{*}": (
        "Od {} przychodzą dane interwałowe, a umowa {} ma tu licznik z odczytami. Jeśli go wymieniono, zmień w aneksie "
        "rodzaj pomiaru. Jeśli nie, wpisz odczyt."
    ),
    "{d} has register readings, and contract {} has an interval meter here, with intervals missing.{*}": (
        "Za okres {} są odczyty, a umowa {} ma tu licznik interwałowy i brakuje jego danych. Wgraj je albo, jeśli "
        "licznik wymieniono, popraw rodzaj pomiaru w umowie."
    ),
    "{d} has import and no export at all, {*}.": "Za okres {} jest pobór, a nie ma żadnych danych o energii oddanej.",
    "{t} is outside the G groups, and {*}.": "Grupa {} nie należy do grup G, więc brak dla niej stawek sieciowych.",
    "The offer {} names no spot index for {d}.": "Oferta {} nie wskazuje indeksu rynku spot na dzień {}.",
    "{t}, and that deposit may pay for {}.": "{}, a ten depozyt może pokryć {}.",
    "{t}, and that deposit is to be refunded.": "{}, a ten depozyt trzeba zwrócić.",
    "The store covers the dearest network zone first, and {*}.": (
        "Magazyn pokrywa najpierw najdroższą strefę sieciową, a brakuje stawek, by ją wskazać."
    ),
    "The rulebook has no figures for prosumers.": "W konfiguracji brakuje danych dla prosumentów.",
    "There is no RCEm for {}": "Brak RCEm za {}",
    "There is no deposit factor for {}.": "Brak współczynnika depozytu za {}.",
    "Meter {} has the registers {} on {d}, and the contract's group needs {}.{*}": (
        "Licznik {} ma strefy {} w dniu {}, a grupa taryfowa z umowy wymaga stref: {}. Przy zmianie grupy wpisz "
        "odczyty starych i nowych stref z dnia przed zmianą."
    ),
    "No reading has come since {d}, and {} periods are estimated.": "Brak odczytu od {}. Okresów szacowanych: {}.",
    "No reading has come for {d}, and there is no basis for an estimate.": (
        "Brak odczytu za okres {} i brak podstawy do oszacowania."
    ),
    "Intervals are missing on {d}, with no comparable day to go by.": "Brak danych z {} i brak porównywalnego dnia.",
    "Intervals are missing in {d}, and the {} periods before are estimated.": (
        "Brak danych za okres {}. Poprzednich okresów szacowanych: {}."
    ),
    "The use in {d} is beyond any meter, and no release can free it.": (
        "Zużycie w okresie {} przekracza możliwości każdego licznika. Nie można go zwolnić."
    ),
    "A household's bill for {d} comes to {n} zł, over {n} zł.": (
        "Rachunek gospodarstwa domowego za okres {} wynosi {} zł, czyli ponad {} zł."
    ),
    "{n} kWh in {d} is {n} a day: over {} times the point's highest daily average of the year before, about {n}.": (
        "{} kWh w okresie {} to {} dziennie: ponad {} razy więcej niż najwyższa średnia z ostatniego roku, około {}."
    ),
    "The correction of {} by {n} zł {t}.": "Korekta faktury {} o {} zł {}.",
    "comes from the change {}, which waits for approval if it corrects over {n} invoices": (
        "wynika ze zmiany {}, która wymaga zatwierdzenia, gdy liczba korekt przekracza {}"
    ),
    "comes from a restatement or termination, and those wait for approval as {}": (
        "wynika z poprawienia lub rozwiązania umowy, a te czekają na zatwierdzenie jako {}"
    ),
    "is one of {} that this point's new facts call for": "jest jedną z {}, których wymagają nowe dane tego punktu",
    "raises a charge over {} months old": "podwyższa należność sprzed ponad {} miesięcy",
    "Area {} has no heat value for {}.": "Obszar {} nie ma ciepła spalania za {}.",
    "There is no price for {}: {t}.": "Brak ceny na {}: {}.",
    "{} has no quote for the sessions of {d}": "{} nie ma notowań z sesji {}",
    "{} has no quote for the session of {d}": "{} nie ma notowania z sesji {}",
    "{} has no published average, and {t}": "{} nie ma ogłoszonej średniej i {}",
    "no quote for the sessions of {d}": "brak notowań z sesji {}",
    "no volume for the sessions of {d}": "brak wolumenu z sesji {}",
    "no trades in {} to weigh": "brak transakcji z roku {}",
    "{} had a price on only {} sessions from {d}; an operator must set the price": (
        "{} miał cenę tylko na {} sesjach w okresie {}; cenę trzeba ustalić ręcznie"
    ),
    "The offer {} has no prices for {d}.": "Oferta {} nie ma cen na dzień {}.",
    "The rulebook no longer has the group {}.": "W konfiguracji nie ma już grupy {}.",
    "Contract {} is on the offer {}, which the rulebook no longer has.": (
        "Umowa {} dotyczy oferty {}, której nie ma już w konfiguracji."
    ),
    "Contract {} has no price for zone {} of {} on {d}.": "Umowa {} nie ma ceny dla strefy {} grupy {} na dzień {}.",
    "The zone hours of {} on {d} are not known.": "Godziny stref {} na dzień {} nie są znane.",
    "No group has {} readings a year at {n} kWh/h.": "Żadna grupa nie ma {} odczytów w roku przy mocy {} kWh/h.",
    "The price freeze of {d}, with its volume limits, is not modelled. Start contract {} later.": (
        "Grosz nie rozlicza mrożenia cen z okresu {}. Rozpocznij umowę {} później."
    ),
    "There is no {t} on {d}.": "Na dzień {1} brakuje w konfiguracji: {0}.",
    "fixed distribution rate for {t} with {} phase(s)": "stawka sieciowa stała dla {}, liczba faz: {}",
    "variable distribution rate for {t}": "stawka sieciowa zmienna dla {}",
    "gas distribution tariff for {t}": "taryfa dystrybucyjna gazu dla {}",
    "subscription at {} for {}-month periods": "abonament u operatora {} dla okresu {} mies.",
    "VAT rate for {*}": "stawka VAT",
    "excise rate for {} use": "stawka akcyzy ({})",
    "quality rate": "stawka jakościowa",
    "oze rate": "stawka OZE",
    "cogeneration rate": "stawka kogeneracyjna",
    "transitional rate": "stawka opłaty przejściowej",
    "capacity rate": "stawka opłaty mocowej",
    "{w} at {w}": "{} u operatora {}",
    "{} failed with {} in {}, line {}.": "Błąd {1} w funkcji {2}, wiersz {3}.",
    "{}, offsets {} to {}": "{}, pozycje od {} do {}",
    # Bank entries.
    "No document has the number {} yet.": "Nie ma jeszcze dokumentu {}.",
    "Its virtual account is no contract's, and its title names no invoice or contract.": (
        "Rachunek wirtualny nie należy do żadnej umowy, a w tytule nie ma numeru faktury ani umowy."
    ),
    "Its title names no invoice or contract.": "W tytule nie ma numeru faktury ani umowy.",
    "It is money out, and its title does not say zwrot. The number may be a supplier's.": (
        "To przelew wychodzący, a tytuł nie mówi o zwrocie. Numer może dotyczyć dostawcy."
    ),
    "Its numbers point to several contracts: {}.": "Numery wskazują na kilka umów: {}.",
    "Only a part of it is assigned.": "Przypisano tylko część kwoty.",
    "It is assigned to {}, which is not signed.": "Przypisano ją do umowy {}, która nie została zawarta.",
    "a number on the transfer": "numer na przelewie",
    "the title may mean {}": "tytuł może oznaczać {}",
    "paid from this account before": "wcześniejsze wpłaty z tego rachunku",
    "the payer's name": "nazwa wpłacającego",
    "the amount": "kwota",
    # Notes on prices.
    "no price yet": "cena jeszcze nieznana",
    "{t}, notice missed": "{}, zawiadomienie po terminie",
    "notice missed": "zawiadomienie po terminie",
    "{t}, capped from {n}": "{}, obniżona z {}",
    "capped from {n}": "obniżona z {}",
    "K {n}": "K {}",
    "plus the month's mean spot price": "plus średnia cena giełdowa z miesiąca",
    # Rejections, and errors in forms.
    "not valid JSON in UTF-8: {}": "to nie jest poprawny JSON w UTF-8: {}",
    "the message must be a JSON object: a CloudEvents 1.0 event": "wiadomość musi być obiektem JSON (CloudEvents 1.0)",
    "id: {} from {} came before with other content, which stands. To restate it, send a new id with a later time": (
        "id: {} ze źródła {} przyszło już z inną treścią. Aby ją poprawić, wyślij nowe id z późniejszym czasem"
    ),
    "the PPE {} has a wrong check digit": "numer PPE {} ma błędną cyfrę kontrolną",
    "not a valid NIP: ten digits, the last a check digit": "błędny NIP: ma mieć dziesięć cyfr, w tym kontrolną",
    "should be a PPE: 18 digits, starting with 590": "numer PPE ma 18 cyfr i zaczyna się od 590",
    "should be one e-mail address": "wymagany jest jeden poprawny adres e-mail",
    "should be a month, like 2026-04": "wymagany jest miesiąc, na przykład 2026-04",
    "should hold no control characters": "tekst nie może zawierać znaków sterujących",
    "should be greater than or equal to {d}": "wartość nie może być mniejsza niż {}",
    "should be less than or equal to {d}": "wartość nie może być większa niż {}",
    "should be greater than {n}": "wartość musi być większa niż {}",
    "should be less than {n}": "wartość musi być mniejsza niż {}",
    "Decimal input should have no more than {} decimal places": "dozwolona liczba miejsc po przecinku to {}",
    "String should have at most {} characters": "dozwolona liczba znaków to {}",
    "should be a valid decimal": "wymagana jest liczba",
    "should have timezone info": "czas musi mieć przesunięcie strefy, na przykład +01:00",
    "{d} is after the event's time, which falls on {d}": "{} to data późniejsza niż dzień zdarzenia, {}",
    "a value has more than the meter's {} digits": "wskazanie ma więcej cyfr niż licznik ({})",
    "required when the reason is {}": "ten powód wymaga podania dnia",
    "outside {} to {} kWh/m³; is the unit right?": "wartość spoza zakresu od {} do {} kWh/m³; sprawdź jednostkę",
    "a point is listed twice among points, points_added and points_removed": "ten sam punkt podano dwa razy",
    "{} is not an offer; there are {}": "nie ma oferty {}; dostępne są: {}",
    "{} is not a known type": "nieznany typ {}",
    "{} is not one of {}": "{} nie należy do: {}",
    "too high for a price in zł/kWh; if {n} is in grosze, write {n}": (
        "to za dużo jak na cenę w zł/kWh; jeśli {} to grosze, wpisz {}"
    ),
    "not the sum of the zones beside it": "to nie jest suma podanych stref",
    "give only one of nip, eu_vat and tax_id": "podaj tylko jedno: NIP, VAT UE albo zagraniczny numer podatkowy",
    "cannot be removed; leave it out to keep it as it is": "tego nie można usunąć",
    "a point is listed twice": "ten sam punkt podano dwa razy",
    "missing": "brak wartości",
    "net_billing needs a valuation: monthly or hourly": "net-billing wymaga wyceny miesięcznej albo godzinowej",
    "net_metering has no valuation; leave it out": "system opustów nie ma wyceny; zostaw ją pustą",
    "not a known field": "nieznane pole",
}
_HOLE = re.compile(r"\{([dntw*]?)\}")
_PLACED = re.compile(r"([\w.]+): (.+)", re.DOTALL)
_OF_A_FILE = re.compile(r"(.+?): (.+)\.", re.DOTALL)
# Not within a quoted cell, which the words after it follow.
_SENTENCE_END = re.compile(r"\. (?=[A-Z])(?!.*['\"]: )")
_ISO_DAY = re.compile(r"\b(\d{4})-(\d\d)-(\d\d)\b")
_MATCHES = {
    "*": "(.{0,600})",
    "w": r"(\S+)",
    "": "(.{1,600}?)",
    "t": "(.{1,600}?)",
    "d": r"(\d[\d\-, a-z]{0,200}?)",
    "n": r"(-?[\d,.]{0,40}\d)",
}
_LONGEST = 1000


class _Phrasebook:
    def __init__(self, patterns: Mapping[str, str]) -> None:
        self._patterns = patterns

    @cached_property
    def _compiled(self) -> list[tuple[re.Pattern[str], list[str], str]]:
        def pattern(parts: list[str]) -> re.Pattern[str]:
            return re.compile("".join(_MATCHES[part] if n % 2 else re.escape(part) for n, part in enumerate(parts)))

        split = ((_HOLE.split(english), polish) for english, polish in self._patterns.items())
        return [(pattern(parts), parts[1::2], polish) for parts, polish in split]

    def translated(self, english: str, inner: Callable[[str], str]) -> str:
        for pattern, holes, polish in self._compiled:
            if found := pattern.fullmatch(english):
                said = zip(holes, found.groups(), strict=True)
                return polish.format(*(inner(text) if hole == "t" else _filled(hole, text) for hole, text in said))
        return english


_STORED, _OF_FILES = _Phrasebook(_PATTERNS), _Phrasebook(uploads.SENTENCES)


def in_polish(english: str) -> str:
    if len(english) > _LONGEST:
        return english
    if (file := _OF_A_FILE.fullmatch(english)) and (told := _of_a_file(file[2])) != file[2]:
        return f"{file[1]}: {told}."
    if "; " in english and all(map(_PLACED.fullmatch, faults := english.split("; "))):
        return "; ".join(map(in_polish, faults))
    placed = _PLACED.fullmatch(english)
    if placed and (inner := in_polish(placed[2])) != placed[2]:
        return f"{placed[1]}: {inner}"
    return _STORED.translated(english, in_polish)


def _of_a_file(english: str) -> str:
    return ". ".join(_OF_FILES.translated(each, _of_a_file) for each in _SENTENCE_END.split(english))


def _filled(hole: str, text: str) -> str:
    if hole == "d":
        return re.sub(r" and (\d+) more", r" i \1 dalszych", _ISO_DAY.sub(r"\3.\2.\1", text).replace(" to ", "–"))
    if hole == "n":
        return text.replace(",", "\u00a0").replace(".", ",")
    return text
