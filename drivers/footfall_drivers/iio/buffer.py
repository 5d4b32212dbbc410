"""The kernel's buffer of scans: a queue (kfifo), or two blocks that DMA fills in turn."""

import contextlib
import errno
import os
import select
from math import gcd
from pathlib import Path

from footfall_drivers.iio import sysfs
from footfall_drivers.iio.trigger import SETTING, lacks_trigger

QUEUE_S = 1.0  # a queue's length adds no delay, so it can ride out a long stall
_WAKE_S = 0.02
_BLOCK_S = 0.03  # both the delay, and the longest that a read may be late without loss


class Buffer:
    def __init__(self, device: Path, dev_dir: Path) -> None:
        self._device = device
        self._folder = device / ("buffer0" if (device / "buffer0").is_dir() else "buffer")
        if not self._folder.is_dir():
            raise sysfs.refusal(
                device,
                "it has no buffer, so it cannot stream",
                "Check input.device, and that the kernel overlay gives it an interrupt",
            )
        self._is_dma, self._read_bytes, self._overran = False, 0, False
        try:
            # The device admits one reader, so opening it first spares another's settings.
            self._descriptor = os.open(dev_dir / device.name, os.O_RDONLY | os.O_NONBLOCK)
        except OSError as error:
            if error.errno != errno.EBUSY:
                raise
            raise sysfs.refusal(
                device, "another program is reading it", "Stop that one, which may be iiod"
            ) from error

    def stop(self) -> None:
        sysfs.write(self._folder / "enable", 0)

    def start(self, rate_hz: float, scan_bytes: int) -> None:
        watermark, alignment = self._folder / "watermark", self._folder / "length_align_bytes"
        self._is_dma = alignment.exists() or (watermark.exists() and sysfs.is_fixed(watermark))
        if self._is_dma:
            # The kernel trims a block to the alignment, even through the middle of a scan.
            align_bytes = int(sysfs.read(alignment)) if alignment.exists() else 1
            step = align_bytes // gcd(align_bytes, scan_bytes)
            scans = step * max(1, round(_BLOCK_S * rate_hz) // step)
            sysfs.write(self._folder / "length", 2 * scans)
        else:
            scans = round(QUEUE_S * rate_hz)
            sysfs.write(self._folder / "length", scans)
            if watermark.exists():
                sysfs.write(watermark, round(_WAKE_S * rate_hz))
        self._read_bytes = scans * scan_bytes
        try:
            sysfs.write(self._folder / "enable", 1)
        except OSError as error:
            if error.errno == errno.EINVAL and lacks_trigger(self._device):
                mend = f"Write the name of one to {self._device / SETTING}"
                raise sysfs.refusal(self._device, "it has no trigger", mend) from error
            raise

    def read(self, timeout_s: float) -> tuple[bytes, bool]:
        """What has come, if anything, and whether DMA ran out of room just before it."""
        data = self._take(timeout_s)
        if not data:
            return b"", False
        after_loss, self._overran = self._overran, False
        # If the other block is full as well, there was nowhere to put the scans that followed it.
        if self._is_dma and (other := self._take(0.0)):
            data, self._overran = data + other, True
        return data, after_loss

    def _take(self, timeout_s: float) -> bytes:
        # A device that has been removed never becomes ready. Only a read tells.
        if timeout_s:
            select.select([self._descriptor], [], [], timeout_s)
        try:
            data = os.read(self._descriptor, self._read_bytes)
        except BlockingIOError:
            return b""
        if not data:
            raise OSError(errno.ENODEV, os.strerror(errno.ENODEV))
        return data

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self.stop()
        os.close(self._descriptor)
