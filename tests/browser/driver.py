"""A served dashboard and a Chromium tab on it, for tests, benchmarks and screenshots."""

import base64
import contextlib
import os
import shutil
import threading
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from werkzeug.serving import WSGIRequestHandler, make_server

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--disable-gpu",
    # Blocking by routes instead would switch off the browser's cache.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# The first test of a model waits for its kernels to compile.
PATIENCE_MS = 180_000

SETTLED = """() => window.lab?.view.wiring && !lab.view.loading
    && !lab.panels.endWait()
    && location.pathname + location.search === lab.view.address()
    && !document.querySelector('[aria-busy=true]')"""


def find_chromium():
    names = [os.environ.get("CHROMIUM", ""), "chromium-headless-shell", "chromium"]
    names += ["chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, filter(None, names))), None)


class _Silent(WSGIRequestHandler):
    def log(self, *_):
        pass


@contextlib.contextmanager
def serving(app, port=0):
    """The address of `app` on a loopback port, by default a free one."""
    server = make_server("127.0.0.1", port, app.server, threaded=True, request_handler=_Silent)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.port}"
    finally:
        server.shutdown()
        server.server_close()


class Tab:
    """One user. It records console errors, and requests to anywhere else."""

    def __init__(self, browser, address, width=1440, height=900, **options):
        self.address = address
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.page = self.context.new_page()
        self.errors, self.outside = [], []
        self.page.on("console", lambda m: m.type == "error" and self.errors.append(m.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.context.on("request", self._note)

    def _note(self, request):
        if not request.url.startswith((f"{self.address}/", "blob:", "data:", "file:")):
            self.outside.append(request.url)

    def open(self, path="/"):
        self.page.goto(self.address + path)
        return self.settle()

    def open_to_first_chart(self):
        self.page.goto(self.address, wait_until="commit")
        drawn = "() => document.querySelector('.plot .scatterlayer path')"
        self.page.wait_for_function(drawn, timeout=PATIENCE_MS)

    def settle(self):
        """Wait until every panel has its final answer and the address holds the view."""
        self.page.wait_for_function(SETTLED, polling=30, timeout=PATIENCE_MS)
        return self

    @contextlib.contextmanager
    def changing(self):
        """Wrap an action that changes the view, to wait for its consequences."""
        before = self.page.url
        yield
        self.page.wait_for_function("before => location.href !== before", arg=before, polling=30)
        self.settle()

    def control(self, name):
        return self.page.locator(f'[data-control="{name}"]')

    def slot(self, name):
        return self.page.locator(f'[data-slot="{name}"]')

    def press(self, name, key):
        """Move a slider with the keyboard."""
        with self.changing():
            self.control(name).get_by_role("slider").press(key)

    def tick(self, name, label):
        with self.changing():
            self.control(name).locator("label", has_text=label).click()

    def type(self, name, text):
        with self.changing():
            self.control(name).locator("input").fill(text)
            self.control(name).locator("input").press("Enter")

    def pick(self, name, label):
        with self.changing():
            self.control(name).locator(".dash-dropdown").click()
            self.page.get_by_role("option", name=label).first.click()

    def click(self, label, within=None):
        with self.changing():
            place = self.slot(within) if within else self.page
            place.get_by_role("button", name=label, exact=True).first.click()

    @property
    def settings(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    @property
    def problem(self):
        return self.page.locator("#problem").inner_text()

    def lines(self, slot):
        """The values that Plotly holds for each named trace; a band's is its upper edge."""
        traces = (
            self.slot(slot)
            .locator(".plot")
            .evaluate("plot => plot.data.map(trace => [trace.name, trace.y.bdata])")
        )
        return {name: np.frombuffer(base64.b64decode(data), "<f4") for name, data in traces}

    def contents(self):
        """Everything shown, slot by slot, for seeing what a control changed."""
        return self.page.evaluate(
            """() => Object.fromEntries([...document.querySelectorAll('.slot:not(.absent)')].map(
                slot => [slot.dataset.slot, JSON.stringify(lab.slots.block(slot.dataset.slot))]))"""
        )


class RunningTab(Tab):
    """Moves between views as the menu does, which spares loading the scripts again."""

    def open(self, path="/", panels=None):
        """`panels` names the only ones to compute."""
        if not self.page.url.startswith(self.address):
            super().open("/seminar")
        self.page.evaluate(
            """([path, names]) => {
                lab.panels.computeOnly(({ name }) => !names || names.includes(name));
                lab.view.go(path);
            }""",
            [path, panels],
        )
        return self.settle()
