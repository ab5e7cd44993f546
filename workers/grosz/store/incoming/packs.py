"""A point's runs of one month as a few compressed bytes, and how a query reads them beside `facts`.

Packing moves rows, so a query that needs all of a point's runs must read both places in one statement.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import msgspec
import numpy as np
from zstandard import ZstdError, compress, decompress

from grosz.billing.metering.series import GAP, Run

TYPE = "pack"
BODY = "(SELECT body FROM packs WHERE (packs.point, packs.month) = (listed.point, listed.month))"
AS_FACT = f"NULL, NULL, NULL, NULL, NULL, NULL, {BODY}, NULL, listed.point, '{TYPE}'"
"""A row called `listed`, with a point and a month, in the first ten columns of a `FactRow`."""

_FORMAT = 1


class _Heads(msgspec.Struct, array_like=True):
    """A list for each field of the runs. Times and quarters are steps from the run before, so they repeat."""

    time_us: list[int]
    sent: list[int]
    id: list[str]
    source: list[str]
    quarter: list[int]
    step: list[int]
    wh_bytes: list[int]
    export_bytes: list[int]


_decode_pack = msgspec.msgpack.Decoder(tuple[int, bytes, list[bytes]]).decode
_decode_heads = msgspec.msgpack.Decoder(_Heads).decode


def pack(runs: Sequence[Run]) -> bytes:
    time_us, sent, id, source, quarter, step, wh, export = map(list, zip(*runs, strict=True))
    export = [each or b"" for each in export]
    sizes = list(map(len, wh)), list(map(len, export))
    heads = _Heads(_steps(time_us), sent, id, source, _steps(quarter), step, *sizes)
    # Each byte of the integers is compressed apart, as the high ones hardly vary. A gap is counted as 0.
    planes = (np.frombuffer(b"".join(wh + export), "<i4") - GAP).astype("<i4").view(np.uint8).reshape(-1, 4).T
    parts = compress(msgspec.msgpack.encode(heads)), [compress(plane.tobytes()) for plane in planes]
    return msgspec.msgpack.encode((_FORMAT, *parts))


def _steps(values: Sequence[int]) -> list[int]:
    return [value - before for before, value in pairwise([0, *values])]


def unpack(body: bytes | None) -> list[Run]:
    if body is None:
        raise ConnectionError("a partition was added during this transaction, which must be tried again")
    try:
        _, packed_heads, planes = _decode_pack(body)
        heads = _decode_heads(decompress(packed_heads))
        raised = np.stack([np.frombuffer(decompress(plane), np.uint8) for plane in planes], axis=1)
    except (msgspec.DecodeError, ZstdError) as error:
        raise ValueError("a pack of intervals is damaged") from error
    values = (raised.view("<i4") + GAP).astype("<i4").tobytes()
    cut = [values[start:end] for start, end in pairwise(accumulate([0, *heads.wh_bytes, *heads.export_bytes]))]
    wh, export = cut[: len(heads.id)], [each or None for each in cut[len(heads.id) :]]
    fields = accumulate(heads.time_us), heads.sent, heads.id, heads.source, accumulate(heads.quarter), heads.step
    return list(map(Run._make, zip(*fields, wh, export, strict=True)))
