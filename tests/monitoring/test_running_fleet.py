"""A real Prometheus scrapes two workers, both clocks, while they bill on 25 May 2026."""

import asyncio
import json
import re
from types import SimpleNamespace

import pytest
import yaml

from grosz.fleet.worker import ROLES
from tests.monitoring.watching import DEPLOY, PANELS, ROOT, RULES, get, needs_prometheus, prometheus, promtool
from tests.support import builders as b
from tests.support.services import FleetEnvironment, drop_database, empty_kafka, eventually, new_database

pytestmark = needs_prometheus
DAY = "2026-05-25"
EVENTS = [
    b.signed("fixed", "2026-04-01"),
    *b.monthly_readings("2026-04", 100),
    *b.quotes("2026-07", 500),
    b.signed("market-price", "2026-07-01", contract="C2", points=[b.power_point(b.ppe(2))], comprehensive=True),
    b.reading("2026-04-30", 5, point=b.ppe(3)),
    b.happened("email_consent.given", "2026-05-01", contract="C9"),
    b.event("meter.read", b.PPE, "2026-05-01", {"date": "never"}),
]
SETTLED = {
    "sum(increase(grosz_documents_total[1h])) > bool 0": 1,
    'sum(grosz_mails_total{result="written"})': 2,
    'max(grosz_held_points{code="no_contract"})': 1,
    'max(grosz_notice_contracts{offer="market-price", state="undelivered"})': 1,
    "max(grosz_unmatched_events)": 1,
    "max(grosz_open_rejections)": 1,
    "max(grosz_lag_messages)": 0,
    "max(grosz_outbox_events + grosz_waiting_points + grosz_waiting_contracts)": 0,
}


@pytest.fixture(scope="module")
def fleet(servers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("monitoring")
    asyncio.run(empty_kafka(servers.brokers))
    env = FleetEnvironment(servers.brokers, asyncio.run(new_database(servers.database_url, "monitoring")), folder)
    try:
        env.grosz("migrate")
        workers = [env.start_worker("--as-of", DAY), env.start_worker("clock", "--as-of", DAY)]
        with prometheus(folder, workers) as server:
            eventually(lambda: server.query("count(grosz_billing_day_timestamp_seconds) == 2"))
            (folder / "events.jsonl").write_bytes(b"\n".join(map(b.encoded, EVENTS)))
            env.grosz("send", "events.jsonl", status=None)
            for expression, value in SETTLED.items():
                eventually(lambda expression=expression, value=value: server.query(f"({expression}) == {value}"))
            yield SimpleNamespace(env=env, prometheus=server, metrics=get(f"{workers[0].address}/metrics"))
    finally:
        env.stop_workers()
        asyncio.run(drop_database(servers.database_url, "monitoring"))


def shown(fleet, title):
    (panel,) = (panel for panel in PANELS if panel["title"] == title)
    return fleet.prometheus.query(panel["targets"][0]["expr"])


def exported(fleet):
    return set(re.findall(r"^# TYPE (grosz_\w+)", fleet.metrics, re.MULTILINE))


def test_every_query_of_every_panel_gets_data(fleet):
    queries = [target["expr"] for panel in PANELS for target in panel["targets"]]
    assert len(queries) > 40
    assert [query for query in queries if not fleet.prometheus.query(query)] == []


def test_panels_show_the_truth_though_two_clocks_report_it(fleet):
    assert shown(fleet, "Ready copies of each role") == dict.fromkeys(ROLES, 1) | {"clock": 2}
    for title, value in {"Points held": 1, "Open rejections": 1, "Days left": 7, "Undelivered": 1, "Unsent": 0}.items():
        assert shown(fleet, title) == {"": value}, title
    # Cx 0.5300 and K 0.0400, with 23% VAT.
    assert shown(fleet, "Gross prices, zł/kWh")["2 market-price"] == 0.7011


def test_the_first_invoice_of_an_offer_counts_as_an_increase(fleet):
    by_offer = shown(fleet, "Invoiced by offer, gross")
    assert by_offer["fixed"] >= 123
    assert by_offer["indexed"] == 0


def test_every_autoscalers_query_gets_one_value(fleet):
    for scaler in yaml.safe_load((DEPLOY / "kubernetes/optional/scaling.yaml").read_text())["items"]:
        assert list(fleet.prometheus.query(scaler["spec"]["triggers"][0]["metadata"]["query"])) == [""]


def test_the_rules_name_only_series_that_exist(fleet):
    selectors = {found for rule in RULES for found in re.findall(r"[\w:]*grosz_[\w:]+(?:{.*?})?", rule["expr"])}
    assert len(selectors) > 20
    assert [selector for selector in selectors if not fleet.prometheus.query(selector)] == []


def test_only_the_alerts_with_a_cause_are_raised(fleet):
    def raised():
        return {rule["name"] for rule in fleet.prometheus.rules() if rule.get("alerts")}

    eventually(lambda: raised() == {"GroszMessagesRejected", "GroszBillingDayBehind"}, seconds=20)
    assert {rule["health"] for rule in fleet.prometheus.rules()} == {"ok"}


def test_the_metrics_follow_prometheus_conventions(fleet):
    assert promtool("check", "metrics", text=fleet.metrics) == ""


def test_no_metric_names_a_point_a_contract_or_a_customer(fleet):
    labels = set(re.findall(r'="(.*?)"', fleet.metrics))
    assert "market-price" in labels
    assert not labels & {b.PPE, b.ppe(2), b.ppe(3), "C1", "C2", "C9", *b.customer().values()}


def test_the_manual_lists_exactly_the_metrics_that_are_exported(fleet):
    assert set(re.findall(r"`(grosz_\w+)`", (ROOT / "docs/monitoring.md").read_text())) == exported(fleet)


def test_status_gives_the_dashboards_picture(fleet):
    status = json.loads(fleet.env.grosz("status", "--json").stdout)
    assert status["day"] == DAY
    assert status["attention"]["holds"] == shown(fleet, "Holds by cause")
    lags = {f"{lag['role']} {lag['topic']}": lag["messages"] for lag in status["lag"]}
    assert lags == fleet.prometheus.query("max by (role, topic) (grosz_lag_messages)")
    assert status["deadlines"][0] == {
        "offer": "market-price",
        "month": "2026-07",
        "last_day": "2026-05-31",
        "days_left": 7,
        "price_missing": None,
        "notices": {"unsent": 0, "undelivered": 1, "failed": 0, "delivered": 0},
    }


def test_status_reads_as_tables(fleet):
    lines = {" ".join(line.split()) for line in fleet.env.grosz("status").stdout.splitlines()}
    assert lines >= {
        "readings billing.readings 0",
        "Points held: no_contract 1 grosz holds",
        "market-price 2026-07 0.5700 0.7011",
        "market-price 2026-06 not set",
        "market-price 2026-07 2026-05-31 7 set 0 1 0 0",
    }
