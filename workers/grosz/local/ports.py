"""Free loopback ports."""

import random
import socket

from grosz.errors import GroszError

HOST = "127.0.0.1"
# Below the range that systems give to outgoing connections: a reconnecting client
# could otherwise take the port of a server that is restarting.
_PORTS = range(15_000, 32_000)
_TRIES = 200
_handed_out: set[int] = set()


def free_port() -> int:
    for port in random.SystemRandom().sample(_PORTS, _TRIES):
        if port not in _handed_out and _is_free(port):
            _handed_out.add(port)
            return port
    raise GroszError(f"Found no free port on {HOST} between {_PORTS[0]} and {_PORTS[-1]}.")


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        try:
            probe.bind((HOST, port))
        except OSError:
            return False
    return True
