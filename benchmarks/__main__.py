import asyncio
import os
import platform
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median

import click

from benchmarks import commands, delay, month_end, notices, prosumers, rating, report
from benchmarks.portfolio import Portfolio
from benchmarks.roofs import Roofs

PARTS = (
    *("hourly", "quarters", "rating", "prosumers", "roofs", "start-up", "run-hourly", "run-quarters"),
    *("stored-hourly", "stored-quarters", "tenfold", "history", "delay", "two-workers", "pdfs", "notices"),
    "run-twentyfold",
)
REPEATED = ("hourly", "quarters", "rating")


def _measure(part, size, figures):
    match part:
        case "hourly" | "quarters":
            return asyncio.run(month_end.month(Portfolio(size, 60 if part == "hourly" else 15), with_baselines=True))
        case "rating":
            with ProcessPoolExecutor(1, get_context("spawn")) as apart:
                return apart.submit(rating.measure, max(size // 25, 1)).result()
        case "prosumers":
            with ProcessPoolExecutor(1, get_context("spawn")) as apart:
                return apart.submit(prosumers.measure, max(size // 100, 1)).result()
        case "roofs":
            return asyncio.run(month_end.month(Roofs(size)))
        case "start-up":
            return commands.start_up()
        case "run-hourly" | "run-quarters":
            return commands.whole_run(Portfolio(size, 60 if part == "run-hourly" else 15), Portfolio.month)
        case "stored-hourly" | "stored-quarters":
            return asyncio.run(month_end.stored(Portfolio(size, 60 if part == "stored-hourly" else 15)))
        case "tenfold":
            return asyncio.run(month_end.month(Portfolio(size * 10)))
        case "history":
            return asyncio.run(month_end.with_history(size // 2))
        case "delay":
            return asyncio.run(delay.measure(figures["hourly"]["intake_rate"] / 2, seconds=max(size / 250, 2)))
        case "two-workers":
            return asyncio.run(month_end.month(Portfolio(size), copies=2))
        case "pdfs":
            return commands.pdfs(max(size // 10, 6))
        case "notices":
            return asyncio.run(notices.measure(size * 20))
        case _:
            return commands.whole_run(Portfolio(size * 20), Portfolio.month_at_once, loads_rounds=1)


@click.command(epilog=f"Parts: {', '.join(PARTS)}.")
@click.argument("parts", nargs=-1, metavar="[PART]...", type=click.Choice(PARTS))
@click.option("--size", default=5000, show_default=True, type=click.IntRange(500), help="The usual number of meters.")
@click.option("--rounds", default=3, show_default=True, type=click.IntRange(1), help="For the first three parts.")
def main(parts, size, rounds):
    """Run these parts of the benchmark, or all. A wrong invoice stops it."""
    wanted = {*(parts or PARTS), *(["hourly"] if {"delay", "tenfold"} & set(parts) else [])}
    wanted |= {"start-up"} if {"run-hourly", "run-quarters"} & wanted else set()
    figures = {}
    for part in (part for part in PARTS if part in wanted):
        measured = []
        for _ in range(rounds if part in REPEATED else 1):
            measured.append(_measure(part, size, figures))
            print(part, {name: round(float(value), 3) for name, value in measured[-1].items()}, file=sys.stderr)
        figures[part] = {name: median(each[name] for each in measured) for name in measured[0]}
    print(f"{size:,} meters; {os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print(report.as_markdown(figures))


if __name__ == "__main__":
    main()
