"""Keeps one record that cannot be decoded from stopping its partition.

aiokafka gives up on a whole fetch at such a record, names no offset, and fetches it again. It has no hook for this, so
two classes of its fetcher are replaced. They do as before until a record fails. From there to the end of that fetch,
each record is read on its own, and a bad one comes out with a header that makes intake reject it.
"""

from collections.abc import Iterator
from contextlib import suppress
from struct import Struct
from typing import Any

from aiokafka.consumer import fetcher
from aiokafka.record.default_records import DefaultRecord, _DefaultRecordBatchPy
from aiokafka.record.memory_records import MemoryRecords
from aiokafka.record.util import decode_varint

from grosz.billing.messages import PROBLEM

_BATCH_PREFIX = Struct(">qi")
_MOST_RECORDS_IN_A_BATCH = 100_000


class Fetched:
    """A partition's part of a fetch, with its bytes still at hand."""

    def __init__(self, raw: bytes) -> None:
        records = MemoryRecords(raw)
        self.raw = raw
        self.has_next, self.next_batch, self.size_in_bytes = records.has_next, records.next_batch, records.size_in_bytes

    def go_carefully(self, position: int) -> None:
        left = [batch for batch in _batches_in(self.raw) if batch.next_offset > position][::-1]
        self.has_next, self.next_batch = left.__len__, left.pop


class Unpacker(fetcher.PartitionRecords):  # type: ignore[misc]
    def _unpack_records(self) -> Iterator[Any]:
        try:
            yield from super()._unpack_records()
        except Exception:
            self._records.go_carefully(self.next_fetch_offset)
            self._check_crcs = False  # The careful batches check their own.
            yield from super()._unpack_records()


def install() -> None:
    """For every consumer in the process."""
    fetcher.MemoryRecords, fetcher.PartitionRecords = Fetched, Unpacker


def _batches_in(raw: bytes) -> Iterator["_CarefulBatch"]:
    """A fetch may end in the middle of a batch."""
    at = 0
    while at + _BATCH_PREFIX.size <= len(raw):
        end = at + _BATCH_PREFIX.size + _BATCH_PREFIX.unpack_from(raw, at)[1]
        if not at < end <= len(raw):
            return
        yield _CarefulBatch(raw[at:end])
        at = end


class _CarefulBatch(_DefaultRecordBatchPy):  # type: ignore[misc]
    def __iter__(self) -> Iterator[Any]:
        fault = None if self.validate_crc() else "its batch fails its checksum, so the bytes shown may be wrong too"
        reached = self.base_offset
        with suppress(Exception):  # Past a length that is wrong, no further record can be found.
            self._maybe_uncompress()
            for position in range(self._num_records):
                record = self._record(_Fields(self._buffer, self._pos), fault, position)
                reached = record.offset + 1
                yield record
            return
        for offset in range(reached, min(self.next_offset, reached + _MOST_RECORDS_IN_A_BATCH)):
            yield self._made(offset, None, b"", [], fault or "its batch cannot be unpacked")

    def _record(self, batch: "_Fields", fault: str | None, position: int) -> Any:
        fields = _Fields(bytearray(batch.bytes() or b""), 1)
        self._pos = batch.at
        delay, step, key, value = fields.number(), fields.number(), fields.bytes(), fields.bytes()
        # After a wrong checksum, the record's own word for its offset is not to be trusted.
        offset, headers = self.base_offset + (position if fault else step), []
        for name, content in [(fields.bytes() or b"", fields.bytes()) for _ in range(fields.number())]:
            text = name.decode(errors="backslashreplace")
            headers.append((text, content))
            if text.encode() != name:
                fault = fault or f"the name of its header “{text[:80]}” is not UTF-8"
        return self._made(offset, key, value, headers, fault, delay)

    def _made(
        self, offset: int, key: bytes | None, value: bytes | None, headers: list[Any], fault: str | None, delay: int = 0
    ) -> Any:
        if fault:
            headers = [(PROBLEM, f"the record cannot be decoded: {fault}".encode()), *(headers or [("", None)])]
        is_brokers_time = self.timestamp_type == self.LOG_APPEND_TIME
        timestamp = self.max_timestamp if is_brokers_time else self.first_timestamp + delay
        return DefaultRecord(offset, timestamp, self.timestamp_type, key, value, headers)


class _Fields:
    def __init__(self, buffer: bytearray, at: int) -> None:
        self._buffer, self.at = buffer, at

    def number(self) -> int:
        value, self.at = decode_varint(self._buffer, self.at)
        return int(value)

    def bytes(self) -> bytes | None:
        if (length := self.number()) < 0:
            return None
        start, self.at = self.at, self.at + length
        if self.at > len(self._buffer):
            raise IndexError
        return bytes(self._buffer[start : self.at])
