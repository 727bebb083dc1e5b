"""Read structural Verilog: each module becomes gates, wires and instances, which `flattening` then flattens."""

import re
from collections.abc import Mapping

from netrel.formats.annotations import Notes
from netrel.formats.flattening import flatten
from netrel.formats.hierarchy import Instance, Module, Reading
from netrel.formats.verilog import syntax
from netrel.formats.verilog.preprocess import ModuleText, modules_of
from netrel.formats.verilog.statements import elaborate
from netrel.formats.verilog.syntax import Node
from netrel.model.cell import Register
from netrel.model.design import Connection
from netrel.model.errors import InputError
from netrel.model.gate import register_gate
from netrel.model.netlist import Netlist


def loads(text: str, file: str, reading: Reading) -> Netlist:
    notes = Notes(text, file, "//")
    return notes.applied(flatten(_Modules(modules_of(text, file), file), file, reading, notes))


class _Modules:
    """Parses a module only when it is needed, so that one which is not used cannot be in the way."""

    def __init__(self, texts: list[ModuleText], file: str) -> None:
        self._file = file
        self._texts: dict[str, ModuleText] = {}
        for text in texts:
            if self._texts.setdefault(text.name, text).text.split() != text.text.split():
                raise InputError(f"module '{text.name}' is defined twice", file, text.line + _leading_lines(text))
        self.names = list(self._texts)
        self._trees: dict[str, Node] = {}
        self._made: dict[tuple[str, tuple[tuple[str, str], ...]], Module] = {}

    def top_candidates(self) -> list[str]:
        marked = [name for name, each in self._texts.items() if re.match(r"\s*\(\* [^*]*\btop\b", each.text)]
        if marked or len(self.names) == 1:
            return marked or self.names
        # A test bench, or the 'glbl' that Vivado appends, has no ports. It neither is the top nor hides it.
        designs = {name: each for name, each in self._texts.items() if syntax.has_ports(each)}
        used = {
            word.removeprefix("\\")
            for each in designs.values()
            for word in re.findall(r"(?<![\w$.])(\\\S+|[\w$]+)(?=\s*#|\s+(?:\\\S+|[\w$]+)\s*[(\[])", each.text)
            if word.removeprefix("\\") != each.name
        }
        return [name for name in designs if name not in used]

    def module(self, name: str, parameters: Mapping[str, str]) -> Module | None:
        if (text := self._texts.get(name)) is None:
            return None
        if (key := (name, tuple(parameters.items()))) not in self._made:
            if name == "dff" and syntax.has_switches(text) and re.search(r"\(\s*CK\s*,\s*Q\s*,\s*D\s*\)", text.text):
                self._made[key] = _iscas_flip_flop(True, parameters)
            else:
                if name not in self._trees:
                    self._trees[name] = syntax.parse(text, self._file)
                self._made[key] = elaborate(self._trees[name], parameters, self._file)
        return self._made[key]

    def fallback(self, instance: Instance) -> Module | None:
        """Some ISCAS-89 files use `dff` without defining it, as (Q, D) or (CK, Q, D)."""
        if instance.cell == "dff" and [pin for pin, _ in instance.connections] in ([None] * 2, [None] * 3):
            return _iscas_flip_flop(len(instance.connections) == 3, instance.parameters)
        return None


def _iscas_flip_flop(clocked: bool, delays: Mapping[str, str]) -> Module:
    gate = register_gate("Q", Register(clock=1 if clocked else None), {"D": "D", "C": "CK"}, init=None)
    directions = {"CK": "input", "Q": "output", "D": "input"}
    ports: list[Connection] = [(pin, (pin,)) for pin in list(directions)[not clocked :]]
    return Module("dff", 0, ports, directions, gates=[gate], parameters=dict(delays))


def _leading_lines(text: ModuleText) -> int:
    return text.text[: len(text.text) - len(text.text.lstrip())].count("\n")
