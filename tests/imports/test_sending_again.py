"""A mended table, sent after the first, bills as if it alone had been sent."""

from datetime import date

import pytest

from grosz.billing.contracts.restated import as_restated
from grosz.billing.messages import Arrival
from grosz.cli import options
from grosz.cli.preview import loaded
from grosz.fleet.kafka.routing import addressed
from grosz.imports import read_inputs
from tests.imports.reading import HOME, SHOP, TEMPLATES, template

DAY = date(2026, 7, 5)
CONTRACT = [
    "contract;offer;start;customer_id;name;address;point;operator;group;metering;price;trade_fee",
    f"U;fixed;2026-04-01;K;Klient;Adres;{HOME};tauron;G11;register;0,50;10",
]
ENDS = ["03-31", "04-30", "05-31", "06-30"]
READINGS = [
    "point;date;meter;total",
    *(f"{p};2026-{day};L;{100 * n}" for p in (HOME, SHOP) for n, day in enumerate(ENDS)),
]
ADDING = (
    "contract;valid_from;price;point;point_change;operator;group;metering\n"
    f"U;2026-05-01;{{}};{SHOP};add;tauron;G11;register"
)


def billed(*paths):
    run = loaded(paths, None, options.rulebook(None), DAY)
    run.bill(DAY)
    assert not any(b"refused" in event.body or b"rejected" in event.body for event in run.output)
    return run


@pytest.fixture
def totals(save):
    def bill(*tables):
        files = [save(table, name=f"{place}.csv") for place, table in enumerate(tables)]
        run = billed(save(*CONTRACT, name="c.csv"), save(*READINGS, name="r.csv"), *files)
        return [(document.point, document.last, document.net) for document in run.documents]

    return bill


@pytest.mark.parametrize(
    ("table", "first", "mended"),
    [
        ("contract;valid_from;price\nU;2026-05-01;{}", "0,70", "0,60"),
        ("contract;valid_from;signed;price\nU;2026-05-01;{}", "2026-04-20;0,70", "2026-04-10;0,60"),
        (ADDING, "0,70", "0,60"),
        (f"contract;point;date;kind;net;description\nU;{HOME};2026-04-20;fee;{{}};Duplikat", "50", "5"),
        (
            f"contract;point;date;kind;net;description;reference\nU;{HOME};{{}};fee;5;Duplikat;1",
            "2026-05-20",
            "2026-04-20",
        ),
        ("contract;received;reason;last_day\nU;2026-04-20;moved;{}", "2026-04-30", "2026-05-31"),
        ("contract;received;reason\nU;{};notice", "2026-03-31", "2026-04-02"),
    ],
)
def test_the_table_that_was_sent_last_stands(totals, table, first, mended):
    first, mended = table.format(first), table.format(mended)
    assert totals(first) != totals(mended)
    assert totals(first, mended) == totals(mended)
    assert totals(first, mended, first) == totals(first)


def test_two_tables_may_amend_different_things_from_one_day(totals):
    price, fee = "contract;valid_from;price\nU;2026-05-01;0,70", "contract;valid_from;trade_fee\nU;2026-05-01;20"
    assert totals(price, fee) == totals("contract;valid_from;price;trade_fee\nU;2026-05-01;0,70;20") != totals(fee)


def test_a_contract_sent_again_without_its_takeovers_tables_keeps_what_they_gave(save):
    def standing(*commands):
        run = loaded([], None, options.rulebook(None), DAY)
        for paths in commands:
            records = addressed(read_inputs(paths, remark=print))
            run.take((Arrival(topic, 0, 0, value, headers) for topic, _, value, headers in records), DAY)
        return as_restated(run.contracts["U-6"].events)[-1].data

    folder, mended = TEMPLATES / "takeover/en", save(template("takeover/en/contracts.csv").replace("0.60", "0.61"))
    kept = standing([folder], [mended])
    assert (str(kept.prices["total"]), len(kept.takeover.open_invoices), len(kept.points[0].past_use)) == ("0.61", 2, 2)
    none = save(template("takeover/en/open-invoices.csv").splitlines()[0], name="none.csv")
    assert standing([folder], [mended, none]).takeover.open_invoices == []
