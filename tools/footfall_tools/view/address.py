"""The addresses of a page and of a new daemon."""

import fcntl
import socket
import struct
from contextlib import suppress
from itertools import count
from urllib.parse import quote

from footfall.messages import DEFAULT_ENDPOINT
from footfall.sockets.endpoints import is_loopback

_EVERYWHERE = ("0.0.0.0", "::")
_GET_ADDRESS = 0x8915  # SIOCGIFADDR
_PORT_STEP = 10  # clear of the pages' ports, which lie just above a daemon's


def page_addresses(host: str, port: int, token: str | None) -> list[str]:
    """For a server that listens everywhere, one for each network."""
    hosts = (_own_addresses() or ["127.0.0.1"]) if host in _EVERYWHERE else [host]
    query = f"?token={quote(token, safe='')}" if token else ""
    return [f"http://{f'[{each}]' if ':' in each else each}:{port}/{query}" for each in hosts]


def free_endpoint() -> str:
    """The usual one, unless another site's daemon has it."""
    for port in count(int(DEFAULT_ENDPOINT.rpartition(":")[2]), _PORT_STEP):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            break
    return f"tcp://127.0.0.1:{port}"


def _own_addresses() -> list[str]:
    found = []
    with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        for _, name in socket.if_nameindex():
            with suppress(OSError):  # it is down
                answer = fcntl.ioctl(probe, _GET_ADDRESS, struct.pack("256s", name.encode()))
                found.append(socket.inet_ntoa(answer[20:24]))
    return [address for address in found if not is_loopback(address)]
