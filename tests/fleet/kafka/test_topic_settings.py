import asyncio

import pytest

from grosz.events import topics
from grosz.fleet import provision
from grosz.fleet.kafka.topic_settings import faults_in, for_new_topic

WEEK = {"retention.ms": "604800000"}


@pytest.mark.parametrize("topic", provision.ALL_TOPICS)
def test_the_topics_that_migrate_makes_have_no_fault(topic):
    assert list(faults_in(topic, WEEK | for_new_topic(topic, copies=3), copies=3)) == []


@pytest.mark.parametrize(
    ("topic", "name", "value", "loses_silently"),
    [
        (topics.REJECTED, "max.message.bytes", "1048588", False),
        (topics.READINGS, "cleanup.policy", "compact,delete", True),
        (topics.INVOICES, "cleanup.policy", "compact", True),
        (topics.PRICES, "cleanup.policy", "delete", False),
        (topics.INVOICES, "retention.ms", "604800000", False),
        (topics.INVOICES, "retention.bytes", "1000000", False),
        (topics.QUOTES, "retention.ms", "3600000", False),
        (topics.CONTRACTS, "unclean.leader.election.enable", "true", False),
        (topics.CONTRACTS, "min.insync.replicas", "1", False),
    ],
)
def test_a_setting_that_can_lose_or_refuse_records_is_named(topic, name, value, loses_silently):
    (fault,) = faults_in(topic, WEEK | for_new_topic(topic, copies=3) | {name: value}, copies=3)
    assert fault.what.startswith(f"{name} is {value}, so ")
    assert fault.loses_silently == loses_silently


def test_invoices_may_leave_their_topic_after_six_years():
    settings = for_new_topic(topics.INVOICES, copies=3) | {"retention.ms": "189345600000"}
    assert list(faults_in(topics.INVOICES, settings, copies=3)) == []


def test_migrate_tells_what_is_wrong_with_a_topic_that_exists(fleet_env, broker):
    asyncio.run(broker.make_anew(topics.READINGS, {"cleanup.policy": "compact"}))
    said = fleet_env.grosz("migrate", status=1).stdout
    assert "Topic billing.readings: cleanup.policy is compact" in said
    assert "Topic billing.readings: max.message.bytes is 1048588" in said
    assert said.count("Topic ") == 2
