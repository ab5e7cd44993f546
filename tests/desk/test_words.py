"""What people type, and the two languages."""

import ast
import re
from datetime import date
from decimal import Decimal
from pathlib import Path
from random import Random
from typing import get_args

import pytest

from grosz import imports
from grosz.billing.holds import HoldCode
from grosz.desk.actions.catalogue import ACTIONS
from grosz.desk.actions.fields import FormErrors, FormField, read_fields
from grosz.desk.words import names, uploads
from grosz.desk.words.holds import hold_words
from grosz.desk.words.sentences import in_polish
from grosz.desk.words.voice import DeskVoice
from grosz.events.parse import MODELS
from grosz.imports import read_inputs
from grosz.store.desk.record import Deed

EN, PL = DeskVoice("en"), DeskVoice("pl")
READINGS = "PPE;Data;Licznik;Odczyt\n"


def read(kind, text, say=PL):
    return read_fields([FormField("x", "", kind)], {"x": text}, say)["x"]


@pytest.mark.parametrize("text", ["1 234,56", "1\u00a0234,56 zł", "1234.56", "1.234,56", "1,234.56", "1234,56 PLN"])
def test_an_amount_is_read_in_either_languages_way(text):
    assert read("money", text, PL) == read("money", text, EN) == Decimal("1234.56")


@pytest.mark.parametrize("text", ["31.01.2026", "31.1.2026 r.", "2026-01-31", "31/01/2026", "31 stycznia 2026"])
def test_a_day_is_read_in_either_languages_way(text):
    assert read("day", text) == date(2026, 1, 31)


@pytest.mark.parametrize(
    ("kind", "text", "say"),
    [
        *(("number", text, PL) for text in ("1.250", "-5", "1,2,3", "NaN", "12 kg", "65 gr")),
        ("number", "1,250", EN),
        ("money", "1,250", PL),
        *(("day", text, PL) for text in ("31.01.26", "30.02.2026", "46000", "jutro")),
        ("whole", "1,5", PL),
    ],
)
def test_what_is_unclear_is_an_error_and_no_guess(kind, text, say):
    with pytest.raises(FormErrors):
        read(kind, text, say)


@pytest.mark.parametrize("say", [EN, PL])
def test_whatever_a_page_shows_can_be_typed_back(say):
    dice = Random(1)
    for _ in range(300):
        amount, day = Decimal(dice.randrange(10**9)).scaleb(-2), date.fromordinal(dice.randrange(731_000, 760_000))
        assert (read("money", say.zl(amount), say), read("day", say.day(day), say)) == (amount, day)


def test_polish_counts_take_their_three_forms():
    said = [PL.many(number, "a|b", "punkt|punkty|punktów").split()[-1] for number in (1, 2, 5, 12, 22, 0)]
    assert said == ["punkt", "punkty", "punktów", "punktów", "punkty", "punktów"]


def test_a_stored_reason_gets_polish_days_and_numbers_and_an_unknown_one_stays():
    reason = "The correction of FV/2026/000001 by -1234.50 zł raises a charge over 12 months old."
    assert (
        in_polish(reason)
        == "Korekta faktury FV/2026/000001 o -1234,50 zł podwyższa należność sprzed ponad 12 miesięcy."
    )
    assert (
        in_polish("data.date: missing; data.x: not a known field") == "data.date: brak wartości; data.x: nieznane pole"
    )
    assert in_polish("Something {new}.") == "Something {new}."


def test_every_hold_event_and_deed_has_its_words():
    for words in map(hold_words, get_args(HoldCode)):
        assert words.remedy[0] != words.remedy[1]
        assert set(words.actions) <= ACTIONS.keys()
    assert (MODELS.keys() - names.TYPES.keys(), set(get_args(Deed)) - names.DEEDS.keys()) == (set(), set())


@pytest.mark.parametrize(
    ("name", "content", "polish"),
    [
        ("moja faktura.pdf", "%PDF-1.4", "moja faktura.pdf: to jest PDF. Pobierz dane jako CSV lub xlsx."),
        ("a.csv", "Imię;Nazwisko\nA;B", "a.csv: nieznany rodzaj pliku: w pierwszych 50 wierszach nie ma znanych"),
        ("a.csv", "PPE;Data;Odczyt\nP;1.4.2026;1", "(tabela odczytów), ale brakuje kolumny 'meter'. Dodaj ją"),
        ("a.csv", f"{READINGS}P;31.04.2026;M;1", "wartość '31.04.2026': nie ma takiej daty. Wpisz na przykład"),
        (
            "a.csv",
            f"{READINGS}P;1.4.2026;M;ok. Sto",
            "a.csv:2: kolumna 'Odczyt', wartość 'ok. Sto': to nie jest liczba",
        ),
    ],
)
def test_what_is_wrong_with_a_file_is_told_in_polish(tmp_path, name, content, polish):
    (tmp_path / name).write_text(content)
    (message,) = read_inputs([tmp_path / name], remark=lambda _: None)
    assert polish in in_polish(message.problem)


def test_the_readers_of_files_still_say_what_is_translated():
    trees = (ast.parse(path.read_text()) for path in Path(imports.__file__).parent.rglob("*.py"))
    said = "\n".join(str(node.value) for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant))
    longest = (max(re.split(r"\{.?\}", english), key=len).strip() for english in uploads.SENTENCES)
    assert [words for words in longest if words not in said] == ["the reading has no value"]  # It is made of parts.
