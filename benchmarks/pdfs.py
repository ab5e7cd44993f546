"""PDFs a second, in this checkout and in another, on the same invoices: `python -m benchmarks.pdfs OTHER`."""

import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import click

from benchmarks.portfolio import Portfolio
from grosz.dates import DAY

HERE = Path(__file__).parents[1]
# Only the public API, so that it runs in any release. No invoice is drawn twice, and the first loads the fonts.
_RENDERING = """
import sys, time
import grosz
from grosz.documents import render_pdf
from grosz.events.catalogue import read_published

assert grosz.__file__.startswith(sys.argv[2]), grosz.__file__
first, *invoices = [read_published(line).data for line in open(sys.argv[1], "rb")]
render_pdf(first)
began = time.process_time()
sizes = [len(render_pdf(invoice)) for invoice in invoices]
print(len(sizes) / (time.process_time() - began), sum(sizes) / len(sizes))
"""


def _python(checkout, *arguments):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GROSZ_")}
    environment["PYTHONPATH"] = str(checkout / "workers")
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout


def _invoices(folder, count):
    portfolio, events = Portfolio(count + 1), folder / "events.jsonl"
    events.write_bytes(b"\n".join([*portfolio.quotes(), *portfolio.contracts(), *portfolio.month_at_once()]))
    _python(HERE, "-m", "grosz", "preview", events, f"--as-of={portfolio.start.last + DAY}", "--out", folder / "out")
    return folder / "out" / "invoices.jsonl"


def measure(checkouts, count, rounds):
    """For each checkout, the median of PDFs a second of CPU time, and their mean size. The checkouts take turns."""
    with TemporaryDirectory() as folder:
        invoices = _invoices(Path(folder), count)
        taken = [
            [_python(checkout, "-c", _RENDERING, invoices, checkout).split() for checkout in checkouts]
            for _ in range(rounds)
        ]
    return [(median(float(rate) for rate, _ in own), float(own[0][1])) for own in zip(*taken, strict=True)]


@click.command()
@click.argument("other", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path))
@click.option("--count", default=500, show_default=True, type=click.IntRange(1), help="Invoices, each different.")
@click.option("--rounds", default=5, show_default=True, type=click.IntRange(1))
def main(other, count, rounds):
    """Render the same invoices here and in the checkout OTHER, whose dependencies must be installed too."""
    if not (other / "workers" / "grosz").is_dir():
        raise click.BadParameter(f"{other} has no workers/grosz", param_hint="OTHER")
    (ours, our_bytes), (theirs, their_bytes) = measure((HERE, other), count, rounds)
    print(f"here:  {ours:,.0f} PDFs a second, of {our_bytes / 1000:.0f} kB")
    print(f"other: {theirs:,.0f} PDFs a second, of {their_bytes / 1000:.0f} kB")
    print(f"ratio: {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
