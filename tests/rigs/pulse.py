"""A PulseAudio server with no sound card. PortAudio and arecord see it as the input `rig`."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Self

from rigs.processes import wait_until

# ALSA's own order. With any other, PulseAudio remixes the channels.
_POSITIONS = ["front-left", "front-right", "rear-left", "rear-right", "front-center", "lfe"]
_POSITIONS += ["side-left", "side-right", *(f"aux{number}" for number in range(24))]


class Pulse:
    def __init__(self, channels: int, rate_hz: int) -> None:
        self._folder = folder = Path(tempfile.mkdtemp(prefix="pulse-"))
        self._layout = (rate_hz, channels, ",".join(_POSITIONS[:channels]))
        alsa = 'pcm.rig { type pulse device "rig.monitor" }\npcm.default { type null }\n'
        (folder / "alsa.conf").write_text(alsa)
        self.env = {
            "HOME": str(folder),
            "XDG_RUNTIME_DIR": str(folder),
            "PULSE_SERVER": f"unix:{folder}/socket",
            "ALSA_CONFIG_PATH": str(folder / "alsa.conf"),
        }
        self._started: list[subprocess.Popen[bytes]] = []

    def start(self) -> subprocess.Popen[bytes]:
        sink = "sink_name=rig format=float32le norewinds=1 rate={} channels={} channel_map={}"
        (self._folder / "socket").unlink(missing_ok=True)
        server = self._spawn(
            *("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no"),
            *("--disable-shm", "--realtime=no"),
            *("-L", "module-null-sink " + sink.format(*self._layout)),
            *("-L", f"module-native-protocol-unix socket={self._folder}/socket"),
        )
        wait_until((self._folder / "socket").exists)
        return server

    def plug(self, name: str, channels: int) -> None:
        """A device whose monitor is a source."""
        layout = f"rate={self._layout[0]} channels={channels}"
        positions = f"channel_map={','.join(_POSITIONS[:channels])}"
        sink = [f"sink_name={name}", "format=float32le", "norewinds=1", *layout.split(), positions]
        self._pactl("load-module", "module-null-sink", *sink)

    def unplug(self, name: str) -> None:
        modules = self._pactl("list", "short", "modules").splitlines()
        self._pactl("unload-module", next(m.split()[0] for m in modules if f"={name} " in m))

    def _pactl(self, *arguments: str) -> str:
        return subprocess.check_output(["pactl", *arguments], env=os.environ | self.env, text=True)

    def play(self, float32_path: Path, device: str = "rig") -> subprocess.Popen[bytes]:
        layout = "--rate={} --channels={} --channel-map={}".format(*self._layout).split()
        options = ["--raw", f"--device={device}", "--format=float32le", *layout]
        return self._spawn("pacat", *options, str(float32_path))

    def _spawn(self, *command: str) -> subprocess.Popen[bytes]:
        env = os.environ | self.env
        self._started.append(subprocess.Popen(command, env=env, stderr=subprocess.DEVNULL))
        return self._started[-1]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._started:
            process.kill()
            process.wait()
        shutil.rmtree(self._folder)
