"""The calls that register invoices in batches."""

from datetime import timedelta
from typing import Any, NamedTuple

from grosz.ksef.answers import ContextLimits, GrantedRates, OpenedSession, SessionStatus, VerdictPage
from grosz.ksef.credentials import KeyedCertificate, KsefToken
from grosz.ksef.encryption import MinistryKey, hash_of, in_base64
from grosz.ksef.errors import KsefUnavailable, RequestDeclined
from grosz.ksef.keys import MinistryKeys
from grosz.ksef.limits import MAX_INVOICES, MAX_PAGE, RateLimit
from grosz.ksef.login import KsefLogin
from grosz.ksef.package import Package
from grosz.ksef.transport import HttpReply, KsefTransport

FORM = {"systemCode": "FA (3)", "schemaVersion": "1-0E", "value": "FA"}
_ALLOWANCE_KEPT_FOR = timedelta(hours=1)


class BatchAllowance(NamedTuple):
    invoices: int
    gap: timedelta
    """Sessions this far apart never use up the hour's."""


class KsefClient:
    def __init__(self, transport: KsefTransport, nip: str, proof: KeyedCertificate | KsefToken) -> None:
        self._transport = transport
        self._keys = MinistryKeys(transport)
        self._login = KsefLogin(transport, self._keys, nip, proof)
        self._allowance: BatchAllowance | None = None
        self._stale_at = transport.clock.now()

    async def allowance(self) -> BatchAllowance:
        """The Ministry may raise or lower a taxpayer's limits, so they are asked for."""
        if self._allowance is None or self._transport.clock.now() >= self._stale_at:
            windows = self._transport.windows
            for group, rate in (await self._call("GET", "/rate-limits", "other")).read(GrantedRates).root.items():
                if group in windows:
                    windows[group].limit = RateLimit(rate.per_second, rate.per_minute, rate.per_hour)
            most = (await self._call("GET", "/limits/context", "other")).read(ContextLimits).batch_session.max_invoices
            gap = max((seconds / count for seconds, count in windows["batchSession"].limit.by_span), default=1)
            self._allowance = BatchAllowance(min(most, MAX_INVOICES), timedelta(seconds=gap))
            self._stale_at = self._transport.clock.now() + _ALLOWANCE_KEPT_FOR
        return self._allowance

    async def open_session(self, package: Package, *, is_offline: bool) -> OpenedSession:
        request = {"formCode": FORM, "batchFile": package.finish(), "offlineMode": is_offline}

        async def open_with(key: MinistryKey) -> OpenedSession:
            sealed = {
                "encryptedSymmetricKey": key.seal(package.cipher.key),
                "initializationVector": in_base64(package.cipher.iv),
                "publicKeyId": key.id,
            }
            reply = await self._call("POST", "/sessions/batch", "batchSession", json={**request, "encryption": sealed})
            return reply.read(OpenedSession)

        return await self._keys.using("SymmetricKeyEncryption", open_with)

    async def upload(self, session: OpenedSession, package: Package) -> None:
        targets = {target.ordinal_number: target for target in session.part_upload_requests}
        for ordinal, part in package.parts():
            if ordinal not in targets:
                raise KsefUnavailable(f"KSeF named no address for part {ordinal}")
            await self._transport.upload(targets[ordinal], part)

    async def close_session(self, session: str) -> None:
        """KSeF looks at the invoices only after this."""
        await self._call("POST", f"/sessions/batch/{session}/close", "batchSessionClose")

    async def status(self, session: str) -> SessionStatus:
        return (await self._call("GET", f"/sessions/{session}", "sessionMisc")).read(SessionStatus)

    async def verdicts(self, session: str, page: str | None) -> VerdictPage:
        request = {"params": {"pageSize": MAX_PAGE}, "headers": {"x-continuation-token": page} if page else {}}
        reply = await self._call("GET", f"/sessions/{session}/invoices", "sessionInvoiceList", **request)
        return reply.read(VerdictPage)

    async def upo(self, session: str, page: str) -> bytes:
        reply = await self._call("GET", f"/sessions/{session}/upo/{page}", "sessionMisc")
        if reply.headers.get("x-ms-meta-hash") not in (None, hash_of(reply.body)):
            raise KsefUnavailable("the UPO does not match the hash that came with it")
        return reply.body

    async def _call(self, method: str, path: str, group: str, **request: Any) -> HttpReply:
        try:
            return await self._transport.call(method, path, group, bearer=await self._login.bearer(), **request)
        except RequestDeclined as error:
            if error.status != 401:
                raise
        self._login.forget()
        return await self._transport.call(method, path, group, bearer=await self._login.bearer(), **request)
