"""The thread that moves samples from a driver into the ring, and reopens a lost input."""

import queue
import threading
import time

from footfall.service.pace import Pace
from footfall.service.threads import WatchedThread
from footfall.service.timeline import Timeline
from footfall_drivers.driver import Driver, EndOfInputError
from footfall_drivers.errors import FootfallError, InputLostError
from footfall_drivers.limits import MAX_RATE_HZ, MIN_RATE_HZ
from footfall_drivers.recordings.recording import is_finite, is_supported_rate
from footfall_drivers.recordings.replay import ReplayDriver
from footfall_drivers.ring import Ring

RING_S = 4.0
_POLL_S = 0.1
_FIRST_SAMPLE_S, _STALLED_S = 3.0, 1.5
_RETRY_S = (0.1, 0.25, 0.5, 1.0, 2.0)
_STEADY_S = 5.0
_NOT_FINITE = (
    "The input has NaN or infinite samples. Check input.format, and that no bytes are lost."
)


class Capture(WatchedThread):
    """It never logs or writes, so neither a full disk nor a stuck journal can stall it."""

    def __init__(self, driver: Driver) -> None:
        super().__init__("capture")
        self.ring = Ring(RING_S)
        self.timeline = Timeline(may_lose=not isinstance(driver, ReplayDriver))
        self.problem: str | None = None
        """Why there are no samples, while there are none."""
        self.flowing = False
        self.reopening = threading.Event()
        """Set it to have the input opened afresh, if it can be."""
        self._driver = driver
        self._successors: queue.SimpleQueue[Driver] = queue.SimpleQueue()

    def switch_to(self, driver: Driver) -> None:
        self._successors.put(driver)

    def work(self) -> None:
        failures, is_first = 0, True
        while not self.stopping.is_set():
            self.progress_s = opened_s = time.monotonic()
            if not self._successors.empty():
                self._driver, is_first = self._successors.get(), False
                self.timeline.pace = Pace()
            try:
                self._driver.open()
                self._stream()
            except EndOfInputError:
                return
            except FootfallError as error:
                if is_first and not isinstance(error, InputLostError):
                    raise  # after a reload it lives on, so that another can mend it
                self.problem = str(error)
                failures = 1 if time.monotonic() - opened_s > _STEADY_S else failures + 1
            else:
                failures = 0
            finally:
                self.flowing = False
                self._driver.close()
            self.timeline.interrupt()
            if failures:
                self.stopping.wait(_RETRY_S[min(failures, len(_RETRY_S)) - 1])

    def _stream(self) -> None:
        driver, patience_s = self._driver, _FIRST_SAMPLE_S
        heard_s = opened_s = sound_s = time.monotonic()
        received_s = 0.0
        self.reopening.clear()
        while not self.stopping.is_set() and self._successors.empty():
            if driver.can_restart and self.reopening.is_set():
                return
            chunk = driver.read(_POLL_S)
            self.progress_s = now_s = time.monotonic()
            if chunk is None:
                if now_s - heard_s > patience_s:
                    problem = "The input gives no samples. Check the device, its cable and clock."
                    if driver.can_restart:
                        raise InputLostError(problem)
                    self.problem, self.flowing = problem, False
                    self.timeline.interrupt()
                continue
            heard_s, patience_s = now_s, _STALLED_S
            if not is_supported_rate(driver.rate_hz):
                raise InputLostError(
                    f"The input runs at {driver.rate_hz:g} Hz, outside the limit of "
                    f"{MIN_RATE_HZ} to {MAX_RATE_HZ} Hz. Set input.rate_hz."
                )
            received_s += len(chunk.samples) / driver.rate_hz
            if fault := chunk.fault or (None if is_finite(chunk.samples) else _NOT_FINITE):
                if driver.can_restart and now_s - sound_s > _FIRST_SAMPLE_S:
                    raise InputLostError(fault)
                self.problem = fault
                self.timeline.interrupt()
                continue
            sound_s = now_s
            self._wait_if_ahead(received_s - (now_s - opened_s))
            for block in self.timeline.place(chunk, driver.rate_hz, now_s):
                self.ring.write(block)
                self.flowing, self.problem = True, None

    def _wait_if_ahead(self, ahead_s: float) -> None:
        """A file piped in comes faster than real time. It can wait; a device never gets here."""
        while ahead_s > 0.5 and self.ring.waiting_s > 0.25 and not self.stopping.wait(0.005):
            pass
