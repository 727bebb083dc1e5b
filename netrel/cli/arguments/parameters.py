"""Typer's parameters, made from the fields of a command's record."""

import dataclasses
import inspect
from collections.abc import Callable, Mapping
from enum import StrEnum
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

from netrel.cli.arguments.flags import command_line_type, negative_spelling, spellings
from netrel.formats.catalogue import contact_formats, extension_list, gate_formats
from netrel.options.declaration import Declaration, declarations


def typer_function(record: type, run: Callable[[Mapping[str, object]], int]) -> Callable[..., None]:
    """A function for Typer that has a parameter for each field of `record`.

    It passes the arguments to `run`, and exits with the code that this returns.
    """

    def command(**arguments: object) -> None:
        for name, value in arguments.items():
            if isinstance(value, StrEnum):
                arguments[name] = value.value
        raise typer.Exit(run(arguments))

    parameters = [_parameter(field) for field in declarations(record)]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _parameter(field: Declaration) -> inspect.Parameter:
    default = inspect.Parameter.empty if field.default is dataclasses.MISSING else field.default
    value_type = _typer_type(field)
    annotation = Annotated[value_type, _typer_description(field)]  # type: ignore[valid-type]
    return inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _typer_type(field: Declaration) -> Any:
    """Older versions of Typer take choices only as an enumeration."""
    value_type = command_line_type(field)
    if get_origin(value_type) is Literal:
        return StrEnum(field.name, {choice: choice for choice in get_args(value_type)})
    return value_type


def _typer_description(field: Declaration) -> object:
    flag = field.flag
    help = _with_extensions(flag.help or "")
    if flag.positional:
        return typer.Argument(metavar=flag.metavar, help=help, hidden=not help)
    negative = negative_spelling(field)
    names = (f"{field.flag_name}/{negative}",) if negative else spellings(field)
    return typer.Option(
        *names, metavar=flag.metavar, help=help, hidden=not help, min=flag.minimum, rich_help_panel=flag.heading.value
    )


def _with_extensions(help: str) -> str:
    """Fill in the lists of extensions. The records cannot, since the formats are a layer above them."""
    help = help.replace("{gate_extensions}", extension_list(gate_formats(), " "))
    return help.replace("{contact_extensions}", extension_list(contact_formats(), " "))
