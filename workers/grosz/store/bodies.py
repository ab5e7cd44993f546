"""A document's event as it is stored: compressed with Zstandard, to about a quarter."""

from functools import cache
from importlib.resources import files
from threading import get_ident

import zstandard

# The words that documents share. Stored bodies point into them, so the file can never change.
WORDS = files(__package__).joinpath("bodies.words").read_bytes()


@cache
def _coders(thread: int) -> tuple[zstandard.ZstdCompressor, zstandard.ZstdDecompressor]:
    """They are costly to make, and cannot be shared between threads."""
    words = zstandard.ZstdCompressionDict(WORDS, zstandard.DICT_TYPE_RAWCONTENT)
    words.precompute_compress(level=3)
    return zstandard.ZstdCompressor(dict_data=words, write_checksum=True), zstandard.ZstdDecompressor(dict_data=words)


def pack(body: bytes) -> bytes:
    return _coders(get_ident())[0].compress(body)


def unpack(stored: bytes) -> bytes:
    """Anything else is given back as it is: the first release's documents, other events, and a damaged body."""
    try:
        return _coders(get_ident())[1].decompress(stored) if stored.startswith(zstandard.FRAME_HEADER) else stored
    except zstandard.ZstdError:
        return stored
