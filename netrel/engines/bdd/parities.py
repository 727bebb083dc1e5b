"""Finds the XORs that a circuit spells in other gates, such as four NANDs, or two ANDs and an OR.

With BDDs, each of those gates costs about as much as the XOR does as a whole.
"""

from collections.abc import Collection
from typing import NamedTuple

from netrel.engines.circuit import INPUT, Circuit, evaluate

_FEWEST_GATES = 3
_MOST_GATES = 9  # three gates, with inverters between them and at their pins
_MOST_LEAVES = 4  # the pins of two gates

# Truth tables of two operands, with a bit for each of their four combinations.
_OPERAND_TABLES = (0b1010, 0b1100)
_XOR_TABLE = 0b0110
_XNOR_TABLE = 0b1001


class Parity(NamedTuple):
    """A node that is the XOR of two `operands`, or if `inverted` their XNOR. `inner` has the gates between them."""

    operands: tuple[int, ...]
    inverted: bool
    inner: set[int]


class _Tables:
    """The `Algebra` of those truth tables."""

    zero = 0b0000
    one = 0b1111

    def conjoin(self, left: int, right: int) -> int:
        return left & right

    def disjoin(self, left: int, right: int) -> int:
        return left | right

    def differ(self, left: int, right: int) -> int:
        return left ^ right

    def negate(self, operand: int) -> int:
        return operand ^ self.one


def hidden_parities(circuit: Circuit, observed: Collection[int]) -> dict[int, Parity]:
    """The parity that each such node computes. No inner gate is observed, or is read from outside its own parity."""
    parities = {}
    inner: set[int] = set()
    for node in reversed(range(len(circuit))):
        if len(circuit.fanins[node]) == 2 and node not in inner:
            parity = _parity_at(circuit, node, observed)
            if parity is not None:
                parities[node] = parity
                inner |= parity.inner
    return parities


def _parity_at(circuit: Circuit, top: int, observed: Collection[int]) -> Parity | None:
    """Grow a region backwards from `top`, by gates that nothing else reads, until it is an XOR of two leaves."""
    region = {top}
    leaves = set(circuit.fanins[top])
    while len(region) < _MOST_GATES and len(leaves) <= _MOST_LEAVES:
        for leaf in sorted(leaves, reverse=True):
            if circuit.ops[leaf] != INPUT and leaf not in observed and region.issuperset(circuit.fanouts[leaf]):
                break
        else:
            return None
        region.add(leaf)
        leaves.remove(leaf)
        leaves.update(circuit.fanins[leaf])
        if len(leaves) == 2 and len(region) >= _FEWEST_GATES:
            operands = tuple(sorted(leaves))
            table = _truth_table(circuit, region, operands)
            if table in (_XOR_TABLE, _XNOR_TABLE):
                return Parity(operands, table == _XNOR_TABLE, region - {top})
    return None


def _truth_table(circuit: Circuit, region: set[int], operands: tuple[int, ...]) -> int:
    """That of the region's last node."""
    tables = dict(zip(operands, _OPERAND_TABLES, strict=True))
    for node in sorted(region):
        pins = [tables[fanin] for fanin in circuit.fanins[node]]
        tables[node] = evaluate(_Tables(), circuit.ops[node], circuit.inverted[node], pins)
    return tables[max(region)]
