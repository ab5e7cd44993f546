"""`grosz worker`, with the calendar read from a file so that half a year can pass in minutes."""

import multiprocessing
import os
import threading
from importlib import import_module

_PRELOADED = "tests.faults.preloaded"


def forked(roles, *, environment, log, is_planted):
    """A process of its own, which shares with the others only what importing the code made."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([_PRELOADED])
    log.touch()
    process = context.Process(target=_work, args=(roles, environment, log, is_planted))
    process.start()
    return process


def plant_early_commit():
    """The classic mistake: the readings role counts a batch as done, in Kafka and in `progress`, before it writes."""
    from aiokafka import AIOKafkaConsumer

    from grosz.fleet.roles import readings
    from grosz.store.incoming import progress

    fetch, store = AIOKafkaConsumer.getmany, readings.store

    async def fetch_and_commit(consumer, *partitions, **options):
        fetched = await fetch(consumer, *partitions, **options)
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
    multiprocessing.parent_process().join()
    os._exit(1)


def _work(roles, environment, log, is_planted):
    with log.open("a") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    os.environ.clear()
    os.environ.update(environment)
    import_module(_PRELOADED)
    from grosz.cli import main
    from grosz.fleet.roles import readings
    from tests.faults.mail import keep_reports_apart

    readings.BATCH_MESSAGES = 10  # So that batches are often full, and two are stored at once.
    if "mailer" in roles:
        keep_reports_apart()
    if "biller" in roles:
        take_no_notice_as_late()
    if is_planted:
        plant_early_commit()
    threading.Thread(target=end_with_the_harness, daemon=True).start()
    main(["worker", "--port", "0", *roles])
