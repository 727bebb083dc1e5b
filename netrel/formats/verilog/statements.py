"""A module's assignments, instances and `always` blocks as gates, wires and instances."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from netrel.formats.hierarchy import FLOATING, ONE, ZERO, Instance, Module
from netrel.formats.verilog.declarations import Declarations
from netrel.formats.verilog.expressions import CONSTANTS, IMPOSSIBLE
from netrel.formats.verilog.registers import RegisterReader
from netrel.formats.verilog.syntax import Node, rtl_error
from netrel.model.errors import InputError
from netrel.model.function import FunctionBuilder, Term
from netrel.model.gate import Gate, logic_gate
from netrel.model.gate_type import Function, GateType

_PRIMITIVES = {name: GateType(name.upper()) for name in ("and", "nand", "or", "nor", "xor", "xnor", "buf", "not")}
_SWITCHES = re.compile(r"(?:buf|not)if[01]|r?(?:[npc]mos|tran(?:if[01])?)|pull(?:up|down)")
_OPERATORS = {"&": ("all_of", GateType.AND), "|": ("any_of", GateType.OR), "^": ("odd_of", GateType.XOR)}


def elaborate(tree: Node, overrides: Mapping[str, str], file: str) -> Module:
    scope = Declarations(tree, overrides, file)
    module = scope.module
    if not module.is_black_box:
        _Statements(scope, file).run()
        module.is_black_box = not (scope.statements or module.wires) and "output" in module.directions.values()
    return module


class _Statements:
    def __init__(self, scope: Declarations, file: str) -> None:
        self._scope, self._file = scope, file
        self._module, self._evaluator = scope.module, scope.evaluator

    def run(self) -> None:
        for item in self._scope.statements:
            getattr(self, f"_{item.kind}")(item)
        if strays := self._scope.defparams.keys() - {each.name for each in self._module.instances}:
            name = min(strays)
            raise self._error(
                f"this defparam names '{name}', which is not an instance here", self._scope.defparam_lines[name]
            )

    def _error(self, cause: str, line: int) -> InputError:
        return InputError(cause, self._file, line)

    def _drive(self, net: str, bit: Term, line: int) -> None:
        pins, function = self._evaluator.builder.finish(bit)
        if impossible := [pin[1:] for pin in pins if pin in IMPOSSIBLE]:
            if "tri-state" in impossible[0]:
                raise self._error("netrel does not model tri-state drivers; put this one in a black box", line)
            raise rtl_error(impossible[0], self._module.name, self._file, line)
        if not isinstance(bit, str):
            self._module.gates.append(logic_gate(net, pins, function, line=line))
        elif bit != FLOATING:
            self._module.wires.append((net, bit, line))

    def _nets(self, node: Node | None) -> tuple[str, ...]:
        """What a pin is connected to, highest bit first. An expression there gets a net of its own."""
        nets = []
        for bit in self._evaluator.bits(node)[::-1] if node else ():
            if not isinstance(bit, str) or bit in IMPOSSIBLE:
                net = self._scope.unnamed_net()
                self._drive(net, bit, node.line if node else 0)
                bit = net
            nets.append(bit)
        return tuple(nets)

    def _assignments(self, item: Node) -> None:
        for each in item.parts:
            if getattr(each, "kind", "") == "assignment":
                self._assignment(each)

    def _assignment(self, item: Node) -> None:
        targets = self._scope.targets(item.parts[0])
        for net, bit in zip(targets, self._evaluator.bits(item.parts[1], len(targets)), strict=True):
            self._drive(net, bit, item.line)

    def _first_value(self, item: Node) -> None:
        targets = self._scope.targets(item.parts[0])
        values = zip(targets, self._evaluator.bits(item.parts[1], len(targets)), strict=True)
        self._module.inits |= {net: int(bit == ONE) for net, bit in values if bit in (ZERO, ONE)}

    def _registers(self, item: Node) -> RegisterReader:
        refusal = rtl_error(f"this '{item.parts[0]}' block", self._module.name, self._file, item.line)
        return RegisterReader(self._evaluator, self._scope.targets, refusal)

    def _always(self, item: Node) -> None:
        self._module.gates += self._registers(item).gates(item)

    def _initial(self, item: Node) -> None:
        for net, rule in self._registers(item).stores(item.parts[1]).items():
            if rule[0][0] or rule[0][1] not in CONSTANTS:
                raise rtl_error("this 'initial' block", self._module.name, self._file, item.line)
            self._module.inits |= {net: int(rule[0][1] == ONE)} if rule[0][1] in (ZERO, ONE) else {}

    def _plain_gate(self, item: Node) -> None:
        cell, name, *nets = item.parts
        pins: list[tuple[str | None, tuple[str, ...]]] = [
            (None, tuple(map(str, self._scope.signal(net, 0).bits[::-1]))) for net in nets
        ]
        self._primitive(Instance(name, cell, pins, item.line))

    def _plain_assignment(self, item: Node) -> None:
        target, first_sign, first, operator, second_sign, second = item.parts
        signals = [self._scope.signal(name, 0) for name in (target, first, second)]
        if any(signal.bounds for signal in signals):
            names = [Node("reference", [name], item.line) for name in (target, first, second)]
            left, right = (
                Node("prefix", [sign, name], item.line) if sign else name
                for sign, name in zip((first_sign, second_sign), names[1:], strict=True)
            )
            self._assignment(
                Node(
                    "assignment",
                    [names[0], Node(_OPERATORS[operator][0], [left, operator, right], item.line)],
                    item.line,
                )
            )
        else:
            net, *inputs = (str(signal.bits[0]) for signal in signals)
            self._module.gates.append(
                logic_gate(net, inputs, _two_pins(operator, first_sign, second_sign), line=item.line)
            )

    def _plain_instance(self, item: Node) -> None:
        cell, name, pins = item.parts
        connections: list[tuple[str | None, tuple[str, ...]]] = []
        for pin, net, bit in pins:
            signal = self._scope.signal(net, item.line)
            if bit or signal.bounds:
                select = [Node("number", [bit], item.line)] if bit else []
                connections.append((pin, self._nets(Node("reference", [net, *select], item.line))))
            else:
                connections.append((pin, (str(signal.bits[0]),)))
        signed = tuple(k for k, (_, net, bit) in enumerate(pins) if not bit and self._scope.signal(net, 0).signed)
        parameters = self._scope.defparams.get(name, {})
        self._module.instances.append(Instance(name, cell, connections, item.line, parameters, signed=signed))

    def _instances(self, item: Node) -> None:
        _, cell, _, delay, *instances = item.parts
        # A library may call a cell 'xor'. ABC writes that as it is, and only the named pins tell it from the primitive.
        is_cell = cell.is_escaped or any(_pin_and_value(each)[0] for each in instances[0].parts[2].parts)
        is_primitive = cell in _PRIMITIVES and not is_cell
        if _SWITCHES.fullmatch(cell) and not is_cell:
            raise self._error(
                f"netrel does not model '{cell}'; put it in a module, and declare that a black box", item.line
            )
        parameters = self._parameters(delay) if delay and not is_primitive else {}
        for name, bounds, connections in (each.parts for each in instances):
            values = list(map(_pin_and_value, connections.parts))
            pins = [(pin, self._nets(value)) for pin, value in values]
            line = getattr(name, "line", 0) or connections.line or item.line
            if name is None and not is_primitive:
                raise self._error(f"this instance of '{cell}' has no name", line)
            instance = Instance(str(name or ""), str(cell), [] if pins == [(None, ())] else pins, line)
            instance = replace(
                instance,
                parameters=parameters | self._scope.defparams.get(instance.name, {}),
                array=self._scope.bounds(bounds),
                signed=tuple(k for k, (_, value) in enumerate(values) if self._repeats_top_bit(value, pins[k][1])),
            )
            if is_primitive:
                self._primitive(instance)
            else:
                self._module.instances.append(instance)

    def _parameters(self, given: Node) -> dict[str, str]:
        """From `#(.A(1))`, `#(1, 2)` or `#1`."""
        values = map(_pin_and_value, given.parts[0].parts) if given.kind == "values" else [(None, given)]
        return {name or str(k): self._scope.spelt(value) for k, (name, value) in enumerate(values) if value}

    def _repeats_top_bit(self, value: Node | None, nets: tuple[str, ...]) -> bool:
        """Whether it fills a wider port with something other than zeros."""
        return bool(value and nets[:1] != (ZERO,) and (value.parts == ["'1"] or self._evaluator.is_signed(value)))

    def _primitive(self, instance: Instance) -> None:
        gate_type = _PRIMITIVES[instance.cell]
        if len(instance.connections) < 2 or any(pin or not nets for pin, nets in instance.connections):
            raise self._error(
                f"wrong pin count: '{instance.cell}' takes an output and then inputs, by position", instance.line
            )
        for each in instance.unrolled([1] * len(instance.connections), self._file):
            if any(len(nets) > 1 and nets[0] not in CONSTANTS for _, nets in each.connections):
                raise self._error(f"a pin of '{instance.cell}' takes one bit, not a bus", instance.line)
            nets = [nets[-1] for _, nets in each.connections]
            outputs = len(nets) - 1 if gate_type in (GateType.BUF, GateType.NOT) else 1
            for number, net in enumerate(nets[:outputs]):
                name = each.name if number == 0 else ""
                self._module.gates.append(
                    Gate(net, gate_type, tuple(nets[outputs:]), line=each.line, instance=name or None)
                )


@cache
def _two_pins(operator: str, *signs: str) -> Function:
    builder = FunctionBuilder()
    operands = (builder.literal(pin, not sign) for pin, sign in zip("ab", signs, strict=True))
    return builder.finish(builder.add(_OPERATORS[operator][1], *operands), "ab")[1]


def _pin_and_value(connection: Node) -> tuple[str | None, Node | None]:
    inner = connection.parts[0]
    return (str(inner.parts[0]), inner.parts[1]) if inner and inner.kind == "named_port" else (None, inner)
