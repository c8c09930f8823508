"""The three-variable VAR under a slider, and how often the Taylor rule's bands hold the truth."""

import itertools
import sys
from collections.abc import Callable, Iterator

import numpy as np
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
    explore, var, date = best_times(
        _move("explore", ("overview", "outlook"), "nsr", ratios),
        _move("policy", ("var", "impulses"), "var_nsr", ratios),
        _move("policy", ("impulses",), "date", map(str, itertools.count(1970))),
        rounds=10,
    )
    for what, time in (("ratio", var), ("date", date)):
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


if __name__ == "__main__":
    sys.exit(report(*speed(), *coverage()))
