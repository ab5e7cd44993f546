"""The templates that users copy."""

import pytest

from tests.imports.reading import TEMPLATES, read


@pytest.mark.parametrize(
    ("english", "polish"),
    [
        ("contracts", "umowy"),
        ("readings", "odczyty"),
        ("intervals", "profil"),
        ("quotes", "notowania"),
        ("heat-values", "cieplo-spalania"),
        ("payments", "wplaty"),
    ],
)
def test_polish_and_english_templates_give_the_same_events(english, polish):
    result = read(TEMPLATES / f"en/{english}.csv")
    assert result.data
    assert result.remarks == []
    assert read(TEMPLATES / f"pl/{polish}.csv") == result


@pytest.mark.parametrize("subject", ["changes", "prosumers", "takeover"])
def test_polish_and_english_folders_give_the_same_events(subject):
    english, polish = (read(TEMPLATES / subject / language) for language in ("en", "pl"))
    assert english.data
    assert english.remarks == polish.remarks == polish.problems == []
    assert sorted(english.events, key=str) == sorted(polish.events, key=str)
