"""The `inflation-lab` command.

These modules import pandas, numba and Dash only inside functions, so that help appears at once.
"""

import sys
from collections.abc import Sequence

import click

from core.errors import InputError
from dashboard.cli import terminal
from dashboard.cli.commands import Group, server_options
from dashboard.cli.data import data
from dashboard.cli.evaluate import evaluate
from dashboard.cli.expectations import expectations
from dashboard.cli.forecast import forecast
from dashboard.cli.report import report
from dashboard.cli.serving import start_server
from dashboard.cli.underlying import underlying

BAD_INPUT = 2


@click.group(
    cls=Group,
    subcommand_metavar="[COMMAND]",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@server_options
@click.pass_context
def root(context: click.Context) -> None:
    """Where is inflation heading, and how sure can we be?

    Without a command, this serves the dashboard.
    """
    if context.invoked_subcommand is None:
        context.invoke(serve)


@root.command()
@server_options
def serve() -> None:
    """Serve the dashboard (the default)."""
    start_server()


class _Models(Group):
    """A command for each registered model, made when it is asked for."""

    member = "model"

    def list_commands(self, ctx: click.Context) -> list[str]:
        from core.models.registry import MODELS

        return list(MODELS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        from dashboard.cli.models import command_for

        return command_for(cmd_name) if cmd_name in self.list_commands(ctx) else None


@click.group(cls=_Models, subcommand_metavar="MODEL [OPTIONS]")
@click.pass_context
def fit(context: click.Context) -> None:
    """Fit a model, and print a summary or JSON."""
    fit.require_member(context)


root.add_command(forecast)
root.add_command(underlying)
root.add_command(expectations)
root.add_command(fit)
root.add_command(data)
root.add_command(evaluate)
root.add_command(report)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit. Bad input is one line on stderr and status 2."""
    terminal.tolerate_narrow_encodings()
    try:
        status = root.main(arguments, "inflation-lab", standalone_mode=False)
    except InputError as error:
        terminal.complain(str(error))
        status = BAD_INPUT
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "inflation-lab"
        terminal.complain(f"{error.format_message()} See '{command} --help'.")
        status = BAD_INPUT
    except click.Abort:
        terminal.remark("Cancelled.")
        status = terminal.INTERRUPTED
    sys.exit(status or 0)
