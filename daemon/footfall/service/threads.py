"""Threads whose end, and its cause, the main thread can see."""

import threading
import time

from footfall.service.logs import log
from footfall_drivers.errors import FootfallError


class WatchedThread(threading.Thread):
    def __init__(self, name: str) -> None:
        super().__init__(name=name, daemon=True)
        self.failure: FootfallError | None = None
        self.progress_s = time.monotonic()
        self.stopping = threading.Event()

    def work(self) -> None:
        raise NotImplementedError

    def run(self) -> None:
        try:
            self.work()
        except FootfallError as error:
            self.failure = error
        except BaseException as error:
            log.exception("thread failed", thread=self.name)
            self.failure = FootfallError(f"The {self.name} thread failed: {error!r}")

    def stop(self, timeout_s: float = 0.6) -> None:
        self.stopping.set()
        if self.is_alive():
            self.join(timeout_s)
