"""The options that choose a basket of components, for every command that needs one."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import click

from dashboard.cli.commands import combined
from dashboard.cli.series import adjust_option, file_options, span_options

_options = combined(
    click.option("--series", metavar="ID", help="CPIAUCSL or PCEPI.  [default: CPIAUCSL]"),
    click.option("--file", metavar="PATH", help="A date, then an index for each component."),
    click.option("--weights", metavar="PATH", help="Their shares or spending, by the same labels."),
    click.option(
        "--units", type=click.Choice(["index"]), help="The values are indexes, however they look."
    ),
    file_options,
    span_options,
    adjust_option,
    click.option(
        "--exclude",
        metavar="LABEL",
        multiple=True,
        help="A sector to leave out, or 'none'; repeatable.  [default: those outside core, and "
        "none of a file]",
    ),
)


def basket_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the options, and hands them to the command as one `BasketRequest` named `request`."""

    @_options
    @functools.wraps(command)
    def with_request(**options: Any) -> Any:
        from core.data.basket import BasketRequest

        given = {field.name: options.pop(field.name) for field in dataclasses.fields(BasketRequest)}
        given["exclude"] = given["exclude"] or None
        return command(request=BasketRequest(**given), **options)

    return with_request
