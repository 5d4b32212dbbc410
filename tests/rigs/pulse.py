"""A PulseAudio server with no sound card. PortAudio and arecord see it as the input `rig`."""

import subprocess
from pathlib import Path

from rigs.processes import wait_until
from rigs.server import Server

# ALSA's own order. With any other, PulseAudio remixes the channels.
_POSITIONS = ["front-left", "front-right", "rear-left", "rear-right", "front-center", "lfe"]
_POSITIONS += ["side-left", "side-right", *(f"aux{number}" for number in range(24))]


class Pulse(Server):
    def __init__(self, channels: int, rate_hz: int) -> None:
        super().__init__()
        self._layout = (rate_hz, channels, ",".join(_POSITIONS[:channels]))
        alsa = 'pcm.rig { type pulse device "rig.monitor" }\npcm.default { type null }\n'
        (self._folder / "alsa.conf").write_text(alsa)
        self.env["PULSE_SERVER"] = f"unix:{self._folder}/socket"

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
        self._ask("pactl", "load-module", "module-null-sink", *sink)

    def unplug(self, name: str) -> None:
        modules = self._ask("pactl", "list", "short", "modules").splitlines()
        self._ask("pactl", "unload-module", next(m.split()[0] for m in modules if f"={name} " in m))

    def play(self, float32_path: Path, device: str = "rig") -> subprocess.Popen[bytes]:
        layout = "--rate={} --channels={} --channel-map={}".format(*self._layout).split()
        options = ["--raw", f"--device={device}", "--format=float32le", *layout]
        return self._spawn("pacat", *options, str(float32_path))
