"""Instances. A built-in primitive becomes gates or a pull at once, and any other cell is left for flattening."""

import re
from collections import Counter
from typing import NamedTuple

from netrel.formats.elaborate.bits import CONSTANTS, FLOATING, ONE, ZERO
from netrel.formats.elaborate.hierarchy import Instance, Module, PinConnection, nets_of
from netrel.formats.elaborate.primitives import is_primitive_name
from netrel.formats.gates.verilog.parameters import Parameters
from netrel.formats.gates.verilog.scope import Scope, nets_of_signal, strength_levels
from netrel.formats.gates.verilog.syntax import Name, Node, PlainGate, PlainInstance, name_and_index
from netrel.model.logic.gate import Gate
from netrel.model.logic.gate_type import GateType

_GATES = {name: GateType(name.upper()) for name in ("and", "nand", "or", "nor", "xor", "xnor", "buf", "not")}
_RESISTORS = {"pullup": ONE, "pulldown": ZERO}
_UNCONNECTED = re.compile(r"NLW_.+_UNCONNECTED(?:\[[0-9]+\])?")
_SWITCHES = re.compile(r"(?:buf|not)if[01]|r?(?:[npc]mos|tran(?:if[01])?)")


class _Argument(NamedTuple):
    """An entry in a list of connections or parameters. It has no `name` by position, and no `value` if left open."""

    name: str | None
    value: Node | None


class InstanceReader:
    """Adds instances to the scope's module."""

    def __init__(self, scope: Scope, parameters: Parameters) -> None:
        self._scope = scope
        self._parameters = parameters
        self._module = scope.module
        # For each text that has stood on a pin of a plain instance:
        self._plain_nets: dict[str, tuple[str, ...]] = {}
        self._signed_texts: set[str] = set()

    def add_plain_gate(self, statement: Node) -> None:
        plain: PlainGate = statement.parts
        line = statement.line
        connections: list[PinConnection] = [(None, nets_of_signal(self._scope.signal(net, line))) for net in plain.nets]
        self._add_gates(Instance(plain.name, plain.cell, connections, line))

    def add_plain_instances(self, statement: Node) -> None:
        """Nearly every statement of a mapped netlist is one of these, so each net is looked up only once."""
        instances: list[PlainInstance] = statement.parts
        known = self._plain_nets
        for cell, name, pins, line in instances:
            connections: list[PinConnection] = []
            for pin, text in pins:
                connections.append((pin, known[text] if text in known else self._look_up(text, line)))
            instance = Instance(name, cell, connections, line, self._parameters.defparams_of(name))
            if self._signed_texts:
                instance.signed = tuple(place for place, (_, text) in enumerate(pins) if text in self._signed_texts)
            self._module.instances.append(instance)

    def _look_up(self, text: str, line: int) -> tuple[str, ...]:
        """The nets on a pin of a plain instance. A scalar bypasses the evaluator."""
        name, index = name_and_index(text)
        signal = self._scope.signal(name, line)
        if signal.signed and not index:
            self._signed_texts.add(text)
        if index:
            nets = self._scope.connection(Node("reference", [name, Node("number", [index], line)], line))
        elif signal.bounds:
            nets = self._scope.connection(Node("reference", [name], line))
        else:
            nets = (str(signal.bits[0]),)
        self._plain_nets[text] = nets
        return nets

    def add_instances(self, statement: Node) -> None:
        """The general form: a cell, any strength, any delays or parameters after `#`, and one or more instances."""
        cell, strength, hash_values, *nodes = statement.parts
        line = statement.line
        if _is_built_in(cell, nodes[0]):
            self._add_primitives(str(cell), strength, hash_values, nodes, line)
            return
        parameters = self._parameter_values(hash_values) if hash_values else {}
        self._require_strength(strength, "strong", cell, line)
        for node in nodes:
            instance = self._instance(node, str(cell), parameters, line)
            if not instance.name:
                raise self._scope.error(f"this instance of '{cell}' has no name", instance.line)
            self._module.instances.append(instance)

    def _add_primitives(
        self, cell: str, strength: str | None, delay: Node | None, nodes: list[Node], line: int
    ) -> None:
        if _SWITCHES.fullmatch(cell):
            mend = "put it in a module, and declare that a black box"
            raise self._scope.error(f"netrel does not model '{cell}'; {mend}", line)
        if delay:
            self._skip_delay(cell, delay, line)
        if cell in _RESISTORS:
            self._require_strength(strength, "pull", cell, line)
        for node in nodes:
            instance = self._instance(node, cell, {}, line)
            if cell in _RESISTORS:
                self._add_resistor(instance)
            else:
                first = len(self._module.gates)
                self._add_gates(instance)
                outputs = [gate.net for gate in self._module.gates[first:]]
                self._scope.note_strength(strength, outputs, instance.line)

    def _require_strength(self, strength: str | None, default: str, cell: str, line: int) -> None:
        if strength_levels(strength) - {default}:
            raise self._scope.error(f"netrel does not model the strength {strength} on '{cell}'; remove it", line)

    def _skip_delay(self, cell: str, delay: Node, line: int) -> None:
        for name, _ in _hash_arguments(delay):
            if name:
                cause = f"the primitive '{cell}' takes only delays, and has no parameter '{name}'"
                raise self._scope.error(cause, line)
        self._scope.note_delay(line)

    def _parameter_values(self, hash_values: Node) -> dict[str, str]:
        """An instance's parameters, each under its name or else its position."""
        parameters = {}
        for position, (name, value) in enumerate(_hash_arguments(hash_values)):
            if name in parameters or (value and value.kind == "wildcard"):
                raise self._scope.error("give each parameter once, by its name or its position", hash_values.line)
            if value:
                parameters[name or str(position)] = self._parameters.spelt(value)
        return parameters

    def _instance(self, node: Node, cell: str, parameters: dict[str, str], statement_line: int) -> Instance:
        name, array_range, entries = node.parts
        line = name.line if name else (entries.line or statement_line)
        arguments = []
        wildcard = None
        for entry in entries.parts:
            form = entry.parts[0].kind if entry.parts[0] else None
            argument = _argument(entry)
            if form == "wildcard":
                wildcard = self._scope.visible_signals
            elif form == "implicit_port" and argument.name not in self._scope.signals:
                cause = f"'.{argument.name}' needs a net named '{argument.name}', and there is none"
                raise self._scope.error(cause, entry.line)
            else:
                arguments.append(argument)
        connections = [(pin, self._scope.connection(value)) for pin, value in arguments]
        array = self._scope.bounds(array_range)
        signed = []
        for position, (argument, (_, nets)) in enumerate(zip(arguments, connections, strict=True)):
            if self._repeats_top_bit(argument.value, nets):
                signed.append(position)
        if connections == [(None, ())]:  # the list `()` has no connections, not one that is open
            connections = []
        name = str(name) if name else ""
        parameters = parameters | self._parameters.defparams_of(name)
        return Instance(name, cell, connections, line, parameters, array, signed=tuple(signed), wildcard=wildcard)

    def _repeats_top_bit(self, value: Node | None, nets: tuple[str, ...]) -> bool:
        """Whether a connection fills a wider port with something other than zeros."""
        if value is None or nets[:1] == (ZERO,):
            return False
        return value.parts == ["'1"] or self._scope.evaluator.is_signed(value)

    def _add_resistor(self, instance: Instance) -> None:
        nets = nets_of(instance.connections)
        if not nets or any(net in CONSTANTS for net in nets):
            raise self._scope.error(f"'{instance.cell}' takes a net", instance.line)
        self._scope.pull(nets, _RESISTORS[instance.cell], instance.line)

    def _add_gates(self, instance: Instance) -> None:
        """A `buf` or `not` has any number of outputs and then one input. Any other gate has one output first."""
        gate_type = _GATES[instance.cell]
        line = instance.line
        pin_count = len(instance.connections)
        if pin_count < 2 or any(pin or not nets for pin, nets in instance.connections):
            cause = f"wrong pin count: '{instance.cell}' takes an output and then inputs, by position"
            raise self._scope.error(cause, line)
        output_count = pin_count - 1 if gate_type in (GateType.BUF, GateType.NOT) else 1
        for single in instance.unrolled([1] * pin_count, self._scope.file):
            terminals = []
            for _, nets in single.connections:
                if len(nets) > 1 and nets[0] not in CONSTANTS:  # a plain 0 or 1 has 32 bits
                    raise self._scope.error(f"a pin of '{instance.cell}' takes one bit, not a bus", line)
                terminals.append(nets[-1])
            inputs = tuple(terminals[output_count:])
            name = single.name or None
            for net in terminals[:output_count]:
                self._module.gates.append(Gate(net, gate_type, inputs, line=line, instance=name))
                name = None  # gates that shared it would count as one cell


def _is_built_in(cell: Name, first_instance: Node) -> bool:
    """Whether a cell is one of Verilog's primitives.

    A library may call a cell 'xor'. ABC writes that as it is, and only the named pins tell it from the primitive.
    """
    if cell.is_escaped or not (cell in _GATES or cell in _RESISTORS or _SWITCHES.fullmatch(cell)):
        return False
    _, _, entries = first_instance.parts
    return not any(_argument(entry).name for entry in entries.parts)


def _hash_arguments(hash_values: Node) -> list[_Argument]:
    """The entries of `#(.A(1))`, `#(1, 2)` or `#1`."""
    if hash_values.kind == "values":
        return [_argument(entry) for entry in hash_values.parts[0].parts]
    return [_Argument(None, hash_values)]


def _argument(entry: Node) -> _Argument:
    if entry.kind == "typical_delay":
        _least, typical, _greatest = entry.parts
        return _Argument(None, typical)
    inner = entry.parts[0]
    if inner and inner.kind == "implicit_port":  # .a stands for .a(a)
        return _Argument(str(inner.parts[0]), Node("reference", inner.parts, inner.line))
    if inner and inner.kind == "named_port":
        return _Argument(str(inner.parts[0]), inner.parts[1])
    return _Argument(None, inner)


def open_unconnected_pins(module: Module) -> None:
    """Open each pin of a primitive that has a wire `NLW_..._UNCONNECTED`, provided that nothing else is on the wire.

    Verilog cannot leave part of a bus open, so Xilinx's tools declare a wire for those bits. On an input, such as the
    upper half of a CARRY8, it would otherwise be an undriven net.
    """
    uses: Counter[str] = Counter()
    for instance in module.instances:
        uses.update(net for net in nets_of(instance.connections) if net.startswith("NLW_"))
    if not uses:
        return
    uses.update(module.port_nets())
    for gate in module.gates:
        uses.update((gate.net, *gate.inputs))
    for target, source, _ in module.wires:
        uses.update((target, source))
    uses.update(module.pulls.keys())
    lone = {net for net, count in uses.items() if count == 1 and _UNCONNECTED.fullmatch(net)}
    for instance in module.instances:
        if is_primitive_name(instance.cell) and not lone.isdisjoint(nets_of(instance.connections)):
            instance.connections = [(pin, _opened(nets, lone)) for pin, nets in instance.connections]


def _opened(nets: tuple[str, ...], lone: set[str]) -> tuple[str, ...]:
    return tuple(FLOATING if net in lone else net for net in nets)
