import json
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from grosz.events import schemas
from grosz.events.envelope import VOIDED
from tests.support import builders as b
from tests.support.histories import random_history
from tests.support.runs import Billing, rules_with

FOLDER = Path(__file__).parents[2] / "schemas"
KEPT = {str(path.relative_to(FOLDER)): path.read_text(encoding="utf-8") for path in FOLDER.rglob("*.json")}
VALIDATORS = {Path(path).stem: Draft7Validator(json.loads(text)) for path, text in KEPT.items() if "/" in path}


def test_the_schemas_are_not_stale():
    assert schemas.files() == KEPT, "run: python -m grosz.events.schemas schemas"


def test_each_is_a_valid_schema_on_one_channel_and_a_void_on_each_input():
    for validator in VALIDATORS.values():
        Draft7Validator.check_schema(validator.schema)
    channels = json.loads(KEPT["asyncapi.json"])["channels"].values()
    referred = [message["payload"]["$ref"] for channel in channels for message in channel["messages"].values()]
    assert sorted(referred) == sorted(f"./messages/{kind}.json" for kind in (*VALIDATORS, VOIDED, VOIDED))


def test_real_input_and_output_fit_them():
    history = random_history(1)
    run = Billing(rules_with(payments_are_fed=True)).send(history.messages, b"{").on(*history.days)
    events = [json.loads(body) for body in (*history.messages, *(event.body for event in run.output))]

    for event in events:
        VALIDATORS[event["type"]].validate(event)
    assert {"invoice.corrected", "message.rejected", "notice.price"} <= {event["type"] for event in events}


@pytest.mark.parametrize(
    "event", [b.reading("2026-01-31", 1, by="nobody"), b.signed(misspelt=True), b.signed(customer={"id": "K1"})]
)
def test_a_wrong_message_does_not_fit(event):
    assert not VALIDATORS[event["type"]].is_valid(event)
