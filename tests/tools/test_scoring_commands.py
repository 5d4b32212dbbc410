"""`evaluate`, and the scores and tables of `locate`, which `replay` shares."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import footfall
from footfall.site.geometry import distances_m
from footfall_tools.cli.app import app
from rigs.scenes import write_site

COUNT = 16
LOCATE = "locate arrivals.csv -c site.toml"
WARNING = f"At least {COUNT} of these {COUNT} steps are the training data"


def run(line):
    result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def scored(line):
    return json.loads(run(f"evaluate {line} --json").stdout)


@pytest.fixture(scope="module")
def surveyed(tmp_path_factory):
    """Two walks over four spots, and a calibration learnt from the first."""
    folder = tmp_path_factory.mktemp("surveyed")
    site, rng = write_site(folder / "site.toml", sensors=4), np.random.default_rng(0)
    places_m = np.tile([(1, 1), (2.5, 2), (1, 3), (2.5, 4)], (COUNT // 4, 1))
    for prefix in ("", "other-"):
        times_s = np.cumsum(rng.normal(1.5, 0.1, COUNT))
        arrivals_s = times_s[:, None] + distances_m(places_m, site.sensors_m) / 1000
        np.savetxt(folder / f"{prefix}arrivals.csv", arrivals_s, delimiter=",")
        truth = pd.DataFrame(np.c_[times_s, places_m], columns=list("txy"))
        truth.to_csv(folder / f"{prefix}truth.csv", index=False)
    floor = footfall.calibrate_arrivals(site, folder / "arrivals.csv", truth=folder / "truth.csv")
    floor.save(folder / "site.calibration.json")
    return folder, floor


@pytest.fixture(autouse=True)
def floor(surveyed, tmp_path, monkeypatch):
    shutil.copytree(surveyed[0], tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return surveyed[1]


def test_a_score_names_its_calibration_and_warns_of_training_data(floor):
    done = run(f"{LOCATE} --truth truth.csv")
    assert "Calibration: site.calibration.json (" in done.stdout
    assert WARNING in done.stderr
    assert f"cross-validated mean error is {floor.error_after_m:.2f} m" in done.stderr
    fair = run("locate other-arrivals.csv -c site.toml --truth other-truth.csv")
    assert ("learnt from other steps" in fair.stdout, fair.stderr) == (True, "")
    assert "Calibration: none." in run(f"{LOCATE} --truth truth.csv --method sign").stdout
    found = footfall.locate_arrivals(footfall.load_site("site.toml"), "arrivals.csv")
    with pytest.warns(footfall.FootfallWarning, match=WARNING):
        assert footfall.evaluate(found, "truth.csv").describe() in done.stdout


def test_plain_outputs_are_scored_honestly():
    done = run(f"{LOCATE} --csv steps.csv --json")
    assert WARNING in done.stderr
    Path("steps.jsonl").write_text(done.stdout)
    assert Path("steps.csv").read_text().startswith("t,x,y,radius,track,method,region,hamming\n")
    for name in ("steps.csv", "steps.jsonl"):
        bare = scored(f"{name} --truth truth.csv")
        assert (bare["matched"], bare["calibration"]["state"]) == (COUNT, "unknown")
        assert "do not say with which calibration" in bare["warnings"][0]
        for flag, state in (
            ("-c site.toml", "assumed"),
            ("--calibration site.calibration.json", "used"),
        ):
            told = scored(f"{name} truth.csv {flag}")["calibration"]
            assert (told["state"], told["training_steps"]) == (state, COUNT)
    theirs = scored("truth.csv truth.csv -c site.toml")
    assert (theirs["calibration"]["state"], theirs["warnings"]) == ("unknown", [])


def test_a_detailed_table_has_picks_errors_and_its_calibration(floor):
    truth = pd.read_csv("truth.csv")
    truth[1:].to_csv("some.csv", index=False)
    shutil.move("site.calibration.json", "=Floor.json")
    run(f"{LOCATE} --calibration =Floor.json --truth some.csv --csv steps.csv --picks --errors")
    table = pd.read_csv("steps.csv")
    picks_s = table[[f"pick_ch{channel}" for channel in range(4)]].to_numpy()
    assert picks_s == pytest.approx(np.loadtxt("arrivals.csv", delimiter=","), abs=1e-7)
    assert table.loc[0, ["true_t", "true_x", "true_y", "error"]].isna().all()
    errors_m = np.hypot(table.x - truth.x, table.y - truth.y)
    assert table.error[1:].tolist() == pytest.approx(errors_m[1:].tolist(), abs=1e-6)
    assert table.calibration[0].startswith("'=Floor.json (")
    assert scored("steps.csv truth.csv")["calibration"] == {
        "state": "used",
        "name": table.calibration[0],
        "training_steps": COUNT,
        "cross_validated_error_m": pytest.approx(floor.error_after_m, abs=1e-6),
    }
    run(f"{LOCATE} --csv steps.csv --picks")
    assert scored("steps.csv truth.csv")["calibration"]["state"] == "none"


def test_evaluate_prints_tabulates_and_draws():
    Path("lab.csv").write_text("t,x,y\n11,1.3,1.4\n12,2,2\n15,3,3\n")
    Path("true.csv").write_text("t,x,y\n1,1,1\n2,2,2\n3,3,3\n")
    done = run("evaluate lab.csv true.csv --offset 10 --csv out.csv --figure out.svg -c site.toml")
    assert " ".join(done.stdout.splitlines()[1].split()) == (
        "matched 11.00 1.00 1.00 11.00 1.30 1.40 - 0.50 -"
    )
    assert Path("out.csv").read_text().splitlines()[3] == "missed,13.0,3.0,3.0,,,,,,,unknown,"
    for text in ("Found 2 of 3 steps, and 1 extra. Mean error 0.25 m", "Calibration: unknown"):
        assert text in done.stdout
        assert text in Path("out.svg").read_text()
    Path("times.csv").write_text("Time (ms);note\n11000;left\n15000;right\n")
    assert scored("lab.csv times.csv")["matched"] == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("evaluate truth.csv", "Name the true steps once"),
        ("evaluate arrivals.csv truth.csv", "no row of headings"),
        ("evaluate site.calibration.json truth.csv", "line 1: this is no step"),
        ("evaluate truth.csv truth.csv --within -1", "--within is -1"),
        ("evaluate truth.csv truth.csv --csv other-truth.csv", "holds something else"),
        ("evaluate truth.csv truth.csv --figure a.doc", "End it in .png"),
        (f"{LOCATE} --picks", "Name it with --csv"),
        (f"{LOCATE} --csv a.csv --errors", "with --truth"),
        (f"{LOCATE} --offset 1", "with --truth"),
    ],
)
def test_slips_are_named(line, cause):
    with pytest.raises(footfall.FootfallError, match=cause):
        run(line)
