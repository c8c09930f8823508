"""A model's command, with options made from the `option(...)` fields of its specification."""

import dataclasses
import inspect
import types
import typing
from typing import Any, Literal

import click

from core.models.registry import MODELS
from dashboard.cli import terminal
from dashboard.cli.commands import Command, json_option, scheduler_option
from dashboard.cli.fitters import SPECIAL, fit_inflation
from dashboard.cli.series import SeriesChoice, seed_option, series_options


def command_for(name: str) -> click.Command:
    model, fit = MODELS[name], SPECIAL.get(name, fit_inflation)

    @series_options
    @seed_option
    @scheduler_option
    @json_option
    def run(choice: SeriesChoice, as_json: bool, **options: Any) -> None:
        specification = _specify(model, options)
        # Results are lazy, so the output is also made under the progress display.
        with terminal.long_work():
            fitted = fit(specification, choice, **options)
            output = fitted.to_dict() if as_json else fitted.summary()
        if isinstance(output, str):
            terminal.show(output)
        else:
            terminal.show_json(output)

    own = [*_options_of(model), *reversed(getattr(fit, "__click_params__", []))]
    # The rest of a docstring speaks of Python's arguments.
    help = terminal.in_ascii((inspect.getdoc(model) or "").partition("\n\n")[0])
    return click.command(name, cls=Command, params=own, help=help)(run)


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
