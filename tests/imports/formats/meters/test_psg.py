"""PSG's periods of use."""

from tests.imports.reading import TEMPLATES, read, template


def test_psg_periods_give_each_reading_once():
    readings = read(TEMPLATES / "exports/psg.csv").data
    assert sorted((data["date"], data["registers"]["total"], data["by"]) for data in readings) == [
        ("2026-03-31", "20400", "operator"),
        ("2026-04-30", "20780", "operator"),
        ("2026-05-31", "20990", "operator"),
    ]


def test_a_psg_estimate_is_not_a_reading_even_where_it_opens_the_next_period(load):
    result = load(template("exports/psg.csv").replace("Rzeczywisty", "Szacowany", 1))
    assert sorted(data["date"] for data in result.data) == ["2026-03-31", "2026-05-31"]
