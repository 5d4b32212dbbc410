"""The thread that does all writing, so that a slow or full disk holds up nothing else."""

import queue
from collections.abc import Callable

from footfall.service.logs import Throttle
from footfall.service.threads import WatchedThread

_QUEUE_JOBS = 8


class Disk(WatchedThread):
    def __init__(self) -> None:
        super().__init__("disk")
        self._refused = self._failed = 0
        self._jobs: queue.Queue[Callable[[], None]] = queue.Queue(_QUEUE_JOBS)

    @property
    def drops(self) -> int:
        return self._refused + self._failed

    def submit(self, job: Callable[[], None]) -> bool:
        """Returns whether there was room for it."""
        try:
            self._jobs.put_nowait(job)
        except queue.Full:
            self._refused += 1
            return False
        return True

    def work(self) -> None:
        throttle = Throttle()
        while not (self.stopping.is_set() and self._jobs.empty()):
            try:
                self._jobs.get(timeout=0.3)()
            except queue.Empty:
                continue
            except OSError as error:
                self._failed += 1
                text = "cannot write; free some space or check the folder"
                throttle.say("write", "warning", text, cause=str(error))
