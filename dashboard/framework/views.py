"""A view is everything that a link holds. Its names and defaults must never change."""

import contextlib
import dataclasses
import functools
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from core.data.reader import FileUnits
from core.errors import InputError, quoted
from core.forecasts import LARGEST_SEED
from core.periods import Frequency
from dashboard.figures.formatting import SYMBOLS
from dashboard.framework.controls import (
    LONGEST_TEXT,
    Choice,
    Control,
    Period,
    SeriesPicker,
    Slider,
    Switch,
)

UNITS = {"index": "Index", "rate": "% a year", "change": "% a period"}

_read: ContextVar[set[str] | None] = ContextVar("read", default=None)


@contextlib.contextmanager
def noting_reads() -> Iterator[set[str]]:
    """The attributes of any view that are read meanwhile: all that an answer can depend on."""
    token = _read.set(read := set[str]())
    try:
        yield read
    finally:
        _read.reset(token)


@dataclass(frozen=True)
class View:
    """Subclasses add fields made with `Control.field`."""

    if not TYPE_CHECKING:

        def __getattribute__(self, name: str) -> Any:
            if (read := _read.get()) is not None:
                read.add(name)
            return object.__getattribute__(self, name)

    @classmethod
    @functools.cache
    def controls(cls) -> dict[str, Control]:
        return {field.name: field.metadata["control"] for field in dataclasses.fields(cls)}

    @classmethod
    def read(cls, settings: Mapping[str, str]) -> tuple[Self, list[InputError]]:
        """The view, with defaults in place of what cannot be read, and the reasons."""
        values: dict[str, Any] = {}
        problems = []
        for name, text in settings.items():
            control = cls.controls().get(name)
            try:
                if control is None:
                    raise InputError(f"This page has no setting called {quoted(name)}.")
                if len(text) > LONGEST_TEXT:
                    raise control.refuse(text, f"at most {LONGEST_TEXT} characters long")
                if text.strip():
                    values[name] = control.parse(text)
            except InputError as error:
                problems.append(InputError(str(error), name))
        return cls(**values), problems

    @classmethod
    def parse(cls, settings: Mapping[str, str]) -> Self:
        view, problems = cls.read(settings)
        if problems:
            raise problems[0]
        return view

    def settings(self) -> dict[str, str]:
        """Every setting as the text that a link would hold."""
        return {name: c.format(getattr(self, name)) for name, c in self.controls().items()}


@dataclass(frozen=True)
class SeriesView(View):
    """The choice of data, which travels with the user from page to page."""

    series: str = SeriesPicker("Series", group="Data").field("")
    frequency: Frequency | None = Choice(
        "Frequency",
        "Quarters average the index over their months.",
        options={"": "As published", "quarterly": "Quarterly", "annual": "Annual"},
        group="Sample",
    ).field(None)
    start: str | None = Period("From", group="Sample", placeholder="e.g. 1959-06").field(None)
    end: str | None = Period("To", group="Sample", placeholder="latest").field(None)
    bridge: bool = Switch(
        "Bridge short gaps",
        "Spread a known change over the gap.",
        group="Sample",
    ).field(True)
    adjust: bool = Switch(
        "Adjust for seasonality",
        "Remove earlier years' seasonal pattern.",
        group="Sample",
    ).field(False)
    as_of: str | None = Control("The vintage date").field(None)
    units: FileUnits | None = Choice(
        "The values are",
        "For a series outside the catalogue.",
        options={"": "Automatic", **UNITS},
        group="Data",
    ).field(None)


TRAVELLING = tuple(SeriesView.controls())

ORDER = Slider(
    "AR order",
    "How many past periods help to predict the next.",
    symbol="p",
    unit="lags",
    low=0,
    high=12,
    whole=True,
    marks=(0, 2, 4, 6, 8, 10, 12),
)
NSR = Slider(
    "Noise-to-signal ratio",
    "Higher means a longer memory. Gold marks the estimate and its 95% interval.",
    symbol="NSR",
    low=0.1,
    high=1000,
    step=0.02,
    log=True,
    infinite=True,
    marks=(0.1, 1, 10, 100),
    automatic="estimate",
)
PARTICLES = Slider(
    "Particles",
    "More take longer and give less random error.",
    symbol="M",
    low=100,
    high=200_000,
    step=0.1,
    log=True,
    whole=True,
    marks=(100, 1000, 10_000, 200_000),
)


def volatility_step(
    label: str, symbol: str, of: str, only_if: Mapping[str, tuple[str, ...]]
) -> Slider:
    return Slider(
        label,
        f"Typical change each period in the log of {of}; 0 holds it fixed.",
        symbol=symbol,
        low=0,
        high=1.2,
        step=0.01,
        marks=(0, 0.4, 0.8, 1.2),
        automatic="default",
        only_if=only_if,
    )


HORIZON = Slider(
    "Horizon",
    "How far ahead the fan reaches.",
    symbol="h",
    unit="years",
    group="Fan chart",
    low=1,
    high=10,
    whole=True,
    marks=(1, 3, 5, 10),
)
FAN = Choice(
    "The fan shows",
    options={"average": "Average", "marginal": "By period"},
    shown=False,
)
PATHS = Choice("The paths", options={"long-run": "Long run", "next": "Next period"}, shown=False)
PARAMETER = Choice("The parameter", options=SYMBOLS, shown=False)
POSTERIOR = Switch("The posterior", shown=False)
SEED = Slider("The seed", low=0, high=LARGEST_SEED, whole=True, shown=False)
