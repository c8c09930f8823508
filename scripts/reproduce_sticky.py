"""Mertens and Nason's (2020) log marginal data densities, and the rise in stickiness.

    python -m scripts.reproduce_sticky PATH [--runs 20] [--particles 100000]

PATH is the paper's GDP price index table, 1968Q3 to 2018Q3. The exit status is 1 if a figure is
not reproduced.
"""

import math
import sys
from pathlib import Path

import click

from core.data.surveys import read_survey_table
from core.errors import InputError
from core.models.sticky import StickyInformation, StickyResult

# The authors' mean of 250 runs of 100,000 particles, and its standard error.
PUBLISHED_LOG_MDD = {
    "m0": (-528.964, 0.421),
    "m1": (-535.401, 0.486),
    "m2": (-520.613, 0.349),
    "m3": (-527.144, 0.394),
}
PUBLISHED_RUNS = 250
# Averages of the filtered median in their figure of M2, which is a single run.
PUBLISHED_STICKINESS = {("1975", "1985"): 0.23, ("1995", "2007"): 0.63}
MOST_STANDARD_ERRORS, NEAR = 3, 0.06


@click.command(help=__doc__)
@click.argument("path", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--runs", default=20, type=click.IntRange(min=2), show_default=True)
@click.option("--particles", default=100_000, show_default=True)
@click.option("--seed", default=0, show_default=True)
def main(path: Path, runs: int, particles: int, seed: int) -> None:
    reproduced = []
    try:
        table = read_survey_table(path)
        for variant in PUBLISHED_LOG_MDD:
            fit = StickyInformation(variant, particles, runs, seed).fit(table, end="2018Q3")
            reproduced.append(check_log_mdd(fit))
            if variant == "m2":
                reproduced += [check_stickiness(fit, *years) for years in PUBLISHED_STICKINESS]
    except InputError as error:
        click.echo(error, err=True)
        sys.exit(2)
    sys.exit(int(not all(reproduced)))


def check_log_mdd(fit: StickyResult) -> bool:
    """Under the hypothesis our runs spread as theirs do, which 250 runs measure far better."""
    published, error = PUBLISHED_LOG_MDD[fit.variant]
    z = (fit.loglik - published) / (error * math.sqrt(1 + PUBLISHED_RUNS / fit.runs))
    click.echo(
        f"{fit.variant.upper()} log MDD {fit.loglik:.1f} ({fit.loglik_se:.1f}), "
        f"published {published:.1f} ({error:.1f}): {z:+.1f} standard errors"
    )
    return abs(z) < MOST_STANDARD_ERRORS


def check_stickiness(fit: StickyResult, first: str, last: str) -> bool:
    averages = fit.by_run("stickiness").loc[first:last].mean()
    published = PUBLISHED_STICKINESS[first, last]
    click.echo(
        f"   stickiness {first}-{last} {averages.mean():.3f} ({averages.sem():.3f}), "
        f"runs from {averages.min():.2f} to {averages.max():.2f}, published {published}"
    )
    return abs(averages.mean() - published) < NEAR


if __name__ == "__main__":
    main()
