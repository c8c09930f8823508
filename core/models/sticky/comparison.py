"""Ranking the variants by their marginal data densities, as far as noisy runs allow."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr

from core.filters.sticky.cloud import VARIANTS
from core.models.sticky.pooling import standard_error

DESCRIPTIONS = {
    "m0": "stickiness drifts, gap persistence is constant",
    "m1": "stickiness and gap persistence are constant",
    "m2": "stickiness and gap persistence drift",
    "m3": "gap persistence drifts, stickiness is constant",
}
_SIGNIFICANCE = 0.05


@dataclass(frozen=True, eq=False)
class VariantComparison:
    """The variants of `StickyInformation`, ranked on the same data.

    `table` has a row for each variant, the highest first: `description`, `loglik`, `loglik_se`,
    `behind` (the highest less this), `behind_se`, and `worse` (by more than Monte Carlo error).
    """

    table: pd.DataFrame
    by_run: pd.DataFrame
    """Each run's log marginal data density, with a column for each variant."""
    unranked: tuple[tuple[str, str], ...]
    """The pairs that the runs cannot tell apart."""
    notes: tuple[str, ...]

    @property
    def best(self) -> str | None:
        """None unless the runs put one variant above all the others."""
        return str(self.table.index[0]) if self.table["worse"].iloc[1:].all() else None

    @property
    def verdict(self) -> str:
        """Which variant fits best, in words."""
        runs, leader = len(self.by_run), str(self.table.index[0])
        if runs == 1:
            return "One run cannot rank the variants, since its Monte Carlo error is unknown."
        if self.best is None:
            rivals = _names([b for a, b in self.unranked if a == leader], "or")
            return (
                f"These {runs} runs cannot rank the variants: {leader.upper()} is ahead, but not "
                f"of {rivals} by more than Monte Carlo error. Use more runs or particles."
            )
        verdict = f"{leader.upper()} fits best, beyond Monte Carlo error: {DESCRIPTIONS[leader]}."
        if self.unranked:
            pairs = " or ".join(_names(list(pair), "against") for pair in self.unranked)
            verdict += f" These {runs} runs cannot rank {pairs}."
        return verdict


def compare(log_mdds: np.ndarray, particles: int, notes: tuple[str, ...]) -> VariantComparison:
    """From a row for each run and a column for each variant.

    Each of the six pairs gets Welch's test, at a level that makes 5% for all of them together.
    """
    names, runs = list(VARIANTS), len(log_mdds)
    means = pd.Series(log_mdds.mean(axis=0), names).sort_values(ascending=False)
    errors = pd.Series(standard_error(log_mdds), names)[means.index]
    pairs = list(itertools.combinations(means.index, 2))
    unranked = tuple(
        (a, b)
        for a, b in pairs
        if not _pvalue(means[a] - means[b], errors[a], errors[b], runs) < _SIGNIFICANCE / len(pairs)
    )
    leader = means.index[0]
    columns = {
        "description": [DESCRIPTIONS[name] for name in means.index],
        "loglik": means,
        "loglik_se": errors,
        "behind": means[leader] - means,
        "behind_se": np.hypot(errors, errors[leader]).where(means.index != leader, 0.0),
        "worse": [name != leader and (leader, name) not in unranked for name in means.index],
    }
    caveat = (
        f"With {particles:,} particles each log marginal data density is too low, and by a "
        "different amount for each variant; more runs do not remove that, more particles reduce it."
    )
    by_run = pd.DataFrame(log_mdds, pd.RangeIndex(1, runs + 1, name="run"), names)
    table = pd.DataFrame(columns).rename_axis("variant")
    return VariantComparison(table, by_run, unranked, (*notes, caveat))


def _pvalue(difference: float, first: float, second: float, runs: int) -> float:
    variance = first**2 + second**2
    if not variance > 0:
        return math.nan
    dof = (runs - 1) * variance**2 / (first**4 + second**4)
    return float(2 * stdtr(dof, -difference / math.sqrt(variance)))


def _names(variants: list[str], link: str) -> str:
    return f" {link} ".join(variant.upper() for variant in variants)
