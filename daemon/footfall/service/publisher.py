"""The ZeroMQ socket, and who may read it."""

import errno
import fcntl
import os
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import msgpack
import zmq

from footfall.site.settings import Publish
from footfall.sockets.keys import read_public_key, read_secret_key
from footfall_drivers.errors import ConfigError, UnavailableError

_QUEUE_MESSAGES = 1000  # per subscriber; a slower one loses messages, and sees that from `seq`
_LINGER_MS = 200
Keys = tuple[bytes, frozenset[bytes]]


class AllowedClients:
    def __init__(self, keys: frozenset[bytes]) -> None:
        self._keys = keys

    def callback(self, _domain: str, key: bytes) -> bool:
        return key in self._keys


def read_keys(settings: Publish) -> Keys | None:
    """The server's secret and the clients' public keys, if there are any."""
    if settings.secret_key is None:
        return None
    allowed = frozenset(read_public_key(path) for path in settings.allowed_clients)
    return read_secret_key(settings.secret_key), allowed


def readable_keys(paths: list[Path]) -> set[bytes]:
    keys = set()
    for path in paths:
        with suppress(ConfigError):
            keys.add(read_public_key(path))
    return keys


class Publisher:
    """Use it from one thread."""

    def __init__(self, endpoint: str, keys: Keys | None) -> None:
        self.endpoint, self.keys = endpoint, keys
        with ExitStack() as stack:
            if endpoint.startswith("ipc://"):
                stack.callback(os.close, _lock(Path(endpoint.removeprefix("ipc://"))))
            context: zmq.Context[Any] = stack.enter_context(zmq.Context())
            if keys is not None:
                from zmq.auth.thread import ThreadAuthenticator

                # Without an authenticator, CURVE encrypts but lets anyone in.
                authenticator = ThreadAuthenticator(context)
                authenticator.configure_curve_callback(credentials_provider=AllowedClients(keys[1]))
                authenticator.start()
                stack.callback(authenticator.stop)
            self._socket = stack.enter_context(context.socket(zmq.PUB))
            self._socket.sndhwm, self._socket.linger = _QUEUE_MESSAGES, _LINGER_MS
            self._socket.maxmsgsize = 4096  # subscribers only ever send topics
            self._socket.ipv6 = "[" in endpoint
            if keys is not None:
                self._socket.curve_secretkey, self._socket.curve_server = keys[0], True
            try:
                self._socket.bind(endpoint.replace("//localhost:", "//127.0.0.1:"))
            except zmq.ZMQError as error:
                if error.errno == errno.EADDRINUSE:
                    raise _in_use(endpoint) from error
                raise _unusable(endpoint, os.strerror(error.errno or 0)) from error
            self._resources = stack.pop_all()

    def send(self, content: dict[str, Any]) -> None:
        self._socket.send_multipart([content["type"].encode(), msgpack.packb(content)])

    def close(self) -> None:
        self._resources.close()


def _lock(path: Path) -> int:
    """ZeroMQ lets a second process take over an IPC path, and deletes any file that is there."""
    try:
        if path.exists() and not path.is_socket():
            raise _unusable(f"ipc://{path}", "a file of that name is in the way")
        descriptor = os.open(f"{path}.lock", os.O_RDWR | os.O_CREAT, 0o600)
    except OSError as error:
        raise _unusable(f"ipc://{path}", str(error.strerror)) from error
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        os.close(descriptor)
        raise _in_use(f"ipc://{path}") from error
    return descriptor


def _in_use(endpoint: str) -> UnavailableError:
    return UnavailableError(
        f"{endpoint} is already in use, perhaps by another footfall. "
        "Stop that, or change publish.endpoint in the site file."
    )


def _unusable(endpoint: str, cause: str) -> UnavailableError:
    return UnavailableError(f"Cannot publish on {endpoint}: {cause}. Check publish.endpoint.")
