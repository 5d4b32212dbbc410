"""`footfall.evaluate`, on numbers that can be checked by hand."""

import json

import numpy as np
import pandas as pd
import pytest

import footfall

pytestmark = pytest.mark.filterwarnings("error::footfall.FootfallWarning")
TRUTH = np.array([(1.0, 0, 0), (2.0, 1, 0), (3.0, 2, 0), (4.0, 3, 0)])
FOUND = np.array([(1.05, 0.3, 0.4, 0.6), (1.9, 1, 1, 0.5), (4.2, 3, 0, 0.1), (7.0, 5, 5, 1)])
HEADINGS = ["t", "x", "y", "radius"]


def test_every_form_of_steps_gives_the_same_figures(tmp_path):
    frame = pd.DataFrame(FOUND, columns=HEADINGS)
    typed = (frame * [1000, 100, 100, 100]).set_axis(
        ["Time (ms)", "X_cm", "Y_cm", "radius_cm"], axis=1
    )
    typed.iloc[:, ::-1].to_csv(tmp_path / "a.csv", sep=";", decimal=",", index=False)
    frame.to_json(tmp_path / "a.jsonl", orient="records", lines=True)
    others = {"method": "sign", "region": 0, "hamming": 0, "arrivals": []}
    steps = [footfall.Step(**row, **others) for row in frame.to_dict("records")]
    forms = [FOUND, FOUND[::-1].tolist(), frame.assign(note="a"), typed, frame.to_dict("list")]
    forms += [frame.to_records(), steps, iter(steps), footfall.Results(steps), *tmp_path.iterdir()]
    for found in forms:
        score = footfall.evaluate(found, TRUTH)
        assert (score.matched, score.misses, score.extras[0].t) == (3, [(3, 2, 0)], 7)
        assert score.errors_m == pytest.approx([0.5, 1, 0])
        assert score.coverage == pytest.approx(2 / 3)
    figures = [score.mean_error_m, score.median_error_m, score.p90_error_m, score.worst_error_m]
    assert [*figures, score.rms_error_m**2] == pytest.approx([0.5, 0.5, 0.9, 1, 1.25 / 3])
    assert score.table()["outcome"] == ["matched", "matched", "missed", "matched", "extra"]
    assert score.table()["inside"] == [True, False, None, True, None]
    assert footfall.evaluate(FOUND, TRUTH, within_s=0.1).matched == 2
    states = [footfall.evaluate(found, TRUTH).calibration.state for found in (frame, steps)]
    assert states == ["unknown", "none"]


@pytest.mark.parametrize(
    ("found", "truth", "warning", "counts"),
    [
        ([], TRUTH, "no found steps", (0, 4, 0)),
        (FOUND, [], "truth has no steps", (0, 0, 4)),
        (FOUND, TRUTH[:, 0], "3 of the 3 matched steps have no x and y", (3, 1, 1)),
        (TRUTH + np.array([60, 0, 0]), TRUTH, "set offset_s to 60.000", (0, 4, 4)),
        (TRUTH * [1000, 1, 1], TRUTH, "both are seconds", (0, 4, 4)),
    ],
)
def test_what_cannot_be_measured_is_said_and_is_null(found, truth, warning, counts):
    with pytest.warns(footfall.FootfallWarning, match=warning):
        score = footfall.evaluate(found, truth)
    content = json.loads(json.dumps(score.to_map(), allow_nan=False))
    assert (content["matched"], content["missed"], content["extra"]) == counts
    assert content["mean_error_m"] is content["coverage"] is None
    assert "nan" not in score.describe()


def test_an_offset_is_added_to_the_truth_and_a_radius_may_be_missing():
    score = footfall.evaluate(FOUND[:, :3] + [60, 0, 0], TRUTH, offset_s=60)
    assert score.summary() == (
        "Found 3 of 4 steps, and 1 extra. Mean error 0.50 m, median 0.50 m, worst 1.00 m."
    )


def test_slips_are_named():
    for found, warning in [(TRUTH[:, [0, 2, 1]], "swapped"), (TRUTH * [1, 100, 100], "x_cm")]:
        with pytest.warns(footfall.FootfallWarning, match=warning):
            footfall.evaluate(found, TRUTH)
    for found, keywords, cause in [
        (FOUND[:, :2], {}, "a row for each step"),
        (FOUND * [np.nan, 1, 1, 1], {}, "no time"),
        (FOUND * [1, np.inf, 1, 1], {}, "infinite"),
        (FOUND * [1, 1, 1, -1], {}, "negative radius at 1.05 s"),
        ({"t": [1], "x": [1]}, {}, "headed t, x and y"),
        ({"t": [1], "x": [1], "y": [1, 2]}, {}, "differ in length"),
        ({"t": [1], "x_cm": [1], "y_cm": [1], "radius": [1]}, {}, "only some"),
        (FOUND, {"within_s": 0}, "within_s is 0"),
        (FOUND, {"offset_s": np.nan}, "offset_s is nan"),
        (FOUND, {"site": "site.toml"}, "load_site"),
    ]:
        with pytest.raises(footfall.FootfallError, match=cause):
            footfall.evaluate(found, TRUTH, **keywords)
