"""What made a sound: the signs of each maker, and the last word."""

from dataclasses import replace

import numpy as np
import pytest

from footfall.detect.impact import Impact, Tread
from footfall.detect.onset import Opening
from footfall.locate.locator import locate
from footfall.stored.calibration import floor_of
from footfall.track.makers import paw, scuff, stick, toe
from footfall.track.makers.classifier import Classifier
from footfall.track.makers.maker import Maker
from footfall.track.makers.screen import unheard_heel
from footfall_tools.sim.walks import Footfall
from rigs.impacts import HEEL, fix_at, impact_at
from rigs.onsets import ONES, RATE, sound


def test_coherence_tells_the_place_whatever_the_shoe_or_gain(wave_from):
    heel, gains = wave_from(1, 1.5), np.geomspace(1e-3, 1e3, 9)[:, None]
    assert toe.coherence(heel * gains, wave_from(1, 1.5, 0.002) * gains, RATE) > 0.9
    assert toe.coherence(heel, wave_from(1.1, 1.6), RATE) > 0.6
    assert toe.coherence(heel, wave_from(2.6, 4), RATE) < 0.2


def test_each_sign_of_a_toe():
    heel = sound(0)
    assert toe.softness_db(heel, sound(0.1, 39)) == 0
    assert toe.softness_db(heel, sound(0.1, 28)) == pytest.approx(10)
    assert toe.masking_db(sound(0.1, rise=30)) == 0
    assert toe.masking_db(sound(0.1, rise=15)) > toe.masking_db(sound(0.1, 9, rise=15)) > 0
    assert toe.dullness_db(heel, sound(0.1, [42, 40, 38])) == 0
    assert toe.dullness_db(heel, sound(0.1, [55, 45, 35])) == pytest.approx(4)


@pytest.mark.parametrize(
    ("after_s", "place", "level_db", "rise", "same"),
    [
        (0.25, (1.1, 1.6), 40, 40, True),  # a loud, late toe
        (0.25, (2.6, 4.0), 40, 40, False),  # another walker
        (0.10, (2.6, 4.0), 25, 25, True),  # too soft to be one
        (0.03, (2.6, 4.0), 40, 40, True),  # too soon to pick
        (0.29, (1.1, 1.6), 40, 40, False),  # running on the spot
        (0.35, (1.1, 1.6), 35, 10, True),  # a beat of the ringing
        (0.55, (1.1, 1.6), 35, 10, False),
    ],
)
def test_what_belongs_to_the_same_foot(wave_from, after_s, place, level_db, rise, same):
    heel, follower = sound(0, wave=wave_from(1, 1.5)), sound(after_s, level_db, rise)
    assert toe.is_same_foot(heel, replace(follower, wave=wave_from(*place))) == same


def test_after_a_gap_what_is_softer_than_the_last_heel_may_be_a_toe():
    unheard = unheard_heel(Opening(1.0, ONES), sound(0.5))
    cases = (sound(1.1, 25), sound(1.1, 40), sound(1.3, 25))
    assert [toe.is_same_foot(unheard, case) for case in cases] == [True, False, False]
    assert not toe.is_same_foot(unheard_heel(Opening(1.0, ONES), None), cases[0])


def test_a_scuff_lacks_weight_and_a_light_walker_rises_from_the_quiet():
    cases = (sound(0.5, [22, 25, 38], 14), sound(0.5, 25, 25), sound(0.5, 35, 10), sound(2, 22, 14))
    assert [scuff.is_scuff(sound(0), case) for case in cases] == [True, False, False, False]


def test_a_brush_of_the_sole_gives_way_to_the_heel():
    brush = sound(0, 20, 18)
    cases = (sound(0.08, 40, 25), sound(0.08, 24, 25), sound(0.5, 40, 25))
    assert [scuff.was_forerunner(brush, case) for case in cases] == [True, False, False]


def test_a_tap_is_lighter_and_sharper_than_the_heel_and_comes_late_in_the_step():
    cases = (
        sound(0.6, [28, 32, 38]),
        sound(0.6, 28),
        sound(0.6, [38, 42, 48]),
        sound(0.3, [28, 32, 38]),
    )
    assert [stick.is_tap(sound(0), case) for case in cases] == [True, False, False, False]
    assert stick.taps_among([Tread(-10, -2), HEEL, HEEL, None]) == [True, False, False, False]


@pytest.mark.parametrize(
    ("times_s", "last_db", "expected"),
    [
        ((0, 0.18, 0.36), 40, True),
        ((0, 0.3, 0.6), 40, False),
        ((0, 0.1, 0.3), 40, False),
        ((0, 0.18, 0.36), 55, False),
    ],
)
def test_paws_patter_quickly_evenly_and_alike(times_s, last_db, expected):
    assert (
        paw.patters([sound(times_s[0]), sound(times_s[1]), sound(times_s[2], last_db)]) == expected
    )


@pytest.mark.parametrize(
    ("fix", "weight_db", "hint", "maker", "reason"),
    [
        (fix_at(1.55, 1.5, 2.4), 0, None, Maker.HEEL, None),
        (fix_at(1.2, 1.1, 2.1), 0, None, Maker.TOE, "toe"),
        (fix_at(1.2, 2.5, 4.0), 0, None, Maker.HEEL, None),  # another walker's
        (fix_at(1.6, 1.5, 2.4), -10, Maker.STICK, Maker.STICK, None),
        (fix_at(1.6, 1.5, 2.4), -20, Maker.STICK, Maker.HEEL, None),  # too light for a stick
        (fix_at(1.3, 2.5, 4.0), -20, None, Maker.PAW, None),
        (fix_at(1.6, 2.5, 4.0), -10, Maker.PAW, Maker.PAW, None),
        (fix_at(1.6, 2.5, 4.0), -3, Maker.PAW, Maker.HEEL, None),
        (replace(fix_at(1.2, 1.1, 2.1), is_explained=False), 0, None, None, "no_fit"),
    ],
)
def test_what_follows_a_heel(site, fix, weight_db, hint, maker, reason):
    classifier, heel = Classifier(site), Impact(np.zeros(9), tread=HEEL)
    classifier.classify(heel, fix_at(1, 1, 2), None)
    impact = replace(heel, tread=HEEL._replace(weight_db=weight_db), hints=frozenset([hint]))
    found = classifier.classify(impact, fix, HEEL.weight_db)
    assert (found.maker, found.reason) == (maker, reason)


def test_a_neighbour_is_heard_beyond_the_walls_or_through_the_slab_below(site):
    classifier, floor = Classifier(site), floor_of(site)

    def classified(t, x, y, **changes):
        impact = impact_at(site, Footfall(t, x, y), bend_m=0)
        found = classifier.classify(replace(impact, **changes), locate(impact, floor), None)
        return found.maker, found.tests_wiring

    faint = HEEL._replace(weight_db=-30)
    assert classified(0, -3, 2) == (Maker.NEIGHBOUR, True)
    assert classified(20, 1, 2, tread=faint) == (Maker.HEEL, True)
    for number in range(7):
        classified(40 + 20 * number, 1, 2, earshot=np.arange(9) < 4)
    assert classified(200, 1, 2, tread=faint) == (Maker.NEIGHBOUR, False)
