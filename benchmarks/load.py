"""A team at the sliders of a real server while a posterior runs, and that server's memory."""

import argparse
import contextlib
import itertools
import re
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import psutil

from benchmarks.timing import Finding, report
from benchmarks.users import PAGE, Line, Reply, Settings, User
from core.data.library import Library
from core.periods import in_words
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from tests.processes import dashboard, wait_until

_PANELS = {panel.name: panel for panel in PAGE.panels}
_LAST_OBSERVATION = re.compile(r"Source: [^<]*; to (\w+ \d{4})\.")


def own_view(user: int) -> Settings:
    """Each sample ends in its own month, which every chart names."""
    return {"series": "CPIAUCSL", "end": str(pd.Period("2025-06") - user)}


@contextlib.contextmanager
def posterior_running(port: int, updates: list[int]) -> Iterator[None]:
    """One more user, who starts another posterior whenever the last has ended.

    `updates` gets the seed each time that more of a posterior is shown.
    """
    line, over = Line(port, "sampler", _PANELS["parameters"]), threading.Event()

    def sample() -> None:
        for seed in itertools.count():
            settings = own_view(0) | {"errors": "changing", "posterior": "1", "seed": str(seed)}
            while pending := line.answer(settings)["pending"]:
                updates.extend(seed for each in pending if each["partials"])
                while pending:
                    if over.wait(0.15):
                        line.post("leave")
                        return
                    pending = line.post("progress", pending=pending)

    with contextlib.closing(line), ThreadPoolExecutor(1) as pool:
        sampling = pool.submit(sample)
        try:
            yield
        finally:
            over.set()
        sampling.result()


def at_the_sliders(
    port: int, count: int, seconds: float, beside: contextlib.AbstractContextManager[None]
) -> list[User]:
    """Only what follows the opening of their pages is kept."""
    print(f"Opening {count} page(s), then moving sliders for {seconds:g} s", flush=True)
    users = []
    for number in range(count):
        users.append(User(port, f"user {number} of {count}", own_view(number)))
        wait_until(lambda: users[-1].settled)
        users[-1].replies.clear()
    rng = np.random.default_rng(count)
    gaps = rng.uniform(0.75, 1.25, (int(2 * seconds), count))
    moments = rng.uniform(size=count) + gaps.cumsum(axis=0) - gaps[0]
    moves = sorted((at, user) for (_, user), at in np.ndenumerate(moments) if at < seconds)
    with beside:
        began = time.monotonic()
        for at, user in moves:
            time.sleep(max(began + at - time.monotonic(), 0))
            users[user].move(nsr=f"{np.exp(rng.uniform(np.log(8), np.log(300))):.3g}")
        time.sleep(1)
    for leaving in users:
        leaving.leave()
    return users


def is_foreign(reply: Reply, backend: Backend) -> bool:
    """Another user's month on any chart, or a headline that this view does not give here."""
    months = set(_LAST_OBSERVATION.findall("".join(reply.words.values())))
    if months - {in_words(pd.Period(reply.settings["end"]))}:
        return True
    if not reply.panel.live:
        return False
    slot, headline = next(reply.panel.answer(PAGE.view.parse(reply.settings), Ask(backend)))
    return not months or reply.words[slot] != headline.payload()["html"]


def slowdown(what: str, team: Sequence[User], alone: Sequence[User], live: bool) -> Finding:
    ours, lone = (
        np.quantile([r.seconds for u in users for r in u.replies if r.panel.live or not live], 0.95)
        for users in (team, alone)
    )
    detail = f"{1000 * ours:,.0f} ms against {1000 * lone:,.0f} ms"
    return Finding(f"95th percentile over a lone user's, {what}", ours / lone, 0, 5, detail)


def crowd(port: int, count: int, seconds: float) -> list[Finding]:
    alone = at_the_sliders(port, 1, seconds, contextlib.nullcontext())
    updates: list[int] = []
    team = at_the_sliders(port, count, seconds, posterior_running(port, updates))
    errors = [error for user in alone + team for error in user.errors]
    replies = [reply for user in team for reply in user.replies]
    backend = Backend(Library(offline=True))
    foreign = sum(is_foreign(reply, backend) for reply in replies)
    return [
        Finding("Errors", len(errors), at_most=0, detail="; ".join(errors[:3])),
        Finding("Answers to another's view", foreign, at_most=0, detail=f"of {len(replies):,}"),
        Finding("Updates of the posterior", len(updates), 1, detail=f"in {len(set(updates))} runs"),
        slowdown("charts that follow the slider", team, alone, live=True),
        slowdown("all panels", team, alone, live=False),
    ]


def memory(port: int, server: psutil.Process, requests: int) -> Finding:
    """Every view is new, so the caches fill in the first half and must then stop growing."""
    lines = [Line(port, "memory", panel) for panel in PAGE.panels]
    sizes = []
    for number in range(requests):
        view = number // len(lines)
        start = str(pd.Period("1960-01") + view // 40)
        settings = own_view(view % 40) | {"start": start, "nsr": f"{10 + number / 100:g}"}
        line = lines[number % len(lines)]
        pending = line.answer(settings | {"particles": "500"})["pending"]
        while pending:
            time.sleep(0.01)
            pending = line.post("progress", pending=pending)
        sizes.append(server.memory_info().rss / 2**20)
    fifths = [float(np.median(part)) for part in np.array_split(sizes, 5)]
    detail = f"{requests:,} requests; MB in each fifth: {', '.join(f'{mb:.0f}' for mb in fifths)}"
    return Finding("Memory, last fifth over middle", fifths[4] / fifths[2], 0, 1.05, detail)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60, help="0 skips the sliders")
    parser.add_argument("--requests", type=int, default=5000, help="0 skips the memory")
    options = parser.parse_args()
    findings = []
    with tempfile.TemporaryDirectory() as empty, dashboard("--data-dir", empty) as served:
        port = urlsplit(served.wait_until_ready().address).port or 0
        if options.seconds:
            # So that no kernel is compiled or loaded on the clock.
            changing = User(port, "first", own_view(0) | {"errors": "changing", "particles": "100"})
            wait_until(lambda: changing.settled)
            changing.leave()
            findings += crowd(port, options.users, options.seconds)
        if options.requests:
            findings.append(memory(port, psutil.Process(served.process.pid), options.requests))
        findings.append(Finding("Errors in the log", served.log.count("ERROR"), at_most=0))
    return report(*findings)


if __name__ == "__main__":
    sys.exit(main())
