"""What a page can show. Blocks are plain data, rendered alike in the browser and in reports."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Protocol
from urllib.parse import urlencode

import jinja2
import pandas as pd

from core.periods import PER_YEAR, frequency_of

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("dashboard.framework"),
    autoescape=True,
    auto_reload=False,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)
# No template uses them, and Jinja would copy them at every rendering.
_TEMPLATES.globals.clear()


def render(template: str, **values: object) -> str:
    return _TEMPLATES.get_template(template).render(**values)


@dataclass(frozen=True)
class Action:
    """A button that changes settings of the view; an empty text restores the default."""

    label: str
    change: Mapping[str, str]
    pressed: bool | None = None
    page: str = ""
    """Makes it a link to this page, with `change` as its settings."""
    download: str = ""
    """Makes it fetch and save this instead: an id, a country, "survey" or "sectors"."""

    @property
    def address(self) -> str:
        return f"{self.page}?{urlencode(self.change)}"

    @property
    def change_json(self) -> str:
        return _as_json(*self.change.items())


@lru_cache(maxsize=256)
def _as_json(*settings: tuple[str, str]) -> str:
    return json.dumps(dict(settings))


def choices(name: str, options: Mapping[str, str], chosen: str) -> tuple[Action, ...]:
    return tuple(Action(label, {name: value}, value == chosen) for value, label in options.items())


class Block:
    template: ClassVar[str]

    def payload(self) -> dict[str, Any]:
        return {"html": render(self.template, block=self)}


@dataclass(frozen=True)
class Tile:
    """One of the few numbers under a headline."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Staleness:
    sentence: str
    """Empty while the data is current."""
    updatable: bool = False


@dataclass(frozen=True)
class Headline(Block):
    template = "headline.html"

    sentence: str
    tiles: Sequence[Tile] = ()
    notes: Sequence[str] = ()
    actions: Sequence[Action] = ()
    _: KW_ONLY
    units: str = ""
    """A sentence on the units of its numbers."""
    units_switch: Action | None = None
    warns: bool = False
    staleness: Staleness = Staleness("")
    """Set for the page when its answer is delivered."""


@dataclass(frozen=True)
class Text(Block):
    template = "text.html"

    title: str
    paragraphs: Sequence[str]
    actions: Sequence[Action] = ()


@dataclass(frozen=True)
class Table(Block):
    """Cells are text, already rounded. The first column labels the rows."""

    template = "table.html"

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    _: KW_ONLY
    subtitle: str = ""
    footnote: str = ""
    source: str = ""
    marked_column: int | None = None
    actions: Sequence[Action] = ()

    @property
    def caption(self) -> str:
        return " ".join(filter(None, [self.footnote, self.source]))


class Drawing(Protocol):
    """What a chart needs of `figures.plot.Plot`."""

    awaited: list[str]

    def figure(self) -> dict[str, Any]: ...
    def remarks(self) -> list[str]: ...
    def numbers(self) -> pd.DataFrame: ...
    def years_spanned(self) -> float: ...
    def last_years(self, years: int) -> "Drawing": ...


@dataclass(frozen=True)
class Chart(Block):
    template = "chart.html"

    title: str
    subtitle: str
    plot: Drawing
    source: str
    """Names the source and the last observation."""
    _: KW_ONLY
    footnote: str = ""
    actions: Sequence[Action] = ()
    ranges: Sequence[Action] = ()
    """The choice of years to show. Set for the page when its answer is delivered."""

    @cached_property
    def caption(self) -> str:
        return " ".join(filter(None, [self.footnote, *self.plot.remarks(), self.source]))

    def payload(self) -> dict[str, Any]:
        return super().payload() | {
            "figure": self.plot.figure(),
            "awaited": self.plot.awaited,
            "title": self.title,
            "subtitle": self.subtitle,
            "caption": self.caption,
            "source": self.source,
        }


class Hint:
    """News for a control. A panel yields it under the control's name."""

    def payload(self) -> dict[str, Any]:
        raise NotImplementedError


@dataclass(frozen=True)
class Estimate(Hint):
    """Where a slider rests while it is automatic, and the interval to mark on its track."""

    value: float
    interval: tuple[float, float] | None = None

    def payload(self) -> dict[str, Any]:
        def text(value: float) -> str:
            return "inf" if math.isinf(value) else repr(float(value))

        return {"value": text(self.value), "interval": [text(x) for x in self.interval or ()]}


@dataclass(frozen=True)
class Offered(Hint):
    """The options of `OfferedTicks`, and those that are ticked until the user chooses."""

    options: Mapping[str, str]
    ticked: Sequence[str]

    def payload(self) -> dict[str, Any]:
        options = [{"label": label, "value": value} for value, label in self.options.items()]
        return {"value": ",".join(self.ticked) or "none", "options": options}


@dataclass(frozen=True)
class PeriodSpan(Hint):
    """The ends of a `PeriodSlider`, and where it rests until it is moved."""

    first: pd.Period
    last: pd.Period
    value: pd.Period

    def payload(self) -> dict[str, Any]:
        per_year = PER_YEAR[frequency_of(self.first)]
        return {
            "value": str(self.value),
            "span": {"first": str(self.first), "last": str(self.last), "perYear": per_year},
        }
