"""Bad input is rejected and nothing worse, and whatever is accepted can be billed and read back."""

import json
from copy import deepcopy
from random import Random

import pytest

from grosz.events.catalogue import read_published
from grosz.events.output import outgoing
from tests.support import builders as b
from tests.support.histories import random_history
from tests.support.runs import Billing

ODD_VALUES = [
    *(None, True, 0, 1, -1, 12, 15, 365, 1.5, 10**12 - 1, 10**30, [], [None], {}, {"total": "1"}, {"day": "1"}),
    *("", "-0", "1e3", "1E-30", "1e999999", "sNaN", "9999999", "999999999999.999", "-9999999999.99", "\0", "\ud800"),
    *("2000-01-01", "2016-12-31", "2024-02-29", "2026-01-31", "2099-12-31", "0001-01-01", "2000-01", "2099-12"),
    *("2000-01-01T00:00:00+01:00", "2099-12-30T23:00:00Z", "0001-01-01T00:00:00+14:00", "2025-12-31T23:00:00Z"),
    *("customer", "interval", "register", "G13", "stoen", "fixed", "indexed", "gas-business", "M2", "engine"),
    *(b.ppe(0), b.ppe(2), "PZO-8", "C0A", "C4A", "BASE_M-01-00", "BASE_M-12-99", "BASE_Y-00"),
]
OPTIONAL_FIELDS = ["multiplier", "digits", "replaces", "last_day", "prepaid", "payment_days", "annual_kwh", "volume"]


def places(node):
    for key in list(node) if isinstance(node, dict) else range(min(len(node), 2)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def mutant(event, number, dice):
    event = deepcopy(event) | {"id": f"mutant-{number}"}
    node, key = dice.choice(list(places(event)))
    if isinstance(node, dict) and dice.randrange(4) == 0:
        key = dice.choice(OPTIONAL_FIELDS)
    node[key] = dice.choice(ODD_VALUES)
    raw = bytearray(json.dumps(event).encode())
    if dice.randrange(20) == 0:
        raw[dice.randrange(len(raw))] = dice.randrange(256)
    return bytes(raw)


@pytest.mark.parametrize("seed", range(10))
def test_mutated_messages_are_rejected_or_billed_and_never_crash(seed):
    dice, history = Random(seed), random_history(seed)
    mutants = [mutant(json.loads(dice.choice(history.messages)), number, dice) for number in range(150)]
    run = Billing().send(history.messages, mutants).on(*history.days[::-6][::-1])
    assert 0 < len(run.rejected) < len(mutants)
    assert run.documents
    for event in run.output:
        read = read_published(event.body)
        assert outgoing(read.data, id=read.id, subject=read.subject, day=read.time.date()) == event
