"""The watch on the wiring."""

import numpy as np
import pytest
import shapely

from footfall.pipeline import Pipeline
from footfall_tools.sim.walks import wander
from rigs.impacts import impact_at, located, rewired
from rigs.scenes import heard, write_site


@pytest.fixture(scope="module")
def laps(site):
    return heard(site, wander(site.room.polygon, 40, 1, seed=4))


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        (np.roll(range(9), 1), "rotated by 1"),
        (np.roll(range(9), -2), "rotated by 2"),
        ([0, 1, 7, 3, 4, 5, 6, 2, 8], "channels 2 and 7 look swapped"),
        ([4, 8, 6, 2, 0, 3, 1, 5, 7], "do not fit the site file"),
    ],
)
def test_wrong_wiring_is_named_and_teaches_nothing_until_it_ends(site, laps, order, cause):
    pipeline = Pipeline(site)
    located(pipeline, laps)
    before = pipeline.report(50)[-1]
    located(pipeline, [rewired(impact, order) for impact in laps[:35]], 50)
    during = pipeline.report(100)[-1]
    assert (before.state, during.state, during.map["learning"]) == ("running", "degraded", False)
    assert cause in during.detail
    assert during.map["waiting"] <= before.map["waiting"]
    located(pipeline, laps[:35], 100)
    assert pipeline.report(150)[-1].state == "running"


def test_a_sensor_far_from_its_listed_place_is_named(site, laps):
    sensors = [site.sensors[0].model_copy(update={"position_m": (1.4, 1.7)}), *site.sensors[1:]]
    pipeline = Pipeline(site.model_copy(update={"sensors": sensors}))
    located(pipeline, laps)
    assert "channel 0 seems to have moved" in pipeline.report(50)[-1].detail


@pytest.mark.parametrize(("kind", "is_blamed"), [("area", True), ("ignore", False)])
def test_impacts_in_an_ignore_zone_say_nothing_of_the_wiring(tmp_path, kind, is_blamed):
    """They come as if two cables were swapped, as a machine on several feet might."""
    zone = f'[[zones]]\nname="z"\nkind="{kind}"\noutline_m=[[-1,2],[4,2],[4,6],[-1,6]]\n'
    site = write_site(tmp_path / "site.toml", zone)
    knocks = wander(shapely.box(0.3, 3.4, 3.3, 5.3), 30, 1, seed=1)
    pipeline, order = Pipeline(site), [0, 1, 5, 3, 4, 2, 6, 7, 8]
    located(pipeline, [rewired(impact_at(site, knock), order) for knock in knocks])
    assert (pipeline.floor.misfit is not None, pipeline.floor.is_suspect) == (is_blamed, is_blamed)
