"""The first stage of estimation: many first guesses, each improved by EM (section 4.6).

All of it works on standardised `rows`: a one, the lags, then the value that they explain.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.filters import markov
from core.filters.als import complete_rows
from core.models.regimes.process import Process
from core.runtime.lazy_scipy import ndimage

_MOST_STEPS = 150
_SMALLEST_GAIN = 2e-3
_DOUBT = 0.02
_NEIGHBOURS = 3

# The first starts use no random numbers, so no seed can miss the plain readings of a series.
# Each sorts the periods by local level or local volatility, over this share of the sample.
_PLAIN_STARTS = (
    ("level", 0.08),
    ("level", 0.0),
    ("volatility", 0.05),
    ("level", 0.03),
    ("level", 0.2),
    ("volatility", 0.0),
)


class Candidate(NamedTuple):
    loglik: float
    """With the first period's regime free, as EM has it."""
    process: Process
    occupancy: np.ndarray
    """The expected number of periods in each regime."""


def climb(
    rows: np.ndarray, regimes: int, floor: float, seed: int, starts: Sequence[int]
) -> list[Candidate]:
    """EM from each of the numbered `starts`, with variances of at least `floor`."""
    values = np.where(complete_rows(rows), rows[:, -1], 0.0)
    labels = [_first_guess(values, regimes, seed, start) for start in starts]
    return _expect_and_maximise(rows, regimes, floor, labels)


def rearrange(rows: np.ndarray, floor: float, peak: Process) -> list[Candidate]:
    """EM from every way of dissolving one of the regimes and splitting another in two.

    EM cannot move a regime from where it is wasted to where it is needed, and with many regimes
    few first guesses place them all well (Ueda and others 2000, split-and-merge EM).
    """
    regimes, values = len(peak.variances), peak.net_of_lags(rows)
    labels = []
    for dissolved in range(regimes):
        kept = np.delete(np.arange(regimes), dissolved)
        moves = peak.transition[np.ix_(kept, kept)] + _DOUBT / regimes
        moves /= moves.sum(axis=1, keepdims=True)
        fewer = markov.infer(values, peak.intercepts[kept], peak.variances[kept], moves)
        likeliest = kept[fewer.smoothed.argmax(axis=1)]
        for split in kept:
            own = np.flatnonzero((likeliest == split) & np.isfinite(values))
            if len(own) < 2:
                continue
            errors = values[own] - peak.intercepts[split]
            for feature in (errors, np.abs(errors), own):
                labels.append(likeliest.copy())
                labels[-1][own[_local_ranks(feature, _NEIGHBOURS) < len(own) // 2]] = dissolved
    return _expect_and_maximise(rows, regimes, floor, labels) if labels else []


def _expect_and_maximise(
    rows: np.ndarray, regimes: int, floor: float, labels: list[np.ndarray]
) -> list[Candidate]:
    """From each guess of every period's regime, all in step."""
    complete = complete_rows(rows)
    known = np.where(complete[:, None], rows, 0.0)
    products = (known[:, :, None] * known[:, None, :]).reshape(len(rows), -1)
    weights = (1 - _DOUBT) * np.eye(regimes)[np.array(labels)] + _DOUBT / regimes
    moves = weights[:, :-1].mT @ weights[:, 1:]
    variances, loglik = np.ones((len(labels), regimes)), np.full(len(labels), -np.inf)
    finished: list[Candidate] = []
    for step in range(_MOST_STEPS):
        moments = (weights.mT @ products).reshape(*variances.shape, rows.shape[1], -1)
        intercepts, slopes, variances = _regress(moments, variances, floor)
        transition = (moves + 1e-9) / (moves + 1e-9).sum(axis=2, keepdims=True)
        values = np.where(complete, known[:, -1] - slopes @ known[:, 1:-1].T, np.nan)
        inferred = markov.infer_each(values, intercepts, variances, transition, weights[:, 0])
        going = (inferred.loglik - loglik > _SMALLEST_GAIN) & (step < _MOST_STEPS - 1)
        for i in np.flatnonzero(~going):
            process = Process(intercepts[i], slopes[i], variances[i], transition[i])
            finished.append(Candidate(inferred.loglik[i], process, moments[i, :, 0, 0]))
        if not going.any():
            break
        weights, moves, loglik = (part[going] for part in inferred[2:])
        variances = variances[going]
    return finished


def _regress(
    moments: np.ndarray, variances: np.ndarray, floor: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Weighted least squares with an intercept for each regime and slopes in common."""
    count = moments[..., :1, 0] + 1e-12
    average = moments[..., 0, 1:] / count
    centred = moments[..., 1:, 1:] - moments[..., 1:, :1] * average[..., None, :]
    pooled = (centred / variances[..., None, None]).sum(axis=1)
    ridge = 1e-10 * np.eye(pooled.shape[1] - 1)
    slopes = np.linalg.solve(pooled[:, :-1, :-1] + ridge, pooled[:, :-1, -1:])[..., 0]
    net = np.column_stack([-slopes, np.ones(len(slopes))])
    squares = np.einsum("si,srij,sj->sr", net, centred, net)
    return (average @ net[..., None])[..., 0], slopes, np.maximum(squares / count[..., 0], floor)


def _first_guess(values: np.ndarray, regimes: int, seed: int, start: int) -> np.ndarray:
    """A regime for every period."""
    n = len(values)
    if start < len(_PLAIN_STARTS):
        kind, share = _PLAIN_STARTS[start]
        cuts = np.arange(1, regimes) / regimes
    else:
        rng = np.random.default_rng([seed, start])
        kind = ("level", "eras", "level", "volatility")[start % 4]
        share = np.exp(rng.uniform(np.log(1 / n), np.log(0.2)))
        cuts = np.cumsum(rng.dirichlet(np.full(regimes, 1.5)))[:-1]
        if kind == "eras":
            eras = np.append(np.arange(regimes), rng.integers(regimes, size=rng.integers(4)))
            breaks = np.sort(rng.integers(n, size=len(eras) - 1))
            return rng.permutation(eras)[np.searchsorted(breaks, np.arange(n))]
    feature = values if kind == "level" else np.abs(values - np.median(values))
    return np.searchsorted(cuts * n, _local_ranks(feature, max(round(share * n), 1)))


def _local_ranks(feature: np.ndarray, width: int) -> np.ndarray:
    # Rounding keeps tied periods tied whatever the data's units.
    local = ndimage.uniform_filter1d(feature.astype(float), width).round(9)
    return local.argsort(kind="stable").argsort()
