"""Photographs the pages for docs/images. Name pictures to take only those.

view is of the demo, plan of a flat, and report and homes of a made-up study.
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from footfall_tools.sim.flat import flat_site
from rigs.page import Hand, served
from rigs.processes import FOOTFALL, Running, cli, free_port, wait_until
from rigs.study import write_study

IMAGES = Path(__file__).parents[1] / "docs/images"
_WALKING_MS = 40_500  # for the heat map to fill, and someone to be walking


def watch_the_demo(page: Page, folder: Path) -> None:
    command = ["env", f"TMPDIR={folder}", *FOOTFALL, "demo", "--home", "--view", "--port", "0"]
    with Running(folder / "demo.log", command) as demo:
        wait_until(lambda: "Watch at" in demo.log, 60)
        page.goto(re.findall(r"Watch at (\S+)", demo.log)[0])
        page.wait_for_timeout(_WALKING_MS)
        page.screenshot(path=IMAGES / "view.png")


def draw_a_bed(page: Page, folder: Path) -> None:
    path, hand = folder / "flat.toml", Hand(page, is_finger=False)
    path.write_text(f'{flat_site()}[publish]\nendpoint = "tcp://127.0.0.1:{free_port()}"\n')
    with served(path) as address:
        page.goto(f"{address}#draw")
        expect(page.locator("#findings")).to_contain_text("in order")
        hand.press("Zone")
        hand.drag((7, 0.5), (9, 1.9))
        hand.type("Name", "bed")
        page.evaluate("document.activeElement.blur(); document.getElementById('notices').remove()")
        page.screenshot(path=IMAGES / "plan.png")


def report_on_a_home(page: Page, folder: Path) -> None:
    path = write_study(folder / "one") / "2/history.sqlite"
    cli("report", path, "--from", "2026-03-15", "--days", 42, "--html", folder / "home.html")
    page.goto((folder / "home.html").as_uri())
    top, bottom = (page.locator("figure").nth(index).bounding_box() for index in (0, 4))
    assert top and bottom
    top["height"] = bottom["y"] - top["y"] - 10
    page.screenshot(path=IMAGES / "report.png", clip=top, full_page=True)


def report_on_many(page: Page, folder: Path) -> None:
    cli("report", write_study(folder / "many"), "--html", folder / "homes.html")
    page.goto((folder / "homes.html").as_uri())
    page.locator("body").screenshot(path=IMAGES / "homes.png")


def main() -> None:
    shots = {"view": watch_the_demo, "plan": draw_a_bed}
    shots |= {"report": report_on_a_home, "homes": report_on_many}
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name in sys.argv[1:] or shots:
            shots[name](browser.new_page(viewport={"width": 1100, "height": 680}), Path(folder))


if __name__ == "__main__":
    main()
