"""Numbers and findings as a reader would say them."""

import math

import pandas as pd

from core import periods
from core.result import digits_within, range_in_words

UNRELIABLE = "Unreliable"
"""In place of a number that is not to be trusted."""

SYMBOLS = {
    "theta_q": "θq",
    "theta_sigma": "θσ",
    "theta_eta": "θη",
    "theta_epsilon": "θε",
    "correlation": "Correlation",
    "nsr": "NSR",
    "nu": "ν",
    "alpha": "α",
    "rho": "ρ",
    "ma": "λ",
    "cycle_years": "Cycle length",
    "cycle_share": "Cycle share",
    "slope": "Slope step",
}


def number(value: float | None, digits: int = 2) -> str:
    if value is None or math.isnan(value):
        return "–"
    text = f"{value:z,.{digits}f}" if abs(value) < 1e9 else f"{value:.2e}".replace("inf", "∞")
    return text.replace("-", "−")


def signed(value: float, digits: int = 2) -> str:
    return "+" * bool(round(value, digits) > 0) + number(value, digits)


def rate(value: float, digits: int = 1) -> str:
    return f"{number(value, digits)}%" if math.isfinite(value) else "–"


def error_size(error: float | None) -> str:
    """To its first digit. None is an error that is still being measured."""
    if error is None or not math.isfinite(error):
        return "…" if error is None else "unknown"
    return number(error, digits_within(error, 4))


def error_words(error: float | None) -> str:
    return f"Monte Carlo error {error_size(error)}"


def span(lower: float, upper: float, digits: int = 1) -> str:
    return range_in_words(lower, upper, digits).replace("-", "−")


def p_value(p: float | None) -> str:
    return "< 0.001" if p is not None and p < 0.001 else number(p, 3)


def latest_sentence(subject: str, path: pd.DataFrame, digits: int = 1, holds: str = "90%") -> str:
    """'Long-run CPI inflation is 3.3% in August 2026, 90% range …, up 0.2 from a year ago.'"""
    rows, last = path.to_numpy(), path.index[-1]
    estimate, lower, upper = rows[-1]
    when = periods.in_words(last)
    if math.isnan(estimate):
        return f"{subject} is undefined in {when}, because the model's forecasts do not settle."
    sentence = f"{subject} is {rate(estimate, digits)} in {when}, {holds} range "
    sentence += span(lower, upper, digits)
    per_year = periods.PER_YEAR[periods.frequency_of(last)]
    change = estimate - rows[-1 - per_year, 0] if len(rows) > per_year else math.nan
    if math.isnan(change):
        return f"{sentence}."
    if round(change, digits) == 0:
        return f"{sentence}, unchanged from a year ago."
    direction = "up" if change > 0 else "down"
    return f"{sentence}, {direction} {number(abs(change), digits)} from a year ago."
