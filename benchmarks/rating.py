"""A year of hourly, two-zone data to twelve invoices: the core beside NREL PySAM's Utilityrate5."""

import time
from datetime import date
from decimal import Decimal

import numpy as np
from PySAM import Utilityrate5

from benchmarks.portfolio import FIXED, FIXED_PRICES, NIGHT_HOURS, TRADE_FEE, event, noon, ppe, signing
from grosz.billing.contracts.history import ContractFile
from grosz.billing.day import BillingDay
from grosz.billing.metering.series import Run
from grosz.billing.reconcile import PointFile, reconcile_point
from grosz.dates import DAY
from grosz.events.parse import parse
from grosz.fleet.worker import spare_the_collector
from grosz.tariffs.loader import load_rulebook

START, BILLED_ON, HOURS = date(2026, 1, 1), date(2027, 1, 2), 8760
ROUNDS = 5


def _inputs(serial, wh):
    """A run for each day, as they are stored. PySAM's year has no clock changes, so the meters keep winter time."""
    runs = []
    for count, day in enumerate(wh.reshape(-1, 24).tolist()):
        data = {"start": f"{START + count * DAY}T00:00:00+01:00", "minutes": 60, "wh": day}
        runs.append(Run.of(parse(event("meter.intervals", str(count), ppe(serial), noon(BILLED_ON), data))))
    return ppe(serial), parse(signing(serial, START, FIXED, clock="winter")), runs


def _with_grosz(inputs, today):
    years = []
    for point, signed, runs in inputs:
        file = PointFile(point, runs=runs, contracts=[ContractFile(signed.subject, [signed])])
        years.append([proposal.document.net for proposal in reconcile_point(file, today).documents])
    return years


def pysam_model():
    model = Utilityrate5.new()
    schedule = [[2 if hour in NIGHT_HOURS else 1 for hour in range(24)]] * 12
    zones = [[n, 1, 1e38, 0, float(FIXED_PRICES[zone]), 0] for n, zone in ((1, "day"), (2, "night"))]
    model.Lifetime.assign({"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0})
    model.SystemOutput.assign({"gen": [0] * HOURS, "degradation": [0]})
    model.ElectricityRates.assign(
        {
            "ur_ec_sched_weekday": schedule,
            "ur_ec_sched_weekend": schedule,
            "ur_ec_tou_mat": zones,
            "ur_monthly_fixed_charge": float(TRADE_FEE),
            "ur_metering_option": 4,
            "rate_escalation": [0],
        }
    )
    return model


def _with_pysam(loads, model):
    years = []
    for load in loads:
        model.Load.load = load
        model.execute(0)
        years.append(model.Outputs.year1_monthly_utility_bill_wo_sys)
    return years


def timed(job, *arguments):
    began = time.process_time()
    return job(*arguments), time.process_time() - began


def measure(size):
    wh = np.random.default_rng(1).integers(0, 720, (size, HOURS))
    inputs, loads = [_inputs(serial, row) for serial, row in enumerate(wh)], (wh / 1000).tolist()
    today, model = BillingDay(load_rulebook(), [], BILLED_ON), pysam_model()
    spare_the_collector()
    rounds = [(timed(_with_grosz, inputs, today), timed(_with_pysam, loads, model)) for _ in range(ROUNDS)]
    (ours, _), (theirs, _) = rounds[-1]
    assert all(len(year) == 12 for year in ours)
    gaps = np.array(
        [[float(net - Decimal(f)) for net, f in zip(*years, strict=True)] for years in zip(ours, theirs, strict=True)]
    )
    # Grosz bills whole kWh in each zone, and in summer its month begins an hour before PySAM's.
    assert abs(gaps).max() < 0.5 * float(sum(FIXED_PRICES.values())) + 0.72 * float(FIXED_PRICES["night"]) + 0.01
    return {
        "grosz_us": min(ours[1] for ours, _ in rounds) / size / 12 * 1e6,
        "pysam_us": min(theirs[1] for _, theirs in rounds) / size / 12 * 1e6,
        "largest_gap_zl": abs(gaps).max(),
        "mean_gap_zl": gaps.mean(),
    }
