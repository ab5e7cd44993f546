"""What the process that forks the workers has loaded, so that a killed worker's successor does not wait for imports.

Importing this replaces the calendar with a file, so only that process and its children do.
"""

import gc
import os
from datetime import date
from importlib import import_module
from pathlib import Path

from grosz import dates

dates.today = lambda: date.fromisoformat(Path(os.environ["CALENDAR_FILE"]).read_text())

worker = import_module("grosz.fleet.worker")
for name in ("grosz.cli.worker", "tests.faults.mail", *(f"grosz.fleet.roles.{role}" for role in worker.ROLES)):
    import_module(name)
worker._warm_up(date(2026, 1, 1))
gc.freeze()
