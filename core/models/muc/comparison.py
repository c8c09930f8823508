"""Shephard's models side by side: his Table 3, and the kinds of noise of his section 2.3.1."""

import functools
import math
from dataclasses import replace
from typing import Any, get_args

import pandas as pd

from core import periods
from core.diagnostics import diagnose
from core.errors import InputError
from core.models.muc.model import MartingaleUC, StockWatsonUC
from core.models.muc.noise import NOISE_LABELS, NoiseName
from core.models.shared.nsr_likelihood import gaussian_estimates, gaussian_predictive
from core.models.shared.particle.search import Target, quick_estimate
from core.models.shared.regression import lay_out
from core.periods import PeriodLike
from core.runtime import work
from core.sample import take_sample

_LINEAR = "Constant volatility (exact)"
_PARAMETERS = ["theta_q", "theta_sigma", "theta_eta", "theta_epsilon", "correlation"]
_SEARCH_PARTICLES = 512

# The paper's posterior means, for quarterly data. Whatever is left out is zero.
_VARIANTS: dict[str, tuple[type[MartingaleUC | StockWatsonUC], dict[str, float]]] = {
    "Martingale": (MartingaleUC, {"theta_q": 0.31, "theta_sigma": 0.23}),
    "Martingale, fixed signal-to-noise": (MartingaleUC, {"theta_sigma": 0.27}),
    "Martingale, fixed noise": (MartingaleUC, {"theta_q": 0.61}),
    "Stock-Watson": (StockWatsonUC, {"theta_eta": 0.49, "theta_epsilon": 0.21}),
    "Stock-Watson, fixed permanent": (StockWatsonUC, {"theta_epsilon": 0.39}),
    "Stock-Watson, fixed transitory": (StockWatsonUC, {"theta_eta": 0.61}),
    "Martingale, correlated": (
        MartingaleUC,
        {"theta_q": 0.26, "theta_sigma": 0.23, "correlation": 0.28},
    ),
    "Stock-Watson, correlated": (
        StockWatsonUC,
        {"theta_eta": 0.44, "theta_epsilon": 0.21, "correlation": 0.49},
    ),
}


def compare_volatility_models(
    y: pd.Series,
    *,
    start: PeriodLike | None = None,
    end: PeriodLike | None = None,
    split: PeriodLike | None = None,
    estimate: bool = True,
    particles: int = 10_000,
    seed: int = 0,
) -> pd.DataFrame:
    """Fit the models with changing volatility to one series, and compare them.

    A row for each model: parameters, `loglik`, and the four Box-Pierce statistics `bp_…`.

    Parameters are quick posterior estimates on the data up to `split`, and `loglik_after_split` is
    the rest's share of `loglik`. Without `estimate` they are the paper's, rescaled to the
    frequency. The table is published row by row.
    """
    MartingaleUC(particles=particles, seed=seed)
    sample = take_sample(y, start, end)
    first, last = sample.index[[0, -1]]
    known = last if split is None else periods.parse_period(split, sample.frequency, "end")
    if not first < known <= last:
        raise InputError(f"The split must lie inside the sample, {first} to {last}.", "split")

    def table(rows: list[dict[str, float]]) -> pd.DataFrame:
        frame = pd.DataFrame(rows, pd.Index(names[: len(rows)], name="model"))
        frame = frame.reindex(
            columns=[*_PARAMETERS, *frame.columns.drop(_PARAMETERS, errors="ignore")]
        )
        frame.attrs = {"notes": sample.notes}
        return frame if split is not None else frame.drop(columns="loglik_after_split")

    names = [*_VARIANTS, _LINEAR]
    linear = gaussian_estimates(lay_out(y, 0, first, known))
    row = functools.partial(_particle_row, y, first, known, last, estimate, particles, seed)
    rows: list[dict[str, float]] = []
    for done, name in enumerate(_VARIANTS):
        with work.part_of_the_work(done / len(_VARIANTS), (done + 1) / len(_VARIANTS)):
            rows.append(row(name))
        work.publish(table(rows))
    held = gaussian_predictive(lay_out(y, 0, first, last), *linear)
    return table([*rows, _scores(held, known)])


def compare_noise_models(
    y: pd.Series,
    *,
    start: PeriodLike | None = None,
    end: PeriodLike | None = None,
    theta_q: float | None = None,
    theta_sigma: float | None = None,
    correlation: float = 0.0,
    particles: int = 10_000,
    seed: int = 0,
) -> pd.DataFrame:
    """A row for each `noise` of `MartingaleUC`, with its own parameters at their estimates.

    Each `loglik` has the same `terms`: all observations but the first. `gain` is its lead over
    white noise, and `loglik_se` and `gain_se` are Monte Carlo errors. The `bp_…` are Box-Pierce
    statistics. The table is published row by row.
    """
    white = MartingaleUC(theta_q, theta_sigma, particles, seed, correlation)
    rows: list[dict[str, Any]] = []
    for done, noise in enumerate(noises := get_args(NoiseName)):
        model = replace(white, noise=noise)
        with work.part_of_the_work(done / len(noises), (done + 1) / len(noises)):
            fit = model.fit(y, start=start, end=end)
            error = fit.loglik_se
        predictive, first = fit.predictive(), rows[0] if rows else None
        rows.append(
            {
                "model": NOISE_LABELS[noise],
                "noise": noise,
                "terms": predictive["logpdf"].count(),
                "loglik": fit.loglik,
                "loglik_se": error,
                "gain": fit.loglik - first["loglik"] if first else 0.0,
                "gain_se": math.hypot(error, first["loglik_se"]) if first else 0.0,
                **_box_pierce(predictive),
                **{name: fit.params[name] for name in model._noise_parameters()},
            }
        )
        table = pd.DataFrame(rows).set_index("model")
        table.attrs = {"notes": fit.sample.notes}
        work.publish(table)
    return table


def _particle_row(
    y: pd.Series,
    first: pd.Period,
    known: pd.Period,
    last: pd.Period,
    estimate: bool,
    particles: int,
    seed: int,
    name: str,
) -> dict[str, float]:
    kind, published = _VARIANTS[name]
    problem = kind()._problem(y, first, known)
    factor = (4 / problem.sample.per_year) ** 0.5
    values = {
        key: published.get(key, 0.0) * (1 if key == "correlation" else factor)
        for key in problem.parameters
    }
    if estimate:
        target = Target(problem, values, list(published))
        values = quick_estimate(target, min(particles, _SEARCH_PARTICLES), seed, points=64)
    options: dict[str, Any] = {**values, "particles": particles, "seed": seed}
    return values | _scores(kind(**options).fit(y, start=first, end=last).predictive(), known)


def _scores(predictive: pd.DataFrame, known: pd.Period) -> dict[str, float]:
    logpdf = predictive["logpdf"]
    return {
        "loglik": logpdf.sum(),
        "loglik_after_split": logpdf[logpdf.index > known].sum(),
        **_box_pierce(predictive),
    }


def _box_pierce(predictive: pd.DataFrame) -> dict[str, float]:
    tests = diagnose(predictive["innovation"].to_numpy(), predictive["pit"].to_numpy()).box_pierce
    return {f"bp_{name}": test.statistic for name, test in tests.items()}
