"""Sysfs trees shaped like those of the kernel's drivers, which refuse what the kernel refuses."""

import errno
import fcntl
import os
import re
from pathlib import Path

import numpy as np

from footfall_drivers.iio.driver import IioDriver

INPUTS = 8
AD7768_RATES = " ".join(str(1000 << n) for n in range(9))


class Device:
    """A FIFO stands for the character device. `takes` gives the rate that a request leads to."""

    def __init__(
        self, root, monkeypatch, name, kind, files, *, dma, takes, stamped=False, old=False
    ):
        self.root, self.folder, self.takes = root, root / "iio:device2", takes
        self.kind, self.stamped, self.denied = kind, stamped, set()
        self.buffer, self.elements = ("buffer", "scan_elements") if old else ("buffer0",) * 2
        self.put("name", name)
        for setting, value in {"enable": 0, "length": 2, "watermark": 1}.items():
            self.put(f"{self.buffer}/{setting}", value)
        if dma:
            (self.folder / self.buffer / "watermark").chmod(0o444)
            if not old:
                self.put("buffer0/length_align_bytes", 8)
        else:
            self.put("../trigger0/name", f"{name}-dev2")
            self.put("trigger/current_trigger", f"{name}-dev2")
            self.put("current_timestamp_clock", "realtime")
        for index in range(INPUTS):
            self.add_element(f"voltage{index}", index, kind)
        if stamped:
            self.add_element("timestamp", INPUTS, "le:s64/64>>0")
        for setting, value in files.items():
            self.put(setting, value)
        (root / "dev").mkdir()
        os.mkfifo(root / "dev/iio:device2")
        self._fifo = os.open(root / "dev/iio:device2", os.O_RDWR | os.O_NONBLOCK)
        fcntl.fcntl(self._fifo, fcntl.F_SETPIPE_SZ, 1 << 20)
        write_text = Path.write_text

        def store(path, text, *args, **kwargs):
            text = self._accept(path, text.strip()) if path.is_relative_to(root) else text
            return write_text(path, text, *args, **kwargs)

        monkeypatch.setattr(Path, "write_text", store)

    def driver(self, channels=3, rate_hz=None):
        return IioDriver(self.get("name").upper(), channels, rate_hz, self.root, self.root / "dev")

    def get(self, setting):
        return (self.folder / setting).read_text().strip()

    def put(self, setting, value):
        (self.folder / setting).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / setting).write_bytes(f"{value}\n".encode())

    def add_element(self, name, index, kind, enabled=0):
        for part, value in (("en", enabled), ("index", index), ("type", kind)):
            self.put(f"{self.elements}/in_{name}_{part}", value)

    def feed(self, counts, stamps_ns=None):
        """Scans of all eight inputs, with rubbish in the bits that are not the sample's."""
        counts = np.pad(counts, ((0, 0), (0, INPUTS - counts.shape[1])), constant_values=77)
        stored = {
            "be:s24/32>>8": (counts << 8 | 0xA5).astype(">i4"),
            "le:s24/32>>0": (counts & 0xFFFFFF | 0x5A << 24).astype("<i4"),
            "le:s16/16>>0": counts.astype("<i2"),
        }[self.kind].view("u1")
        if self.stamped:
            stamps_ns = np.arange(len(counts)) * 50_000 if stamps_ns is None else stamps_ns
            stored = np.c_[stored, stamps_ns.astype("<i8")[:, None].view("u1")]
        assert os.write(self._fifo, stored.tobytes()) == stored.size

    def close(self):
        if self._fifo is not None:
            os.close(self._fifo)
        self._fifo = None

    def _accept(self, path, text):
        if not path.exists() or not path.stat().st_mode & 0o200 or path.name in self.denied:
            _refuse(errno.EACCES)
        if path.name != "enable" and self.get(f"{self.buffer}/enable") == "1":
            _refuse(errno.EBUSY)
        if path.name == "watermark" and not 0 < int(text) <= int(self.get(f"{self.buffer}/length")):
            _refuse(errno.EINVAL)
        if (path.name, text) == ("enable", "1") and not self._can_start():
            _refuse(errno.EINVAL)
        if path.name.endswith("sampling_frequency"):
            return str(self.takes(text) or _refuse(errno.EINVAL))
        return text

    def _can_start(self):
        trigger = self.folder / "trigger/current_trigger"
        inputs = (self.folder / self.elements).glob("in_voltage*_en")
        return all(path.read_text().strip() == "1" for path in inputs) and (
            not trigger.exists() or trigger.read_text().strip()
        )


def _refuse(code):
    raise OSError(code, os.strerror(code))


def one_of(rates):
    return lambda text: text in rates.split() and text


def whole_number(text):
    return re.fullmatch(r"\d+", text) and text


def ad7768(root, monkeypatch):
    """Mainline's: a rate and a list for each channel."""
    files = {f"in_voltage{n}_sampling_frequency": 256_000 for n in range(INPUTS)}
    files |= {f"{name}_available": AD7768_RATES for name in files}
    takes = one_of(AD7768_RATES)
    return Device(root, monkeypatch, "ad7768", "le:s24/32>>0", files, dma=True, takes=takes)


def vendor_ad7768(root, monkeypatch):
    """Analog Devices' own, on an older kernel: one rate for all."""
    files = {"sampling_frequency": 256_000, "sampling_frequency_available": AD7768_RATES}
    takes = one_of(AD7768_RATES)
    return Device(
        root, monkeypatch, "ad7768", "le:s24/32>>0", files, dma=True, takes=takes, old=True
    )


def pwm_ad7606(root, monkeypatch):
    files = {"sampling_frequency": 800_000}
    return Device(root, monkeypatch, "ad7606b", "le:s16/16>>0", files, dma=True, takes=whole_number)


def gpio_ad7606(root, monkeypatch):
    return Device(
        root,
        monkeypatch,
        "ad7606-8",
        "le:s16/16>>0",
        {},
        dma=False,
        takes=whole_number,
        stamped=True,
    )


def ads131e08(root, monkeypatch):
    """In kilosamples, and the list is not named after the setting."""
    rates = "1 2 4 8 16 32 64"
    files = {"in_voltage_sampling_frequency": 1, "sampling_frequency_available": rates}
    takes = one_of(rates)
    return Device(root, monkeypatch, "ads131e08", "be:s24/32>>8", files, dma=False, takes=takes)
