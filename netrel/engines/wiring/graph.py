"""Combinational gates with their nets numbered, so that each name is looked up once and all later passes use arrays."""

import copy
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain, compress, count, repeat
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.engines.wiring import loops
from netrel.engines.wiring.arrays import (
    ABSENT,
    AND,
    INPUT,
    OR,
    XOR,
    Flags,
    Indices,
    Lists,
    Nodes,
    marked,
    pins_of,
    starts_of,
)
from netrel.engines.wiring.rows import NetRows
from netrel.model.logic.factoring import factored
from netrel.model.logic.gate import STORING, Gate, function_of
from netrel.model.logic.gate_type import Function, GateType
from netrel.model.netlists.arrays import GateArrays

# The gates that are one node, each with its operation and whether its result is inverted.
PRIMITIVES = {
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

# A shape says which nodes a row becomes. The input's comes first, then the primitives', and then one for each function.
_INPUT_SHAPE = 0
_PRIMITIVE_SHAPES = {gate_type: shape for shape, gate_type in enumerate(PRIMITIVES, start=1)}
_ONE_NODE_SHAPES = [(INPUT, False), *PRIMITIVES.values()]

_MOST_ROWS_BY_DEPTH = 100_000  # far more than BDDs can handle


class Cone(NamedTuple):
    """The compiled logic behind some nets.

    Attributes:
        nodes: Its nodes, in depth-first order.
        rows: The rows that it covers, in the order of their nodes.
        node_of_row: The last node of each row of the graph, or ABSENT.
    """

    nodes: Nodes
    rows: Indices
    node_of_row: Indices


class GateGraph:
    """Has a row for each net. A net with no gate is an input. The gates must not form a loop.

    Attributes:
        row_of: The row of each net. A net keeps its row, whatever is added later.
        pins: For each row, the rows that its pins read.
    """

    def __init__(self, gates: Mapping[str, Gate]) -> None:
        nets = list(gates)
        self.row_of = NetRows(nets, dict(zip(nets, count())))
        self._function_shapes: dict[Function, int] = {}
        self._shapes: loops.Shapes | None = None
        self._shape_of = self._shapes_of(list(gates.values()))
        self.pins = self._pins_of(gates.values())
        self._depths: Indices | None = None
        self._pins_deepest_first: Lists | None = None
        self._pad_with_inputs()

    @classmethod
    def of_netlist(cls, arrays: GateArrays) -> "GateGraph":
        """The graph with the rows of a netlist's arrays. Its flip-flops are inputs."""
        graph = cls({})
        graph.row_of = NetRows(arrays.nets, arrays.row_of)
        is_logic = np.array([form.type not in STORING for form in arrays.forms], np.bool_)
        form_shapes = np.full(len(arrays.forms), _INPUT_SHAPE, np.int32)
        form_shapes[is_logic] = graph._shapes_of(list(compress(arrays.forms, is_logic.tolist())))
        graph._shape_of = np.full(len(arrays.nets), _INPUT_SHAPE, np.int32)
        graph._shape_of[: arrays.gate_count] = form_shapes[np.asarray(arrays.form_of)]
        pins = pins_of(arrays)
        widths = np.where(graph._shape_of == _INPUT_SHAPE, 0, pins.lengths)
        graph.pins = Lists.gathered(pins.items, pins.start[:-1], widths)
        return graph

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle leaves out the large arrays that only a further cone would need."""
        return vars(self) | {"_depths": None, "_pins_deepest_first": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Also opens earlier pickles, which hold the rows as a list and a dictionary."""
        if "nets" in state:
            state["row_of"] = NetRows(state.pop("nets"), state["row_of"])
        vars(self).update(state)

    def __len__(self) -> int:
        return len(self._shape_of)

    def copy(self) -> "GateGraph":
        """A graph that can be changed without changing this one. No array is ever written to, so they are shared."""
        duplicate = copy.copy(self)
        duplicate.row_of = self.row_of.copy()
        duplicate._function_shapes = self._function_shapes.copy()
        return duplicate

    def rows_of(self, nets: Collection[str]) -> Indices:
        """The row of each net. One that is new becomes an input."""
        rows = self.row_of.rows_of(nets)
        self._pad_with_inputs()
        return rows

    def mask(self, rows: Indices) -> Flags:
        """Mark these rows."""
        return marked(rows, len(self))

    def put(self, gates: Sequence[Gate]) -> None:
        """Let these gates drive their nets, in place of whatever did."""
        rows = self.row_of.rows_of([gate.net for gate in gates])
        pins = self._pins_of(gates)
        self._pad_with_inputs()
        self._replace(rows, self._shapes_of(gates), pins)

    def put_wires(self, rows: Indices, sources: Indices, is_inverter: Flags) -> None:
        """Let a buffer or an inverter drive each of the rows from its source."""
        shapes = np.where(is_inverter, _PRIMITIVE_SHAPES[GateType.NOT], _PRIMITIVE_SHAPES[GateType.BUF])
        self._replace(rows, shapes, Lists(np.arange(len(rows) + 1, dtype=np.int32), sources))

    def put_inputs(self, rows: Indices) -> None:
        """Take away the gates of these rows."""
        no_pins = Lists(np.zeros(len(rows) + 1, np.int32), np.zeros(0, np.int32))
        self._replace(rows, np.full(len(rows), _INPUT_SHAPE, np.int32), no_pins)

    def put_copies(self, rows: Indices, originals: Indices) -> None:
        """Give each of the rows the gate of its original, on the same pins."""
        self._replace(rows, self._shape_of[originals], self.pins.at(originals))

    def are_alike(self, firsts: Indices, seconds: Indices) -> Flags:
        """For each pair of rows, whether both have a gate, with one function and the same rows on its pins."""
        shapes, widths = self._shape_of, self.pins.lengths
        are_alike: Flags = (shapes[firsts] == shapes[seconds]) & (widths[firsts] == widths[seconds])
        are_alike &= shapes[firsts] != _INPUT_SHAPE
        pairs = np.flatnonzero(are_alike)
        differs = self.pins.at(firsts[pairs]).items != self.pins.at(seconds[pairs]).items
        are_alike[np.repeat(pairs, widths[firsts[pairs]])[differs]] = False
        return are_alike

    def expand(self, rows: Indices, like: Gate, gates: Sequence[Gate]) -> Indices:
        """Replace the gate of each of the rows by several, as `gates` replace the gate `like`.

        The last of the `gates` drives the net of `like`. Returns an array [row, gate] of the rows that they now have.
        The inner ones have no names, so no net may be added to the graph afterwards.
        """
        inner_count = len(gates) - 1
        inner_rows = len(self) + np.arange(len(rows) * inner_count, dtype=np.int32).reshape(len(rows), inner_count)
        gate_rows = np.column_stack([inner_rows, rows])
        sources = np.hstack([self.pins.at(rows).items.reshape(len(rows), len(like.inputs)), gate_rows])
        column_of = dict(zip([*like.inputs, *(gate.net for gate in gates)], count()))
        columns = Lists.of([[column_of[pin] for pin in gate.inputs] for gate in gates])
        pins = Lists(starts_of(np.tile(columns.lengths, len(rows))), sources[:, columns.items].ravel())
        self._pad(inner_rows.size)
        self._replace(gate_rows.ravel(), np.tile(self._shapes_of(gates), len(rows)), pins)
        return gate_rows

    def _replace(self, rows: Indices, shapes: Indices, pins: Lists) -> None:
        if not len(rows):
            return
        self._shape_of = self._shape_of.copy()
        self._shape_of[rows] = shapes

        # The new pins go behind the old ones, and then each row's are gathered from where they now are.
        widths = self.pins.lengths
        widths[rows] = pins.lengths
        sources = self.pins.start[:-1].copy()
        sources[rows] = pins.start[:-1] + len(self.pins.items)
        self.pins = Lists.gathered(np.concatenate([self.pins.items, pins.items]), sources, widths)
        self._shapes = self._depths = self._pins_deepest_first = None

    def rows_behind(self, roots: Indices) -> Indices:
        """These rows and all that feed them, in signal order."""
        return loops.walk(self.pins, roots)

    def times_read(self, readers: Indices) -> NDArray[np.int64]:
        """For each row, how many pins of the `readers` read it."""
        return np.bincount(self.pins.items[np.repeat(self.mask(readers), self.pins.lengths)], minlength=len(self))

    def spread_marks(self, rows: Indices, is_barrier: Flags, marks: NDArray[np.uint8]) -> None:
        """Pass the bits in `marks` back through the `rows`, which are in signal order.

        A barrier lets none through, and gives bit k to the net on its pin k.
        """
        loops.SPREAD_MARKS.run(self.pins.steps, self.pins, rows, is_barrier, marks)

    def cone(self, roots: Indices) -> Cone:
        """Compile the logic behind these rows."""
        rows = self._in_node_order(roots)
        shapes = self._shape_table()
        shape_of_rows = self._shape_of[rows]
        node_count = int(np.diff(shapes.first_step)[shape_of_rows].sum())
        widths = self.pins.start[rows + 1] - self.pins.start[rows]
        operand_counts = np.diff(shapes.first_operand[shapes.first_step])[shape_of_rows]
        fanin_count = int(np.where(shapes.reads_all_pins[shape_of_rows], widths, operand_counts).sum())

        nodes = Nodes.blank(node_count, fanin_count)
        node_of_row = np.full(len(self), ABSENT, np.int32)
        loops.EMIT_NODES.run(node_count + fanin_count, self.pins, rows, self._shape_of, shapes, nodes, node_of_row)
        return Cone(nodes, rows, node_of_row)

    def inputs_among(self, rows: Indices) -> Indices:
        """Those of the rows that have no gate."""
        inputs: Indices = rows[self._shape_of[rows] == _INPUT_SHAPE]
        return inputs

    def _in_node_order(self, roots: Indices) -> Indices:
        """The rows behind the roots. The deepest root or pin is always followed first, which suits BDDs.

        In a large cone that order would put neighbouring gates far apart in memory. There the roots and pins are
        followed in the order in which they are given.
        """
        if len(self) > _MOST_ROWS_BY_DEPTH:
            rows = self.rows_behind(roots)
            if len(rows) > _MOST_ROWS_BY_DEPTH:
                return rows
        depths = self._depth_of_rows()
        return loops.walk(self._deepest_first(), roots[np.argsort(-depths[roots], kind="stable")])

    def _pad_with_inputs(self) -> None:
        """Extend the arrays to the nets that were added."""
        self._pad(len(self.row_of) - len(self))

    def _pad(self, added: int) -> None:
        if added > 0:
            self._shape_of = np.pad(self._shape_of, (0, added), constant_values=_INPUT_SHAPE)
            self.pins = Lists(np.pad(self.pins.start, (0, added), mode="edge"), self.pins.items)
            self._depths = self._pins_deepest_first = None

    def _pins_of(self, gates: Iterable[Gate]) -> Lists:
        inputs = list(map(attrgetter("inputs"), gates))
        widths = np.fromiter(map(len, inputs), np.int32, len(inputs))
        return Lists(starts_of(widths), self.row_of.rows_of(list(chain.from_iterable(inputs))))

    def _shapes_of(self, gates: Sequence[Gate]) -> Indices:
        types = map(attrgetter("type"), gates)
        shapes = np.fromiter(map(_PRIMITIVE_SHAPES.get, types, repeat(ABSENT)), np.int32, len(gates))
        known = self._function_shapes
        for position in np.flatnonzero(shapes == ABSENT).tolist():
            gate = gates[position]
            function = factored(function_of(gate), len(gate.inputs))
            shapes[position] = known.setdefault(function, len(_ONE_NODE_SHAPES) + len(known))
        return shapes

    def _shape_table(self) -> loops.Shapes:
        if self._shapes is None:
            self._shapes = _tabulated(self._function_shapes)
        return self._shapes

    def _depth_of_rows(self) -> Indices:
        """The number of gates on the longest path to each row."""
        if self._depths is None:
            order = self.rows_behind(np.arange(len(self), dtype=np.int32))
            depths = (self._shape_of != _INPUT_SHAPE).astype(np.int32)
            loops.FIND_DEPTHS.run(self.pins.steps, self.pins, order, depths)
            self._depths = depths
        return self._depths

    def _deepest_first(self) -> Lists:
        """Each row's pins with the deepest first, and equally deep ones in their own order."""
        if self._pins_deepest_first is None:
            depths = self._depth_of_rows()
            start, drivers = self.pins
            # One sort orders the pins by row and then by depth, since no depth exceeds the number of rows.
            keys = np.repeat(np.arange(len(self), dtype=np.int64) * (len(self) + 1), self.pins.lengths)
            keys -= depths[drivers]
            self._pins_deepest_first = Lists(start, drivers[np.argsort(keys, kind="stable")])
        return self._pins_deepest_first


def _tabulated(functions: Collection[Function]) -> loops.Shapes:
    """The table of the shapes of one node, followed by those of these functions."""
    operations = list(_ONE_NODE_SHAPES)
    operands: list[Sequence[int]] = [()] * len(operations)
    step_counts = [1] * len(operations)
    for function in functions:
        step_counts.append(len(function))
        for step_type, step_operands in function:
            operations.append(PRIMITIVES[step_type])
            operands.append(step_operands)
    packed_operands = Lists.of(operands)
    return loops.Shapes(
        first_step=starts_of(np.array(step_counts, np.int32)),
        reads_all_pins=np.arange(len(step_counts)) < len(_ONE_NODE_SHAPES),
        ops=np.array([op for op, _ in operations], np.int8),
        inverted=np.array([invert for _, invert in operations], np.bool_),
        first_operand=packed_operands.start,
        operands=packed_operands.items,
    )
