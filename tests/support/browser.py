"""The page in headless Chromium, watched for errors and for requests that leave the service."""

import json
import os
import re
import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
expect.set_options(timeout=60_000)


@contextmanager
def chromium():
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert program, "Install Chromium, or name it in CHROMIUM."
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=[*_QUIET, "--disable-quic"])


@contextmanager
def visiting(browser, url, width=1280, refusals=()):
    """Open a page, far from the community's zone. `refusals` are the statuses that it will meet."""
    size = {"width": width, "height": 900}
    with browser.new_context(viewport=size, timezone_id="America/Los_Angeles") as context:
        page, complaints, origin = context.new_page(), [], re.match(r"http://[^/]+/?", url)[0]

        def on_console(message):
            # Chromium itself logs every answer that is not a success.
            expected = any(f"responded with a status of {s} " in message.text for s in refusals)
            if message.type in ("error", "warning") and not expected:
                complaints.append(message.text)

        def on_request(request):
            if not request.url.removeprefix("blob:").startswith((origin, "data:")):
                complaints.append(f"It called {request.url}")

        page.on("console", on_console)
        page.on("pageerror", lambda error: complaints.append(error.stack))
        page.on("request", on_request)
        page.on("dialog", lambda dialog: (complaints.append("A script ran"), dialog.dismiss()))
        page.goto(url)
        yield page
        assert complaints == []


def settled(page):
    """Wait until the plan and all that follows it are current."""
    expect(page.locator("#plan")).to_be_visible()
    expect(page.locator("#data")).to_be_hidden()
    expect(page.locator("#status")).to_be_empty()
    expect(page.locator("section[aria-busy=true]")).to_have_count(0)


def add_files(page, **files):
    if page.locator("#data").is_hidden():
        page.get_by_role("button", name="Use your own data").click()
    chosen = [{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()]
    page.locator("#files").set_input_files(chosen)


def load(page, request, encoding="utf-8"):
    add_files(page, **{"day.json": json.dumps(request).encode(encoding)})
    page.get_by_role("button", name="Plan this day").click()
    settled(page)


def plotted(page, chart):
    """Return the values of a chart's series, by name."""
    return page.locator(chart).evaluate("c => Object.fromEntries(c.data.map(t => [t.name, t.y]))")


def downloaded(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return download.value.path().read_bytes()
