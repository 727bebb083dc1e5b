"""A combinational netlist compiled to the flat arrays that every engine works on."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from netrel.model.gate import Gate, GateType, definition
from netrel.model.netlist import Netlist, in_signal_order

INPUT, AND, OR, XOR = range(4)

_PRIMITIVES = {
    GateType.AND: (AND, False),
    GateType.NAND: (AND, True),
    GateType.OR: (OR, False),
    GateType.NOR: (OR, True),
    GateType.XOR: (XOR, False),
    GateType.XNOR: (XOR, True),
    GateType.BUF: (AND, False),
    GateType.NOT: (AND, True),
    GateType.CONST1: (AND, False),  # an AND of nothing
    GateType.CONST0: (AND, True),
}

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Circuit:
    """Nodes 0 to n - 1 in depth-first order from the outputs, so that every fanin precedes its node.

    A node is an input, or the AND, OR or XOR of its fanins, inverted or not. Larger gates become several
    nodes, and `node_of` gives the last, which is where the gate's faults act. Logic that reaches no
    observed net is left out. The order of `inputs` is the order in which the walk meets them, which is
    also a good BDD variable order.
    """

    ops: Sequence[int]
    inverted: Sequence[bool]
    fanins: Sequence[tuple[int, ...]]
    inputs: dict[str, int]
    observed: Sequence[int]
    node_of: dict[str, int]

    def __len__(self) -> int:
        return len(self.ops)

    @cached_property
    def fanouts(self) -> list[list[int]]:
        """The distinct readers of each node, in rising order."""
        readers: list[list[int]] = [[] for _ in self.ops]
        for node, fanins in enumerate(self.fanins):
            for fanin in dict.fromkeys(fanins):
                readers[fanin].append(node)
        return readers

    @cached_property
    def fingerprint(self) -> bytes:
        """Equal for circuits of the same structure, whatever their names."""
        structure = (self.ops, self.inverted, self.fanins, self.observed)
        return hashlib.sha256(repr(structure).encode()).digest()


def compile_circuit(netlist: Netlist, observed: Sequence[str] | None = None) -> Circuit:
    """Compile the logic that feeds `observed` (default: the outputs). The netlist has no flip-flops."""
    return CircuitCompiler(netlist).compile(netlist.outputs if observed is None else observed)


class CircuitCompiler:
    """Compiles any number of cones of one netlist."""

    def __init__(self, netlist: Netlist) -> None:
        assert not netlist.flip_flops
        self._gates = netlist.gates
        self._depth = depth = dict.fromkeys(netlist.inputs, 0)
        for gate in in_signal_order(netlist):
            depth[gate.net] = 1 + max([depth.get(pin, 0) for pin in gate.inputs], default=0)

    def compile(self, observed: Sequence[str]) -> Circuit:
        ops: list[int] = []
        inverted: list[bool] = []
        fanins: list[tuple[int, ...]] = []
        inputs: dict[str, int] = {}
        node_of: dict[str, int] = {}

        def add(op: int, invert: bool, operands: tuple[int, ...]) -> int:
            ops.append(op)
            inverted.append(invert)
            fanins.append(operands)
            return len(ops) - 1

        def add_gate(gate: Gate) -> int:
            operands = [node_of[pin] for pin in gate.inputs]
            if gate.type in _PRIMITIVES:
                return add(*_PRIMITIVES[gate.type], tuple(operands))
            for step_type, pins in definition(gate.type, len(gate.inputs)):
                operands.append(add(*_PRIMITIVES[step_type], tuple(operands[pin] for pin in pins)))
            return operands[-1]

        stack = self._deepest_last(observed)
        while stack:
            net = stack[-1]
            if net in node_of:
                stack.pop()
            elif (gate := self._gates.get(net)) is None:
                node_of[net] = inputs[net] = add(INPUT, False, ())
            elif missing := [pin for pin in gate.inputs if pin not in node_of]:
                stack += self._deepest_last(missing)
            else:
                node_of[net] = add_gate(gate)
        return Circuit(ops, inverted, fanins, inputs, [node_of[net] for net in observed], node_of)

    def _deepest_last(self, nets: Sequence[str]) -> list[str]:
        return sorted(nets, key=self._depth.__getitem__, reverse=True)[::-1]


Value = TypeVar("Value")


class Algebra(Protocol, Generic[Value]):
    """Boolean functions in some representation."""

    zero: Value
    one: Value

    def conjoin(self, left: Value, right: Value) -> Value: ...
    def disjoin(self, left: Value, right: Value) -> Value: ...
    def differ(self, left: Value, right: Value) -> Value: ...
    def negate(self, operand: Value) -> Value: ...


def evaluate(algebra: Algebra[Value], op: int, invert: bool, operands: Sequence[Value]) -> Value:
    combine: Callable[[Value, Value], Value]
    combine = algebra.conjoin if op == AND else algebra.disjoin if op == OR else algebra.differ
    # From the last operand, whose variables lie lowest in a BDD: a wide gate then costs linear time.
    value = reduce(combine, reversed(operands)) if operands else algebra.one
    return algebra.negate(value) if invert else value
