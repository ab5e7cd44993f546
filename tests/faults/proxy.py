"""Loopback proxies that know enough of each protocol to strike at the worst moment."""

import asyncio
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field

from grosz.local.ports import HOST

_WRITE = re.compile(rb'(?:INSERT INTO|DELETE FROM|COPY) "?(\w+)')
_PRODUCE = b"\0\0"
_CLIENT_ID = b"\0\5grosz"


@dataclass
class Trap:
    """Springs once, at a commit that follows a write to `target`. The sender never hears the answer."""

    target: str
    lets_through: bool
    """Whether the server gets the commit."""
    goes_silent: bool = False
    """Whether the connection is then left hanging, and not cut."""
    sprung: asyncio.Future = field(default_factory=asyncio.Future)
    """Its result is the proxy's owner."""
    only_for: Collection | None = None

    def springs_at(self, committed, owner):
        return self.target in committed and not self.sprung.done() and (self.only_for is None or owner in self.only_for)


class Proxy:
    def __init__(self, traps, owner=None, server_port=None):
        self.server_port = server_port
        self.is_black_hole = False
        """Whether new connections are taken and never answered."""
        self._traps, self._owner = traps, owner
        self._links = {}

    async def start(self):
        self._listener = await asyncio.start_server(self._link, HOST, 0)
        self.port = self._listener.sockets[0].getsockname()[1]
        return self

    def cut_all(self):
        for link in self._links:
            link.cancel()

    def silence_all(self):
        """Nothing more passes on the open connections, and neither end hears of the other's closing."""
        for silence in self._links.values():
            silence.set()

    def close(self):
        self._listener.close()
        self.cut_all()

    async def _link(self, requests, client):
        link = asyncio.current_task()
        silence = self._links[link] = asyncio.Event()
        with suppress(OSError, EOFError, asyncio.CancelledError):
            if self.is_black_hole:
                await requests.read()
            else:
                await self._join(requests, client, silence)
        del self._links[link]
        client.transport.abort()

    async def _join(self, requests, client, silence):
        answers, server = await asyncio.open_connection(HOST, self.server_port)
        answering = asyncio.create_task(_copy(answers, client, silence))
        try:
            with suppress(OSError, EOFError):
                await self._forward(requests, server, answering, silence)
            if silence.is_set():
                await asyncio.Future()
        finally:
            answering.cancel()
            server.close()

    async def _forward(self, requests, server, answering, silence):
        async for message, committed in self._messages(requests):
            if silence.is_set():
                continue
            trap = next((trap for trap in self._traps if trap.springs_at(committed, self._owner)), None)
            if trap is None or trap.lets_through:
                server.write(message)
            if trap:
                answering.cancel()
                trap.sprung.set_result(self._owner)
                if not trap.goes_silent:
                    await asyncio.sleep(0.1)
                    return
                silence.set()


async def _copy(source, sink, silence):
    with suppress(OSError):
        while (chunk := await source.read(2**16)) and not silence.is_set():
            sink.write(chunk)
            await sink.drain()
    if not silence.is_set():
        sink.close()


class PostgresProxy(Proxy):
    """Targets are tables. It needs `sslmode=disable`."""

    async def _messages(self, requests):
        head = await requests.readexactly(4)
        yield head + await requests.readexactly(int.from_bytes(head) - 4), ()
        prepared, written = {}, set()
        while True:
            head = await requests.readexactly(5)
            kind, body = head[:1], await requests.readexactly(int.from_bytes(head[1:]) - 4)
            if kind == b"P":
                name, text, _ = body.split(b"\0", 2)
                prepared[name] = _tables(text)
            elif kind == b"B":
                written |= prepared.get(body.split(b"\0", 2)[1], set())
            elif kind == b"Q":
                written = set() if body.startswith(b"BEGIN") else written | _tables(body)
            yield head + body, written if kind == b"Q" and body.startswith(b"COMMIT") else ()


def _tables(statement):
    return {table.decode() for table in _WRITE.findall(statement)}


class KafkaProxy(Proxy):
    """Its one target, `produce`, is a worker's request to append records."""

    async def _messages(self, requests):
        while True:
            head = await requests.readexactly(4)
            body = await requests.readexactly(int.from_bytes(head))
            yield head + body, ["produce"] if body.startswith(_PRODUCE) and body.startswith(_CLIENT_ID, 8) else ()
