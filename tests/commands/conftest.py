import json

import pytest
from click.testing import CliRunner

from grosz.cli import main
from grosz.fleet.monitoring import logs
from tests.support import builders as b


class Grosz:
    """The command, in this process and 100 columns wide."""

    def __init__(self):
        self.variables = {"COLUMNS": "100"}

    def __call__(self, *arguments, status=0, typed=None):
        done = CliRunner().invoke(main, list(map(str, arguments)), typed, self.variables, catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done

    def said(self, *arguments, **options):
        """All that it printed, unwrapped."""
        return " ".join(self(*arguments, **options).output.split())

    def json(self, *arguments, status=0):
        return json.loads(self(*arguments, "--format", "json", status=status).stdout)


@pytest.fixture
def grosz(monkeypatch):
    # A command points logging at its own standard error, which here is closed when it ends.
    monkeypatch.setattr(logs, "only_own_warnings", lambda: None)
    return Grosz()


@pytest.fixture(scope="session")
def file_of(tmp_path_factory):
    def write(*events):
        flat = (each for event in events for each in (event if isinstance(event, list) else [event]))
        path = tmp_path_factory.mktemp("input") / "events.jsonl"
        path.write_bytes(b"".join(b.encoded(event) + b"\n" for event in flat))
        return path

    return write
