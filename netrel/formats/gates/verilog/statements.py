"""Elaborate one module: turn its assignments, instances and `always` blocks into gates, wires and instances."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

from netrel.formats.elaborate.bits import CONSTANTS, ONE, ZERO
from netrel.formats.elaborate.hierarchy import Module
from netrel.formats.gates.verilog.declarations import Declarations
from netrel.formats.gates.verilog.instances import InstanceReader
from netrel.formats.gates.verilog.registers import BlockReader
from netrel.formats.gates.verilog.scope import Scope
from netrel.formats.gates.verilog.syntax import Node, PlainAssignment, reference
from netrel.formats.gates.verilog.text.attributes import carried
from netrel.model.logic.function import FunctionBuilder
from netrel.model.logic.gate import logic_gate
from netrel.model.logic.gate_type import Function, GateType
from netrel.model.netlists.attributes import Attributes


class _Operator(NamedTuple):
    """The grammar's `rule` for a bitwise operator, and the `gate_type` that computes it."""

    rule: str
    gate_type: GateType


_OPERATORS = {
    "&": _Operator("all_of", GateType.AND),
    "|": _Operator("any_of", GateType.OR),
    "^": _Operator("odd_of", GateType.XOR),
}


def elaborate(tree: Node, overrides: Mapping[str, str], file: str) -> Module:
    """The module that a tree describes, for the parameter values in `overrides`."""
    declarations = Declarations(tree, overrides, file)
    statements = _StatementReader(declarations.scope)
    instances = InstanceReader(declarations.scope, declarations.parameters)
    readers: dict[str, Callable[[Node], None]] = {
        "assignments": statements.add_assignments,
        "assignment": statements.add_assignment,
        "plain_assignment": statements.add_plain_assignment,
        "always": statements.add_always,
        "initial": statements.add_initial,
        "initial_value": statements.add_initial_value,
        "init_attribute": statements.add_init_attribute,
        "instances": instances.add_instances,
        "plain_instances": instances.add_plain_instances,
        "plain_gate": instances.add_plain_gate,
    }
    for statement in declarations.statements:
        if statement.kind == "attributed":
            attribute, inner = statement.parts
            statements.add_with_attributes(inner, readers[inner.kind], carried(attribute))
        else:
            readers[statement.kind](statement)
    declarations.parameters.check_defparams()
    statements.hold_initial_values()
    return declarations.scope.module


class _StatementReader:
    """Adds every statement but the instances to the scope's module."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._module = scope.module
        self._initial_levels: dict[str, str] = {}  # of the variables that are given one

    def add_with_attributes(self, statement: Node, add: Callable[[Node], None], attributes: Attributes) -> None:
        """Add a statement through `add`, and give the attributes to each gate, instance or wire that it makes."""
        module = self._module
        first_gate = len(module.gates)
        first_instance = len(module.instances)
        first_wire = len(module.wires)
        add(statement)
        for instance in module.instances[first_instance:]:
            instance.attributes = attributes
        if len(module.instances) == first_instance:  # otherwise these are only the expressions on its pins
            module.gate_attributes |= {gate.net: attributes for gate in module.gates[first_gate:]}
            module.add_net_attributes([wire.target for wire in module.wires[first_wire:]], attributes)

    def add_assignments(self, statement: Node) -> None:
        """`assign`, with any strength and delay, and one or more assignments."""
        strength = None
        for part in statement.parts:
            if isinstance(part, str):
                strength = part
            elif part.kind == "assignment":
                self.add_assignment(part)
                if strength:
                    self._scope.note_strength(strength, self._scope.targets(part.parts[0]), part.line)
            else:
                self._scope.note_delay(statement.line)

    def add_assignment(self, assignment: Node) -> None:
        target, value = assignment.parts
        nets = self._scope.targets(target)
        for net, bit in zip(nets, self._scope.evaluator.bits(value, len(nets)), strict=True):
            self._scope.drive(net, bit, assignment.line)

    def add_plain_assignment(self, statement: Node) -> None:
        """On scalars this is one gate, which is made without the evaluator."""
        plain: PlainAssignment = statement.parts
        line = statement.line
        signals = [self._scope.signal(name, line) for name in (plain.target, plain.left, plain.right)]
        if any(signal.bounds for signal in signals):
            self.add_assignment(_as_tree(plain, line))
            return
        net, *inputs = [str(signal.bits[0]) for signal in signals]
        function = _two_input_function(plain.left_sign, plain.operator, plain.right_sign)
        self._module.gates.append(logic_gate(net, inputs, function, line=line))

    def add_always(self, block: Node) -> None:
        self._module.gates += BlockReader(self._scope, block).registers()

    def add_initial(self, block: Node) -> None:
        self._start_variables(BlockReader(self._scope, block).initial_levels())

    def add_initial_value(self, assignment: Node) -> None:
        """As in `reg q = 1'b0;`."""
        self._start_variables(self._known_levels(assignment))

    def add_init_attribute(self, assignment: Node) -> None:
        """As in `(* init = 1'b0 *) wire q;`, which speaks of the flip-flop that drives the net."""
        self._set_inits(self._known_levels(assignment))

    def _known_levels(self, assignment: Node) -> dict[str, str]:
        """The bits of an initial value that are 0 or 1, by net."""
        target, value = assignment.parts
        nets = self._scope.targets(target)
        bits = self._scope.evaluator.bits(value, len(nets))
        if not all(bit in CONSTANTS for bit in bits):
            cause = "a variable's initial value must be a constant; for logic, use 'assign'"
            raise self._scope.error(cause, assignment.line)
        return {net: str(bit) for net, bit in zip(nets, bits, strict=True) if bit in (ZERO, ONE)}

    def _set_inits(self, levels: Mapping[str, str]) -> None:
        self._module.inits |= {net: int(level == ONE) for net, level in levels.items()}

    def _start_variables(self, levels: Mapping[str, str]) -> None:
        self._set_inits(levels)
        self._initial_levels.update(levels)

    def hold_initial_values(self) -> None:
        """A variable to which nothing is ever stored keeps its first value, as if it were pulled there."""
        if not self._initial_levels:
            return
        driven = {gate.net for gate in self._module.gates} | {wire.target for wire in self._module.wires}
        self._module.pulls |= {net: level for net, level in self._initial_levels.items() if net not in driven}


def _as_tree(plain: PlainAssignment, line: int) -> Node:
    """The node that the grammar's general rules would have made."""

    def operand(sign: str, name: str) -> Node:
        node = reference(name, line)
        return Node("prefix", [sign, node], line) if sign else node

    run = [operand(plain.left_sign, plain.left), plain.operator, operand(plain.right_sign, plain.right)]
    value = Node(_OPERATORS[plain.operator].rule, run, line)
    return Node("assignment", [reference(plain.target, line), value], line)


@cache
def _two_input_function(left_sign: str, operator: str, right_sign: str) -> Function:
    builder = FunctionBuilder()
    left = builder.literal("a", 0 if left_sign else 1)
    right = builder.literal("b", 0 if right_sign else 1)
    _, function = builder.finish(builder.add(_OPERATORS[operator].gate_type, left, right), ["a", "b"])
    return function
