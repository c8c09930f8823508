"""The sticky-information filter against NumPy, and its memory: python -m benchmarks.sticky"""

import sys
import tracemalloc

import numpy as np
import pandas as pd

from benchmarks.timing import Finding, best_times, report
from core.filters.plain import sticky
from core.filters.sticky.cloud import VARIANTS
from core.models.sticky import StickyInformation, simulated_economy

PARTICLES, MANY_PARTICLES = 10_000, 100_000


def main() -> int:
    table, _ = simulated_economy()
    return report(*speed(table, "m2"), *speed(table, "m1"), *many_particles(table))


def speed(table: pd.DataFrame, variant: str) -> list[Finding]:
    model = StickyInformation(variant, PARTICLES, runs=1)
    data, drifts = table.to_numpy(), VARIANTS[variant]
    ours, peer = best_times(
        lambda: model.loglik(table),
        lambda: sticky.run_filter(data, *drifts, PARTICLES, np.random.default_rng(0)),
        rounds=5,
    )
    what, each = f"{variant.upper()}, {PARTICLES:,} particles", 1e9 / (PARTICLES * len(table))
    detail = f"{ours * each:.0f} against {peer * each:.0f} ns per particle and quarter"
    return [Finding(f"{what}, speed over NumPy", peer / ours, at_least=20, detail=detail)]


def many_particles(table: pd.DataFrame) -> list[Finding]:
    """The kernels allocate nothing, so tracing NumPy's arrays sees all of a run's memory."""
    model = StickyInformation("m2", MANY_PARTICLES, runs=1)
    what = f"M2, {MANY_PARTICLES:,} particles"
    (seconds,) = best_times(lambda: model.loglik(table), rounds=2)
    tracemalloc.start()
    model.fit(table)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    each = 1e9 * seconds / (MANY_PARTICLES * len(table))
    return [
        Finding(f"{what}, ns per particle and quarter", each),
        Finding(f"{what}, peak MB of a run", peak / 1e6, at_most=1000),
    ]


if __name__ == "__main__":
    sys.exit(main())
