"""The errors that netrel raises on purpose."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

_LEAST_LIKENESS = 0.7  # from 0 to 1, for a word to be suggested


class NetrelError(Exception):
    """The base of every error that netrel raises on purpose."""


class InputError(NetrelError, ValueError):
    """A file or an argument is wrong. Reads `file:line: cause`, with as much of the place as is known."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        return locate(self.cause, self.file, self.line)


class BudgetError(NetrelError):
    """A computation would take more work or memory than it is allowed."""


class WrongState(NamedTuple):
    """A state of the `relays`, with 1 for energised, and whether a miswired network `conducts` in it."""

    relays: Mapping[str, int]
    conducts: bool


class MiswiredError(NetrelError):
    """A contact network does not have the function that it is meant to have.

    `states` are some in which the two differ, and `unwired` the function's relays that have no contact.
    """

    def __init__(self, message: str, states: tuple[WrongState, ...] = (), unwired: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.states = states
        self.unwired = unwired


def locate(message: str, file: str | None, line: int | None) -> str:
    """The message behind as much of `file:line:` as is known."""
    if file is None:
        return message
    return f"{file}:{line}: {message}" if line else f"{file}: {message}"


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """Return " (did you mean ...?)" if a known word is close, else nothing."""
    import difflib  # every command loads this module, and few need a suggestion

    by_lower_case = {word.lower(): word for word in known}
    close = difflib.get_close_matches(wrong.lower(), by_lower_case, n=1, cutoff=_LEAST_LIKENESS)
    return f" (did you mean '{by_lower_case[close[0]]}'?)" if close else ""


def listing(names: Iterable[str], most: int = 6) -> str:
    """Quote a few names for a message and count the rest."""
    every = list(names)
    shown = ", ".join(f"'{name}'" for name in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most} more"


def counted(count: int, noun: str) -> str:
    """Such as "1 gate" or "1,024 gates"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
