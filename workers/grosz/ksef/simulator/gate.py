"""The simulator's keys, logins and tokens."""

import re
from base64 import b64decode
from dataclasses import dataclass
from datetime import datetime, timedelta
from secrets import token_urlsafe

from aiohttp import web
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from lxml import etree
from signxml.exceptions import SignXMLException
from signxml.xades.xades import XAdESSignatureConfiguration, XAdESVerifier

from grosz.ksef.encryption import RSA_PADDING, hash_of, in_base64
from grosz.ksef.limits import WallClock
from grosz.ksef.simulator.certificates import self_signed
from grosz.ksef.simulator.mishaps import Mishaps
from grosz.ksef.simulator.wire import Json, SimulatedError, new_reference, status_of, unauthorised

_LIFETIMES = {"login": timedelta(minutes=45), "access": timedelta(minutes=15), "refresh": timedelta(days=7)}
_CHALLENGE_LIFETIME = timedelta(minutes=10)
_VERDICTS = {200: "Logged in", 415: "No permissions in this context", 450: "Wrong token", 460: "Invalid certificate"}


@dataclass
class SimulatedLogin:
    nip: str
    proof_hash: str
    is_by_token: bool
    verdict: int
    started_at: datetime
    times_asked: int = 0
    is_redeemed: bool = False


class Gate:
    def __init__(self, clock: WallClock, mishaps: Mishaps) -> None:
        self.ksef_tokens: dict[str, str] = {}
        """The NIP that each token logs in to."""
        self.logins: dict[str, SimulatedLogin] = {}
        self._clock, self._mishaps = clock, mishaps
        self._challenges: dict[str, datetime] = {}
        self._bearers: dict[str, tuple[str, SimulatedLogin, datetime]] = {}
        self.rotate_key()

    def rotate_key(self) -> None:
        self._key = rsa.generate_private_key(65537, 2048)
        self._certificate = self_signed("0", key=self._key, ends_at=self._clock.now() + timedelta(days=365)).certificate
        self._key_id = hash_of(self._key.public_key().public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo))

    def unseal(self, sealed: str, key_id: str | None) -> bytes | None:
        if self._mishaps.strikes("key_rotated"):
            self.rotate_key()
        if key_id not in (None, self._key_id):
            raise SimulatedError(21470, "The key is unknown or withdrawn.")
        try:
            return self._key.decrypt(b64decode(sealed), RSA_PADDING)
        except ValueError:
            return None

    def caller(self, request: web.Request, kind: str = "access") -> SimulatedLogin:
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if kind == "access" and self._mishaps.strikes("token_revoked"):
            self._bearers = {token: held for token, held in self._bearers.items() if held[0] == "login"}
        held = self._bearers.get(bearer)
        if held is None or held[0] != kind or held[2] <= self._clock.now():
            raise unauthorised()
        return held[1]

    async def public_keys(self, request: web.Request) -> web.Response:
        der = self._certificate.public_bytes(Encoding.DER)
        listed = {
            "certificate": in_base64(der),
            "certificateId": hash_of(der),
            "publicKeyId": self._key_id,
            "validFrom": self._certificate.not_valid_before_utc.isoformat(),
            "validTo": self._certificate.not_valid_after_utc.isoformat(),
        }
        return web.json_response([listed | {"usage": [f"{use}Encryption"]} for use in ("KsefToken", "SymmetricKey")])

    async def challenge(self, request: web.Request) -> web.Response:
        now = self._clock.now()
        self._challenges[challenge := new_reference("CR", now)] = now
        said = {"challenge": challenge, "timestamp": now.isoformat(), "timestampMs": _milliseconds(now)}
        return web.json_response(said | {"clientIp": request.remote})

    async def log_in_by_token(self, request: web.Request) -> web.Response:
        said = await request.json()
        plain = self.unseal(said["encryptedToken"], said.get("publicKeyId")) or b""
        issued_at, nip = self._use_challenge(said["challenge"]), said["contextIdentifier"]["value"]
        token, _, stamp = plain.decode(errors="replace").rpartition("|")
        is_right = self.ksef_tokens.get(token) == nip and stamp == str(_milliseconds(issued_at))
        return self._start(SimulatedLogin(nip, hash_of(plain), True, 200 if is_right else 450, self._clock.now()))

    async def log_in_by_signature(self, request: web.Request) -> web.Response:
        body, now = await request.read(), self._clock.now()
        certificate, signed = _verified(body)
        self._use_challenge(signed.findtext("{*}Challenge") or "")
        nip = signed.findtext("{*}ContextIdentifier/{*}Nip") or ""
        owners = re.findall(r"(?:VATPL|TINPL|NIP)\D*(\d{10})", certificate.subject.rfc4514_string())
        is_valid = certificate.not_valid_before_utc <= now <= certificate.not_valid_after_utc
        verdict = 460 if not is_valid else 200 if nip in owners else 415
        return self._start(SimulatedLogin(nip, hash_of(body), False, verdict, now))

    async def login_status(self, request: web.Request) -> web.Response:
        login = self.caller(request, "login")
        if self.logins.get(request.match_info["reference"]) is not login:
            raise SimulatedError(21304, "No such login.")
        login.times_asked += 1
        code = login.verdict if login.times_asked > 1 else 100
        method, category = ("Token", "Token") if login.is_by_token else ("QualifiedSeal", "XadesSignature")
        return web.json_response({
            "startDate": login.started_at.isoformat(),
            "authenticationMethod": method,
            "authenticationMethodInfo": {"category": category, "code": method, "displayName": method},
            "status": status_of(code, "In progress" if code == 100 else _VERDICTS.get(code, "Failed")),
        })  # fmt: skip

    async def redeem(self, request: web.Request) -> web.Response:
        login = self.caller(request, "login")
        if login.is_redeemed or login.verdict != 200 or login.times_asked < 2:
            raise SimulatedError(21301, "The login is unfinished, has failed or was redeemed.")
        login.is_redeemed = True
        return web.json_response({f"{kind}Token": self._grant(kind, login) for kind in ("access", "refresh")})

    async def refresh(self, request: web.Request) -> web.Response:
        return web.json_response({"accessToken": self._grant("access", self.caller(request, "refresh"))})

    def _use_challenge(self, challenge: str) -> datetime:
        issued_at = self._challenges.pop(challenge, None)
        if issued_at is None or issued_at + _CHALLENGE_LIFETIME < self._clock.now():
            raise SimulatedError(21111, "The challenge is unknown, used or too old.")
        return issued_at

    def _start(self, login: SimulatedLogin) -> web.Response:
        login.verdict = self._mishaps.login_status or login.verdict
        self.logins[reference := new_reference("AU", login.started_at)] = login
        started = {"referenceNumber": reference, "authenticationToken": self._grant("login", login)}
        return web.json_response(started, status=202)

    def _grant(self, kind: str, login: SimulatedLogin) -> Json:
        token, until = token_urlsafe(32), self._clock.now() + _LIFETIMES[kind]
        self._bearers[token] = kind, login, until
        return {"token": token, "validUntil": until.isoformat()}


def _milliseconds(instant: datetime) -> int:
    return int(instant.timestamp() * 1000)


def _verified(body: bytes) -> tuple[x509.Certificate, etree._Element]:
    """The signer, and what the signature covers. Any issuer will do, as on the Ministry's test system."""
    try:
        root = etree.fromstring(body, etree.XMLParser(resolve_entities=False))
        if not (encoded := root.findtext(".//{*}X509Certificate")):
            raise SimulatedError(9102, "There is no signature.")
        certificate = x509.load_der_x509_certificate(b64decode(encoded))
        when_valid = XAdESSignatureConfiguration(verification_time=certificate.not_valid_before_utc)
        signed = XAdESVerifier().verify(body, x509_cert=certificate, expect_config=when_valid)[0].signed_xml
    except (SignXMLException, ValueError, etree.LxmlError):
        raise SimulatedError(9105, "The signature is wrong.") from None
    assert signed is not None
    return certificate, signed
