"""Follows each session to its end: its status, each invoice's verdict, and the UPO."""

from datetime import timedelta

from grosz.fleet.context import Fleet
from grosz.fleet.monitoring import logs
from grosz.fleet.steps.ksef import meters, reporting, verdicts
from grosz.ksef.answers import OPEN, PROCESSING, SessionStatus, VerdictPage
from grosz.ksef.client import KsefClient
from grosz.ksef.errors import BAD_PAGE, NO_UPO, NOT_OPEN, UNKNOWN_SESSION, RequestDeclined
from grosz.ksef.limits import WallClock
from grosz.store.database import Connection
from grosz.store.ksef import queue, reports, sessions
from grosz.store.ksef.sessions import FollowedSession

_LEAST_PAUSE, _MOST_PAUSE = timedelta(seconds=0.25), timedelta(minutes=5)
_PROCESSING_AT_MOST, _UPO_AT_MOST = timedelta(hours=6), timedelta(days=3)


class SessionFollower:
    def __init__(self, fleet: Fleet, client: KsefClient, clock: WallClock, qr_url: str) -> None:
        self._fleet, self._client, self._clock, self._qr_url = fleet, client, clock, qr_url

    async def follow(self) -> bool:
        """One step of the session that is most overdue. An older one is asked about less often."""
        async with self._fleet.pool.acquire() as db:
            if not (session := await sessions.next_due(db, self._clock.now())):
                return False
            pause = min(max(self._age(session) / 2, _LEAST_PAUSE), _MOST_PAUSE)
            await sessions.postpone(db, session.reference, self._clock.now() + pause)
        try:
            await (self._fetch_upo if session.is_read else self._read)(session)
        except RequestDeclined as error:
            await self._after_no(session, error)
        return True

    def _age(self, session: FollowedSession) -> timedelta:
        return self._clock.now() - session.known_since

    async def _read(self, session: FollowedSession) -> None:
        """Whatever the session's status, some of its invoices may have their numbers."""
        ending = None
        if session.next_page is None:
            ending = await self._client.status(session.reference)
            if ending.status.code == OPEN and session.is_own:
                return await self._close(session)
            if ending.status.code == PROCESSING and self._age(session) < _PROCESSING_AT_MOST:
                return None
        return await self._settle(session, await self._client.verdicts(session.reference, session.next_page), ending)

    async def _close(self, session: FollowedSession) -> None:
        """Its sender was cut off. KSeF closes it only if it has every part."""
        try:
            await self._client.close_session(session.reference)
        except RequestDeclined as error:
            if error.status != 400:
                raise
            if NOT_OPEN not in error.codes:
                await self._give_up(session, error)

    async def _settle(self, session: FollowedSession, page: VerdictPage, ending: SessionStatus | None) -> None:
        reference, now = session.reference, self._clock.now()
        async with self._fleet.transaction() as db:
            await reports.lock(db)
            if not await sessions.turn_page(db, session, page.continuation_token, now):
                return
            awaiting = await queue.in_session(db, reference, [each.invoice_hash for each in page.invoices])
            told = verdicts.sort_verdicts(page.invoices, awaiting, session=reference, qr_url=self._qr_url)
            await reporting.report(db, told.outcomes, self._fleet.today)
            await queue.note_setbacks(db, told.setbacks)
            await queue.refer(db, told.duplicates)
            originals = {original for _, original, _ in told.duplicates}
            await sessions.read_again(db, originals, now)
            if page.continuation_token is None and reference not in originals:
                code, words = (ending.status.code, ending.status.in_words) if ending else ("", "It gave no verdict.")
                await self._end(db, session, str(code), words, why_unread=None)
        reporting.count(told.outcomes)
        meters.RESULTS.labels("resent").inc(len(told.setbacks))

    async def _after_no(self, session: FollowedSession, error: RequestDeclined) -> None:
        if BAD_PAGE in error.codes:
            async with self._fleet.pool.acquire() as db:
                await sessions.start_over(db, session.reference)
        elif (
            UNKNOWN_SESSION in error.codes
            or (error.status == 403 and not session.is_own)
            or (error.status == 400 and self._age(session) > (_UPO_AT_MOST if session.is_read else _PROCESSING_AT_MOST))
        ):
            await self._give_up(session, error)
        elif NO_UPO not in error.codes:
            raise error

    async def _give_up(self, session: FollowedSession, error: RequestDeclined) -> None:
        async with self._fleet.transaction() as db:
            await reports.lock(db)
            await sessions.turn_page(db, session, None, self._clock.now())
            await self._end(db, session, str(error.status), str(error), why_unread=str(error))
            await sessions.finish(db, session.reference)

    async def _end(
        self, db: Connection, session: FollowedSession, code: str, words: str, *, why_unread: str | None
    ) -> None:
        duplicates = await queue.unmatched_duplicates(db, session.reference)
        refusals = [verdicts.unmatched(each, why_unread=why_unread) for each in duplicates]
        await reporting.report(db, refusals, self._fleet.today)
        reporting.count(refusals)
        if count := await queue.take_back(db, session.reference, code, f"Its session ended: {words}"):
            meters.RESULTS.labels("resent").inc(count)
            logs.warning("session left documents unregistered", session=session.reference, code=code, documents=count)

    async def _fetch_upo(self, session: FollowedSession) -> None:
        async with self._fleet.pool.acquire() as db:
            is_needed = await sessions.needs_upo(db, session.reference)
        upo = (await self._client.status(session.reference)).upo if is_needed else None
        pages = [await self._client.upo(session.reference, page.reference_number) for page in upo.pages] if upo else []
        if pages or not is_needed or self._age(session) > _UPO_AT_MOST:
            async with self._fleet.transaction() as db:
                await sessions.finish(db, session.reference, pages)
