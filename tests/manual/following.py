"""Follows a page of the manual as a reader would.

Each `sh` block is run. Each line of a `text` block must be in what the `sh` block before it printed.
"""

import os
import re
import shlex
import subprocess
from pathlib import Path

from click.testing import CliRunner

from grosz.cli import main

ROOT = Path(__file__).parents[2]
WIDE = {"COLUMNS": "160"}


def in_this_process(arguments):
    done = CliRunner().invoke(main, arguments, env=WIDE, catch_exceptions=False)
    return done.exit_code, done.output


def follow(page, grosz=in_this_process):
    """In the current folder. Returns how many lines of output it checked."""
    printed, checked = "", 0
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.DOTALL | re.MULTILINE)
    for language, block in blocks:
        if language == "sh":
            printed = _unspaced(" ".join(_run(part, grosz) for part in re.split(r"(?m)^(grosz .*)$", block)))
        for line in block.splitlines() if language == "text" else ():
            assert _unspaced(line) in printed
            checked += 1
    return checked


def _run(commands, grosz):
    if not commands.startswith("grosz "):
        subprocess.run(["sh", "-ec", commands], check=True, env={"PATH": os.environ["PATH"]})
        return ""
    status, printed = grosz(shlex.split(commands, comments=True)[1:])
    assert status == int(commands.endswith("# exits with 1")), printed
    return printed


def _unspaced(text):
    return " ".join(text.split())
