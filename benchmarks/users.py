"""A simulated visitor to the Explore page, who sends what assets/js/panels.js sends."""

import http.client
import threading
import time
from dataclasses import dataclass
from typing import Any

import orjson
from flask_compress.compat import compression

from dashboard.framework.page import Panel
from dashboard.pages import PAGES

PAGE = PAGES["explore"]

_REST, _OUT_OF_SIGHT, _POLL = 0.16, 1.5, 0.15
_HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "gzip, deflate, br, zstd"}

Settings = dict[str, str]


@dataclass(frozen=True)
class Reply:
    panel: Panel
    settings: Settings
    seconds: float
    words: dict[str, str]
    """The HTML of each block."""


class Line:
    """One kept-alive connection, for one panel of one visitor."""

    def __init__(self, port: int, visitor: str, panel: Panel) -> None:
        self.panel = panel
        self._watcher = f"{visitor}/{panel.name}"
        self._link = http.client.HTTPConnection("127.0.0.1", port, timeout=300)

    def post(self, route: str, **body: object) -> Any:
        question = orjson.dumps({"watcher": self._watcher, **body})
        self._link.request("POST", f"/_lab/{route}", question, _HEADERS)
        response = self._link.getresponse()
        raw = response.read()
        if response.status != 200:
            raise RuntimeError(f"{self._watcher}: status {response.status}")
        return orjson.loads(
            compression.zstd.decompress(raw) if response.getheader("Content-Encoding") else raw
        )

    def answer(self, settings: Settings) -> dict[str, Any]:
        reply = self.post("answer", page=PAGE.name, panel=self.panel.name, settings=settings)
        if reply["problem"]:
            raise RuntimeError(f"{self._watcher}: {reply['problem']['message']}")
        return reply

    def close(self) -> None:
        self._link.close()


class User:
    """Each panel keeps one request in flight, and then asks for the newest view.

    The user looks at the top of the page, so all but the live panels are out of sight.
    """

    def __init__(self, port: int, name: str, settings: Settings) -> None:
        self.settings = settings
        self.replies: list[Reply] = []
        self.errors: list[str] = []
        self._busy = {panel.name for panel in PAGE.panels}
        self._changed = threading.Condition()
        self._left = False
        self._threads = [
            threading.Thread(target=self._follow, args=(Line(port, name, panel),), daemon=True)
            for panel in PAGE.panels
        ]
        for thread in self._threads:
            thread.start()

    @property
    def settled(self) -> bool:
        return not self._busy

    def move(self, **changes: str) -> None:
        with self._changed:
            self.settings = self.settings | changes
            self._changed.notify_all()

    def leave(self) -> None:
        self._left = True
        self.move()
        for thread in self._threads:
            thread.join()

    def _follow(self, line: Line) -> None:
        try:
            while not self._left:
                self._busy.add(line.panel.name)
                self._answer(line, self.settings)
            line.post("leave")
        except Exception as error:
            self.errors.append(repr(error))
        finally:
            self._busy.discard(line.panel.name)
            line.close()

    def _answer(self, line: Line, settings: Settings) -> None:
        """Returns when the panel has to be asked again."""
        began = time.perf_counter()
        reply = line.answer(settings)
        seconds = time.perf_counter() - began
        words = {slot: block["html"] for slot, block in reply["blocks"].items()}
        self.replies.append(Reply(line.panel, settings, seconds, words))
        pending = reply["pending"]
        while pending and not self._moves(settings, within=_POLL):
            if (pending := line.post("progress", pending=pending)) is None:
                return
        if not pending:
            self._busy.discard(line.panel.name)
            seen = settings
            while not self._left and all(seen.get(n) == settings.get(n) for n in reply["depends"]):
                self._moves(seen)
                seen = self.settings
        rest = 0 if line.panel.live else _REST if pending else _OUT_OF_SIGHT
        while rest and not self._left and self._moves(self.settings, within=rest):
            pass

    def _moves(self, settings: Settings, within: float | None = None) -> bool:
        with self._changed:
            return self._changed.wait_for(
                lambda: self._left or self.settings is not settings, within
            )
