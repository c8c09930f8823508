"""The questions that every fitted model answers, so that charts and output are written once."""

import functools
import math
import textwrap
from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from core import display, periods
from core.diagnostics import Diagnostics, diagnose
from core.doubts import Doubts, doubts_about
from core.errors import InputError, require_integer, require_number
from core.forecasts import LONGEST_HORIZON, NEXT_YEAR_DRAWS, Futures, NextYear, running_average
from core.inputs import on_own_dates
from core.prediction import Criteria, Prediction
from core.sample import Sample

LEVEL = 0.9
HEADLINES = ("loglik", "long_run", "year_average")
# Seeds disagree if a headline errs by more than this share of the data's usual change.
_TOLERABLE_ERROR = 0.1

# Making an index of text costs as much as a small fit. A view keeps each frame's name its own.
_BAND_COLUMNS = pd.Index(["estimate", "lower", "upper"])
_FORECAST_COLUMNS = pd.Index(["marginal", "average"])


class Result(Criteria):
    """A fitted model. Paths are DataFrames with columns `estimate`, `lower` and `upper`."""

    name: ClassVar[str]
    title: ClassVar[str]
    _has_fat_tails: ClassVar[bool] = False
    sample: Sample

    @property
    def quantity(self) -> str:
        """What the series measures. It fits into 'Long-run …'."""
        return "real rate" if self.sample.name == "real_rate" else "inflation"

    @property
    @abstractmethod
    def loglik(self) -> float:
        """Including the 2π constant."""

    @property
    @abstractmethod
    def params(self) -> dict[str, Any]:
        """The model's parameters by name, whether estimated or held."""

    @abstractmethod
    def filtered(self, level: float = LEVEL) -> pd.DataFrame:
        """The model's main path, from the data up to each period."""

    @abstractmethod
    def smoothed(self, level: float = LEVEL) -> pd.DataFrame:
        """The same path, from all the data."""

    @abstractmethod
    def predictive(self) -> pd.DataFrame:
        """Each period's one-step density: `mean`, `sd`, `innovation`, `pit` and `logpdf`."""

    @abstractmethod
    def simulate(self, horizon: int, *, draws: int = 10_000, seed: int = 0) -> Futures:
        """Draw paths of the next `horizon` periods. The same seed gives the same paths."""

    def long_run_path(self, level: float = LEVEL, *, smoothed: bool = False) -> pd.DataFrame:
        """Where forecasts settle. Unless a model says otherwise, that is its trend."""
        return self.smoothed(level) if smoothed else self.filtered(level)

    @property
    def long_run(self) -> float:
        """In the last period; NaN where it is undefined."""
        return float(self.long_run_path()["estimate"].iloc[-1])

    @property
    def nobs(self) -> int:
        """The number of periods in the sample that have a value."""
        return self.sample.nobs

    @property
    def fittedvalues(self) -> pd.Series:
        """Each period's forecast from the data before it; NaN where there is none yet.

        It is on the data's own dates if they came as a DatetimeIndex, and otherwise on periods.
        """
        return on_own_dates(self.predictive()["mean"].rename("fittedvalues"), self.sample._known)

    @property
    def resid(self) -> pd.Series:
        """The one-step forecast errors: the data less `fittedvalues`."""
        observed = pd.Series(self.sample.values, self.sample.index)
        errors = observed - self.predictive()["mean"]
        return on_own_dates(errors.rename("resid"), self.sample._known)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know: gaps in the data, and warnings."""
        cure = "A model that allows for outliers, such as trend-gap or robust-level, copes better."
        if self._has_fat_tails:
            cure = "Check the latest values, and compare other models."
        return (*doubts_of(self).notes(cure), *self._fit_notes)

    def next_year(self, *, seed: int = 0) -> NextYear:
        """The median and 90% range of the simulated average rate over the coming year.

        Every page and table that says "Next year" means this. `forecast` is the expected path.
        """
        futures = self.simulate(self.sample.per_year, draws=NEXT_YEAR_DRAWS, seed=seed)
        return NextYear.of(futures.paths)

    @property
    def mc_error(self) -> dict[str, float] | None:
        """Standard errors, from simulation, of `loglik`, `long_run` and next year's average
        (`year_average`). None for an exact model. The first call can cost several fits.
        """
        return None

    @property
    def mc_notes(self) -> tuple[str, ...]:
        """That seeds disagree, if `mc_error` shows it. Unlike `notes`, this is not cheap."""
        if (errors := self.mc_error) is None:
            return ()
        changes = np.abs(np.diff(self.sample.values[np.isfinite(self.sample.values)]))
        tolerable = _TOLERABLE_ERROR * np.median(changes[changes > 1e-9 * changes.mean()])
        labels = {"long_run": "the long run", "year_average": "the coming year"}
        large = [
            f"{_error_in_words(errors[name])} for {label}"
            for name, label in labels.items()
            if errors[name] > tolerable
        ]
        note = (
            f"Seeds disagree at {periods.in_words(self.sample.index[-1])}: the Monte Carlo error "
            f"is {' and '.join(large)}. Raise the number of particles."
        )
        return (note,) if large else ()

    def forecast(self, horizon: int = 1, *, steps: int | None = None) -> pd.DataFrame:
        """Expected inflation in each future period (`marginal`) and up to it (`average`).

        `steps` is statsmodels' name for `horizon`. `get_forecast` adds bands.
        """
        horizon = horizon if steps is None else steps
        require_integer(horizon, "horizon", 1, LONGEST_HORIZON)
        marginal = self._marginal_forecasts(horizon)
        both = np.column_stack([marginal, running_average(marginal)])
        return pd.DataFrame(both, self.sample.future(horizon), _FORECAST_COLUMNS.view(), copy=False)

    def get_forecast(
        self, steps: int = 1, *, average: bool = False, draws: int = 10_000, seed: int = 0
    ) -> Prediction:
        """The expected rate in each of the next `steps` periods, with bands from `simulate`.

        With `average`, both are of the average rate up to each period.
        """
        expected = self.forecast(steps)["average" if average else "marginal"]
        futures = self.simulate(steps, draws=draws, seed=seed)

        def simulated_band(level: float) -> pd.DataFrame:
            tail = tail_probability(level)
            ends = futures.quantiles([tail, 1 - tail], average=average)
            return ends.set_axis(["lower", "upper"], axis=1)

        return Prediction(expected.rename("predicted_mean"), simulated_band)

    def diagnostics(self) -> Diagnostics:
        """Tests of whether the one-step errors are normal and unpredictable."""
        predictive = self.predictive()
        innovations, pit = predictive["innovation"].to_numpy(), predictive["pit"].to_numpy()
        return diagnose(innovations, pit, self._fitted_dynamics)

    def to_dict(self) -> dict[str, Any]:
        """The headline numbers as strict JSON values: None where undefined or infinite."""
        _, lower, upper = self.long_run_path().iloc[-1]
        return strict_json(
            {
                "model": self.name,
                "series": self.sample.name,
                "frequency": self.sample.frequency,
                "start": str(self.sample.index[0]),
                "end": str(self.sample.index[-1]),
                "nobs": self.nobs,
                "loglik": self.loglik,
                "params": self.params,
                "long_run": self.long_run,
                "long_run_90": [lower, upper],
                "forecast": self._coming_year(),
                "mc_error": self.mc_error,
                **self._details(),
                "notes": (*self.notes, *self.mc_notes),
            }
        )

    def summary(self) -> str:
        """The estimates, the outlook and the notes, as text. A notebook shows it as a table."""
        sample, year = self.sample, self._coming_year()
        estimate, lower, upper = self.long_run_path().iloc[-1]
        errors = self._errors
        long_run = with_error(estimate, errors.get("long_run"), "%")
        if math.isfinite(estimate):
            digits = digits_within(errors.get("long_run"), 2)
            long_run += f"  (90% range {range_in_words(lower, upper, digits)})"
        labels = {
            "next": "next period",
            "year_average": "mean over a year",
            "year_ahead": "a year ahead",
        }
        rows = [
            ("Sample", f"{sample.index[0]} to {sample.index[-1]}, {self.nobs} observations"),
            *self._summary_rows(),
            *self._criteria_rows(),
            (f"Long-run {self.quantity}", long_run),
            *self._next_year_rows(),
            *(
                (f"Expected path, {label}", with_error(year[name], errors.get(name), "%"))
                for name, label in labels.items()
            ),
        ]
        title = f"{self.title}: {sample.name}, {sample.frequency}"
        return summary_of(title, rows, (*self.notes, *self.mc_notes))

    def _repr_html_(self) -> str:
        return display.html_of(self.summary())

    def __repr__(self) -> str:
        index = self.sample.index
        return f"<{self.title}: {self.sample.name}, {index[0]} to {index[-1]}>"

    @property
    def _estimated_count(self) -> int | None:
        return None

    @property
    def _scored_count(self) -> int:
        return int(self.predictive()["logpdf"].count())

    @property
    def _fit_notes(self) -> tuple[str, ...]:
        """The sample's notes, and the model's own."""
        return self.sample.notes

    @property
    def _fitted_dynamics(self) -> int:
        """How many parameters were tuned, on the whole sample, to the series' autocorrelation.

        What a filter learns as it goes does not count, since each forecast precedes its outcome.
        """
        return 0

    @property
    def _errors(self) -> dict[str, float]:
        """`mc_error`, and those of any other figures in `summary`."""
        return self.mc_error or {}

    def _marginal_forecasts(self, horizon: int) -> np.ndarray:
        return np.full(horizon, self.long_run)

    def _details(self) -> dict[str, Any]:
        """The model's own keys in `to_dict`."""
        return {}

    @abstractmethod
    def _summary_rows(self) -> list[tuple[str, str]]: ...

    @functools.cached_property
    def _usual_next_year(self) -> NextYear:
        return self.next_year()

    def _next_year_rows(self) -> list[tuple[str, str]]:
        try:
            year = self.next_year(seed=getattr(self, "seed", 0))
        except InputError:  # The regressors do not reach that far.
            return []
        error = math.hypot(year.mc_error, self._errors.get("year_average", 0.0))
        return [("Next year, median", with_error(year.median, error, "%"))]

    def _coming_year(self) -> dict[str, float]:
        marginal = self._marginal_forecasts(self.sample.per_year)
        return {"next": marginal[0], "year_average": marginal.mean(), "year_ahead": marginal[-1]}


def doubts_of(fit: Result) -> Doubts:
    # Not a cached_property, which before Python 3.12 holds one lock for all results.
    if "_doubts" not in vars(fit):
        vars(fit)["_doubts"] = _judged(fit)
    return vars(fit)["_doubts"]


def _judged(fit: Result) -> Doubts:
    long_run, year_average = fit.long_run, fit._coming_year()["year_average"]
    # Only forecasts that do not settle leave the long run undefined.
    explosive = math.isnan(long_run) and not math.isnan(year_average)
    median = None if math.isnan(year_average) else lambda: fit._usual_next_year.median
    return doubts_about(fit.sample, year_average, long_run, explosive, median)


def tail_probability(level: float) -> float:
    """The probability below a central band that holds `level`."""
    require_number(level, "level", 0, 1)
    if level in (0, 1):
        raise InputError("level must lie strictly between 0 and 1, such as 0.9.", "level")
    return (1 - level) / 2


def band(
    index: pd.Index, estimate: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> pd.DataFrame:
    values = np.column_stack([estimate, lower, upper])
    return pd.DataFrame(values, index, _BAND_COLUMNS.view(), copy=False)


def normal_band(
    index: pd.Index, mean: np.ndarray, variance: np.ndarray, level: float
) -> pd.DataFrame:
    reach = -ndtri(tail_probability(level)) * np.sqrt(np.maximum(variance, 0))
    return band(index, mean, mean - reach, mean + reach)


def normal_predictive(sample: Sample, mean: np.ndarray, sd: np.ndarray) -> pd.DataFrame:
    innovation = (sample.values - mean) / sd
    logpdf = -0.5 * (math.log(2 * math.pi) + innovation**2) - np.log(sd)
    columns = {"mean": mean, "sd": sd, "innovation": innovation, "pit": ndtr(innovation)}
    return pd.DataFrame({**columns, "logpdf": logpdf}, sample.index)


def strict_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [strict_json(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def summary_of(title: str, rows: list[tuple[str, str]], notes: tuple[str, ...]) -> display.Summary:
    width = max(len(label) for label, _ in rows)
    lines = [title, "", *(f"  {label:<{width}}  {value}" for label, value in rows)]
    lines += ["", *map(printed_note, notes)] if notes else []
    html = display.card(title, display.labelled_rows(rows), notes=notes)
    return display.Summary("\n".join(lines), html)


def printed_note(note: str) -> str:
    return textwrap.fill(f"Note: {note}", 100, subsequent_indent="  ")


def percent(value: float, digits: int = 2) -> str:
    return f"{value:z,.{digits}f}%" if math.isfinite(value) else "undefined"


def digits_within(error: float | None, most: int) -> int:
    """The decimals to show of a figure with this standard error: as far as the error's first
    digit, and at most `most`. An error of 0.03 allows two, and one of 1 or more none.
    """
    if error is None or not error > 0:
        return most
    return 0 if error >= 1 else min(-math.floor(math.log10(error)), most)


def with_error(value: float, error: float | None, unit: str = "") -> str:
    """With the digits that its Monte Carlo error allows, and that error if it is known."""
    if not math.isfinite(value):
        return "undefined"
    shown = f"{value:z,.{digits_within(error, 2)}f}{unit}"
    if error is None or math.isnan(error):
        return shown
    return f"{shown}  (Monte Carlo error {_error_in_words(error)})"


def _error_in_words(error: float) -> str:
    return f"{error:,.{digits_within(error, 4)}f}" if math.isfinite(error) else "unbounded"


def range_in_words(lower: float, upper: float, digits: int = 1) -> str:
    if math.isfinite(lower) and math.isfinite(upper):
        return f"{lower:z,.{digits}f} to {upper:z,.{digits}f}"
    if math.isfinite(lower):
        return f"{lower:z,.{digits}f} and above"
    return f"{upper:z,.{digits}f} and below" if math.isfinite(upper) else "unbounded"
