"""The loops over every gate or node. Each works on arrays that its caller makes, and returns at most a count.

They are written so that both Python and Numba can run them. A small netlist therefore never waits for Numba, and a
large one is not walked in Python. They hold only integers, so the two forms cannot differ.
"""

import sys
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from netrel.engines.runtime.adaptive import Adaptive
from netrel.engines.wiring.arrays import ABSENT, INPUT, XOR, Flags, Indices, Lists, Nodes

Result = TypeVar("Result")

# A pass of this many steps covers about 10,000 gates. So many are nearly always sampled, which loads Numba anyway.
_STEPS_OF_LARGE_PASS = 30_000

# A polynomial hash whose products stay within 64 bits.
_HASH_FACTOR = 1_000_003
_HASH_MODULUS = 2**31 - 1


class Loop(Generic[Result]):
    """A function of arrays, and of named tuples of arrays, that is compiled once its work would pay for that."""

    def __init__(self, function: Callable[..., Result]) -> None:
        self._plain = function
        self._adaptive = Adaptive(function)

    def run(self, steps: int, *arguments: Any) -> Result:
        """Call the function, which will take about this many steps. A large pass is always worth compiling."""
        function = self._adaptive.for_work(steps if steps < _STEPS_OF_LARGE_PASS else sys.maxsize)
        if function is self._plain:
            return function(*map(_viewed, arguments))
        return function(*arguments)


def _viewed(argument: Any) -> Any:
    """Python indexes a view of an array's memory several times faster than the array itself."""
    if isinstance(argument, np.ndarray):
        return argument.data
    return type(argument)(*map(_viewed, argument))


def _walk(pins: Lists, roots: Indices, next_pin: Indices, stack: Indices, order: Indices) -> int:
    """List in `order` the rows behind the roots, depth first and each after those that it reads. Returns their number.

    `next_pin` starts as ABSENT, which marks a row that the walk has not met.
    """
    start, drivers = pins
    count = 0
    for root in roots:
        if next_pin[root] != ABSENT:
            continue
        next_pin[root] = start[root]
        stack[0] = root
        top = 0
        while top >= 0:
            row = stack[top]
            pin = next_pin[row]
            if pin == start[row + 1]:
                order[count] = row
                count += 1
                top -= 1
                continue
            next_pin[row] = pin + 1
            driver = drivers[pin]
            if next_pin[driver] == ABSENT:
                next_pin[driver] = start[driver]
                top += 1
                stack[top] = driver
    return count


def _find_depths(pins: Lists, order: Indices, depths: Indices) -> None:
    """Add to the depth of each row, in signal order, the greatest depth among those that it reads."""
    start, drivers = pins
    for row in order:
        deepest = 0
        for pin in range(start[row], start[row + 1]):
            depth = depths[drivers[pin]]
            if depth > deepest:
                deepest = depth
        depths[row] += deepest


def _spread_marks(pins: Lists, order: Indices, is_barrier: Flags, marks: NDArray[np.uint8]) -> None:
    """Pass the bits of each row, last first, to those that it reads. A barrier instead passes bit k to its pin k."""
    start, drivers = pins
    for position in range(len(order) - 1, -1, -1):
        row = order[position]
        first = start[row]
        for pin in range(first, start[row + 1]):
            marks[drivers[pin]] |= 1 << (pin - first) if is_barrier[row] else marks[row]


class Shapes(NamedTuple):
    """The nodes that each kind of gate becomes, as a table of steps.

    Attributes:
        first_step: Shape s has the steps from `first_step[s]` up to `first_step[s + 1]`.
        reads_all_pins: Whether each shape is one step that reads its gate's pins, however many there are.
        ops: The operation of each step.
        inverted: Whether its result is inverted.
        first_operand: Step t reads `operands[first_operand[t]:first_operand[t + 1]]`.
        operands: Each counts first through the gate's pins, and then through the results of its steps.
    """

    first_step: Indices
    reads_all_pins: Flags
    ops: NDArray[np.int8]
    inverted: Flags
    first_operand: Indices
    operands: Indices


def _emit_nodes(pins: Lists, order: Indices, shape_of: Indices, shapes: Shapes, nodes: Nodes, node_of: Indices) -> None:
    """Write the nodes of the rows in `order`, and the last node of each row to `node_of`."""
    start, drivers = pins
    first_step, reads_all_pins, step_ops, step_inverted, first_operand, operands = shapes
    ops, inverted, first_fanin, fanins = nodes
    node = 0
    fanin_count = 0
    for row in order:
        shape = shape_of[row]
        first_pin = start[row]
        width = start[row + 1] - first_pin
        first_node = node
        for step in range(first_step[shape], first_step[shape + 1]):
            if reads_all_pins[shape]:
                for pin in range(first_pin, first_pin + width):
                    fanins[fanin_count] = node_of[drivers[pin]]
                    fanin_count += 1
            else:
                for position in range(first_operand[step], first_operand[step + 1]):
                    operand = operands[position]
                    if operand < width:
                        fanins[fanin_count] = node_of[drivers[first_pin + operand]]
                    else:
                        fanins[fanin_count] = first_node + operand - width
                    fanin_count += 1
            ops[node] = step_ops[step]
            inverted[node] = step_inverted[step]
            node += 1
            first_fanin[node] = fanin_count
        node_of[row] = node - 1


class MergeScratch(NamedTuple):
    """The working memory of a merge. All of it starts as ABSENT.

    Attributes:
        last_reader: For each new node, the latest old node that read it.
        buckets: The hash table: for each hash, the latest new node that has it.
        next_in_bucket: For each new node, the one before it with the same hash.
    """

    last_reader: Indices
    buckets: Indices
    next_in_bucket: Indices


def _merge_nodes(old: Nodes, is_kept: Flags, new: Nodes, renumbered: Indices, scratch: MergeScratch) -> int:
    """Copy the nodes without buffers and duplicates, except where they are kept. Returns the number that remain.

    Each node is first written behind the last new one, and stays there unless an equal one is found. A hash only finds
    the candidates, which are then compared in full.
    """
    old_ops, old_inverted, old_start, old_fanins = old
    ops, inverted, start, fanins = new
    last_reader, buckets, next_in_bucket = scratch
    count = 0
    for node in range(len(old_ops)):
        op = old_ops[node]
        invert = old_inverted[node]
        first = start[count]
        width = 0
        code = 2 * op + invert
        for pin in range(old_start[node], old_start[node + 1]):
            fanin = renumbered[old_fanins[pin]]
            if op == XOR or last_reader[fanin] != node:  # a repeated operand changes nothing in an AND or an OR
                last_reader[fanin] = node
                fanins[first + width] = fanin
                width += 1
                code = (code * _HASH_FACTOR + fanin) % _HASH_MODULUS

        if op != INPUT and not is_kept[node]:
            if width == 1 and not invert:
                renumbered[node] = fanins[first]
                continue
            bucket = code % len(buckets)
            other = buckets[bucket]
            while other != ABSENT:
                if ops[other] == op and inverted[other] == invert and start[other + 1] - start[other] == width:
                    matching = 0
                    while matching < width and fanins[start[other] + matching] == fanins[first + matching]:
                        matching += 1
                    if matching == width:
                        break
                other = next_in_bucket[other]
            if other != ABSENT:
                renumbered[node] = other
                continue
            next_in_bucket[count] = buckets[bucket]
            buckets[bucket] = count

        ops[count] = op
        inverted[count] = invert
        renumbered[node] = count
        count += 1
        start[count] = first + width
    return count


_WALK = Loop(_walk)
FIND_DEPTHS = Loop(_find_depths)
SPREAD_MARKS = Loop(_spread_marks)
EMIT_NODES = Loop(_emit_nodes)
_MERGE_NODES = Loop(_merge_nodes)


def walk(pins: Lists, roots: Indices) -> Indices:
    """The roots and all rows that they lead to, depth first and each after those that it leads to."""
    count = len(pins.start) - 1
    next_pin = np.full(count, ABSENT, np.int32)
    stack = np.empty(count, np.int32)
    order = np.empty(count, np.int32)
    return order[: _WALK.run(pins.steps, pins, roots, next_pin, stack, order)]


def merged_nodes(nodes: Nodes, is_kept: Flags) -> tuple[Nodes, Indices]:
    """The nodes without buffers and duplicates, except where they are kept, and the new number of each old node."""
    count = len(nodes.ops)
    merged = Nodes.blank(count, len(nodes.fanins))
    renumbered = np.zeros(count, np.int32)
    scratch = MergeScratch(
        last_reader=np.full(count, ABSENT, np.int32),
        buckets=np.full(count + 1, ABSENT, np.int32),
        next_in_bucket=np.full(count, ABSENT, np.int32),
    )
    remaining = _MERGE_NODES.run(count + len(nodes.fanins), nodes, is_kept, merged, renumbered, scratch)
    return merged.first(remaining), renumbered
