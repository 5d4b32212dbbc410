"""What the sounds around a walk say about it."""

import pytest

from footfall import make_site
from footfall.presence.scene import Scene
from footfall.track.makers.classifier import Sound
from footfall.track.makers.maker import Maker
from footfall.track.tracker import Tracker
from rigs.impacts import HEEL, fix_at


@pytest.mark.parametrize(("missed", "hidden_s"), [(0, 3.3), (1, 3.3), (2, 1.1)])
def test_another_walker_hides_steps_across_one_missed_heel(missed, hidden_s):
    site = make_site([(0, 0), (5, 0), (5, 4), (0, 4)], size_m=(5, 4))
    scene, tracker = Scene(site), Tracker(site)
    tracker.add(Sound(fix_at(10.0, 1, 1, 0.25), HEEL, Maker.HEEL, True))
    (tracklet,) = tracker.finish()
    for step in (1, 2, *range(3 + missed, 7)):
        scene.add_sound(
            Sound(fix_at(10 + 0.55 * step, 0.7 * step, 3, 0.25), HEEL, Maker.HEEL, True)
        )
    assert scene.hidden_s(tracklet) == pytest.approx(hidden_s)
