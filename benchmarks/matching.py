"""Matching a bank statement, beside the bill run of the contracts that it pays: `python -m benchmarks.matching`."""

import asyncio
import subprocess
import sys
import time
from datetime import date
from decimal import Decimal

import click

from benchmarks.portfolio import Portfolio
from benchmarks.rig import BILLING, fresh_rig
from grosz.events import topics

PAID_ON = date(2026, 5, 11)
_OF_A_HUNDRED = {"by invoice": 80, "by contract": 14, "unclear": 5, "reversed": 1}
_KINDS = [kind for kind, share in _OF_A_HUNDRED.items() for _ in range(share)]


def _entry(mark, amount, reference, title, serial):
    return (
        f":61:{PAID_ON:%y%m%d%m%d}{mark}{str(amount).replace('.', ',')}N152NONREF//{reference}\n:86:020~00152\n"
        f"~20{title[:27]}\n~21{title[27:]}\n~32ODBIORCA {serial}\n~38PL{serial:026}\n"
    )


def statement(name, invoices):
    """MT940 as PKO BP writes it, and what it must put on contracts and leave waiting."""
    entries, sums = [], dict.fromkeys(_OF_A_HUNDRED, Decimal())
    for serial, (number, contract, gross) in enumerate(invoices):
        kind = _KINDS[serial % 100]
        titles = {"by contract": f"energia 04/2026, umowa {contract}", "unclear": "za prąd za kwiecień 2026"}
        title = titles.get(kind, f"Zapłata za fakturę {number.replace('/', ' ').lower()}")
        marks = ("C", "RC") if kind == "reversed" else ("C",)
        entries += [_entry(mark, gross, f"{name}{mark}{serial}", f"{name} {title}", serial) for mark in marks]
        sums[kind] += gross
    booked, waiting = sums["by invoice"] + sums["by contract"], sums["unclear"]
    closing = str(booked + waiting).replace(".", ",")
    head = ":20:MT940\n:25:/PL04000000000000000000000000\n:28C:1\n:60F:C260510PLN0,00\n"
    return f"{head}{''.join(entries)}:62F:C260511PLN{closing}\n".encode("iso-8859-2"), (booked, waiting)


async def _totals(rig):
    return await rig.db.fetchrow("SELECT coalesce(sum(booked), 0), coalesce(sum(waiting), 0) FROM bank_entries")


async def _match(rig, name, invoices):
    """Seconds to read and send the file, to store its entries, to place them, and to review the contracts after."""
    (text, expected), before, began = statement(name, invoices), await _totals(rig), time.perf_counter()
    send = [sys.executable, "-m", "grosz", "send", "/dev/stdin"]
    await asyncio.to_thread(subprocess.run, send, input=text, env=rig.environment, check=True, capture_output=True)
    seconds = {"send": time.perf_counter() - began}
    async with rig.workers(("contracts",), PAID_ON):
        began = time.perf_counter()
        await rig.until_read(topics.CONTRACTS, sum((await rig.reader.ends([topics.CONTRACTS])).values()))
        seconds["intake"] = time.perf_counter() - began
    await rig.db.execute("CHECKPOINT")
    async with rig.workers(BILLING, PAID_ON):
        began = time.perf_counter()
        await rig.until(
            lambda: rig.db.fetchval("SELECT NOT EXISTS (SELECT FROM due_entries UNION ALL SELECT FROM woken_entries)")
        )
        seconds["matching"] = time.perf_counter() - began
        await rig.until(rig.is_idle)
        seconds["reviews"] = time.perf_counter() - began - seconds["matching"]
    assert tuple(now - was for now, was in zip(await _totals(rig), before, strict=True)) == expected
    return seconds


async def measure(size):
    """The lightest bill run that there is: fixed prices, no distribution, and no account on the invoice."""
    portfolio = Portfolio(size, mixed=False)
    async with fresh_rig() as rig:
        await rig.sign(portfolio)
        await rig.send(portfolio.month_at_once())
        await rig.time_intake(portfolio.start.last)
        bill_run = await rig.time_bill_run(portfolio.start, size)
        async with rig.workers(BILLING, PAID_ON):
            await rig.until(lambda: rig.db.fetchval("SELECT day = $1 FROM fleet", PAID_ON))
            await rig.until(rig.is_idle)
        invoices = await rig.db.fetch("SELECT number, contract, gross FROM documents ORDER BY md5(number)")
        return bill_run, await _match(rig, "A", invoices[: size // 10]), await _match(rig, "B", invoices)


@click.command()
@click.option("--size", default=100_000, show_default=True, type=click.IntRange(1000), help="Contracts and entries.")
def main(size):
    """Time the matching of a statement. Money in a wrong place stops it."""
    bill_run, tenth, whole = asyncio.run(measure(size))
    for entries, seconds in ((size // 10, tenth), (size, whole)):
        print(f"{entries:,} entries: " + ", ".join(f"{step} {value:.2f} s" for step, value in seconds.items()))
    print(f"The bill run of {size:,} contracts: {bill_run:.2f} s")
    print(f"Matching / the bill run: {whole['matching'] / bill_run:.2f} (goal: at most 1)")
    print(f"Ten times the entries: {whole['matching'] / tenth['matching']:.1f} times as long (goal: at most 11)")


if __name__ == "__main__":
    main()
