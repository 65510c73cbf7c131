"""A real browser, with no network."""

import os
import shutil
from contextlib import contextmanager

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
        window = chromium.new_context(offline=True)
        window.new_page()  # which keeps it open: a window costs five times as much as a tab
        yield window
        chromium.close()


@contextmanager
def watched_tab(browser):
    """A tab, whose test fails on any console message, script error or network request."""
    tab, faults = browser.new_page(), []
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


@pytest.fixture
def page(browser):
    with watched_tab(browser) as tab:
        yield tab


@pytest.fixture(scope="module")
def shared_page(browser):
    with watched_tab(browser) as tab:
        yield tab
