"""What a model's specification looks like, so that the command line and the record are generic."""

import dataclasses
from typing import Any, Protocol

import numpy as np
import pandas as pd

from core.periods import PeriodLike
from core.result import Result


class Model(Protocol):
    """A frozen dataclass. Each field made with `option` becomes a command-line option."""

    def fit(
        self, y: pd.Series, *, start: PeriodLike | None = None, end: PeriodLike | None = None
    ) -> Result: ...


class OnePassModel(Model, Protocol):
    """A model that spares the forecast record a new fit at every origin."""

    def simulate_from_origins(
        self, y: pd.Series, origins: pd.PeriodIndex, horizon: int, draws: int, seed: int
    ) -> np.ndarray:
        """Shape (origins, horizon, draws): simulated inflation in the periods after each origin.

        Parameters, priors and scales come from the data up to the first origin, and then one
        filter passes over the rest. Each row depends only on the data up to its own origin and
        on a random stream keyed by `seed` and that origin, so later data cannot change one bit.
        """
        ...


def option(default: Any, help: str) -> Any:
    return dataclasses.field(default=default, metadata={"help": help})
