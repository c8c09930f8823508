"""A fitted trend and gap. Bands and forecasts are Student's t with the filters' mixed moments."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import betaln, ndtri, stdtr, stdtrit

from core.filters.trend_gap import GAP, SCALE, TREND
from core.forecasts import Futures, check_simulation
from core.models.trend_gap.bank import FilterBank, mixture, weights_of
from core.result import LEVEL, Result, band, tail_probability
from core.sample import Sample

DOF = 5
# The scale of a t whose variance is 1.
_UNIT = math.sqrt((DOF - 2) / DOF)


@dataclass(frozen=True, eq=False, repr=False)
class TrendGapResult(Result):
    """A fitted `TrendGap`.

    `filtered` and `smoothed` are the trend.
    """

    name = "trend-gap"
    title = "Trend, gap and outliers"
    _has_fat_tails = True
    _holds: ClassVar[tuple[str, ...]] = (
        "the choice of filter",
        "today's trend and gap",
        "their shocks",
        "future noise",
    )

    sample: Sample
    _banks: tuple[FilterBank, ...]
    """Inflation is the sum of their series. The first has the trend."""

    @property
    def loglik(self) -> float:
        """Given the rates that set the starting values."""
        return float(self.predictive()["logpdf"].sum())

    @property
    def params(self) -> dict[str, Any]:
        """The grid's values, averaged with the filters' latest weights."""
        bank = self._banks[0]
        weights = weights_of(bank.states[-1])
        averages = dict(zip(("q", "phi", "gamma"), (weights @ bank.grid).tolist(), strict=True))
        return averages | {"sigma": math.sqrt(weights @ bank.states[-1, :, SCALE])}

    def filtered(self, level: float = LEVEL) -> pd.DataFrame:
        return self._band(*mixture(self._banks[0].states, 1, 0), level)

    def smoothed(self, level: float = LEVEL) -> pd.DataFrame:
        return self._band(*mixture(self._smoothed[0], 1, 0), level)

    def gap(self, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        """The part of inflation that is expected to pass, noise aside."""
        states = self._smoothed if smoothed else [bank.states for bank in self._banks]
        mean, variance = np.sum([mixture(each, 0, 1) for each in states], axis=0)
        return self._band(mean, variance, level)

    def predictive(self) -> pd.DataFrame:
        """The `innovation` is the normal score of the `pit`."""
        rows = np.arange(self._ready, len(self.sample.index) - 1)
        mean, variance = self._moments(rows, np.ones((1, 1)))[..., 0]
        scale = _UNIT * np.sqrt(variance)
        t = (self.sample.values[rows + 1] - mean) / scale
        constant = betaln(DOF / 2, 0.5) + math.log(DOF) / 2
        columns = {
            "mean": mean,
            "sd": np.sqrt(variance),
            "innovation": -np.sign(t) * ndtri(stdtr(DOF, -np.abs(t))),
            "pit": stdtr(DOF, t),
            "logpdf": -(DOF + 1) / 2 * np.log1p(t**2 / DOF) - np.log(scale) - constant,
        }
        return pd.DataFrame(columns, self.sample.index[rows + 1]).reindex(self.sample.index)

    def simulate(self, horizon: int, *, draws: int = 10_000, seed: int = 0) -> Futures:
        """A multivariate t, so that every average of a path has the forecast's own distribution."""
        check_simulation(horizon, draws, seed)
        rng = np.random.default_rng(seed)
        root = np.linalg.cholesky(sum(bank.covariance(horizon) for bank in self._banks))
        sizes = np.sqrt((DOF - 2) / rng.chisquare(DOF, draws))
        shocks = root @ rng.standard_normal((horizon, draws)) * sizes
        paths = self._marginal_forecasts(horizon)[:, None] + shocks
        return Futures(self.sample.future(horizon), paths, self._holds)

    @property
    def _ready(self) -> int:
        return max(bank.ready for bank in self._banks)

    @cached_property
    def _smoothed(self) -> list[np.ndarray]:
        return [bank.smoothed() for bank in self._banks]

    def _moments(self, rows: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """(2, rows, targets): means, then variances."""
        return np.sum([bank.forecast(rows, targets) for bank in self._banks], axis=0)

    def _quantiles(
        self, origins: pd.PeriodIndex, targets: np.ndarray, levels: np.ndarray
    ) -> np.ndarray:
        """NaN before the start is complete, and where the trend's series is two periods behind."""
        rows = origins.asi8 - self.sample.index.asi8[0]
        seen = self._banks[0].seen
        usable = (rows >= self._ready) & (rows < len(seen))
        usable[usable] = seen[rows[usable]] | seen[rows[usable] - 1]
        mean, variance = self._moments(rows[usable], targets)[..., None]
        quantiles = np.full((len(origins), len(targets), len(levels)), np.nan)
        quantiles[usable] = mean + _UNIT * np.sqrt(variance) * stdtrit(DOF, levels)
        return quantiles

    def _band(self, mean: np.ndarray, variance: np.ndarray, level: float) -> pd.DataFrame:
        reach = -stdtrit(DOF, tail_probability(level)) * _UNIT * np.sqrt(variance)
        return band(self.sample.index, mean, mean - reach, mean + reach)

    def _marginal_forecasts(self, horizon: int) -> np.ndarray:
        path = np.zeros(horizon)
        for bank in self._banks:
            state, decay = bank.states[-1], bank.grid[:, [1]] ** np.arange(1, horizon + 1)
            path += weights_of(state) @ (state[:, [TREND]] + state[:, [GAP]] * decay)
        return path

    def _details(self) -> dict[str, Any]:
        return {"gap": self.gap()["estimate"].iloc[-1]}

    def _summary_rows(self) -> list[tuple[str, str]]:
        params = self.params
        return [
            ("Filters", str(sum(len(bank.grid) for bank in self._banks))),
            ("Latest gap", f"{self._details()['gap']:z,.2f}"),
            ("Its persistence", f"{params['phi']:.2f}"),
            ("Scale of the noise", f"{params['sigma']:,.3f}"),
            ("Log likelihood", f"{self.loglik:,.2f}"),
        ]


class CoreTrendResult(TrendGapResult):
    """A fitted `CoreTrend`.

    `filtered` and `smoothed` are the trend of core. The gap is core's own plus the wedge.
    """

    name = "core-trend"
    title = "Core trend and a passing wedge"
    _holds = (
        "the choice of filter",
        "today's trend, gap and wedge",
        "their shocks",
        "future noise",
    )
