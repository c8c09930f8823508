"""The real-rate fit against statsmodels' on the same model: python -m benchmarks.real_rate"""

import sys

import pandas as pd
from statsmodels.tsa.statespace.mlemodel import MLEResults
from statsmodels.tsa.statespace.structural import UnobservedComponents

import core
from benchmarks.timing import Finding, report, speed_up
from core.data.real_rate import bundled_bill_rate, ex_post_real_rate
from core.models.real_rate import RealRate


def peer_model(y: pd.Series) -> UnobservedComponents:
    """Its parameters are σ_w², σ_v², φ and the mean."""
    ones = pd.Series(1.0, y.index, name="mean")
    return UnobservedComponents(y, irregular=True, autoregressive=1, exog=ones)


def peer_fit(y: pd.Series) -> MLEResults:
    """statsmodels' default fit, which also smooths and computes one kind of standard error."""
    return peer_model(y).fit(disp=False)


def our_fit(y: pd.Series) -> None:
    fit = RealRate().fit(y)
    fit.standard_errors()
    fit.smoothed(parameter_uncertainty=False)


def findings() -> list[Finding]:
    table = ex_post_real_rate(core.load("CPIAUCSL"), bundled_bill_rate())
    y = table["real_rate"].loc["1960Q1":"1992Q3"]
    return [
        speed_up(
            "Real rate with standard errors and smoother, times as fast as statsmodels",
            lambda: our_fit(y),
            lambda: peer_fit(y),
            at_least=10,
            rounds=15,
        ),
        speed_up(
            "Real rate, estimates alone, times as fast as statsmodels",
            lambda: RealRate().fit(y),
            lambda: peer_model(y).fit(disp=False, return_params=True),
            at_least=10,
            rounds=15,
        ),
        Finding(
            "Real rate, log likelihood above statsmodels'",
            RealRate().fit(y).loglik - peer_fit(y).llf,
            at_least=0,
        ),
    ]


if __name__ == "__main__":
    sys.exit(report(*findings()))
