"""Kept impacts give what the samples gave."""

import json
import subprocess
import sys

import soundfile

from rigs import ROOT
from rigs.processes import cli


def test_playing_kept_impacts_gives_the_steps_and_walks_of_a_replay(tmp_path, site_path, samples):
    def kept(*words):
        command = [sys.executable, ROOT / "bench/kept.py", *words]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    def told(lines):
        return [
            m for m in map(json.loads, lines.splitlines()) if m["type"] in ("step", "walk", "track")
        ]

    soundfile.write(recording := tmp_path / "walk.wav", samples, 20_000, "FLOAT")
    kept("keep", tmp_path / "kept", "--config", site_path, recording)
    replayed = told(cli("replay", recording, "-c", site_path, "--json").stdout)
    assert told(kept("play", tmp_path / "kept", "--json")) == replayed
    assert {message["type"] for message in replayed} == {"step", "walk", "track"}
