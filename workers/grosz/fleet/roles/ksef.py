"""The ksef role: registers documents in KSeF, and reports back. It is off until GROSZ_KSEF_URL is set."""

from contextlib import suppress
from datetime import timedelta
from functools import partial
from uuid import uuid4

from grosz.errors import GroszError
from grosz.events import topics
from grosz.fleet.context import Fleet, together
from grosz.fleet.kafka.reader import Reader
from grosz.fleet.monitoring import logs
from grosz.fleet.settings import patience_seconds
from grosz.fleet.steps.ksef import enrolment, meters, preparation
from grosz.fleet.steps.ksef.courier import KsefCourier
from grosz.fleet.steps.ksef.settings import KsefSettings
from grosz.ksef.credentials import KeyedCertificate
from grosz.ksef.limits import WallClock
from grosz.ksef.transport import KsefTransport
from grosz.store.incoming import progress
from grosz.store.incoming.progress import Partition
from grosz.store.ksef import switch
from grosz.store.standing import state

ROLE = "ksef"
_REST_SECONDS = 0.25


async def begin(fleet: Fleet) -> None:
    """Before any role of this worker starts, so that its first invoice is not taken for an older one."""
    if settings := KsefSettings.from_environment():
        if settings.is_real and (fleet.as_of or fleet.rules.seller.is_sample):
            raise GroszError("The real KSeF is not for the sample seller or for --as-of: its invoices stand in law.")
        if refusal := await fleet.duty(ROLE).until_done(partial(_turn_on, fleet, settings)):
            raise refusal


async def run(fleet: Fleet) -> None:
    if not (settings := KsefSettings.from_environment()):
        await fleet.duty(ROLE).until_done(partial(_warn_if_on, fleet))
        await fleet.stopping.wait()
        return
    for use, certificate in (("login", settings.proof), ("offline", settings.offline_signer)):
        if isinstance(certificate, KeyedCertificate):
            meters.CERTIFICATE_END.labels(use).set(certificate.ends_at.timestamp())
    async with Reader(fleet.services.brokers) as reader, KsefTransport(settings.url, WallClock()) as transport:
        await _Registrar(fleet, settings, reader, KsefCourier(fleet, settings, transport)).run()


async def _turn_on(fleet: Fleet, settings: KsefSettings) -> GroszError | None:
    try:
        async with fleet.transaction() as db:
            await switch.turn_on(db, qr_url=settings.qr_url, takes_consumers=settings.takes_consumers)
    except switch.AnotherKsef as error:
        return error
    return None


async def _warn_if_on(fleet: Fleet) -> None:
    async with fleet.pool.acquire() as db:
        if (now := await switch.read(db)) and now.is_on and not now.is_worked:
            logs.warning("KSeF is on, and this worker has no GROSZ_KSEF_URL: set it, or run `grosz ksef off`")


class _Registrar:
    """One worker holds the lease and works. The others stand by."""

    def __init__(self, fleet: Fleet, settings: KsefSettings, reader: Reader, courier: KsefCourier) -> None:
        self._fleet, self._settings, self._reader, self._courier = fleet, settings, reader, courier
        self._name, self._lease = uuid4(), timedelta(seconds=patience_seconds())
        self._holds = self._has_caught_up = False
        self._reports_end: dict[Partition, int] | None = None

    async def run(self) -> None:
        await together(
            self._fleet.duty(ROLE).repeat(self._renew, rest_seconds=min(2, patience_seconds() / 4)),
            self._fleet.duty(ROLE).repeat(self._prepare, rest_seconds=_REST_SECONDS),
            self._fleet.duty(ROLE).repeat(self._call, rest_seconds=_REST_SECONDS),
        )
        with suppress(Exception):  # Otherwise it runs out by itself.
            async with self._fleet.pool.acquire() as db:
                await switch.let_go(db, self._name)

    async def _renew(self) -> bool:
        try:
            async with self._fleet.pool.acquire() as db:
                await state.agreed(db, self._fleet.rules)
                self._holds = await switch.hold(db, self._name, self._lease)
        except Exception:
            self._holds = False
            raise
        finally:
            if not self._holds:
                self._has_caught_up, self._reports_end = False, None
        return False

    async def _prepare(self) -> bool:
        if not self._holds:
            return False
        has_more = await enrolment.enrol_published(self._fleet, self._reader)
        self._has_caught_up = self._has_caught_up or (not has_more and await self._knows_earlier_reports())
        if not self._has_caught_up:
            return has_more
        rendered = await preparation.render_due(self._fleet)
        return await preparation.sign_overdue(self._fleet, self._settings) or rendered or has_more

    async def _knows_earlier_reports(self) -> bool:
        """A restored database learns what was registered before anything is rendered, signed or sent again."""
        now = await self._reader.ends([topics.CONTRACTS])
        ends = self._reports_end = {part: min(end, now[part]) for part, end in (self._reports_end or now).items()}
        async with self._fleet.pool.acquire() as db:
            return not progress.behind(await progress.read(db), ends)

    async def _call(self) -> bool:
        return self._holds and self._has_caught_up and await self._courier.step()
