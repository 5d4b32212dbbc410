"""A PipeWire server with no sound card. PortAudio and arecord see its source `rig` by that name."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Self

import soundfile

from footfall.arrays import Floats
from rigs.processes import wait_until

UNPACKED = Path(__file__).parents[2] / "build/pipewire-alsa"
"""Where .ci/run puts Debian's pipewire-alsa, which cannot be installed beside pulseaudio."""
_PLUGIN = "usr/lib/*/alsa-lib/libasound_module_pcm_pipewire.so"
_STOCK = Path("/usr/share/wireplumber")
_RATE_HZ = 48_000  # the server's own, so that nothing is resampled


def alsa_plugin() -> Path | None:
    return next((path for root in (Path("/"), UNPACKED) for path in root.glob(_PLUGIN)), None)


class PipeWire:
    def __init__(self) -> None:
        self._folder = folder = Path(tempfile.mkdtemp(prefix="pipewire-"))
        (folder / "alsa.conf").write_text(
            f'pcm_type.pipewire {{ lib "{alsa_plugin()}" }}\n'
            'pcm.rig { type pipewire capture_node "rig" }\npcm.default { type null }\n'
        )
        self.env = {name: str(folder) for name in ("HOME", "XDG_RUNTIME_DIR", "XDG_STATE_HOME")}
        self.env["XDG_CONFIG_HOME"] = str(folder)
        self.env["ALSA_CONFIG_PATH"] = str(folder / "alsa.conf")
        self.env["DBUS_SESSION_BUS_ADDRESS"] = f"unix:path={folder}/no-bus"
        self._started: list[subprocess.Popen[bytes]] = []
        self._sources: dict[str, subprocess.Popen[bytes]] = {}

    def start(self) -> None:
        self._spawn("pipewire")
        wait_until((self._folder / "pipewire-0").exists)
        self._spawn("wireplumber", *self._policy_alone())

    def plug(self, name: str, samples: Floats) -> None:
        """A device that gives those samples, on channels with no positions, as interfaces have."""
        soundfile.write(path := self._folder / f"{name}.wav", samples, _RATE_HZ, "FLOAT")
        channels = ",".join(f"AUX{number}" for number in range(samples.shape[1]))
        source = f"{{ media.class=Audio/Source node.name={name} }}"
        options = ["--target=0", "--format=f32", f"--channel-map={channels}", "-P", source]
        self._sources[name] = self._spawn("pw-cat", "--playback", *options, str(path))
        ports = ["pw-link", "--output"]
        wait_until(lambda: name in subprocess.check_output(ports, env=self._environ, text=True))

    def unplug(self, name: str) -> None:
        self._sources.pop(name).kill()

    @property
    def _environ(self) -> dict[str, str]:
        return os.environ | self.env

    def _policy_alone(self) -> list[str]:
        """So that the session manager leaves this machine's own devices alone."""
        if not (_STOCK / "main.lua.d").is_dir():
            return ["--profile", "policy"]
        for part, text in (
            ("main", 'load_module("metadata") device_defaults.enable()'),
            ("bluetooth", ""),
        ):
            (folder := self._folder / f"wireplumber/{part}.lua.d").mkdir(parents=True)
            (folder / "90-enable-all.lua").write_text(text)
        return []

    def _spawn(self, *command: str) -> subprocess.Popen[bytes]:
        self._started.append(
            subprocess.Popen(command, env=self._environ, stderr=subprocess.DEVNULL)
        )
        return self._started[-1]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._started:
            process.kill()
            process.wait()
        shutil.rmtree(self._folder)
