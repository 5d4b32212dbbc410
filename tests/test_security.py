import signal
import stat

import pytest

from footfall.client import Subscriber
from rigs.processes import FOOTFALL, Running, cli, free_port, wait_until


@pytest.fixture
def keys(tmp_path):
    for name in ("server", "friend", "stranger"):
        cli("keygen", tmp_path / name)
    return lambda name: (tmp_path / "server.key", tmp_path / f"{name}.key_secret")


def test_a_secret_is_private_and_never_overwritten(tmp_path, keys):
    assert stat.S_IMODE(keys("friend")[1].stat().st_mode) == 0o600
    assert "exists" in cli("keygen", tmp_path / "friend", code=64).stderr


def test_only_allowed_keys_get_anything(tmp_path, start, live_input, keys):
    endpoint = f"tcp://127.0.0.1:{free_port()}"
    guard = 'secret_key = "server.key_secret"\nallowed_clients = ["friend.key"]\n'
    daemon = start(f'{live_input}[publish]\nendpoint = "{endpoint}"\n{guard}')
    flags = ["--server-key", str(keys("friend")[0]), "--client-key", str(keys("friend")[1])]
    with (
        Subscriber(endpoint, (), *keys("stranger")) as stranger,
        Subscriber(endpoint, (), *keys("friend")) as friend,
        Running(tmp_path / "out", [*FOOTFALL, "listen", endpoint, *flags]) as listener,
    ):
        wait_until(lambda: listener.log.count(" step ") > 3)
        assert friend.receive(5) is not None
        assert stranger.receive(0) is None
        assert daemon.subscriber.receive(0) is None

        site_path = tmp_path / "hall.toml"
        site_path.write_text(site_path.read_text().replace("friend.key", "stranger.key"))
        daemon.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "reloaded" in daemon.log)
        wait_until(lambda: friend.receive(1.5) is None)
        with Subscriber(endpoint, (), *keys("stranger")) as admitted:
            assert admitted.receive(5) is not None


def test_a_second_daemon_cannot_take_an_ipc_path(tmp_path, start, live_input):
    daemon = start(f'{live_input}[publish]\nendpoint = "ipc://s"\n')
    daemon.expect_step()
    assert "already in use" in cli("run", "-c", tmp_path / "hall.toml", code=69).stderr
    with Subscriber(f"ipc://{tmp_path}/s") as newcomer:
        assert newcomer.receive(5).run == daemon.steps[0].run
