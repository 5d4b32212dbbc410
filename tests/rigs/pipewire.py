"""A PipeWire server with no sound card. PortAudio and arecord see its source `rig` by that name."""

import subprocess
from pathlib import Path

import soundfile

from footfall.arrays import Floats
from rigs.processes import wait_until
from rigs.server import Server

UNPACKED = Path(__file__).parents[2] / "build/pipewire-alsa"
"""Where .ci/run puts Debian's pipewire-alsa, which cannot be installed beside pulseaudio."""
_PLUGIN = "usr/lib/*/alsa-lib/libasound_module_pcm_pipewire.so"
_STOCK = Path("/usr/share/wireplumber")
_RATE_HZ = 48_000  # the server's own, so that nothing is resampled


def alsa_plugin() -> Path | None:
    return next((path for root in (Path("/"), UNPACKED) for path in root.glob(_PLUGIN)), None)


class PipeWire(Server):
    def __init__(self) -> None:
        super().__init__()
        folder = self._folder
        (folder / "alsa.conf").write_text(
            f'pcm_type.pipewire {{ lib "{alsa_plugin()}" }}\n'
            'pcm.rig { type pipewire capture_node "rig" }\npcm.default { type null }\n'
        )
        self.env |= dict.fromkeys(("XDG_STATE_HOME", "XDG_CONFIG_HOME"), str(folder))
        self.env["DBUS_SESSION_BUS_ADDRESS"] = f"unix:path={folder}/no-bus"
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
        wait_until(lambda: name in self._ask("pw-link", "--output"))

    def unplug(self, name: str) -> None:
        self._sources.pop(name).kill()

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
