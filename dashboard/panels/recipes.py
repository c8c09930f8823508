"""The Python lines and the commands that reproduce a view. The request writes its own part."""

from typing import Any

import numpy as np

from core.models.registry import MODELS, name_of
from core.source_code import arguments, changed_fields, expression, flags
from dashboard.figures.fan import DRAWS
from dashboard.inputs.page_data import PageData


def data_lines(data: PageData, preparation: str = "") -> list[str]:
    """Statements that leave the sample in `data`, and the lines behind many charts."""
    return [
        preparation or data.prepared.as_python(),
        "observed = data.y" + "['inflation']" * (data.prepared.y.ndim == 2),
        f"past_year = observed.rolling({data.per_year}).mean()",
    ]


def percent_lines(data: PageData, *variables: str) -> list[str]:
    """If the user chose percent changes: statements that convert these variables to them."""
    if not data.as_percent:
        return []
    names = ", ".join(
        [*variables, "observed", "past_year"] if data.quantity == "inflation" else variables
    )
    published = "data.changes['change_on_year'].reindex(past_year.index).fillna(past_year)"
    return [
        "def percent(rates):",
        "    is_list = isinstance(rates, tuple | list)",
        "    return list(map(percent, rates)) if is_list else 100 * np.expm1(rates / 100)",
        f"[{names}] = percent([{names}])",
        *[f"past_year = {published}"]
        * (data.prepared.request.subject in ("inflation", "forecast")),
    ]


def fit_line(variable: str, model: object) -> str:
    return f"{variable} = data.fit({expression(model)})"


def pair_line(variable: str, method: str, argument: str = "") -> str:
    """The filtered and the smoothed version of a path."""
    both = ", ".join(filter(None, [argument, "smoothed=True"]))
    return f"{variable} = {method}({argument}), {method}({both})"


def fan_line(
    variable: str, fit: str, horizon: int, view: Any, forecast: bool = False, **switches: bool
) -> str:
    options = arguments(draws=DRAWS, seed=view.seed, **switches)
    fan = f"{fit}.simulate({horizon}, {options}).quantiles(average={view.fan == 'average'})"
    return f"{variable} = [{fan}" + f", {fit}.forecast({horizon})[{view.fan!r}]" * forecast + "]"


def log_grid(grid: np.ndarray) -> str:
    return f"np.geomspace({grid[0]:g}, {grid[-1]:g}, {len(grid)})"


def fit_command(model: object, data: PageData) -> list[str]:
    name, request = str(name_of(model)), data.prepared.request
    if request.subject not in MODELS[name].inputs:
        request = request.about(MODELS[name].inputs[0])
    subject = [f"--{request.subject}"] * (request.subject != MODELS[name].inputs[0])
    return ["fit", name, *request.as_flags(), *subject, *flags(**changed_fields(model))]


def evaluate_command(data: PageData, **options: object) -> list[str]:
    """There --start and --end bound the origins, so the data's own ends have other flags."""
    renamed = {"--start": "--data-from", "--end": "--data-to"}
    own = [renamed.get(flag, flag) for flag in data.prepared.request.as_flags()]
    return ["evaluate", *own, *flags(**options)]
