"""Setting the rate of an IIO device, which each kernel driver states in its own way."""

import errno
from pathlib import Path

from footfall_drivers.iio import sysfs
from footfall_drivers.limits import MAX_RATE_HZ, MIN_RATE_HZ

_USEFUL_RATE_HZ = 20_000.0  # more gains nothing; left alone, devices run at 1 to 800 kHz
_RATE = "sampling_frequency"
_SHARED_FILES = (_RATE, f"in_voltage_{_RATE}", f"in_voltage-voltage_{_RATE}", f"in_{_RATE}")
_IN_KILOSAMPLES = ("ads131e04", "ads131e06", "ads131e08")  # nothing in sysfs tells the unit


def set_rate(
    device: Path, trigger: Path | None, voltages: list[str], wanted_hz: float | None
) -> float:
    """Asks for the nearest rate on offer, and returns the one that the device then states."""
    files = _rate_files(device, trigger, voltages)
    if not files:
        if wanted_hz is None:
            raise sysfs.refusal(
                device, "it does not state its rate", "Set input.rate_hz to the rate it runs at"
            )
        return wanted_hz
    unit_hz = 1000 if sysfs.read(files[0].with_name("name")) in _IN_KILOSAMPLES else 1
    wanted = (wanted_hz or _USEFUL_RATE_HZ) / unit_hz
    offers = [offer for offer in _offers(files[0], wanted) if _is_supported(float(offer) * unit_hz)]
    request = min(offers, key=lambda offer: abs(float(offer) - wanted), default=str(round(wanted)))
    for path in files:
        _request(path, request)
    rate_hz, *others_hz = sorted({float(sysfs.read(path)) * unit_hz for path in files})
    if others_hz:
        raise sysfs.refusal(
            device,
            f"its channels stay at different rates, {rate_hz:g} to {others_hz[-1]:g} Hz",
            "Set input.rate_hz to one that they all take",
        )
    if not _is_supported(rate_hz):
        raise sysfs.refusal(
            device,
            f"asked for {float(request) * unit_hz:g} Hz, it runs at {rate_hz:g} Hz",
            f"Set input.rate_hz to a rate that it takes, from {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz",
        )
    return rate_hz


def _rate_files(device: Path, trigger: Path | None, voltages: list[str]) -> list[Path]:
    # A timer that triggers the scans sets their pace, however fast the converter is.
    shared = [trigger / _RATE] if trigger else []
    shared += [device / name for name in _SHARED_FILES]
    separate = [device / f"{name}_{_RATE}" for name in voltages]
    return [p for p in shared if p.exists()][:1] or [p for p in separate if p.exists()]


def _offers(rate_file: Path, wanted: float) -> list[str]:
    """In the kernel's own spelling, since most drivers take only an exact match."""
    # The list may be shared more widely than the setting is.
    lists = [rate_file.with_name(f"{name}_available") for name in (rate_file.name, *_SHARED_FILES)]
    text = next((sysfs.read(path) for path in lists if path.exists()), "")
    if not text.startswith("["):
        return text.split()
    least, step, most = map(float, text.strip("[]").split())
    nearest = least + round((wanted - least) / step) * step if step else wanted
    around = (min(max(rate, least), most) for rate in (nearest, nearest - step, nearest + step))
    return [f"{rate:f}".removesuffix(".000000") for rate in around]


def _request(path: Path, rate: str) -> None:
    if sysfs.is_fixed(path) or float(sysfs.read(path)) == float(rate):
        return
    try:
        sysfs.write(path, rate)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ERANGE):  # refused, it keeps the rate it had
            raise


def _is_supported(rate_hz: float) -> bool:
    return MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ
