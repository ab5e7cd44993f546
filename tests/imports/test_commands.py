"""Files through `grosz convert` and `grosz preview`."""

import json
from datetime import date

import pytest
from click.testing import CliRunner

from grosz.billing.messages import Arrival
from grosz.cli import main, options
from grosz.cli.preview import loaded
from grosz.fleet.kafka.routing import addressed
from grosz.imports import read_inputs
from tests.imports.reading import HOME, PROFILED, TEMPLATES, read, template

PORTFOLIO = TEMPLATES / "en"
FIXED = [
    "contract;offer;start;customer_id;name;address;point;operator;group;metering;price",
    f"U;fixed;2026-04-01;K;Klient;Adres;{PROFILED};tauron;G11;interval;0,50",
]


def grosz(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def preview(tmp_path):
    """The output of a dry run, by file."""

    def run(*inputs, days=("2026-05-05",), status=0):
        result = grosz("preview", *inputs, *(f"--as-of={day}" for day in days), "--out", tmp_path / "out")
        assert result.exit_code == status, result.output
        files = (tmp_path / "out").glob("*.jsonl")
        return {file.stem: list(map(json.loads, file.read_bytes().splitlines())) for file in files}

    return run


def kwh(out):
    documents = [event["data"] for event in out["invoices"]]
    return {
        data["point"]: sum(
            int(line["quantity"]) for line in data["lines"] if line["unit"] == "kWh" and line["code"] == "energy"
        )
        for data in documents
    }


def tauron_april(*, use, export):
    hours = [f"2026-04-{day:02} {hour}:00" for day in range(1, 31) for hour in range(1, 25)]
    rows = (f"{hour};{value};{kind};" for value, kind in ((use, "pobór"), (export, "oddanie")) for hour in hours)
    return ["Data; Wartość kWh;Rodzaj;", *rows]


def test_convert_prints_events_and_tells_remarks_apart():
    path = TEMPLATES / "exports/tauron-2022.csv"
    result = grosz("convert", path, "--point", PROFILED)
    assert result.exit_code == 0
    assert list(map(json.loads, result.stdout.splitlines())) == read(path).events
    assert result.stderr.splitlines() == [
        f"tauron-2022.csv: it names no point, so it was read as that of {PROFILED}.",
    ]


def test_convert_exits_1_for_a_bad_row_and_prints_the_rest(save):
    result = grosz("convert", save(template("en/payments.csv").replace("150.00", "soon")))
    assert (result.exit_code, len(result.stdout.splitlines())) == (1, 2)
    assert result.stderr.startswith("in.csv:2: column 'amount', value 'soon'")


def test_convert_exits_2_for_a_missing_file(tmp_path):
    result = grosz("convert", tmp_path / "gone.csv")
    assert result.exit_code == 2
    assert "gone.csv does not exist" in result.stderr


def test_converted_events_bill_as_their_files_do(preview, save):
    converted = save(grosz("convert", PORTFOLIO).stdout_bytes, name="all.jsonl")
    out = preview(PORTFOLIO)
    assert kwh(out)[HOME] == 250
    assert preview(converted) == out


def test_files_sent_twice_change_nothing_even_in_another_form(preview):
    days = ("2026-05-05", "2026-05-20")
    once = preview(PORTFOLIO, days=days)
    assert kwh(once)[HOME] == 250
    assert preview(PORTFOLIO, PORTFOLIO, TEMPLATES / "pl", days=days) == once


def test_of_two_files_that_disagree_the_later_stands(preview, save):
    mended = save(template("en/readings.csv").replace("1250", "1205"))
    assert kwh(preview(PORTFOLIO, mended))[HOME] == 205
    assert kwh(preview(mended, PORTFOLIO))[HOME] == 250
    assert kwh(preview(PORTFOLIO, mended, PORTFOLIO))[HOME] == 250


def test_a_mended_export_replaces_the_use_and_exported_energy_is_never_billed(preview, save):
    contract, first = save(*FIXED), save(*tauron_april(use="0,500", export="2,000"), name="first.csv")
    mended = save(*tauron_april(use="0,250", export="2,000"), name="mended.csv")
    assert kwh(preview(contract, first)) == {PROFILED: 360}
    assert kwh(preview(contract, first, mended)) == {PROFILED: 180}


def test_a_bad_row_is_rejected_with_its_place_and_the_rest_is_billed(preview, save):
    out = preview(PORTFOLIO, save("point;date;meter;total", "5,9E+17;2026-04-30;L;1"), status=1)
    (rejected,) = out["rejected"]
    assert "in.csv:2: column 'point', value '5,9E+17': a spreadsheet took this id" in rejected["data"]["reason"]
    assert len(out["invoices"]) == 3


def test_after_billing_the_same_file_changes_nothing_and_a_mended_one_corrects(save):
    day = date(2026, 5, 5)
    run = loaded([PORTFOLIO], None, options.rulebook(None), day)
    run.bill(day)

    def documents_after(path):
        before = len(run.documents)
        records = addressed(read_inputs([path], remark=pytest.fail))
        run.take((Arrival(topic, 0, 0, value, headers) for topic, _, value, headers in records), day)
        run.bill(day)
        return run.documents[before:]

    (invoice,) = (document for document in run.documents if document.point == HOME)
    assert documents_after(TEMPLATES / "pl/odczyty.csv") == []
    (correction,) = documents_after(save(template("en/readings.csv").replace("1250", "1205")))
    assert correction.corrects == invoice.number
    assert [line.quantity for line in correction.lines if line.code == "energy"] == [205]
