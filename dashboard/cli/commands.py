"""What all commands share: the settings' options, and errors that name the flag to change."""

import functools
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from core.errors import InputError, quoted
from core.runtime import work

if TYPE_CHECKING:
    from dashboard.settings import Settings

Function = TypeVar("Function", bound=Callable[..., Any])

_GIVEN = "inflation_lab.settings"


def combined(*options: Callable[[Any], Any]) -> Callable[[Function], Function]:
    """Several options as one decorator."""

    def decorate(function: Function) -> Function:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def _keep(context: click.Context, option: click.Parameter, value: object) -> None:
    # All levels of a command share `meta`, so a setting may stand before or after a subcommand.
    if value is not None:
        context.meta.setdefault(_GIVEN, {})[option.name] = value


def _setting(*names: str, **traits: Any) -> Callable[[Function], Function]:
    return click.option(*names, default=None, expose_value=False, callback=_keep, **traits)


_data_options = combined(
    _setting("--offline", is_flag=True, help="Never download anything."),
    _setting("--data-dir", metavar="DIR", help="Folder of FRED-format CSV files, named ID.csv."),
)

_scheduler = _setting(
    "--scheduler", metavar="ADDRESS", help="Run long work on this Dask scheduler's workers."
)

server_options = combined(
    _setting("--host", help="Address to listen on.  [default: 127.0.0.1]"),
    _setting("--port", type=int, help="Port to listen on.  [default: 8050]"),
    _setting("--browser/--no-browser", help="Open a browser window.  [default: browser]"),
    _setting("--path-prefix", metavar="PATH", help="Serve under this path, behind a proxy."),
    _setting("--workers", metavar="N", help="Processes that answer, or auto.  [default: 1]"),
    _setting("--memory-mb", type=int, metavar="MB", help="Memory that the server stays under."),
    _scheduler,
)

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def current_settings(*, creates_folder: bool = False) -> "Settings":
    from dashboard.settings import read_settings

    given = click.get_current_context().meta.get(_GIVEN, {})
    settings = read_settings(**given)
    folder = settings.data_dir
    # The default folder need not exist, but a mistyped one must not pass for an empty one.
    if os.path.isfile(folder) or not (
        creates_folder or "data_dir" not in given or os.path.isdir(folder)
    ):
        raise InputError(
            f"There is no folder {quoted(folder, 200)}; name one that exists.", "data_dir"
        )
    return settings


def scheduler_option(function: Callable[..., None]) -> Callable[..., None]:
    """For a command that does long work: it takes --scheduler, and its chunks run there.

    What it does through `core.runtime.keeping` goes to the disk cache, unless it names a file.
    """

    @functools.wraps(function)
    def connected(*arguments: Any, **options: Any) -> None:
        from core.runtime import keeping

        settings = current_settings()
        with keeping.kept_in(settings.disk_cache(), keeping.DataWatch(private=_names_a_file())):
            if (workers := settings.cluster()) is None:
                return function(*arguments, **options)
            with workers.executor, work.running_on(workers):
                return function(*arguments, **options)

    return _scheduler(connected)


def _names_a_file() -> bool:
    context = click.get_current_context()
    paths = (option for option in context.command.params if option.metavar == "PATH")
    return any(context.params.get(option.name or "") for option in paths)


class Command(click.Command):
    """Takes --offline and --data-dir, and adds to an InputError the flag that its field names."""

    def __init__(self, *arguments: Any, **traits: Any) -> None:
        super().__init__(*arguments, **traits)
        _data_options(self)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            flag = self._flag(error.field, ctx)
            if flag is None or flag in str(error):
                raise
            raise InputError(f"{error} ({flag})") from None

    def _flag(self, field: str | None, context: click.Context) -> str | None:
        if field == "api_key":
            return "FRED_API_KEY"
        if field == "series" and context.params.get("file"):
            field = "file"
        options = (item for item in self.params if isinstance(item, click.Option))
        return next((option.opts[0] for option in options if option.name == field), None)


class Group(Command, click.Group):
    command_class = Command
    member = "command"

    def __init__(self, *arguments: Any, **traits: Any) -> None:
        super().__init__(*arguments, invoke_without_command=True, **traits)

    def require_member(self, context: click.Context) -> None:
        if context.invoked_subcommand is None:
            raise InputError(f"A {self.member} is missing; {self._choices(context)}.")

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in self.list_commands(ctx) and not ctx.resilient_parsing:
            raise InputError(
                f"The {self.member} {quoted(args[0])} is unknown; {self._choices(ctx)}."
            )
        return super().resolve_command(ctx, args)

    def _choices(self, context: click.Context) -> str:
        return (
            f"follow '{context.command_path}' with one of {', '.join(self.list_commands(context))}"
        )
