"""The fleet looks at few periods and few days, and must come to the same bytes as the dry run, which looks at all."""

import json
from datetime import datetime
from pathlib import Path
from random import Random

import pytest

from grosz.dates import local_day
from grosz.events.catalogue import OUTPUTS
from tests.support.histories import random_history
from tests.support.runs import Billing, rules_with

EXAMPLES = Path(__file__).parents[3] / "examples" / "portfolio"


def day_of(message):
    return local_day(datetime.fromisoformat(json.loads(message)["time"]))


def by_topic(bodies):
    """Order is promised within a topic: a batch queues its points' notices before their documents."""
    return sorted(bodies, key=lambda body: OUTPUTS[json.loads(body)["type"]].topic)


@pytest.mark.parametrize("seed", range(4))
async def test_facts_that_arrive_day_by_day_in_any_batches(new_fleet, seed):
    dice, history, rules = (
        Random(seed),
        random_history(seed, lives=3, roofs=4 * (seed < 2)),
        rules_with(payments_are_fed=seed % 2 == 0),
    )
    fleet, dry_run = await new_fleet(rules), Billing(rules).send(history.messages)
    waiting, sent = history.messages, []
    for day in history.days:
        arriving = [message for message in waiting if day_of(message) <= day or dice.random() < 0.01]
        waiting = [message for message in waiting if message not in arriving]
        sent += arriving
        arriving += dice.sample(sent, min(len(sent), 5))
        dice.shuffle(arriving)
        while arriving:
            size = dice.randint(1, 40)
            await fleet.take(arriving[:size])
            del arriving[:size]
        await fleet.on(day)
        dry_run.on(day)
        assert await fleet.holds() == dry_run.holds, day
        assert by_topic(await fleet.queued()) == by_topic(event.body for event in dry_run.output), day
    assert len(dry_run.documents) > 20


def test_run_writes_the_files_that_preview_writes(fleet_env, tmp_path):
    history = random_history(100, lives=2, roofs=4)
    (tmp_path / "history.jsonl").write_bytes(b"\n".join(history.messages))
    days = [f"--as-of={day}" for day in history.days]

    shown = {mode: fleet_env.grosz(mode, "history.jsonl", *days, "--out", mode).stdout for mode in ("run", "preview")}

    files = {mode: {path.name: path.read_bytes() for path in (tmp_path / mode).iterdir()} for mode in shown}
    assert files["run"] == files["preview"]
    assert files["run"]["invoices.jsonl"].count(b"invoice.corrected") > 0
    assert shown["run"].replace("in run", "in preview") == shown["preview"]


def test_a_second_run_bills_nothing_again_and_answers_only_for_its_own_rejections(fleet_env, tmp_path):
    (tmp_path / "bad.jsonl").write_text("{not json\n")

    first = fleet_env.grosz("run", EXAMPLES, "bad.jsonl", "--as-of=2026-05-04", "--out=first", status=1)
    fleet_env.grosz("run", EXAMPLES, "--as-of=2026-05-04", "--out=second")
    backwards = fleet_env.grosz("run", EXAMPLES, "--as-of=2026-05-01", status=2)

    assert "bad.jsonl:1" in first.stdout
    for name in ("invoices.jsonl", "notifications.jsonl", "prices.jsonl", "rejected.jsonl"):
        assert (tmp_path / "second" / name).read_bytes() == (tmp_path / "first" / name).read_bytes() != b""
    assert "cannot go back to 2026-05-01" in backwards.stderr
