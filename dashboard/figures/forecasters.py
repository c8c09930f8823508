"""The forecasters' names and colours."""

from typing import NamedTuple

import pandas as pd

from core.evaluation.record import BENCHMARK, POOL, SURVEY
from core.models.registry import MODELS
from dashboard.figures import theme


class Look(NamedTuple):
    short: str
    title: str
    colour: str


_LOOKS = {
    POOL: Look("Pool", "The pool", theme.INK),
    BENCHMARK: Look("Benchmark", "Benchmark: the past year", theme.DATA),
    SURVEY: Look("Survey", "Professional forecasters", theme.DATA),
}


def look(name: str) -> Look:
    if entry := MODELS.get(name):
        return Look(entry.label, entry.title, f"var(--{entry.colour})")
    return _LOOKS.get(name, Look(name, name, theme.DATA))


def share(fraction: float) -> str:
    return "–" if pd.isna(fraction) else f"{fraction:.0%}"
