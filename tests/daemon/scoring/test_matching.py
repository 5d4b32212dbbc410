"""Pairing by time, and noticing two clocks."""

import numpy as np
import pytest

from footfall.scoring.clocks import better_offset_s
from footfall.scoring.matching import match_times
from footfall_drivers.errors import DataError


def test_pairs_are_near_single_and_leave_no_closer_two_apart():
    rng = np.random.default_rng(0)
    for _ in range(300):
        true_s, found_s = (rng.integers(0, 48, rng.integers(0, 9)) / 16 for _ in range(2))
        within_s = rng.choice([1, 3, 8]) / 16
        pairs = match_times(true_s, found_s, within_s)
        assert len({t for t, _ in pairs}) == len({f for _, f in pairs}) == len(pairs)
        apart_s = np.abs(np.subtract.outer(true_s, found_s))
        of_true, of_found = np.full(len(true_s), np.inf), np.full(len(found_s), np.inf)
        for true, found in pairs:
            assert apart_s[true, found] <= within_s
            of_true[true] = of_found[found] = apart_s[true, found]
        is_closer = apart_s < np.minimum.outer(of_true, of_found)
        assert not (is_closer & (apart_s <= within_s)).any()


def test_a_crowd_of_equal_times_is_refused():
    with pytest.raises(DataError, match="Too many steps"):
        match_times(np.zeros(3000), np.zeros(3000), 0.2)


@pytest.mark.parametrize("offset_s", [0, 0.1, 0.55, -7.3, -1.7e9])
def test_an_offset_is_noticed_even_if_it_is_one_whole_step(offset_s):
    rng = np.random.default_rng(1)
    found_s = np.cumsum(rng.normal(0.55, 0.02, 60))
    true_s = found_s - offset_s + rng.normal(0, 0.003, 60)
    wanted = None if abs(offset_s) < 0.2 else pytest.approx(offset_s, abs=0.003)
    assert better_offset_s(true_s, np.delete(found_s, [7, 30]), 0.2) == wanted
