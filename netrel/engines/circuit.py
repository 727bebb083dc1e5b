"""A combinational netlist compiled to the flat arrays that every engine works on."""

import hashlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Generic, Protocol, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from netrel.engines.wiring.arrays import (
    AND,
    INPUT,
    OR,
    XOR,
    Indices,
    Lists,
    NodeMap,
    Nodes,
    PackedFanins,
    looked_up,
    marked,
)
from netrel.engines.wiring.graph import PRIMITIVES, Cone, GateGraph
from netrel.engines.wiring.loops import merged_nodes
from netrel.model.logic.gate import Gate

__all__ = [
    "AND",
    "INPUT",
    "OR",
    "PRIMITIVES",
    "XOR",
    "Algebra",
    "Circuit",
    "CircuitCompiler",
    "Floats",
    "Indices",
    "circuit_of",
    "distinct",
    "equal_nodes",
    "evaluate",
    "merge_equal",
    "unnamed_circuit_of",
]

# The exact engines index a circuit node by node, which is quickest with a list and a dictionary. A circuit with more
# nodes than this is nearly always sampled, and those would take most of its time and memory.
_MOST_UNPACKED_NODES = 20_000

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Circuit:
    """Nodes 0 to n - 1 in depth-first order from the outputs, so that every fanin precedes its node.

    A node is an input, or the AND, OR or XOR of its fanins, inverted or not. Larger gates become several
    nodes, and `node_of` gives the last, which is where the gate's faults act. Logic that reaches no
    observed net is left out. A small circuit holds lists and a dictionary, and a large one packed sequences.

    Attributes:
        ops: The operation of each node.
        inverted: Whether each node's result is inverted.
        fanins: The nodes that each node reads.
        inputs: The node of each input, in the order in which the walk meets them. That is also a good BDD variable
            order (Malik, Wang, Brayton and Sangiovanni-Vincentelli, "Logic verification using binary decision
            diagrams in a logic synthesis environment", 1988).
        observed: The nodes whose values must be right.
        node_of: The node of each net.
        aliases: Other names for inputs. A proof takes inputs with the same alias as one.
    """

    ops: Sequence[int]
    inverted: Sequence[bool]
    fanins: Sequence[tuple[int, ...]]
    inputs: dict[str, int]
    observed: Sequence[int]
    node_of: Mapping[str, int]
    aliases: Mapping[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ops)

    def nodes_of(self, nets: Collection[str]) -> Indices:
        """The node of each of these nets."""
        if isinstance(self.node_of, NodeMap):
            return self.node_of.nodes_of(nets)
        return looked_up(self.node_of, nets)

    def as_arrays(self) -> Nodes:
        """The nodes as arrays, which must not be written to."""
        start, fanins = self.fanins.lists if isinstance(self.fanins, PackedFanins) else Lists.of(self.fanins)
        # The way through bytes is several times faster than NumPy's own reading of a list.
        ops = np.frombuffer(bytearray(self.ops), np.int8)
        inverted = np.frombuffer(bytearray(self.inverted), np.bool_)
        return Nodes(ops, inverted, start, fanins)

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
        structure = (self.ops, self.inverted, list(self.fanins), self.observed)
        return hashlib.sha256(repr(structure).encode()).digest()


def distinct(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    """The sorted distinct numbers. Recent versions of np.unique hash first, and are many times slower on millions."""
    numbers = np.sort(numbers)
    is_first = np.ones(len(numbers), np.bool_)
    is_first[1:] = numbers[1:] != numbers[:-1]
    return numbers[is_first]


class CircuitCompiler:
    """Compiles any number of cones of some logic. A net with no gate is an input.

    `gates` has no flip-flops, and each gate comes after those that feed it.
    """

    def __init__(self, gates: Mapping[str, Gate]) -> None:
        self._graph = GateGraph(gates)

    def compile(self, observed: Sequence[str]) -> Circuit:
        """The fan-in cone of the observed nets."""
        roots = self._graph.rows_of(observed)
        return circuit_of(self._graph, self._graph.cone(roots), roots)


def circuit_of(graph: GateGraph, cone: Cone, observed_rows: Indices) -> Circuit:
    """The circuit for the cone that the graph has compiled behind these rows."""
    node_of: Mapping[str, int]
    if len(cone.nodes.ops) > _MOST_UNPACKED_NODES:
        node_of = NodeMap(graph.row_of, cone.node_of_row)
    else:
        node_of = _nodes_by_name(graph, cone, cone.rows)
    return replace(unnamed_circuit_of(graph, cone, observed_rows), node_of=node_of)


def unnamed_circuit_of(graph: GateGraph, cone: Cone, observed_rows: Indices) -> Circuit:
    """The same with an empty `node_of`. It suits a graph in which only the inputs are sure to have names."""
    inputs = _nodes_by_name(graph, cone, graph.inputs_among(cone.rows))
    return _circuit(cone.nodes, inputs, cone.node_of_row[observed_rows], {})


def _nodes_by_name(graph: GateGraph, cone: Cone, rows: Indices) -> dict[str, int]:
    return dict(zip(graph.row_of.nets_at(rows), cone.node_of_row[rows].tolist(), strict=True))


def _circuit(nodes: Nodes, inputs: dict[str, int], observed: Indices, node_of: Mapping[str, int]) -> Circuit:
    lists = Lists(nodes.start, nodes.fanins)
    if len(nodes.ops) <= _MOST_UNPACKED_NODES:
        fanins = lists.as_tuples()
        return Circuit(nodes.ops.tolist(), nodes.inverted.tolist(), fanins, inputs, observed.tolist(), node_of)
    inverted = cast(Sequence[bool], nodes.inverted.tobytes())  # ones and zeros
    return Circuit(nodes.ops.tobytes(), inverted, PackedFanins(lists), inputs, observed.tolist(), node_of)


def merge_equal(circuit: Circuit, sites: Indices) -> tuple[Circuit, Indices]:
    """Merge equal nodes and drop buffers, except at the sites, where a single fault then acts as before.

    Three copies become one again, so a hardened circuit is analysed as quickly as its original. Returns the new
    circuit, in which only the inputs have names, and the new node of each site.
    """
    nodes, renumbered = merged_nodes(circuit.as_arrays(), marked(sites, len(circuit)))
    inputs = dict(zip(circuit.inputs, renumbered[list(circuit.inputs.values())].tolist(), strict=True))
    return _circuit(nodes, inputs, renumbered[list(circuit.observed)], {}), renumbered[sites]


def equal_nodes(circuit: Circuit) -> Indices:
    """A number for each node. Nodes with the same number are built alike, and so compute the same function."""
    _, numbers = merged_nodes(circuit.as_arrays(), np.zeros(len(circuit), np.bool_))
    return numbers


Value = TypeVar("Value")


class Algebra(Protocol, Generic[Value]):
    """Boolean functions in some representation, with their constants and their AND, OR, XOR and NOT."""

    zero: Value
    one: Value

    def conjoin(self, left: Value, right: Value) -> Value: ...
    def disjoin(self, left: Value, right: Value) -> Value: ...
    def differ(self, left: Value, right: Value) -> Value: ...
    def negate(self, operand: Value) -> Value: ...


def evaluate(algebra: Algebra[Value], op: int, invert: bool, operands: Sequence[Value]) -> Value:
    """The function of a node, from the functions of its fanins."""
    combine: Callable[[Value, Value], Value]
    if op == AND:
        combine = algebra.conjoin
    elif op == OR:
        combine = algebra.disjoin
    else:
        combine = algebra.differ
    # From the last operand, whose variables lie lowest in a BDD: a wide gate then costs linear time.
    value = reduce(combine, reversed(operands)) if operands else algebra.one
    return algebra.negate(value) if invert else value
