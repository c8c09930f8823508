"""The dashboard's charts for a notebook: `inflation_lab.plot`."""

import inspect
from dataclasses import replace
from typing import Any

import plotly.graph_objects as go

from core.data.basket import Basket
from core.data.basket.underlying import Underlying
from core.errors import InputError, quoted, require_integer, require_one_of
from dashboard.notebook.charts import charts_of
from dashboard.notebook.described import page_data
from dashboard.notebook.standalone import standalone

# What someone who has not seen the dashboard would try.
_OTHER_NAMES = {"forecast": "fan", "trend": "long_run", "filtered": "paths", "smoothed": "paths"}
_OTHER_NAMES |= {"resid": "innovations", "residuals": "innovations"}


def plot(
    result: Any,
    kind: str | None = None,
    *,
    years: int | None = None,
    percent: bool = False,
    **options: Any,
) -> go.Figure:
    """One of the dashboard's charts as a Plotly figure, with its title, legend and source.

    `result` is what `fit`, `forecast`, `evaluate`, `outlook`, `expectations`, `Underlying` or
    `fit_state_space` returned. A model of inflation has the kinds "paths" (the default),
    "long_run", "fan", "innovations", "pit" and "correlogram"; the error for an unknown kind lists
    all that the result has.

    `years` shows only the last so many years of a chart through time. `percent` converts a model's
    log changes to percent changes; a `forecast` is always drawn in those. `options` belong to the
    kind, such as the `horizon` of a fan or the `name` of a coefficient.
    """
    result = Underlying(result) if isinstance(result, Basket) else result
    charts = charts_of(result)
    kind = next(iter(charts)) if kind is None else str(kind).replace("-", "_")
    kind = kind if kind in charts else _OTHER_NAMES.get(kind, kind)
    require_one_of(kind, list(charts), "kind")
    offered = list(inspect.signature(charts[kind]).parameters)[2:]
    if unknown := [name for name in options if name not in offered]:
        raise InputError(
            f"The chart {quoted(kind)} has no option {quoted(unknown[0])}; it takes "
            f"{', '.join([*offered, 'years', 'percent'])}.",
            unknown[0],
        )
    data = None if isinstance(result, Underlying) else page_data(result, percent)
    chart = charts[kind](result, data, **options)
    if years is not None:
        require_integer(years, "years", 1, 10_000)
        if years < chart.plot.years_spanned():
            chart = replace(chart, plot=chart.plot.last_years(years))
    return standalone(chart)
