"""The whole monthly record of every model, against refitting one local level at every origin.

The data is the bundled CPI. Both run on one core. Each takes minutes, so each runs once.
"""

import sys
import time
import warnings

import pandas as pd
from statsmodels.tsa.statespace.structural import UnobservedComponents

import core
from benchmarks.timing import Finding, report
from core.runtime import work


def refit_local_level(y: pd.Series, origins: pd.PeriodIndex) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for origin in origins:
            UnobservedComponents(y.loc[:origin].to_numpy(), "llevel").fit(disp=False).forecast(12)


def main() -> int:
    y = core.load("CPIAUCSL").inflation()
    with work.running_on(work.thread_workers(1)):
        refit_local_level(y, core.evaluate(y.iloc[:61]).origins)
        began = time.process_time()
        origins = core.evaluate(y).origins
        ours = time.process_time() - began
    refit_local_level(y, origins)
    peer = time.process_time() - began - ours
    detail = f"{ours:,.1f} s against {peer:,.1f} s, {len(origins)} origins"
    what = "Forecast record of all models, time over statsmodels' local level"
    return report(Finding(what, ours / peer, at_most=3, detail=detail))


if __name__ == "__main__":
    sys.exit(main())
