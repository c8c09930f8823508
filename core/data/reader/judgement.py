"""Settling the units of a series from its words, its numbers and its neighbours, or asking."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core import periods
from core.data.reader.column import Column
from core.data.reader.unit_neighbours import confirmed
from core.data.reader.unit_numbers import log_likelihoods, rounding_step
from core.data.reader.unit_words import HINT, LIKELY, PLAIN, Claim, Wording
from core.data.reader.units import MEANINGS, Converted, FileUnits, converted, latest_inflation
from core.errors import InputError, quoted

_PRIOR: dict[FileUnits, float] = {
    "index": 0,
    "rate": -2,
    "change": -2,
    "change-on-year": -1.5,
    "year-to-date": -4,
    "previous-period-100": -4.5,
    "previous-year-100": -4.5,
    "december-100": -5,
}
"""Log odds against an index, for a series that nothing describes."""
_SURE = 0.97
_SURE_OF_INDEX = 0.88
"""Less, as a short index always resembles rates plus 100. A note then names the other reading."""
_WORTH_OFFERING, _WORTH_NAMING = 0.002, 0.02
_LOW, _HIGH = 20, 40
"""A lower index is unusual. Higher values are percentages only if some word supports it."""
_ALIKE: set[FileUnits] = {"rate", "change-on-year"}
"""Both are used as they are, so the choice between them is not worth a question."""
_NUMBERS, _DESCRIPTION = "its numbers", "its description"
_ANNUAL_UNITS: list[FileUnits] = ["index", "rate", "change-on-year", "previous-year-100"]


class UnitsInDoubt(InputError):
    """`choices` has the latest inflation in each of the possible units, likeliest first."""

    def __init__(self, cause: str, choices: dict[FileUnits, str]) -> None:
        readings = "; ".join(
            f"'{units}' ({MEANINGS[units].words}) gives inflation of {latest}"
            for units, latest in choices.items()
        )
        super().__init__(f"{cause} Set the units: {readings}.", "units")
        self.cause, self.choices = cause, choices

    def __reduce__(self) -> tuple[type, tuple[str, dict[FileUnits, str]]]:
        return type(self), (self.cause, self.choices)


@dataclass(frozen=True)
class Judgement:
    chances: dict[FileUnits, float]
    """Likeliest first."""
    grounds: str = _NUMBERS
    rival: FileUnits | None = None
    """Where the words and the numbers conflict: what the losing side says."""

    @property
    def units(self) -> FileUnits | None:
        best = next(iter(self.chances))
        if self.rival:
            return None
        if self.chances[best] >= (_SURE_OF_INDEX if best == "index" else _SURE):
            return best
        if sum(self.chances.get(units, 0) for units in _ALIKE) < _SURE:
            return None
        return "change-on-year" if self.chances.get("change-on-year", 0) > 0.9 else "rate"


def judge(column: Column, values: pd.Series, columns: Sequence[Column]) -> Judgement:
    """`columns` are the series of the file, this one among them."""
    per_year = _per_year(values)
    wording = Wording(column, per_year, columns)
    claims = wording.claims()
    usual = _without_strays(values)
    denies_index = any(claim.weight == PLAIN and "index" not in claim.units for claim in claims)
    if _is_plainly_index(usual) and not denies_index:
        is_named = any("index" in claim.units for claim in claims)
        return Judgement({"index": 1}, _DESCRIPTION if is_named else _NUMBERS)
    by_numbers = _scores(values, usual, claims, wording)
    scores = {
        units: score + sum(claim.weight for claim in claims if units in claim.units)
        for units, score in by_numbers.items()
    }
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    best = ranked[0]
    weights = {units: math.exp(scores[units] - scores[best]) for units in ranked}
    chances = {units: weight / sum(weights.values()) for units, weight in weights.items()}

    overruled = [c.units for c in claims if c.weight >= LIKELY and best not in c.units]
    rival = next((units for units in ranked if any(units in each for each in overruled)), None)
    stated = any(c.weight >= LIKELY and len(c.units) < 4 and best in c.units for c in claims)
    is_percentage = best != "index" and not MEANINGS[best].unchanged
    if "index" in ranked[1:]:
        unspoken = all("index" in claim.units for claim in claims) and usual.median() > _HIGH
        like_index = by_numbers["index"] > max(by_numbers.values()) - HINT and (
            _is_plainly_index(usual) or _is_smooth(usual.to_numpy())
        )
        vaguely_denied = denies_index and not stated
        if (is_percentage and unspoken) or (like_index and (is_percentage or vaguely_denied)):
            rival = "index"

    has_base_year = best == "index" and Claim(frozenset({"index"}), 2 * HINT) in claims
    judgement = Judgement(chances, _DESCRIPTION if stated or has_base_year else _NUMBERS, rival)
    settled = stated and judgement.units
    if not settled and len(columns) > 1 and (found := confirmed(column, values, columns, ranked)):
        units = "change-on-year" if per_year == 1 and found[0] == "rate" else found[0]
        return Judgement({units: 1}, f"its agreement with {quoted(found[1].label)}")
    return judgement


def _scores(
    values: pd.Series, usual: pd.Series, claims: list[Claim], wording: Wording
) -> dict[FileUnits, float]:
    """The log odds of each of the units that the values can be in, before the words are added."""
    choices = [
        units
        for units in (_ANNUAL_UNITS if _per_year(values) == 1 else MEANINGS)
        if (usual if units == "index" else values).min() > MEANINGS[units].floor
    ]
    scores = log_likelihoods(usual, choices)
    if usual.min() == usual.max():
        scores = {units: LIKELY * (units == "index") for units in scores}
    return {units: score + _prior(units, usual, claims, wording) for units, score in scores.items()}


def in_units(
    column: Column, values: pd.Series, units: FileUnits | None, columns: Sequence[Column]
) -> Converted:
    """The values as an index or as rates in percent a year, and what was assumed or done."""
    if units == "index":
        return converted(column.label, values, units)
    wording = Wording(column, _per_year(values), columns)
    notes = []
    if units is None:
        judgement = judge(column, values, columns)
        units = _settled(column.label, values, judgement, wording)
        notes += _account(values, units, judgement, wording)
    elif values.median() > 50 and wording.has_moving_base:
        units = _on_base_of_100(column, values, units)
    result = converted(column.label, values, units)
    notes += result.notes
    if result.rate_span == "year" and wording.names_average:
        notes.append("These seem to be averages of changes on the year, which lag behind them.")
        result = result._replace(rate_span=None)
    if result.units == "rate" and (
        result.values.abs().max() < 0.3 or _like_fractions(values, units)
    ):
        notes.append("The values are very small; if they are fractions, multiply them by 100.")
    return result._replace(notes=notes)


def _settled(label: str, values: pd.Series, judgement: Judgement, wording: Wording) -> FileUnits:
    units = judgement.units
    if (
        wording.names_logarithm
        and 0 < values.min() <= values.max() < 15
        and not _often_falls(values)
    ):
        raise InputError(
            f"{quoted(label)} seems to be the logarithm of an index; use the index "
            "itself, or set the units if it is not.",
            "units",
        )
    if wording.names_other_span and units != "index":
        raise InputError(
            f"{quoted(label)} seems to hold changes over a span that is neither one period nor a "
            "year; use the index or another column, or set the units if it does not.",
            "units",
        )
    if wording.names_points and units != "index":
        raise InputError(
            f"{quoted(label)} seems to hold changes in index points, not in percent; use the "
            "index itself, or set the units if it does not.",
            "units",
        )
    likeliest = next(iter(judgement.chances))
    in_fractions = _like_fractions(values, likeliest)
    if units is not None and not in_fractions:
        return units
    offered = [
        units
        for units, chance in judgement.chances.items()
        if chance >= _WORTH_OFFERING or units == judgement.rival
    ]
    cause = (
        f"The numbers of {quoted(label)} do not look like what its description says."
        if judgement.rival and wording.claims()
        else f"Neither the description nor the numbers of {quoted(label)} settle its units."
    )
    if in_fractions:
        cause = (
            f"{quoted(label)} seems to hold fractions, such as 0.025 for 2.5%. If so, inflation "
            f"may be {latest_inflation(100 * values, likeliest)}: multiply the values by 100 in "
            "the file, since the units take them as they stand."
        )
    raise UnitsInDoubt(cause, {units: latest_inflation(values, units) for units in offered})


def _account(
    values: pd.Series, units: FileUnits, judgement: Judgement, wording: Wording
) -> list[str]:
    """Only an index that more than its own numbers vouch for goes without a note."""
    read = (
        f"The series was read as {MEANINGS[units].words}, from {judgement.grounds}, "
        f"which gives inflation of {latest_inflation(values, units)}"
    )
    alike = _ALIKE if units in _ALIKE else {units}
    rival = next((other for other in judgement.chances if other not in alike), None)
    least = _WORTH_NAMING if units == "index" and not _often_falls(values) else _WORTH_OFFERING
    if rival and judgement.chances[rival] > least:
        return [
            f"{read}. If it holds {MEANINGS[rival].words}, inflation is "
            f"{latest_inflation(values, rival)}: set the units to '{rival}'."
        ]
    odd = rival and (wording.names_rate or values.median() < _LOW)
    evident = units == "index" and judgement.grounds != _NUMBERS and not odd
    return [] if evident else [f"{read}; set the units if that is wrong."]


def _on_base_of_100(column: Column, values: pd.Series, units: FileUnits) -> FileUnits:
    """Under 'previous month = 100', a user who says 'change' means the change plus 100."""
    span = MEANINGS[units].span or "year"
    if units == "rate" and judge(column, values, [column]).units == "december-100":
        span = "december"
    return next(name for name, its in MEANINGS.items() if its.unchanged and its.span == span)


def _prior(units: FileUnits, values: pd.Series, claims: list[Claim], wording: Wording) -> float:
    """With what experience of files adds to the model of inflation."""
    prior, numbers, year = _PRIOR[units], values.to_numpy(), _per_year(values)
    falls = _often_falls(values)
    if units == "index":
        if _is_low_and_steady(numbers) and all("index" in claim.units for claim in claims):
            return prior + LIKELY
        return prior + 2 * (numbers[0] == 100) - 8 * (falls and np.median(numbers) < _LOW)
    if MEANINGS[units].unchanged:
        if len(numbers) <= max(11, year):
            # A few values near 100 look like anything, and are nearly always an index.
            return prior - 5 * all("index" in c.units for c in claims if units in c.units)
        return prior + 2.5 * falls
    # Offices publish changes with a decimal or two; annualised rates come from a program.
    computed = 1 < np.median(numbers) < _HIGH and (
        rounding_step(numbers) < 0.005 or (wording.is_just_inflation and _swings(numbers, year))
    )
    if units == "rate":
        return prior + (2 if computed else -1)
    return prior - 2.5 * (computed and units == "change")


def _swings(numbers: np.ndarray, per_year: int) -> bool:
    """As annualised rates do. Prices that rise by over 1% a month hardly ever fall."""
    if len(numbers) < 2 or (per_year == 12 and numbers.min() > 0):
        return False
    return bool(np.abs(np.diff(numbers)).mean() > 0.3 * per_year**0.5)


def _is_low_and_steady(numbers: np.ndarray) -> bool:
    """An index long before its base year. A rate moves by a larger share of itself."""
    if len(numbers) < 12 or numbers.min() < 1.5 or np.median(numbers) > _HIGH:
        return False
    steps = np.abs(np.diff(np.log(numbers)))
    return bool(np.mean(steps > 0) > 0.4 and np.median(steps) < 0.01 and steps.max() < 0.1)


def _like_fractions(values: pd.Series, units: FileUnits) -> bool:
    """Too small for percentages, and with the decimals to make up for it."""
    sizes = values.abs().to_numpy()
    small = np.median(sizes) < (0.04 if units == "change" else 0.25) and sizes.max() < 1
    if units == "rate" and np.median(sizes) > 0.04:  # These may be monthly changes in percent.
        small = small and sizes.max() < 0.3
    return bool(units != "index" and small and rounding_step(sizes) < 0.005)


def _often_falls(values: pd.Series) -> bool:
    """Prices are seldom lower than a year earlier, but rates often are."""
    numbers, year = values.to_numpy(), _per_year(values)
    return bool(len(numbers) > year and np.mean(numbers[year:] < numbers[:-year]) > 0.15)


def _per_year(values: pd.Series) -> int:
    return periods.PER_YEAR[periods.frequency_of(values.index)]


def _without_strays(values: pd.Series) -> pd.Series:
    """A stray minus sign, or the zeros that formulas give for months to come, prove nothing."""
    positive = values[values > 0]
    if len(positive) < 3 or positive.min() < _LOW:
        return values
    strays = (np.trim_zeros(values.to_numpy()) <= 0).sum()
    return positive if strays <= max(1, len(values) // 50) else values


def _is_plainly_index(values: pd.Series) -> bool:
    """No rate rises smoothly for eight years. This spares most files the slower weighing."""
    numbers = values.to_numpy()
    if len(numbers) < max(32, 8 * _per_year(values)) or numbers.min() <= 0:
        return False
    rises = numbers[-1] > 1.15 * numbers[0] and not _often_falls(values)
    return bool(rises and _roughness(numbers) < 0.015)


def _is_smooth(numbers: np.ndarray) -> bool:
    """High inflation can rise as steadily as a price level, but hardly as smoothly."""
    if len(numbers) < 12 or numbers.min() <= _LOW:
        return False
    return bool(_roughness(numbers) < 0.008 and np.median(np.abs(np.diff(np.log(numbers)))) < 0.03)


def _roughness(positive: np.ndarray) -> float:
    """How much the growth rate typically changes."""
    return float(np.median(np.abs(np.diff(np.log(positive), 2))))
