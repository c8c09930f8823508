"""A simulated visitor to the Explore page, who sends what panels.js, answers.js and hand.js send.

Visitors are coroutines of one thread, since they share the server's cores and must cost little.
"""

import asyncio
import re
import time
from dataclasses import dataclass
from typing import Any

import orjson
from cachetools import TTLCache
from flask_compress.compat import compression

from dashboard.framework.page import Panel
from dashboard.pages import PAGES
from dashboard.panels.controls import NSR

PAGE = PAGES["explore"]

# The particle filter's own panel takes seconds to open, and then ignores the NSR slider.
_PANELS = [panel for panel in PAGE.panels if panel.name != "particles"]
_REST, _OUT_OF_SIGHT, _POLL, _RETRY, _PAINTED = 0.16, 1.5, 0.15, 2.0, 0.04
_CONNECTIONS, _ANSWERS_KEPT, _SECONDS_FRESH = 6, 60, 30
_HEAD = (
    "POST /_lab/{} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"
    "Accept-Encoding: gzip, deflate, br, zstd\r\nContent-Length: {}\r\n\r\n"
)
_LENGTH = re.compile(rb"content-length: (\d+)")

Settings = dict[str, str]


@dataclass(frozen=True)
class Reply:
    panel: Panel
    settings: Settings
    seconds: float
    words: dict[str, str]
    """The HTML of each block."""
    ahead: bool


class Browser:
    """Up to six kept-alive connections, of which the last one used is used first."""

    def __init__(self, port: int, name: str) -> None:
        self._port, self._name = port, name
        self._idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter]] = []
        self._free = asyncio.Semaphore(_CONNECTIONS)

    async def post(self, route: str, panel: Panel, /, **body: object) -> Any:
        question = orjson.dumps({"watcher": f"{self._name}/{panel.name}", **body})
        async with self._free:
            while self._idle and self._idle[-1][0].at_eof():
                self._idle.pop()[1].close()
            connect = asyncio.open_connection
            reader, writer = (
                self._idle.pop() if self._idle else await connect("127.0.0.1", self._port)
            )
            writer.write(_HEAD.format(route, len(question)).encode() + question)
            head = (await reader.readuntil(b"\r\n\r\n")).lower()
            raw = await reader.readexactly(int(_LENGTH.findall(head)[0]))
            self._idle.append((reader, writer))
        if not head.startswith(b"http/1.1 200"):
            raise RuntimeError(f"{self._name}/{panel.name}: {head[:12]!r}")
        return orjson.loads(compression.zstd.decompress(raw) if b": zstd" in head else raw)

    async def answer(self, panel: Panel, settings: Settings, ahead: bool = False) -> Any:
        question = {"page": PAGE.name, "panel": panel.name, "settings": settings, "ahead": ahead}
        question["explain_waits"] = True
        reply = await self.post("answer", panel, **question)
        if reply.get("problem"):
            raise RuntimeError(f"{self._name}/{panel.name}: {reply['problem']['message']}")
        return reply

    def close(self) -> None:
        for _, writer in self._idle:
            writer.close()


def nsr_at(notch: int) -> str:
    return f"{NSR.low * 10 ** (notch * NSR.step):.3g}"


def _is_finished(reply: Any) -> bool:
    return bool(reply.get("depends")) and not reply["pending"]


def _pause_for(pending: list[dict[str, Any]]) -> float:
    """Work that has yet to get a place in the queue is asked for less often."""
    return _POLL if all(each["job"] for each in pending) else _RETRY


class User:
    """Each panel keeps one request in flight, and then asks for the newest view.

    The user looks at the top of the page, so all but the live panels are out of sight. While a
    live panel is idle it fetches the slider's likeliest next positions, unless the server is busy.
    """

    def __init__(self, port: int, name: str, settings: Settings) -> None:
        self.settings = settings
        self.replies: list[Reply] = []
        self.errors: list[str] = []
        self._browser = Browser(port, name)
        self._busy = {panel.name for panel in _PANELS}
        self._moved = asyncio.Event()
        self._left = False
        self._notch: int | None = None
        self._stride = 1
        self._kept: TTLCache[tuple[str, str], asyncio.Task[Any]]
        self._kept = TTLCache(_ANSWERS_KEPT, _SECONDS_FRESH)
        self._ahead: dict[str, asyncio.Task[None]] = {}
        self._panels = [asyncio.create_task(self._follow(panel)) for panel in _PANELS]

    @property
    def settled(self) -> bool:
        return not self._busy

    def move_to(self, notch: int) -> None:
        self._stride = notch - (self._notch or notch) or self._stride
        self._notch, self.settings = notch, self.settings | {"nsr": nsr_at(notch)}
        self._wake()

    async def leave(self) -> None:
        self._left = True
        self._wake()
        await asyncio.gather(*self._panels)
        await asyncio.gather(*self._ahead.values())
        self._browser.close()

    def _wake(self) -> None:
        self._moved.set()
        self._moved = asyncio.Event()

    async def _follow(self, panel: Panel) -> None:
        try:
            while not self._left:
                self._busy.add(panel.name)
                await self._answer(panel, self.settings)
            await self._browser.post("leave", panel)
        except Exception as error:
            self.errors.append(repr(error))
        finally:
            self._busy.discard(panel.name)

    async def _answer(self, panel: Panel, settings: Settings) -> None:
        """Returns when the panel has to be asked again."""
        known = self._kept.get((panel.name, settings.get("nsr", "")))
        if not (known and _is_finished(reply := await known)):
            reply = await self._ask(panel, settings)
        pending = reply["pending"]
        while pending and not await self._moves(settings, within=_pause_for(pending)):
            if (pending := await self._browser.post("progress", panel, pending=pending)) is None:
                return
        if not pending:
            self._busy.discard(panel.name)
            is_ahead = panel.name in self._ahead and not self._ahead[panel.name].done()
            if panel.live and self._notch and not (is_ahead or reply.get("crowded")):
                self._ahead[panel.name] = asyncio.create_task(self._look_ahead(panel))
            seen = settings
            while not self._left and all(seen.get(n) == settings.get(n) for n in reply["depends"]):
                await self._moves(seen)
                seen = self.settings
        rest = 0 if panel.live else _REST if pending else _OUT_OF_SIGHT
        while rest and not self._left and await self._moves(self.settings, within=rest):
            pass

    async def _look_ahead(self, panel: Panel) -> None:
        await asyncio.sleep(_PAINTED)
        while self._notch and not self._left and panel.name not in self._busy:
            sign = 1 if self._stride > 0 else -1
            notches = [self._notch + by for by in (self._stride, 2 * self._stride, sign, -sign)]
            values = [nsr_at(notch) for notch in notches if 0 <= notch <= 200]
            nsr = next((each for each in values if (panel.name, each) not in self._kept), None)
            if nsr is None:
                return
            try:
                if not _is_finished(await self._ask(panel, self.settings | {"nsr": nsr}, True)):
                    return
            except Exception as error:
                self.errors.append(repr(error))
                return

    def _ask(self, panel: Panel, settings: Settings, ahead: bool = False) -> "asyncio.Task[Any]":
        async def timed() -> Any:
            began = time.perf_counter()
            reply = await self._browser.answer(panel, settings, ahead)
            seconds = time.perf_counter() - began
            if blocks := reply.pop("blocks", None):
                words = {slot: block["html"] for slot, block in blocks.items()}
                self.replies.append(Reply(panel, settings, seconds, words, ahead))
            return reply

        task = asyncio.create_task(timed())
        if panel.live:
            self._kept[panel.name, settings.get("nsr", "")] = task
        return task

    async def _moves(self, settings: Settings, within: float | None = None) -> bool:
        if not self._left and self.settings is settings:
            try:
                async with asyncio.timeout(within):
                    await self._moved.wait()
            except TimeoutError:
                return False
        return True
