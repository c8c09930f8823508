"""The trend from sectors: its band, its parts, and how far the draws can be trusted."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd

from core import periods
from core.forecasts import Futures, check_simulation, row_quantiles
from core.models.sectors import convergence, futures
from core.models.sectors.chains import Stretch, Task
from core.models.sectors.convergence import Convergence
from core.models.sectors.panel import Panel
from core.models.sectors.real_time import LEVELS, real_time
from core.result import (
    LEVEL,
    Result,
    band,
    digits_within,
    normal_band,
    normal_predictive,
    percent,
    range_in_words,
    tail_probability,
)
from core.sample import Sample

BAND = 2 / 3
OTHERS = "All other sectors"
_CALM_YEARS = ("2017", "2019")
_PARTS_AGREEING = 1.2
# The latest trend may move with the seed by this share of its band's width.
_TOLERABLE_ERROR = 0.05
_SIMULATED_AT_ONCE = 20_000


class Settings(Protocol):
    @property
    def seed(self) -> int: ...
    @property
    def chains(self) -> int: ...
    @property
    def scale(self) -> float | None: ...
    @property
    def exclude(self) -> tuple[str, ...]: ...


@dataclass(frozen=True, eq=False, repr=False)
class SectorTrendResult(Result):
    """A fitted `SectorTrend`.

    All rates are annualised percent changes. `sample` is the sectors' weighted mean.
    """

    name = "sectors"
    title = "Trend from sectors"
    _has_fat_tails = True

    sample: Sample
    draws: int
    complete: bool
    """False while the chains are still running."""
    convergence: Convergence
    _settings: Settings
    _panel: Panel
    _units: tuple[float, float]
    _quantiles: dict[str, np.ndarray]
    """Of the trend and its two parts: (periods, LEVELS)."""
    _sectors: np.ndarray
    """The mean and variance of each sector's trend: (2, periods, sectors)."""
    _endings: futures.Ending
    _loglik: float
    _mc_error: dict[str, float]

    @property
    def seed(self) -> int:
        return self._settings.seed

    @property
    def loglik(self) -> float:
        """Of all sectors' rates, given the common paths, loadings and volatilities, and averaged
        over their draws. It is not a marginal likelihood, and cannot rank models.
        """
        return self._loglik

    @property
    def params(self) -> dict[str, Any]:
        settings = {"chains": self._settings.chains, "exclude": list(self._settings.exclude)}
        return {"draws": self.draws, "scale": self._units[1], **settings}

    @property
    def mc_error(self) -> dict[str, float]:
        """Standard errors from the chains themselves, which cost nothing more."""
        return dict(self._mc_error)

    @property
    def mc_notes(self) -> tuple[str, ...]:
        _, lower, upper = self.smoothed(BAND).iloc[-1]
        if not self.convergence.converged:
            return (
                f"The chains do not agree yet (R-hat {self.convergence.rhat:.2f}), so another seed "
                "can give another trend. Its Monte Carlo error is "
                f"{self._mc_error['long_run']:,.2f} now, and {self.convergence.largest_error:,.2f} "
                "where they differ most. Raise the number of draws, or start after any burst of "
                "very high inflation.",
            )
        if (error := self._mc_error["long_run"]) > _TOLERABLE_ERROR * (upper - lower):
            return (
                f"Seeds disagree: the latest trend's Monte Carlo error is {error:,.2f}. Raise the "
                "number of draws.",
            )
        if self.convergence.rhat_parts > _PARTS_AGREEING:
            return (
                "The chains agree on the trend, but not yet on how much of it is common to all "
                f"sectors (R-hat {self.convergence.rhat_parts:.2f}), so take that split as rough.",
            )
        return ()

    def smoothed(self, level: float = LEVEL) -> pd.DataFrame:
        """The trend's median and band. The New York Fed's band is `level=2/3`."""
        return self._band(self._quantiles["trend"], level)

    def filtered(self, level: float = LEVEL) -> pd.DataFrame:
        """The trend estimated afresh at each period, from the sixth year. The first call costs
        a few fits, and each period's value rests on only 120 draws.
        """
        return self._band(self._real_time[:, : len(LEVELS)], level)

    def long_run_path(self, level: float = LEVEL, *, smoothed: bool = True) -> pd.DataFrame:
        """As the New York Fed publishes it: from all the data, unless told otherwise."""
        return super().long_run_path(level, smoothed=smoothed)

    def predictive(self) -> pd.DataFrame:
        """Normal densities with the moments of each period's own fit. It costs as `filtered`."""
        mean, sd = np.vstack([[np.nan, np.nan], self._real_time[:-1, -2:]]).T
        return normal_predictive(self.sample, mean, sd)

    @property
    def base(self) -> pd.PeriodIndex:
        """What `parts` are measured from: 2017 to 2019, or without those the whole sample."""
        return self.sample.index[_base_of(self.sample.index)]

    def parts(self, level: float = BAND) -> dict[str, pd.DataFrame]:
        """The trend's `common` and sector-`specific` parts, each less its own mean over `base`.

        Only their changes can be known: a constant can be moved from one to the other.
        """
        return {name: self._band(self._quantiles[name], level) for name in ("common", "specific")}

    def sector_trends(self, level: float = BAND) -> dict[str, pd.DataFrame]:
        """Each sector's whole trend from its first rate on: the mean, with a normal band."""
        started = np.logical_or.accumulate(np.isfinite(self._panel.rates))
        means, variances = np.where(started, self._sectors, np.nan)
        return {
            label: normal_band(self.sample.index, means[:, i], variances[:, i], level)
            for i, label in enumerate(self._panel.labels)
        }

    @property
    def shares(self) -> pd.DataFrame:
        """Each sector's weight in the trend."""
        return pd.DataFrame(self._panel.shares, self.sample.index, list(self._panel.labels))

    def contributions(self) -> pd.DataFrame:
        """Share times trend, in points. A row adds up to the trend's mean, which is near its
        median.
        """
        return self.shares * self._sectors[0]

    def drivers(self, count: int) -> pd.DataFrame:
        """`contributions` less their means over `base`, for the `count` sectors in which that is
        now largest, and then the sum of the others.
        """
        points = self.contributions()
        points -= points.loc[self.base].mean()
        sizes = points.iloc[-1][self.shares.any()].abs()
        shown = sizes.nlargest(count + (len(sizes) == count + 1)).index
        if len(shown) == len(sizes):
            return points[shown]
        return pd.concat(
            [points[shown], points.drop(columns=shown).sum(axis=1).rename(OTHERS)], axis=1
        )

    def simulate(self, horizon: int, *, draws: int = 10_000, seed: int = 0) -> Futures:
        check_simulation(horizon, draws, seed)
        rng, shares = np.random.default_rng(seed), self._panel.shares[-1]
        counts = np.diff([*range(0, draws, _SIMULATED_AT_ONCE), draws])
        paths = np.hstack(
            [futures.simulate(self._endings, shares, horizon, n, rng) for n in counts]
        )
        centre, scale = self._units
        return Futures(self.sample.future(horizon), centre + scale * paths, futures.HOLDS)

    @functools.cached_property
    def _real_time(self) -> np.ndarray:
        return real_time(self._panel, self._settings.scale, self.seed)

    def _band(self, quantiles: np.ndarray, level: float) -> pd.DataFrame:
        tail = tail_probability(level)
        return band(self.sample.index, *row_quantiles(quantiles, (0.5, tail, 1 - tail)).T)

    def _marginal_forecasts(self, horizon: int) -> np.ndarray:
        expected = self._endings.expected(self._panel.shares[-1], horizon).mean(axis=1)
        return self._units[0] + self._units[1] * expected

    def _details(self) -> dict[str, Any]:
        def records(path: pd.DataFrame) -> list[dict[str, Any]]:
            keys = ("period", "median", "q16", "q84")
            return [dict(zip(keys, (str(p), *row), strict=True)) for p, *row in path.itertuples()]

        shares, points = self.shares.iloc[-1], self.contributions().iloc[-1]
        return {
            "units": "annualised percent change",
            "trend": records(self.smoothed(BAND)),
            **{name: records(path) for name, path in self.parts().items()},
            "base": {"start": str(self.base[0]), "end": str(self.base[-1])},
            "sectors": [
                {"sector": label, "share": shares[label], "points": points[label]}
                | dict(zip(("trend", "q16", "q84"), path.iloc[-1], strict=True))
                for label, path in self.sector_trends().items()
            ],
            "convergence": {**self.convergence._asdict(), "converged": self.convergence.converged},
        }

    def _summary_rows(self) -> list[tuple[str, str]]:
        (median, lower, upper), state = self.smoothed(BAND).iloc[-1], self.convergence
        digits = digits_within(self._mc_error["long_run"], 2)
        left_out = periods.joined(self._settings.exclude)
        common, specific = (path["estimate"].iloc[-1] for path in self.parts().values())
        return [
            (
                "Sectors",
                f"{len(self._panel.labels)}"
                + f"; the trend leaves out {left_out}" * bool(left_out),
            ),
            ("Units", "annualised percent changes"),
            (
                f"Trend in {periods.in_words(self.sample.index[-1])}",
                f"{percent(median, digits)}  (two-thirds range "
                f"{range_in_words(lower, upper, digits)})",
            ),
            (
                f"Change from {self.base[0].year}-{self.base[-1].year}",
                f"{common:+z,.2f} points common, {specific:+z,.2f} specific to sectors",
            ),
            (
                "Draws",
                f"{self.draws:,}, worth {state.effective_draws:,.0f} independent ones; R-hat "
                f"{state.rhat:.2f}, {'converged' if state.converged else 'not converged'}",
            ),
        ]


def summarise(
    settings: Settings,
    panel: Panel,
    task: Task,
    rounds: Sequence[Sequence[Stretch]],
    sums: np.ndarray,
    *,
    complete: bool,
) -> SectorTrendResult:
    """A round holds one stretch of each chain. `sums` are as `Task.advance` gives them."""
    stretches = [stretch for chain in zip(*rounds, strict=True) for stretch in chain]
    centre, scale, sample = task.centre, task.scale, panel.sample

    def by_chain(parts: Any) -> np.ndarray:
        draws = np.concatenate(parts)
        return draws.reshape(settings.chains, -1, *draws.shape[1:])

    def quantiles(draws: np.ndarray) -> np.ndarray:
        by_period = np.ascontiguousarray(draws.reshape(-1, len(sample.index)).T)
        return scale * row_quantiles(by_period, list(LEVELS))

    trend, common = by_chain([s.trend for s in stretches]), by_chain([s.common for s in stretches])
    specific, count = trend - common, trend[..., 0].size
    for part in (common, specific):
        part -= part[..., _base_of(sample.index)].mean(axis=-1, keepdims=True)
    mean, square = sums / count
    endings = futures.Ending.stacked([stretch.endings for stretch in stretches])
    year = by_chain([endings.expected(panel.shares[-1], sample.per_year).mean(axis=0)])
    loglik = by_chain([stretch.loglik for stretch in stretches])
    return SectorTrendResult(
        sample,
        count,
        complete,
        Convergence(
            convergence.rhat_of(trend),
            convergence.rhat_of(common),
            convergence.effective_size(trend[..., -1]),
            scale * convergence.largest_error(trend),
        ),
        settings,
        panel,
        (centre, scale),
        {
            "trend": centre + quantiles(trend),
            "common": quantiles(common),
            "specific": quantiles(specific),
        },
        np.array([centre + scale * mean, scale**2 * (square - mean**2)]),
        endings,
        float(loglik.mean() - np.isfinite(panel.rates).sum() * np.log(scale)),
        {
            "loglik": convergence.error_of_mean(loglik),
            "long_run": scale * convergence.error_of_median(trend[..., -1]),
            "year_average": scale * convergence.error_of_mean(year),
        },
    )


def _base_of(index: pd.PeriodIndex) -> slice:
    first, last = periods.parse_span(*_CALM_YEARS, periods.frequency_of(index))
    return index.slice_indexer(first, last) if first in index and last in index else slice(None)
