"""What presence believes and has learnt, through the people file."""

import numpy as np
import pytest

import footfall
from footfall.pipeline import Pipeline
from footfall.site.loading import load_site
from footfall.stored.people import SavedState
from footfall_drivers.errors import UsageError
from footfall_tools.sim.household import household_site
from rigs import FIXTURES
from rigs.people import Flat

NOON_S = 1_800_000_000
IN = [(4.4, -0.5), (4.4, 1.5)]
TABLE = [(2.8, 1.5), (1.1, 3.4)]


@pytest.fixture
def home(tmp_path):
    (tmp_path / "flat.toml").write_text(household_site(2))
    return load_site(tmp_path / "flat.toml")


def doubtful_state(home):
    """One is in the bathroom. Another went out, and the third may have gone with them."""
    flat, pipeline = Flat(home), Pipeline(home)
    for way_m in (IN + TABLE, IN + TABLE, [*IN, (4.4, 5.2)]):
        flat.walk(way_m, 20)
    flat.fidget(TABLE[-1], 60, 30)
    flat.walk((IN + TABLE)[::-1])
    pipeline.presence = flat.presence
    return SavedState.of(pipeline, NOON_S - flat.t).model_dump_json()


def restarted(home, text, down_s):
    flat, pipeline = Flat(home), Pipeline(home)
    SavedState.model_validate_json(text).restore(pipeline, NOON_S + down_s)
    flat.presence = pipeline.presence
    flat.wait(2)
    return flat


@pytest.mark.parametrize("source", ["saved", "fixture"])
def test_doubts_habits_and_reasons_outlive_a_restart(home, source):
    text = doubtful_state(home) if source == "saved" else (FIXTURES / "state-v2.json").read_text()
    flat = restarted(home, text, 5)
    assert flat.counts("kitchen", "bathroom") == [1, 1]
    assert flat.zone("kitchen").reason == "walked_out"
    assert -30 < flat.zone("kitchen").since < -10
    flat.wait(1800)
    assert (flat.zone("kitchen").count, flat.zone("kitchen").reason) == (0, "silence")


def test_time_spent_down_is_no_silence_though_holds_run_on(home):
    text = doubtful_state(home)
    assert restarted(home, text, 1800).counts("kitchen") == [1]
    late = restarted(home, text, 8000)
    assert (late.zone("kitchen").count, late.zone("kitchen").reason) == (0, "hold")


def test_someone_in_a_room_that_the_site_has_lost_is_dropped(home, tmp_path):
    (tmp_path / "less.toml").write_text(household_site(2).replace('leads_to = "bathroom"', ""))
    flat = restarted(load_site(tmp_path / "less.toml"), doubtful_state(home), 5)
    assert flat.counts("room") == [1]


def test_a_stream_takes_contacts_and_motion_with_no_key_in_the_site(home):
    stream = footfall.Stream(home, 2000)
    stream.push(np.random.default_rng(0).normal(0, 1e-3, (3000, 12)))
    assert not stream.sense("door", True).zones
    told = [zone for on in (True, False, True) for zone in stream.sense("bed", on).zones]
    assert {(z.name, z.t, z.count, z.reason) for z in told} >= {("bed", 1.5, 1, "motion")}
    with pytest.raises(UsageError, match="No door or area is named 'porch'"):
        stream.sense("porch", True)
    with pytest.raises(UsageError, match="Give True"):
        stream.sense("door", "open")
