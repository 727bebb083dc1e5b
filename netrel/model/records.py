"""Frozen records that are quick to define, for classes with few instances, such as options and notices.

`dataclass` writes and compiles six methods for each class, and a command loads over a hundred of these classes. Here
all share the same six functions, which look up the fields as they run. That makes an instance slower to create, so a
record of which there are thousands should be an ordinary dataclass.
"""

import dataclasses
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar, dataclass_transform

Class = TypeVar("Class", bound=type)


@dataclass_transform(frozen_default=True, field_specifiers=(dataclasses.field,))
def record(cls: Class) -> Class:
    """Like `dataclass(frozen=True)`. A field may have a default, and none of the other settings of `field`."""
    return _with_shared_methods(cls, keywords_only=False)


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(dataclasses.field,))
def keyword_record(cls: Class) -> Class:
    """Like `record`, but the fields are given only by keyword."""
    return _with_shared_methods(cls, keywords_only=True)


def _with_shared_methods(cls: Class, keywords_only: bool) -> Class:
    dataclasses.dataclass(cls, init=False, repr=False, eq=False, kw_only=keywords_only)  # only lists the fields
    for name, method in _METHODS.items():
        setattr(cls, name, method)
    return cls


def _initialise(self: Any, /, *arguments: object, **keywords: object) -> None:
    kind = type(self).__name__
    fields = dataclasses.fields(self)
    positional = [field.name for field in fields if not field.kw_only]
    if len(arguments) > len(positional):
        raise TypeError(f"{kind} takes at most {len(positional)} positional arguments")
    given = dict(zip(positional, arguments, strict=False))
    for field in fields:
        value = given[field.name] if field.name in given else keywords.pop(field.name, field.default)
        if value is dataclasses.MISSING:
            raise TypeError(f"{kind} needs the argument '{field.name}'")
        vars(self)[field.name] = value
    if keywords:
        raise TypeError(f"{kind} got an unexpected or repeated argument '{next(iter(keywords))}'")


def _values(self: Any) -> tuple[object, ...]:
    return tuple(getattr(self, field.name) for field in dataclasses.fields(self))


def _equals(self: Any, other: object) -> Any:
    if type(other) is not type(self):
        return NotImplemented
    return _values(self) == _values(other)


def _hash(self: Any) -> int:
    return hash(_values(self))


def _text(self: Any) -> str:
    values = [f"{field.name}={getattr(self, field.name)!r}" for field in dataclasses.fields(self)]
    return f"{type(self).__qualname__}({', '.join(values)})"


def _refuse_change(self: Any, name: str, value: object = None) -> NoReturn:
    raise dataclasses.FrozenInstanceError(f"cannot change the field '{name}'")


_METHODS: dict[str, Callable[..., Any]] = {
    "__init__": _initialise,
    "__eq__": _equals,
    "__hash__": _hash,
    "__repr__": _text,
    "__setattr__": _refuse_change,
    "__delattr__": _refuse_change,
}
