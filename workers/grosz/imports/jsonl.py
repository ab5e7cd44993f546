"""JSON Lines, passed through unparsed. Work is done a chunk at a time, since a file may hold millions of lines."""

import codecs
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, compress, repeat
from typing import IO

from grosz.imports import limits
from grosz.imports.containers.encoding import wide_encoding
from grosz.imports.message import Message

_CHUNK_BYTES = 1 << 18
# One byte over the limit, so that whoever parses the line still sees that it is too long.
_CUT_BYTES = limits.LINE_BYTES + 1


def read_lines(stream: IO[bytes], *, name: str, file: int) -> Iterator[Iterable[Message]]:
    """The lines that are not blank, in batches."""
    stream.seek(0)
    first = 1
    for lines in _split(_unix_newlines(_utf8_chunks(stream))):
        origins = [f"{name}:{number}" for number in range(first, first + len(lines))]
        first += len(lines)
        fields = compress(zip(lines, origins, repeat(file), repeat(None)), map(bytes.strip, lines))
        # tuple.__new__ skips the named tuple's constructor, which is written in Python.
        yield map(tuple.__new__, repeat(Message), fields)


def _utf8_chunks(stream: IO[bytes]) -> Iterator[bytes]:
    head = stream.read(_CHUNK_BYTES)
    rest = iter(partial(stream.read, _CHUNK_BYTES), b"")
    encoding = wide_encoding(head)
    if encoding is None:
        return chain([head.removeprefix(codecs.BOM_UTF8)], rest)
    texts = codecs.iterdecode(chain([head], rest), encoding, errors="backslashreplace")
    return (text.encode() for text in texts)


def _unix_newlines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """CRLF as LF. A lone CR ends a line only in a file that starts with no LF."""
    head = next(chunks, b"")
    newline = b"\r" if b"\n" not in head and b"\r" in head[:-1] else b"\r\n"
    held = b""
    for chunk in chain([head], chunks):
        whole = held + chunk
        held = b"\r" if whole.endswith(b"\r") else b""
        whole = whole.removesuffix(held)
        yield whole.replace(newline, b"\n") if b"\r" in whole else whole


def _split(chunks: Iterator[bytes]) -> Iterator[list[bytes]]:
    unfinished = b""
    for chunk in chunks:
        lines = chunk.split(b"\n")
        # Only a line that spans chunks can be over the limit.
        lines[0] = (unfinished + lines[0])[:_CUT_BYTES]
        unfinished = lines.pop()
        yield lines
    yield [unfinished]
