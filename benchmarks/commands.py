"""Whole commands, timed from outside."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from grosz import documents
from grosz.dates import DAY
from grosz.events.catalogue import read_published

EXAMPLES = Path(__file__).parents[1] / "examples" / "portfolio"


def _seconds(*arguments):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GROSZ_")}
    began = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "grosz", *map(str, arguments)], env=environment, check=True, capture_output=True
    )
    return time.perf_counter() - began


def start_up():
    """Billing the six points of the examples is next to nothing but starting and stopping."""
    times = {name: [_seconds(name, EXAMPLES, "--as-of=2026-05-04") for _ in range(3)] for name in ("preview", "run")}
    return {f"{name}_s": median(each) for name, each in times.items()}


def _json_loads_seconds(path):
    began = time.perf_counter()
    with path.open("rb") as file:
        for line in file:
            json.loads(line)
    return time.perf_counter() - began


def whole_run(portfolio, readings, *, loads_rounds=3):
    with TemporaryDirectory() as name:
        events, out = Path(name, "events.jsonl"), Path(name, "out")
        with events.open("wb") as file:
            for lines in (portfolio.quotes(), portfolio.contracts(), readings(portfolio)):
                file.writelines(line + b"\n" for line in lines)
        loads = median(_json_loads_seconds(events) for _ in range(loads_rounds))
        seconds = _seconds("run", events, f"--as-of={portfolio.start.last + DAY}", "--out", out)
        with (out / "invoices.jsonl").open("rb") as file:
            portfolio.check(json.loads(line)["data"] for line in file)
    return {"run_s": seconds, "json_loads_s": loads}


def pdfs(count):
    with TemporaryDirectory() as name:
        _seconds("preview", EXAMPLES, "--as-of=2026-05-04", "--out", name)
        invoices = [read_published(line).data for line in Path(name, "invoices.jsonl").read_bytes().splitlines()]
    documents.render_pdf(invoices[0])  # Loads the fonts.
    began = time.perf_counter()
    for position in range(count):
        assert documents.render_pdf(invoices[position % len(invoices)]).startswith(b"%PDF")
    return {"a_second": count / (time.perf_counter() - began)}
