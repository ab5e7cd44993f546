"""python -m tests.faults --faults 200 --seed 1"""

import asyncio
import logging
import shutil
import signal
import tempfile
import time
from collections import Counter
from pathlib import Path

import click

from tests.faults import checker
from tests.faults.trial import Plan, Trial


@click.command()
@click.option("--faults", type=click.IntRange(0), default=15, show_default=True)
@click.option("--seed", default=1, show_default=True)
@click.option("--sites", type=click.IntRange(1), help="The portfolio's size. By default, it grows with the faults.")
def main(faults, seed, sites):
    """Bill a random portfolio while faults strike, and check the promises. Exits with 1 if one is broken."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    logging.disable()  # The harness's own Kafka clients complain of every fault.
    folder, began = Path(tempfile.mkdtemp(prefix="grosz-faults-")), time.monotonic()
    plan = Plan(faults, seed, sites=sites or max(5, faults // 4), days=min(max(3, faults // 6), 200))
    click.echo(f"Data and logs are in {folder}, and stay there if a promise is broken.")
    trial = Trial(plan, folder, lambda text: click.echo(f"{time.monotonic() - began:6.0f} s  {text}"))
    broken = asyncio.run(trial.run())
    for name, figure in (*_figures(trial), ("seconds", round(time.monotonic() - began))):
        click.echo(f"{figure:8}  {name}")
    for promise, cases in broken.items():
        click.echo(f"BROKEN: {promise} ({len(cases)})\n" + "\n".join(f"  {case[:300]}" for case in cases[:10]))
    if broken:
        raise SystemExit(1)
    click.echo(f"All {len(checker.CHECKS)} checks hold.")
    shutil.rmtree(folder)


def _figures(trial):
    evidence = trial.evidence
    yield from ((" ".join(fault), count) for fault, count in sorted(trial.struck.items()))
    yield "faults in all", trial.struck.total()
    yield "transactions left open as the day turned", trial.left_open
    yield "losses on record", len(evidence.rows["losses"])
    yield "billing days", trial.plan.days
    yield "input messages committed", sum(record[0] in checker.INPUTS for record in evidence.records)
    yield "input messages aborted", trial.upstream.aborted
    yield from ((table, len(evidence.rows[table])) for table in ("facts", "rejections", "notices", "mailings"))
    yield from sorted(Counter(event["type"] for event in evidence.documents.values()).items())
    yield from ((f"mails {status}", n) for status, n in Counter(row[1] for row in evidence.rows["mailings"]).items())
    yield "mails that the server got twice", len(evidence.mailed) - len(set(evidence.mailed))
    yield "documents in KSeF", len(evidence.ksef)
    yield from ((f"KSeF: {mishap}", count) for mishap, count in sorted(trial.ksef.mishaps.happened.items()))
    yield (
        "KSeF: duplicates",
        trial.ksef.register.db.execute("SELECT count(*) FROM entries WHERE code = 440").fetchone()[0],
    )
    yield (
        "copies handed over offline",
        sum(b"registration_delayed" in body for body in evidence.published(*checker.OUTPUTS)),
    )
    published = [record for record in evidence.records if record[0] in checker.OUTPUTS]
    yield "identical repeats on the output topics", len(published) - len(evidence.published(*checker.OUTPUTS))


main()
