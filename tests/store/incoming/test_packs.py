import json
from random import Random

import asyncpg
import pytest

from grosz.billing.messages import SENT
from grosz.billing.metering.series import Run, packed_wh
from grosz.events.envelope import FILE_SOURCE
from grosz.fleet.steps import packing
from grosz.store import bodies
from grosz.store.incoming import facts, packs, runs
from grosz.store.views import events, warnings
from tests.support import builders as b

SIGNED = b.signed(points=[b.power_point(metering="interval")])
JANUARY = [b.load(f"2026-01-{day:02}", f"2026-01-{day:02}", 1000) for day in range(1, 32)]
CLOSED = "2026-02-15"
_PLACES = "SELECT (SELECT count(*) FROM facts WHERE quarter IS NOT NULL), sum(cardinality(keys)) FROM packed_names"


def random_run(dice):
    def values(count):
        return packed_wh([dice.choice([None, 0, 2_000_000_000, dice.randrange(5000)]) for _ in range(count)])

    count, name = dice.randint(1, 200), (f"ż{dice.random()}", dice.choice(["a", "b"]))
    said = dice.randrange(2**55), dice.choice([0, 2**63 - 1]), *name, dice.randrange(2**22), dice.choice([1, 4])
    return Run(*said, values(count), dice.choice([None, values(count)]))


@pytest.mark.parametrize("seed", range(20))
def test_a_pack_gives_back_its_runs(seed):
    dice = Random(seed)
    given = [random_run(dice) for _ in range(dice.randint(1, 40))]
    assert packs.unpack(packs.pack(given)) == given


def test_a_damaged_pack_is_named():
    with pytest.raises(ValueError, match="damaged"):
        packs.unpack(packs.pack([random_run(Random(1))])[:-9])


def test_a_body_comes_back_whole_and_a_plain_one_as_it_is():
    body = json.dumps({"specversion": "1.0", "data": {"name": "Żółć" * 50}}).encode()
    assert len(bodies.pack(body)) < len(body) / 4
    assert bodies.unpack(bodies.pack(body)) == bodies.unpack(body) == body


@pytest.fixture
async def packed(fleet):
    await fleet.take(SIGNED, JANUARY)
    await fleet.on("2026-02-02", "2026-02-14")
    assert await fleet.sql(_PLACES) == [(31, None)]
    await fleet.on(CLOSED)
    assert await fleet.sql(_PLACES) == [(0, 31)]
    return fleet


async def nets(fleet):
    return [net for (net,) in await fleet.sql("SELECT net::int FROM documents WHERE last_day = '2026-01-31'")]


async def test_a_closed_month_is_one_row_of_its_own_partition(packed):
    assert await packed.sql("SELECT tableoid::regclass::text, point FROM packs") == [("packs_2026_01", b.PPE)]


async def test_a_repeat_of_a_packed_run_is_stored_once_and_marks_nothing(packed):
    await packed.take(JANUARY, JANUARY[:2])

    assert await packed.sql(_PLACES) == [(0, 31)]
    assert await packed.sql("SELECT id FROM due_points UNION ALL SELECT id FROM rejections") == []


async def test_a_packed_name_cannot_be_used_for_other_values_days_points_or_events(packed):
    others = [
        b.load("2026-01-01", "2026-01-01", 9),
        b.load("2026-02-03", "2026-02-03", 1000),
        b.load("2026-01-01", "2026-01-01", 1000, point=b.ppe(2)),
        b.reading("2026-01-31", 5),
    ]
    for other in others:
        await packed.take(other | {"id": JANUARY[0]["id"]})
    assert ["other content" in each["reason"] for each in await packed.said("message.rejected")] == [True] * 4
    assert await packed.sql("SELECT FROM facts WHERE about = 'p'") == []

    await packed.take(others[1] | {"id": JANUARY[0]["id"], "source": "another"})
    assert await packed.sql(_PLACES) == [(1, 31)]


async def test_a_packed_day_is_restated_and_the_restating_is_voided(packed):
    more = b.load("2026-01-10", "2026-01-10", 2000, at="2026-02-16")
    await packed.take(more)
    await packed.on("2026-02-16")
    assert await packed.sql(_PLACES) == [(0, 32)]
    await packed.take(b.voided(more, "2026-02-17"))
    await packed.on("2026-02-17")

    assert await nets(packed) == [744, 24, -24]
    async with packed.context.pool.acquire() as db:
        assert await warnings.unmatched_voids(db) == []
        assert [each.is_voided for each in await events.named(db, more["id"])] == [True]
        assert len(await events.about(db, b.PPE)) == 33


async def test_a_packed_file_that_is_sent_again_stands_over_the_one_between(packed):
    right, wrong = (b.load("2026-01-10", "2026-01-10", wh, at=CLOSED) | {"source": FILE_SOURCE} for wh in (2000, 3000))
    for sent, row in enumerate((right, wrong, right), start=1):
        await packed.take(row, headers=[(SENT, b"%d" % sent)])
        await packed.on(f"2026-02-{15 + sent}")

    assert await nets(packed) == [744, 24, 24, -24]
    assert await packed.sql(_PLACES) == [(0, 33)]


async def test_packing_goes_in_bounded_batches_and_one_that_is_cut_short_loses_nothing(fleet, monkeypatch):
    async def stored():
        async with fleet.context.pool.acquire() as db:
            return sorted(await facts.of_points(db, dict.fromkeys(points, b.day("2026-01-01"))))

    points = [b.ppe(serial) for serial in range(1, 4)]
    days = [f"2026-{month:02}-{day:02}" for month in (1, 2) for day in range(1, 11)]
    await fleet.take([b.load(day, day, 7, point=point) for point in points for day in days])
    await fleet.on("2026-02-12")
    await fleet.sql("UPDATE fleet SET day = '2026-04-01'")
    monkeypatch.setattr(packing, "BATCH_FACTS", 25)
    monkeypatch.setattr(packing, "BATCH_BYTES", 7 * 96)
    before, packer, left = await stored(), packing.Packer(fleet.context), [60]

    await fleet.sql("ALTER TABLE packed_names ADD CONSTRAINT cut CHECK (false)")
    with pytest.raises(asyncpg.CheckViolationError):
        await packer.step()
    await fleet.sql("ALTER TABLE packed_names DROP CONSTRAINT cut")
    while await packer.step():
        assert await stored() == before
        left.append((await fleet.sql(_PLACES))[0][0])
    assert (len(before), left[:3], left[-1]) == (60, [60, 53, 46], 0)


async def test_a_packer_leaves_the_database_alone_until_the_next_day(packed, monkeypatch):
    packer, packed.context.as_of = packing.Packer(packed.context), b.day(CLOSED)
    while await packer.step():
        pass
    with monkeypatch.context() as patch:
        patch.setattr(packed.context, "pool", None)
        assert not await packer.step()

    await packed.take(b.load("2025-12-31", "2025-12-31", 1000))
    await packed.sql("WITH billed AS (DELETE FROM due_points) UPDATE fleet SET day = '2026-02-16'")
    packed.context.as_of = b.day("2026-02-16")
    await packer.step()
    assert await packed.sql(_PLACES) == [(0, 32)]


async def test_forgotten_runs_do_not_come_back(packed):
    february = b.load("2026-02-01", "2026-02-01", 1000)
    await packed.take(february)
    async with packed.context.transaction() as db:
        await runs.forget(db, b.PPE, b.day("2026-01-02"), b.day("2026-02-01"))
    await packed.take(JANUARY, february)

    async with packed.context.pool.acquire() as db:
        assert [run.id for _, run in await facts.of_points(db, {b.PPE: b.day("2026-01-01")})] == [JANUARY[0]["id"]]
    assert await packed.said("message.rejected") == []


async def test_an_open_months_runs_share_a_key_and_are_still_read_from_a_day_and_in_order(fleet):
    await fleet.take(JANUARY[20:])
    await fleet.take(JANUARY[:20])
    assert await fleet.sql("SELECT DISTINCT ends_by FROM facts") == [(b.day("2026-01-31"),)]
    await fleet.sql("UPDATE facts SET ends_by = '2026-01-25' WHERE id = $1", JANUARY[24]["id"])  # As in format 1.

    wanted = {b.PPE: b.day("2026-01-15")}
    async with fleet.context.pool.acquire() as db:
        found = sorted((run for _, run in await facts.of_points(db, wanted)), key=lambda run: run.quarter)
        (joined,) = (await facts.joined_runs(db, wanted, b.day(CLOSED))).values()
    assert [run.id for run in found] == [each["id"] for each in JANUARY[14:]]
    assert (joined.quarter, joined.wh) == (found[0].quarter, b"".join(run.wh for run in found))


async def test_a_month_that_closes_during_a_round_is_packed_whole_that_day(fleet, monkeypatch):
    await fleet.take([b.load("2026-01-01", "2026-01-01", 7, point=b.ppe(serial)) for serial in range(1, 4)])
    await fleet.on("2026-02-14")
    monkeypatch.setattr(packing, "BATCH_FACTS", 1)
    packer = packing.Packer(fleet.context)
    assert await packer.step()

    fleet.context.as_of = b.day(CLOSED)
    await fleet.sql("UPDATE fleet SET day = $1", b.day(CLOSED))
    while await packer.step():
        pass
    assert await fleet.sql(_PLACES) == [(0, 3)]
