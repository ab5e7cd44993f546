from datetime import date
from decimal import Decimal

from grosz.billing.day import BillingDay
from grosz.billing.invoicing.totals import totals, vat_summary
from grosz.dates import Period
from grosz.reports.origin import Origin
from grosz.reports.sales import Sales
from tests.support import builders as b
from tests.support.runs import given


def summed(run, month_of="issue"):
    sales = Sales(month_of)
    for document in run.documents:
        sales.add(document)
    return sales


def text(table):
    return [" ".join(map(str, row)) for row in table.rows]


def corrected():
    run = given(b.signed(), b.monthly_readings("2026-01", 1000), b.reading("2026-01-31", 1800, at="2026-03-01"))
    return run.on("2026-02-02", "2026-03-02")


def test_a_correction_counts_by_its_difference_in_the_month_of_its_issue():
    sales = summed(corrected())
    assert text(sales.sales()) == [
        "2026-02 fixed 23 1 0 1000 1000.00 230.00 1230.00",
        "2026-03 fixed 23 0 1 -200 -200.00 -46.00 -246.00",
    ]
    assert text(sales.excise()) == ["2026-02 electricity 0.0050 1000 5.00", "2026-03 electricity 0.0050 -200 -1.00"]


def test_by_period_a_correction_joins_its_invoice():
    assert text(summed(corrected(), "period").sales()) == ["2026-01 fixed 23 1 1 800 800.00 184.00 984.00"]


def test_an_invoice_across_a_change_of_vat_is_split_by_rate():
    readings = [b.reading("2021-11-30", 0), b.reading("2022-01-31", 620)]
    run = given(b.signed(start="2021-12-01"), readings).on("2022-02-02")
    assert text(summed(run).sales()) == [
        "2022-02 fixed 5 1 0 310 310.00 15.50 325.50",
        "2022-02 fixed 23 1 0 310 310.00 71.30 381.30",
    ]


def test_the_totals_equal_each_period_as_it_finally_stands(histories):
    for run in histories:
        sales, final = summed(run), [billed.latest for file in run.points.values() for billed in file.ledger]
        assert len(final) < len(run.documents)
        assert sales.sales().total("gross") == sum(totals(vat_summary(each.lines))[2] for each in final)
        assert sales.sales().total("kwh") == sales.excise().total("kwh") == sum(each.use.kwh for each in final)
        assert sales.excise().total("excise") == sum((e.amount for each in final for e in each.excise), Decimal())


def test_guarantees_cover_declared_use_or_else_a_forecast_and_only_the_days_of_supply():
    def indexed(serial, start, **point):
        return b.signed("indexed", start, contract=f"C{serial}", points=[b.power_point(b.ppe(serial), **point)])

    run = given(
        indexed(1, "2026-01-01"),
        b.monthly_readings("2026-01", 310),
        indexed(2, "2026-03-15", annual_kwh="3650"),
        b.happened("contract.terminated", "2026-02-01", contract="C2", reason="moved", last_day="2027-01-10"),
        indexed(3, "2026-02-01"),
        b.signed(contract="C4", points=[b.power_point(b.ppe(4), annual_kwh="9000")]),
        b.yearly_average(2026, 430, "2026-01-01"),
    ).on("2026-02-02")
    origin = Origin(Period(date(2026, 6, 1), date(2027, 6, 1)))
    ledgers = {id: file.ledger for id, file in run.points.items()}
    origin.add(run.contracts.values(), ledgers, BillingDay(run.rules, run.market_facts, date(2026, 2, 2)))
    assert origin.table().rows == [("2026", 3, 2920, 3650, 7, 310, 1), ("2027", 3, 100, 3650, 4, 0, 1)]
    assert "leave it out" in origin.notes()[0]
