"""python -m tests.faults --faults 2000 --seed 1 --seed 2 --seed 3 --replicated-seed 4"""

import asyncio
import logging
import shutil
import signal
import tempfile
import time
from collections import Counter
from pathlib import Path

import click

from tests.faults import checker, figures
from tests.faults.mischief import ON_REPLICAS, ON_SINGLE_SERVERS
from tests.faults.trial import Plan, Trial

_FAULTS_A_DAY, _FAULTS_A_SITE, _ONE_AT_ANY_TIME_IN = 70, 14, 8


@click.command()
@click.option("--faults", type=click.IntRange(0), default=100, show_default=True, help="At least so many in all.")
@click.option("--seed", "seeds", type=int, multiple=True, help="A run on one broker and one database. By default, 1.")
@click.option("--replicated-seed", "replicated", type=int, multiple=True, help="A run on three brokers and a standby.")
@click.option("--sites", type=click.IntRange(1), help="The portfolio's size. By default, it grows with the faults.")
def main(faults, seeds, replicated, sites):
    """Bill random portfolios while faults strike, and check the promises. Exits with 1 if one is broken."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    logging.disable()  # The harness's own Kafka clients complain of every fault.
    runs = [*((seed, False) for seed in seeds), *((seed, True) for seed in replicated)] or [(1, False)]
    struck, counts, rows, is_sound = Counter(), Counter(), [], True
    share = -(-faults // len(runs))
    for seed, is_replicated in runs:
        began = time.monotonic()
        trial, broken = _run(_plan(share, seed, sites, is_replicated), began)
        struck.update(trial.struck)
        counts.update(figures.counts_of(trial))
        verdict = f"BROKEN: {'; '.join(broken)}" if broken else f"all {len(checker.CHECKS)} hold"
        servers = "replicated" if is_replicated else "single"
        rows.append((seed, servers, trial.struck.total(), round(time.monotonic() - began), verdict))
        is_sound &= not broken
    rows.append(("In all", "", struck.total(), sum(row[3] for row in rows), ""))
    click.echo(figures.table(("Seed", "Servers", "Faults", "Seconds", "Checks"), rows))
    click.echo(figures.tables_of(struck, counts))
    raise SystemExit(0 if is_sound else 1)


def _plan(faults, seed, sites, is_replicated):
    return Plan(
        faults,
        seed,
        sites=sites or max(5, faults // _FAULTS_A_SITE),
        days=min(max(3, faults // _FAULTS_A_DAY), 200),
        at_any_time=faults // _ONE_AT_ANY_TIME_IN,
        kinds=ON_REPLICAS if is_replicated else ON_SINGLE_SERVERS,
        is_replicated=is_replicated,
    )


def _run(plan, began):
    folder = Path(tempfile.mkdtemp(prefix="grosz-faults-"))
    click.echo(f"Seed {plan.seed}: data and logs are in {folder}, and stay there if a promise is broken.")
    trial = Trial(plan, folder, lambda text: click.echo(f"{time.monotonic() - began:6.0f} s  {text}"))
    broken = asyncio.run(trial.run())
    for promise, cases in broken.items():
        click.echo(f"BROKEN: {promise} ({len(cases)})\n" + "\n".join(f"  {case[:300]}" for case in cases[:10]))
    if not broken:
        shutil.rmtree(folder)
    return trial, broken


main()
