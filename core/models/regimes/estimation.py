"""Maximum likelihood for a switching autoregression: EM, then the exact likelihood."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.errors import InputError
from core.models.regimes.likelihood import Likelihood
from core.models.regimes.process import Process
from core.models.regimes.search import Candidate, climb, rearrange
from core.models.shared.autoregression import is_stationary
from core.runtime import work
from core.runtime.lazy_scipy import optimize

# From this many, the likelihood has so many peaks that first guesses often miss the highest.
MANY_REGIMES = 4

_STARTS_PER_CHUNK = 25
_SAME_PEAK = 0.05
_SAME_HEIGHT = 1e-4
_MOST_PEAKS = 8
_MOST_REARRANGEMENTS = 4
_MOST_ITERATIONS = 400
_FLAT_SCORE = 1e-3
_ZERO_PROBABILITY = 1e-7


@dataclass(frozen=True, eq=False)
class Estimate:
    """One peak of the likelihood, found on data standardised by `centre` and `scale`."""

    likelihood: Likelihood
    point: np.ndarray
    loglik: float
    converged: bool
    reached_by: int
    """How many starts led here; none if it took a rearrangement of their best peak."""
    centre: float
    scale: float
    floor: float

    @cached_property
    def process(self) -> Process:
        """In the data's units, with regimes ordered by mean and boundaries met exactly."""
        found = self._process_at(self.point)
        moves = np.where(found.transition < _ZERO_PROBABILITY, 0.0, found.transition)
        transition = moves / moves.sum(axis=1, keepdims=True)
        return Process(found.intercepts, found.slopes, found.variances, transition)

    @property
    def at_floor(self) -> np.ndarray:
        return self.process.variances < 1.01 * self.floor * self.scale**2

    @property
    def stationary(self) -> bool:
        return bool(is_stationary(self.process.slopes[None])[0])

    @property
    def has_errors(self) -> bool:
        return self._scatter is not None

    def standard_error(self, quantity: Callable[[Process], np.ndarray | float]) -> np.ndarray:
        """By the delta method; NaN where the likelihood has no clear peak."""
        if self._scatter is None:
            return np.full(np.shape(quantity(self.process)), np.nan)
        step = 1e-4
        changes = [
            quantity(self._process_at(self.point + move))
            - quantity(self._process_at(self.point - move))
            for move in step * self._scatter
        ]
        return np.sqrt(np.square(changes).sum(axis=0)) / (2 * step)

    @cached_property
    def _scatter(self) -> np.ndarray | None:
        return self.likelihood.scatter(self.point)

    @cached_property
    def _by_mean(self) -> np.ndarray:
        return np.argsort(self.likelihood.process(self.point).intercepts)

    def _process_at(self, point: np.ndarray) -> Process:
        found = self.likelihood.process(point).reordered(self._by_mean)
        intercepts = self.scale * found.intercepts + self.centre * (1 - found.slopes.sum())
        return Process(intercepts, found.slopes, self.scale**2 * found.variances, found.transition)


def estimate(rows: np.ndarray, regimes: int, starts: int, seed: int) -> Estimate:
    """The highest peak at which no variance has collapsed; failing that, the highest of all."""
    values = rows[np.isfinite(rows[:, -1]), -1]
    centre, scale = float(values.mean()), float(values.std())
    rows = np.column_stack([rows[:, 0], (rows[:, 1:] - centre) / scale])
    floor = _variance_floor(values / scale)
    search = functools.partial(climb, rows, regimes, floor, seed)
    chunks = [range(starts)[i : i + _STARTS_PER_CHUNK] for i in range(0, starts, _STARTS_PER_CHUNK)]
    found = work.run_chunks(search, chunks, "Trying starts") if chunks[1:] else [search(chunks[0])]
    candidates = [candidate for chunk in found for candidate in chunk]

    def peaks_near(candidates: list[Candidate], sound: float) -> list[Estimate]:
        """Those that can rival the log likelihood `sound`, which no collapsed peak does."""
        peaks = []
        candidates.sort(key=lambda c: (c.process.variances.min() <= floor, -c.loglik))
        for group in _by_peak(candidates)[:_MOST_PEAKS]:
            collapsed = group[0].process.variances.min() <= floor
            # Freeing the first regime can only raise a peak, so EM's figure bounds the exact one.
            if sound > -np.inf and (collapsed or group[0].loglik < sound - 1):
                break
            likelihood = Likelihood(rows, floor, group[0])
            point, loglik, converged = _maximise(likelihood)
            peak = Estimate(likelihood, point, loglik, converged, len(group), centre, scale, floor)
            if peak.stationary:
                peaks.append(peak)
                sound = sound if peak.at_floor.any() else max(sound, loglik)
        return peaks

    peaks = peaks_near(candidates, -np.inf)
    if not peaks:
        raise InputError(
            "The autoregression is explosive on this sample, so the regimes have no means; "
            "use order 0 or a longer sample.",
            "order",
        )
    best = max(peaks, key=_merit)
    for _ in range(_MOST_REARRANGEMENTS if regimes >= MANY_REGIMES else 0):
        nearby = rearrange(rows, floor, best.likelihood.process(best.point))
        clear, height = _merit(best)
        rival = max([best, *peaks_near(nearby, height if clear else -np.inf)], key=_merit)
        if _merit(rival) < (clear, height + _SAME_HEIGHT):
            break
        best = rival
    reached_by = sum(p.reached_by for p in peaks if abs(p.loglik - best.loglik) < _SAME_HEIGHT)
    return replace(best, reached_by=reached_by)


def _merit(peak: Estimate) -> tuple[bool, float]:
    return not peak.at_floor.any(), peak.loglik


def _variance_floor(values: np.ndarray) -> float:
    """About 1% of the noise variance. A low quantile of the changes finds the calm periods'
    scale even beside a hyperinflation, and repeated values must not count as calm."""
    changes = np.abs(np.diff(values))
    return max(float(0.2 * np.quantile(changes[changes > 1e-9], 0.25)) ** 2, 1e-12)


def _by_peak(candidates: list[Candidate]) -> list[list[Candidate]]:
    groups: list[list[Candidate]] = []
    for candidate in candidates:
        if groups and abs(groups[-1][0].loglik - candidate.loglik) < _SAME_PEAK:
            groups[-1].append(candidate)
        else:
            groups.append([candidate])
    return groups


def _maximise(likelihood: Likelihood) -> tuple[np.ndarray, float, bool]:
    options = {"maxiter": _MOST_ITERATIONS, "maxcor": 30, "ftol": 1e-15, "gtol": 1e-5}
    found = optimize.minimize(
        likelihood.loss, likelihood.start, jac=True, method="L-BFGS-B", options=options
    )
    return found.x, -float(found.fun), bool(np.abs(found.jac).max() < _FLAT_SCORE)
