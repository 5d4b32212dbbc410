"""Input that arrives, and is not what the site file says. Each fault is really caused."""

import io
import os
from contextlib import closing

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from footfall_drivers.errors import InputLostError
from footfall_drivers.pipe.alignment import Alignment
from footfall_drivers.pipe.driver import PipeDriver
from footfall_drivers.pipe.header import HeaderError, Opening
from rigs.pulse import Pulse
from rigs.scenes import compare, process

FORMATS = ("s16le", "s24le", "s32le", "f32le")


def fed(live_input, *arguments):
    return live_input.replace('.raw"', '.raw"' + "".join(f', "{each}"' for each in arguments))


def encoded(samples, sample_format, bits=24):
    counts = np.round(samples * 2 ** (bits - 1)).astype("<i4") << 32 - bits
    if sample_format == "f32le":
        return (counts / 2**31).astype("<f4").tobytes()
    return counts.view("u1").reshape(-1, 4)[:, 4 - int(sample_format[1:3]) // 8 :].tobytes()


@pytest.mark.parametrize(("pace", "rate_hz"), [(44.1 / 48, 18_375), (3, 60_000)])
def test_a_wrong_rate_is_named_and_loses_no_step(start, live_input, walk, pace, rate_hz):
    daemon = start(fed(live_input, pace))
    status = daemon.expect(lambda m: m.type == "status" and m.state == "degraded" and m.t > 6.5)
    said = status.detail.removeprefix("the input gives ").partition(" Hz, not 20,000")[0]
    assert float(said.replace(",", "")) == pytest.approx(rate_hz, rel=0.03)
    assert (status.observing, status.gaps) == (False, 0)
    assert sum(1 < step.t < 6.5 for step in daemon.steps) == sum(2 < s.t < 7.5 for s in walk)
    daemon.expect(lambda _: "check input.rate_hz" in daemon.log)


@pytest.mark.parametrize(
    ("arguments", "words"), [((1, 75), "lost again and again"), ((0.03,), "Hz, not 20,000")]
)
def test_status_does_not_wait_for_samples_through_heavy_loss_or_a_trickle(
    start, live_input, arguments, words
):
    daemon, statuses = start(fed(live_input, *arguments)), []
    while len(statuses) < 6 or words not in statuses[-1].detail:
        statuses.append(daemon.expect(lambda message: message.type == "status"))
        assert len(statuses) < 25
    assert statuses[-1].state == "degraded"
    assert len(statuses) - 1 > 1.2 * (statuses[-1].samples - statuses[0].samples) / 20_000


@given(st.sampled_from(["WAV", "WAVEX", "RF64", "W64"]), st.integers(1, 200))
def test_a_wav_header_is_taken_off_wherever_the_reads_fall(kind, size):
    counts, file = np.arange(90, dtype="<i2").reshape(-1, 9), io.BytesIO()
    soundfile.write(file, counts, 8000, "PCM_16", format=kind)
    opening, data = Opening(8000, 9, "s16le"), file.getvalue()
    fed_on = b"".join(opening.feed(data[at : at + size]) for at in range(0, len(data), size))
    assert fed_on[: counts.nbytes] == counts.tobytes()


@given(st.sampled_from([b"RIFF", b"riff", b"RF64", b".snd", b""]), st.binary())
def test_any_opening_is_passed_on_held_or_refused(mark, rest):
    try:
        assert (mark + rest).endswith(Opening(8000, 9, "s16le").feed(mark + rest))
    except HeaderError as error:
        assert "-t raw" in str(error) or "header says" in str(error)


@pytest.mark.parametrize(
    ("flags", "words"),
    [("-r 8000", None), ("-r 16000", "rate_hz = 16000"), ("-r 8000 -t au -f S16_BE", "AU format")],
)
def test_arecord_without_raw_is_read_rightly_or_refused(
    needs_pulse, tmp_path, monkeypatch, flags, words
):
    levels = np.arange(1, 10, dtype="<f4") / 16
    np.tile(levels, 80_000).tofile(tmp_path / "levels.raw")
    command = f"arecord -q -D rig -f S32_LE -c 9 {flags}".split()
    with Pulse(9, 8000) as pulse, closing(PipeDriver(command, 8000, 9, "s32le")) as driver:
        pulse.export(monkeypatch)
        pulse.start()
        pulse.play(tmp_path / "levels.raw")
        driver.open()
        chunks = (chunk for _ in range(300) if (chunk := driver.read(0.1)) and chunk.samples.all())
        if words:
            with pytest.raises(InputLostError, match=words):
                next(chunks)
        else:
            assert next(chunks).samples[-1].tolist() == levels.tolist()


def verdict(data, sample_format, channels=9):
    alignment = Alignment(20_000, channels, sample_format)
    alignment.feed(data)
    return alignment.fault


@pytest.mark.parametrize("bits", [16, 24])
@pytest.mark.parametrize("sample_format", FORMATS)
def test_each_shift_of_bytes_is_noticed(samples, sample_format, bits):
    for part in (samples[:600], samples[30_000:30_600]):  # quiet, and a step
        data = encoded(10 * part.clip(-0.09, 0.09), sample_format, bits)
        assert verdict(data, sample_format) is None
        for shift in range(1, len(data) // part.size):
            assert "misaligned" in verdict(data[shift:], sample_format), shift


@given(st.sampled_from(FORMATS), st.floats(-6, 1), st.floats(0, 0.5), st.floats(-0.5, 0.5))
def test_no_hiss_tone_offset_or_clipping_passes_for_a_shift(sample_format, level, cycles, offset):
    rng = np.random.default_rng(0)
    tone = np.sin(2 * np.pi * cycles * np.arange(600)[:, None] + rng.uniform(0, 6, 9))
    for wave in (rng.normal(0, 0.02, (600, 9)), 0.05 * tone + rng.normal(0, 0.001, (600, 9))):
        data = encoded((offset + 10**level * wave).clip(-0.99, 0.99), sample_format, 16)
        assert verdict(data, sample_format) is None


def test_a_stream_that_slips_by_two_bytes_is_named(tmp_path, start, samples):
    os.mkfifo(tmp_path / "fifo")
    daemon = start('[input]\ndriver="pipe"\npath="fifo"\nrate_hz=20000\nchannels=9\nformat="s32le"')
    daemon.expect(lambda message: message.type == "status")
    data = encoded(samples, "s32le")
    with (tmp_path / "fifo").open("wb", buffering=0) as fifo:
        fifo.write(data[: len(data) // 4])
        daemon.expect_step()
        fifo.write(data[len(data) // 4 + 2 :])
        assert "misaligned" in daemon.expect_state("no_input").detail


def test_a_channel_that_copies_another_is_left_out(site, samples, walk):
    copied = samples.copy()
    copied[:, 7] = -0.5 * copied[:, 2]
    messages = process(site, copied)
    status = [m for m in messages if m.type == "status"][-1]
    assert (status.state, status.detail) == ("degraded", "channel 7 is duplicate")
    assert compare(walk, messages).errors_m[2:].max() < 0.25


def test_an_input_that_stays_unusable_is_opened_afresh(tmp_path, start, live_input, samples):
    """At first the command gives one signal on all channels, as a webcam would."""
    np.repeat(samples[:20_000, :1], 9, 1).tofile(link := tmp_path / "now.raw")
    true_path = live_input.split('", "')[-1].split('"')[0]
    daemon = start(live_input.replace(true_path, str(link)))
    assert "channel 8 is duplicate" in daemon.expect_state("too_few_sensors").detail
    link.unlink()
    link.symlink_to(true_path)
    assert daemon.expect_state("running").gaps == 1
