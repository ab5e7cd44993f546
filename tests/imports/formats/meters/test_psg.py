"""PSG's periods of use."""

from datetime import date

import pytest

from grosz.cli import options
from grosz.cli.preview import loaded
from tests.imports.reading import TEMPLATES, read, template

HEADINGS = (
    "Numer ewidencyjny;Numer fabryczny;Rodzaj odczytu;Data początku zużycia;Data końca zużycia;"
    "Wskazanie na początek;Wskazanie na koniec"
)
CONTRACT = [
    "contract;offer;start;customer_id;name;address;nip;point;area;capacity;readings_per_year",
    "U;gas-business;{start};K;Firma;Adres;1111111111;PZO-1;A;60;12",
]
HEAT = ["area;month;kwh_per_m3", *(f"A;2026-0{month};11,{month}0" for month in range(1, 7))]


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


@pytest.mark.parametrize(
    ("start", "periods", "billed_to"),
    [
        ("03-01", ["RZEC 03-01 04-01", "RZEC 04-01 05-04"], ["04-01", "05-04"]),
        ("03-01", ["RZEC 03-01 04-01", "RZEC 04-01 04-30"], ["04-01", "04-30"]),
        ("03-01", ["RZEC 03-01 03-31", "RZEC 04-01 05-01"], ["03-31", "05-01"]),
        ("03-16", ["RZEC 03-16 04-15", "RZEC 04-16 05-15"], ["04-15", "05-15"]),
        ("03-01", ["SZAC 03-01 03-31", "RZEC 04-01 04-30"], ["04-30"]),
        ("04-01", ["RZEC 01-01 01-31", "RZEC 04-01 04-30"], ["04-30"]),
        ("04-01", ["RZEC 03-01 04-01", "RZEC 04-01 04-30"], ["04-30"]),
    ],
)
def test_rows_bill_the_same_from_one_file_as_from_a_file_each(save, start, periods, billed_to):
    rows = [
        "PZO-1;G;{};2026-{};2026-{};{};{}".format(*period.split(), 1000 + 300 * place, 1300 + 300 * place)
        for place, period in enumerate(periods)
    ]
    known = [save("\n".join(CONTRACT).format(start=f"2026-{start}"), name="c.csv"), save(*HEAT, name="h.csv")]
    apart = [save(HEADINGS, row, name=f"{place}.csv") for place, row in enumerate(rows)]

    def invoices(*files):
        run = loaded([*known, *files], None, options.rulebook(None), day := date(2026, 5, 20))
        run.bill(day)
        return [(f"{document.last:%m-%d}", document.gross) for document in run.documents]

    together = invoices(save(HEADINGS, *rows))
    assert [last for last, _ in together] == billed_to
    assert invoices(*apart) == invoices(*reversed(apart)) == together
