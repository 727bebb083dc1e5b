"""The syntax of Liberty: nested groups with attributes."""

from collections.abc import Callable
from typing import Any, NamedTuple

from lark import Token, Transformer

from netrel.formats import grammar
from netrel.formats.caching import cached


class Group(NamedTuple):
    """A statement `kind (names) { ... }`. A complex attribute, such as `members (A, B)`, is an empty group.

    Attributes:
        kind: The keyword, such as "cell" or "pin".
        names: What stands in the brackets, without quotes.
        line: The line of the keyword.
        attributes: The value of each `name : value` inside, without quotes.
        groups: The groups inside, in order.
    """

    kind: str
    names: list[str]
    line: int
    attributes: dict[str, str]
    groups: list["Group"]

    def inner(self, *kinds: str) -> list["Group"]:
        """The groups of these kinds that lie directly inside."""
        return [group for group in self.groups if group.kind in kinds]

    def is_true(self, attribute: str) -> bool:
        return self.attributes.get(attribute, "").lower() == "true"


_Attribute = tuple[str, str]  # its name and its value
_Statement = Group | _Attribute


def parse(text: str, file: str) -> list[Group]:
    """The outermost groups of a file."""
    return [statement for statement in grammar.parse("liberty", _Groups, text, file) if isinstance(statement, Group)]


def cached_data(inputs: list[str | bytes], compute: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """The plain data that `compute` gives, from the cache if it is there. `inputs` must be all that it reads."""
    grammars = [grammar.grammar_text("liberty"), grammar.grammar_text("function")]
    return cached([*grammars, *inputs], compute, dict)


def restored_group(stored: Any) -> Group:
    """Make a group again from the nested lists that JSON made of it."""
    kind, names, line, attributes, inner = stored
    return Group(kind, names, line, attributes, list(map(restored_group, inner)))


def _unquoted(text: str) -> str:
    if len(text) > 1 and text[0] == text[-1] == '"':
        return text[1:-1].replace("\\\n", "").strip()  # a backslash continues the line
    return str(text)


class _Groups(Transformer[Token, list[_Statement]]):
    """One method for each rule of liberty.lark."""

    def start(self, statements: list[_Statement]) -> list[_Statement]:
        return statements

    def body(self, statements: list[_Statement]) -> list[_Statement]:
        return statements

    def arguments(self, words: list[Token]) -> list[str]:
        return list(map(_unquoted, words))

    def simple(self, words: list[Token]) -> _Attribute:
        name, value = words
        return str(name), _unquoted(value.strip())

    def group(self, children: list[Any]) -> Group:
        kind, names, body = children
        attributes = {}
        groups = []
        for statement in body or ():
            if isinstance(statement, Group):
                groups.append(statement)
                # Some libraries write `three_state ("E")` for `three_state : "E"`.
                if len(statement.names) == 1 and not statement.attributes and not statement.groups:
                    attributes[statement.kind] = statement.names[0]
            else:
                name, value = statement
                attributes[name] = value
        return Group(str(kind), names or [], kind.line, attributes, groups)
