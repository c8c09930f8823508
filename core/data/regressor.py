"""Another series that joins inflation in a model: which one, and how it enters."""

import re
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any, Literal, get_args

from core.data.series import PriceSeries
from core.errors import InputError, quoted, require_integer, require_number, require_one_of
from core.sample import LARGEST_RATE

Transform = Literal["level", "log", "change", "growth"]

LONGEST_LAG = 24
LONGEST_PATH = 120

# Only a colon before a known word separates, since paths and labels hold colons too.
_BEFORE_OPTION = re.compile(
    rf":(?=(?:{'|'.join(get_args(Transform))})(?::|$)|(?:lags|path|column)=)"
)
_LOOKS_LIKE_A_FILE = re.compile(r"[/\\]|\.(csv|tsv|txt|xls[xmb]?|ods|zip|gz|xz)$", re.IGNORECASE)
_LAGS = re.compile(r"(\d{1,4})(?:-(\d{1,4}))?")
_EXAMPLE = "UNRATE, OILPRICEX:growth:lags=1-3 or UNRATE:path=4.5,5"


@dataclass(frozen=True)
class Regressor:
    """Another series for `AdaptiveLeastSquares` to forecast from, such as unemployment.

    A series by its id or as the data itself, or else a `column` of a `file`.

    Without a `transform`, rates enter as they are and an index as its growth: the annualised log
    change in percent. `path` gives the series' own coming values, one a period, for forecasts.
    """

    series: str | PriceSeries | None = None
    transform: Transform | None = None
    _: KW_ONLY
    lags: tuple[int, ...] = (0,)
    path: tuple[float, ...] = ()
    file: str | None = None
    column: str | None = None

    def __post_init__(self) -> None:
        if (self.series is None) == (self.file is None) or self.series == "":
            raise InputError(f"Name one series or one file, such as {_EXAMPLE}.", "series")
        if self.column is not None and self.file is None:
            raise InputError("Only a file has columns; name the file, or no column.", "series")
        if self.transform is not None:
            require_one_of(self.transform, get_args(Transform), "transform")
        lags, path = (_as_tuple(each) for each in (self.lags, self.path))
        for lag in lags or ("",):
            require_integer(lag, "lags", 0, LONGEST_LAG)
        for value in path:
            require_number(value, "path", -LARGEST_RATE, LARGEST_RATE)
        if len(path) > LONGEST_PATH:
            raise InputError(f"A path may hold {LONGEST_PATH} values; shorten it.", "path")
        object.__setattr__(self, "lags", tuple(sorted(set(map(int, lags)))))
        object.__setattr__(self, "path", tuple(map(float, path)))
        object.__setattr__(self, "file", None if self.file is None else str(self.file))

    def _as_text(self) -> str:
        """What `as_regressor` reads. Data that has no name there stands as YOUR_OTHER_FILE."""
        name, column = self.file or self.series, self.column
        if isinstance(name, PriceSeries):
            column, name = name.read_with.get("column"), "./YOUR_OTHER_FILE"
        options = {
            "lags": ",".join(map(str, self.lags)) if self.lags != (0,) else "",
            "path": ",".join(repr(value).removesuffix(".0") for value in self.path),
            "column": column,
        }
        given = (f"{key}={value}" for key, value in options.items() if value)
        return ":".join(filter(None, [name, self.transform, *given]))


def as_regressor(given: "str | Path | PriceSeries | Regressor") -> Regressor:
    """Text is the command line's: a name, then any options, each after a colon."""
    if isinstance(given, Regressor | PriceSeries):
        return given if isinstance(given, Regressor) else Regressor(given)
    if not isinstance(given, str | Path):
        raise InputError("Give a series as its id, a core.PriceSeries or a core.Regressor.")
    name, *options = _BEFORE_OPTION.split(str(given).strip())
    is_file = isinstance(given, Path) or _LOOKS_LIKE_A_FILE.search(name)
    fields: dict[str, Any] = {"file" if is_file else "series": name}
    for option in options:
        key, equals, text = option.partition("=")
        key, text = (key, text) if equals else ("transform", option)
        if key in fields:
            raise InputError(f"{quoted(given)} gives its {key} twice; keep one.")
        try:
            fields[key] = _READERS.get(key, str)(text)
        except ValueError:
            raise InputError(
                f"The {key} in {quoted(given)} cannot be read; write it like {_EXAMPLE}."
            ) from None
    return Regressor(**fields)


def split_names(text: str) -> list[str]:
    """A list with commas, in which "none" is empty. A column's label may hold ", "."""
    between = r",(?! )" if ":column=" in text else ","
    names = [name.strip() for name in re.split(between, text) if name.strip()]
    return [] if names == ["none"] else names


def _as_tuple(values: Any) -> tuple[Any, ...]:
    return tuple(values) if hasattr(values, "__iter__") else (values,)


def _read_lags(text: str) -> list[int]:
    lags: list[int] = []
    for part in text.split(","):
        match = _LAGS.fullmatch(part.strip())
        if not match or not (span := range(int(match[1]), int(match[2] or match[1]) + 1)):
            raise ValueError(part)
        lags += span
    return lags


def _read_path(text: str) -> list[float]:
    return [float(part) for part in text.split(",")]


_READERS: dict[str, Any] = {"lags": _read_lags, "path": _read_path}
