"""Adaptive Least Squares: the local level fit against statsmodels', and growth with the sample."""

import sys
import tracemalloc

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.structural import UnobservedComponents

import core
from benchmarks.timing import Finding, best_times, report, speed_up


def local_level(y: pd.Series) -> list[Finding]:
    def ours() -> float:
        return core.AdaptiveLeastSquares(order=0).fit(y).loglik

    def theirs() -> float:
        model = UnobservedComponents(y.to_numpy(), "local level", use_exact_diffuse=True)
        # Its first term is the diffuse start's, which our likelihood leaves out.
        return float(model.fit(disp=False).llf_obs[1:].sum())

    return [
        speed_up("Local level fit, times as fast as statsmodels", ours, theirs, 50, rounds=15),
        Finding("Local level fit, log likelihood gained", ours() - theirs(), at_least=-1e-6),
    ]


def everything(y: pd.Series) -> None:
    fit = core.AdaptiveLeastSquares(order=4).fit(y)
    fit.smoothed()
    fit.long_run_path(smoothed=True)
    fit.to_dict()


def peak_memory(y: pd.Series) -> int:
    tracemalloc.start()
    everything(y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth(y: pd.Series) -> list[Finding]:
    """The long sample is the real one ten times over."""
    index = pd.period_range(end=y.index[-1], periods=10 * len(y))
    long = pd.Series(np.tile(y.to_numpy(), 10), index)
    short_time, long_time = best_times(lambda: everything(y), lambda: everything(long))
    return [
        Finding("Time at ten times the sample", long_time / short_time, at_most=12),
        Finding("Memory at ten times the sample", peak_memory(long) / peak_memory(y), at_most=12),
    ]


def main() -> int:
    y = core.load("CPIAUCSL").inflation()
    return report(*local_level(y), *growth(y))


if __name__ == "__main__":
    sys.exit(main())
