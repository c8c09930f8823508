"""Finding where the posterior lies, by a few rounds of importance sampling."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from core.filters.particles.draws import root_key
from core.models.shared.particle.likelihood import logliks
from core.models.shared.particle.parameters import Values
from core.models.shared.particle.problem import SEARCH, SEARCH_SEED, Problem
from core.runtime import work

_TAIL_DEGREES = 5
_STRETCH = 3.0
# The share of each round's spread that is carried into the next, lest a few points collapse it.
_MEMORY = 0.1
_STEPS_PER_TRIAL = 1_000_000


@dataclass(frozen=True, eq=False)
class Target:
    """The posterior of the parameters `names`, on their free scales; `held` has all the rest."""

    problem: Problem
    held: Values
    names: Sequence[str]

    def natural(self, points: np.ndarray) -> np.ndarray:
        parameters = [self.problem.parameters[name] for name in self.names]
        columns = zip(parameters, np.clip(points, -15, 15).T, strict=True)
        return np.column_stack([parameter.natural(free) for parameter, free in columns])

    def log_prior(self, points: np.ndarray) -> np.ndarray:
        total = np.zeros(len(points))
        for name, value in zip(self.names, self.natural(points).T, strict=True):
            parameter = self.problem.parameters[name]
            total += parameter.log_prior(value) + np.log(parameter.stretch(value))
            total[(value < parameter.low) | (value > parameter.high)] = -np.inf
        return total

    def values(self, points: np.ndarray) -> list[Values]:
        """Ready for the filter: a point outside the prior's support is moved to its edge."""
        parameters = [self.problem.parameters[name] for name in self.names]
        rows = self.natural(points).clip([p.low for p in parameters], [p.high for p in parameters])
        return [self.held | dict(zip(self.names, row, strict=True)) for row in rows.tolist()]


@dataclass(frozen=True, eq=False)
class Proposal:
    """A multivariate t, whose tails are heavier than those of any posterior here."""

    centre: np.ndarray
    scatter: np.ndarray

    def draw(
        self, count: int, rng: np.random.Generator, stretched: float = 0.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """Points, and their log densities up to a constant.

        The share `stretched` of them reach further along one axis, chosen at random.
        """
        d = len(self.centre)
        shocks = rng.standard_normal((count, d))
        shocks /= np.sqrt(rng.chisquare(_TAIL_DEGREES, (count, 1)) / _TAIL_DEGREES)
        scales = 1 + (_STRETCH - 1) * np.eye(d + 1, d, -1)
        shares = np.array([1 - stretched, *[stretched / d] * d])
        if stretched:
            shocks *= rng.choice(scales, count, p=shares)
        distances = np.log1p(((shocks[:, None] / scales) ** 2).sum(axis=2) / _TAIL_DEGREES)
        densities = np.exp(-(_TAIL_DEGREES + d) / 2 * distances) / scales.prod(axis=1)
        return self.centre + shocks @ np.linalg.cholesky(self.scatter).T, np.log(densities @ shares)


def locate(target: Target, rounds: int, points: int, particles: int, seed: int) -> Proposal:
    """A proposal with about the posterior's mean and covariance.

    All runs of a round share their random numbers, so that noise does little to rank them.
    """
    parameters = [target.problem.parameters[name] for name in target.names]
    centre = np.array([parameter.free(np.array(parameter.default)) for parameter in parameters])
    proposal = Proposal(centre, np.diag([parameter.spread**2 for parameter in parameters]))
    rng = np.random.default_rng([seed, SEARCH])
    for number in range(rounds):
        drawn, log_density = proposal.draw(points, rng)
        key = root_key(seed, SEARCH, number)
        trials = [(values, key) for values in target.values(drawn)]
        stage = f"Locating the posterior, round {number + 1} of {rounds}"
        with work.part_of_the_work(number / rounds, (number + 1) / rounds):
            found = logliks(target.problem, trials, particles, stage)
        weights = _tempered(found + target.log_prior(drawn) - log_density)
        centre = weights @ drawn
        scatter = (drawn - centre).T * weights @ (drawn - centre)
        proposal = Proposal(centre, (1 - _MEMORY) * scatter + _MEMORY * proposal.scatter)
    return proposal


def quick_estimate(
    target: Target, particles: int, seed: int, rounds: int = 3, points: int = 32
) -> Values:
    """All parameters, with those of `target` at their posterior means on the free scales."""
    if not target.names:
        return target.held
    return target.values(locate(target, rounds, points, particles, seed).centre[None])[0]


def settled_estimate(target: Target) -> Values:
    """A `quick_estimate` with its own seed and particles, so that the user's cannot move it."""
    particles = target.problem.affordable(_STEPS_PER_TRIAL, 256, 2048)
    rounds, points = (3, 32) if len(target.names) == 1 else (4, 48)
    return quick_estimate(target, particles, SEARCH_SEED, rounds, points)


def _tempered(log_weights: np.ndarray) -> np.ndarray:
    """Weights, flattened until a sixth of the points count."""
    log_weights = np.maximum(log_weights - log_weights.max(initial=-1e300), -1e12)
    while 1 / ((weights := softmax(log_weights)) @ weights) < len(weights) / 6:
        log_weights = 0.7 * log_weights
    return weights
