"""Parse one module into a tree of `Node`s, and tell behavioural RTL from a slip of syntax.

The commonest statements of a netlist are single tokens in the grammar, and so are runs of wires and of instances.
That is many times faster. Their nodes are called `plain_...`, and hold the records below in place of children.
"""

import re
import shlex
from typing import Any, NamedTuple

from lark import Token, Transformer

from netrel.formats import grammar
from netrel.formats.gates.verilog.text.modules import ModuleText
from netrel.model.errors import InputError

_NAME = r"(\\\S+|[\w$]+)"
_WORD = re.compile(_NAME)
_PLAIN_ASSIGNMENT = re.compile(rf"assign\s+{_NAME}\s*=\s*(~?){_NAME}\s*(.)\s+(~?){_NAME}")
_PLAIN_WIRE = re.compile(r"wire\s+\\?((?<=\\)\S+|[\w$]+)")
_PLAIN_INSTANCE = re.compile(r"(\S+)\s+\\?((?<=\\)\S+|[\w$]+)((?:[^;\\]+|\\\S+)*);")
_PLAIN_PIN = re.compile(r"\.(\w+)\s*\(\s*((?:\\\S+)?[^)]*)\)")
_PLAIN_NET = re.compile(rf"{_NAME}\s*(?:\[([0-9]+)\])?")

# Escaped names and strings are matched too, without a group, so that no keyword counts inside them.
_ONLY_IN_RTL = re.compile(
    r"\\\S+|\"[^\"\n]*\"|(?<![\w$.])"
    r"(?P<keyword>always\w*|initial|generate|genvar|function|task|for|case[xz]?|typedef|import)(?![\w$])"
)
_ARRAY = re.compile(r"\s*(?:reg|wire|logic)\s*(?:\[[^]]*\]\s*)?(?:\\\S+\s|[\w$]++)\s*\[")


class Node(NamedTuple):
    """One rule of `grammars/verilog.lark`, as it was found in the text.

    Attributes:
        kind: The name of the rule, or of its alias.
        parts: Its children in order. A name, number, keyword or operator is a `str`, and an omitted `[part]` is None.
        line: The line of its first child that has one, or 0.
    """

    kind: str
    parts: Any
    line: int


class Name(str):
    """An identifier without its backslash, with its `line` and whether it `is_escaped`."""

    line: int
    is_escaped: bool


class PlainGate(NamedTuple):
    """`and name (y, a, b);`, where `cell` is the primitive and `nets` are whole names."""

    cell: str
    name: str
    nets: list[str]


class PlainAssignment(NamedTuple):
    """`assign target = ~left & right;`, where each sign is "~" or empty and `operator` is one of & | ^."""

    target: str
    left_sign: str
    left: str
    operator: str
    right_sign: str
    right: str


class PlainInstance(NamedTuple):
    """`cell name (.A(x), .B(y[3]));` at `line`. Each of `pins` is a pin and the text that `name_and_index` reads."""

    cell: str
    name: str
    pins: list[tuple[str, str]]
    line: int


def name_and_index(connected: str) -> tuple[str, str | None]:
    """The name that stands on a pin of a `PlainInstance`, and the digits of its index if it has one."""
    match = _PLAIN_NET.match(connected)
    assert match
    return match[1].removeprefix("\\"), match[2]


def reference(name: str, line: int) -> Node:
    """The expression that is one whole name."""
    return Node("reference", [name], line)


def is_whole_name(node: Node | None) -> bool:
    return node is not None and node.kind == "reference" and len(node.parts) == 1


class _Nodes(Transformer[Token, Node]):
    """Lark calls the method that is named after a rule as it reduces it, and `__default__` for all other rules."""

    def __default__(self, data: str, children: list[Any], meta: object) -> Any:
        if data.startswith("_"):  # a repetition, which lark splices into its parent
            return super().__default__(data, children, meta)  # type: ignore[no-untyped-call]
        line = next((child.line for child in children if getattr(child, "line", 0)), 0)
        return Node(str(data), children, line)

    def name(self, children: list[Any]) -> Name:
        (token,) = children
        name = Name(token.removeprefix("\\"))
        name.line = token.line
        name.is_escaped = token[0] == "\\"
        return name

    def plain_wires(self, children: list[Any]) -> Node:
        """The node's `parts` are the wires' names."""
        (token,) = children
        return Node("plain_wires", _PLAIN_WIRE.findall(token), token.line)

    def plain_gate(self, children: list[Any]) -> Node:
        (token,) = children
        cell, name, *nets = [word.removeprefix("\\") for word in _WORD.findall(token)]
        return Node("plain_gate", PlainGate(cell, name, nets), token.line)

    def plain_assignment(self, children: list[Any]) -> Node:
        (token,) = children
        match = _PLAIN_ASSIGNMENT.match(token)
        assert match
        words = [word.removeprefix("\\") for word in match.groups()]
        return Node("plain_assignment", PlainAssignment(*words), token.line)

    def plain_instances(self, children: list[Any]) -> Node:
        (token,) = children
        instances = []
        line = token.line
        counted_to = 0
        for match in _PLAIN_INSTANCE.finditer(token):
            start = match.start()
            line += token.count("\n", counted_to, start)
            counted_to = start
            cell, name, pins = match.groups()
            instances.append(PlainInstance(cell, name, _PLAIN_PIN.findall(pins), line))
        return Node("plain_instances", instances, token.line)


class RtlError(InputError):
    """A construct, which `what` names, that has to be synthesised before netrel can read it."""

    what = ""


def rtl_error(what: str, module: str, file: str, line: int | None, other_way: str = "") -> RtlError:
    """The refusal of a construct, with the command that synthesises `module`. `other_way` is advice to put first."""
    mend = other_way + yosys_hint(file, module)
    error = RtlError(f"{what} is behavioural RTL, and netrel reads netlists; {mend}", file, line)
    error.what = what
    return error


def yosys_hint(file: str, top: str, reader: str = "read_verilog -sv") -> str:
    """Advice on how to make a netlist of a file, which the Yosys command `reader` reads."""
    script = f"{reader} {file}; synth -flatten -top {top}; write_verilog -noattr netlist.v"
    return f"make one with: yosys -p {shlex.quote(script)}"


def parse(module: ModuleText, file: str) -> Node:
    """The tree of one module, with the line numbers of its file."""
    if module.is_primitive:
        mend = "give its library with --liberty, or keep it as it is with --black-box"
        raise InputError(f"'{module.name}' is a user-defined primitive; {mend}", file, module.first_line())
    text = "\n" * (module.line - 1) + module.text
    try:
        tree: Node = grammar.parse("verilog", _Nodes, text, file)
    except InputError as error:
        _refuse_rtl(text.split("\n")[: error.line or 0], module.name, file)
        raise
    return tree


def _refuse_rtl(lines: list[str], module: str, file: str) -> None:
    """A syntax error in or after a behavioural construct is far more likely RTL than a slip. `lines` lead up to it."""
    if lines and _ARRAY.match(lines[-1]):
        raise rtl_error("this array", module, file, len(lines)) from None
    text = "\n".join(lines)
    words = [match for match in _ONLY_IN_RTL.finditer(text) if match["keyword"]]
    if not words:
        return
    # The block around a `case` says more than the `case` does.
    blocks = [word for word in words if not word["keyword"].startswith("case")]
    last = blocks[-1] if blocks else words[-1]
    raise rtl_error(f"this '{last['keyword']}'", module, file, text.count("\n", 0, last.start()) + 1) from None
