"""The particle filters in plain, vectorised, double-precision NumPy: peers and test oracles.

They share nothing with the compiled filters but the data and the priors.
"""

import math
from dataclasses import fields
from typing import TypeVar

import numpy as np

from core.models.als_sv.problem import RegressionProblem
from core.models.muc.problem import LevelProblem, loadings
from core.models.shared.particle.parameters import Values
from core.models.shared.particle.problem import Problem

Twin = TypeVar("Twin", bound=Problem)


def twin(problem: Problem, kind: type[Twin]) -> Twin:
    return kind(**{field.name: getattr(problem, field.name) for field in fields(problem)})


class Weights:
    """Normalised weights and the running log likelihood, resampled when half have faded."""

    def __init__(self, particles: int, unit: float, rng: np.random.Generator) -> None:
        self.weights = np.full(particles, 1 / particles)
        self.loglik, self._rng = 0.0, rng
        self._constant = math.log(unit * math.sqrt(2 * math.pi))

    def update(self, log_density: np.ndarray) -> np.ndarray | None:
        """The ancestors, if it is time to resample."""
        peak, count = log_density.max(), len(log_density)
        self.weights *= np.exp(log_density - peak)
        total = self.weights.sum()
        self.weights /= total
        self.loglik += peak + math.log(total) - self._constant
        if self.weights @ self.weights * count <= 2:
            return None
        edges = (np.cumsum(self.weights) * count + self._rng.random()).astype(int)
        self.weights = np.full(count, 1 / count)
        return np.repeat(np.arange(count), np.diff(edges, prepend=0))


class NumpyLevel(LevelProblem):
    """Shephard's (48) to (56)."""

    def loglik(self, values: Values, particles: int, key: np.uint64) -> float:
        rng, (a, b, c) = np.random.default_rng(int(key)), loadings(values)
        weights = Weights(particles, self.scale.unit, rng)
        noise = 1.85 * rng.chisquare(1, particles)
        ratio = 0.3 * (4 / self.sample.per_year) ** 2 * rng.chisquare(1, particles)
        mean, variance = np.full(particles, self.standard[0]), noise.copy()
        for value in self.standard[1:]:
            variance += noise * ratio
            first, second = rng.standard_normal((2, particles))
            noise *= np.exp(a * first)
            ratio *= np.exp(b * first + c * second if b else c * second)
            if math.isnan(value):
                continue
            total, error = variance + noise, value - mean
            gain = variance / total
            mean += gain * error
            variance = gain * noise
            chosen = weights.update(-0.5 * (np.log(total) + error * error / total))
            if chosen is not None:
                mean, variance, noise, ratio = (x[chosen] for x in (mean, variance, noise, ratio))
        return weights.loglik


class NumpyRegression(RegressionProblem):
    """The covariance form, kept exactly symmetric, with NumPy's own gamma draws."""

    def loglik(self, values: Values, particles: int, key: np.uint64) -> float:
        rng, k = np.random.default_rng(int(key)), len(self.names)
        rho, theta, nu = values["nsr"] ** -2.0, values["theta_sigma"], values["nu"]
        weights = Weights(particles, self.scale.unit, rng)
        noise, w = 1.85 * rng.chisquare(1, particles), np.zeros(particles)
        moments = np.zeros((particles, k, k + 1))
        for t, row in enumerate(self.rows):
            x, complete = row[:k], not np.isnan(row).any()
            growth = 1 + rho * noise * w
            w /= growth
            if t:
                noise *= np.exp(theta * rng.standard_normal(particles))
            if t <= self.first:
                moments /= growth[:, None, None]
                if complete:
                    moments += np.outer(x, row) / noise[:, None, None]
                    w += 1 / noise
                if t == self.first:
                    inverse = np.linalg.inv(moments[:, :, :k])
                    mean = (inverse @ moments[:, :, k:])[:, :, 0].T.copy()
                    covariance = (inverse.transpose(1, 2, 0) + inverse.T).copy() / 2
                continue
            covariance *= growth
            if not complete:
                continue
            leverage = (x @ covariance.reshape(k, -1)).reshape(k, -1)
            spread, error = x @ leverage, row[k] - x @ mean
            squared = error * error
            if math.isinf(nu):
                variance, correction = noise, np.zeros(1)
            else:
                rate = (nu + squared / (spread + noise)) / 2
                precision = rng.standard_gamma((nu + 1) / 2, particles) / rate
                variance = noise / precision
                correction = (
                    precision * (rate - nu / 2)
                    - (nu + 1) / 2 * np.log(rate)
                    + (nu / 2 * math.log(nu / 2) + math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2))
                )
            total = spread + variance
            # The proposal's factor of precision^-½ goes inside the same logarithm.
            inflated = total if math.isinf(nu) else total * precision
            chosen = weights.update(correction - 0.5 * (np.log(inflated) + squared / total))
            mean += leverage * (error / total)
            covariance -= leverage[:, None] * leverage / total
            w += 1 / variance
            if chosen is not None:
                mean, covariance = mean.take(chosen, -1), covariance.take(chosen, -1)
                noise, w = noise[chosen], w[chosen]
        return weights.loglik
