"""Gives each message of a file its topic, key and headers. It only glances at them: the workers do the reading."""

import re
import time
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from grosz.billing.messages import ORIGIN, PROBLEM, SENT
from grosz.events import topics
from grosz.events.envelope import FILE_SOURCE
from grosz.events.parse import MODELS
from grosz.imports import Message

_TYPE = re.compile(rb'"type"\s*:\s*"([a-z_.]{1,40})"')
_SUBJECT = re.compile(rb'"subject"\s*:\s*"([^"]{0,256})')
_TOPICS = {name.encode(): model.topic for name, model in MODELS.items()}
_FROM_A_FILE = FILE_SOURCE.encode()


class Record(NamedTuple):
    topic: str
    key: bytes
    value: bytes
    headers: list[tuple[str, bytes]]


def addressed(messages: Iterable[Message]) -> Iterator[Record]:
    """A wrong guess does no harm: every worker takes every type, and nothing depends on the key."""
    now_us = time.time_ns() // 1000
    for value, origin, file, problem in messages:
        kind, subject = _TYPE.search(value), _SUBJECT.search(value)
        headers = [(ORIGIN, origin.encode())]
        if problem:
            headers.append((PROBLEM, problem.encode()))
        elif _FROM_A_FILE in value:
            headers.append((SENT, b"%d" % (now_us + file)))
        topic = _TOPICS.get(kind[1], topics.READINGS) if kind else topics.READINGS
        yield Record(topic, subject[1] if subject else b"", value, headers)
