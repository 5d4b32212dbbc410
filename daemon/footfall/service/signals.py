"""Signals as flags. Make one before any slow import: systemd takes death by SIGHUP as clean."""

import signal


class Signals:
    def __init__(self) -> None:
        self.stop = self._reload = False
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            signal.signal(number, self._handle)

    def _handle(self, number: int, _frame: object) -> None:
        if number == signal.SIGHUP:
            self._reload = True
        else:
            self.stop = True

    def take_reload(self) -> bool:
        if not self._reload:
            return False
        self._reload = False
        return True
