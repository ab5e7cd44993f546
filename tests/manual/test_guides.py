"""The guides' commands work, and print what the guides say."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from grosz.fleet.monitoring import logs
from tests.manual.following import ROOT, WIDE, follow, in_this_process


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    # A command points logging at its own standard error, which here is closed when it ends.
    monkeypatch.setattr(logs, "only_own_warnings", lambda: None)
    monkeypatch.chdir(tmp_path)
    Path("examples").symlink_to(ROOT / "examples")


def text_of(pdf):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    return subprocess.run(["pdftotext", pdf, "-"], capture_output=True, text=True, check=True).stdout


def test_a_first_invoice_is_issued_by_ones_own_seller_and_corrected(fleet_env):
    def on_the_shared_servers(arguments):
        if "--data" not in arguments:
            return in_this_process(arguments)
        done = fleet_env.grosz(*(each for each in arguments if each not in ("--data", "ledger")), status=None, **WIDE)
        return done.returncode, done.stdout + done.stderr

    assert follow("docs/first-invoice.md", on_the_shared_servers)
    assert "Twoja Energia" in text_of("out/documents/FK-2026-000001.pdf")


@pytest.mark.parametrize("page", ["docs/changes.md", "docs/money.md", "docs/moving-in.md"])
def test_an_example_gives_what_its_page_shows(page):
    assert follow(page)


def test_a_pricing_model_is_one_section_and_one_module():
    def from_the_copy(arguments):
        variables = os.environ | WIDE | {"PYTHONPATH": "workers"}
        done = subprocess.run(
            [sys.executable, "-m", "grosz", *arguments], env=variables, capture_output=True, text=True
        )
        return done.returncode, done.stdout + done.stderr

    shutil.copytree(ROOT / "workers", "workers")
    assert follow("docs/contributing.md", from_the_copy)
    printed = text_of("toy/out/documents/FV-2026-000001.pdf")
    assert [words for words in ("Dwie pory roku", "zima 0,7000", "lato 0,4000") if words not in printed] == []
