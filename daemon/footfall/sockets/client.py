"""Receives the daemon's messages."""

from collections.abc import Generator, Iterable
from pathlib import Path
from time import monotonic
from typing import Self

import msgpack
import zmq

from footfall.messages import DEFAULT_ENDPOINT, Message, from_map
from footfall.sockets.keys import read_public_key, read_secret_key
from footfall_drivers.errors import UsageError


class Subscriber:
    """For programs with a loop of their own. Use it from one thread."""

    def __init__(
        self,
        endpoint: str,
        topics: Iterable[str] = (),
        server_key: str | Path | None = None,
        client_key: str | Path | None = None,
    ) -> None:
        if (server_key is None) != (client_key is None):
            raise UsageError("Give both keys: the server's .key and this client's .key_secret.")
        options: dict[int, bytes | int] = {
            zmq.LINGER: 0,
            zmq.IPV6: "[" in endpoint,
            # Or a daemon whose machine lost power is never redialled. ZeroMQ's own heartbeats
            # would abort a process that lets its queue fill.
            zmq.TCP_KEEPALIVE: 1,
            zmq.TCP_KEEPALIVE_IDLE: 5,
            zmq.TCP_KEEPALIVE_INTVL: 5,
            zmq.TCP_KEEPALIVE_CNT: 3,
        }
        if server_key is not None and client_key is not None:
            options[zmq.CURVE_SERVERKEY] = read_public_key(Path(server_key))
            options[zmq.CURVE_PUBLICKEY] = read_public_key(Path(client_key))
            options[zmq.CURVE_SECRETKEY] = read_secret_key(Path(client_key))
        self._socket: zmq.Socket[bytes] = zmq.Context.instance().socket(zmq.SUB)
        for option, value in options.items():
            self._socket.set(option, value)
        for topic in ([topics] if isinstance(topics, str) else list(topics)) or [""]:
            self._socket.subscribe(topic)
        try:
            self._socket.connect(endpoint)
        except zmq.ZMQError as error:
            self.close()
            raise UsageError(
                f"{endpoint} is not an endpoint. Write it like {DEFAULT_ENDPOINT} or ipc:///path."
            ) from error

    def receive(self, timeout_s: float | None = None) -> Message | None:
        """The next message, or None if none comes in time."""
        deadline_s = None if timeout_s is None else monotonic() + timeout_s
        while self._socket.poll(
            None if deadline_s is None else max(0, round((deadline_s - monotonic()) * 1000))
        ):
            try:
                message = from_map(msgpack.unpackb(self._socket.recv_multipart()[-1]))
            except (ValueError, TypeError, AttributeError):
                continue  # some other program's message
            if message is not None:
                return message
        return None

    def close(self) -> None:
        self._socket.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def subscribe(
    endpoint: str = DEFAULT_ENDPOINT,
    topics: Iterable[str] = (),
    *,
    server_key: str | Path | None = None,
    client_key: str | Path | None = None,
    timeout_s: float | None = None,
) -> Generator[Message, None, None]:
    """Yield messages of the given types, or of all. Ends after `timeout_s` of silence, if set."""
    with Subscriber(endpoint, topics, server_key, client_key) as subscriber:
        while (message := subscriber.receive(timeout_s)) is not None:
            yield message
