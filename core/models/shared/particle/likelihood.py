"""Many likelihood runs at once: their Monte Carlo error, and profiles."""

import functools
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from core.filters.particles.draws import root_key
from core.models.shared.particle.parameters import Values
from core.models.shared.particle.problem import REPLICATES, Problem
from core.result import normal_band
from core.runtime import work

Trial = tuple[Values, np.uint64]

# Long beside the cost of a chunk, yet short enough that no core idles while the last one ends.
_STEPS_PER_CHUNK = 4_000_000


def logliks(
    problem: Problem,
    trials: Sequence[Trial],
    particles: int,
    stage: str,
    so_far: Callable[[np.ndarray], None] | None = None,
    *,
    careful: bool = False,
) -> np.ndarray:
    """One run for each trial. `so_far` receives the leading results as they arrive.

    Only `careful` runs pass again over a surprise, which would cost small runs many times more.
    """
    size = max(min(_STEPS_PER_CHUNK // (particles * problem.cost), len(trials) // 16), 1)
    chunks = [trials[begin : begin + size] for begin in range(0, len(trials), size)]
    report = None if so_far is None else lambda parts: so_far(np.concatenate(parts))
    run = functools.partial(
        _run_trials, problem.careful_loglik if careful else problem.loglik, particles
    )
    return np.concatenate(work.run_chunks(run, chunks, stage, report))


def _run_trials(
    loglik: Callable[[Values, int, np.uint64], float], particles: int, trials: Sequence[Trial]
) -> np.ndarray:
    return np.array([loglik(values, particles, key) for values, key in trials])


def standard_error(
    problem: Problem, values: Values, particles: int, seed: int, replications: int
) -> float:
    """The standard deviation of one plain run's log likelihood."""
    trials = [(values, root_key(seed, REPLICATES, r)) for r in range(replications)]
    return float(logliks(problem, trials, particles, "Measuring Monte Carlo error").std(ddof=1))


def profile(
    problem: Problem,
    values: Values,
    grid: pd.Index,
    particles: int,
    seed: int,
    replications: int,
    level: float,
) -> pd.DataFrame:
    """The mean log likelihood along `grid`, and the band in which one run's lies.

    Each pass over the grid shares its random numbers, and is published when it ends.
    """
    keys = [root_key(seed, REPLICATES, r) for r in range(replications)]
    trials = [({**values, str(grid.name): value}, key) for key in keys for value in grid]
    published = 0

    def summarise(found: np.ndarray) -> pd.DataFrame:
        passes = found[: len(found) - len(found) % len(grid)].reshape(-1, len(grid))
        variance = passes.var(axis=0, ddof=1) if len(passes) > 1 else np.zeros(len(grid))
        return normal_band(grid, passes.mean(axis=0), variance, level)

    def publish(found: np.ndarray) -> None:
        nonlocal published
        if len(found) // len(grid) > published:
            published = len(found) // len(grid)
            work.publish(summarise(found))

    stage = "Profiling the likelihood"
    return summarise(logliks(problem, trials, particles, stage, publish, careful=True))
