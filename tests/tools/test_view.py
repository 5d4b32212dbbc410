import http.client
import socket
from contextlib import ExitStack, suppress
from select import select
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect

from rigs.processes import FOOTFALL, Running, cli, free_port, wait_until

NAME = "<b>Küche/#+"
ZONE = f'[[zones]]\nname = "{NAME}"\noutline_m = [[0, 0], [3.6, 0], [3.6, 5.4], [0, 5.4]]\n'
TOKEN = "correct+horse/battery="


@pytest.fixture
def view(tmp_path):
    with ExitStack() as stack:

        def launch(site_path, *flags):
            port = free_port()
            command = [*FOOTFALL, "view", "-c", str(site_path), "--port", str(port), *flags]
            running = stack.enter_context(Running(tmp_path / "view.log", command))
            wait_until(lambda: "Watch at" in running.log)
            return port

        yield launch


def test_the_page_shows_the_room_and_says_when_the_daemon_is_silent(
    tmp_path, start, live_input, view, page
):
    daemon = start(live_input + ZONE)
    (tmp_path / "token").write_text(TOKEN + "\n")
    origin = (
        f"http://127.0.0.1:{view(tmp_path / 'hall.toml', '--token-file', str(tmp_path / 'token'))}/"
    )
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: errors.append(message.text))
    page.goto(f"{origin}?token={TOKEN}")

    expect(page.locator("#sensors .ok")).to_have_count(9)
    expect(page.locator("#zones .occupied")).to_have_count(1)
    for drawn in ("#steps circle", "#trails polyline", "#heat rect", "#people circle"):
        expect(page.locator(drawn).first).to_be_attached()
    expect(page.locator("#zones text")).to_have_text(NAME)
    expect(page.locator("#zone-list")).to_contain_text(NAME)
    assert page.locator("b").count() == 0
    room = page.locator("#room polygon").evaluate("shape => shape.getBoundingClientRect()")
    assert room["height"] / room["width"] == pytest.approx(5.4 / 3.6, rel=0.02)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

    expect(page.locator("#regions")).to_be_hidden()
    page.get_by_label("Regions").check()
    expect(page.locator("#regions")).to_be_visible()
    light = page.evaluate("getComputedStyle(document.body).backgroundColor")
    page.emulate_media(color_scheme="dark")
    expect(page.locator("body")).not_to_have_css("background-color", light)

    expect(page.get_by_role("link", name="Plan")).to_be_hidden()
    expect(page.get_by_role("button", name="Clear")).to_have_count(0)
    expect(page.get_by_role("list", name="Legend")).to_contain_text("Often walked")
    expect(page.locator("#notice")).to_be_hidden()
    daemon.process.kill()
    expect(page.locator("#notice")).to_contain_text("The daemon is silent")
    assert all(url.startswith(origin) for url in requests)
    assert not errors


def status_of(port, path, host=None):
    connection = http.client.HTTPConnection("127.0.0.1", port)
    connection.request("GET", path, headers={"Host": host} if host else {})
    status = connection.getresponse().status
    connection.close()
    return status


def test_the_host_header_is_checked(site_path, view):
    port = view(site_path)
    assert status_of(port, "/") == status_of(port, "/events", f"localhost:{port}") == 200
    assert status_of(port, "/events", "elsewhere.example") == 403
    assert status_of(port, "/../server.py") == 404


def test_a_token_is_needed_off_loopback_and_then_enforced(tmp_path, site_path, view):
    assert "--token-file" in cli("view", "-c", site_path, "--host", "0.0.0.0", code=64).stderr
    (tmp_path / "token").write_text(TOKEN)
    port = view(site_path, "--token-file", str(tmp_path / "token"))
    paths = ("/", "/events", "/events?token=wrong", f"/events?token={TOKEN}")
    assert [status_of(port, path) for path in paths] == [403, 403, 403, 200]


def test_idle_or_trickling_connections_lock_nobody_out(site_path, view):
    port = view(site_path)
    with ExitStack() as stack:
        idle = [
            stack.enter_context(socket.create_connection(("127.0.0.1", port))) for _ in range(150)
        ]
        with urlopen(f"http://127.0.0.1:{port}/") as answer:
            assert answer.status == 200

        def answer_to(link, request):
            """It is sent a letter at a time, for as long as the server stays silent."""
            with suppress(ConnectionError):
                for letter in request:
                    link.sendall(bytes([letter]))
                    if select([link], [], [], 0.05)[0]:
                        break
                return link.recv(12)
            return b""

        assert answer_to(idle[-1], b"GET /" + b"a" * 2000) == b""
        fresh = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
        fresh.sendall(f"GET / HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n".encode())
        assert answer_to(fresh, b"\r\n") == b"HTTP/1.1 200"
