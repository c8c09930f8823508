"""A particle model bound to its data: everything but the values of its parameters."""

import functools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from core.errors import InputError
from core.filters.particles.draws import root_key, standard_normals
from core.filters.particles.layout import LOG_LIMIT, LOG_WEIGHT, RECORDED_ROWS
from core.filters.particles.memory import aligned
from core.filters.particles.steering import Motion, steer
from core.filters.particles.weights import DEAD, systematic, thin
from core.models.shared.particle.parameters import Parameter, Values
from core.runtime import work
from core.sample import Sample

# Each use of the user's seed has its own stream.
FILTER, REPLICATES, SMOOTHER, PREDICTIVE, SEARCH, CHAINS, FUTURES, STEERING = range(8)

# σ₁² is this many squared mean absolute changes times χ²₁: Shephard's (48) on his own sample.
_FIRST_VARIANCE = 1.85
# One wild value must not set the scale of the prior.
_LARGEST_CHANGE_IN_MEDIANS = 25
_STEPS_PER_STRETCH = 50_000_000
# Searches for parameters ignore the user's seed, which would otherwise choose the model.
SEARCH_SEED = 0

# A period that leaves less than this share of the particles effective gets a second pass. So do
# those just after it at a higher share, since they settle what the surprise was.
_SURPRISE, _MILD_SURPRISE, _AFTERMATH = 0.1, 0.3, 6
# Clouds are saved for that at this interval. The pass starts from the third latest, 48 to 71
# periods back; if under 2% of that cloud stays effective, it is tried from the fifth too.
_SAVE_EVERY, _NEAR, _FAR, _POOR_PASS = 24, 3, 5, 0.02
_FEWEST_STEERED = 4096
_MOST_SAVED_BYTES = 20_000_000


@dataclass(frozen=True)
class Scale:
    """The filters see (y - centre) / unit, which makes them indifferent to the data's units."""

    centre: float
    unit: float

    @classmethod
    def of(cls, sample: Sample) -> "Scale":
        present = sample.values[np.isfinite(sample.values)]
        changes = np.abs(np.diff(present))
        typical = np.median(changes[changes > 1e-9 * changes.mean()])
        unit = np.minimum(changes, _LARGEST_CHANGE_IN_MEDIANS * typical).mean()
        return cls(float(np.median(present)), float(unit))

    def standard(self, values: np.ndarray) -> np.ndarray:
        return (values - self.centre) / self.unit

    def original(self, values: np.ndarray) -> np.ndarray:
        return self.centre + self.unit * np.asarray(values, dtype=float)


@dataclass(eq=False)
class Run:
    """One pass of a filter over standardised data. NaN marks periods outside the likelihood."""

    cloud: np.ndarray
    key: np.uint64
    logpdf: np.ndarray
    effective: np.ndarray
    clouds: np.ndarray
    """(periods, rows, kept): a thinned cloud for each period."""
    moments: tuple[np.ndarray, ...] = field(default=())
    done: int = 0
    steered: float = -math.inf
    """The last period that had a second pass."""
    wary_from: float = math.inf
    """From this period on, a milder surprise is enough for a second pass."""
    superseded: set[int] = field(default_factory=set)
    """Periods of which nothing survives, since a later pass went over them."""
    saved: dict[int, np.ndarray] = field(default_factory=dict)
    """A few earlier clouds, by the number of periods that they had seen."""


@dataclass(frozen=True, eq=False)
class Problem(ABC):
    sample: Sample
    scale: Scale
    parameters: dict[str, Parameter]

    @property
    def cost(self) -> int:
        """The work of one particle, in steps of the simplest filter."""
        return len(self.sample.values)

    @property
    def recorded_rows(self) -> int:
        return RECORDED_ROWS

    def affordable(self, steps: int, fewest: int, most: int) -> int:
        """The particles that a run of about `steps` can have, in whole vectors of 64."""
        return int(np.clip(steps // self.cost // 64 * 64, fewest, most))

    @abstractmethod
    def kept(self, particles: int) -> int:
        """How many particles of each period are recorded."""

    @abstractmethod
    def first_cloud(self, log_variance: np.ndarray, log_chi_square: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def advance(self, run: Run, values: Values, end: int) -> None:
        """The plain filter, from `run.done` up to, but not including, period `end`."""

    @abstractmethod
    def motion(self, values: Values) -> Motion: ...

    @abstractmethod
    def record(self, run: Run, values: Values) -> None:
        """Record `run.cloud` as that of the last period that `run` has seen."""

    @abstractmethod
    def futures(
        self, run: Run, values: Values, horizon: int, draws: int, key: np.uint64
    ) -> np.ndarray:
        """Shape (horizon, draws): inflation after the last period that `run` has seen."""

    @functools.cached_property
    def standard(self) -> np.ndarray:
        return self.scale.standard(self.sample.values)

    def values(self, given: dict[str, float | None]) -> Values:
        """`given`, with defaults for what is None."""
        return {
            name: self.parameters[name].default if value is None else float(value)
            for name, value in given.items()
        }

    def switched_on(self, values: Values) -> list[str]:
        """The parameters that there are to estimate."""
        names = [name for name, value in values.items() if value != self.parameters[name].off]
        if not names:
            raise InputError(
                "Every parameter is switched off, so there is nothing to estimate; leave one of "
                f"{', '.join(values)} at its default.",
                "posterior",
            )
        return names

    def begin(self, particles: int, key: np.uint64, kept: int = 0) -> Run:
        logs = np.log(np.maximum(standard_normals(key, 2, particles) ** 2, np.exp(-LOG_LIMIT / 2)))
        cloud = aligned(self.first_cloud(logs[0] + math.log(_FIRST_VARIANCE), logs[1]))
        periods = len(self.standard)
        clouds = np.empty((periods, self.recorded_rows, kept), np.float32)
        return Run(cloud, key, np.full(periods, np.nan), np.full(periods, np.nan), clouds)

    def loglik(self, values: Values, particles: int, key: np.uint64) -> float:
        """From the plain filter, so its exponential is an unbiased estimate of the likelihood."""
        run = self.begin(particles, key)
        self.advance(run, values, len(self.standard))
        return self.total(run)

    def careful_loglik(self, values: Values, particles: int, key: np.uint64) -> float:
        run = self.begin(particles, key)
        self.advance_with_care(run, values, len(self.standard))
        return self.total(run)

    def advance_with_care(self, run: Run, values: Values, end: int) -> None:
        """As `advance`, but a period that few particles explain gets a second, steered pass.

        Only that period's results are replaced, so none depends on later data or on `end`.
        """
        while (begin := run.done) < end:
            self.advance(run, values, min(begin + 1 + -begin % _SAVE_EVERY, end))
            passed = np.arange(begin, run.done)
            wary = (passed <= run.steered + _AFTERMATH) | (passed >= run.wary_from)
            fewest = np.where(wary, _MILD_SURPRISE, _SURPRISE) * run.cloud.shape[1]
            if (surprises := np.flatnonzero(run.effective[begin : run.done] < fewest)).size:
                run.done = begin + int(surprises[0]) + 1
                self._steer(run, values)
            if run.done % _SAVE_EVERY == 1:
                rows, count = run.cloud.shape
                size = min(count, _MOST_SAVED_BYTES // (4 * rows))
                run.saved[run.done] = _thinned(run.cloud, size)
                run.saved.pop(run.done - _FAR * _SAVE_EVERY, None)

    def _steer(self, run: Run, values: Values) -> None:
        t, motion, count = run.done - 1, self.motion(values), run.cloud.shape[1]
        passes = {}
        for begin in dict.fromkeys([min(sorted(run.saved)[-_NEAR:]), min(run.saved)]):
            cloud, key = run.saved[begin], root_key(int(run.key), STEERING, t, begin)
            particles = max(2 * cloud.shape[1], _FEWEST_STEERED)
            passes[begin] = steer(motion, cloud, begin, t + 1, particles, count, key)
            if passes[begin].effective > _POOR_PASS * cloud.shape[1]:
                break
        begin = max(passes, key=lambda begin: passes[begin].effective)
        run.cloud, loglik, run.effective[t] = passes[begin]
        run.steered = t
        run.superseded.update(range(max(run.saved), t))
        earlier = np.nansum(run.logpdf[begin:t] - motion.log_constant)
        run.logpdf[t] = loglik - earlier + motion.log_constant
        if run.clouds.size:
            self.record(run, values)

    def total(self, run: Run) -> float:
        terms = run.logpdf[~np.isnan(run.logpdf)]
        return float(terms.sum() - len(terms) * math.log(self.scale.unit))

    def filter(self, values: Values, particles: int, key: np.uint64) -> Run:
        """A recorded run, which keeps only a thinned copy of its last cloud."""
        run = self.begin(particles, key, self.kept(particles))
        periods = len(self.standard)
        stride = max(_STEPS_PER_STRETCH * periods // (particles * self.cost), 1)
        # In stretches, so that a long run can be cancelled and lets other work in.
        while run.done < periods:
            end = min(run.done + stride, periods)
            stage = (
                "Filtering" if stride >= periods else f"Filtering to {self.sample.index[end - 1]}"
            )
            with work.part_of_the_work(run.done / periods, end / periods):
                run = work.run_one(functools.partial(self._advanced, run, values, end), stage)
        if (failed := run.logpdf <= DEAD / 2).any():
            raise InputError(
                f"No particle can explain {self.sample.index[failed][0]}; check that value, or "
                "choose less extreme parameters.",
                "series",
            )
        return replace(run, cloud=_thinned(run.cloud, run.clouds.shape[2]), saved={})

    def _advanced(self, run: Run, values: Values, end: int) -> Run:
        self.advance_with_care(run, values, end)
        return run

    def continued(self, y: pd.Series, last: pd.Period) -> Self:
        """The same priors and scale, on a sample that goes on to `last`."""
        return replace(self, sample=self.sample.continued(y, last))


def _thinned(cloud: np.ndarray, count: int) -> np.ndarray:
    if count == cloud.shape[1]:
        return cloud.copy()
    kept = np.empty((len(cloud), count), np.float32)
    thin(cloud, kept)
    return kept


def weights_of(clouds: np.ndarray) -> np.ndarray:
    """For one cloud or one a period; they sum to 1."""
    logs = clouds[..., LOG_WEIGHT, :]
    weights = np.exp(np.maximum(logs - logs.max(axis=-1, keepdims=True), -60))
    return weights / weights.sum(axis=-1, keepdims=True)


def equally_likely(cloud: np.ndarray, count: int) -> np.ndarray:
    chosen = np.empty(count, np.uint32)
    systematic(weights_of(cloud), 0.5, chosen)
    return cloud[:, chosen]


def wander(log_variance: np.ndarray, steps: np.ndarray) -> np.ndarray:
    return np.clip(log_variance + steps, -LOG_LIMIT, LOG_LIMIT)
