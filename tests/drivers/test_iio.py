"""The iio driver, against trees shaped like those of the kernel's drivers."""

import errno
import os
import shutil
import struct
from contextlib import ExitStack, closing

import numpy as np
import pytest

from footfall_drivers.errors import InputLostError
from footfall_drivers.iio.driver import IioDriver
from footfall_drivers.iio.gaps import GapFinder
from footfall_drivers.iio.scan import Element, ScanLayout
from rigs.iio import (
    ad7768,
    ads131e08,
    gpio_ad7606,
    one_of,
    pwm_ad7606,
    vendor_ad7768,
    whole_number,
)

COUNTS = np.random.default_rng(0).integers(-30_000, 30_000, (5000, 3))


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def plug(stack, tmp_path, monkeypatch):
    return lambda model: stack.enter_context(closing(model(tmp_path, monkeypatch)))


@pytest.fixture
def start(stack):
    def start(device, rate_hz=None, channels=3):
        driver = stack.enter_context(closing(device.driver(channels, rate_hz)))
        driver.open()
        return driver

    return start


def drain(driver):
    return list(iter(lambda: driver.read(0.001), None))


def losses(chunks):
    starts = np.cumsum([0, *(len(chunk.samples) for chunk in chunks)])
    return [start for start, chunk in zip(starts, chunks, strict=False) if chunk.after_loss]


@pytest.mark.parametrize("model", [ad7768, vendor_ad7768, pwm_ad7606, gpio_ad7606, ads131e08])
def test_each_converter_gives_exact_counts_and_is_stopped_afterwards(plug, start, model):
    device = plug(model)
    device.add_element("temp", 20, "le:u12/16>>0", enabled=1)
    device.put(f"{device.buffer}/enable", 1)  # as a crash leaves it
    driver = start(device, 8000)
    device.feed(COUNTS)
    np.testing.assert_array_equal(np.concatenate([c.samples for c in drain(driver)]), COUNTS)
    assert device.get(f"{device.elements}/in_temp_en") == "0"
    assert device.get(f"{device.buffer}/enable") == "1"
    driver.close()
    assert device.get(f"{device.buffer}/enable") == "0"


@pytest.mark.parametrize(
    ("model", "wanted_hz", "rate_hz", "stated"),
    [
        (ad7768, None, 16_000, ["16000"] * 8),
        (ad7768, 30_000, 32_000, ["32000"] * 8),
        (vendor_ad7768, None, 16_000, ["16000"]),
        (ads131e08, None, 16_000, ["16"]),
        (ads131e08, 5000, 4000, ["4"]),
        (pwm_ad7606, None, 20_000, ["20000"]),
        (pwm_ad7606, 17_066.7, 17_067, ["17067"]),
        (gpio_ad7606, 9100.5, 9100.5, []),
    ],
)
def test_the_nearest_offered_rate_is_set(plug, start, model, wanted_hz, rate_hz, stated):
    device = plug(model)
    assert start(device, wanted_hz).rate_hz == rate_hz
    assert [device.get(path.name) for path in device.folder.glob("*sampling_frequency")] == stated


@pytest.mark.parametrize(
    ("offered", "wanted_hz", "taken"),
    [
        ("200000 100000", 192_000, "100000"),
        ("9765.625000 19531.250000", None, "19531.250000"),
        ("[1000 3000 100000]", None, "19000"),
        ("[1000 1 10000]", None, "10000"),
        ("[50000 50000 400000]", 192_000, "150000"),
    ],
)
def test_lists_and_ranges_are_followed_within_the_limit(plug, start, offered, wanted_hz, taken):
    device = plug(vendor_ad7768)
    device.put("sampling_frequency_available", offered)
    device.takes = one_of(taken)
    assert start(device, wanted_hz).rate_hz == float(taken)


@pytest.mark.parametrize("answer", ["rounds", "refuses", "is fixed"])
def test_the_rate_is_read_back_from_a_device_with_no_list(plug, start, answer):
    device = plug(pwm_ad7606)
    device.takes = lambda _: answer == "rounds" and 12_500
    if answer != "rounds":
        device.put("sampling_frequency", 12_500)
    if answer == "is fixed":
        (device.folder / "sampling_frequency").chmod(0o444)
    assert start(device).rate_hz == 12_500


@pytest.mark.parametrize("before", ["", "timer"])
def test_a_converter_is_put_on_its_own_trigger(plug, start, before):
    device = plug(ads131e08)
    device.put("../trigger1/name", "timer")
    device.put("../trigger1/sampling_frequency", 100)
    device.put("trigger/current_trigger", before)
    assert start(device).rate_hz == 16_000
    assert device.get("trigger/current_trigger") == "ads131e08-dev2"


def test_a_timer_sets_the_pace_of_a_converter_with_no_trigger_of_its_own(plug, start):
    device = plug(ads131e08)
    device.put("../trigger0/name", "timer")
    device.put("../trigger0/sampling_frequency", "100.000000")
    device.put("trigger/current_trigger", "timer")
    device.takes = whole_number
    assert start(device, 2500).rate_hz == 2500
    assert device.get("../trigger0/sampling_frequency") == "2500"


def test_a_queue_is_long_and_wakes_its_reader_early(plug, start):
    device = plug(ads131e08)
    rate_hz = start(device).rate_hz
    assert int(device.get("buffer0/length")) / rate_hz >= 1
    assert 0.01 <= int(device.get("buffer0/watermark")) / rate_hz <= 0.03


@pytest.mark.parametrize("model", [ad7768, vendor_ad7768, pwm_ad7606])
def test_half_a_dma_buffer_is_about_30_ms(plug, start, model):
    device = plug(model)
    rate_hz = start(device).rate_hz
    assert 0.025 <= int(device.get(f"{device.buffer}/length")) / 2 / rate_hz <= 0.03


def test_a_dma_block_is_whole_scans_and_aligned(plug, start):
    device = plug(pwm_ad7606)
    device.put("buffer0/length_align_bytes", 128)
    start(device, 1100)
    assert int(device.get("buffer0/length")) * 16 / 2 % 128 == 0


def test_a_loss_follows_two_full_dma_blocks(plug, start):
    device, chunks = plug(ad7768), []
    driver = start(device)
    block = int(device.get("buffer0/length")) // 2
    for blocks in (1, 1, 2, 1, 1):
        device.feed(COUNTS[: blocks * block])
        chunks += drain(driver)
    assert losses(chunks) == [4 * block]


@pytest.mark.parametrize("stated_hz", [500, 1000, 2000])
def test_timestamps_show_dropped_scans_whatever_rate_is_stated(plug, start, stated_hz):
    device = plug(gpio_ad7606)
    driver = start(device, stated_hz)
    scans = np.arange(5000) + np.repeat([0, 10, 900], [3000, 1234, 766])
    device.feed(COUNTS, scans * 1_000_000)
    assert losses(drain(driver)) == [3000, 4234]
    assert device.get("current_timestamp_clock") == "monotonic"


@pytest.mark.parametrize("habit", ["ten times slow", "jitter", "stalls", "batches", "no stamps"])
def test_a_habit_of_the_timestamps_is_no_gap_and_hides_none(habit):
    scans, rng = np.arange(40_000), np.random.default_rng(1)
    stamps_s = {
        "ten times slow": scans * 0.005,
        "jitter": np.sort(scans * 0.0005 + rng.uniform(0, 0.008, len(scans))),
        "stalls": scans * 0.0005 + scans // 700 * 0.006,
        "batches": scans // 32 * 0.016,
        "no stamps": scans * 0.0,
    }[habit]
    gaps = [] if habit == "no stamps" else [25_000, 30_017]
    for gap in gaps:
        stamps_s[gap:] += 0.05
    finder, found = GapFinder(2000), []
    for first in range(0, len(scans), 125):
        part_ns = (stamps_s[first : first + 125] * 1e9).astype(np.int64)
        found += [first + index for index in finder.find(part_ns)]
    assert found == gaps


def test_elements_are_aligned_shifted_and_sign_extended():
    kinds = ("le:s12/16>>2", "be:u18/32>>0", "be:u18/32>>0", "le:f32/32>>0", "le:s8/8")
    layout = ScanLayout([Element.parse(kind) for kind in kinds])
    scan = struct.pack("<H2x", (-5 & 0xFFF) << 2 | 0xC003) + struct.pack(">2I", 0xFF03FFFF, 6)
    scan += struct.pack("<fb3x", 0.5, -7)
    assert layout.samples(scan * 2, 5).tolist() == [[-5, 2**18 - 1, 6, 0.5, -7]] * 2


def refuse_every_rate(device):
    device.takes = one_of("")


def fix_one_rate(device):
    (device.folder / "in_voltage5_sampling_frequency").chmod(0o444)


def remove_trigger(device):
    shutil.rmtree(device.root / "trigger0")
    device.put("trigger/current_trigger", "")


@pytest.mark.parametrize(
    ("model", "spoil", "said"),
    [
        (gpio_ad7606, lambda _: None, "does not state its rate. Set input.rate_hz"),
        (pwm_ad7606, refuse_every_rate, "20000 Hz, it runs at 800000 Hz. Set input.rate_hz"),
        (ad7768, fix_one_rate, "different rates, 16000 to 256000 Hz"),
        (ads131e08, remove_trigger, "no trigger. Write .*/current_trigger"),
        (ads131e08, lambda d: shutil.rmtree(d.folder / "buffer0"), "has no buffer"),
        (
            ads131e08,
            lambda d: d.denied.add("in_voltage_sampling_frequency"),
            "in_voltage_sampling_frequency gives 'Permission denied'. Grant access",
        ),
        (pwm_ad7606, lambda d: d.put("sampling_frequency", "fast"), "not understood.*fast"),
    ],
)
def test_a_failure_to_set_up_names_its_cause(plug, start, model, spoil, said):
    device = plug(model)
    spoil(device)
    with pytest.raises(InputLostError, match=said):
        start(device)


def test_too_few_channels_are_refused(plug, start):
    with pytest.raises(InputLostError, match="8 channels, too few for the 9"):
        start(plug(ad7768), channels=9)


def test_a_device_in_use_is_left_running(plug, monkeypatch):
    def busy(*_):
        raise OSError(errno.EBUSY, "busy")

    device = plug(ad7768)
    device.put("buffer0/enable", 1)
    with monkeypatch.context() as patch, closing(device.driver()) as driver:
        patch.setattr(os, "open", busy)
        with pytest.raises(InputLostError, match="another program"):
            driver.open()
    assert device.get("buffer0/enable") == "1"


def test_a_device_that_goes_is_reported(plug, start):
    device = plug(ad7768)
    driver = start(device)
    device.close()
    with pytest.raises(InputLostError, match="has gone"):
        driver.read(0.001)


def test_an_absent_device_lists_those_present(plug, tmp_path):
    plug(ad7768)
    with pytest.raises(InputLostError, match=r"ad7768 \(iio:device2\)"):
        IioDriver("ad7606", 3, None, tmp_path, tmp_path / "dev").open()
