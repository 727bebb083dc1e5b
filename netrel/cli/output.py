"""Reports, warnings and progress."""

import contextlib
import functools
import json
import os
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from netrel.cli.exits import tell
from netrel.model.errors import NetrelError
from netrel.model.progress import Advance, Listener, listening
from netrel.views.plain_text import plain_text
from netrel.views.report import Report

_UNWRAPPED = 1000  # columns; in a pipe or a file each row stays on one line, so that it can be searched for
_ESCAPE = "\x1b"  # begins each code for a style


def warn(warnings: Iterable[str]) -> None:
    """Show each distinct warning on standard error."""
    for warning in dict.fromkeys(warnings):
        tell(f"warning: {warning}")


def json_text(record: dict[str, Any]) -> str:
    return json.dumps(record, allow_nan=False)


def report_text(report: Report) -> str:
    """The report as text for standard output, with any character that its encoding lacks escaped."""
    if sys.stdout.isatty():
        text = rich_text(report, None)
    else:
        text = plain_text(report, _UNWRAPPED) or rich_text(report, _UNWRAPPED)
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def rich_text(report: Report, width: int | None) -> str:
    """The report as rich lays it out in this many columns, or in those of the terminal."""
    from rich.console import Console

    from netrel.views import terminal

    console = Console(width=width, highlight=False)
    with console.capture() as capture:
        console.print(terminal.render(report, console.width))
    return "\n".join(line.rstrip() for line in capture.get().splitlines())


def show(text: str) -> None:
    """Print to standard output. A closed pipe is left to end the command quietly, and any other failure is named."""
    try:
        if _ESCAPE in text and (os.name == "nt" or not sys.stdout.isatty()):
            import typer

            typer.echo(text)  # it drops the styles in a pipe, and translates them for an old Windows console
        else:
            sys.stdout.write(f"{text}\n")
            sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise NetrelError(f"cannot write to standard output: {error.strerror or error}") from error


@contextlib.contextmanager
def working(what: str) -> Iterator[None]:
    """Show progress, on a terminal only."""
    if not sys.stderr.isatty():
        yield
        return
    with _progress_display(what) as listener, listening(listener):
        yield


@contextlib.contextmanager
def _progress_display(what: str) -> Iterator[Listener]:
    """Show a bar titled `what`, and yield a listener that adds a bar below it for each stage while that lasts."""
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
