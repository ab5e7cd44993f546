"""Takes turns between sending and following, and waits out whatever KSeF does."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from grosz.documents.content.polish import compact_nip
from grosz.fleet.context import Fleet
from grosz.fleet.monitoring import logs
from grosz.fleet.steps.ksef import meters
from grosz.fleet.steps.ksef.following import SessionFollower
from grosz.fleet.steps.ksef.sending import BatchSender
from grosz.fleet.steps.ksef.settings import KsefSettings
from grosz.ksef.client import KsefClient
from grosz.ksef.errors import KsefError, LoginRefused, RequestDeclined, Throttled, TooSoon
from grosz.ksef.transport import KsefTransport
from grosz.store.ksef import switch

_FIRST_BACKOFF_SECONDS, _LAST_BACKOFF_SECONDS = 0.5, 60
_KINDS = {LoginRefused: "login", RequestDeclined: "declined"}


@dataclass
class _Errand:
    run: Callable[[], Awaitable[bool]]
    not_before: datetime
    backoff_seconds: float = 0
    trouble: str | None = None


class KsefCourier:
    """Each errand has its own pause, so a session that cannot be opened holds up no verdict."""

    def __init__(self, fleet: Fleet, settings: KsefSettings, transport: KsefTransport) -> None:
        self._fleet, self._clock = fleet, transport.clock
        client = KsefClient(transport, compact_nip(fleet.rules.seller.nip), settings.proof)
        follower = SessionFollower(fleet, client, self._clock, settings.qr_url)
        sender = BatchSender(fleet, client, self._clock)
        self._errands = [_Errand(run, self._clock.now()) for run in (follower.follow, sender.send)]

    async def step(self) -> bool:
        """Whether it did anything. KSeF being down is no failure of the role."""
        has_worked = False
        for errand in self._errands:
            if self._clock.now() >= errand.not_before and await self._may_call():
                has_worked |= await self._attempt(errand)
        return has_worked

    async def _may_call(self) -> bool:
        async with self._fleet.pool.acquire() as db:
            now = await switch.read(db)
            trouble = next((errand.trouble for errand in self._errands if errand.trouble), None)
            if now and now.trouble != trouble:
                await switch.note_trouble(db, trouble)
        return bool(now and now.is_on and not (now.silent_until and self._clock.now() < now.silent_until))

    async def _attempt(self, errand: _Errand) -> bool:
        try:
            has_worked = await errand.run()
        except TooSoon as error:
            await self._wait(errand, error)
        except KsefError as error:
            self._back_off(errand, error)
        else:
            # Finding nothing to do proves nothing, until it has gone on for a while.
            if has_worked or self._clock.now() > errand.not_before + timedelta(seconds=2 * _LAST_BACKOFF_SECONDS):
                errand.backoff_seconds = 0
            errand.trouble = errand.trouble if errand.backoff_seconds else None
            return has_worked
        return False

    async def _wait(self, errand: _Errand, error: TooSoon) -> None:
        errand.not_before = self._clock.now() + timedelta(seconds=error.seconds)
        if isinstance(error, Throttled):
            meters.ERRORS.labels("throttled").inc()
            logs.warning("KSeF asked for a pause", seconds=round(error.seconds))
            async with self._fleet.pool.acquire() as db:
                await switch.keep_silent(db, errand.not_before)

    def _back_off(self, errand: _Errand, error: KsefError) -> None:
        doubled = min(max(2 * errand.backoff_seconds, _FIRST_BACKOFF_SECONDS), _LAST_BACKOFF_SECONDS)
        errand.backoff_seconds = _LAST_BACKOFF_SECONDS if isinstance(error, LoginRefused) else doubled
        errand.not_before, errand.trouble = self._clock.now() + timedelta(seconds=errand.backoff_seconds), str(error)
        meters.ERRORS.labels(_KINDS.get(type(error), "unavailable")).inc()
        logs.warning("call to KSeF failed", error, retry_seconds=errand.backoff_seconds)
