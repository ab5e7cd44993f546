"""A month's intake and its bill run, alone and beside the baselines."""

import asyncio
import sys
from statistics import mean, median

from benchmarks.portfolio import Portfolio
from benchmarks.rig import BILLING, fresh_rig
from grosz.dates import Period
from grosz.events import topics

TEXTBOOK_MESSAGES = 8000
_BYTES = "SELECT sum(pg_total_relation_size(oid))::float FROM pg_class WHERE relkind = 'r' AND relname ~ $1"
_MONTHLY = {"packs": "^packs_", "names": "^packed_", "documents": "^(documents|published)$"}


async def _baseline(rig, name, messages):
    command = sys.executable, "-m", "benchmarks.baselines", name, str(messages)
    process = await asyncio.create_subprocess_exec(*command, env=rig.environment, stdout=asyncio.subprocess.PIPE)
    return float((await process.communicate())[0])


async def month(portfolio, *, copies=1, with_baselines=False):
    messages, figures = portfolio.size * portfolio.start.period.days, {}
    async with fresh_rig() as rig:
        await rig.sign(portfolio)
        await rig.send(portfolio.month())
        if with_baselines:
            figures["textbook_rate"] = await _baseline(rig, "textbook", min(messages, TEXTBOOK_MESSAGES))
            figures["ceiling_rate"] = await _baseline(rig, "ceiling", messages)
        seconds, rate = await rig.time_intake(portfolio.start.last, copies=copies)
        bill_seconds = await rig.time_bill_run(portfolio.start, portfolio.size, copies=copies)
        portfolio.check(await rig.invoices(portfolio.start))
        return figures | {
            "intake_rate": rate,
            "intake_s": seconds,
            "bill_s": bill_seconds,
            "intake_mb": rig.peak_mb["readings"],
            "bill_mb": rig.peak_mb["biller"],
            "counter_share": mean(rig.counter_held),
        }


async def stored(portfolio):
    """Bytes that a year adds for each meter, as twelve times a billed and packed month's, with all indexes."""

    async def sizes():
        return {name: await rig.db.fetchval(_BYTES, tables) or 0 for name, tables in patterns.items()}

    patterns = _MONTHLY | {"open": "^facts$"}
    async with fresh_rig() as rig:
        await rig.sign(portfolio)
        before = await sizes()
        await _bill_month(rig, portfolio, portfolio.start)
        open_month = ((await sizes())["open"] - before["open"]) / portfolio.size
        seconds, after = await rig.time_packing(portfolio.start), await sizes()
    a_year = {name: (after[name] - before[name]) / portfolio.size * 12 for name in _MONTHLY}
    return a_year | {"a_year": sum(a_year.values()), "open_month": open_month, "packing_s": seconds}


async def _bill_month(rig, portfolio, which):
    await rig.send(portfolio.month(which))
    await rig.time_intake(which.last)
    seconds = await rig.time_bill_run(which, portfolio.size)
    portfolio.check(await rig.invoices(which), which)
    return seconds


async def with_history(size):
    """Fixed prices only: the lightest invoice shows the cost of history most. Each end is a median of three months."""
    portfolio = Portfolio(size, mixed=False)
    first = portfolio.start
    async with fresh_rig() as rig:
        await rig.sign(portfolio)
        early = [await _bill_month(rig, portfolio, first + history) for history in range(3)]
        await rig.send(portfolio.readings(Period((first + 3).first, (first + 23).last).each_day()))
        await rig.time_intake((first + 3).first)
        async with rig.workers(BILLING, (first + 24).first):
            await rig.until_read(topics.INVOICES, size * 24)
            await rig.until(rig.is_idle)
        late = [await _bill_month(rig, portfolio, first + history) for history in range(24, 27)]
    return {"one_month_s": median(early), "24_months_s": median(late), "slowest_s": max(late)}
