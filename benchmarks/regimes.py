"""The three-regime fit against statsmodels', from the same number of starts.

The data is Hamilton's real rate, built from the bundled CPI and bill rate.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

import core
from benchmarks.timing import Finding, report, speed_up
from core.data.real_rate import bundled_bill_rate, ex_post_real_rate
from core.models.regimes import MarkovSwitching

STARTS = 20


def compare(what: str, y: pd.Series) -> list[Finding]:
    ours: list[float] = []
    theirs: list[float] = []

    def our_fit() -> None:
        ours.append(MarkovSwitching(starts=STARTS, seed=len(ours)).fit(y).loglik)

    def their_fit() -> None:
        model = MarkovRegression(y.to_numpy(), k_regimes=3, switching_variance=True)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            params = model.fit(search_reps=STARTS, return_params=True)
            theirs.append(model.loglike(params))

    speed = speed_up(f"{what}, times as fast as statsmodels", our_fit, their_fit, 10, rounds=3)
    worst, best = min(ours), float(np.nanmax(theirs))
    detail = f"our worst {worst:.4f}, its best {best:.4f}, in {len(ours)} tries each"
    # Two optimisers on the same peak differ by their stopping rules.
    return [speed, Finding(f"{what}, log likelihood gained", worst - best, -1e-6, detail=detail)]


def main() -> int:
    real = ex_post_real_rate(core.load("CPIAUCSL"), bundled_bill_rate())["real_rate"]
    return report(
        *compare("Three regimes, real rate", real.loc["1960Q1":"1992Q3"]),
        *compare("Three regimes, monthly CPI", core.load("CPIAUCSL").inflation()),
    )


if __name__ == "__main__":
    sys.exit(main())
