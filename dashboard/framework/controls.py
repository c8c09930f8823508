"""Controls: each states its limits once, for the component that a user sees and for the server."""

import dataclasses
import math
import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Literal

from dash import dcc
from dash.development.base_component import Component

from core.errors import InputError, quoted
from core.periods import parse_period

LONGEST_TEXT = 600


@dataclass(frozen=True)
class Control:
    """A setting of a view. This base class has no component: it lives in the link alone."""

    kind: ClassVar[str] = "hidden"

    label: str
    help: str = ""
    _: KW_ONLY
    symbol: str = ""
    unit: str = ""
    group: str = "Model"
    only_if: Mapping[str, tuple[str, ...]] = dataclasses.field(default_factory=dict)
    """Shown only while each of these other settings has one of these values, or any if none."""
    shown: bool = True
    """False leaves the setting to the link, and to buttons among the charts."""
    in_older_slides: str | None = None
    """For slides from before the setting existed, if its default would change them."""

    def field(self, default: Any) -> Any:
        """A field of a `View` that this control sets."""
        return dataclasses.field(default=default, metadata={"control": self})

    def parse(self, text: str) -> Any:
        return text

    def format(self, value: Any) -> str:
        return "" if value is None else str(value)

    def component(self, name: str, value: Any) -> Component | None:
        return None

    def wiring(self) -> dict[str, Any]:
        """What the browser needs to turn the component's value into the link's text and back."""
        kind = self.kind if self.shown else "hidden"
        return {"kind": kind, "label": self.label, "onlyIf": dict(self.only_if)}

    def refuse(self, text: str, expected: str) -> InputError:
        return InputError(f"{self.label} must be {expected}, not {quoted(text)}.")


def control_id(name: str) -> dict[str, str]:
    return {"type": "control", "name": name}


@dataclass(frozen=True, kw_only=True)
class Slider(Control):
    kind = "slider"

    low: float
    high: float
    step: float = 1
    """On a log scale, in powers of ten."""
    marks: tuple[float, ...] = ()
    log: bool = False
    whole: bool = False
    infinite: bool = False
    """One more notch at the top stands for infinity."""
    automatic: str = ""
    """The words on the button that returns to None, such as 'estimate'."""

    def parse(self, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if self.infinite and value == math.inf:
            return value
        if not self.low <= value <= self.high or (self.whole and value % 1):
            number = "a whole number" if self.whole else "a number"
            raise self.refuse(text, f"{number} from {self.low:,.12g} to {self.high:,.12g}")
        return int(value) if self.whole else value

    def format(self, value: float | None) -> str:
        return "" if value is None else _in_full(value)

    def component(self, name: str, value: float | None) -> Component:
        marks = {self._position(mark): _short(mark) for mark in self.marks or (self.low, self.high)}
        top = self._position(math.inf if self.infinite else self.high)
        if self.infinite:
            marks[top] = "∞"
        start = self._position(self.low if value is None else value)
        return _slider(name, self._position(self.low), top, start, marks)

    def wiring(self) -> dict[str, Any]:
        names = ("low", "high", "step", "log", "whole", "infinite", "unit")
        return super().wiring() | {name: getattr(self, name) for name in names}

    def _position(self, value: float) -> int:
        """Notches from the left end: whole numbers keep rounding errors out of the component."""
        if math.isinf(value):
            return self._position(self.high) + 1
        distance = math.log10(value / self.low) if self.log else value - self.low
        return round(distance / self.step)


@dataclass(frozen=True)
class Period(Control):
    """A typed month, quarter or year; empty is None."""

    kind = "text"

    placeholder: str = ""

    def parse(self, text: str) -> str:
        try:
            parse_period(text, "monthly", "start")
        except InputError:
            raise self.refuse(text, "a period such as 1959-06, 1947Q2 or 2024") from None
        return text.strip()

    def component(self, name: str, value: str | None) -> Component:
        return _text_box(name, self.format(value), self.placeholder)


@dataclass(frozen=True)
class PeriodSlider(Period):
    """A date within a span that the answer supplies, through `blocks.PeriodSpan`."""

    kind = "period-slider"

    def component(self, name: str, value: str | None) -> Component:
        return _slider(name, 0, 1, 1, {0: " ", 1: " "})


@dataclass(frozen=True)
class Numbers(Control):
    """A few typed numbers, separated by spaces or semicolons."""

    kind = "text"

    placeholder: str = ""
    most: int = 12
    largest: float = 1e6

    def parse(self, text: str) -> tuple[float, ...]:
        # A bare comma could be a decimal mark, so it separates only when a space follows.
        words = re.split(r"[,;]?\s+|;", text.replace("−", "-").strip(" ,;"))
        try:
            numbers = tuple(float(word.removesuffix("%")) for word in words)
        except ValueError:
            numbers = (math.nan,)
        if len(numbers) > self.most or not all(abs(x) <= self.largest for x in numbers):
            count = f"up to {self.most} numbers" if self.most > 1 else "a number"
            expected = f"{count} within ±{self.largest:,.0f}, like 2.5{' 3 -0.4' * (self.most > 1)}"
            raise self.refuse(text, expected)
        return numbers

    def format(self, value: tuple[float, ...]) -> str:
        return " ".join(map(_in_full, value))

    def component(self, name: str, value: tuple[float, ...]) -> Component:
        return _text_box(name, self.format(value), self.placeholder)


@dataclass(frozen=True, kw_only=True)
class Choice(Control):
    kind = "choice"

    options: Mapping[str, str]
    """From the value in the link to its label."""

    def parse(self, text: str) -> str:
        if text not in self.options:
            raise self.refuse(text, "one of " + ", ".join(filter(None, self.options)))
        return text

    def component(self, name: str, value: str | None) -> Component:
        if len(self.options) > 6:
            options = _options(self.options)
            return dcc.Dropdown(
                options, value, id=control_id(name), clearable=False, searchable=False
            )
        short = sum(map(len, self.options.values())) <= 32
        return dcc.RadioItems(
            id=control_id(name),
            options=_options(self.options),
            value=self.format(value),
            className="segments" if short else "ticks",
        )


@dataclass(frozen=True, kw_only=True)
class Ticks(Control):
    """Any number of options, as a tuple in the order of `options`."""

    kind = "ticks"

    options: Mapping[str, str]

    def parse(self, text: str) -> tuple[str, ...]:
        chosen = set() if text == "none" else set(text.split(","))
        if not chosen <= self.options.keys():
            raise self.refuse(text, f"none, or some of {', '.join(self.options)}")
        return tuple(option for option in self.options if option in chosen)

    def format(self, value: tuple[str, ...]) -> str:
        return ",".join(value) or "none"

    def component(self, name: str, value: tuple[str, ...]) -> Component:
        return dcc.Checklist(
            id=control_id(name),
            options=_options(self.options),
            value=list(value),
            className="ticks",
        )


@dataclass(frozen=True, kw_only=True)
class OfferedTicks(Control):
    """Ticks whose options the answer supplies, through `blocks.Offered`. None is its choice."""

    kind = "ticks"

    reset_by: str
    """The setting that the options depend on."""

    def parse(self, text: str) -> tuple[str, ...]:
        return () if text == "none" else tuple(sorted(set(text.split(","))))

    def format(self, value: tuple[str, ...] | None) -> str:
        return "" if value is None else ",".join(value) or "none"

    def component(self, name: str, value: tuple[str, ...] | None) -> Component:
        return dcc.Checklist([], list(value or ()), id=control_id(name), className="ticks")

    def wiring(self) -> dict[str, Any]:
        return super().wiring() | {"resetBy": self.reset_by}


@dataclass(frozen=True)
class Switch(Control):
    kind = "switch"

    def parse(self, text: str) -> bool:
        if text not in ("0", "1"):
            raise self.refuse(text, "0 or 1")
        return text == "1"

    def format(self, value: bool) -> str:
        return str(int(value))

    def component(self, name: str, value: bool) -> Component:
        return dcc.Checklist(
            id=control_id(name),
            options=_options({"1": self.label}),
            value=["1"] if value else [],
            className="ticks",
        )


@dataclass(frozen=True)
class SeriesPicker(Control):
    """The browser fills in the options, since only it knows the user's uploads."""

    kind = "series"

    tables: bool = False
    """Offer uploaded tables instead of uploaded series."""
    baskets: bool = False
    """Offer uploaded components instead."""
    options: Mapping[str, str] | None = None
    """What to offer beside the uploads, in place of the library's series."""
    also: Literal["", "uncatalogued", "all"] = ""
    """Which of the library's series to offer after `options` all the same."""

    def wiring(self) -> dict[str, Any]:
        options = self.options and _options(self.options)
        return super().wiring() | {
            "tables": self.tables,
            "baskets": self.baskets,
            "options": options,
            "also": self.also,
        }

    def parse(self, text: str) -> str:
        if not re.fullmatch(r"[\w:.,'’&\- ]{1,80}", text):
            raise self.refuse(text, "a country, or an id such as CPIAUCSL")
        return text

    def component(self, name: str, value: str | None) -> Component:
        value = self.format(value)
        options = _options({value: (self.options or {}).get(value, value)})
        labels: Any = {} if self.options else {"search": "Type a series or a country"}
        return dcc.Dropdown(
            options, value, id=control_id(name), clearable=False, maxHeight=420, labels=labels
        )


def _slider(name: str, low: int, high: int, value: int, marks: dict[Any, Any]) -> Component:
    # Outside the controls' callback: assets/js/controls.js follows the handle itself.
    return dcc.Slider(
        id={"type": "slider", "name": name},
        min=low,
        max=high,
        step=1,
        value=value,
        marks=marks,
        allow_direct_input=False,
    )


def _text_box(name: str, value: str, placeholder: str) -> Component:
    return dcc.Input(
        id=control_id(name),
        value=value,
        placeholder=placeholder,
        debounce=True,
        maxLength=LONGEST_TEXT,
        autoComplete="off",
    )


def _options(labels: Mapping[str, str]) -> list[Any]:
    return [{"label": label, "value": value} for value, label in labels.items()]


def _short(number: float) -> str:
    return f"{number / 1000:g}k" if number >= 1000 else f"{number:g}".replace("-", "−")


def _in_full(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(number)).removesuffix(".0")
