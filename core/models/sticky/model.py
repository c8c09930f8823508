"""The specification of a sticky-information model."""

import functools
import operator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.errors import InputError, quoted, require_integer, require_number
from core.filters.sticky.cloud import VARIANTS
from core.forecasts import LARGEST_SEED
from core.models.shared.specification import option
from core.models.sticky.comparison import VariantComparison, compare
from core.models.sticky.panel import Panel, take_panel
from core.models.sticky.result import FEWEST_PARTICLES, StickyResult, pool_runs
from core.models.sticky.runs import Task, run_and_pool
from core.periods import PeriodLike
from core.runtime import work

MOST_PARTICLES = 250_000
MOST_RUNS = 250


@dataclass(frozen=True)
class StickyInformation:
    """Trend and gap inflation, and forecasters of whom a share λ keep last period's forecast.

    Mertens and Nason (2020). A table has `inflation` and some of `spf_1` to `spf_5` on a
    PeriodIndex; `spf_h` is the forecast of inflation h periods after its row.
    """

    variant: str = option(
        "m2", "What drifts: stickiness (m0), neither (m1), both (m2) or gap persistence (m3)."
    )
    particles: int = option(10_000, "Number of particles in each run.")
    runs: int = option(16, "Number of independent runs to pool.")
    seed: int = option(0, "Seed of the random numbers.")
    scale: float = option(
        1.0, "Stretch the published priors for data this many times as variable as the US's."
    )

    def __post_init__(self) -> None:
        if not (isinstance(self.variant, str) and self.variant.lower() in VARIANTS):
            raise InputError(
                f"variant must be one of {', '.join(VARIANTS)}, not {quoted(self.variant)}.",
                "variant",
            )
        object.__setattr__(self, "variant", self.variant.lower())
        require_integer(self.particles, "particles", FEWEST_PARTICLES, MOST_PARTICLES)
        require_integer(self.runs, "runs", 1, MOST_RUNS)
        require_integer(self.seed, "seed", 0, LARGEST_SEED)
        require_number(self.scale, "scale", 1e-6, 1e9)

    def fit(
        self, table: pd.DataFrame, *, start: PeriodLike | None = None, end: PeriodLike | None = None
    ) -> StickyResult:
        """Pools the runs, and publishes what is pooled so far as they arrive."""
        panel = take_panel(table, start, end, self.scale)
        task = self._task(panel)
        pooled = functools.partial(pool_runs, panel, task)
        return run_and_pool(task.run, range(self.runs), "Filtering", pooled)

    def loglik(
        self, table: pd.DataFrame, *, start: PeriodLike | None = None, end: PeriodLike | None = None
    ) -> float:
        """The mean log marginal data density over the runs, and nothing else."""
        task = self._task(take_panel(table, start, end, self.scale))
        return float(np.mean(work.run_chunks(task.log_mdd, range(self.runs), "Filtering")))

    def compare_variants(
        self, table: pd.DataFrame, *, start: PeriodLike | None = None, end: PeriodLike | None = None
    ) -> VariantComparison:
        """All four variants with these settings. Publishes a comparison as runs arrive."""
        panel = take_panel(table, start, end, self.scale)
        tasks = [replace(self, variant=variant)._task(panel) for variant in VARIANTS]
        chunks = [functools.partial(t.log_mdd, run) for run in range(self.runs) for t in tasks]
        published = 0

        def compared(values: list[float]) -> VariantComparison:
            rounds = np.reshape(values[: len(values) - len(values) % len(tasks)], (-1, len(tasks)))
            return compare(rounds, self.particles, panel.sample.notes)

        def so_far(values: list[float]) -> None:
            nonlocal published
            if len(values) // len(tasks) > published:
                published = len(values) // len(tasks)
                work.publish(compared(values))

        return compared(work.run_chunks(operator.call, chunks, "Comparing variants", so_far))

    def _task(self, panel: Panel) -> Task:
        settings = (int(self.particles), int(self.runs), int(self.seed), float(self.scale))
        return Task(panel.values, self.variant, *settings)
