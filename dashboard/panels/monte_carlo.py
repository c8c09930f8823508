"""The Monte Carlo error of a simulated headline, and the digits that it allows."""

import math
from dataclasses import dataclass

from core.result import Result, digits_within
from dashboard.figures.formatting import error_size, error_words, number
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Tile
from dashboard.inputs.page_data import PageData


@dataclass(frozen=True)
class MonteCarlo:
    """The errors of a simulated fit. Each is None while they are being measured."""

    loglik: float | None = None
    long_run: float | None = None
    year_average: float | None = None
    notes: tuple[str, ...] = ()

    def long_run_digits(self, data: PageData, fit: Result) -> int:
        return digits_within(shown_error(data, fit.long_run, self.long_run), 1)

    def tiles(self, data: PageData, fit: Result) -> list[Tile]:
        error = shown_error(data, fit.long_run, self.long_run)
        loglik = number(fit.loglik, digits_within(self.loglik, 1))
        return [
            Tile("Monte Carlo error", error_size(error), "of the latest estimate, in points"),
            Tile("Log likelihood", loglik, error_words(self.loglik)),
        ]


def monte_carlo_so_far(fit: Result, ask: Ask) -> MonteCarlo:
    """It takes eight more runs, which nothing waits for."""
    return ask.in_background(measured, fit) or MonteCarlo()


def measured(fit: Result) -> MonteCarlo:
    return MonteCarlo(**fit.mc_error or {}, notes=fit.mc_notes)


def shown_error(data: PageData, value: float, error: float | None) -> float | None:
    """In the units that the user chose."""
    if error is None or not math.isfinite(value + error):
        return error
    return data.shown(value + error) - data.shown(value)
