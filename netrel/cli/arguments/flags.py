"""How the fields of a command's record are spelt and typed on the command line."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from netrel.options.declaration import Declaration, declarations


def spellings(field: Declaration) -> tuple[str, ...]:
    return field.flag.names or (field.flag_name,)


def negative_spelling(field: Declaration) -> str | None:
    """A switch whose default is None has three states, so it also has a spelling that turns it off."""
    if field.default is None and command_line_type(field) is bool:
        return f"--no-{field.flag_name.removeprefix('--')}"
    return None


def command_line_type(field: Declaration) -> Any:
    """The type into which what is typed is converted. An absent flag gives the default, whatever this is."""
    if field.flag.typed_as is not None:
        return field.flag.typed_as
    if field.flag.file is not None:
        return Path
    if field.flag.choices:
        return Literal[*field.flag.choices]
    value_type = _without_none(field.type)
    if get_origin(value_type) is Sequence:
        return list[*get_args(value_type)]  # type: ignore[misc]
    return value_type


def _without_none(annotation: Any) -> Any:
    if get_origin(annotation) not in (Union, UnionType):
        return annotation
    members = [member for member in get_args(annotation) if member is not NoneType]
    if len(members) > 1:
        raise TypeError(f"the command line cannot read a {annotation}; give its Flag a typed_as")
    return members[0]


def record_from(record: type, arguments: Mapping[str, object]) -> object:
    """Make the record from the converted arguments, by the names of its fields. Absent ones take their defaults."""
    values = {}
    for field in declarations(record):
        value = arguments.get(field.name, field.default)
        if field.flag.parse is not None and value is not None:
            value = field.flag.parse(value, field.flag_name)
        values[field.name] = value
    return record(**values)
