"""Whose the state is: the lock, two sites on one history, and a site file that is moved."""

import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from structlog.testing import capture_logs

from footfall.history import database
from footfall.history.setups import setup_row
from footfall.service.control import send_command
from footfall.service.daemon import Daemon
from footfall.service.lost_state import lost_state
from footfall.service.state_claim import StateClaim
from footfall.service.state_lock import StateInUseError, StateLock
from footfall.service.state_paths import site_id, state_files
from footfall.site.loading import site_in_use
from footfall.stored.site_note import SiteNote
from footfall_drivers.errors import ConfigError, UsageError
from footfall_tools.cli.service import check, forget
from rigs import FIXTURES
from rigs.processes import wait_until
from rigs.scenes import NO_INPUT, write_site

HISTORY = "[history]\nkeep_days = 30\n"
SHARED = HISTORY + 'file = "../shared.sqlite"\n'
PORT = '[publish]\nendpoint = "tcp://127.0.0.1:5600"\n'  # never bound


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The user's state folder."""
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "xdg"))
    return tmp_path / "xdg/footfall"


def site_at(path, tables=HISTORY, **shape):
    path.parent.mkdir(exist_ok=True)
    write_site(path, tables + PORT, **shape)
    return path


def loaded(path):
    return site_in_use(path, None, None, None, str)


def started(path):
    """Does what a daemon does about its state, stops, and returns the warnings."""
    claim, site = StateClaim(path), loaded(path)
    with capture_logs() as entries, claim._lock:
        claim.lock(site)
        claim.move_in(site)
    files = state_files(site, path)
    if not files["locate.map_file"].exists():
        files["locate.map_file"].write_text(str(path))
    with database.opened(files["history.file"], create=True) as history:
        rows = history.execute("SELECT count(*) FROM setups").fetchone()[0]
        database.write(history, [setup_row(site, 1.8e9 + rows)])
    return " ".join(entry["event"] for entry in entries if entry["log_level"] == "warning")


def map_of(path):
    """The site file that it was made from."""
    return state_files(loaded(path), path)["locate.map_file"].read_text()


def is_free(path):
    try:
        with StateLock("") as lock:
            lock.take([path])
    except StateInUseError:
        return False
    return True


@contextmanager
def held_by_a_child(*paths):
    code = "import sys, pathlib; from footfall.service.state_lock import StateLock\n"
    code += "StateLock('').take(map(pathlib.Path, sys.argv[1:])); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, *paths], **pipes) as child:
        child.stdout.readline()
        yield child
        child.kill()


def test_a_lock_holds_by_any_name_writes_nothing_and_is_freed_by_a_kill(tmp_path):
    file, unmade = tmp_path / "a/history.sqlite", tmp_path / "b/c/map.npz"
    file.parent.mkdir()
    file.touch()
    with held_by_a_child(file, unmade) as child:
        assert sorted(tmp_path.rglob("*")) == [file.parent, file]
        unmade.parent.mkdir(parents=True)
        (tmp_path / "soft").symlink_to(unmade)
        (tmp_path / "hard").hardlink_to(file)
        (tmp_path / "folder").symlink_to(file.parent.rename(tmp_path / "moved"))
        names = ["b/c/map.npz", "soft", "hard", "moved/history.sqlite", "folder/history.sqlite"]
        assert not any(is_free(tmp_path / name) for name in names)
        refusal = pytest.raises(StateInUseError, match=rf"by process {child.pid}\. Mend")
        with StateLock("Mend.") as lock, refusal:
            lock.take([tmp_path / "b/c/other.npz", unmade])
        assert is_free(tmp_path / "b/c/other.npz")
    assert all(is_free(tmp_path / name) for name in names)


def test_a_running_daemons_files_are_refused_to_all_others_and_follow_a_reload(
    tmp_path, start, monkeypatch
):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    # Not a fork, as its command line is read.
    daemon, path = start(NO_INPUT + HISTORY, stdin=subprocess.DEVNULL), tmp_path / "hall.toml"
    daemon.expect_state("no_input")
    assert not any(is_free(tmp_path / name) for name in ("people.json", "history.sqlite"))
    (tmp_path / "map.npz").write_text("which a daemon would set aside")
    other = site_at(tmp_path / "attic/attic.toml", '[locate]\nmap_file = "../map.npz"\n')
    with monkeypatch.context() as patch:
        patch.setenv("STATE_DIRECTORY", str(other.parent))
        for second in (lambda: Daemon(other, lambda: loaded(other), None), lambda: forget(other)):
            with pytest.raises(StateInUseError) as refusal:
                second()
            holder = f"process {daemon.process.pid} (footfall run --config {path})"
            assert holder in str(refusal.value)
    assert (tmp_path / "map.npz").read_text() == "which a daemon would set aside"
    assert list(other.parent.iterdir()) == [other]

    path.write_text(path.read_text().replace(HISTORY, HISTORY + 'file = "new.sqlite"\n'))
    with StateLock("") as lock, pytest.raises(UsageError, match=r"new\.sqlite is already in use"):
        lock.take([tmp_path / "new.sqlite"])
        send_command(path, "reload")
    assert not is_free(tmp_path / "history.sqlite") and not (tmp_path / "new.sqlite").exists()
    daemon.process.send_signal(signal.SIGHUP)
    wait_until(lambda: "reloaded" in daemon.logged and is_free(tmp_path / "history.sqlite"))
    assert not is_free(tmp_path / "new.sqlite")


def test_two_sites_cannot_take_turns_at_a_history_but_one_may_be_renamed(tmp_path):
    first, twin = (site_at(tmp_path / name / "hall.toml", SHARED) for name in "ab")
    assert started(first) == ""
    with pytest.raises(ConfigError, match=f"another site, 'hall' in {first}"):
        started(twin)
    first.write_text('name = "lobby"\n' + first.read_text())
    assert started(first) == ""
    first.unlink()
    assert "last written for the site named 'lobby'" in started(twin)
    assert "last written" not in started(twin)

    twin.unlink()
    with pytest.raises(ConfigError, match="'hall', with another outline and other sensors"):
        started(site_at(tmp_path / "c/attic.toml", SHARED, size_m=(4, 4)))


def test_state_follows_a_move_and_a_renaming_but_not_a_copy(tmp_path, folder):
    first = site_at(tmp_path / "old/hall.toml")
    started(first)
    (folder / f"{site_id(first)}.map.npz.1a2b3c4d.kept").touch()
    copy = shutil.copy(first, tmp_path / "old/copy.toml")
    assert started(copy) == ""
    assert (map_of(first), map_of(copy)) == (str(first), str(copy))

    (tmp_path / "old").rename(tmp_path / "new")
    moved = tmp_path / "new/hall.toml"
    assert f"{folder / site_id(first)}.*" in lost_state(loaded(moved), moved)[0]
    started(moved)
    assert started(tmp_path / "new/copy.toml") == ""
    renamed = moved.rename(tmp_path / "porch.toml")
    assert started(renamed) == ""
    assert (map_of(renamed), map_of(tmp_path / "new/copy.toml")) == (str(first), str(copy))
    assert (folder / f"{site_id(renamed)}.map.npz.1a2b3c4d.kept").exists()
    assert not list(folder.glob("hall-*"))


def test_state_that_cannot_follow_is_told_of_until_it_is_dealt_with(tmp_path, folder, capsys):
    first = site_at(tmp_path / "a/hall.toml")
    started(first)
    first.unlink()
    edited = site_at(tmp_path / "b/hall.toml", size_m=(4, 4))
    told = f"{folder / site_id(first)}.* is the state of {first}"
    assert told in started(edited) and told in started(edited)
    check(edited)
    assert told in capsys.readouterr().err
    assert map_of(edited) == str(edited)

    (folder / f"{site_id(first)}.site").unlink()  # as an earlier release left it
    assert f"{folder / site_id(first)}.* may be this site's" in started(edited)
    for path in folder.glob(f"{site_id(first)}.*"):
        path.unlink()
    assert started(edited) == ""


def test_what_lay_beside_a_moved_site_file_is_told_of(tmp_path):
    first = site_at(tmp_path / "a/hall.toml", HISTORY + 'file = "days.sqlite"\n')
    started(first)
    moved = first.rename(tmp_path / "hall.toml")
    assert f"{tmp_path}/a/days.sqlite was left behind" in started(moved)
    (tmp_path / "a/days.sqlite").replace(tmp_path / "days.sqlite")
    assert started(moved) == ""


def test_a_note_of_this_release_is_read():
    note = SiteNote.read(FIXTURES / "note-v1.site")
    assert (note.site_file, note.name) == ("/home/pi/hall.toml", "hall")
    assert note.files["history.file"].endswith(".history.sqlite")
