"""A large portfolio's month with little memory, beside a small one's: `python -m benchmarks.million`."""

import asyncio
import json
import shutil
import subprocess
import sys
import time
from contextlib import asynccontextmanager
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import click
import psutil

from benchmarks.portfolio import Portfolio
from benchmarks.rig import rig_in

_BALLAST = "import sys; held = b'x' * int(sys.argv[1]); print(flush=True); sys.stdin.read()"
_ROWS = (
    ("Intake, s", "intake_s"),
    ("Bill run, s", "bill_s"),
    ("Both for each point, µs", "point_us"),
    ("The machine's CPU for each point, µs", "cpu_us"),
    ("Read from disk, GB", "read_gb"),
    ("Written to disk, GB", "written_gb"),
    ("The database, GB", "database_gb"),
    ("Readings worker, MB", "readings"),
    ("Billing worker, MB", "biller"),
    ("The host's pace: a fixed piece of work, µs", "pace_us"),
)


@asynccontextmanager
async def memory_left(gigabytes):
    """A process takes the rest, so the cap holds for the page cache too, and needs no privilege."""
    if psutil.swap_memory().total:
        raise click.ClickException("Turn swap off, or the memory is not capped.")
    command = sys.executable, "-c", _BALLAST, str(max(0, psutil.virtual_memory().total - int(gigabytes * 2**30)))
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as ballast:
        await asyncio.to_thread(ballast.stdout.readline)
        yield
        assert ballast.poll() is None, "the ballast was killed, so the memory was not capped"


@asynccontextmanager
async def host_pace():
    """Samples of the CPU time for the same work, since a shared host's speed changes within the hour."""

    async def sample():
        while True:
            await asyncio.sleep(0.5)
            began = time.thread_time()
            for _ in range(200):
                json.loads(message)
            samples.append((time.thread_time() - began) * 1e6)

    samples, message = [], next(Portfolio(1).month())
    sampling = asyncio.create_task(sample())
    try:
        yield samples
    finally:
        sampling.cancel()


def _used():
    cpu, disk = psutil.cpu_times(), psutil.disk_io_counters()
    return cpu.user + cpu.nice + cpu.system, disk.read_bytes, disk.write_bytes


def _say(portfolio, text):
    print(f"{time.strftime('%X')} {portfolio.size:,}: {text}", file=sys.stderr, flush=True)


async def prepare(portfolio, folder):
    """Servers' data with every contract signed, and the month waiting in Kafka."""
    draft = folder.with_suffix(".partial")
    shutil.rmtree(draft, ignore_errors=True)
    async with rig_in(draft) as rig:
        _say(portfolio, "signing")
        await rig.sign(portfolio)
        _say(portfolio, "sending the month")
        await rig.send(portfolio.month())
        await rig.db.execute("VACUUM ANALYZE")
    draft.rename(folder)


async def measure(portfolio, folder, gigabytes):
    size = portfolio.size
    async with rig_in(folder) as rig:
        async with memory_left(gigabytes), host_pace() as pace:
            _say(portfolio, "intake")
            before = _used()
            intake, _ = await rig.time_intake(portfolio.start.last)
            _say(portfolio, f"intake took {intake:.1f} s; bill run")
            bill = await rig.time_bill_run(portfolio.start, size)
            cpu, read, written = (now - then for now, then in zip(_used(), before, strict=True))
        _say(portfolio, f"the bill run took {bill:.1f} s; checking")
        portfolio.check(await rig.invoices(portfolio.start))
        stored = await rig.db.fetchval("SELECT pg_database_size(current_database())")
    times = {"intake_s": intake, "bill_s": bill, "point_us": (intake + bill) / size * 1e6, "cpu_us": cpu / size * 1e6}
    times["pace_us"] = mean(pace)
    _say(portfolio, {name: round(value) for name, value in times.items()})
    return times | {"read_gb": read / 1e9, "written_gb": written / 1e9, "database_gb": stored / 1e9} | rig.peak_mb


def run(size, gigabytes, kept):
    portfolio = Portfolio(size)
    with TemporaryDirectory() as temporary:
        folder = Path(temporary, "servers")
        prepared = kept / str(size) if kept else folder
        if not prepared.exists():
            asyncio.run(prepare(portfolio, prepared))
        if kept:
            subprocess.run(["cp", "-a", prepared, folder], check=True)  # With their owners, unlike `copytree`.
        return asyncio.run(measure(portfolio, folder, gigabytes))


@click.command()
@click.option("--size", default=1_000_000, show_default=True, type=click.IntRange(500), help="Meters.")
@click.option("--beside", default=50_000, show_default=True, type=click.IntRange(500), help="The small portfolio's.")
@click.option("--memory", default=4.0, show_default=True, help="GiB for the whole machine while the month is timed.")
@click.option("--keep", type=click.Path(path_type=Path), help="A folder for the set-up, which later runs then copy.")
def main(size, beside, memory, keep):
    """Take in and bill the large month between two small ones, in daily messages. A million need 30 GB of disk."""
    before, large, after = runs = [run(each, memory, keep) for each in (beside, size, beside)]
    print(f"| what | {beside:,} before | {size:,} | {beside:,} after |\n|---|--:|--:|--:|")
    for label, name in _ROWS:
        print(f"| {label} | {' | '.join(f'{each[name]:,.1f}' for each in runs)} |")
    ratio, pace = (large[name] / mean((before[name], after[name])) for name in ("point_us", "pace_us"))
    print(f"\nFor each point, {ratio:.2f} times as long, or {ratio / pace:.2f} at the same pace of the host.")


if __name__ == "__main__":
    main()
