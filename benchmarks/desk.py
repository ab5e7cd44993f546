"""The desk's search and a contract's page, in a large portfolio against a small one: `python -m benchmarks.desk`."""

import asyncio
import json
import time
from contextlib import AsyncExitStack
from random import Random
from statistics import median

import aiohttp
import click

from benchmarks.portfolio import APRIL, FIXED, event, noon, ppe, signing
from grosz.billing.messages import Arrival
from grosz.dates import DAY
from grosz.desk.access.settings import DeskSettings
from grosz.desk.access.visitors import StaffRole, Visitor
from grosz.desk.context import FleetDatabase
from grosz.desk.server import serving_desk
from grosz.desk.views import search
from grosz.events import topics
from grosz.fleet import provision
from grosz.fleet.context import open_fleet
from grosz.fleet.kafka.reader import Batch, Reader
from grosz.fleet.run.ordered_steps import OrderedSteps
from grosz.fleet.settings import Brokers, Services
from grosz.fleet.steps.intake import take_in
from grosz.local import local_services
from grosz.store.database import connect
from grosz.tariffs.loader import load_rulebook

SYLLABLES = ("bą", "cze", "dró", "gę", "ka", "ło", "mi", "no", "pa", "rze", "sko", "wi", "źdź", "że", "tu", "le")
_AT_ONCE = 1000


def name_of(serial):
    """Made-up words: 32 first names and 4,096 surnames. One customer in 20 has the commonest surname."""
    dice = Random(serial)
    surname = "Częsty" if serial % 20 == 0 else "".join(dice.choices(SYLLABLES, k=3)).title() + "ski"
    return f"{dice.choice(SYLLABLES).title()}{dice.choice(('mir', 'sława'))} {surname}"


ASKED = {
    "search by full name": lambda serial: ("/contracts", {"q": name_of(serial)}),
    "search by a common surname": lambda _: ("/contracts", {"q": "czesty"}),
    "search by point": lambda serial: ("/contracts", {"q": ppe(serial)}),
    "search by e-mail": lambda serial: ("/contracts", {"q": f"odbiorca{serial}@example.com"}),
    "search by invoice": lambda serial: ("/contracts", {"q": f"FV/2026/{serial + 1}"}),
    "a contract's page": lambda serial: (f"/contracts/C{serial}", {}),
}


def _events(serial):
    signed = json.loads(signing(serial, APRIL.first, FIXED, metering="register"))
    signed["data"]["customer"]["name"] = name_of(serial)
    yield json.dumps(signed).encode()
    for day, kwh in ((APRIL.first - DAY, "0"), (APRIL.last, "100")):
        data = {"date": str(day), "meter": "M1", "by": "operator", "registers": {"day": kwh, "night": kwh}}
        yield event("meter.read", f"{serial}/{day}", ppe(serial), noon(day), data)


async def _billed(servers, size):
    """A database of so many contracts, each with an invoice, by the fleet's own steps."""
    async with connect(servers.database_url) as db:
        await db.execute(f"CREATE DATABASE desk_{size}")
    services = Services(Brokers(servers.brokers), f"{servers.database_url.rpartition('/')[0]}/desk_{size}")
    await provision.set_up(services, load_rulebook(), partitions=1)
    async with open_fleet(services, load_rulebook(), give_up_seconds=60) as fleet, Reader(services.brokers) as reader:
        for start in range(0, size, _AT_ONCE):
            values = (value for serial in range(start, min(start + _AT_ONCE, size)) for value in _events(serial))
            await take_in(fleet, Batch([Arrival(topics.CONTRACTS, 0, 0, value, ()) for value in values], []))
        await OrderedSteps(fleet, fleet.duty("benchmark"), reader, lambda _: None).bill(APRIL.last + DAY)
        while await search.catch_up(FleetDatabase(fleet.pool)):
            pass
        await fleet.pool.execute("VACUUM ANALYZE")
        assert await fleet.pool.fetchval("SELECT count(*) FROM documents") == size
    return services.database_url


async def _timed(session, base, path, query):
    """A single match answers with a redirect, which is not followed: that is the other page's time."""
    began = time.perf_counter()
    async with session.get(base + path, params=query, allow_redirects=False) as answer:
        assert answer.status == 303 or (answer.status == 200 and b"/contracts/C" in await answer.read()), path
    return (time.perf_counter() - began) * 1000


async def _measure(servers, sizes, rounds):
    async with AsyncExitStack() as stack:
        session = await stack.enter_async_context(aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True)))
        bases, dice, who = {}, Random(1), Visitor("benchmark", StaffRole.reader)
        for size in sizes:
            url, settings = await _billed(servers, size), DeskSettings.from_environment()
            address = await stack.enter_async_context(serving_desk(url, settings, who, host="127.0.0.1", port=0))
            await stack.enter_async_context(session.get(address.entrance, allow_redirects=False))
            bases[size] = address.base
        print(f"| Median of {rounds}, ms | {sizes[0]:,} contracts | {sizes[1]:,} | Ratio |\n|---|---|---|---|")
        for name, ask in ASKED.items():
            # In turn, so that a machine that slows down slows both.
            pairs = [[await _timed(session, bases[n], *ask(dice.randrange(n))) for n in sizes] for _ in range(rounds)]
            small, large = map(median, zip(*pairs, strict=True))
            print(f"| {name.capitalize()} | {small:.1f} | {large:.1f} | {large / small:.2f} |", flush=True)


@click.command()
@click.option("--size", default=100_000, show_default=True, type=click.IntRange(1001), help="Contracts, against 1,000.")
@click.option("--rounds", default=100, show_default=True, type=click.IntRange(1), help="Requests of each kind.")
def main(size, rounds):
    """Time the desk's answers over HTTP, with its login and its record."""
    with local_services() as servers:
        asyncio.run(_measure(servers, (1000, size), rounds))


if __name__ == "__main__":
    main()
