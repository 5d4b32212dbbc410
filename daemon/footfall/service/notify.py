"""systemd's notification protocol."""

import contextlib
import os
import socket
import time


class Notifier:
    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        period = os.environ.get("WATCHDOG_USEC", "")
        ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
        self._feed_every_s = int(period) / 3e6 if period.isdecimal() and ours else None
        self._fed_s = -float("inf")

    def send(self, *lines: str) -> None:
        if not self._address:
            return
        with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
            text = "\n".join(" ".join(line.split()) for line in lines)
            link.sendto(text.encode(errors="replace"), socket.MSG_DONTWAIT, self._address)

    def feed(self, progress_s: float) -> None:
        """Feed the watchdog if there has been progress, by the monotonic clock, since last time."""
        due = self._feed_every_s is not None and time.monotonic() - self._fed_s > self._feed_every_s
        if due and progress_s > self._fed_s:
            self._fed_s = time.monotonic()
            self.send("WATCHDOG=1")
