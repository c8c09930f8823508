"""Whether the stated Monte Carlo errors hold where data is most extreme.

`python -m benchmarks.monte_carlo` takes some minutes.
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.timing import Finding, report
from core.data.catalogue import PRICES, UNADJUSTED_PARTS
from core.data.sources.bundle import bundled_series
from core.models.registry import MODELS
from core.models.shared.particle.model import ParticleModel
from core.result import HEADLINES, Result

YEARS = (1973, 1974, 2008, 2009, 2020, 2021, 2022)
SIMULATED: dict[str, type] = {
    name: e.model for name, e in MODELS.items() if issubclass(e.model, ParticleModel)
}
_REFERENCE_SEED = 1000
_SAMPLE_MONTHS = 240


def extreme_samples(count: int) -> list[pd.Series]:
    """Twenty-year samples of bundled price indexes, ending in `YEARS`, whose last rate lies
    furthest from the mean of the five years before it, in standard deviations of those years.
    """
    bundled, scored = bundled_series(), []
    # Oil is one posted price and no index: until 1974 it stood still in 94% of the months.
    ids = sorted({entry.id for entry in PRICES + UNADJUSTED_PARTS} & bundled.keys() - {"OILPRICEX"})
    for y in (bundled[id].inflation("monthly") for id in ids):
        past = y.shift().rolling(60)
        distance = ((y - past.mean()) / past.std()).abs()[y.index.year.isin(YEARS)].dropna()
        scored += [
            (score, y[end - _SAMPLE_MONTHS + 1 : end])
            for end, score in distance.nlargest(count).items()
        ]
    return [y for _, y in sorted(scored, key=lambda pair: -pair[0])[:count]]


def compare(model: Any, y: pd.Series, seeds: int, reference_particles: int) -> pd.DataFrame:
    """A row for each seed and headline: its `miss` from a very large run, and its stated `error`.

    A figure that is undefined in both runs has not missed.
    """
    large = replace(model, particles=reference_particles, seed=_REFERENCE_SEED)
    reference, rows = _headlines(large.fit(y)), []
    for seed in range(seeds):
        fit = replace(model, seed=seed).fit(y)
        noted = any(note.startswith(("Too few", "Seeds")) for note in (*fit.notes, *fit.mc_notes))
        for name, ours, theirs in zip(HEADLINES, _headlines(fit), reference, strict=True):
            undefined = np.isnan(ours) and np.isnan(theirs)
            miss, error = abs(ours - theirs), fit.mc_error[name]
            rows.append((seed, name, miss, error, undefined or miss <= 3 * error, noted))
    return pd.DataFrame(rows, columns=["seed", "figure", "miss", "error", "within", "noted"])


def _headlines(fit: Result) -> tuple[float, float, float]:
    return fit.loglik, fit.long_run, fit.forecast(fit.sample.per_year)["average"].iloc[-1]


def sweep(
    samples: Sequence[pd.Series], seeds: int, particles: int, reference_particles: int
) -> Iterator[Finding]:
    for name, kind in SIMULATED.items():
        model = kind(particles=particles)
        tables = {
            f"{y.name} {y.index[-1]}": compare(model, y, seeds, reference_particles)
            for y in samples
        }
        for figure, rows in pd.concat(tables).groupby("figure", sort=False):
            by_ending = rows["within"].groupby(level=0).sum()
            detail = (
                f"{rows['within'].sum()} of {len(rows)}; fewest {by_ending.min()} of {seeds}, at "
                f"{by_ending.idxmin()}; median error {rows['error'].median():.2g}; largest miss "
                f"{rows['miss'].max():.2g}, at {rows['miss'].idxmax()[0]}; "
                f"{rows['noted'].sum()} fits have a note"
            )
            what = f"{name} {figure}, share within three stated errors"
            yield Finding(what, rows["within"].mean(), at_least=0.9, detail=detail)


if __name__ == "__main__":
    chosen = extreme_samples(20)
    print(", ".join(f"{y.name} {y.index[-1]}" for y in chosen), flush=True)
    sys.exit(max(report(finding) for finding in sweep(chosen, 10, 10_000, 300_000)))
