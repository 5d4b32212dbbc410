"""`footfall setup` from nothing to working lights: real browser, PortAudio, daemon and broker."""

import os
import re
import signal

import psutil
from playwright.sync_api import expect

from footfall.site.loading import load_site
from footfall_tools.sim.recording import Conditions
from footfall_tools.sim.walks import along
from rigs.floor import LiveFloor
from rigs.page import on_a_desktop
from rigs.processes import FOOTFALL, Running, free_port, is_alive, wait_until
from rigs.pulse import Pulse
from rigs.scenes import write_site

RATE = 16_000
CABLES = [2, 1, 3, 0]


@on_a_desktop
def test_from_no_file_to_a_drawn_room_mended_wiring_and_an_occupied_zone(
    hand, needs_pulse, mqtt, tmp_path
):
    page, path, stack = hand.page, tmp_path / "site.toml", mqtt.stack
    true = write_site(tmp_path / "true.toml", sensors=4)
    pulse = stack.enter_context(Pulse(4, RATE))
    pulse.env["PULSE_LATENCY_MSEC"] = "100"
    pulse.start()
    floor = LiveFloor(true, tmp_path / "floor", Conditions(rate_hz=RATE, snr_db=40), CABLES)
    stack.enter_context(floor)
    pulse.play(tmp_path / "floor")
    mqtt.start_broker()
    command = [*FOOTFALL, "setup", "--port", "0", "--endpoint", f"tcp://127.0.0.1:{free_port()}"]
    env = os.environ | pulse.env | {"XDG_STATE_HOME": str(tmp_path / "state")}
    setup = stack.enter_context(Running(tmp_path / "setup.log", command, cwd=tmp_path, env=env))
    wait_until(lambda: "Open http" in setup.log)
    page.goto(re.search(r"Open (\S+)", setup.log)[1])

    hand.type("Width along x", 3.6)
    hand.type("Length along y", 5.4)
    hand.press("Propose places")
    expect(page.locator("#sensors rect")).to_have_count(4)
    hand.press("Door")
    hand.tap((1.8, 0))
    expect(page.locator("#zones .door")).to_be_visible()
    hand.press("Zone")
    hand.drag((0, 3.2), (3.6, 5.4))  # wall to wall, as a new floor's first steps can be a metre out
    hand.type("Name", "sofa")
    page.get_by_label("Device").select_option(label="rig, 32 channels")
    hand.type("Host", "127.0.0.1")
    hand.type("Port", mqtt.port)
    hand.press("Save")
    expect(page.locator("#notice")).to_contain_text("The daemon is starting")
    expect(page.locator("#bridge")).to_contain_text("connected")

    hand.open("Sensors")
    expect(page.locator("#meters .ok")).to_have_count(4)
    meter = page.get_by_role("meter", name="Channel 0")
    expect(meter).to_have_attribute("aria-valuenow", re.compile(r"^-[56]\d"))
    hand.press("Start the tap test")
    for x, y in true.sensors_m:
        expect(page.locator("#tap-prompt")).to_contain_text(f"x = {x:.2f}, y = {y:.2f} m")
        floor.strike((x + 0.1, y + 0.1), page.locator("#tap-prompt"))
    expect(page.locator("#tap-prompt")).to_have_text(
        "Cables are swapped: sensor 0 is on channel 3, sensor 3 is on channel 2 and "
        "sensor 2 is on channel 0."
    )
    assert hand.fits_the_screen
    hand.press("Mend the channel order")
    expect(page.locator("#tap-prompt")).to_contain_text("mended and saved")
    site = load_site(path)
    assert site.channels == [CABLES.index(sensor) for sensor in range(4)]
    assert (site.sensors_m == true.sensors_m).all()

    hand.open("Live")
    expect(page.locator("#notice")).to_be_hidden()
    # Off the centre line, along which four corner sensors with no map tell only the nearer end.
    floor.play(along([(1.8, 0.2), (1.1, 1.5), (1.1, 3.8), (2.4, 4.3)], 1))
    sofa = page.locator("#zone-list li", has_text="sofa")
    expect(sofa).to_contain_text(re.compile(r"Track \d+ stopped here \d+ s ago.* out in 2 h 0 min"))
    expect(page.locator("#zones .occupied")).to_be_visible()
    expect(page.locator("#zone-list strong")).to_have_text(["room", "sofa"])
    mqtt.wait_for("footfall/site/zone/sofa/occupancy", "ON")
    hand.press("Clear sofa")
    expect(sofa).to_contain_text("empty")
    mqtt.wait_for("footfall/site/zone/sofa/occupancy", "OFF")
    path.write_text(path.read_text().replace('"sofa"', '"couch"'))
    expect(page.locator("#zone-list strong")).to_have_text(["room", "couch"])

    children = psutil.Process(setup.process.pid).children(recursive=True)
    setup.process.send_signal(signal.SIGTERM)
    assert setup.process.wait(15) == 0
    wait_until(lambda: not any(map(is_alive, children)))
    assert list(tmp_path.glob("state/footfall/*.map.npz")), "the daemon had no time to save"
    expect(page.locator("#notice")).to_contain_text("has lost footfall view")
