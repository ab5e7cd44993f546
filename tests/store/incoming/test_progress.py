from grosz.store.incoming import progress
from grosz.store.incoming.progress import OffsetSpan


async def test_progress_never_steps_over_unread_offsets_or_goes_back(fleet):
    seen = []
    async with fleet.context.pool.acquire() as db:
        for start, end in ((5, 9), (0, 3), (4, 9), (3, 9), (0, 2)):
            await progress.advance(db, [OffsetSpan("t", 0, start, end)])
            seen.append((await progress.read(db)).get(("t", 0)))

    assert seen == [None, 3, 3, 9, 9]
