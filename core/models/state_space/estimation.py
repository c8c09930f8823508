"""Maximum likelihood for a user's own linear model (Hamilton 1994, section 3)."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from operator import methodcaller
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core import display
from core.errors import InputError, quoted, require_integer
from core.forecasts import LARGEST_SEED
from core.models.shared import arguments, inference
from core.models.shared.inference import Kind
from core.models.state_space.model import StateSpace
from core.models.state_space.moments import Moments
from core.prediction import Criteria, Prediction
from core.result import summary_of
from core.runtime import work
from core.runtime.lazy_scipy import optimize

MOST_DRAWS = 100_000
_STAGE = "Maximising the likelihood"
_ROUNDS = 4
_CLOSE_ENOUGH = 1e-5


@dataclass(frozen=True, eq=False)
class _Likelihood:
    build: Callable[..., StateSpace]
    y: ArrayLike
    names: list[str]
    lower: np.ndarray
    upper: np.ndarray

    def named(self, point: np.ndarray) -> dict[str, float]:
        return dict(zip(self.names, point.tolist(), strict=True))

    def model(self, point: np.ndarray) -> StateSpace | None:
        """None where the parameters are out of bounds or give no valid model."""
        if (self.room(point) < 0).any():
            return None
        try:
            return self.build(**self.named(point))
        except InputError:
            return None

    def terms(self, points: np.ndarray) -> np.ndarray:
        terms = np.full((len(points), np.shape(self.y)[0]), -np.inf)
        for row, point in zip(terms, points, strict=True):
            if (model := self.model(point)) is not None:
                row[:] = model._run(self.y)[1].terms
        return np.where(np.isnan(terms), -np.inf, terms)

    def at(self, point: np.ndarray) -> float:
        return float(self.terms(point[None]).sum())

    def room(self, point: np.ndarray) -> np.ndarray:
        return np.minimum(point - self.lower, self.upper - point)


@dataclass(frozen=True, eq=False, repr=False)
class StateSpaceFit(Criteria):
    """A `StateSpace` model, estimated by maximum likelihood.

    `model` is the one at the estimates. `notes` say in words what went wrong, if anything.
    """

    model: StateSpace
    params: dict[str, float]
    loglik: float
    converged: bool
    notes: tuple[str, ...]
    _likelihood: _Likelihood
    _curvature: inference.Curvature

    @property
    def nobs(self) -> int:
        """The periods in which something was observed."""
        return int(np.isfinite(self._observed).any(axis=1).sum())

    @property
    def fittedvalues(self) -> pd.Series | pd.DataFrame:
        """Each period's forecast from the data before it; for several series, a column each."""
        return self._like_data(self.model.predict(self._likelihood.y).mean, "fittedvalues")

    @property
    def resid(self) -> pd.Series | pd.DataFrame:
        """The one-step forecast errors: the data less `fittedvalues`."""
        errors = self._observed - self.model.predict(self._likelihood.y).mean
        return self._like_data(errors, "resid")

    def covariance(self, kind: Kind = "hessian") -> pd.DataFrame:
        """From the Hessian (3.12), or the sandwich (3.13) that does not assume normal errors."""
        return pd.DataFrame(self._curvature.covariance(kind), list(self.params), list(self.params))

    def standard_errors(self, kind: Kind = "hessian") -> dict[str, float]:
        """NaN for an estimate on its bound."""
        return self._likelihood.named(np.sqrt(self._curvature.covariance(kind).diagonal()))

    def filter(self, *, draws: int = 500, seed: int = 0) -> Moments:
        """`model.filter`, with parameter uncertainty added to the covariances by (3.15)."""
        return self._widened(methodcaller("filter", self._likelihood.y), draws, seed)

    def smooth(self, *, draws: int = 500, seed: int = 0) -> Moments:
        """`model.smooth`, with parameter uncertainty."""
        return self._widened(methodcaller("smooth", self._likelihood.y), draws, seed)

    def forecast(
        self, horizon: int = 1, *, draws: int = 500, seed: int = 0, steps: int | None = None
    ) -> Moments:
        """`model.forecast`, with parameter uncertainty. `steps` is another name for `horizon`."""
        horizon = horizon if steps is None else steps
        return self._widened(methodcaller("forecast", self._likelihood.y, horizon), draws, seed)

    def get_forecast(
        self, steps: int = 1, *, element: int = 0, draws: int = 500, seed: int = 0
    ) -> Prediction:
        """`forecast` with its bands, for the series in position `element`."""
        band = functools.partial(self.forecast(steps, draws=draws, seed=seed).band, element)
        return Prediction(band()["estimate"].rename("predicted_mean"), band)

    def summary(self) -> str:
        """The estimates and the notes, as text. A notebook shows it as a table."""
        errors = self.standard_errors()
        rows = [
            ("Sample", f"{self.nobs} observations"),
            *((name, f"{x:.4g}  (s.e. {errors[name]:.3g})") for name, x in self.params.items()),
            ("Log likelihood", f"{self.loglik:.3f}"),
            *self._criteria_rows(),
        ]
        return summary_of("State-space model, by maximum likelihood", rows, self.notes)

    def _repr_html_(self) -> str:
        return display.html_of(self.summary())

    @property
    def _estimated_count(self) -> int:
        """Diffuse states count too (Durbin and Koopman 2012, section 7.4), as in statsmodels."""
        states = self.model._system.loading.shape[2]
        return len(self.params) + int(self.model._diffuse_states(states).sum())

    @property
    def _scored_count(self) -> int:
        return self.nobs

    @property
    def _observed(self) -> np.ndarray:
        return np.asarray(self._likelihood.y)

    def _like_data(self, values: np.ndarray, name: str) -> pd.Series | pd.DataFrame:
        y: Any = pd.DataFrame(self._likelihood.y)
        table = pd.DataFrame(values, y.index, y.columns)
        return table.iloc[:, 0].rename(name) if table.shape[1] == 1 else table

    def __repr__(self) -> str:
        estimates = ", ".join(f"{name}={value:.4g}" for name, value in self.params.items())
        return " ".join([f"<State-space fit: {estimates}; loglik {self.loglik:.3f}>", *self.notes])

    def _widened(self, ask: Callable[[StateSpace], Moments], draws: int, seed: int) -> Moments:
        require_integer(draws, "draws", 1, MOST_DRAWS)
        require_integer(seed, "seed", 0, LARGEST_SEED)
        centre = ask(self.model)
        if not self._curvature.defined:
            return centre
        estimate = np.array(list(self.params.values()))
        total, used = np.zeros_like(centre.covariance), 0
        for point in self._curvature.draw(estimate, 20 * draws, np.random.default_rng(seed)):
            if (model := self._likelihood.model(point)) is None:
                continue
            drawn = ask(model)
            gap = np.nan_to_num(drawn.mean - centre.mean)
            total += drawn.covariance + gap[:, :, None] * gap[:, None, :]
            if (used := used + 1) == draws:
                return Moments(centre.index, centre.mean, total / draws)
        raise InputError(
            "Nearly all parameters drawn around the estimates give no valid model; restate it "
            "with unrestricted parameters, or use fit.model, which takes them as known.",
            "draws",
        )


def fit_state_space(
    build: Callable[..., StateSpace],
    y: ArrayLike,
    guess: Mapping[str, float],
    *,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
) -> StateSpaceFit:
    """Maximise the likelihood of `build(**params)`, starting from `guess`.

    Parameters for which `build` raises an InputError, as a StateSpace does for a negative
    variance or an unstable stationary state, count as impossible.
    """
    point = arguments.numbers(list(guess.values()), "guess")
    if point.ndim != 1:
        raise InputError("guess must give one number for each name.", "guess")
    if hasattr(y, "inflation") and not isinstance(y, pd.Series | pd.DataFrame):
        y = y.inflation()
    index, values = arguments.observations(y)
    limits = _limits(guess, bounds or {})
    data = values
    if isinstance(y, pd.Series | pd.DataFrame):
        data = pd.DataFrame(values, index, pd.DataFrame(y).columns)
    likelihood = _Likelihood(build, data, list(guess), *limits)
    first = build(**likelihood.named(point))
    if not isinstance(first, StateSpace):
        raise InputError("build must return a StateSpace.", "build")
    if np.isfinite(values).sum() <= len(point):
        raise InputError("y has too few observations for these parameters; use more data.", "y")
    if not math.isfinite(first.loglik(data)):
        raise InputError(
            "The data are impossible at the guess; start from positive variances.", "guess"
        )
    for _ in range(_ROUNDS):
        before = likelihood.at(point)
        point = _snap_to_bounds(likelihood, _climb(likelihood, point, "L-BFGS-B"))
        curvature = inference.curvature(likelihood.terms, point, likelihood.room(point))
        if converged := curvature.shortfall < _CLOSE_ENOUGH and bool(curvature.free.all()):
            break
        # Gradients stall beside impossible values, and vanish where a standard deviation is zero.
        reached = likelihood.at(point)
        onward = _climb(likelihood, point, "Nelder-Mead")
        if likelihood.at(onward) < reached + _CLOSE_ENOUGH:
            settled = reached < before + _CLOSE_ENOUGH and not curvature.defined
            if converged := curvature.shortfall < _CLOSE_ENOUGH or settled:
                break
        else:
            point = onward
    else:
        curvature = inference.curvature(likelihood.terms, point, likelihood.room(point))
    work.report_progress(_STAGE, 1.0)
    params = likelihood.named(point)
    notes = [
        f"The estimate of {name} lies on its bound, {value:g}, so it has no standard error; the "
        "other standard errors and the bands take it as known."
        for (name, value), free in zip(params.items(), curvature.free, strict=True)
        if not free
    ]
    notes += [] if converged else [inference.NOT_CONVERGED]
    notes += [] if curvature.defined else [inference.NO_CURVATURE]
    loglik = likelihood.at(point)
    return StateSpaceFit(
        build(**params), params, loglik, converged, tuple(notes), likelihood, curvature
    )


def _limits(
    guess: Mapping[str, float], bounds: Mapping[str, tuple[float | None, float | None]]
) -> np.ndarray:
    limits = dict.fromkeys(guess, (-math.inf, math.inf))
    for name, pair in bounds.items():
        if name not in guess or not (isinstance(pair, tuple | list) and len(pair) == 2):
            raise InputError(
                f"The bounds for {quoted(name)} must be a pair (lower, upper) for a name in guess.",
                "bounds",
            )
        low, high = (
            -math.inf if pair[0] is None else pair[0],
            math.inf if pair[1] is None else pair[1],
        )
        if not low < guess[name] < high:
            raise InputError(
                f"The guess for {quoted(name)} must lie strictly between its bounds.", "guess"
            )
        limits[name] = low, high
    return np.array(list(limits.values()), dtype=float).T


def _climb(likelihood: _Likelihood, start: np.ndarray, method: str) -> np.ndarray:
    """The optimiser works in standard errors, so that the parameters' units do not matter."""
    room = likelihood.room(start)
    units = inference.natural_units(likelihood.terms, start, room)
    # On a bound only one side can be probed.
    for i in np.flatnonzero(room == 0).tolist():
        units[i] = _reach_inward(likelihood, start, i)
    height = likelihood.at(start)

    def moved(step: np.ndarray) -> np.ndarray:
        return np.clip(start + units * step, likelihood.lower, likelihood.upper)

    def loss(step: np.ndarray) -> float:
        # A search cannot tell how far it has to go.
        work.report_progress(_STAGE, 0.0)
        # A finite penalty lets the line search back away from impossible values.
        return min(height - likelihood.at(moved(step)), 10.0)

    k = len(start)
    box = np.column_stack([likelihood.lower - start, likelihood.upper - start]) / units[:, None]
    search = functools.partial(optimize.minimize, loss, np.zeros(k), method=method)
    if method == "L-BFGS-B":
        found = search(bounds=box, options={"eps": 1e-6, "ftol": 1e-13, "maxiter": 200})
    else:
        inward = np.where(box[:, 1] > -box[:, 0], 1.0, -1.0)
        simplex = np.vstack([np.zeros(k), np.diag(inward)])
        found = search(options={"initial_simplex": simplex, "xatol": 1e-2, "fatol": 1e-6})
    return moved(found.x) if found.fun < 0 else start


def _reach_inward(likelihood: _Likelihood, point: np.ndarray, i: int) -> float:
    """The shortest move off a bound, in powers of ten, that the likelihood clearly notices."""
    direction = np.eye(len(point))[i] * (1 if point[i] == likelihood.lower[i] else -1)
    lengths, height = 10.0 ** np.arange(-15, 16), likelihood.at(point)
    noticed = (h for h in lengths if abs(likelihood.at(point + h * direction) - height) > 1e-3)
    return float(next(noticed, 1.0))


def _snap_to_bounds(likelihood: _Likelihood, point: np.ndarray) -> np.ndarray:
    nearer_lower = point - likelihood.lower < likelihood.upper - point
    nearest = np.where(nearer_lower, likelihood.lower, likelihood.upper)
    for i in np.flatnonzero(np.isfinite(nearest)):
        snapped = np.where(np.arange(len(point)) == i, nearest, point)
        if likelihood.at(snapped) >= likelihood.at(point) - 1e-8:
            point = snapped
    return point
