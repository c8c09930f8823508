"""A fitted trend with autoregressive or moving-average noise, or with a slope and a cycle."""

import functools
from typing import Any

import numpy as np
import pandas as pd

from core.errors import InputError, require_one_of
from core.filters.particles import component_smoother, components
from core.filters.particles.components import System
from core.filters.particles.draws import root_key
from core.filters.particles.layout import LOG_RATIO, LOG_VARIANCE, VARIANCE
from core.models.muc.components_problem import ComponentsProblem
from core.models.muc.noise import NOISES
from core.models.muc.result import MucResult
from core.models.shared.particle.problem import SMOOTHER, weights_of
from core.models.shared.particle.result import PATHS_PER_CHUNK, SMOOTHER_CHUNKS
from core.result import LEVEL, tail_probability, with_error
from core.runtime import work

# Each period of a chunk has work in Python, which a few long chunks share better than many short.
_CHUNKS = 2
_CANDIDATES = 1024
_LEAST_SURVIVING = 0.1


class ComponentsResult(MucResult):
    """`long_run` is today's trend. Forecasts return to it, or follow its slope if it has one."""

    _problem: ComponentsProblem
    _EXACT_TWIN = ""

    @property
    def components(self) -> tuple[str, ...]:
        return tuple(filter(None, self._problem.states))

    def component(self, name: str, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        require_one_of(name, self.components, "component")
        tail_probability(level)
        i, scale = self._problem.states.index(name), self._problem.scale
        if smoothed:
            means, variances = (moments[i] for moments in self._once("_smoother", self._smooth))
            weights = np.ones_like(means)
        else:
            clouds, at = self._run.clouds, components.places(len(self._problem.states))
            means, variances = clouds[:, at[i, -1]], clouds[:, at[i, i]].clip(0)
            weights = weights_of(clouds)
        band = self._mixture_band(means, variances, weights, level)
        if name == "trend":
            return scale.centre + band
        return band * self.sample.per_year if name == "slope" else band

    def filtered(self, level: float = LEVEL) -> pd.DataFrame:
        return self.component("trend", level)

    def smoothed(self, level: float = LEVEL) -> pd.DataFrame:
        return self.component("trend", level, smoothed=True)

    def moving_average(self, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        raise InputError(
            "moving_average and memory describe a trend with white noise; use signal_to_noise, or "
            "fit white noise.",
            "noise",
        )

    @property
    def _fit_notes(self) -> tuple[str, ...]:
        notes, values = list(super()._fit_notes), self._values
        if values.get("slope"):
            notes.append(
                "The trend has a slope, so forecasts do not settle: the long run stated is today's "
                "trend, and distant forecasts rest on that slope."
            )
        if "cycle_years" in values:
            quarter_turn = values["cycle_years"] * self.sample.per_year / 4
            if values["rho"] ** quarter_turn < _LEAST_SURVIVING:
                notes.append(
                    "The cycle dies away before it turns, so it acts like autoregressive noise and "
                    "its length means little."
                )
        return tuple(notes)

    @property
    def _fitted_dynamics(self) -> int:
        return self._problem.estimated

    @property
    def _system(self) -> System:
        return self._problem.system(self._values)

    def _latest_states(self) -> np.ndarray:
        """Their means (d,), on standardised data."""
        cloud, at = self._run.cloud, components.places(len(self._problem.states))
        return np.average(cloud[at[:, -1]].astype(float), axis=1, weights=weights_of(cloud))

    def _marginal_forecasts(self, horizon: int) -> np.ndarray:
        system, states, expected = self._system, self._latest_states(), np.empty(horizon)
        for step in range(horizon):
            states = system.transition @ states
            expected[step] = system.loading @ states
        return self._problem.scale.original(expected)

    def _forecast_clouds(self, clouds: np.ndarray) -> np.ndarray:
        """The normals are for the next observation, less the noise that is new in its period."""
        system = self._system
        ahead = components.moment_map((system.loading @ system.transition)[None]).astype(np.float32)
        moments = np.einsum("ab,tbi->tai", ahead, clouds[:, :LOG_VARIANCE])
        forecasts = np.concatenate([moments, clouds[:, LOG_VARIANCE:]], axis=1)
        drift = np.exp(clouds[:, LOG_VARIANCE] + clouds[:, LOG_RATIO])
        forecasts[:, VARIANCE] = forecasts[:, VARIANCE].clip(0) + drift
        return forecasts

    def _noise_factors(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return self._system.newest_share * super()._noise_factors(count, rng)

    def _simulate_paths(self) -> np.ndarray:
        stride = max(self._run.clouds.shape[2] // _CANDIDATES, 1)
        simulate = functools.partial(
            component_smoother.simulate_backward,
            self._run.clouds[:, :, ::stride],
            self._problem.standard,
            self._system,
            self._dynamics.step_covariance,
            SMOOTHER_CHUNKS * PATHS_PER_CHUNK // _CHUNKS,
        )
        keys = [root_key(self.seed, SMOOTHER, chunk) for chunk in range(_CHUNKS)]
        return np.concatenate(work.run_chunks(simulate, keys, "Smoothing"), axis=2)

    def _smooth(self) -> tuple[np.ndarray, np.ndarray]:
        log_variance, log_ratio = self._paths
        paths = np.exp(log_variance), np.exp(log_variance + log_ratio)
        means, variances = component_smoother.smooth(self._problem.standard, self._system, *paths)
        return means.astype(np.float32), variances.astype(np.float32)

    def _latest_components(self) -> dict[str, float]:
        """All but the trend, in the units of `component`."""
        states = self._problem.scale.unit * self._latest_states()
        latest = dict(zip(self._problem.states, states.tolist(), strict=True))
        per_year = self.sample.per_year
        return {n: latest[n] * (per_year if n == "slope" else 1) for n in self.components[1:]}

    def _figures(self) -> dict[str, float]:
        return super()._figures() | self._latest_components()

    def _details(self) -> dict[str, Any]:
        own = {"noise": self._problem.noise, "components": self._latest_components()}
        return super()._details() | own

    def _summary_rows(self) -> list[tuple[str, str]]:
        rows = [
            (f"Latest {name}" + ", a year" * (name == "slope"), with_error(x, self._errors[name]))
            for name, x in self._latest_components().items()
        ]
        return [("Variant", NOISES[self._problem.noise].label), *super()._summary_rows(), *rows]
