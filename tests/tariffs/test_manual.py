"""The manual's pages on rules, notices and tariffs agree with the code."""

import re
from pathlib import Path

from grosz.billing.holds import REMEDIES
from grosz.events.catalogue import OUTPUTS, read_published
from grosz.tariffs.loader import load_rulebook
from grosz.tariffs.rulebook import Settings
from tests.support import builders as b
from tests.support.runs import given


def page(name):
    return (Path(__file__).parents[2] / "docs" / name).read_text("utf-8")


def blocks(name, language):
    return re.findall(f"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_the_example_files_bill_an_own_offer_with_next_years_distribution(tmp_path):
    for number, text in enumerate(blocks("tariffs.md", "toml")):
        (tmp_path / f"{number}.toml").write_text(text, "utf-8")
    contract = b.signed("green", "2027-01-01", comprehensive=True)
    run = given(contract, b.quotes("2027-01", 400), b.monthly_readings("2027-01", 100), rules=load_rulebook(tmp_path))
    # 46.20 for energy, 29.50 for the network by the kWh, and 12.00 by the month.
    assert run.on("2027-02-01").nets == ["87.70"]


def test_the_example_notice_is_a_real_one():
    (example,) = blocks("notices.md", "json")
    assert str(read_published(example).data.net) == "0.4559"


def test_every_notice_hold_and_setting_is_described():
    notices = [kind.removeprefix("notice.") for kind in OUTPUTS if kind.startswith("notice.")]
    for name, terms in (("notices.md", notices), ("rules.md", REMEDIES), ("tariffs.md", Settings.model_fields)):
        assert [term for term in terms if f"`{term}`" not in page(name)] == []
