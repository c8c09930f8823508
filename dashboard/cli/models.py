"""A model's command, with options made from the `option(...)` fields of its specification."""

import dataclasses
import functools
import inspect
import types
import typing
from typing import Any, Literal

import click

from core.data.basket import BasketRequest, prepare_basket_with
from core.data.prepare import PreparedData, prepare_with
from core.data.regressor import split_names
from core.data.request import DataRequest
from core.data.surveys import PRICES_OF
from core.models.registry import MODELS
from core.result import strict_json
from core.runtime import work
from core.runtime.keeping import kept
from dashboard.cli import terminal
from dashboard.cli.basket import basket_options
from dashboard.cli.commands import Command, json_option, scheduler_option
from dashboard.cli.series import core_options, current_finder, seed_option, series_options

# Fields of the request that only some inputs have.
_INPUT_OPTIONS = {
    "real-rate": click.Option(
        ["--bills"], metavar="ID", help="The bill rate, or 'bundled'.  [default: TB3MS if at hand]"
    ),
    "surveys": click.Option(
        ["--index", "survey"],
        type=click.Choice(list(PRICES_OF), case_sensitive=False),
        help="Which of the data folder's survey forecasts to take.  [default: the first there]",
    ),
}
# Fields of the request for other series, by the argument of a model's `fit` that takes them.
_JOINED_OPTIONS = {
    "exog": click.Option(
        ["--regressor", "regressors"],
        multiple=True,
        metavar="ID",
        help="Another regressor: an id, a file, or a column of --file. Repeat it for more. Add "
        ":level, :log, :change or :growth; :lags=1-3; :path=4.5,5 for its coming values; "
        ":column=TEXT for a file.",
    ),
    "others": click.Option(
        ["--with", "others"],
        metavar="ID,ID",
        callback=lambda _context, _option, text: split_names(text or ""),
        help="The variables after inflation, in order: ids, files, or columns of --file. Rates "
        "enter as they are and indexes as their growth, unless you add :level, :log, :change or "
        ":growth.",
    ),
    "rate": click.Option(["--rate"], metavar="ID", help="The policy rate.  [default: FEDFUNDS]"),
    "slack": click.Option(
        ["--slack"], metavar="ID", help="The measure of slack.  [default: UNRATE]"
    ),
}


def command_for(name: str) -> click.Command:
    entry = MODELS[name]
    if not entry.inputs:
        return _basket_command(name, entry.model)
    model, usual = entry.model, entry.inputs[0]

    @functools.partial(series_options, subject=usual)
    @seed_option
    @scheduler_option
    @json_option
    def run(request: DataRequest, as_json: bool, **options: Any) -> None:
        specification = _specify(model, options)
        # Results are lazy, so the output is also made under the progress display.
        with terminal.long_work():
            data = prepare_with(current_finder(), request)
            test = entry.extra_test and _specify(entry.extra_test, options)
            output, keys, line = kept(_fitted, data, specification, test, as_json)
        _show(output, data.source, keys, line)

    own = [
        option for kind in filter(None, [model, entry.extra_test]) for option in _options_of(kind)
    ]
    for subject in entry.inputs[1:]:
        help = f"Fit the {subject.replace('-', ' ')}, not {usual}."
        own.append(click.Option([f"--{subject}", "subject"], flag_value=subject, help=help))
    own += [_INPUT_OPTIONS[subject] for subject in entry.inputs if subject in _INPUT_OPTIONS]
    takes = inspect.signature(model.fit).parameters  # type: ignore[attr-defined]
    own += [option for argument, option in _JOINED_OPTIONS.items() if argument in takes]
    if "with-core" in entry.inputs:
        run = core_options(run)
    return _command(name, model, own, run)


def _basket_command(name: str, model: type) -> click.Command:
    @basket_options
    @seed_option
    @scheduler_option
    @json_option
    def run(request: BasketRequest, as_json: bool, **options: Any) -> None:
        specification = _specify(model, options)
        with terminal.long_work():
            basket = prepare_basket_with(current_finder(), request)
            fit = kept(basket.fit, specification)
            output = fit.to_dict() if as_json else fit.summary()
        _show(output, basket.source, {})

    return _command(name, model, _options_of(model), run)


def _show(output: Any, source: str, keys: dict[str, Any], line: str = "") -> None:
    if isinstance(output, dict):
        terminal.show_json(strict_json({**output, **keys, "source": source}))
    else:
        terminal.show("\n\n".join(filter(None, [output, line, f"Source: {source}"])))


def _command(name: str, model: type, own: list[click.Option], run: Any) -> click.Command:
    # The rest of a docstring speaks of Python's arguments.
    help = terminal.in_ascii((inspect.getdoc(model) or "").partition("\n\n")[0])
    return click.command(name, cls=Command, params=own, help=help)(run)


def _fitted(data: PreparedData, model: Any, test: Any, as_json: bool) -> tuple[Any, Any, str]:
    """The output, and the extra test's keys and line."""
    with work.part_of_the_work(0.0, 0.5):
        result = data.fit(model)
    keys, line = ({}, "") if test is None else test.run(result)
    return result.to_dict() if as_json else result.summary(), keys, line


def _options_of(model: type) -> list[click.Option]:
    """All but the seed, which every command takes anyway."""
    hints = typing.get_type_hints(model)
    return [
        _option(field, hints[field.name])
        for field in dataclasses.fields(model)
        if "help" in field.metadata and field.name != "seed"
    ]


def _specify(model: type, options: dict[str, Any]) -> Any:
    """The model with those of `options` that are its own and were given."""
    names = {field.name for field in dataclasses.fields(model)}
    return model(
        **{name: value for name, value in options.items() if name in names and value is not None}
    )


def _option(field: dataclasses.Field, hint: Any) -> click.Option:
    flag = field.name.replace("_", "-")
    help = terminal.in_ascii(field.metadata["help"])
    if typing.get_origin(hint) in (typing.Union, types.UnionType):
        hint = typing.get_args(hint)[0]  # The others are None, or can only be given in Python.
    if hint is bool:
        flags = f"--{flag}" if field.default is False else f"--{flag}/--no-{flag}"
        return click.Option(
            [flags], is_flag=True, default=field.default, show_default=True, help=help
        )
    if typing.get_origin(hint) is Literal:
        hint = click.Choice(typing.get_args(hint), case_sensitive=False)
    return click.Option(
        [f"--{flag}"], type=hint, default=field.default, show_default=True, help=help
    )
