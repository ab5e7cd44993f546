"""`grosz convert` of a plain table of hourly intervals, beside one pass of `csv.reader`. Both in processor time."""

import csv
import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median

import click

HOURS = [f"{datetime.fromisoformat('2026-04-01') + timedelta(hours=hour):%Y-%m-%d %H:%M}" for hour in range(720)]


def _write(table, *, points):
    """Gives the sum of its watt-hours."""
    rng, total = random.Random(1), 0
    with table.open("w") as out:
        out.write("point,start,minutes,kwh\n")
        for point in range(points):
            month = [rng.randrange(2000) for _ in HOURS]
            total += sum(month)
            rows = zip(HOURS, month, strict=True)
            out.writelines(f"PZO-{point:014},{hour},60,{wh // 1000}.{wh % 1000:03}\n" for hour, wh in rows)
    return total


def _one_pass(table):
    began = time.process_time()
    with table.open(newline="") as lines:
        for _ in csv.reader(lines):
            pass
    return time.process_time() - began


def _convert(table, events):
    """With start-up."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with events.open("wb") as out:
        subprocess.run([sys.executable, "-m", "grosz", "convert", table], stdout=out, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


@click.command()
@click.option("--points", default=1400, show_default=True, type=click.IntRange(1), help="Each has a month of hours.")
@click.option("--rounds", default=5, show_default=True, type=click.IntRange(1))
def main(points, rounds):
    """Time the two in turn. A wrong sum stops it."""
    with tempfile.TemporaryDirectory() as scratch:
        table, events = Path(scratch, "intervals.csv"), Path(scratch, "events.jsonl")
        total = _write(table, points=points)
        times = [(_convert(table, events), _one_pass(table)) for _ in range(rounds)]
        if sum(sum(json.loads(line)["data"]["wh"]) for line in events.read_bytes().splitlines()) != total:
            raise click.ClickException("The events do not add up to the table.")
    ours, bare = map(median, zip(*times, strict=True))
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1000
    click.echo(f"{points * len(HOURS):,} rows: convert {ours:.2f} s and {peak} MB, csv.reader {bare:.2f} s")
    click.echo(f"ratio {ours / bare:.1f}")


if __name__ == "__main__":
    main()
