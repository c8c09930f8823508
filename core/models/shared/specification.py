"""What a model's specification looks like, so that the command line and the record are generic."""

import dataclasses
from typing import Any, Protocol

import pandas as pd

from core.periods import PeriodLike
from core.result import Result


class Model(Protocol):
    """A frozen dataclass. Each field made with `option` becomes a command-line option."""

    def fit(
        self, y: pd.Series, *, start: PeriodLike | None = None, end: PeriodLike | None = None
    ) -> Result: ...


def option(default: Any, help: str) -> Any:
    return dataclasses.field(default=default, metadata={"help": help})
