"""The shipped dashboards and rules, and a real Prometheus to put their queries to."""

import json
import math
import re
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.error import URLError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import pytest
import yaml

from tests.support.services import eventually

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
DASHBOARDS = {file.stem: json.loads(file.read_text()) for file in sorted(DEPLOY.glob("grafana/dashboards/*.json"))}
PANELS = [panel for board in DASHBOARDS.values() for panel in board["panels"] if panel["type"] != "row"]
RULES_FILE = DEPLOY / "prometheus/alerts.yml"
RULES = [rule for group in yaml.safe_load(RULES_FILE.read_text())["groups"] for rule in group["rules"]]

needs_prometheus = pytest.mark.skipif(
    not (shutil.which("prometheus") and shutil.which("promtool")), reason="Prometheus and promtool are not installed"
)


def promtool(*arguments, text=None):
    done = subprocess.run(["promtool", *map(str, arguments)], input=text, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def get(url):
    with build_opener(ProxyHandler({})).open(url, timeout=10) as answer:
        return answer.read().decode()


class Prometheus:
    def __init__(self, address):
        self._address = address

    def is_ready(self):
        with suppress(URLError):
            return bool(get(f"{self._address}/-/ready"))
        return False

    def query(self, expression):
        """Each series' value by its labels' values. NaN is no data."""
        expression = expression.replace("$__rate_interval", "5m").replace("$__range", "1h")
        result = json.loads(get(f"{self._address}/api/v1/query?{urlencode({'query': expression})}"))["data"]["result"]
        found = {" ".join(series["metric"].values()): float(series["value"][1]) for series in result}
        may_be_never = re.search(r"grosz_ksef_\w+_timestamp", expression)  # With KSeF off, these are infinite.
        return {labels: v for labels, v in found.items() if math.isfinite(v) or (may_be_never and v == math.inf)}

    def rules(self):
        groups = json.loads(get(f"{self._address}/api/v1/rules"))["data"]["groups"]
        return [rule for group in groups for rule in group["rules"]]


@contextmanager
def prometheus(folder, workers):
    targets = [worker.address.removeprefix("http://") for worker in workers]
    config = {
        "global": {"scrape_interval": "1s", "evaluation_interval": "1s"},
        "rule_files": [str(RULES_FILE)],
        "scrape_configs": [{"job_name": "grosz", "static_configs": [{"targets": targets}]}],
    }
    (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    command = [
        "prometheus",
        "--config.file=prometheus.yml",
        "--storage.tsdb.path=tsdb",
        f"--web.listen-address={address}",
    ]
    with (folder / "prometheus.log").open("w") as log, subprocess.Popen(command, cwd=folder, stderr=log) as process:
        try:
            server = Prometheus(f"http://{address}")
            eventually(server.is_ready)
            yield server
        finally:
            process.kill()
