"""The system's Chromium, driven by playwright. Without either, the tests that need them are left out."""

import os
import shutil
from importlib.util import find_spec

import pytest

from tests.left_out import leave_out

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--no-proxy-server"]
PATIENCE_MS = 15_000  # only a failing test waits this long


def browser_path():
    named = os.environ.get("BXSIM_BROWSER")
    return next(filter(None, map(shutil.which, [named] if named else BROWSERS)), None)


def what_is_missing():
    if find_spec("playwright") is None:
        return "playwright is not installed"
    return None if browser_path() else "Chromium is not on PATH, and BXSIM_BROWSER does not name it"


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if what_is_missing() and os.environ.get("BXSIM_REQUIRE_BROWSER") != "1":
        left_out = [each for each in items if "chromium_page" in getattr(each, "fixturenames", ())]
        what = f"the web console's tests, which need a browser: {what_is_missing()}"
        leave_out(config, items, left_out, what)


@pytest.fixture
async def chromium_page():
    if missing := what_is_missing():
        pytest.fail(f"BXSIM_REQUIRE_BROWSER is set, but {missing}", pytrace=False)
    from playwright.async_api import async_playwright

    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=browser_path(), args=QUIET)
        page = await browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(PATIENCE_MS)
        yield page
        await browser.close()


@pytest.fixture
def expect(chromium_page):
    from playwright.async_api import expect

    expect.set_options(timeout=PATIENCE_MS)
    return expect


@pytest.fixture
async def errors(chromium_page):
    """The errors in the browser's console, with uncaught exceptions and what the policy refused."""
    seen = []
    chromium_page.on("console", lambda message: message.type == "error" and seen.append(message.text))
    chromium_page.on("pageerror", lambda error: seen.append(f"uncaught: {error}"))
    return seen
