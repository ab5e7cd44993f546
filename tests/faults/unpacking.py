"""Opens what Grosz stores compressed, without its code."""

from pathlib import Path

import msgspec
import zstandard

_WORDS = Path(__file__).parents[2] / "workers/grosz/store/bodies.words"


def opened(rows):
    """The same tables, with the packed runs among the facts, and the documents as they were published."""
    words = zstandard.ZstdCompressionDict(_WORDS.read_bytes(), zstandard.DICT_TYPE_RAWCONTENT)
    decompress = zstandard.ZstdDecompressor(dict_data=words).decompress
    heads = (msgspec.msgpack.decode(zstandard.decompress(msgspec.msgpack.decode(body)[1])) for (body,) in rows["packs"])
    packed = [name for _, _, ids, sources, *_ in heads for name in zip(sources, ids, strict=True)]
    documents = [(number, decompress(body)) for number, body in rows["documents"]]
    return rows | {"facts": [*rows["facts"], *packed], "documents": documents}
