"""The three units, started as the page says, and the commands that reach the daemon."""

from . import page
from .hall import BRIDGE, DAEMON, SITE, STATE, UNITS, VIEW
from .machine import eventually


def test_the_page_starts_three_working_units(hall, broker):
    for line in page.commands("enable --now"):
        if line == "footfall listen":  # it never ends
            page.type_in(hall.machine, f"timeout 40 {line} | grep -m1 ' s  step '")
        else:
            page.type_in(hall.machine, line)
    hall.await_running()
    hall.await_page()
    hall.await_topic("footfall/hall/availability", "online")
    hall.await_topic("footfall/hall/zone/room/occupancy", "ON")
    for unit in UNITS:
        facts = [hall.show(unit, name) for name in ("UnitFileState", "SubState", "NRestarts")]
        assert facts == ["enabled", "running", "0"], unit
        assert hall.run(f"stat -c %u /proc/{hall.show(unit, 'MainPID')}") != "0", unit

    hall.run(f"systemctl stop {' '.join(UNITS)}")
    assert [hall.show(unit, "Result") for unit in UNITS] == ["success"] * 3
    assert hall.mqtt("read", "footfall/hall/availability") == "offline"


def test_options_reach_the_view(hall):
    hall.drop_in(VIEW, page.block("OPTIONS=--port"))
    hall.run(f"systemctl start {DAEMON} {VIEW}")
    hall.await_page(5579)


def test_a_button_clears_the_room_even_after_the_daemon_restarts(hall, broker):
    hall.run(f"systemctl start {BRIDGE}")
    hall.seat_someone()
    hall.run(f"systemctl restart {DAEMON}")  # which makes the socket's folder anew
    assert hall.count() == 1
    hall.await_topic("footfall/hall/zone/room/count", "1")
    hall.mqtt("press", "footfall/hall/zone/room/clear")
    hall.await_topic("footfall/hall/zone/room/count", "0")
    assert hall.count() == 0


def test_root_can_clear_and_forget_and_another_user_cannot(hall):
    hall.seat_someone()
    for command in ("clear", "forget"):
        code, output = hall.attempt(f"footfall {command} --config {SITE}", root=False)
        assert code == 69 and "sudo" in output, output
    assert hall.count() == 1
    assert "forgotten" not in hall.journal(DAEMON)

    assert hall.run(f"footfall clear --config {SITE}") == "Cleared 1 person."
    assert hall.count() == 0

    assert hall.hear('"type": "status"')["map"]["waiting"] > 0
    assert STATE in page.type_in(hall.machine, *page.commands("footfall forget"))
    eventually(lambda: hall.hear('"type": "status"')["map"]["waiting"] == 0, "the map is empty")
