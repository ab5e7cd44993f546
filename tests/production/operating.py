"""A small portfolio, and what an operator does to a fleet that bills it."""

import asyncio
import json
from http.client import HTTPConnection

from grosz.fleet import provision
from grosz.fleet.kafka import publisher
from grosz.fleet.kafka.routing import addressed
from grosz.imports import read_inputs
from tests.support import builders as b
from tests.support.runs import shipped

DAY = "2026-02-03"


def household(serial):
    """January's invoice, by e-mail."""
    point, contract = b.ppe(serial), f"UMOWA-{serial}"
    signed = b.signed(contract=contract, points=[b.power_point(point)], e_invoice=True)
    return [signed, *b.monthly_readings("2026-01", 100 + serial, point=point)]


def file_of(path, events):
    path.write_bytes(b"\n".join(map(b.encoded, events)))
    return path


def migrate(fleet_env, rules=None):
    asyncio.run(provision.set_up(fleet_env.services, rules or shipped(), partitions=2))


def send(fleet_env, events):
    messages = read_inputs([file_of(fleet_env.folder / "sent.jsonl", events)], point=None, remark=print)
    asyncio.run(publisher.send_once(fleet_env.services.brokers, addressed(messages)))


def probe(worker, path):
    connection = HTTPConnection(worker.address.removeprefix("http://"), timeout=30)
    try:
        connection.request("GET", path)
        return connection.getresponse().status
    finally:
        connection.close()


def numbers_in(file):
    return [json.loads(line)["data"]["number"] for line in file.read_bytes().splitlines()]


def first_numbers(count):
    return [f"FV/2026/{serial:06}" for serial in range(1, count + 1)]
