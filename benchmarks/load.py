"""A department at the sliders of a real server, while a posterior runs.

The server has a worker for each core unless --workers says otherwise, and a disk cache of its own.
One user moves the NSR slider about once a second, to anywhere from 8 to 300. Then --users of them
open the page together, each on a sample of their own, and do the same, while one more runs
posteriors. They send what the browser sends, positions ahead included, from the same cores.
Times are those of the requests that a user waits for; a move that was fetched ahead sends none.
With over 50 users the times have no aim: `--users 200` checks for errors and foreign answers.
"""

import argparse
import asyncio
import itertools
import re
import sys
import tempfile
import time
from collections.abc import Sequence
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import psutil

from benchmarks.timing import Finding, report
from benchmarks.users import PAGE, Browser, Reply, Settings, User
from core.data.library import Library
from core.periods import in_words
from dashboard.framework.answers import _items
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from tests.processes import dashboard

_PANELS = {panel.name: panel for panel in PAGE.panels}
_LAST_OBSERVATION = re.compile(r"Source: [^<]*; to (\w+ \d{4})\.")
_NOTCHES = 95, 175
_SECONDS_TO_OPEN = 75


def own_view(user: int) -> Settings:
    """Each sample ends in its own month, which every chart names.

    Few particles shorten the opening of the pages, and make no difference to the slider.
    """
    return {"series": "CPIAUCSL", "end": str(pd.Period("2025-06") - user), "particles": "2000"}


async def keep_sampling(port: int, updates: list[int], first_seed: int = 0) -> None:
    """One posterior after another. `updates` gets the seed each time that more of one is shown."""
    browser, panel = Browser(port, "sampler"), _PANELS["parameters"]
    try:
        for seed in itertools.count(first_seed):
            settings = own_view(0) | {"errors": "changing", "posterior": "1", "seed": str(seed)}
            while pending := (await browser.answer(panel, settings))["pending"]:
                updates.extend(seed for each in pending if each["partials"])
                while pending:
                    await asyncio.sleep(0.15)
                    pending = await browser.post("progress", panel, pending=pending)
    finally:
        await browser.post("leave", panel)
        browser.close()


async def at_the_sliders(
    served: psutil.Process, port: int, count: int, seconds: float, updates: list[int] | None
) -> list[User]:
    """With `updates`, a posterior runs meanwhile. Replies before the first move are dropped."""
    print(f"Opening {count} page(s), then moving sliders for {seconds:g} s", flush=True)
    users = [User(port, f"user {number} of {count}", own_view(number)) for number in range(count)]
    deadline = time.monotonic() + _SECONDS_TO_OPEN
    while (opening := sum(not user.settled for user in users)) and time.monotonic() < deadline:
        await asyncio.sleep(0.1)
    if opening:
        print(f"{opening} still wait for their particle trend, and begin to move all the same")
    for user in users:
        user.replies.clear()
    rng = np.random.default_rng(count)
    gaps = rng.uniform(0.75, 1.25, (int(2 * seconds), count))
    moments = rng.uniform(size=count) + gaps.cumsum(axis=0) - gaps[0]
    moves = sorted((at, user) for (_, user), at in np.ndenumerate(moments) if at < seconds)
    sampling = None if updates is None else asyncio.create_task(keep_sampling(port, updates))
    began, before = time.monotonic(), _seconds_of_processor(served)
    for at, number in moves:
        await asyncio.sleep(max(began + at - time.monotonic(), 0))
        users[number].move_to(int(rng.integers(*_NOTCHES)))
    shares = (_seconds_of_processor(served) - before) / (time.monotonic() - began)
    print("Share of a core, for the users and each process:", *(f"{each:.2f}" for each in shares))
    await asyncio.sleep(1)
    if sampling is not None and not sampling.cancel():
        sampling.result()
    await asyncio.gather(*(user.leave() for user in users))
    return users


def _seconds_of_processor(server: psutil.Process) -> np.ndarray:
    processes = psutil.Process(), server, *server.children()
    return np.array([sum(process.cpu_times()[:2]) for process in processes])


def is_foreign(reply: Reply, backend: Backend) -> bool:
    """Another user's month on any chart, or a headline that this view does not give here."""
    months = set(_LAST_OBSERVATION.findall("".join(reply.words.values())))
    if months - {in_words(pd.Period(reply.settings["end"]))}:
        return True
    if not reply.panel.live:
        return False
    slot, headline = next(_items(reply.panel, PAGE.view.parse(reply.settings), Ask(backend)))
    return not months or reply.words[slot] != headline.payload()["html"]


def slowdown(team: Sequence[User], alone: Sequence[User]) -> Finding:
    ours, lone = (
        1000
        * np.quantile([r.seconds for u in users for r in u.replies if not r.ahead], [0.5, 0.95])
        for users in (team, alone)
    )
    detail = f"{ours[1]:,.0f} ms against {lone[1]:,.0f}; medians {ours[0]:,.0f} and {lone[0]:,.0f}"
    aim = 3 if len(team) <= 50 else float("inf")
    return Finding(
        "95th percentile over a lone user's", ours[1] / lone[1], at_most=aim, detail=detail
    )


async def crowd(server: psutil.Process, port: int, count: int, seconds: float) -> list[Finding]:
    # So that no kernel of the posterior is compiled or loaded on the clock.
    shown: list[int] = []
    first = asyncio.create_task(keep_sampling(port, shown, first_seed=10**6))
    while not (shown or first.done()):
        await asyncio.sleep(0.1)
    first.cancel()
    alone = await at_the_sliders(server, port, 1, seconds, None)
    updates: list[int] = []
    team = await at_the_sliders(server, port, count, seconds, updates)
    errors = [error for user in alone + team for error in user.errors]
    replies = [reply for user in team for reply in user.replies]
    backend = Backend(Library(offline=True))
    foreign = sum(is_foreign(reply, backend) for reply in replies)
    checked = f"of {len(replies):,}, {sum(reply.ahead for reply in replies):,} of them ahead"
    return [
        Finding("Errors", len(errors), at_most=0, detail="; ".join(errors[:3])),
        Finding("Answers to another's view", foreign, at_most=0, detail=checked),
        Finding("Updates of the posterior", len(updates), 1, detail=f"in {len(set(updates))} runs"),
        slowdown(team, alone),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=50)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--workers", default="auto")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryDirectory() as cache:
        variables = {"INFLATION_LAB_CACHE_DIR": cache, "INFLATION_LAB_PREPARE": "0"}
        with dashboard("--data-dir", empty, "--workers", options.workers, **variables) as served:
            port = urlsplit(served.wait_until_ready().address).port or 0
            server = psutil.Process(served.process.pid)
            findings = asyncio.run(crowd(server, port, options.users, options.seconds))
    if "Compiling" in served.log:
        print("The server compiled kernels, which may have slowed it; run this again.")
    return report(*findings, Finding("Errors in the log", served.log.count("ERROR"), at_most=0))


if __name__ == "__main__":
    sys.exit(main())
