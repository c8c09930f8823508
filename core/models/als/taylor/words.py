"""A rule's readings and cautions as text, and as JSON values."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from core import periods
from core.periods import Frequency, in_words
from core.result import range_in_words

_HIGH_INFLATION = 30
_MOST_SPELLS_NAMED = 3


def reading(rule: pd.DataFrame, name: str) -> str:
    estimate, lower, upper = rule.loc[name]
    if math.isnan(estimate):
        return "ill-determined"
    return f"{estimate:z.2f}  (90% range {range_in_words(lower, upper, 2)})"


def chance(probability: float) -> str:
    """A model's certainty is never whole."""
    percent = round(100 * probability)
    return "over 99%" if percent > 99 else "under 1%" if percent < 1 else f"{percent}%"


def decade(rule: pd.DataFrame) -> str:
    rise = rule.loc["rise", "estimate"]
    since = "" if math.isnan(rise) else f"; chance that it rose {chance(rise)}"
    return reading(rule, "inflation") + since


def with_bounds(readings: Mapping[str, np.ndarray]) -> dict[str, Any]:
    return {
        key: value
        for name, (estimate, *bounds) in readings.items()
        for key, value in ((name, estimate), (f"{name}_90", bounds))
    }


def ill_determined(smoothing: float, frequency: Frequency) -> str:
    cause = "cannot be told from 1" if smoothing < 1 else "lets forecasts run away"
    cure = " Quarterly data often determines them." * (frequency == "monthly")
    return (
        "The latest long-run responses and neutral rate are ill-determined: they divide by one "
        f"less the smoothing, which at {smoothing:.3f} {cause}.{cure}"
    )


def on_inflation(expected: pd.Series, target: float) -> Iterator[str]:
    if not expected.min() - expected.std() <= target <= expected.max() + expected.std():
        yield (
            f"The neutral rate is read at a target of {target:g}%, far from any inflation "
            "expected in the sample; set the target."
        )
    if expected.max() > _HIGH_INFLATION:
        yield (
            f"Expected inflation reaches {expected.max():,.0f}%. There a quoted interest rate "
            "rises faster than a log change does, which overstates the response."
        )


def at_the_bound(spells: Sequence[Sequence[pd.Period]], bound: float, left_out: bool) -> str:
    spans = [" to ".join(dict.fromkeys(map(in_words, spell))) for spell in spells]
    if len(spans) > _MOST_SPELLS_NAMED:
        spans[_MOST_SPELLS_NAMED:] = [f"{len(spans) - _MOST_SPELLS_NAMED} more"]
    effect = (
        "the rule leaves those periods out"
        if left_out
        else "it could not follow a rule there, which can make responses look weaker"
    )
    return (
        f"The rate was at its lower bound ({bound:g}% or less) in {periods.joined(spans)}; "
        f"{effect}."
    )


def below_the_bound(bound: float) -> str:
    return (
        f"The rule would take the rate below its lower bound ({bound:g}%). That is the rate it "
        "would want, and no forecast of the rate that can be set."
    )
