"""A circuit rewritten and renumbered so that the observability kernel visits few nodes, and finds them in the cache.

- **Few nodes.** Every gate becomes an AND or an XOR of possibly inverted nodes. A buffer or an inverter is left out,
  unless it is a site whose fault differs from that of its source.
- **Shallow outputs first.** The kernel visits nodes in rising order, and drops each pattern once the inversion has
  shown on it. So the logic of the shallowest observed node gets the lowest numbers. An inversion in a multiplier then
  runs down its own column to a low bit, and never through the rest of the array.
- **Neighbours together.** The origins are taken in the order of a walk along the signals, so the nodes that one
  inversion visits are mostly those that the last one did.

None of this changes any detection.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.engines.circuit import Circuit, distinct
from netrel.engines.wiring import loops
from netrel.engines.wiring.arrays import INPUT, OR, XOR, Flags, Indices, Lists, Nodes, marked, starts_of

Numbers = NDArray[np.uint32]

# The rows of `observable` that no origin owns.
UNKNOWN = 0  # stands for a node whose observability is not computed
ALWAYS = 1  # all ones, for the observed nodes
FIRST_ANSWER = 2

# A large circuit is sorted within windows of this many nodes, so that neighbours stay near each other in memory.
_WINDOW = 1 << 17


class Plan(NamedTuple):
    """The circuit as the kernel takes it. The indices are unsigned, which spares Numba its check for negative ones.

    A *literal* is twice a node's number, plus 1 if the node's value is inverted.

    Attributes:
        is_parity: Whether each node is an XOR. The others are ANDs, or inputs and constants if they have no pins.
        pin_start: Node n reads `pins[pin_start[n]:pin_start[n + 1]]`. A gate has at least two pins.
        pins: The literal on each pin.
        reader_start: Node n is read by `readers[reader_start[n]:reader_start[n + 1]]`.
        readers: The distinct readers of all nodes. An observed node has none, since an inversion ends there.
        answer_rows: For each node, its row in the array `observable`.
        origins: The nodes whose observability is to be computed, each after all that it feeds.
    """

    is_parity: Flags
    pin_start: Numbers
    pins: Numbers
    reader_start: Numbers
    readers: Numbers
    answer_rows: Numbers
    origins: Numbers


class PlannedCircuit(NamedTuple):
    """A `plan`, with the node of each of the circuit's `inputs` and the literal of each of the `sites`."""

    plan: Plan
    inputs: Indices
    sites: Numbers


def planned(circuit: Circuit, sites: Indices) -> PlannedCircuit:
    """Prepare a circuit for finding the observability of its sites."""
    nodes = circuit.as_arrays()
    observed = np.array(circuit.observed, np.int32)
    literals = _without_wires(nodes, sites, observed)
    pins = Lists(nodes.start, literals[nodes.fanins])
    order = _shallowest_first(Lists(pins.start, pins.items >> 1), literals[observed] >> 1, literals >> 1)

    numbers = np.zeros(len(literals), np.int32)
    numbers[order] = np.arange(len(order))
    literals = _renumbered(literals, numbers)
    pins = pins.at(order)
    pins = Lists(pins.start, _renumbered(pins.items, numbers))
    is_observed = marked(literals[observed] >> 1, len(order))
    readers = _readers_of(pins, is_observed)
    origins = _origins(readers, literals[sites] >> 1, is_observed)
    answer_rows = np.where(is_observed, ALWAYS, UNKNOWN)
    answer_rows[origins] = FIRST_ANSWER + np.arange(len(origins))

    is_parity, pins, is_inverse = _as_ands_and_xors(nodes.ops[order], nodes.inverted[order], pins)
    site_literals = literals[sites] ^ is_inverse[literals[sites] >> 1]
    indices = (*pins, *readers, answer_rows, origins)
    plan = Plan(is_parity, *(array.astype(np.uint32) for array in indices))
    return PlannedCircuit(plan, literals[list(circuit.inputs.values())] >> 1, site_literals.astype(np.uint32))


def _renumbered(literals: Indices, numbers: Indices) -> Indices:
    renumbered: Indices = 2 * numbers[literals >> 1] + (literals & 1)
    return renumbered


def _followed(literals: Indices) -> Indices:
    """Where each chain ends, if node n stands for the literal `literals[n]`. Each round halves the chains."""
    while True:
        further: Indices = literals[literals >> 1] ^ (literals & 1)
        if (further == literals).all():
            return literals
        literals = further


def _without_wires(nodes: Nodes, sites: Indices, observed: Indices) -> Indices:
    """For each node, the literal that takes its place. That is its own, unless it is a wire that can be left out."""
    count = len(nodes.ops)
    wires = np.flatnonzero(np.diff(nodes.start) == 1)
    sources = nodes.fanins[nodes.start[wires]]
    source_literals = 2 * sources + nodes.inverted[wires]
    literals = 2 * np.arange(count, dtype=np.int32)

    # An inversion of a node that only a wire reads is an inversion of that wire, so the two can be one site.
    is_only_reader = (np.bincount(nodes.fanins, minlength=count)[sources] == 1) & ~marked(observed, count)[sources]
    literals[wires[is_only_reader]] = source_literals[is_only_reader]
    is_site = marked(_followed(literals)[sites] >> 1, count)
    literals[wires] = np.where(is_site[wires], literals[wires], source_literals)
    return _followed(literals)


def _shallowest_first(fanins: Lists, observed: Indices, kept: Indices) -> Indices:
    """The `kept` nodes in signal order, with the logic of each observed node before that of any deeper one."""
    count = len(fanins.start) - 1
    depths = marked(kept, count).astype(np.int32)
    loops.FIND_DEPTHS.run(fanins.steps, fanins, np.arange(count, dtype=np.int32), depths)
    roots = observed[np.lexsort((depths[observed], observed // _WINDOW))]
    return loops.walk(fanins, np.concatenate([roots, kept]))


def _readers_of(pins: Lists, is_observed: Flags) -> Lists:
    count = len(is_observed)
    sources = (pins.items >> 1).astype(np.int64)
    # Each edge is coded as one number, so that one sort orders the edges by source and then by reader.
    edges = sources * count + np.repeat(np.arange(count), pins.lengths)
    sources, readers = np.divmod(distinct(edges[~is_observed[sources]]), count)
    return Lists(starts_of(np.bincount(sources, minlength=count).astype(np.int32)), readers.astype(np.int32))


def _origins(readers: Lists, sites: Indices, is_observed: Flags) -> Indices:
    """The sites, and those of the nodes that they feed which cost only one visit more.

    Each node of a fanout-free region is that cheap once the region's root is known. So a region is taken if it holds a
    site or ends in an observed node.
    """
    has_one_reader = readers.lengths == 1
    literals = 2 * np.arange(len(is_observed), dtype=np.int32)
    literals[has_one_reader] = 2 * readers.items[readers.start[:-1][has_one_reader]]
    roots = _followed(literals) >> 1
    is_taken = is_observed | marked(roots[sites], len(roots))
    reached = loops.walk(readers, sites)
    origins: Indices = reached[is_taken[roots[reached]] & ~is_observed[reached]]
    return origins


def _as_ands_and_xors(ops: NDArray[np.int8], inverted: Flags, pins: Lists) -> tuple[Flags, Lists, Flags]:
    """The fields `is_parity` and `pins` of a Plan, and whether each node then computes the inverse of its value.

    By De Morgan's law, an OR is an AND with every pin and the result inverted. A constant is an AND of nothing, which
    is 1, while its row stays 0.
    """
    widths = pins.lengths
    is_parity = (ops == XOR) & (widths > 1)
    is_or = ops == OR
    is_inverse = inverted ^ is_or ^ ((widths == 0) & (ops != INPUT))
    literals = pins.items ^ is_inverse[pins.items >> 1] ^ np.repeat(is_or, widths)

    # A wire reads its source twice, so that the kernel need not ask how many pins a gate has before it loads two.
    copies = np.where(widths == 1, 2, 1).astype(np.int32)
    doubled = Lists(starts_of(widths * copies), np.repeat(literals, np.repeat(copies, widths)))
    return is_parity, doubled, is_inverse
