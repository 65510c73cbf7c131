"""A real browser, with no network."""

import os
import shutil

import pytest

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if (path := shutil.which("chromium")) is None:
        pytest.skip("there is no browser: install Debian's chromium package")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with playwright.sync_playwright() as driver:
        flags = FLAGS + ["--no-sandbox"] * as_root
        chromium = driver.chromium.launch(executable_path=path, args=flags)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """A tab, whose test fails on any console message, script error or network request."""
    tab, faults = browser.new_page(offline=True), []
    tab.set_default_timeout(10_000)
    tab.on("console", lambda message: faults.append(message.text))
    tab.on("pageerror", lambda error: faults.append(str(error)))
    tab.on(
        "request",
        lambda sent: sent.url.startswith(("file:", "data:", "blob:")) or faults.append(sent),
    )
    yield tab
    tab.close()
    assert faults == []
