"""Combinational gates with their nets numbered, so that each name is looked up once and all later passes use arrays."""

import copy
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain, count, repeat
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.engines.wiring import loops
from netrel.engines.wiring.arrays import ABSENT, AND, INPUT, OR, XOR, Flags, Indices, Lists, Nodes, looked_up, starts_of
from netrel.model.logic.gate import Gate, function_of
from netrel.model.logic.gate_type import Function, GateType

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
        nets: The net of each row.
        row_of: The row of each net. A net keeps its row, whatever is added later.
        pins: For each row, the rows that its pins read.
    """

    def __init__(self, gates: Mapping[str, Gate]) -> None:
        self.nets = list(gates)
        self.row_of = dict(zip(self.nets, count()))
        self._function_shapes: dict[Function, int] = {}
        self._shapes: loops.Shapes | None = None
        self._depths: Indices | None = None
        self._pins_deepest_first: Lists | None = None
        self._shape_of = self._shapes_of(list(gates.values()))
        self.pins = self._pins_of(gates.values())
        self._pad_with_inputs()

    def __len__(self) -> int:
        return len(self.nets)

    def copy(self) -> "GateGraph":
        """A graph that can be changed without changing this one. No array is ever written to, so they are shared."""
        duplicate = copy.copy(self)
        duplicate.nets = self.nets.copy()
        duplicate.row_of = self.row_of.copy()
        duplicate._function_shapes = self._function_shapes.copy()
        return duplicate

    def rows_of(self, nets: Collection[str]) -> Indices:
        """The row of each net. One that is new becomes an input."""
        rows = self._numbered(nets)
        self._pad_with_inputs()
        return rows

    def mask(self, nets: Collection[str]) -> Flags:
        """Mark the rows of these nets, which must have some."""
        marked = np.zeros(len(self), np.bool_)
        marked[looked_up(self.row_of, nets)] = True
        return marked

    def put(self, gates: Sequence[Gate]) -> None:
        """Let these gates drive their nets, in place of whatever did."""
        if not gates:
            return
        rows = self._numbered([gate.net for gate in gates])
        added = self._pins_of(gates)
        self._pad_with_inputs()
        self._shape_of = self._shape_of.copy()
        self._shape_of[rows] = self._shapes_of(gates)

        # The new pins go behind the old ones, and then each row's are gathered from where they now are.
        widths = self.pins.lengths
        widths[rows] = added.lengths
        sources = self.pins.start[:-1].copy()
        sources[rows] = added.start[:-1] + len(self.pins.items)
        self.pins = Lists.gathered(np.concatenate([self.pins.items, added.items]), sources, widths)
        self._shapes = self._depths = self._pins_deepest_first = None

    def rows_behind(self, roots: Indices) -> Indices:
        """These rows and all that feed them, in signal order."""
        return loops.walk(self.pins, roots)

    def times_read(self, readers: Indices) -> NDArray[np.int64]:
        """For each row, how many pins of the `readers` read it."""
        is_reader = np.zeros(len(self), np.bool_)
        is_reader[readers] = True
        return np.bincount(self.pins.items[np.repeat(is_reader, self.pins.lengths)], minlength=len(self))

    def spread_marks(self, rows: Indices, is_barrier: Flags, marks: NDArray[np.uint8]) -> None:
        """Pass the bits in `marks` back through the `rows`, which are in signal order.

        A barrier lets none through, and gives bit k to the net on its pin k.
        """
        loops.SPREAD_MARKS.run(self.pins.steps, self.pins, rows, is_barrier, marks)

    def cone(self, roots: Indices) -> Cone:
        """Compile the logic behind these rows. The deepest root or pin is always followed first."""
        depths = self._depth_of_rows()
        rows = loops.walk(self._deepest_first(), roots[np.argsort(-depths[roots], kind="stable")])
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

    def _numbered(self, nets: Collection[str]) -> Indices:
        """The row of each net. A new net gets the next row, which the arrays do not have yet."""
        rows = np.fromiter(map(self.row_of.get, nets, repeat(ABSENT)), np.int32, len(nets))
        unknown = np.flatnonzero(rows == ABSENT).tolist()
        listed = list(nets) if unknown else []
        for position in unknown:
            net = listed[position]
            if net not in self.row_of:
                self.row_of[net] = len(self.nets)
                self.nets.append(net)
            rows[position] = self.row_of[net]
        return rows

    def _pad_with_inputs(self) -> None:
        """Extend the arrays to the rows that were added."""
        added = len(self) - len(self._shape_of)
        if added:
            self._shape_of = np.pad(self._shape_of, (0, added), constant_values=_INPUT_SHAPE)
            self.pins = Lists(np.pad(self.pins.start, (0, added), mode="edge"), self.pins.items)
            self._depths = self._pins_deepest_first = None

    def _pins_of(self, gates: Iterable[Gate]) -> Lists:
        inputs = list(map(attrgetter("inputs"), gates))
        widths = np.fromiter(map(len, inputs), np.int32, len(inputs))
        return Lists(starts_of(widths), self._numbered(list(chain.from_iterable(inputs))))

    def _shapes_of(self, gates: Sequence[Gate]) -> Indices:
        types = map(attrgetter("type"), gates)
        shapes = np.fromiter(map(_PRIMITIVE_SHAPES.get, types, repeat(ABSENT)), np.int32, len(gates))
        known = self._function_shapes
        for position in np.flatnonzero(shapes == ABSENT).tolist():
            shapes[position] = known.setdefault(function_of(gates[position]), len(_ONE_NODE_SHAPES) + len(known))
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
