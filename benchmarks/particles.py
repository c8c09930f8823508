"""The particle models' speed and memory: `python -m benchmarks.particles [PART...]`.

The parts are filters, growth, cores and posterior. `cores` needs two idle cores. `filters` gives
the best CPU time of seven turns for each compiled filter and its NumPy twin, on one core.
"""

import dataclasses
import functools
import math
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

import core
from benchmarks.timing import Finding, best_times, report
from core.filters.particles.draws import root_key
from core.filters.plain import als_sv, muc, muc_components
from core.models.als_sv import AdaptiveLeastSquaresSV
from core.models.als_sv.problem import RegressionProblem
from core.models.muc import MartingaleUC
from core.models.muc.components_problem import ComponentsProblem
from core.models.muc.problem import LevelProblem
from core.models.shared.particle.model import ParticleModel
from core.models.shared.particle.parameters import Values
from core.models.shared.particle.posterior import sample_posterior
from core.models.shared.particle.problem import Problem
from core.models.shared.particle.search import Target
from core.runtime import work

MONTHLY = core.load("CPIAUCSL").inflation()
SHEPHARD = core.load("CPIAUCSL").inflation("quarterly")[:"2004Q4"]
ALS_SV = AdaptiveLeastSquaresSV(order=1, nsr=20)
STABLE = AdaptiveLeastSquaresSV(order=1, nsr=20, errors="stable", alpha=1.8)
CYCLE = MartingaleUC(noise="cycle", rho=0.7, cycle_years=6, cycle_share=0.6, slope=0.005)
# The models' prior for the first σ², on standardised data.
SIGMA2_PRIOR = 1.85


class PlainLevel(LevelProblem):
    """Quarterly `muc`, with the plain twin for its likelihood."""

    def loglik(self, values: Values, particles: int, key: np.uint64) -> float:
        model = values["theta_q"], values["theta_sigma"], particles, np.random.default_rng(key)
        terms, _ = muc.run_filter(self.standard, *model, values["correlation"], SIGMA2_PRIOR)
        return terms.sum() - (len(terms) - 1) * math.log(self.scale.unit)


class PlainComponents(ComponentsProblem):
    """Quarterly `muc` with more than white noise, with the plain twin for its likelihood."""

    def loglik(self, values: Values, particles: int, key: np.uint64) -> float:
        if self.noise == "cycle":
            cycle = math.pi / 2 / values["cycle_years"], values["cycle_share"], values["slope"]
            system = muc_components.trend_and_cycle(values["rho"], *cycle, age=40)
        elif self.noise == "ar":
            system = muc_components.autoregressive(values["rho"])
        else:
            system = muc_components.moving_average(values["ma"])
        model = values["theta_q"], values["theta_sigma"], particles, np.random.default_rng(key)
        terms, _ = muc_components.run_filter(self.standard, system, *model, SIGMA2_PRIOR)
        return terms.sum() - (len(terms) - 1) * math.log(self.scale.unit)


class PlainRegression(RegressionProblem):
    """`als-sv` on a sample without gaps, with the plain twin for its likelihood."""

    def loglik(self, values: Values, particles: int, key: np.uint64) -> float:
        x, rng = self.regressors[:-1], np.random.default_rng(key)
        model = values["nsr"] ** -2.0, values["theta_sigma"], values.get("nu", math.inf)
        alpha = values.get("alpha", 2)
        terms, _ = als_sv.run_filter(x, self.standard, *model, particles, rng, SIGMA2_PRIOR, alpha)
        return terms.sum() - (len(terms) - 1 - self.first) * math.log(self.scale.unit)


def twin(problem: Problem, kind: type[Problem]) -> Problem:
    return kind(**{f.name: getattr(problem, f.name) for f in dataclasses.fields(problem)})


def filters() -> Iterator[Finding]:
    """The twins make no second pass over an extreme period, so the aims are for a single one."""
    cases: list[tuple[str, ParticleModel, pd.Series, type[Problem], int]] = [
        ("muc", MartingaleUC(), SHEPHARD, PlainLevel, 15),
        ("muc, ar", MartingaleUC(noise="ar", rho=0.3), SHEPHARD, PlainComponents, 8),
        ("muc, ma", MartingaleUC(noise="ma", ma=0.3), SHEPHARD, PlainComponents, 8),
        ("muc, cycle", CYCLE, SHEPHARD, PlainComponents, 8),
        ("als-sv, order 1", ALS_SV, MONTHLY, PlainRegression, 8),
        ("als-sv, stable", STABLE, MONTHLY, PlainRegression, 8),
    ]
    for name, model, y, kind, aim in cases:
        problem = model._problem(y, None, None)
        run = model._values(problem), 10_000, root_key(0)
        rivals = [functools.partial(each.loglik, *run) for each in (problem, twin(problem, kind))]
        ours, peer, whole = best_times(*rivals, functools.partial(model.loglik, y), rounds=7)
        detail = f"{1000 * ours:.2f} ms against {1000 * peer:.1f} ms; "
        detail += f"{peer / whole:.3g} times with preparation and any second passes"
        what = f"{name} filter, 10,000 particles, times as fast as NumPy"
        yield Finding(what, peer / ours, aim, detail=detail)


def growth() -> Iterator[Finding]:
    """On the quarterly CPI laid end to end."""
    long = pd.Series(np.tile(SHEPHARD, 10), pd.period_range("1400Q1", periods=2310, freq="Q"))
    models: dict[str, ParticleModel] = {"muc": MartingaleUC(), "als-sv": ALS_SV}
    for name, model in models.items():
        runs = [functools.partial(model.fit, y) for y in (SHEPHARD, long)]
        short_time, long_time = best_times(*runs, rounds=3)
        yield Finding(f"{name}, time at ten times the sample", long_time / short_time, at_most=12)
        memory = _peak_megabytes(runs[1]) / _peak_megabytes(runs[0])
        yield Finding(f"{name}, memory at ten times the sample", memory, at_most=12)
    largest: list[tuple[str, ParticleModel, pd.Series]] = [
        ("muc", MartingaleUC(particles=200_000), MONTHLY),
        (
            "als-sv, order 12, ten years",
            AdaptiveLeastSquaresSV(12, nsr=100, particles=200_000),
            MONTHLY[-120:],
        ),
    ]
    for name, large, y in largest:
        peak = _peak_megabytes(functools.partial(large.fit, y))
        yield Finding(f"{name}, MB allocated with 200,000 particles", peak, at_most=500)


def cores() -> Iterator[Finding]:
    fit = MartingaleUC().fit(SHEPHARD)
    jobs: dict[str, Callable[[], object]] = {
        "chains": fit.sample_posterior,
        "profile": functools.partial(fit.likelihood_profile, "theta_q"),
    }
    for name, job in jobs.items():
        rivals = [functools.partial(_on, work.thread_workers(count), job) for count in (1, 2)]
        one, two = best_times(*rivals, rounds=5, clock=time.perf_counter)
        detail = f"{two:.2f} s against {one:.2f} s"
        yield Finding(f"{name}, times as fast on two cores", one / two, 1.7, detail=detail)


def posterior() -> Iterator[Finding]:
    """Each filter's whole cost, search included, scaled to 400 effective draws."""
    model = MartingaleUC()
    problem = model._problem(SHEPHARD, None, None)
    model.loglik(SHEPHARD)
    seconds, details = [], []
    for rival in (problem, twin(problem, PlainLevel)):
        target = Target(rival, model._values(rival), ["theta_q", "theta_sigma"])
        began = time.process_time()
        with work.running_on(work.thread_workers(1)):
            found = sample_posterior(target, 10_000, seed=0, draws=650)
        taken, effective = time.process_time() - began, found.table()["ess"].min()
        seconds.append(taken * 400 / effective)
        details.append(f"{effective:.0f} draws in {taken:.1f} s with {found.particles} particles")
    what = "posterior with 400 effective draws, times as fast as over NumPy"
    yield Finding(what, seconds[1] / seconds[0], 15, detail=" against ".join(details))


def _on(workers: work.Workers, job: Callable[[], object]) -> None:
    with work.running_on(workers):
        job()


def _peak_megabytes(job: Callable[[], object]) -> float:
    """NumPy and Numba both allocate where tracemalloc sees it."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


PARTS = {part.__name__: part for part in (filters, growth, cores, posterior)}

if __name__ == "__main__":
    sys.exit(max(report(*PARTS[name]()) for name in sys.argv[1:] or PARTS))
