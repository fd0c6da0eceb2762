"""Open a page in Chromium, and fail on any error, dialog or request."""

import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@contextmanager
def browsing(path, width=1280, expecting=None):
    """A message on the console is allowed only if it has the words that it is `expecting`."""
    url, events = Path(path).resolve().as_uri(), []
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "this needs Chromium on the PATH"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_page(viewport={"width": width, "height": 800})
        for kind in ("console", "pageerror", "dialog", "requestfailed"):
            page.on(kind, lambda event: events.append(event))
        page.on("request", lambda r: r.url.startswith((url, "data:")) or events.append(r.url))
        page.goto(url)
        yield page
        browser.close()
    assert [e for e in events if not (expecting and expecting in getattr(e, "text", ""))] == []
