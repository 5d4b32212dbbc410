"""Which rate and channel count an audio input is opened with."""

from types import SimpleNamespace

import pytest

from footfall_drivers.audio.portaudio import open_stream
from footfall_drivers.errors import InputLostError

DEVICE = {"name": "rig", "index": 0, "max_input_channels": 18, "default_samplerate": 44_100.0}


class Interface:
    """Stands in for sounddevice, as no real server can be made to return on a given try."""

    PortAudioError = OSError

    def __init__(self, rates_hz, counts, absent_tries):
        self.rates_hz, self.counts, self.absent_tries = rates_hz, counts, absent_tries
        self.is_held = False

    def RawInputStream(self, rate_hz, channels, **_):
        self.absent_tries -= 1
        if self.absent_tries >= 0 or self.is_held:
            raise OSError("Device unavailable")
        if rate_hz not in self.rates_hz or channels not in self.counts:
            raise OSError("Invalid format")
        self.is_held = True
        return SimpleNamespace(samplerate=rate_hz, channels=channels, close=self.release)

    def release(self):
        self.is_held = False


@pytest.mark.parametrize("absent_tries", range(5))
@pytest.mark.parametrize(
    ("rates_hz", "counts", "best"),
    [
        ((20_000, 44_100, 48_000), (9, 18), (20_000, 9)),
        ((20_000, 44_100, 48_000), (18,), (20_000, 18)),
        ((44_100, 48_000), (9, 18), (44_100, 9)),
        ((48_000,), (18,), (48_000, 18)),
    ],
)
def test_the_best_format_is_taken_whenever_the_device_returns(rates_hz, counts, best, absent_tries):
    interface = Interface(rates_hz, counts, absent_tries)
    stream = open_stream(interface, DEVICE, 9, None)
    assert (stream.samplerate, stream.channels) == best
    assert interface.is_held


def test_a_device_that_opens_in_no_format_is_named_with_the_cause():
    with pytest.raises(InputLostError, match="'rig' cannot be opened: Invalid format"):
        open_stream(Interface((96_000,), (18,), 0), DEVICE, 9, None)
