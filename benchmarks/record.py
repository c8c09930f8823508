"""Whole monthly records, against refitting one local level at every origin.

The data is the bundled CPI with its core, and a made-up survey, which costs as much as a real one.
All run on one core. The slowest take half a minute, so each runs once.
"""

import sys
import time
import warnings
from typing import Any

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
    y, own_core = (core.load(id).inflation() for id in ("CPIAUCSL", "CPILFESL"))
    survey = pd.DataFrame({"next_year": 2.5}, y.loc["1981-08":].index)
    cases: dict[str, tuple[dict[str, Any], float]] = {
        "the pool": ({"models": ["pool"]}, 1 / 3),
        "all models": ({}, 3),
    }
    seconds = {}
    with work.running_on(work.thread_workers(1)):
        refit_local_level(y, core.evaluate(y.iloc[:61]).origins)
        for name, (options, _) in cases.items():
            began = time.process_time()
            origins = core.evaluate(y, core=own_core, survey=survey, **options).origins
            seconds[name] = time.process_time() - began
    began = time.process_time()
    refit_local_level(y, origins)
    peer = time.process_time() - began
    findings = [
        Finding(
            f"Forecast record of {name}, time over statsmodels' local level",
            seconds[name] / peer,
            at_most=limit,
            detail=f"{seconds[name]:,.1f} s against {peer:,.1f} s, {len(origins)} origins",
        )
        for name, (_, limit) in cases.items()
    ]
    return report(*findings)


if __name__ == "__main__":
    sys.exit(main())
