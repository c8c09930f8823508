"""The three-variable VAR under a slider, and how often the Taylor rule's bands hold the truth.

A move is the server's CPU time for the panels that follow that slider and are in view, on the
bundled monthly PCE, unemployment and federal funds rates with two lags; Explore's NSR slider in the
same run is the peer. Coverage is over 100 simulated economies of 720 months for each rule.
"""

import itertools
import sys
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from statsmodels.tsa.api import VAR

import core
from benchmarks.timing import Finding, best_times, report
from dashboard.framework.answers import answer
from dashboard.pages import PAGES
from tests.dashboard.asking import asking
from tests.simulated import changing_rule

MONTHS, ECONOMIES = 720, 100
RULES = {
    "constant": np.full(MONTHS, 1.5),
    "gradual": np.linspace(0.7, 2, MONTHS),
    "sudden": np.where(np.arange(MONTHS) < MONTHS / 2, 0.7, 2),
}


def _move(
    page: str, panels: tuple[str, ...], setting: str, values: Iterator[str]
) -> Callable[[], None]:
    """The server's whole work for one new position of a slider."""

    def move() -> None:
        settings = {"series": "PCEPI", setting: next(values)}
        for panel in PAGES[page].panels:
            if panel.name in panels and (
                problem := answer(PAGES[page], panel, settings, asking())["problem"]
            ):
                raise RuntimeError(problem)

    return move


def speed() -> Iterator[Finding]:
    data = core.prepare(core.DataRequest("PCEPI", others=["UNRATE", "FEDFUNDS"]))
    fit = data.fit(core.AdaptiveVAR(2, skip_pandemic=True))
    table = data.companions["others"].assign(inflation=data.y).dropna().to_numpy()
    ratios = (str(60 + step / 10) for step in itertools.count())
    explore, fans, impulses, date = best_times(
        _move("explore", ("overview", "outlook"), "nsr", ratios),
        _move("policy", ("var",), "var_nsr", ratios),
        _move("policy", ("impulses",), "var_nsr", ratios),
        _move("policy", ("impulses",), "date", map(str, itertools.count(1970))),
        rounds=10,
    )
    moves = {"ratio, with fans": fans, "ratio, with responses": impulses, "date": date}
    for what, time in moves.items():
        detail = f"{time / explore:.1f} times Explore's NSR slider"
        yield Finding(f"A move of the VAR's {what}, ms", 1000 * time, at_most=100, detail=detail)
    ours, peer = best_times(
        lambda: fit.with_nsr(60).impulse_responses("FEDFUNDS", 36),
        lambda: VAR(table).fit(2).irf(36).errband_mc(orth=True, repl=100),
        rounds=2,
    )
    detail = f"{1000 * ours:.0f} ms for 4,000 draws against {1000 * peer:.0f} ms for 100"
    yield Finding(
        "Refit and impulse bands over statsmodels", peer / ours, at_least=1, detail=detail
    )


def coverage() -> Iterator[Finding]:
    for name, truth in RULES.items():
        held = []
        for seed in range(ECONOMIES):
            inflation, others = changing_rule(truth, seed)
            fit = core.TaylorRule().fit(inflation, **others)
            for reading, true in (("inflation", truth[2:]), ("slack", -1)):
                path = fit.reading_path(reading)
                inside = (path["lower"] <= true) & (true <= path["upper"])
                held.append(inside[path["estimate"].notna()].mean())
        for reading, share in zip(
            ("inflation", "slack"), np.reshape(held, (-1, 2)).mean(axis=0), strict=True
        ):
            yield Finding(f"Simulated {name} rule: 90% bands on {reading} hold", share)


def impulse_coverage() -> Iterator[Finding]:
    """Of the rate, a year after a shock to inflation, at every fifth year of the same economies."""
    lags = np.arange(13)
    # `changing_rule` has inflation persist by 0.97 and the rate by 0.8.
    per_unit = 0.2 * (0.97**lags * 0.8 ** lags[::-1]).sum()
    for name, truth in RULES.items():
        held = []
        for seed in range(ECONOMIES):
            inflation, others = changing_rule(truth, seed)
            fit = core.AdaptiveVAR().fit(inflation, others=pd.DataFrame(others)[["slack", "rate"]])
            for t in range(30, MONTHS, 60):
                responses = fit.impulse_responses("inflation", 12, inflation.index[t])
                _, lower, upper = responses["rate"].iloc[-1]
                held.append(lower <= truth[t] * per_unit <= upper)
        yield Finding(f"Simulated {name} rule: the VAR's 90% impulse bands hold", np.mean(held))


if __name__ == "__main__":
    sys.exit(report(*speed(), *coverage(), *impulse_coverage()))
