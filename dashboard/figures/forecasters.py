"""What the Record and Briefing pages share: the forecasters' names and colours, and the record."""

from typing import NamedTuple

import pandas as pd

from core.evaluation.record import BENCHMARK, POOL, SURVEY, Record
from core.evaluation.run import evaluate
from dashboard.figures import theme
from dashboard.framework.ask import Ask


class Look(NamedTuple):
    short: str
    title: str
    colour: str


_LOOKS = {
    POOL: Look("Pool", "Pool of the models", theme.INK),
    "als": Look("ALS", "Adaptive Least Squares (ALS)", theme.FILTER),
    "muc": Look("MUC", "Martingale trend (MUC)", theme.PARTICLE),
    "ucsv": Look("UCSV", "Stock and Watson (UCSV)", theme.SKY),
    "als-sv": Look("ALS-SV", "ALS with changing volatility", theme.PURPLE),
    "learning": Look("Learning", "Constant-gain learning", theme.GOLD),
    "robust-level": Look("Robust", "Robust local level", theme.SMOOTHER),
    "regimes": Look("Regimes", "Three regimes", theme.MUTED),
    BENCHMARK: Look("Benchmark", "Benchmark: the past year", theme.DATA),
    SURVEY: Look("Survey", "Professional forecasters", theme.DATA),
}


def look(name: str) -> Look:
    return _LOOKS.get(name, Look(name, name, theme.DATA))


def record_so_far(
    ask: Ask, y: pd.Series | list[pd.Series], horizon: int, reestimate: int, seed: int
) -> tuple[Record | None, bool]:
    """The whole history's record, and whether it is finished. Both pages wait for the same job."""
    waiting = len(ask.pending)
    record = ask.in_background(evaluate, y, horizon=horizon, reestimate=reestimate, seed=seed)
    return record, len(ask.pending) == waiting


def share(fraction: float) -> str:
    return "–" if pd.isna(fraction) else f"{fraction:.0%}"
