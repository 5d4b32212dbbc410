"""Real PipeWire and PulseAudio: all channels arrive, and only ever from the named device."""

import os
import shutil
import time
from contextlib import closing

import numpy as np
import pytest

from footfall_drivers.audio.driver import AudioDriver
from footfall_drivers.errors import InputLostError
from footfall_drivers.pipe.driver import PipeDriver
from rigs.pipewire import PipeWire, alsa_plugin
from rigs.pulse import Pulse

RATE = 48_000
LEVELS = np.arange(1, 10, dtype="<f4") / 16
ARRAY = np.tile(LEVELS, (40 * RATE, 1))
OTHER = -ARRAY
LOST = np.full(9, np.nan)
ARECORD = f"arecord -q -D rig -t raw -f FLOAT_LE -c 9 -r {RATE}".split()


@pytest.fixture
def pipewire(needs, needs_pulse, monkeypatch):
    for program in ("pipewire", "wireplumber", "pw-cat"):
        needs(program, "pipewire wireplumber")
    needs(alsa_plugin() or "PipeWire's ALSA plugin", "pipewire-alsa, or see .ci/run")
    with PipeWire() as rig:
        rig.export(monkeypatch)
        rig.start()
        yield rig


@pytest.fixture
def pulse(needs_pulse, tmp_path, monkeypatch):
    """With `ARRAY` in tmp_path/rig, ready to play."""
    ARRAY.tofile(tmp_path / "rig")
    with Pulse(9, RATE) as rig:
        rig.export(monkeypatch)
        rig.start()
        yield rig


def frames(driver, seconds):
    """The last frame of each chunk, as the driver is reopened whenever it is lost."""
    until_s = time.monotonic() + seconds
    while time.monotonic() < until_s:
        try:
            with closing(driver):
                driver.open()
                heard_s = time.monotonic()
                while time.monotonic() < min(until_s, heard_s + 3):
                    if chunk := driver.read(0.1):
                        heard_s = time.monotonic()
                    yield chunk.samples[-1] if chunk else np.zeros(9)
        except InputLostError:
            yield LOST


def wait_for_array(heard):
    assert any((frame == LEVELS).all() for frame in heard)


def hears_no_other(heard, seconds):
    until_s, others = time.monotonic() + seconds, 0
    for frame in heard:
        others += (frame < 0).any()
        if time.monotonic() > until_s:
            return others == 0
    return False


@pytest.mark.parametrize("kind", ["audio", "arecord"])
def test_pipewire_gives_all_channels_of_the_named_device_and_no_other(pipewire, kind):
    pipewire.plug("webcam", OTHER)
    pipewire.plug("rig", ARRAY)
    driver = (
        AudioDriver("rig", 9, RATE) if kind == "audio" else PipeDriver(ARECORD, RATE, 9, "f32le")
    )
    with closing(frames(driver, 35)) as heard:
        wait_for_array(heard)
        pipewire.unplug("rig")
        assert hears_no_other(heard, 5)
        pipewire.plug("rig", ARRAY)
        wait_for_array(heard)


def slow_down_pactl(arguments, folder, monkeypatch):
    """As on a busy machine, where a device can go before that command has run."""
    script = f'[ "$*" = "{arguments}" ] && sleep 0.7\nexec {shutil.which("pactl")} "$@"\n'
    (folder / "pactl").write_text(f"#!/bin/sh\n{script}")
    (folder / "pactl").chmod(0o755)
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)


@pytest.mark.parametrize("slow", [None, "subscribe", "list source-outputs"])
def test_pulseaudio_cannot_move_capture_to_another_device(pulse, tmp_path, monkeypatch, slow):
    if slow:
        slow_down_pactl(slow, tmp_path, monkeypatch)
    OTHER.tofile(tmp_path / "webcam")
    with closing(frames(AudioDriver("rig", 9, RATE), 35)) as heard:
        pulse.plug("webcam", 9)
        player, _ = (pulse.play(tmp_path / name, name) for name in ("rig", "webcam"))
        wait_for_array(heard)
        player.kill()
        pulse.unplug("rig")
        assert any(frame is LOST for frame in heard)  # it is moved before it can be told
        assert hears_no_other(heard, 2)
        pulse.plug("rig", 9)
        pulse.play(tmp_path / "rig")
        wait_for_array(heard)


def test_a_device_that_lacks_the_rate_is_heard_at_its_own(pulse, tmp_path):
    driver = AudioDriver("rig", 9, 1_000_000)
    with closing(frames(driver, 35)) as heard:
        pulse.play(tmp_path / "rig")
        assert any(np.allclose(frame, LEVELS, rtol=0.01) for frame in heard)
        assert driver.rate_hz in (44_100, RATE)
