"""Radii, with no audio."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from footfall.learn.strides import change_of_length_m
from footfall.locate.uncertainty import Estimate, blend, uneven_radius_m


def zigzag(count, error_m, period_s=0.55, seed=0):
    """Steps of 0.65 m that turn a corner at every fifth, as a locator would place them."""
    rng = np.random.default_rng(seed)
    turns = np.exp(1j * np.repeat(rng.uniform(0, 6.3, count), 5)[:count])
    path = np.cumsum(turns * rng.normal(0.65, 0.04, count))
    found = np.c_[path.real, path.imag] + rng.normal(0, error_m, (count, 2))
    return [(period_s * index, tuple(spot)) for index, spot in enumerate(found)]


def radius_after(steps):
    changes_m = map(change_of_length_m, steps, steps[1:], steps[2:])
    return uneven_radius_m(tuple(each_m for each_m in changes_m if each_m is not None))


@pytest.mark.parametrize("error_m", [0.08, 0.15, 0.25])
def test_uneven_steps_measure_the_error(error_m):
    true_radius_m = 2.15 * error_m  # holds nine tenths of a normal error
    assert 0.85 < radius_after(zigzag(100, error_m)) / true_radius_m < 1.7


def test_even_steps_a_machine_and_two_walkers_add_no_radius():
    assert radius_after(zigzag(100, 0)) < 0.05
    machine = [(0.55 * index, (1 + 0.02 * (index % 3), 1)) for index in range(50)]
    second = [(t + 0.27, (x + 1, y)) for t, (x, y) in zigzag(50, 0, seed=1)]
    for steps in (machine, sorted(zigzag(50, 0) + second)):
        assert radius_after(steps) == 0


@given(st.floats(0.02, 3), st.floats(0.02, 3))
def test_a_blend_lies_nearer_the_surer_estimate_and_is_not_much_surer(one_m, other_m):
    position_m, radius_m = blend(Estimate(np.zeros(2), one_m), Estimate(np.ones(2), other_m))
    assert (position_m[0] - 0.5) * (one_m - other_m) >= 0
    assert 0.8 * min(one_m, other_m) < radius_m <= 1.001 * max(one_m, other_m)
