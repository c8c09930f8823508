"""The Python lines and the command that reproduce a view. Users' text enters only through repr."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.data.series import PriceSeries
from core.data.sources.bundle import bundled_series
from dashboard.framework.ask import UPLOAD_PREFIX, Ask
from dashboard.framework.views import SeriesView
from dashboard.inputs import snapshots
from dashboard.inputs.inflation import chosen_series


@dataclass(frozen=True)
class Recipe:
    python: list[str]
    """Statements after `import core`. Each chart's numbers end in a variable named as its slot."""
    commands: list[list[str]]
    """Each is the arguments after `inflation-lab`."""

    @property
    def script(self) -> str:
        body = "\n".join(self.python)
        others = [("np.", "import numpy as np\n"), ("pd.", "import pandas as pd\n")]
        return "".join(line for used, line in others if used in body) + f"import core\n\n{body}\n"


def literal(value: object) -> str:
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else f"float('{value}')"
    return repr(value)


def arguments(**named: object) -> str:
    """Keyword arguments as source text, without those that are None."""
    return ", ".join(f"{key}={literal(value)}" for key, value in named.items() if value is not None)


def series_expression(series: PriceSeries) -> str:
    """Bundled data is named; any other is written out, so that the lines run anywhere."""
    if bundled_series().get(series.id) is series:
        return f"core.load({series.id!r})"
    numbers = snapshots.encode(series)["values"]
    values = f"pd.Series({numbers!r}, {_index_expression(series.values.index)}, dtype=float)"
    facts = f"{series.id!r}, {series.title!r}, units={series.units!r}, source={series.source!r}"
    return f"core.PriceSeries({facts}, values={values})"


def table_expression(table: pd.DataFrame) -> str:
    saved = snapshots.encode(table)
    return f"pd.DataFrame({saved['columns']!r}, {_index_expression(table.index)}, dtype=float)"


def _index_expression(index: pd.PeriodIndex) -> str:
    return f"pd.period_range({str(index[0])!r}, periods={len(index)}, freq={index.freqstr!r})"


def series_lines(view: SeriesView, ask: Ask) -> list[str]:
    lines = [f"series = {series_expression(chosen_series(view, ask))}"]
    return lines + ["series = series.seasonally_adjusted()"] * view.adjust


def inflation_lines(view: SeriesView, ask: Ask) -> list[str]:
    """Statements that leave the view's inflation in `y`."""
    options = arguments(frequency=view.frequency, bridge=view.bridge and None, end=view.end)
    return [*series_lines(view, ask), f"y = series.inflation({options})"]


def _changed_fields(model: object) -> dict[str, object]:
    fields = dataclasses.fields(model)  # type: ignore[arg-type]
    return {f.name: getattr(model, f.name) for f in fields if getattr(model, f.name) != f.default}


def model_expression(model: object) -> str:
    return f"core.{type(model).__name__}({arguments(**_changed_fields(model))})"


def fit_line(variable: str, model: object, view: SeriesView) -> str:
    given = ", ".join(filter(None, ["y", arguments(start=view.start)]))
    return f"{variable} = {model_expression(model)}.fit({given})"


def pair_line(variable: str, method: str, argument: str = "") -> str:
    """The filtered and the smoothed version of a path."""
    both = ", ".join(filter(None, [argument, "smoothed=True"]))
    return f"{variable} = {method}({argument}), {method}({both})"


def log_grid(grid: np.ndarray) -> str:
    return f"np.geomspace({grid[0]:g}, {grid[-1]:g}, {len(grid)})"


def flags(**named: object) -> list[str]:
    words: list[str] = []
    for name, value in named.items():
        flag = "--" + name.replace("_", "-")
        if value is not None and value is not False:
            words += [flag] if value is True else [flag, str(value)]
    return words


def series_flags(view: SeriesView) -> list[str]:
    uploaded = view.series.startswith(UPLOAD_PREFIX)
    return (["--file", "YOUR_FILE"] if uploaded else ["--series", view.series]) + flags(
        as_of=view.as_of,
        units=view.units,
        frequency=view.frequency,
        start=view.start,
        end=view.end,
        no_bridge=not view.bridge,
        adjust=view.adjust,
    )


def model_flags(model: object) -> list[str]:
    return flags(**_changed_fields(model))


def fit_command(name: str, model: object, view: SeriesView) -> list[str]:
    return ["fit", name, *series_flags(view), *model_flags(model)]
