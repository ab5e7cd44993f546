"""The Ministry's public keys, which change without notice."""

from collections.abc import Awaitable, Callable
from datetime import datetime, timedelta
from typing import Literal, TypeVar

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPublicKey

from grosz.ksef.answers import MinistryCertificate, MinistryCertificates
from grosz.ksef.encryption import MinistryKey
from grosz.ksef.errors import KEY_WITHDRAWN, KsefUnavailable, RequestDeclined
from grosz.ksef.transport import KsefTransport

T = TypeVar("T")
KeyUse = Literal["KsefTokenEncryption", "SymmetricKeyEncryption"]
_KEPT_FOR = timedelta(hours=12)


class MinistryKeys:
    def __init__(self, transport: KsefTransport) -> None:
        self._transport = transport
        self._known: list[MinistryCertificate] = []
        self._stale_at = transport.clock.now()

    async def using(self, use: KeyUse, call: Callable[[MinistryKey], Awaitable[T]]) -> T:
        """Where KSeF has withdrawn the key, the call is made once more with the new one."""
        now = self._transport.clock.now()
        if now >= self._stale_at or not self._valid(use, now):
            await self._fetch()
        try:
            return await call(self._newest(use))
        except RequestDeclined as error:
            if KEY_WITHDRAWN not in error.codes:
                raise
        await self._fetch()
        return await call(self._newest(use))

    async def _fetch(self) -> None:
        self._known = []
        reply = await self._transport.call("GET", "/security/public-key-certificates", "anonymous")
        self._known, self._stale_at = reply.read(MinistryCertificates).root, self._transport.clock.now() + _KEPT_FOR

    def _valid(self, use: KeyUse, now: datetime) -> list[MinistryCertificate]:
        return [each for each in self._known if use in each.usage and each.valid_from <= now < each.valid_to]

    def _newest(self, use: KeyUse) -> MinistryKey:
        try:
            newest = max(self._valid(use, self._transport.clock.now()), key=lambda each: each.valid_from)
            if isinstance(key := x509.load_der_x509_certificate(newest.certificate).public_key(), RSAPublicKey):
                return MinistryKey(newest.public_key_id, key)
        except ValueError:
            self._known = []
        raise KsefUnavailable(f"KSeF lists no usable key for {use}. Check this machine's clock")
