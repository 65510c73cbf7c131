"""Saving what an example drew: a figure as it is, a page as a screenshot, a replay as a GIF."""

import io
import shutil
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import sync_playwright
from views.conftest import FLAGS

FRAMES, FRAME_MS = 40, 300


def save(drawn, path):
    if isinstance(drawn, Figure):
        drawn.savefig(shot := io.BytesIO(), format="png", dpi=110)
        shots = [shot.getvalue()]
    else:
        shots = screenshots(drawn, FRAMES if path.suffix == ".gif" else 1)
    images = [Image.open(io.BytesIO(shot)).convert("RGB") for shot in shots]
    first, *rest = [image.quantize(128, Image.Quantize.MAXCOVERAGE) for image in images]
    moving = {"save_all": True, "append_images": rest, "duration": FRAME_MS, "loop": 0}
    first.save(path, optimize=True, **(moving if rest else {}))


def screenshots(drawn, count):
    """The top of a page, or a replay at `count` even steps up to its end."""
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        tab = browser.new_page(viewport={"width": 900, "height": 1000}, reduced_motion="reduce")
        if isinstance(drawn, Path):
            tab.goto(drawn.resolve().as_uri())
            tab.wait_for_selector(".main-svg")
            tab.wait_for_timeout(1000)
            return [tab.screenshot()]
        tab.set_content(f"<div id=replay style='font-family: sans-serif'>{drawn.html}</div>")
        shots = []
        for step in range(1, count + 1):
            time = drawn.start + (drawn.end - drawn.start) * step / count
            tab.get_by_label("Time").evaluate(
                "(it, time) => { it.value = time; it.dispatchEvent(new Event('input')) }", time
            )
            shots.append(tab.locator("#replay").screenshot(animations="disabled"))
        return shots
