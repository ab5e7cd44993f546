import asyncio
import threading

from mode.threads import WorkerThread

from grosz.events import topics
from grosz.fleet.context import open_fleet
from grosz.fleet.kafka.agents import Agent
from tests.support.runs import shipped


def test_no_thread_of_fausts_can_keep_a_stopped_worker_alive(fleet_env):
    async def threads_of_an_agent():
        before = set(threading.enumerate())
        async with open_fleet(fleet_env.services, shipped()) as fleet:
            running = asyncio.create_task(Agent(fleet, "test", [topics.QUOTES], None, batch_size=1).run())
            while not (found := [t for t in set(threading.enumerate()) - before if isinstance(t, WorkerThread)]):
                await asyncio.sleep(0.01)
            await asyncio.sleep(1)
            fleet.stopping.set()
            await running
        return found

    fleet_env.grosz("migrate")
    assert [thread.daemon for thread in asyncio.run(threads_of_an_agent())] == [True]
