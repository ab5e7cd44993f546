"""A prosumer's year on quarter-hourly RCE: beside an ordinary point's, and beside PySAM's net billing."""

from datetime import timedelta

import numpy as np

from benchmarks.portfolio import FIXED, event, noon, ppe, signing
from benchmarks.rating import BILLED_ON, HOURS, ROUNDS, START, pysam_model, timed
from grosz.billing.contracts.history import ContractFile
from grosz.billing.day import BillingDay
from grosz.billing.metering.series import Run
from grosz.billing.reconcile import PointFile, reconcile_point
from grosz.events.parse import parse
from grosz.fleet.worker import spare_the_collector
from grosz.tariffs.loader import load_rulebook

PROSUMER = {"prosumer": {"scheme": "net_billing", "valuation": "hourly", "kw": "6"}}
_NET_BILLING = 2


def _days(values):
    """PySAM's year has no clock changes, so all keep winter time."""
    rows = enumerate(values.reshape(365, -1).tolist())
    return ((str(count), f"{START + timedelta(count)}T00:00:00+01:00", day) for count, day in rows)


def _prices(grosze):
    for id, start, day in _days(grosze):
        data = {"start": start, "minutes": 15, "prices": [f"{each / 100:.2f}" for each in day]}
        yield parse(event("spot.prices", id, "rce", noon(START), data))


def _inputs(serial, imported, exported, *, minutes, is_prosumer):
    """A run for each day, as they are stored."""
    runs, parts = [], 60 // minutes
    in_parts = (_days(np.repeat(hours // parts, parts)) for hours in (imported, exported))
    for (id, start, wh), (_, _, export_wh) in zip(*in_parts, strict=True):
        data = {"start": start, "minutes": minutes, "wh": wh} | ({"export_wh": export_wh} if is_prosumer else {})
        runs.append(Run.of(parse(event("meter.intervals", id, ppe(serial), noon(BILLED_ON), data))))
    return ppe(serial), parse(signing(serial, START, FIXED, clock="winter", **(PROSUMER if is_prosumer else {}))), runs


def _with_grosz(inputs, today):
    files = (
        PointFile(id, runs=runs, contracts=[ContractFile(signed.subject, [signed])]) for id, signed, runs in inputs
    )
    return [[proposal.document for proposal in reconcile_point(file, today).documents] for file in files]


def _with_pysam(flows, model):
    """Each year's energy, less the value of its export."""
    years = []
    for load, generated in flows:
        model.Load.load, model.SystemOutput.gen = load, generated
        model.execute(0)
        years.append(sum(model.Outputs.year1_monthly_ec_charge_with_system))
    return years


def _energy_less_export(invoices):
    energy = sum(line.net for invoice in invoices for line in invoice.lines if line.code == "energy")
    return float(energy - sum(invoice.deposit.months[-1].value for invoice in invoices))


def _roofs(size, dice):
    """Wh in each hour, evenly over its quarters: PySAM nets each quarter, and the law each hour."""
    is_sunny = np.tile((np.arange(24) >= 8) & (np.arange(24) < 17), 365)
    return [(dice.integers(0, 180, HOURS) * 4, dice.integers(0, 1000, HOURS) * 4 * is_sunny) for _ in range(size)]


def measure(size):
    dice = np.random.default_rng(1)
    roofs, grosze = _roofs(size, dice), dice.integers(-5_000, 90_000, HOURS * 4)
    today, model = BillingDay(load_rulebook(), list(_prices(grosze)), BILLED_ON), pysam_model()
    rates = {"ur_en_ts_sell_rate": 1, "ur_ts_sell_rate": (np.maximum(grosze, 0) / 100_000).tolist()}
    model.ElectricityRates.assign({"ur_metering_option": _NET_BILLING, **rates})
    jobs = {"pysam_us": (_with_pysam, [[np.repeat(wh / 1000, 4).tolist() for wh in roof] for roof in roofs], model)}
    for name, minutes in (("", 15), ("hourly_", 60)):
        for kind, is_prosumer in (("prosumer", True), ("ordinary", False)):
            inputs = [_inputs(n, *roof, minutes=minutes, is_prosumer=is_prosumer) for n, roof in enumerate(roofs)]
            jobs[f"{name}{kind}_us"] = _with_grosz, inputs, today
    spare_the_collector()
    rounds = [{name: timed(*job) for name, job in jobs.items()} for _ in range(ROUNDS)]
    ours, theirs = rounds[-1]["prosumer_us"][0], rounds[-1]["pysam_us"][0]
    assert all(len(year) == 12 for year in ours)
    gap = max(abs(_energy_less_export(year) - other) for year, other in zip(ours, theirs, strict=True))
    # Grosz bills whole kWh in two zones for twelve months.
    assert gap < 12 * 0.6
    return {name: min(each[name][1] for each in rounds) / size / 12 * 1e6 for name in jobs} | {"largest_gap_zl": gap}
