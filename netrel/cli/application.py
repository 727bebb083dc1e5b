"""The commands, gathered into one Typer application."""

from functools import cache
from typing import Annotated

import typer

from netrel.cli.arguments.help_pages import CommandWithHeadings
from netrel.cli.arguments.parameters import typer_function
from netrel.cli.commands import COMMANDS
from netrel.model.version import __version__


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"netrel {__version__}")
        raise typer.Exit


def _netrel(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Make reliable circuits out of unreliable parts.

    Run 'netrel COMMAND --help' for a command's options and examples.

    Exit codes: 0 done, 1 the answer is no, 2 bad input, 3 a budget ran out, 70 an unexpected failure.
    """


@cache
def application(wanted: str | None = None) -> typer.Typer:
    """The application. If `wanted` names a command, it has only that one, since Typer is slow to build the flags."""
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_netrel)
    for name, command in COMMANDS.items():
        if name == wanted or wanted not in COMMANDS:
            register = app.command(name, help=command.function.__doc__, cls=CommandWithHeadings)
            register(typer_function(command.record, command.run))
    return app
