"""Serves the page and its event stream."""

import hmac
import queue
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from importlib.resources import files
from pathlib import Path
from socketserver import ThreadingTCPServer
from typing import Any
from urllib.parse import parse_qs, urlsplit

from footfall.client import Subscriber
from footfall.endpoints import is_loopback
from footfall_drivers.errors import UnavailableError, UsageError
from footfall_tools.view.hub import Hub

_FILES = {
    "/": ("index.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    "/page.js": ("page.js", "text/javascript"),
}
_NO_SECRETS = ("/page.css", "/page.js")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
_SHORTEST_TOKEN = 12
_MOST_STREAMS = _MOST_WAITING = 64
_REQUEST_S = 5.0  # for all of it to arrive, however it trickles


@contextmanager
def serving(
    site_path: Path, subscriber: Subscriber, host: str, port: int, token: str | None
) -> Iterator[str]:
    """Yields the page's address."""
    if token is None and not is_loopback(host):
        raise UsageError(
            f"On {host}, anyone on the network could watch. Put a long random token in a file, "
            "and name it with --token-file."
        )
    if token is not None and len(token) < _SHORTEST_TOKEN:
        raise UsageError(f"The token is too short. Give it {_SHORTEST_TOKEN} characters or more.")
    hub = Hub(site_path, subscriber)
    try:
        server = _Server(host, port, hub, token)
    except OSError as error:
        raise UnavailableError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Change --host or --port."
        ) from error
    hub.start()
    threading.Thread(target=server.serve_forever, args=(0.2,), daemon=True).start()
    try:
        shown = f"[{host}]" if ":" in host else host
        yield f"http://{shown}:{server.server_address[1]}/" + ("?token=TOKEN" if token else "")
    finally:
        hub.stopping.set()
        server.shutdown()
        server.server_close()
        hub.join()


class _Server(ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = 2 * _MOST_WAITING

    def __init__(self, host: str, port: int, hub: Hub, token: str | None) -> None:
        self.hub, self.token = hub, token
        self.streams = threading.BoundedSemaphore(_MOST_STREAMS)
        self.waiting: dict[socket.socket, float] = {}
        """Connections that are yet to be answered, oldest first, and their deadlines."""
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        super().__init__((host, port), _Handler)

    def process_request(self, request: Any, client_address: Any) -> None:
        self.waiting[request] = time.monotonic() + _REQUEST_S
        super().process_request(request, client_address)

    def shutdown_request(self, request: Any) -> None:
        self.waiting.pop(request, None)
        super().shutdown_request(request)

    def service_actions(self) -> None:
        """The oldest make way, so that idle connections never keep a real request out."""
        for link, deadline_s in self.waiting.copy().items():
            if deadline_s < time.monotonic() or len(self.waiting) > _MOST_WAITING:
                self.waiting.pop(link, None)
                with suppress(OSError):
                    link.shutdown(socket.SHUT_RDWR)

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # pages close whenever they like
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 10

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        if refusal := self._refusal(path, query):
            self._begin(HTTPStatus.FORBIDDEN, "text/plain")
            self.wfile.write(refusal.encode())
        elif path == "/events" and self.server.streams.acquire(blocking=False):
            self.server.waiting.pop(self.request, None)
            try:
                self._stream()
            finally:
                self.server.streams.release()
        elif path == "/events":
            self._begin(HTTPStatus.SERVICE_UNAVAILABLE, "text/plain")
        elif path in _FILES:
            self._begin(HTTPStatus.OK, _FILES[path][1])
            self.wfile.write(files(__package__).joinpath(_FILES[path][0]).read_bytes())
        else:
            self._begin(HTTPStatus.NOT_FOUND, "text/plain")

    def _refusal(self, path: str, query: str) -> str | None:
        if self.server.token is not None:
            # Any host name will do here: another site that rebinds its name lacks the token.
            given = parse_qs(query.replace("+", "%2B")).get("token", [""])[0]
            known = hmac.compare_digest(given.encode(), self.server.token.encode())
            return None if known or path in _NO_SECRETS else "Add ?token=... to the address.\n"
        try:
            host = urlsplit("//" + self.headers.get("Host", "")).hostname or ""
        except ValueError:
            host = ""
        return None if is_loopback(host) else "Open this page as localhost or 127.0.0.1.\n"

    def _begin(self, status: HTTPStatus, content_type: str) -> None:
        self.send_response(status)
        for name, value in (_HEADERS | {"Content-Type": f"{content_type}; charset=utf-8"}).items():
            self.send_header(name, value)
        self.end_headers()

    def _stream(self) -> None:
        self._begin(HTTPStatus.OK, "text/event-stream")
        with self.server.hub.page() as inbox:
            while self.server.hub.is_alive():
                try:
                    self.wfile.write(f"data: {inbox.get(timeout=2)}\n\n".encode())
                except queue.Empty:
                    self.wfile.write(b"retry: 1000\n\n")  # also finds pages that have closed

    def log_message(self, format: str, *args: Any) -> None:
        """Silent, as addresses hold the token."""
