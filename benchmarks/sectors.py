"""The sampler of the trend from sectors, on the bundled CPI's sectors.

A sweep is timed in CPU time on one core, against the plain NumPy twin's. Larger panels repeat the
CPI's sectors or periods with fresh noise, and the exponents are the slopes of log time on log size.
The waits are wall-clock times on all cores, with the kernels compiled and the default draws; the
longer panel has the size of the New York Fed's, 17 sectors by 766 months.
"""

import sys
import time
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

import core
from benchmarks.timing import Finding, best_times, report, speed_up
from core.filters.plain import sectors as plain
from core.filters.sectors import sweep
from core.filters.sectors.chain import Priors, padded, spans_of
from core.result import Result
from core.runtime import work

_SWEEPS = 10


class _FirstResult(work.Monitor):
    at = float("inf")

    def partial(self, result: object) -> None:
        self.at = min(self.at, time.perf_counter())


def _resized(rates: pd.DataFrame, periods: int, sectors: int) -> np.ndarray:
    """Repeats run backwards and forwards, so that no sector jumps where they meet."""
    y = rates.to_numpy()[:, np.arange(sectors) % rates.shape[1]]
    y = np.pad(y, ((0, max(periods - len(y), 0)), (0, 0)), "symmetric")[:periods]
    return y + np.random.default_rng(0).standard_normal(y.shape)


def _sweeps(rates: np.ndarray, count: int) -> Callable[[], None]:
    """Of a chain that has left its starting values, since the solver's steps depend on them."""
    y, priors, rng = padded(rates), Priors.at(12), np.random.default_rng(0)
    chain, spans = sweep.start(y, priors, rng), spans_of(y, priors)

    def run(count: int = count) -> None:
        for _ in range(count):
            sweep.sweep(y, chain, priors, spans, rng)

    run(50)
    return run


def _against_twin(rates: np.ndarray) -> Finding:
    rng = np.random.default_rng(0)
    draw = plain.start(rates, rng)
    what = f"A sweep of {rates.shape[1]} sectors by {len(rates)} months, times as fast as the twin"
    return speed_up(what, _sweeps(rates, 1), lambda: plain.sweep(rates, draw, rng), 10, rounds=3)


def _exponent(of: str, sizes: list[int], panels: list[np.ndarray]) -> Finding:
    times = best_times(*(_sweeps(panel, _SWEEPS) for panel in panels), rounds=3)
    slope = np.polyfit(np.log(sizes), np.log(times), 1)[0]
    each = (f"{n}: {1000 * t / _SWEEPS:.1f} ms" for n, t in zip(sizes, times, strict=True))
    return Finding(
        f"Exponent of a sweep's time in {of}", slope, at_most=1.2, detail=", ".join(each)
    )


def _waits(name: str, fit: Callable[..., Result]) -> Iterator[Finding]:
    began = time.perf_counter()
    with work.watched_by(first := _FirstResult()):
        state = fit(core.SectorTrend()).to_dict()["convergence"]
    whole = time.perf_counter() - began
    yield Finding(f"Seconds to a first trend, {name}", first.at - began, at_most=3)
    yield Finding(f"Seconds to the final trend, {name}", whole, at_most=60)
    worth = f"{state['effective_draws']:,.0f} effective draws"
    yield Finding(f"Its R-hat, {name}", state["rhat"], at_most=1.1, detail=worth)


def main() -> int:
    basket = core.prepare_basket()
    rates, sectors, periods = basket.sector_rates, [9, 18, 36, 72], [171, 342, 684, 1368]
    long = pd.DataFrame(_resized(rates, 766, 17), pd.period_range("1960", periods=766, freq="M"))
    long = long.clip(lower=-99)
    findings = [
        _against_twin(long.to_numpy()),
        _exponent("sectors", sectors, [_resized(rates, 342, n) for n in sectors]),
        _exponent("periods", periods, [_resized(rates, n, 18) for n in periods]),
    ]
    if "--sweeps-only" not in sys.argv:
        basket.fit(core.SectorTrend(draws=10))
        weights = pd.Series(basket.sector_weights.iloc[-1, :17].to_numpy())
        findings += _waits("CPI", basket.fit)
        findings += _waits("766 months", lambda model: model.fit(long, weights))
    return report(*findings)


if __name__ == "__main__":
    sys.exit(main())
