"""`init`, `tariffs` and `shadow`, which need no services."""

import re
from datetime import timedelta

import click
import pytest

from grosz.cli import run
from grosz.dates import today
from grosz.tariffs.endings import endings
from grosz.tariffs.loader import load_rulebook
from tests.support import builders as b
from tests.support.runs import shipped

OTHER = b.ppe(2)


def test_a_new_folder_loads_with_its_examples_and_has_restatements_wait(grosz, tmp_path):
    grosz("init", tmp_path / "config")
    rules = load_rulebook(tmp_path / "config")
    assert rules.settings == shipped().settings.model_copy(update={"restatement_needs_approval": True})
    assert rules.seller.is_sample
    for name in ("offers.toml", "rates.toml"):
        file = tmp_path / "config" / name
        file.write_text(re.sub(r"(?m)^# (\[|\w+ = )", r"\1", file.read_text()))
    assert "my-indexed" in load_rulebook(tmp_path / "config").offers
    assert "nothing is overwritten" in grosz.said("init", tmp_path / "config", status=2)


@pytest.mark.parametrize(("day", "is_named"), [("2026-10-31", False), ("2026-11-01", True), ("2027-06-01", True)])
def test_a_rate_is_named_from_sixty_days_before_its_end_until_another_follows(grosz, day, is_named):
    ending = {row["tariff"]: row["last_day"] for row in grosz.json("tariffs", "--as-of", day)["ending"]}
    assert ending.get("distribution.national.oze") == ("2026-12-31" if is_named else None)
    assert not [name for name in ending if "subscription" in name or "cap" in name.split(".")]


def test_next_years_file_adds_nothing_until_it_is_filled_in(grosz, tmp_path, file_of):
    january = b.signed(start="2027-01-01", comprehensive=True), b.monthly_readings("2027-01", 100)
    preview = "preview", file_of(*january), "--as-of", "2027-02-02", "--config", tmp_path
    grosz("tariffs", "--as-of", "2026-12-01", "--write", file := tmp_path / "2027.toml")
    assert "tariff_missing" in grosz.said(*preview)
    assert "may hold your figures" in grosz.said("tariffs", "--as-of", "2026-12-01", "--write", file, status=2)

    file.write_text(re.sub(r"(?m)^# (\w+ = )", r"\1", file.read_text()))
    assert "2027.toml" in grosz.said(*preview, status=2)
    file.write_text(file.read_text().replace("= ?", "= 0.01"))
    assert "FV/2027/000001" in grosz.said(*preview)
    assert endings(load_rulebook(tmp_path), b.day("2026-12-01")) == []


@pytest.fixture
def shadow(grosz, tmp_path, file_of):
    """Against 100 kWh in January and 200 in February, at 1 zł."""
    events = file_of(b.signed(), b.monthly_readings("2026-01", 100, 200))

    def compared(*rows, status, heading="Numer;PPE;Od;Do;Zużycie;Brutto", options=()):
        (tmp_path / "old.csv").write_text("\n".join((heading, *rows)), encoding="utf-8")
        arguments = "shadow", tmp_path / "old.csv", events, "--as-of", "2026-03-02", *options
        return grosz.said(*arguments, status=2) if status == 2 else grosz.json(*arguments, status=status)

    return compared


def test_equal_invoices_differ_in_nothing_however_the_old_system_cut_and_corrected_them(shadow):
    rows = f"S/1;{b.PPE};01.01.2026;28.02.2026;310;381,30 zł", f"K/1;{b.PPE};01.01.2026;28.02.2026;-10;-12,30"
    assert shadow(*rows, status=0)["summary"][0] == {"outcome": "equal", "periods": 1}


def test_each_difference_is_listed(shadow):
    rows = f"S/1;{b.PPE};2026-01-01;2026-01-31;101;124,23", f"S/2;{OTHER};2026-02-01;2026-02-28;5;6,15"
    found = [
        (row["from"], row["what"], row["difference"], row["note"]) for row in shadow(*rows, status=1)["differences"]
    ]
    assert found == [
        ("2026-01-01", "kwh", "-1", ""),
        ("2026-01-01", "gross", "-1.23", ""),
        ("2026-02-01", "gross", "246.00", "The table has no invoice for these days."),
        ("2026-02-01", "gross", "-6.15", "Grosz has not billed these days."),
    ]


def test_a_tolerance_forgives_rounding(shadow):
    row = f"S/1;{b.PPE};2026-01-01;2026-01-31;100;123,01"
    assert shadow(row, status=1)["differences"]
    assert not shadow(row, status=0, options=("--tolerance", "0,01"))["differences"]
    assert "is not an amount" in shadow(row, status=2, options=("--tolerance", "inf"))


def test_a_row_or_table_that_cannot_be_read_stops_the_comparison(shadow):
    assert "old.csv:2: column 'Brutto'" in shadow(f"S/1;{b.PPE};2026-01-01;2026-01-31;100;", status=2)
    assert "has no column 'to'" in shadow(f"{b.PPE};2026-01-01;1", heading="point;from;gross", status=2)


def test_a_far_billing_day_is_asked_about_at_a_terminal_and_warned_of_elsewhere(monkeypatch, capsys):
    run._confirm_a_far_day(today() + timedelta(days=45))
    assert not capsys.readouterr().err
    run._confirm_a_far_day(far := today() + timedelta(days=46))
    assert "Warning" in capsys.readouterr().err
    for stream in ("sys.stdin.isatty", "sys.stderr.isatty"):
        monkeypatch.setattr(stream, lambda: True)
    monkeypatch.setattr("click.termui.visible_prompt_func", lambda _: "n")
    with pytest.raises(click.Abort):
        run._confirm_a_far_day(far)
