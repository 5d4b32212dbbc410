import signal
import stat

import pytest

from footfall.sockets.client import Subscriber
from footfall.sockets.keys import create_keys
from footfall.stored.files import PRIVATE, PUBLIC, write_atomically
from rigs.processes import FOOTFALL, Running, cli, free_port, wait_until
from rigs.scenes import NO_INPUT, write_site


@pytest.fixture
def keys(tmp_path):
    for name in ("server", "friend", "stranger"):
        create_keys(tmp_path / name)
    return lambda name: (tmp_path / "server.key", tmp_path / f"{name}.key_secret")


def test_a_secret_is_private_and_never_overwritten(tmp_path):
    cli("keygen", tmp_path / "friend")
    assert stat.S_IMODE((tmp_path / "friend.key_secret").stat().st_mode) == 0o600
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


@pytest.mark.parametrize("how", ["deleted", "struck off beside a typo"])
def test_a_key_is_revoked_even_if_the_reload_is_refused(tmp_path, start, keys, how):
    endpoint, site_path = f"tcp://127.0.0.1:{free_port()}", tmp_path / "hall.toml"
    guard = 'secret_key = "server.key_secret"\nallowed_clients = ["friend.key", "stranger.key"]\n'
    daemon = start(f'{NO_INPUT}[publish]\nendpoint = "{endpoint}"\n{guard}')
    with (
        Subscriber(endpoint, (), *keys("stranger")) as stranger,
        Subscriber(endpoint, ["status"], *keys("friend")) as friend,
    ):
        assert stranger.receive(20) is not None
        if how == "deleted":
            (tmp_path / "stranger.key").unlink()
        else:
            site_path.write_text(site_path.read_text().replace(', "stranger.key"]', "]\ntypo = 1"))
        daemon.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "reload was refused" in friend.receive(10).detail)
        wait_until(lambda: stranger.receive(2) is None, 6)
        assert friend.receive(0) is not None


def test_check_passes_over_a_credential_but_not_a_missing_key(tmp_path, keys):
    path, guard = (
        tmp_path / "hall.toml",
        '[publish]\nsecret_key = "{}"\nallowed_clients = ["friend.key"]',
    )
    write_site(path, guard.format("/run/credentials/footfall@hall.service/key"))
    assert "is not checked" in cli("check", "-c", path).stdout
    write_site(path, guard.format("absent.key_secret"))
    assert "cannot be read" in cli("check", "-c", path, code=78).stderr


@pytest.mark.parametrize("mode", [None, 0o600, 0o640, 0o444])
def test_a_new_file_is_private_and_a_replaced_one_keeps_its_mode_and_link(tmp_path, mode):
    path, link = tmp_path / "steps.csv", tmp_path / "link.csv"
    link.symlink_to(path)
    if mode is not None:
        path.touch()
        path.chmod(mode)
    write_atomically(link, b"new", PRIVATE if mode is None else PUBLIC)
    assert (stat.S_IMODE(path.stat().st_mode), path.read_bytes()) == (mode or 0o600, b"new")
    assert link.is_symlink()


def test_a_second_daemon_cannot_take_an_ipc_path(tmp_path, start, live_input):
    daemon = start(f'{live_input}[publish]\nendpoint = "ipc://s"\n')
    daemon.expect_step()
    assert "already in use" in cli("run", "-c", tmp_path / "hall.toml", code=69).stderr
    with Subscriber(f"ipc://{tmp_path}/s") as newcomer:
        assert newcomer.receive(5).run == daemon.steps[0].run
