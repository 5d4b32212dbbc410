"""The page's Security section: secrets that the units' passing users cannot read."""

import pytest

from . import page
from .hall import BRIDGE, DAEMON, SITE, VIEW

KEYS = "/etc/footfall"


@pytest.fixture
def keyed(hall):
    for line in page.commands("footfall keygen"):
        page.type_in(hall.machine, f"sudo {line}", KEYS)
    hall.configure(page.block("secret_key ="))
    hall.drop_in(DAEMON, page.block("LoadCredential=key:"))
    return hall


def test_only_a_known_client_hears_a_daemon_with_a_credential(keyed):
    keyed.run(f"systemctl start {DAEMON}")
    keyed.run(f"footfall keygen {KEYS}/stranger")
    flags = f"--server-key {KEYS}/server.key --client-key {KEYS}/{{}}.key_secret"
    keyed.hear('"type": "step"', flags.format("laptop"))
    for wrong in ("", flags.format("stranger")):
        first = keyed.run(f"timeout 10 footfall listen {wrong} 2>&1 | head -n1")
        assert first.startswith("Nothing from"), first

    keyed.run(f"systemctl reload {DAEMON}")  # which reads the credential again
    keyed.await_log(DAEMON, '"reloaded"')


def test_the_view_and_the_bridge_take_their_key_as_a_credential(keyed, broker):
    for unit in (VIEW, BRIDGE):
        flags = f"--server-key {KEYS}/server.key --client-key /run/credentials/{unit}.service/key"
        secret = f"LoadCredential=key:{KEYS}/laptop.key_secret"
        keyed.drop_in(unit, f'[Service]\n{secret}\nEnvironment="OPTIONS={flags}"\n')
    keyed.run(f"systemctl start {DAEMON} {VIEW} {BRIDGE}")
    keyed.await_page()
    keyed.await_topic("footfall/hall/availability", "online")


def test_check_passes_while_the_credential_is_not_there(keyed):
    keyed.run(f"test ! -e /run/credentials/{DAEMON}.service/key")
    keyed.run(f"footfall check --config {SITE}")
