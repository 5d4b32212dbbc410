"""The ring, and the timeline that feeds it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from footfall.service.timeline import Timeline
from footfall_drivers.block import Block
from footfall_drivers.driver import Chunk
from footfall_drivers.ring import Ring


@given(st.lists(st.tuples(st.integers(0, 70), st.booleans()), max_size=60))
def test_ring_keeps_indices_true_and_marks_and_counts_every_loss(actions):
    ring, written, read, flagged = Ring(1.0), 0, [], set()
    for frames, gap in actions:
        if frames:
            flagged |= {written} if gap else set()
            ring.write(Block(np.arange(written, written + frames)[:, None], written, 100, gap))
            written += frames
        elif block := ring.read(0):
            read.append(block)
    read += iter(lambda: ring.read(0), None)
    expected = 0
    for block in read:
        assert block.samples[:, 0].tolist() == list(range(block.first_index, block.end_index))
        assert block.gap_before == (block.first_index != expected or expected in flagged)
        assert not flagged & set(range(block.first_index + 1, block.end_index))
        expected = block.end_index
    assert (ring.overruns > 0) == (sum(len(block.samples) for block in read) < written)


def deliver(arrivals_s, timeline=None):
    """Chunks of 20 ms that arrive at the given times."""
    timeline, chunk = timeline or Timeline(), Chunk(np.zeros((400, 1)))
    return [block for now_s in arrivals_s for block in timeline.place(chunk, 20_000, now_s)]


@pytest.mark.parametrize("drift", [-3e-4, 3e-4])
def test_wall_time_follows_a_drifting_sample_clock(drift):
    timeline, taken_s = Timeline(), 500 + np.arange(1, 90_001) * 0.02 * (1 + drift)
    blocks = deliver(taken_s + np.random.default_rng(0).exponential(0.004, len(taken_s)), timeline)
    assert not any(block.gap_before for block in blocks)
    assert timeline.origin_s + blocks[-1].end_s == pytest.approx(taken_s[-1], abs=0.005)


@pytest.mark.parametrize("burst_s", [0.2, 0.5, 1.0])
def test_late_samples_that_catch_up_are_no_gap(burst_s):
    blocks = deliver(np.ceil(np.arange(1, 501) * 0.02 / burst_s) * burst_s)
    assert len(blocks) == 500
    assert not any(block.gap_before for block in blocks)


@given(st.sampled_from([0.2, 0.25, 0.5, 1.0]), st.floats(0.95, 1))
def test_bursts_are_no_wrong_rate(burst_s, phase_s):
    timeline, frames = Timeline(), np.arange(700)
    count = round(burst_s / 0.02)
    for now_s in phase_s + 0.02 * count * (frames // count) + 0.001 * (frames % count):
        deliver([now_s], timeline)
        assert timeline.pace.share is None


def test_an_unflagged_loss_becomes_one_gap_of_the_right_length():
    arrivals_s = np.arange(1, 501) * 0.02 + 0.4 * (np.arange(500) >= 100)
    blocks = deliver(arrivals_s)
    assert [index for index, block in enumerate(blocks) if block.gap_before] == [100]
    assert blocks[-1].end_s == pytest.approx(arrivals_s[-1], abs=0.001)


def jittered(pace, seconds=30, seed=0):
    taken_s = 500 + np.arange(1, 50 * seconds * pace) * 0.02 / pace
    return np.maximum.accumulate(
        taken_s + np.random.default_rng(seed).exponential(0.004, len(taken_s))
    )


@pytest.mark.parametrize("pace", [0.3, 0.75, 44.1 / 48, 0.94, 0.98, 1.02, 48 / 44.1, 4])
def test_a_wrong_rate_is_measured_and_costs_no_samples(pace):
    timeline, arrivals_s = Timeline(), jittered(pace)
    blocks = deliver(arrivals_s, timeline)
    assert timeline.pace.share == pytest.approx(pace, rel=0.003)
    assert len(arrivals_s) - len(blocks) <= (10 if pace < 0.5 else 0)  # before the pace is known
    assert not any(block.gap_before for block in blocks[10:])
    assert timeline.elapsed_s(arrivals_s[-1]) == pytest.approx(blocks[-1].end_s, abs=0.7)


@given(st.integers(0, 99), st.lists(st.floats(0.15, 1.4), max_size=4), st.floats(0, 2))
def test_neither_losses_nor_a_backlog_pass_for_a_wrong_rate(seed, losses_s, backlog_s):
    timeline, arrivals_s = Timeline(), np.maximum(jittered(1, 14, seed), 500 + backlog_s)
    for number, loss_s in enumerate(losses_s):
        arrivals_s[200 + 110 * number :] += loss_s
    gaps = 0
    for now_s in arrivals_s:
        gaps += sum(block.gap_before for block in deliver([now_s], timeline))
        assert timeline.pace.share is None
    assert gaps == len(losses_s)
