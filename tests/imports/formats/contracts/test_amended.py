"""Rows with a `valid_from`."""

import pytest

from tests.imports.reading import HOME, PROFILED, SHOP, TEMPLATES, read, template

FROM = {"from": "2026-06-01"}


def amendment(load, **cells):
    return load(";".join(["contract", "valid_from", *cells]), ";".join(["U", "2026-06-01", *cells.values()]))


def test_only_the_filled_cells_change_and_later_rows_go_on_from_the_first():
    first, second = read(TEMPLATES / "changes/en/amendments.csv").events
    assert (first["type"], first["subject"], first["time"]) == ("contract.amended", "U-1", "2026-04-20T00:00:00+02:00")
    assert first["data"] == {"from": "2026-05-01", "customer": {"email": None}}
    assert second["data"] == FROM | {
        "prices": {"day": "0.69", "night": "0.42"},
        "points": [{"id": SHOP, "billing_months": 2}],
        "points_added": [{"id": "590000000000000051", "operator": "enea", "group": "G12", "metering": "register"}],
        "points_removed": [PROFILED],
    }


@pytest.mark.parametrize(
    ("cells", "changes"),
    [
        ({"nip": "usuń", "last_day": "Remove"}, {"customer": {"nip": None}, "last_day": None}),
        ({"e_invoice": "nie", "point": HOME}, {"e_invoice": False}),
        ({"point": HOME, "point_address": "ul. Nowa 1"}, {"points": [{"id": HOME, "address": "ul. Nowa 1"}]}),
        ({"point": "PZO-1", "capacity": "120"}, {"points": [{"id": "PZO-1", "capacity": 120}]}),
        ({"point": HOME, "prosumer": "no"}, {"points": [{"id": HOME, "prosumer": None}]}),
        (
            {"point": HOME, "prosument": "opusty", "moc instalacji": "4,5"},
            {"points": [{"id": HOME, "prosumer": {"scheme": "net_metering", "kw": "4.5"}}]},
        ),
    ],
)
def test_a_cell_reaches_its_place_in_the_event(load, cells, changes):
    result = amendment(load, **cells)
    assert result.data == [FROM | changes]
    assert result.events[0]["time"] == "2026-06-01T00:00:00+02:00"


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"nip": "-"}, "it could mean no change, or no value"),
        ({"name": "remove"}, "this cannot be removed"),
        ({"group": "G12"}, "column 'point', value '': it is missing"),
        ({"point": HOME}, "the amendment changes nothing"),
        ({"point": HOME, "point_change": "add", "group": "G11"}, "column 'operator'"),
        ({"point": HOME, "valuation": "hourly"}, "a prosumer needs its scheme"),
    ],
)
def test_an_unclear_amendment_is_a_problem(load, cells, cause):
    assert cause in amendment(load, **cells).problem


def test_one_table_may_sign_and_amend(load):
    headings, signing, *_ = template("pl/umowy.csv").splitlines()
    result = load(f"{headings};Obowiązuje od", f"{signing};", f"{signing.replace('G11', 'G12')};01.06.2026")
    signed, amended = result.events
    assert signed == read(TEMPLATES / "pl/umowy.csv").events[0]
    assert (amended["time"][:10], amended["data"]["points"][0]["group"]) == ("2026-06-01", "G12")
    assert "column 'Początek' was not used for amendments" in result.remarks[0]


def test_a_bad_row_stops_its_own_amendment_only(load):
    rows = [f"U;2026-06-01;{HOME};1", f"U;;{SHOP};two", f"U;2026-07-01;{HOME};3", f"U;soon;{HOME};1", f"U;;{SHOP};1"]
    result = load("contract;valid_from;point;billing_months", *rows)
    assert [event["data"]["from"] for event in result.events] == ["2026-07-01"]
    assert [problem.split(":")[1] for problem in result.problems] == ["3", "5", "6", "2"]


def test_an_amendment_is_not_sent_without_a_row_that_cannot_be_split(load):
    result = load("contract;valid_from;name;payment_days", "U;2026-06-01;;21", 'U;;"Piekarnia" Nowak;')
    assert result.events == []
    assert "the amendment of U from 2026-06-01 was not sent, as its row 3 is bad" in result.problems[1]
