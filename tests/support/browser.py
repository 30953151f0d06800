"""A real Chromium, driven by Playwright, that records what a page gets wrong."""

import os
import shutil
import sys
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Page, sync_playwright

DESKTOP = {"width": 1280, "height": 900}
PHONE = {"width": 360, "height": 740}

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    # Each new profile would start processes for its address bar. This list replaces Playwright's, so it has the rest.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess,AimEnabled,HttpsUpgrades,"
    "LensOverlay,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]


@contextmanager
def chromium():
    """The browser on PATH. With none, the test is skipped, or fails in CI."""
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        reason = "no browser: install chromium and put it on PATH"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()


@dataclass
class Visit:
    page: Page
    errors: list[str] = field(default_factory=list)
    """Console errors, uncaught exceptions and dialogs."""
    outside_requests: list[str] = field(default_factory=list)
    """Addresses beyond this computer that the page asked for. None of them is contacted."""


@contextmanager
def visit(browser, address, viewport=DESKTOP, **options):
    """Open `address` in a new profile; `options` are those of Playwright's `new_context`."""
    context = browser.new_context(viewport=viewport, **options)
    seen = Visit(context.new_page())

    def refuse(route):
        seen.outside_requests.append(route.request.url)
        route.abort()

    def dismiss(dialog):
        seen.errors.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    context.route(_is_outside, refuse)
    seen.page.on("console", lambda message: seen.errors.append(message.text) if message.type == "error" else None)
    seen.page.on("pageerror", lambda error: seen.errors.append(str(error)))
    seen.page.on("dialog", dismiss)
    try:
        seen.page.goto(address)
        yield seen
    finally:
        context.close()


def _is_outside(address):
    parts = urlsplit(address)
    return parts.scheme not in ("file", "data", "blob", "about") and parts.hostname not in _LOOPBACK


def serious_faults(page):
    """What axe-core finds of a serious or critical kind, by its rule and the first element at fault."""
    script = Path(sys.prefix, "axe", "node_modules", "axe-core", "axe.min.js")
    if not script.is_file():
        reason = "no axe-core: install it as docs/development.md shows"
        return pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)
    page.evaluate(script.read_text(encoding="utf-8"))
    found = page.evaluate("axe.run({ resultTypes: ['violations'] })")["violations"]
    return {each["id"]: each["nodes"][0]["html"] for each in found if each["impact"] in ("serious", "critical")}
