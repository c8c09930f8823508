"""The resident memory of a real server, summed over its processes, against its limit.

It is read 20 times a second. First one user opens Explore on --views samples in turn, at the usual
10,000 particles, which is more than the caches hold. Then --together users ask at the same moment:
half for a run of 200,000 particles, and half for one of 30,000 with its smoother and Monte Carlo
error. Libraries that the processes share are counted in each. The kernels must be compiled already.
"""

import argparse
import asyncio
import sys
import tempfile
from urllib.parse import urlsplit

import psutil

from benchmarks.load import own_view
from benchmarks.timing import Finding, report
from benchmarks.users import PAGE, Browser, Settings
from dashboard.hosting.budget import Budget
from dashboard.settings import read_settings
from tests.processes import dashboard


def resident_mb(server: psutil.Process) -> float:
    return sum(each.memory_info().rss for each in (server, *server.children())) / 2**20


async def finish(port: int, user: int, settings: Settings, *panels: str) -> None:
    browser = Browser(port, f"user {user}")
    for panel in (panel for panel in PAGE.panels if panel.name in panels):
        while pending := (await browser.answer(panel, own_view(user) | settings))["pending"]:
            while pending:
                await asyncio.sleep(0.15)
                pending = await browser.post("progress", panel, pending=pending)
    browser.close()


async def measure(server: psutil.Process, port: int, views: int, together: int) -> list[float]:
    """At the start, with the caches full, and the most at any time."""
    sizes = [resident_mb(server)]

    async def keep_reading() -> None:
        while True:
            sizes.append(resident_mb(server))
            await asyncio.sleep(0.05)

    reading = asyncio.create_task(keep_reading())
    for user in range(views):
        await finish(port, user, {"particles": "10000"}, "overview", "outlook")
    full = sizes[-1]
    heavy = ({"particles": "200000"}, "overview"), ({"particles": "30000"}, "particles")
    await asyncio.gather(*(finish(port, user, *heavy[user % 2]) for user in range(together)))
    reading.cancel()
    return [sizes[0], full, max(sizes)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--views", type=int, default=40)
    parser.add_argument("--together", type=int, default=8)
    parser.add_argument("--workers", default="1")
    parser.add_argument("--memory-mb")
    options = parser.parse_args()
    limit = Budget.of(read_settings(workers=options.workers, memory_mb=options.memory_mb)).total
    variables = {"CACHE_MB": "0", "PREPARE": "0", "MEMORY_MB": options.memory_mb or ""}
    variables = {f"INFLATION_LAB_{name}": value for name, value in variables.items()}
    with (
        tempfile.TemporaryDirectory() as empty,
        dashboard("--data-dir", empty, "--workers", options.workers, **variables) as served,
    ):
        port = urlsplit(served.wait_until_ready().address).port or 0
        server = psutil.Process(served.process.pid)
        start, full, peak = asyncio.run(measure(server, port, options.views, options.together))
    detail = f"{peak:,.0f} MB of {limit:,}; {start:,.0f} at the start, {full:,.0f} with caches full"
    return report(
        Finding("Most memory over the limit", peak / limit, at_most=1, detail=detail),
        Finding("Errors in the log", served.log.count("ERROR"), at_most=0),
    )


if __name__ == "__main__":
    sys.exit(main())
