"""A real Chromium at tablet size, against the real server in a process of its own."""

import pytest
from playwright.sync_api import Error, sync_playwright

from tests.browser.tablet import LIGHT_CHROMIUM, Server, Tablet
from tests.support import unavailable


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=LIGHT_CHROMIUM)
        except Error:
            unavailable("Chromium is not installed")
        yield chromium
        chromium.close()


@pytest.fixture
def server(tmp_path, database):
    """Ask for `book` before it, to serve that book."""
    running = Server(tmp_path / "data").start()
    yield running
    running.stop()


@pytest.fixture
def tablet(browser):
    context = browser.new_context(
        viewport={"width": 1080, "height": 810}, has_touch=True, locale="es-MX"
    )
    context.set_default_timeout(60_000)
    held = Tablet(context.new_page())
    yield held
    context.close()
    assert held.script_errors == []
