"""`grosz worker`, with the calendar read from a file so that half a year can pass in minutes.

python -m tests.faults.worker CALENDAR sound|planted [ROLE]...
"""

import os
import sys
import threading
from datetime import date
from pathlib import Path

from grosz import dates
from grosz.cli import main
from tests.faults.mail import keep_reports_apart


def plant_early_commit():
    """The classic mistake: the readings role counts a batch as done, in Kafka and in `progress`, before it writes."""
    from aiokafka import AIOKafkaConsumer

    from grosz.fleet.roles import readings
    from grosz.store.incoming import progress

    fetch, store = AIOKafkaConsumer.getmany, readings.store

    async def fetch_and_commit(consumer, **options):
        fetched = await fetch(consumer, **options)
        if fetched and consumer._group_id == "grosz-readings":
            await consumer.commit()
        return fetched

    async def advance_and_store(fleet, batch):
        async with fleet.pool.acquire() as db:
            await progress.advance(db, batch.spans)
        await store(fleet, batch)

    AIOKafkaConsumer.getmany, readings.store = fetch_and_commit, advance_and_store


def take_no_notice_as_late():
    """The calendar leaps over deadlines, and a report of that would move prices off the clean run's."""
    from grosz.fleet.steps import reviews

    reviews.lateness_report = lambda notice, rules: None


def end_with_the_harness():
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    calendar, kind, *roles = sys.argv[1:]
    dates.today = lambda: date.fromisoformat(Path(calendar).read_text())
    if "mailer" in roles:
        keep_reports_apart()
    if "biller" in roles:
        take_no_notice_as_late()
    if kind == "planted":
        plant_early_commit()
    threading.Thread(target=end_with_the_harness, daemon=True).start()
    main(["worker", "--port", "0", *roles])
