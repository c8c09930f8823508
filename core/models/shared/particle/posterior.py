"""Particle MCMC (Andrieu, Doucet and Holenstein 2010; Shephard 2013, section 4.3).

Proposals come from a fixed distribution fitted to the posterior beforehand, not from a random
walk. The chains then mix several times as fast, and every filter run can be done in parallel.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core.errors import InputError, quoted
from core.models.shared.particle.convergence import effective_size, r_hat
from core.models.shared.particle.likelihood import logliks, standard_error
from core.models.shared.particle.parameters import Parameter, Values
from core.models.shared.particle.problem import CHAINS
from core.models.shared.particle.search import Target, locate
from core.runtime import work

_WARM_UP = 25
_UPDATES = 20
_FEWEST_PARTICLES, _PILOT_PARTICLES = 256, 512
# A chain is cheapest when its log likelihoods err by about 1 (Pitt, Silva, Giordani, Kohn 2012).
_AIMED_ERROR = 0.8
# The log of a step that may be near zero has a long tail, in which a chain would otherwise stick.
_STRETCHED = 0.3
_MOST_STEPS = 4_000_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """Draws of the estimated parameters, after the warm-up."""

    _parameters: dict[str, Parameter]
    _chains: np.ndarray
    """(parameters, chains, draws)."""
    particles: int
    """In each filter run of the chains."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._parameters)

    @property
    def draws(self) -> pd.DataFrame:
        """A column for each parameter, indexed by chain and draw."""
        shape = [range(size) for size in self._chains.shape[1:]]
        index = pd.MultiIndex.from_product(shape, names=["chain", "draw"])
        return pd.DataFrame(self._chains.reshape(len(self.names), -1).T, index, list(self.names))

    @property
    def medians(self) -> Values:
        """Each parameter's posterior median."""
        return self.table()["q50"].to_dict()

    @property
    def acceptance_rate(self) -> float:
        return float((np.diff(self._chains[0]) != 0).mean())

    def trace(self, name: str) -> pd.DataFrame:
        """A column for each chain."""
        return pd.DataFrame(self._of(name).T).rename_axis(index="draw", columns="chain")

    def density(self, name: str) -> pd.DataFrame:
        """The `posterior` density, smoothed on the free scale, and the `prior`, by value."""
        draws, parameter = self._of(name).ravel(), self._parameters[name]
        free = parameter.free(draws)
        width = max(0.9 * free.std() * self._table.loc[name, "ess"] ** -0.2, 1e-3)
        ends = parameter.natural(np.quantile(free, [0.001, 0.999]) + np.array([-width, width]))
        low, high = ends.clip(parameter.low, parameter.high)
        grid = np.linspace(low, high, 200)
        kernels = np.exp(-0.5 * ((parameter.free(grid)[:, None] - free) / width) ** 2)
        density = kernels.mean(axis=1) / (math.sqrt(2 * math.pi) * width * parameter.stretch(grid))
        columns = {"posterior": density, "prior": np.exp(parameter.log_prior(grid))}
        return pd.DataFrame(columns, pd.Index(grid, name=name))

    def table(self) -> pd.DataFrame:
        """A row for each parameter: `q10`, `q50`, `q90`, `mean`, `sd`, `r_hat` and `ess`."""
        return self._table.copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """A warning, if the chains have not settled."""
        worst, fewest = self._table["r_hat"].max(), self._table["ess"].min()
        if worst <= 1.05 and fewest >= 100:
            return ()
        return (
            f"The chains have not settled (R-hat {worst:.2f}, {fewest:.0f} effective draws), so "
            "the estimates are rough. Use more particles or more draws.",
        )

    def _medians_redrawn(self, rng: np.random.Generator) -> Values:
        """As other chains might have found them: the share below a median errs by ½ / √ess."""
        errors = 0.5 / np.sqrt(np.fmax(self._table["ess"].to_numpy(), 1))
        shares = np.clip(rng.normal(0.5, errors), 0, 1)
        found = zip(self.names, self._chains, shares, strict=True)
        return {name: float(np.quantile(draws, share)) for name, draws, share in found}

    def to_dict(self) -> dict[str, Any]:
        return self._table.to_dict("index")

    def __repr__(self) -> str:
        return self._table.round(3).to_string()

    @cached_property
    def _table(self) -> pd.DataFrame:
        rows = [
            [*np.quantile(c, [0.1, 0.5, 0.9]), c.mean(), c.std(), r_hat(c), effective_size(c)]
            for c in self._chains
        ]
        columns = ["q10", "q50", "q90", "mean", "sd", "r_hat", "ess"]
        return pd.DataFrame(rows, pd.Index(self.names, name="parameter"), columns)

    def _of(self, name: str) -> np.ndarray:
        if name not in self.names:
            raise InputError(f"{quoted(name)} was not estimated; choose from {self.names}.", "name")
        return self._chains[self.names.index(name)]


def sample_posterior(
    target: Target, most_particles: int, seed: int, chains: int = 4, draws: int | None = None
) -> Posterior:
    """`draws` for each chain; by default fewer if a run is costly. Publishes as it goes."""
    problem = target.problem
    usual_draws = 1000 if problem.cost <= 400 else 500
    affordable = problem.affordable(_MOST_STEPS // (4 * usual_draws), _FEWEST_PARTICLES, 10**6)
    length = _WARM_UP + (usual_draws if draws is None else draws)
    pilot = min(_PILOT_PARTICLES, most_particles, affordable)
    with work.part_of_the_work(0.0, 0.1):
        proposal = locate(target, 4, 96, pilot, seed)
    with work.part_of_the_work(0.1, 0.11):
        error = standard_error(problem, target.values(proposal.centre[None])[0], pilot, seed, 24)
    needed = max(64 * math.ceil(pilot * (error / _AIMED_ERROR) ** 2 / 64), _FEWEST_PARTICLES)
    particles = min(needed, most_particles, affordable)

    rng = np.random.default_rng([seed, CHAINS])
    points, log_density = proposal.draw(length * chains, rng, _STRETCHED)
    allowances = rng.exponential(size=(length, chains))
    log_ratios, natural = target.log_prior(points) - log_density, target.natural(points)
    parameters = {name: problem.parameters[name] for name in target.names}
    published = 2 * _WARM_UP

    def walk(found: np.ndarray) -> Posterior:
        used = len(found) - len(found) % chains
        visited = metropolis((found[:used] + log_ratios[:used]).reshape(-1, chains), allowances)
        return Posterior(parameters, natural[visited[_WARM_UP:]].T, particles)

    def publish(found: np.ndarray) -> None:
        nonlocal published
        if work.is_watched() and len(found) // chains >= published + length // _UPDATES:
            published = len(found) // chains
            work.publish(walk(found))

    values = target.values(points)
    keys = rng.integers(2**64, size=len(values), dtype=np.uint64)
    trials = list(zip(values, keys, strict=True))
    with work.part_of_the_work(0.11, 1.0):
        return walk(logliks(problem, trials, particles, "Sampling the posterior", publish))


def metropolis(log_weights: np.ndarray, allowances: np.ndarray) -> np.ndarray:
    """Which proposal each chain holds at each step, as flat indices into (steps, chains).

    A weight is the estimated posterior over the proposal's density, and stays with its proposal.
    `allowances` are standard exponentials: minus the logs of the usual uniforms.
    """
    steps, chains = log_weights.shape
    visited = np.empty((steps, chains), dtype=int)
    for chain, (weights, slack) in enumerate(
        zip(log_weights.T.tolist(), allowances.T.tolist(), strict=True)
    ):
        held, path = 0, []
        for step in range(steps):
            if weights[step] + slack[step] >= weights[held]:
                held = step
            path.append(held * chains + chain)
        visited[:, chain] = path
    return visited
