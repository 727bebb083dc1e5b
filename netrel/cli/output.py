"""Standard output, standard error and exit codes."""

import contextlib
import functools
import json
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, ParamSpec

import typer

from netrel.model.errors import BudgetError, InputError, NetrelError
from netrel.model.progress import Advance, Listener, listening

if TYPE_CHECKING:
    from rich.console import RenderableType

ANSWER_IS_NO = 1
BAD_INPUT = 2
OUT_OF_BUDGET = 3
INTERNAL_ERROR = 70

_UNWRAPPED = 1000  # columns, when no person is reading

Arguments = ParamSpec("Arguments")


def reporting_errors(command: Callable[Arguments, None]) -> Callable[Arguments, None]:
    @functools.wraps(command)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        try:
            command(*args, **kwargs)
        except MemoryError:
            tell("the machine ran out of memory")
            raise typer.Exit(OUT_OF_BUDGET) from None
        except NetrelError as error:
            tell(str(error))
            codes = {InputError: BAD_INPUT, BudgetError: OUT_OF_BUDGET}
            raise typer.Exit(codes.get(type(error), INTERNAL_ERROR)) from None

    return guarded


def tell(message: str) -> None:
    """Write to standard error, with nothing in the message that a terminal would act on."""
    typer.echo("".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in message), err=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in dict.fromkeys(warnings):
        tell(f"warning: {warning}")


def show_json(record: dict[str, Any]) -> None:
    typer.echo(json.dumps(record, allow_nan=False))


def show(report: "RenderableType") -> None:
    from rich.console import Console

    console = Console(width=None if sys.stdout.isatty() else _UNWRAPPED, highlight=False)
    with console.capture() as capture:
        console.print(report)
    text = "\n".join(line.rstrip() for line in capture.get().splitlines())
    encoding = sys.stdout.encoding or "utf-8"
    typer.echo(text.encode(encoding, "backslashreplace").decode(encoding))


@contextlib.contextmanager
def working(what: str) -> Iterator[None]:
    """Show progress, on a terminal only, and stop at once on Ctrl-C.

    Python's own handler would wait for a BDD operation or a solver to return. Nothing is written during the work,
    so the process can simply end.
    """
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_DFL))
        if sys.stderr.isatty():
            stack.enter_context(listening(stack.enter_context(_progress_display(what))))
        yield


@contextlib.contextmanager
def _progress_display(what: str) -> Iterator[Listener]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn, TimeRemainingColumn

    console = Console(stderr=True)
    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TimeRemainingColumn())
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as display:
        console.show_cursor()  # or Ctrl-C would leave it hidden
        display.add_task(what, total=None)

        @contextlib.contextmanager
        def listener(title: str, total: float | None) -> Iterator[Advance]:
            task = display.add_task(f"  {title}", total=total)
            try:
                yield functools.partial(display.advance, task)
            finally:
                display.remove_task(task)

        yield listener
