"""The factored form of a function that needs each pin only once, as most library cells do.

Liberty files spell such a cell as a sum of products, with a step for each inverted pin. An AND-OR-invert of three pins
then takes six steps where two will do, and every engine's work grows with the number of steps.

Two inputs are joined whenever the function depends on them only through one gate, until one input is left. This is
disjoint-support decomposition (R. L. Ashenhurst, "The decomposition of switching functions", 1957) for gates of two
inputs.
"""

from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

from netrel.model.logic.function import AND, XOR, FunctionBuilder, Term, cofactors, columns, truth_table
from netrel.model.logic.gate_type import Function, GateType

_MOST_PINS = 8  # the truth table doubles with each pin


class _Node(NamedTuple):
    """A `pin`, or else the AND or XOR (`op`) of some `parts`. Either may be `inverted`."""

    inverted: bool = False
    pin: str = ""
    op: GateType | None = None
    parts: tuple["_Node", ...] = ()

    def at(self, level: int) -> "_Node":
        """The node that is true where this one has the level."""
        return self if level else self._replace(inverted=not self.inverted)


@lru_cache(maxsize=16384)
def factored(function: Function, pins: int) -> Function:
    """The same function of the same pins, in fewer steps if it has a factored form with fewer."""
    if len(function) == 1 or pins > _MOST_PINS:
        return function
    table = truth_table(function, pins)
    nodes = {pin: _Node(pin=str(pin)) for pin in range(pins) if len(set(cofactors(table, pin, pins))) == 2}
    while len(nodes) > 1:
        reduced = _join_a_pair(table, pins, nodes)
        if reduced is None:
            return function
        table = reduced
    if not nodes:  # a constant
        return function
    ((pin, node),) = nodes.items()
    builder = FunctionBuilder()
    result = _built(node.at(table == columns(pins)[0][pin]), builder)
    return min(function, builder.finish(result, [str(pin) for pin in range(pins)])[1], key=len)


def _join_a_pair(table: int, pins: int, nodes: dict[int, _Node]) -> int | None:
    """Put the gate of two nodes in the place of the first, and return the table over the nodes that are left."""
    for first, second in combinations(nodes, 2):
        halves = [cofactors(half, second, pins) for half in cofactors(table, first, pins)]
        quarters = {(left, right): halves[left][right] for left, right in product((0, 1), repeat=2)}
        if len(set(quarters.values())) != 2:
            continue
        odd_ones = [levels for levels, quarter in quarters.items() if list(quarters.values()).count(quarter) == 1]
        if odd_ones:
            left, right = odd_ones[0]
            nodes[first] = _joined(AND, nodes[first].at(left), nodes.pop(second).at(right))
            at_1, at_0 = quarters[left, right], quarters[1 - left, right]
        else:  # the function depends on both, so the equal quarters lie crosswise
            nodes[first] = _joined(XOR, nodes[first], nodes.pop(second))
            at_1, at_0 = quarters[0, 1], quarters[0, 0]
        rows_at_1 = columns(pins)[0][first]
        return at_1 & rows_at_1 | at_0 & ~rows_at_1
    return None


def _joined(op: GateType, *nodes: _Node) -> _Node:
    parts: list[_Node] = []
    for node in nodes:
        parts += node.parts if node.op is op and not node.inverted else [node]
    return _Node(op=op, parts=tuple(parts))


def _built(node: _Node, builder: FunctionBuilder) -> Term:
    term: Term
    if node.op is None:
        term = node.pin
    elif node.op is AND and all(part.inverted for part in node.parts if part.op is None):
        term = builder.add(GateType.NOR, *(_built(part.at(0), builder) for part in node.parts))  # spares the inverters
    else:
        term = builder.add(node.op, *(_built(part, builder) for part in node.parts))
    return builder.literal(term, not node.inverted)
