"""`inflation-lab fit MODEL`: a command for each registered model, made when it is asked for."""

import click

from dashboard.cli.commands import Group


class _Models(Group):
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
