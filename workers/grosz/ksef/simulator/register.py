"""What the simulator has registered, and its verdict on each invoice."""

import re
import sqlite3
from collections.abc import Callable, Iterator
from datetime import date, datetime
from pathlib import Path
from secrets import token_hex
from typing import NamedTuple

from lxml import etree
from stdnum.pl import nip as polish_nip

from grosz.ksef.encryption import hash_of
from grosz.ksef.limits import MAX_INVOICE_BYTES
from grosz.ksef.simulator.mishaps import Mishaps
from grosz.ksef.simulator.wire import with_checksum

_FA3 = "{http://crd.gov.pl/wzor/2025/06/25/13775/}Faktura"
_DISCOURAGED = re.compile("[\x7f-\x84\x86-\x9f\ufdd0-\ufdef]")


class Submission(NamedTuple):
    """The session in which an invoice came."""

    session: str
    nip: str
    at: datetime
    day: date
    is_offline: bool


class RegisterEntry(NamedTuple):
    session: str
    ordinal: int
    hash: str
    code: int
    reason: str
    nip: str = ""
    kind: str = ""
    number: str = ""
    issue_date: str = ""
    is_offline: bool = False
    corrects: str | None = None
    """The KSeF number that a correction names."""
    ksef_number: str | None = None
    """For a duplicate, the original's."""
    original_session: str | None = None


class SimulatedRegister:
    """On disk, so that it outlives `grosz up` and takes no more memory as it grows."""

    def __init__(self, path: Path | None, mishaps: Mishaps, schema_fault: Callable[[bytes], str | None] | None) -> None:
        self._mishaps, self._schema_fault = mishaps, schema_fault
        self.db = sqlite3.connect(path or "", check_same_thread=False)
        self.db.executescript(f"""
            CREATE TABLE IF NOT EXISTS entries ({", ".join(RegisterEntry._fields)}, PRIMARY KEY (session, ordinal));
            CREATE UNIQUE INDEX IF NOT EXISTS once ON entries (nip, kind, number) WHERE code = 200;
            CREATE UNIQUE INDEX IF NOT EXISTS by_ksef_number ON entries (ksef_number) WHERE code = 200;
        """)

    def take(self, xml: bytes, ordinal: int, came: Submission) -> RegisterEntry:
        entry = self._judge(xml, RegisterEntry(came.session, ordinal, hash_of(xml), 200, "Registered"), came)
        self.db.execute(f"INSERT INTO entries VALUES ({', '.join('?' * len(entry))})", entry)
        return entry

    def registered(self) -> Iterator[RegisterEntry]:
        return self._where("code = 200")

    def of_session(self, session: str, *, after: int = 0, limit: int = -1) -> Iterator[RegisterEntry]:
        return self._where("session = ? AND ordinal > ? ORDER BY ordinal LIMIT ?", session, after, limit)

    def _where(self, condition: str, *values: object) -> Iterator[RegisterEntry]:
        return map(RegisterEntry._make, self.db.execute(f"SELECT * FROM entries WHERE {condition}", values))

    def _judge(self, xml: bytes, entry: RegisterEntry, came: Submission) -> RegisterEntry:
        try:
            root = _parsed(xml)
            entry = _described(root, entry, came)
        except (ValueError, etree.LxmlError) as error:
            return entry._replace(code=430, reason=f"Not a well-formed FA(3) file: {error}")
        if refusal := self._refusal(xml, root, entry, came):
            return entry._replace(code=refusal[0], reason=refusal[1])
        for first in self._where("code = 200 AND (nip, kind, number) = (?, ?, ?)", entry.nip, entry.kind, entry.number):
            return entry._replace(
                code=440, reason="Duplicate", ksef_number=first.ksef_number, original_session=first.session
            )
        return entry._replace(ksef_number=with_checksum(f"{entry.nip}-{came.day:%Y%m%d}-{token_hex(6).upper()}"))

    def _refusal(
        self, xml: bytes, root: etree._Element, entry: RegisterEntry, came: Submission
    ) -> tuple[int, str] | None:
        if code := self._mishaps.refusals.get(entry.number):
            return code, "The simulator was told to refuse it"
        if self._mishaps.strikes("invoice_interrupted", entry.number):
            return 550, "Interrupted. Try again"
        if entry.nip != came.nip:
            return 410, "No permission to issue this seller's invoices"
        if self._schema_fault and (fault := self._schema_fault(xml)):
            return 450, fault
        if entry.issue_date > came.day.isoformat():
            return 450, "The date of issue is after today"
        if not all(polish_nip.is_valid(each.text or "") for each in root.iter("{*}NIP")):
            return 450, "A NIP has a wrong check digit"
        if entry.corrects and not any(self._where("code = 200 AND ksef_number = ?", entry.corrects)):
            return 450, "The corrected invoice's KSeF number is not known"
        return None


def _parsed(xml: bytes) -> etree._Element:
    if len(xml) > MAX_INVOICE_BYTES:
        raise ValueError(f"over {MAX_INVOICE_BYTES:,} bytes")
    if xml.startswith(b"\xef\xbb\xbf") or b"<?" in xml[1:] or _DISCOURAGED.search(xml.decode()):
        raise ValueError("a byte order mark, a processing instruction or a discouraged character")
    root = etree.fromstring(xml, etree.XMLParser(resolve_entities=False))
    if root.tag != _FA3:
        raise ValueError("another schema")
    return root


def _described(root: etree._Element, entry: RegisterEntry, came: Submission) -> RegisterEntry:
    issued = date.fromisoformat(root.findtext("{*}Fa/{*}P_1", ""))
    return entry._replace(
        nip=root.findtext("{*}Podmiot1/{*}DaneIdentyfikacyjne/{*}NIP", ""),
        kind=root.findtext("{*}Fa/{*}RodzajFaktury", ""),
        number=root.findtext("{*}Fa/{*}P_2", ""),
        issue_date=issued.isoformat(),
        is_offline=came.is_offline or issued < came.day,
        corrects=root.findtext("{*}Fa/{*}DaneFaKorygowanej/{*}NrKSeFFaKorygowanej"),
    )
