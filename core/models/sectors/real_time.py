"""The trend as it could have been estimated at the time: from the data up to each period alone.

A chain is settled once for each block of periods. It then takes in one period after another, since
yesterday's draws are a good start for today's. Nothing depends on later data, to the last bit.
"""

import functools
from dataclasses import replace

import numpy as np

from core.filters.sectors import sweep
from core.filters.sectors.chain import LAGS, lengthened, spans_of
from core.forecasts import row_quantiles
from core.models.sectors import futures
from core.models.sectors.chains import Task
from core.models.sectors.panel import FEWEST_RATES, Panel
from core.runtime import work

LEVELS = np.linspace(0, 1, 121)
FIRST_YEARS = 5
_BLOCK = 12
_FIRST_SWEEPS, _SETTLING_SWEEPS, _DRAWS, _FUTURES = 200, 20, 120, 2000


def real_time(panel: Panel, scale: float | None, seed: int) -> np.ndarray:
    """For each period, the trend's quantiles at `LEVELS`, then the next rate's mean and standard
    deviation. Rows are NaN in the first five years.
    """
    count = len(panel.rates)
    earliest = max(FIRST_YEARS * panel.sample.per_year, FEWEST_RATES) - 1
    starts = range(earliest, count, _BLOCK)
    follow = functools.partial(_follow, panel, scale, seed)
    blocks = work.run_chunks(follow, starts, "Estimating the trend period by period")
    rows = np.full((count, len(LEVELS) + 2), np.nan)
    for start, block in zip(starts, blocks, strict=True):
        rows[start : start + len(block)] = block
    return rows


def _follow(panel: Panel, scale: float | None, seed: int, start: int) -> np.ndarray:
    # A sector takes part from the first block that finds enough of it.
    known = np.isfinite(panel.rates[: start + 1]).sum(axis=0) >= FEWEST_RATES
    origins = range(start, min(start + _BLOCK, len(panel.rates)))
    rows = np.full((len(origins), len(LEVELS) + 2), np.nan)
    if not known.any():
        return rows
    panel = replace(panel, rates=panel.rates[:, known], shares=panel.shares[:, known])
    task = Task.of(panel, panel.units(scale, start + 1))
    rng = np.random.default_rng([seed, start, 1])
    chain = sweep.start(task.y[: LAGS + start + 1], task.priors, rng)
    for row, origin in zip(rows, origins, strict=True):
        y, shares, endings = task.y[: LAGS + origin + 1], task.shares[origin], []
        spans = spans_of(y, task.priors)
        for number in range(-(_FIRST_SWEEPS if origin == start else _SETTLING_SWEEPS), _DRAWS):
            sweep.sweep(y, chain, task.priors, spans, rng)
            if number >= 0:
                endings.append(futures.ending_of(chain))
        if shares.any():
            ending, shares = futures.Ending.stacked(endings), shares / shares.sum()
            path = task.centre + task.scale * ending.expected(shares, LAGS + 1)
            spread = task.scale * futures.simulate(ending, shares, 1, _FUTURES, rng).std()
            row[:] = *row_quantiles(path[-1:], list(LEVELS))[0], path[0].mean(), spread
        chain = lengthened(chain)
    return rows
