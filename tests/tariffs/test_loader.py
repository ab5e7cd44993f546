"""A retailer's own folder, laid over the shipped rulebook."""

import pytest

from grosz.errors import GroszError
from grosz.tariffs.loader import SHIPPED, load_rulebook
from grosz.tariffs.rulebook import Rulebook
from tests.support import builders as b
from tests.support.runs import given, shipped

SELLER = (SHIPPED / "seller.toml").read_text("utf-8").replace("is_sample = true", "").replace("Przykładowa", "Inna")
OFFER = '[offers.own]\nname = "Own"\nfrom = 2026-01-01\n'
MARKET = OFFER + 'model = "market"\nformula = { lead_months = 2, from_day = 16, sessions = 5, factor = 1.1 }\n'


@pytest.fixture
def load(tmp_path):
    def load(*texts):
        for number, text in enumerate(texts):
            (tmp_path / f"own{number}.toml").write_text(text, "utf-8")
        return load_rulebook(tmp_path)

    return load


def test_an_own_offer_bills_by_its_own_formula_prices_and_deadlines(load):
    rules = load(
        MARKET
        + "deadlines = { termination_months = 0 }\nprices = [{ from = 2026-01-01, set = { k_without_package = 0.02 } }]"
    )
    leaving = b.happened("contract.terminated", "2026-01-10", reason="notice")
    run = given(
        b.signed("own"), b.quotes("2026-01", 400), b.monthly_readings("2026-01", 100, 100), leaving, rules=rules
    )
    assert run.on("2026-03-01").nets == ["46.00"]


def test_a_dated_entry_is_added_or_replaces_that_of_its_date(load):
    rules = load("[taxes.vat]\nelectricity = [{ from = 2023-01-01, value = 22 }, { from = 2026-01-16, value = 8 }]")
    run = given(b.signed(), b.monthly_readings("2026-01", 31), rules=rules).on("2026-02-01")
    assert run.lines("energy", "quantity", "vat_rate") == [("15", "22"), ("16", "8")]
    assert rules.taxes.vat["electricity"][:4] == shipped().taxes.vat["electricity"][:4]


@pytest.mark.parametrize("start", ["2027-01-01", '"2027-01-01"'])
def test_a_network_rate_ends_with_its_year_however_its_date_is_written(load, start):
    rules = load(f"[distribution.national]\noze = [{{ from = {start}, value = 0.01 }}]")
    assert str(rules.distribution.national.oze[-1].until) == "2027-12-31"


def test_a_changed_rate_corrects_what_was_billed_by_the_old_one(load):
    run = given(b.signed(comprehensive=True), b.monthly_readings("2026-01", 100)).on("2026-02-01")
    run.rules = load("[distribution.national]\noze = [{ from = 2026-01-01, value = 0.0173 }]")
    assert run.on("2026-02-02").nets[1:] == ["1.00"]


def test_an_own_seller_replaces_all_of_the_sample(load):
    seller = load(SELLER).seller
    assert (seller.is_sample, seller.name) == (False, "Inna Energia sp. z o.o.")
    with pytest.raises(GroszError, match=r"seller\.nip: missing"):
        load('[seller]\nname = "Inna"')


def test_the_fingerprint_follows_figures_and_not_comments(load):
    assert load("# Nothing new.\n[settings]\nmax_estimates  =  3").fingerprint == shipped().fingerprint
    assert load("[settings]\nmax_estimates = 4").fingerprint != shipped().fingerprint


def test_a_stored_rulebook_reads_back_the_same():
    stored = Rulebook.model_validate_json(shipped().model_dump_json())
    assert (stored.model_dump(), stored.fingerprint) == (shipped().model_dump(), shipped().fingerprint)


def prices(components):
    return f"prices = [{{ from = 2026-01-01, set = {{ {components} }} }}]"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[settings\n", "line 1"),
        ("[settings]\nmax_estimate = 2", "settings.max_estimate: not a known key"),
        ("settings = 3", "settings: "),
        ("seller = 3", "seller: "),
        ("offers = 3", "offers: "),
        (SELLER.replace("9999999999", "9999999990"), "seller.nip: not a valid NIP"),
        (SELLER.replace("PL04", "PL05"), "seller.account: not a valid bank account"),
        ("[taxes.vat]\ngas = [{ from = 2027-01-01, value = -1 }]", "taxes.vat.gas.2027-01-01.value"),
        ("[taxes.vat]\ngas = [{ from = 2027-01-01, value = nan }]", "taxes.vat.gas.2027-01-01.value"),
        ("[taxes.vat]\ngas = [{ from = 2027-01-01, until = 2026-01-01, value = 1 }]", "until is before from"),
        ("[taxes.vat]\ngas = [{ from = 2027-01-01, until = 9999-12-31, value = 1 }]", "gas.2027-01-01.until"),
        ("[taxes.vat]\ngas = [{ value = 1 }]", "from: missing"),
        ('[distribution.national]\noze = [{ from = "soon", value = 1 }]', "oze.soon.from"),
        ("[distribution.national]\ncapacity = [{ from = 2027-01-01, values = { to_500 = 1 } }]", "end with `above`"),
        ("[distribution.gas.psg]\nW = [{ from = 2027-01-01, variable = 1 }]", "either fixed_monthly or fixed_hourly"),
        (
            "[distribution.operators.pge.groups.G12]\nvariable = [{ from = 2027-01-01, values = { day = 1 } }]",
            "the zones of G12 are day, night",
        ),
        ('[[zones.pge.G14]]\nfrom = 2027-01-01\notherwise = "day"', "G14 is not listed under [groups]"),
        ("[groups]\nG14 = []", "groups.G14: a group needs one or more zones"),
        (OFFER + 'model = "fixed"\ngroups = ["G14"]', "G14 is not listed under [groups]"),
        (OFFER + 'model = "market"', "a market offer needs one"),
        (OFFER + 'model = "indexed"', "cost_component is missing"),
        (MARKET + prices("origin_fee = 1"), "a market offer has no component origin_fee"),
        (MARKET + prices("k_with_package = 0.04, package_fee = 5"), "k_without_package is missing"),
        (MARKET + prices("k_without_package = 0.04, package_fee = 5"), "k_with_package is missing"),
        (MARKET + prices("k_without_package = 40"), "too high for a price in zł/kWh"),
        (MARKET + prices("trade_fee = 1.005"), "at most 2 decimals"),
    ],
)
def test_a_faulty_file_is_refused_with_the_place_and_the_cause(load, text, said, tmp_path):
    with pytest.raises(GroszError) as refusal:
        load(text)
    assert said in str(refusal.value)
    assert str(tmp_path) in str(refusal.value)


def test_two_files_of_one_folder_may_not_state_the_same_thing(load):
    with pytest.raises(GroszError, match=r"own1\.toml: settings\.max_estimates is already stated in .*own0\.toml"):
        load("[settings]\nmax_estimates = 2", "[settings]\nmax_estimates = 4")


def test_a_folder_with_no_files_is_refused(tmp_path):
    with pytest.raises(GroszError, match=r"not a folder with \.toml files"):
        load_rulebook(tmp_path / "missing")


def test_hidden_copies_in_a_mounted_folder_are_left_out(load, tmp_path):
    (tmp_path / "..data").mkdir()
    (tmp_path / "..data" / "own0.toml").write_text("[settings]\nmax_estimates = 2")
    assert load("[settings]\nmax_estimates = 2").settings.max_estimates == 2
