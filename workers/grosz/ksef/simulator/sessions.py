"""The simulator's batch sessions: opening, parts, processing, statuses and receipts."""

import asyncio
import json
from base64 import b64decode
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from io import BytesIO
from secrets import token_hex
from zipfile import BadZipFile, ZipFile

from aiohttp import web

from grosz.ksef.encryption import SessionCipher, hash_of
from grosz.ksef.limits import MAX_INVOICE_BYTES, MAX_INVOICES, MAX_PAGE, MAX_PART_BYTES, MAX_PARTS, WallClock
from grosz.ksef.simulator.gate import Gate
from grosz.ksef.simulator.mishaps import Mishaps
from grosz.ksef.simulator.register import RegisterEntry, SimulatedRegister, Submission
from grosz.ksef.simulator.upo import upo_of
from grosz.ksef.simulator.wire import Json, SimulatedError, new_reference, status_of, with_checksum

_TIME_FOR_A_PART = timedelta(minutes=20)
_BLOB_HEADERS = {"x-ms-blob-type": "BlockBlob"}
_STATUSES = {
    100: "Open",
    150: "Being processed",
    200: "Processed",
    405: "The parts are not as declared",
    415: "The key cannot be decrypted",
    420: "Too many invoices",
    430: "The archive cannot be unpacked",
    435: "The parts cannot be decrypted",
    440: "Cancelled",
    445: "No valid invoice",
    500: "Unknown error",
}


class _SessionFails(Exception):
    """With the status as its argument."""


@dataclass
class SimulatedSession:
    came: Submission
    proof_hash: str
    code: int = 100
    declared: Json = field(default_factory=dict)
    cipher: SessionCipher | None = None
    parts: dict[int, bytes] = field(default_factory=dict)
    signature: str = field(default_factory=token_hex)

    @property
    def upo_reference(self) -> str:
        return with_checksum(self.came.session[:-3].replace("-SB-", "-EU-"))


class SessionDesk:
    def __init__(
        self, gate: Gate, register: SimulatedRegister, mishaps: Mishaps, clock: WallClock, today: Callable[[], date]
    ) -> None:
        self.max_invoices = MAX_INVOICES
        self._gate, self._register, self._mishaps, self._clock, self._today = gate, register, mishaps, clock, today
        self._processing: set[asyncio.Task[None]] = set()
        register.db.execute("CREATE TABLE IF NOT EXISTS sessions (ended)")
        ended = (_restored(*json.loads(row)) for (row,) in register.db.execute("SELECT * FROM sessions"))
        self.sessions = {session.came.session: session for session in ended}

    async def settled(self) -> None:
        """Returns once no session is being processed."""
        await asyncio.gather(*self._processing)

    async def open(self, request: web.Request) -> web.Response:
        login, said, now = self._gate.caller(request), await request.json(), self._clock.now()
        _check_declaration(said)
        key = self._gate.unseal(said["encryption"]["encryptedSymmetricKey"], said["encryption"].get("publicKeyId"))
        cipher = SessionCipher(key, b64decode(said["encryption"]["initializationVector"])) if key else None
        came = Submission(new_reference("SB", now), login.nip, now, self._today(), said.get("offlineMode", False))
        session = SimulatedSession(came, login.proof_hash, 100, said["batchFile"], cipher)
        self.sessions[came.session] = session
        targets = [
            {"ordinalNumber": ordinal, "method": "PUT", "headers": _BLOB_HEADERS}
            | {"url": f"{request.url.origin()}/parts/{came.session}/{ordinal}?sig={session.signature}"}
            for ordinal in _declared_parts(session)
        ]
        return web.json_response({"referenceNumber": came.session, "partUploadRequests": targets}, status=201)

    async def upload(self, request: web.Request) -> web.Response:
        session = self.sessions.get(request.match_info["reference"])
        if session is None or request.query.get("sig") != session.signature or "Authorization" in request.headers:
            return web.Response(status=401)
        if self._aged(session).code != 100:
            return web.Response(status=403)
        if any(request.headers.get(name) != value for name, value in _BLOB_HEADERS.items()):
            return web.Response(status=400)
        part = await request.content.read()
        is_damaged = self._mishaps.strikes("part_damaged")
        session.parts[int(request.match_info["ordinal"])] = part[::-1] if is_damaged else part
        return web.Response(status=201)

    async def close(self, request: web.Request) -> web.Response:
        session = self._find(request)
        if session.code != 100:
            raise SimulatedError(21208 if session.code == 440 else 21180, "The session is not open.")
        for ordinal, declared in _declared_parts(session).items():
            if ordinal not in session.parts:
                raise SimulatedError(21205, "A declared part was not sent.")
            if len(session.parts[ordinal]) != declared["fileSize"]:
                raise SimulatedError(21157, "A part is not of the declared size.")
        session.code = 150
        self._processing.add(task := asyncio.create_task(self._process(session)))
        task.add_done_callback(self._processing.discard)
        return web.Response(status=204)

    async def status(self, request: web.Request) -> web.Response:
        session = self._find(request)
        codes = [entry.code for entry in self._register.of_session(session.came.session)]
        opened, good = session.came.at.isoformat(), codes.count(200)
        said: Json = {"status": status_of(session.code, _STATUSES[session.code])}
        said |= {"dateCreated": opened, "dateUpdated": opened}
        if codes:
            said |= {
                "invoiceCount": len(codes),
                "successfulInvoiceCount": good,
                "failedInvoiceCount": len(codes) - good,
            }
        if good and session.code != 150:
            link = {"downloadUrl": f"{request.url}/upo/{session.upo_reference}", "downloadUrlExpirationDate": opened}
            said["upo"] = {"pages": [{"referenceNumber": session.upo_reference, **link}]}
        return web.json_response(said)

    async def invoices(self, request: web.Request) -> web.Response:
        session, size = self._find(request), int(request.query.get("pageSize", 10))
        if not 10 <= size <= MAX_PAGE:
            raise SimulatedError(21405, "The page's size is out of range.")
        if not (after := request.headers.get("x-continuation-token", "0")).isdecimal():
            raise SimulatedError(21418, "The continuation token is malformed.")
        entries = list(self._register.of_session(session.came.session, after=int(after), limit=size + 1))
        more = {"continuationToken": str(entries[size - 1].ordinal)} if len(entries) > size else {}
        return web.json_response({"invoices": [_listed(entry, session.came) for entry in entries[:size]], **more})

    async def upo(self, request: web.Request) -> web.Response:
        session = self._find(request)
        if session.code < 200 or request.match_info["page"] != session.upo_reference:
            raise SimulatedError(21178, "No such UPO.")
        upo = upo_of(session.came, self._register.of_session(session.came.session), proof_hash=session.proof_hash)
        return web.Response(body=upo, content_type="application/xml", headers={"x-ms-meta-hash": hash_of(upo)})

    def _find(self, request: web.Request) -> SimulatedSession:
        login, session = self._gate.caller(request), self.sessions.get(request.match_info["reference"])
        if session is None or session.came.nip != login.nip:
            raise SimulatedError(21173, "No such session.")
        return self._aged(session)

    def _aged(self, session: SimulatedSession) -> SimulatedSession:
        if session.code == 100 and self._clock.now() > session.came.at + _TIME_FOR_A_PART * len(
            _declared_parts(session)
        ):
            session.code, session.parts = 440, {}
        return session

    async def _process(self, session: SimulatedSession) -> None:
        try:
            session.code = await self._take_invoices(session, self._unpacked(session))
        except _SessionFails as failure:
            session.code = failure.args[0]
        session.parts, session.cipher, session.declared = {}, None, {}
        ended = json.dumps([*session.came, session.proof_hash, session.code], default=str)
        self._register.db.execute("INSERT INTO sessions VALUES (?)", [ended])
        self._register.db.commit()

    def _unpacked(self, session: SimulatedSession) -> ZipFile:
        if self._mishaps.strikes("session_cancelled"):
            raise _SessionFails(440)
        try:
            archive = ZipFile(BytesIO(_decrypted(session)))
        except BadZipFile:
            raise _SessionFails(430) from None
        if len(archive.namelist()) > self.max_invoices:
            raise _SessionFails(420)
        return archive

    async def _take_invoices(self, session: SimulatedSession, archive: ZipFile) -> int:
        names, has_good = archive.namelist(), False
        breaks_off = self._mishaps.strikes("session_failed")
        for ordinal, name in enumerate(names[: len(names) // 2] if breaks_off else names, start=1):
            with archive.open(name) as file:
                has_good |= self._register.take(file.read(MAX_INVOICE_BYTES + 1), ordinal, session.came).code == 200
            if ordinal % 50 == 0:
                await asyncio.sleep(0)
        return 500 if breaks_off else 200 if has_good else 445


def _restored(
    reference: str, nip: str, at: str, day: str, is_offline: bool, proof_hash: str, code: int
) -> SimulatedSession:
    came = Submission(reference, nip, datetime.fromisoformat(at), date.fromisoformat(day), is_offline)
    return SimulatedSession(came, proof_hash, code)


def _declared_parts(session: SimulatedSession) -> dict[int, Json]:
    return {part["ordinalNumber"]: part for part in session.declared["fileParts"]}


def _check_declaration(said: Json) -> None:
    parts = said["batchFile"]["fileParts"]
    if said["formCode"] != {"systemCode": "FA (3)", "schemaVersion": "1-0E", "value": "FA"} or not parts:
        raise SimulatedError(21405, "Only a package of FA (3) is taken.")
    if len(parts) > MAX_PARTS:
        raise SimulatedError(21161, "Too many parts.")
    if any(part["fileSize"] > MAX_PART_BYTES + 16 for part in parts):
        raise SimulatedError(21157, "A part is too large.")


def _decrypted(session: SimulatedSession) -> bytes:
    if session.cipher is None:
        raise _SessionFails(415)
    declared = _declared_parts(session)
    if any(hash_of(session.parts[ordinal]) != part["fileHash"] for ordinal, part in declared.items()):
        raise _SessionFails(405)
    try:
        whole = b"".join(session.cipher.decrypt(session.parts.pop(ordinal)) for ordinal in sorted(declared))
    except ValueError:
        raise _SessionFails(435) from None
    if (len(whole), hash_of(whole)) != (session.declared["fileSize"], session.declared["fileHash"]):
        raise _SessionFails(405)
    return whole


def _listed(entry: RegisterEntry, came: Submission) -> Json:
    listed: Json = {
        "ordinalNumber": entry.ordinal,
        "referenceNumber": f"{came.session[:9]}EE{came.session[11:23]}{entry.ordinal:010X}-00",
        "invoiceNumber": entry.number or None,
        "invoiceHash": entry.hash,
        "invoicingDate": came.at.isoformat(),
        "status": status_of(entry.code, entry.reason),
    }
    if entry.code == 200:
        listed |= {"ksefNumber": entry.ksef_number, "acquisitionDate": came.at.isoformat()}
        listed["invoicingMode"] = "Offline" if entry.is_offline else "Online"
    if entry.original_session:
        original = {"originalSessionReferenceNumber": entry.original_session, "originalKsefNumber": entry.ksef_number}
        listed["status"]["extensions"] = original
    return listed
