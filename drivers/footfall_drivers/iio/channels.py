"""Choosing what an IIO device puts in each scan."""

import re
from pathlib import Path

from footfall_drivers.iio import sysfs
from footfall_drivers.iio.scan import Element, ScanLayout

_STAMP = "in_timestamp"


class Channels:
    """Every voltage input in scan order, and the timestamp if there is one.

    Unused inputs are taken too. An AD7768 may not start without them, and the AD7606's driver
    does not close up the holes that they would leave.
    """

    def __init__(self, device: Path, needed: int) -> None:
        self._device = device
        self._folder = device / ("buffer0" if (device / "buffer0").is_dir() else "scan_elements")
        self._names = [path.name.removesuffix("_en") for path in self._folder.glob("in_*_en")]
        self.voltages = sorted(
            (name for name in self._names if re.match(r"in_voltage\d", name)),
            key=lambda name: int(sysfs.read(self._folder / f"{name}_index")),
        )
        self.stamped = _STAMP in self._names
        if len(self.voltages) < needed:
            raise sysfs.refusal(
                device,
                f"it has {len(self.voltages)} channels, too few for the {needed} needed",
                "Check the channels in the site file, which count from 0, and the kernel overlay",
            )

    def enable(self) -> ScanLayout:
        """Call it once the rate is set, since a sample's type may depend on that."""
        chosen = [*self.voltages, _STAMP] if self.stamped else self.voltages
        # Others go off first: the kernel checks the whole set as each one is added.
        for name in sorted(self._names, key=lambda name: name in chosen):
            sysfs.write(self._folder / f"{name}_en", int(name in chosen))
        clock = self._device / "current_timestamp_clock"
        if self.stamped and clock.exists():
            sysfs.write(clock, "monotonic")  # the default is wall time, which can step
        return ScanLayout([Element.parse(sysfs.read(self._folder / f"{n}_type")) for n in chosen])
