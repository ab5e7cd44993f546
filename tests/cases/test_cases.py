"""Each folder is a scenario: `events.jsonl` goes in, and `expected.json` gives the billing days and the output.

Documents match one for one: energy and gas line by line, other codes by their sum. An entry under `events` is a part
of an event's data, and `count` (1 by default) is how often it occurs.
"""

import json
from collections import Counter
from decimal import Decimal, InvalidOperation
from pathlib import Path
from random import Random

import pytest

from grosz.tariffs.loader import load_rulebook
from tests.support.runs import Billing

CASES = sorted(path.parent for path in Path(__file__).parent.glob("*/*/expected.json"))
METERED = ("energy", "gas")


def comparable(value):
    """Amounts compare as numbers, so 0.5 equals 0.5000."""
    try:
        return Decimal(value) if isinstance(value, str) else value
    except InvalidOperation:
        return value


def part(data, keys):
    return {key: comparable(data.get(key)) for key in keys}


def in_order(items, *keys):
    return sorted(items, key=lambda item: [item.get(key) or "" for key in keys])


def assert_document(document, expected):
    heading = expected.keys() - {"lines", "net_by_code"}
    document = document | {"customer": {name: document["customer"].get(name) for name in expected.get("customer", ())}}
    assert part(document, heading) == part(expected, heading)
    if "lines" not in expected:
        return
    metered = in_order((line for line in document["lines"] if line["code"] in METERED), "from", "zone")
    for line, wanted in zip(metered, in_order(expected["lines"], "from", "zone"), strict=True):
        assert part(line, wanted) == part(wanted, wanted)
    others = Counter()
    for line in document["lines"]:
        assert abs(Decimal(line["quantity"]) * Decimal(line["unit_price"]) - Decimal(line["net"])) <= Decimal("0.005")
        if line["code"] not in METERED:
            others[line["code"]] += Decimal(line["net"])
    assert others == Counter(part(expected["net_by_code"], expected["net_by_code"]))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.parent.name}/{case.name}")
def test_a_scenario_gives_what_it_expects_in_any_order(case):
    expected = json.loads((case / "expected.json").read_text("utf-8"))
    messages = (case / "events.jsonl").read_bytes().splitlines()
    Random(case.name).shuffle(messages)
    rules = load_rulebook(case / "config") if (case / "config").is_dir() else None
    run = Billing(rules).send(messages).on(*expected["as_of"])

    events = [{**event["data"], "type": event["type"]} for event in (json.loads(each.body) for each in run.output)]
    documents = [event for event in events if event["type"] in ("invoice.issued", "invoice.corrected")]
    keys = ("point", "from", "issue_date", "type")
    assert len(documents) == len(expected["documents"])
    for document, wanted in zip(in_order(documents, *keys), in_order(expected["documents"], *keys), strict=True):
        assert_document(document, wanted)
    for pattern in expected.get("events", []):
        fields = pattern.keys() - {"count"}
        assert sum(part(event, fields) == part(pattern, fields) for event in events) == pattern.get("count", 1), pattern
    assert {point: hold.code for point, hold in run.holds.items()} == {h["point"]: h["code"] for h in expected["held"]}
    assert len(run.rejected) == expected.get("rejected", 0)
