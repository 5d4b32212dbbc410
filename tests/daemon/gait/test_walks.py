"""Measuring a finished walk, with no audio."""

import pytest

from footfall.gait.walks import measure
from footfall.stored.calibration import floor_of
from footfall.track.bouts import Bout
from footfall.track.makers.maker import Maker
from footfall.track.measurement import Measurement
from rigs.impacts import HEEL, fix_at
from rigs.scenes import with_method


@pytest.fixture(scope="module")
def floor(site):
    return floor_of(with_method(site, "sign"))


def heels(beats, at_wall=()):
    """Half a metre and half a second apart."""
    return [
        Measurement(
            fix_at(n / 2, n / 2, 1),
            n,
            n / 2,
            n / 2 + 1j,
            1e-4,
            n in at_wall,
            1.0,
            0,
            HEEL,
            Maker.HEEL,
        )
        for n in beats
    ]


def test_a_missed_step_is_bridged_and_a_pause_is_not(floor):
    walks = measure(Bout(3, heels([0, 1, 2, 4, 5, 6, 7, 12, 13, 14, 15]), []), floor)
    assert [(w.track, w.t, w.steps, w.short) for w in walks] == [(3, 0, 8, False), (3, 6, 4, True)]
    assert (walks[0].speed, walks[0].cadence) == pytest.approx((1, 2), abs=0.01)


def test_steps_at_a_wall_are_left_off_its_ends_only(floor):
    (walk,) = measure(Bout(1, heels(range(10), at_wall=(0, 1, 5, 9)), []), floor)
    assert (walk.t, walk.steps) == (1, 7)


@pytest.mark.parametrize(("other_t", "overlaps"), [(2.2, True), (4.2, False)])
def test_a_walk_overlaps_another_that_falls_within_it(floor, other_t, overlaps):
    assert measure(Bout(1, heels(range(8)), [other_t]), floor)[0].overlaps == overlaps
