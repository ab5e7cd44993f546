"""Logging in, with a certificate's XAdES signature or with a token, and staying logged in."""

from contextlib import suppress
from datetime import timedelta
from functools import partial

from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey
from lxml import etree
from signxml.algorithms import CanonicalizationMethod, SignatureMethod
from signxml.xades.xades import XAdESSigner

from grosz.ksef.answers import OPEN, SUCCESS, BearerToken, GrantedTokens, LoginChallenge, LoginStarted, LoginStatus
from grosz.ksef.credentials import KeyedCertificate, KsefToken
from grosz.ksef.encryption import MinistryKey
from grosz.ksef.errors import KEY_WITHDRAWN, KsefUnavailable, LoginRefused, RequestDeclined
from grosz.ksef.keys import MinistryKeys
from grosz.ksef.transport import HttpReply, KsefTransport

NAMESPACE = "http://ksef.mf.gov.pl/auth/token/2.1"
_MARGIN = timedelta(minutes=1)
# A qualified certificate's issuer is asked about it, which can take minutes.
_PAUSES_SECONDS = (0.1, 0.25, 0.5, 1, 2, *[5] * 60)
_SERVER_FAULTS = 500


class KsefLogin:
    def __init__(
        self, transport: KsefTransport, keys: MinistryKeys, nip: str, proof: KeyedCertificate | KsefToken
    ) -> None:
        self._transport, self._keys = transport, keys
        self._nip, self._proof = nip, proof
        self._access: BearerToken | None = None
        self._refresh: BearerToken | None = None

    async def bearer(self) -> str:
        if self._access is None or not self._lasts(self._access):
            self._access = await self._refreshed() or await self._log_in()
        return self._access.token

    def forget(self) -> None:
        """KSeF no longer takes the token."""
        self._access = None

    def _lasts(self, token: BearerToken) -> bool:
        return token.valid_until - _MARGIN > self._transport.clock.now()

    async def _refreshed(self) -> BearerToken | None:
        if self._refresh and self._lasts(self._refresh):
            with suppress(RequestDeclined):
                return (await self._post("token/refresh", bearer=self._refresh.token)).read(GrantedTokens).access_token
        return None

    async def _log_in(self) -> BearerToken:
        try:
            started = await self._start()
            await self._await_verdict(started)
            granted = (await self._post("token/redeem", bearer=started.authentication_token.token)).read(GrantedTokens)
        except RequestDeclined as error:
            fault = KsefUnavailable if KEY_WITHDRAWN in error.codes else LoginRefused
            raise fault(f"The login failed. {error}") from None
        self._refresh = granted.refresh_token
        return granted.access_token

    async def _start(self) -> LoginStarted:
        if isinstance(self._proof, KsefToken):
            return await self._keys.using("KsefTokenEncryption", partial(self._start_by_token, self._proof))
        signed = signed_request((await self._challenge()).challenge, self._nip, self._proof)
        reply = await self._transport.call(
            "POST", "/auth/xades-signature", "anonymous", data=signed, headers={"Content-Type": "application/xml"}
        )
        return reply.read(LoginStarted)

    async def _start_by_token(self, token: KsefToken, key: MinistryKey) -> LoginStarted:
        challenge = await self._challenge()
        request = {
            "challenge": challenge.challenge,
            "contextIdentifier": {"type": "Nip", "value": self._nip},
            "encryptedToken": key.seal(f"{token.secret}|{challenge.timestamp_ms}".encode()),
            "publicKeyId": key.id,
        }
        return (await self._transport.call("POST", "/auth/ksef-token", "anonymous", json=request)).read(LoginStarted)

    async def _challenge(self) -> LoginChallenge:
        return (await self._post("challenge")).read(LoginChallenge)

    async def _await_verdict(self, started: LoginStarted) -> None:
        path, bearer = f"/auth/{started.reference_number}", started.authentication_token.token
        for pause in _PAUSES_SECONDS:
            status = (await self._transport.call("GET", path, "anonymous", bearer=bearer)).read(LoginStatus).status
            if status.code == SUCCESS:
                return
            if status.code != OPEN:
                fault = KsefUnavailable if status.code >= _SERVER_FAULTS else LoginRefused
                raise fault(f"The login failed with {status.code}: {status.in_words}")
            await self._transport.clock.sleep(pause)
        raise KsefUnavailable("KSeF did not finish checking the login in five minutes")

    async def _post(self, step: str, *, bearer: str | None = None) -> HttpReply:
        return await self._transport.call("POST", f"/auth/{step}", "anonymous", bearer=bearer)


def signed_request(challenge: str, nip: str, signer: KeyedCertificate) -> bytes:
    """An AuthTokenRequest with an enveloped XAdES signature."""
    request = etree.Element(f"{{{NAMESPACE}}}AuthTokenRequest", nsmap={None: NAMESPACE})  # type: ignore[dict-item]
    _child(request, "Challenge").text = challenge
    _child(_child(request, "ContextIdentifier"), "Nip").text = nip
    _child(request, "SubjectIdentifierType").text = "certificateSubject"
    is_rsa = isinstance(signer.key, RSAPrivateKey)
    # signxml names no transform for two of its references, and a verifier then assumes this one.
    signed = XAdESSigner(
        signature_algorithm=SignatureMethod.RSA_SHA256 if is_rsa else SignatureMethod.ECDSA_SHA256,
        c14n_algorithm=CanonicalizationMethod.CANONICAL_XML_1_0,
    ).sign(request, key=signer.key, cert=[signer.certificate], always_add_key_value=False)
    return etree.tostring(signed, encoding="utf-8", xml_declaration=True)


def _child(parent: etree._Element, name: str) -> etree._Element:
    return etree.SubElement(parent, f"{{{NAMESPACE}}}{name}")
