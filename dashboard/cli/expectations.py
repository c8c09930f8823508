"""`inflation-lab expectations`: what each group expects, beside our own term structure."""

import functools
from typing import TYPE_CHECKING, Any

import click

from core.errors import InputError, blaming
from dashboard.cli import terminal
from dashboard.cli.commands import Command, json_option, scheduler_option
from dashboard.cli.series import companion_options, current_finder, seed_option, series_options

if TYPE_CHECKING:
    from core.data.expectations import ExpectationMeasure
    from core.data.request import DataRequest

_INDEXES = {"same": None, "CPI": "CPI", "PCE": "PCE"}


@click.command(cls=Command)
@functools.partial(series_options, subject="forecast")
@companion_options
@click.option(
    "--measure", "paths", multiple=True, metavar="PATH", help="A file of your own expectations."
)
@click.option(
    "--measure-years", multiple=True, metavar="N", help="Its horizon, such as 1, 0.5 or 5-10."
)
@click.option(
    "--measure-index",
    multiple=True,
    type=click.Choice(list(_INDEXES), case_sensitive=False),
    help="What it is about: the US CPI, US PCE prices or the series.  [default: same]",
)
@click.option("--measure-column", multiple=True, metavar="TEXT", help="Its label in that file.")
@click.option("--no-shift", is_flag=True, help="Leave the wedge between two indexes in.")
@click.option("--target", type=float, metavar="PERCENT", help="[default: 2 for PCE prices]")
@seed_option
@json_option
@scheduler_option
def expectations(
    request: "DataRequest",
    no_shift: bool,
    target: float | None,
    seed: int | None,
    as_json: bool,
    paths: tuple[str, ...],
    **about: tuple[str, ...],
) -> None:
    """Compare the expectations of professionals, households and markets with our forecast.

    It uses the measures in the data folder, which 'data pull expectations' fetches. The --measure
    options may be repeated, once for each file.
    """
    from dataclasses import replace

    from core.data.prepare import prepare_with
    from core.evaluation.expectations.study import expectations_with
    from core.result import printed_note

    finder, own = current_finder(), _own_measures(paths, about)
    if request.series is None and request.file is None:
        request = replace(request, series=finder.library.default_id())
    with terminal.long_work():
        data = prepare_with(finder, request)
        study = expectations_with(
            finder, data, own, shift=not no_shift, target=target, seed=seed or 0
        )
        facts = study.to_dict()
    if as_json:
        terminal.show_json({**facts, "source": data.source})
        return
    sources = dict.fromkeys([data.source, *(each.source for each in study.measures)])
    none = printed_note(
        "No measure is at hand; run 'inflation-lab data pull expectations', or add --measure."
    )
    terminal.show(
        "\n".join(
            [study.summary(), *[none] * (not study.measures), "", f"Source: {'; '.join(sources)}"]
        )
    )


def _own_measures(
    paths: tuple[str, ...], about: dict[str, tuple[str, ...]]
) -> "list[ExpectationMeasure]":
    from core.data.expectations import own_measure
    from core.data.reader import read_table

    for name, given in about.items():
        if len(given) != len(paths) and (given or name == "measure_years"):
            raise InputError(f"Give --{name.replace('_', '-')} once for each --measure.")
    found = []
    for number, path in enumerate(paths):
        own: Any = {name: given[number] for name, given in about.items() if given}
        with blaming("paths", column="measure_column", horizon_years="measure_years"):
            series = read_table(path).series(own.get("measure_column"), units="rate")
            index: Any = _INDEXES[own.get("measure_index", "same")]
            found.append(own_measure(series, own["measure_years"], index))
    return found
