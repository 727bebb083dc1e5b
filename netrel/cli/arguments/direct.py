"""Read an ordinary, correct command line without Typer, which takes longer to load than a small job takes to run.

This reader never reports an error. It declines any line that is wrong, asks for help or is unusual in any way, and
Typer then reads that line. What it does accept, it reads exactly as Typer would.
"""

import dataclasses
import os
import re
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from netrel.cli.arguments.flags import command_line_type, negative_spelling, spellings
from netrel.options.declaration import Declaration, declarations

# Python and Typer differ on rarer forms of numbers, such as 1_000, 2.0 for an integer, or digits of other scripts.
_NUMBER_FORMS = {int: r"[0-9]{1,18}", float: r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?"}
_EXPANDED_ON_WINDOWS = set("*?[~$%")  # Typer does there what a shell does elsewhere


class _DeclinedError(Exception):
    """The line is left to Typer."""


def read_directly(record: type, words: Sequence[str]) -> dict[str, Any] | None:
    """The value of each field that the words after the command's name give, or None if Typer must read them."""
    if os.name == "nt" and _EXPANDED_ON_WINDOWS.intersection("".join(words)):
        return None
    try:
        return _arguments(declarations(record), deque(words))
    except _DeclinedError:
        return None


def _require(condition: bool) -> None:
    if not condition:
        raise _DeclinedError


def _arguments(fields: Sequence[Declaration], words: deque[str]) -> dict[str, Any]:
    options = _options_by_spelling(fields)
    positionals = deque(field for field in fields if field.flag.positional)
    arguments: dict[str, Any] = {}
    while words:
        if words[0].startswith("-"):
            _take_option(options, words, arguments)
            continue
        _require(bool(positionals))
        _take_value(positionals[0], words, arguments)
        takes_the_rest = get_origin(command_line_type(positionals[0])) is list
        if not takes_the_rest:
            positionals.popleft()
    _require(all(field.name in arguments for field in fields if field.default is dataclasses.MISSING))
    return arguments


def _options_by_spelling(fields: Sequence[Declaration]) -> dict[str, Declaration]:
    options = {}
    for field in fields:
        if field.flag.positional:
            continue
        negative = negative_spelling(field)
        for spelling in (field.flag_name, negative) if negative else spellings(field):
            options[spelling] = field
    return options


def _take_option(options: dict[str, Declaration], words: deque[str], arguments: dict[str, Any]) -> None:
    """Move the flag at the front of `words`, with its value, into `arguments`."""
    spelling, equals_sign, attached = words.popleft().partition("=")
    _require(spelling in options)
    field = options[spelling]
    if command_line_type(field) is bool:
        _require(not equals_sign)
        arguments[field.name] = spelling != negative_spelling(field)
        return
    if equals_sign:
        _require(spelling.startswith("--"))  # after a short flag, the sign would belong to the value
        words.appendleft(attached)
    _take_value(field, words, arguments)


def _take_value(field: Declaration, words: deque[str], arguments: dict[str, Any]) -> None:
    """Move the field's value from the front of `words` into `arguments`. A list grows, and any other is replaced."""
    value_type = command_line_type(field)
    members = get_args(value_type)
    if get_origin(value_type) is list:
        arguments.setdefault(field.name, []).append(_next_value(words, members[0]))
    elif get_origin(value_type) is tuple:
        arguments[field.name] = tuple(_next_value(words, member) for member in members)
    else:
        value = _next_value(words, value_type)
        _require(field.flag.minimum is None or value >= field.flag.minimum)
        arguments[field.name] = value


def _next_value(words: deque[str], value_type: Any) -> Any:
    _require(bool(words))
    word = words.popleft()
    _require(word != "" and word.isprintable() and not word.startswith("-"))
    if value_type in _NUMBER_FORMS:
        _require(re.fullmatch(_NUMBER_FORMS[value_type], word) is not None)
        return value_type(word)
    if value_type is Path:
        path = Path(word)
        _require(os.access(path, os.R_OK) or not os.path.exists(path))
        return path
    if get_origin(value_type) is Literal:
        _require(word in get_args(value_type))
    else:
        _require(value_type is str)
    return word
