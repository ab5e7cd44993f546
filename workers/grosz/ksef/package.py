"""A batch of invoices as KSeF takes it: a ZIP file, cut into parts that are encrypted one by one."""

from collections.abc import Iterable, Iterator
from hashlib import sha256
from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from grosz.ksef.encryption import SessionCipher, hash_of, in_base64
from grosz.ksef.limits import MAX_INVOICE_BYTES

# Far below KSeF's limits. 10,000 usual invoices pack into about 20 MB, so this bounds the memory and seldom the batch.
PART_BYTES, PACKAGE_BYTES = 4_000_000, 48_000_000


class Package:
    """Kept in memory, so that no customer's data is left on a worker's disk."""

    def __init__(self) -> None:
        self.cipher = SessionCipher()
        self.count = 0
        self._file = BytesIO()
        self._zip = ZipFile(self._file, "w", ZIP_DEFLATED)

    def fill(self, invoices: Iterable[bytes]) -> int:
        """Adds as many as there is room for, in order, and returns how many."""
        before = self.count
        for xml in invoices:
            if self._file.tell() + MAX_INVOICE_BYTES > PACKAGE_BYTES:
                break
            self.count += 1
            self._zip.writestr(f"{self.count:05}.xml", xml)
        return self.count - before

    def finish(self) -> dict[str, Any]:
        """What opening a session declares of it."""
        self._zip.close()
        parts = [
            {"ordinalNumber": ordinal, "fileSize": len(part), "fileHash": hash_of(part)}
            for ordinal, part in self.parts()
        ]
        with self._file.getbuffer() as whole:
            return {"fileSize": len(whole), "fileHash": in_base64(sha256(whole).digest()), "fileParts": parts}

    def parts(self) -> Iterator[tuple[int, bytes]]:
        """Numbered from 1, and the same each time."""
        self._file.seek(0)
        for ordinal, plain in enumerate(iter(lambda: self._file.read(PART_BYTES), b""), start=1):
            yield ordinal, self.cipher.encrypt(plain)
