"""What stops billing, in words: holds, losses and KSeF's refusals with their remedies, and a waiting change."""

import re
from decimal import Decimal
from typing import NamedTuple

from grosz.billing.holds import REMEDIES
from grosz.events import topics
from grosz.reports.explain.words import Phrase, Voice


class HoldWords(NamedTuple):
    title: Phrase
    remedy: Phrase
    actions: tuple[str, ...]
    """Those that can lift it, the likeliest first."""


_HOLDS = {
    "no_contract": HoldWords(
        ("No contract", "Brak umowy"),
        ("Upload the point's contract.", "Wgraj umowę tego punktu."),
        ("upload",),
    ),
    "contract_overlap": HoldWords(
        ("Two contracts overlap", "Dwie umowy naraz"),
        (
            "Terminate the earlier contract, or upload the later one with its right start.",
            "Rozwiąż wcześniejszą umowę albo wgraj późniejszą z właściwą datą rozpoczęcia.",
        ),
        ("terminate", "upload"),
    ),
    "no_opening_reading": HoldWords(
        ("No opening reading", "Brak odczytu początkowego"),
        ("Enter a reading dated the day before supply began.", "Wpisz odczyt z dnia przed rozpoczęciem sprzedaży."),
        ("reading",),
    ),
    "reading_backwards": HoldWords(
        ("Reading runs backwards", "Wskazanie niższe od poprzedniego"),
        (
            "Enter the wrong reading again, or withdraw it. If the meter rolled over, give its digits.",
            "Wpisz błędny odczyt ponownie albo go wycofaj. Jeśli licznik się przewinął, podaj liczbę jego cyfr.",
        ),
        ("reading", "withdraw"),
    ),
    "meter_changed": HoldWords(
        ("Meter changed", "Wymiana licznika"),
        (
            "Enter the old meter's last reading and the new one's first, with one date. If it measures in another "
            "way, amend the contract.",
            "Wpisz ostatni odczyt starego licznika i pierwszy nowego, z tą samą datą. Jeśli zmienił się sposób "
            "pomiaru, wprowadź aneks.",
        ),
        ("reading", "amend"),
    ),
    "readings_overdue": HoldWords(
        ("Readings overdue", "Zaległe odczyty"),
        (
            "Enter or upload the missing readings. If the point has no history, amend its yearly use.",
            "Wpisz lub wgraj brakujące odczyty. Jeśli punkt nie ma historii, podaj w aneksie zużycie roczne.",
        ),
        ("reading", "upload", "amend"),
    ),
    "price_missing": HoldWords(
        ("Price missing", "Brak ceny"),
        ("Upload the missing quotes or prices.", "Wgraj brakujące notowania lub ceny."),
        ("upload",),
    ),
    "heat_value_missing": HoldWords(
        ("Heat value missing", "Brak ciepła spalania"),
        ("Enter or upload the month's heat value.", "Wpisz lub wgraj ciepło spalania za ten miesiąc."),
        ("heat", "upload"),
    ),
    "tariff_missing": HoldWords(
        ("Rate missing", "Brak stawki"),
        (
            "Have your administrator add the rate to the configuration, or amend the contract if it is wrong.",
            "Poproś administratora o dodanie stawki do konfiguracji. Jeśli błąd jest w umowie, wprowadź aneks.",
        ),
        ("amend",),
    ),
    "approval_needed": HoldWords(
        ("Correction needs approval", "Korekta do zatwierdzenia"),
        (
            "Check the correction and release it, or approve the whole change.",
            "Sprawdź korektę i zwolnij ją albo zatwierdź całą zmianę.",
        ),
        ("release",),
    ),
    "implausible": HoldWords(
        ("Implausible bill", "Niewiarygodny rachunek"),
        (
            "Mend the readings, or release the bill if they are right.",
            "Popraw odczyty, a jeśli są dobre, zwolnij rachunek.",
        ),
        ("reading", "withdraw", "release"),
    ),
    "internal_error": HoldWords(
        ("Fault in Grosz", "Błąd programu"),
        (
            "Tell your administrator. The point is tried again daily.",
            "Zgłoś to administratorowi. Program ponawia próbę codziennie.",
        ),
        (),
    ),
}


def hold_words(code: str) -> HoldWords:
    """One that has no words here yet is shown as the commands show it."""
    remedy = next((remedy for known, remedy in REMEDIES.items() if known == code), "")
    return _HOLDS.get(code) or HoldWords((code, code), (remedy, remedy), ("upload",))


def loss_words(kind: str, topic: str, say: Voice) -> str:
    """Input can be sent again by its senders. Output was Grosz's own, so nobody can be asked for it."""
    if kind == "missed":
        return say(
            "Kafka deleted documents or notices before they were printed, mailed or sent to KSeF. Check that all went.",
            "Kafka usunęła dokumenty lub zawiadomienia przed ich wydrukiem lub wysyłką. Sprawdź, czy wszystkie wyszły.",
        )
    if kind == "unread" and topic in topics.INPUTS:
        return say(
            "Kafka deleted messages before they were stored. Nothing new is billed until this is accepted. Have them "
            "sent again first.",
            "Kafka usunęła wiadomości, zanim zostały zapisane. Rozliczenia stoją do czasu przyjęcia straty. Najpierw "
            "poproś nadawców o ponowną wysyłkę.",
        )
    if kind == "unread":
        return say(
            "Kafka deleted issued documents or notices that this database may lack. Once this is accepted, they may be "
            "issued again, and their numbers reused. Ask your administrator first.",
            "Kafka usunęła wystawione dokumenty lub zawiadomienia, których może nie być w bazie. Po przyjęciu straty "
            "mogą wyjść ponownie, a ich numery się powtórzyć. Najpierw zapytaj administratora.",
        )
    if topic in topics.INPUTS:
        return say(
            "A log in Kafka went back. What had been stored is safe. Have the rest sent again.",
            "Dziennik w Kafce się cofnął. Zapisane dane są bezpieczne. Poproś o ponowną wysyłkę pozostałych.",
        )
    return say(
        "A log in Kafka went back. Grosz has published again what its database had of it.",
        "Dziennik w Kafce się cofnął. Grosz opublikował ponownie to, co miał z niego w bazie.",
    )


def ksef_remedy(code: str | None) -> Phrase:
    if code == "410":
        return "Have the permission granted in KSeF first.", "Najpierw poproś o nadanie uprawnienia w KSeF."
    if code == "440":
        return (
            "KSeF has another invoice under this number, so sending it again will not help. Tell your administrator.",
            "W KSeF jest już inna faktura o tym numerze, więc ponowna wysyłka nie pomoże. Zgłoś to administratorowi.",
        )
    if code in ("430", "450", "not_rendered", "xml_changed"):
        return (
            "Its XML is at fault. Tell your administrator, and once that is mended, send it with its XML made anew.",
            "Błąd jest w pliku XML. Zgłoś to administratorowi, a po naprawie wyślij dokument, tworząc XML od nowa.",
        )
    return (
        "Remove the cause first, or it will be refused again.",
        "Najpierw usuń przyczynę, inaczej KSeF znów go odrzuci.",
    )


def change_words(change: str, say: Voice) -> str:
    """A change is named like `A1/2026-04=11.2`: what changed, and its new value."""
    name, _, value = change.rpartition("=")
    owner, _, month = name.rpartition("/")
    if name == "rulebook":
        return say("The configuration has changed", "Zmiana konfiguracji")
    if name == "restatements":
        return say("Contracts were restated or terminated", "Poprawione lub rozwiązane umowy")
    if name.startswith("contract/"):
        return f"{say('A change to contract', 'Zmiana w umowie')} {name.removeprefix('contract/')}"
    if not re.fullmatch(r"[0-9]{1,9}\.[0-9]{1,9}", value):
        return f"{say('New prices', 'Nowe ceny')}: {name}"
    if owner and not owner.startswith("rce"):
        return f"{say('Heat value', 'Ciepło spalania')} {owner}, {month}: {say.figure(Decimal(value))} kWh/m³"
    return f"{say('Index', 'Indeks')} {name}: {say.figure(Decimal(value))} zł/MWh"
