"""Lists the inputs, with what really opens. Run as a module, it probes PortAudio."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from footfall_drivers.audio import portaudio
from footfall_drivers.errors import UnavailableError

_RATES_HZ = (8000, 16_000, 20_000, 32_000, 44_100, 48_000, 88_200, 96_000, 192_000)
_COUNTS = (32, 24, 18, 16, 12, 10, 9, 8, 6, 4, 3, 2, 1)
_PROBE_S = 30
_IIO_DEVICES = Path("/sys/bus/iio/devices")


def describe_inputs() -> Iterator[str]:
    for path in sorted(_IIO_DEVICES.glob("iio:device*/name")):
        name = path.read_text().strip()
        yield f'{name} (IIO)\n\n  [input]\n  driver = "iio"\n  device = {json.dumps(name)}\n'
    for device in _probe_in_child():
        if not device["channels"]:
            yield f"{device['name']}\n  does not open: busy, or not really an input\n"
            continue
        rates_hz = device["rates_hz"]
        best_hz = min(rates_hz, key=lambda rate_hz: (rate_hz < 16_000, rate_hz % 1000 > 0, rate_hz))
        yield (
            f"{device['name']}\n"
            f"  channels: {', '.join(map(str, sorted(device['channels'])))}\n"
            f"  rates (Hz): {', '.join(map(str, rates_hz))}\n\n"
            f'  [input]\n  driver = "audio"\n'
            f"  device = {json.dumps(portaudio.stable_name(device['name']), ensure_ascii=False)}\n"
            f"  rate_hz = {best_hz}\n"
        )


def _probe_in_child() -> Iterator[dict[str, Any]]:
    try:
        command = [sys.executable, "-P", "-m", __name__]
        done = subprocess.run(command, capture_output=True, text=True, timeout=_PROBE_S)
    except subprocess.TimeoutExpired:
        raise UnavailableError("An audio device hangs. Restart it or its sound server.") from None
    yield from (json.loads(line) for line in done.stdout.splitlines() if line.startswith("{"))
    if done.returncode:
        last = done.stderr.strip().splitlines()[-1:]
        raise UnavailableError(last[0] if last else "PortAudio crashed. Check the ALSA settings.")


def _probe(sounddevice: Any, device: dict[str, Any]) -> dict[str, Any]:
    def opens(channels: int, rate_hz: int) -> bool:
        try:
            stream = sounddevice.RawInputStream(rate_hz, device=device["index"], channels=channels)
        except sounddevice.PortAudioError:
            return False
        given_hz = stream.samplerate
        stream.close()
        return bool(abs(given_hz / rate_hz - 1) < 0.001)

    most, own_hz = device["max_input_channels"], round(device["default_samplerate"])
    counts = [count for count in {most, *_COUNTS} if count <= most and opens(count, own_hz)]
    rates_hz = [
        rate for rate in sorted({own_hz, *_RATES_HZ}) if counts and opens(min(counts), rate)
    ]
    return {"name": device["name"], "channels": counts if rates_hz else [], "rates_hz": rates_hz}


if __name__ == "__main__":
    try:
        library = portaudio.load()
    except UnavailableError as error:
        sys.exit(str(error))
    for found in portaudio.inputs(library):
        print(json.dumps(_probe(library, found)), flush=True)
    os._exit(0)  # an orderly exit can hang inside PortAudio
