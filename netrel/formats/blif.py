"""BLIF, with the extensions that Yosys and ABC write."""

import json
import re
from dataclasses import replace
from typing import Any

from lark import Token, Transformer

from netrel.formats import grammar
from netrel.formats.annotations import Notes
from netrel.formats.flattening import flatten
from netrel.formats.hierarchy import Instance, Module, ModuleList, Reading
from netrel.model.cell import Register
from netrel.model.errors import InputError, counted, suggestion
from netrel.model.function import from_cover
from netrel.model.gate import logic_gate, register_gate
from netrel.model.netlist import Netlist
from netrel.model.rewriting import with_source_warnings

LATCH_TYPES = {"re": Register(1), "fe": Register(0), "ah": Register(1, is_latch=True), "al": Register(0, is_latch=True)}

_WITHOUT_LOGIC = {
    *(
        "area",
        "delay",
        "wire",
        "wire_load_slope",
        "cycle",
        "clock_event",
        "and_gate_delay",
        "attr",
        "latch_order",
        "code",
    ),
    *(
        f"{default}{name}"
        for default in ("", "default_")
        for name in ("input_arrival", "output_required", "input_drive", "output_load", "max_input_load")
    ),
    *("no_merge", "attrib", "onehot", "ltlformula"),
}
_YOSYS_CONSTANTS = ("$false", "$true", "$undef")
_CONTINUED = re.compile(r"\\[^\S\n]*\n")
_NUMBER_OR_STRING = re.compile(r'-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?|"(?:[^"\\]|\\.)*"')
_MARK_OF_YOSYS = re.compile(r"\\(?<=[\s=].)(?=[0-9])")  # before a name that begins with a digit
_NOT_A_NAME = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff]")


class _Directives(Transformer[Token, list[Any]]):
    def start(self, children: list[Any]) -> list[Any]:
        return [child for child in children if child]

    def directive(self, children: list[Any]) -> list[Any]:
        return children

    def state_table(self, children: list[Any]) -> None:
        """Only a description of the logic that follows it."""


def loads(text: str, file: str, name: str, reading: Reading) -> Netlist:
    reader = _Reader(file, name)
    for directive, cover in grammar.parse("blif", _Directives, text, file):
        reader.read(directive, cover)
    if not reader.modules:
        raise InputError("there is no model in the file", file, 1)
    if reader.is_open:
        reader.warnings.append(
            ("the last model has no .end; check that the file is not cut short", reader.modules[-1].line)
        )
    first: dict[str, Module] = {}
    for module in reader.modules:  # some tools repeat a model for each use
        if _content(first.setdefault(module.name, module)) != _content(module):
            raise InputError(f"model '{module.name}' is defined twice, and differently", file, module.line)
    notes = Notes(text, file, "#")
    modules = ModuleList(
        reader.modules, [next((each for each in reader.modules if not each.is_black_box), reader.modules[0]).name]
    )
    netlist = flatten(modules, file, reading, notes)
    return notes.applied(with_source_warnings(netlist, reader.warnings))


def _parameter(value: str) -> str:
    """As Verilog spells it. Anything but a number or a string becomes a string, so that it stays one value."""
    if re.fullmatch("[01xz]+", value):
        return f"{len(value)}'b{value}"
    return value if _NUMBER_OR_STRING.fullmatch(value) else json.dumps(value)


def _content(module: Module) -> object:
    instances = [(each.cell, each.connections, each.parameters) for each in module.instances]
    return module.ports, module.directions, module.gates, [wire[:2] for wire in module.wires], instances


class _Reader:
    def __init__(self, file: str, name: str) -> None:
        self._file, self._default_name = file, name
        self.modules: list[Module] = []
        self.warnings: list[tuple[str, int]] = []
        self.is_open = self._in_dont_cares = False
        self._line = 1
        self._last: list[Any] = []  # the list whose last entry .cname and .param refer to

    def _error(self, cause: str, below: int = 0) -> InputError:
        return InputError(cause, self._file, self._line + below)

    def read(self, directive: Token, cover: Token | None) -> None:
        self._line = directive.line or 1
        if _NOT_A_NAME.search(directive):
            raise self._error("a name holds a control character, or bytes that are not UTF-8; save the file as UTF-8")
        word, *words = _MARK_OF_YOSYS.sub("", _CONTINUED.sub(" ", directive)).split()
        word = word[1:].lower()
        if cover and word != "names":
            raise InputError(f"rows of a cover can only follow .names, not .{word}", self._file, cover.line)
        if word == "model" or not self.modules:
            name = words[0] if word == "model" and words else self._default_name
            self.modules.append(Module(name, self._line))
            self.is_open, self._in_dont_cares = True, False
        if word == "end":
            self.is_open = False
        elif not self.is_open:
            raise self._error(f".{word} stands after .end; start a .model first")
        elif word == "exdc":
            self._in_dont_cares = True
            self.warnings.append(
                ("the don't-care network is left out, so an error on such inputs still counts", self._line)
            )
        elif word == "names" and not self._in_dont_cares:
            self._names(words, cover)
        elif not (self._in_dont_cares or word == "model" or word in _WITHOUT_LOGIC):
            self._other(word, words, directive)

    def _other(self, word: str, words: list[str], directive: str) -> None:
        module = self.modules[-1]
        if word in ("inputs", "outputs", "clock", "input", "output"):
            direction = "output" if word.startswith("output") else "input"
            for net in words:
                if word != "clock" and direction == "input" and net in module.directions and module.lines[net] > 0:
                    raise self._error(f"input '{net}' is declared twice; remove one")
                if direction == "output" or net not in module.directions:
                    module.ports.append((net, (net,)))
                    module.extra_outputs += [net] * (module.directions.setdefault(net, direction) != direction)
                module.lines[net] = 0 if word == "clock" else self._line
        elif word == "latch":
            self._latch(words)
        elif word in ("subckt", "gate", "mlatch") and words:
            self._instance(word, words)
        elif word in ("conn", "barbuf") and len(words) == 2:
            module.wires.append((words[1], words[0], self._line))
        elif word == "blackbox":
            module.is_black_box = True
        elif word == "cname" and len(words) == 1 and self._last:
            self._last[-1] = replace(
                self._last[-1], **{"name" if self._last is module.instances else "instance": words[0]}
            )
        elif word == "param" and len(words) > 1 and self._last:
            if self._last is module.instances:
                self._last[-1].parameters[words[0]] = _parameter(
                    _CONTINUED.sub(" ", directive).split(None, 2)[2].strip()
                )
        elif word == "search":
            raise self._error(".search is not followed; append the other file's models to this one")
        else:
            known = ("inputs", "outputs", "names", "latch", "subckt", "gate", "model", "conn", "cname", "param")
            cause = (
                f".{word} has the wrong operands"
                if word in known
                else f"unknown directive '.{word}'{suggestion(word, known)}"
            )
            raise self._error(cause)

    def _names(self, words: list[str], cover: Token | None) -> None:
        if not words:
            raise self._error(".names needs at least its output")
        *inputs, net = words
        rows, values = [], set()
        text = (
            _CONTINUED.sub("\r", re.sub("#.*", "", cover)) if cover and ("#" in cover or "\\" in cover) else cover or ""
        )
        for number, line in enumerate(text.split("\n")):
            if not (row := "".join(line.split())):
                continue
            values.add(row[-1])
            if len(row) != len(inputs) + 1 or row[-1] == "-" or len(values) > 1:
                below = (cover.line or 0) - self._line + number if cover else 0
                if len(row) == len(inputs) + 1 and row[-1] != "-":
                    raise self._error("the rows of one cover must all end in 1, or all in 0", below)
                raise self._error(f"a row here needs {counted(len(inputs), 'input mark')} and then 0 or 1", below)
            rows.append(row[:-1])
        function = from_cover(tuple(rows), len(inputs), int("0" not in values))
        self._last = self.modules[-1].gates
        self._last.append(logic_gate(net, inputs, function, line=self._line, free=net in _YOSYS_CONSTANTS))

    def _latch(self, words: list[str]) -> None:
        init = words.pop() if len(words) in (3, 5) else "3"
        if (
            len(words) not in (2, 4)
            or init not in ("0", "1", "2", "3")
            or (words[2:] and words[2] not in (*LATCH_TYPES, "as"))
        ):
            raise self._error("write .latch INPUT OUTPUT [re|fe|ah|al CLOCK] [0|1|2|3]")
        if words[2:3] == ["as"]:
            raise self._error("netrel does not model an asynchronous latch, which is a combinational loop")
        register = LATCH_TYPES[words[2]] if words[2:] and words[3] != "NIL" else Register()
        self._last = self.modules[-1].gates
        self._last.append(
            register_gate(
                words[1],
                register,
                {"D": words[0], "C": words[-1]},
                line=self._line,
                init=int(init) if init < "2" else None,
            )
        )

    def _instance(self, word: str, words: list[str]) -> None:
        module = self.modules[-1]
        pairs = [each.partition("=") for each in words[1:] if word != "mlatch" or "=" in each]
        if not all(pin and net for pin, _, net in pairs):
            raise self._error(f"write .{word} CELL PIN=NET PIN=NET ...")
        name = f"{re.sub(r'[^A-Za-z0-9_]', '', words[0])}_{len(module.instances)}"
        instance = Instance(name, words[0], [(pin, (net,)) for pin, _, net in pairs], self._line)
        rest = words[1 + len(pairs) :]
        if word == "mlatch" and rest and pairs:  # the control and the initial value follow, without pin names
            instance.control = rest[0]
            module.inits |= {pairs[-1][2]: int(rest[1])} if rest[1:] in (["0"], ["1"]) else {}
        self._last = module.instances
        self._last.append(instance)
