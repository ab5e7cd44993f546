import re
from pathlib import Path

import yaml

from tests.monitoring.watching import DEPLOY, ROOT, RULES, needs_prometheus, promtool

CASES = Path(__file__).with_name("alerts.test.yml")
ALERTS = [rule["alert"] for rule in RULES if "alert" in rule]


@needs_prometheus
def test_prometheus_accepts_its_configuration_and_rules():
    assert f"{len(RULES)} rules found" in promtool("check", "config", DEPLOY / "prometheus/prometheus.yml")


@needs_prometheus
def test_alerts_fire_when_they_should():
    assert "SUCCESS" in promtool("test", "rules", CASES)


def test_every_alert_is_tested_both_firing_and_silent():
    checks = [check for case in yaml.safe_load(CASES.read_text())["tests"] for check in case["alert_rule_test"]]
    assert {check["alertname"] for check in checks if check.get("exp_alerts")} == set(ALERTS)
    assert {check["alertname"] for check in checks if not check.get("exp_alerts")} == set(ALERTS)


def test_the_runbook_has_an_entry_for_each_alert_and_no_other():
    assert re.findall(r"^### (\w+)", (ROOT / "docs/runbook.md").read_text(), re.MULTILINE) == ALERTS
