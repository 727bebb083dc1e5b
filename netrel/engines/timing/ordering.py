"""Put the arcs in signal order, and find those that close a loop."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.engines.runtime.jit import tight_kernel
from netrel.engines.timing.graph import Integers, TimingGraph
from netrel.model.timing.tables import ArcRole

Flags = NDArray[np.bool_]

_QUICK_PASSES = 200  # levels that settle within these show that there is no loop, in less time than SciPy takes to load


class Ordering(NamedTuple):
    """`order` lists the arcs that are kept, each after those that feed it, unless it leads through a latch in a loop.

    `cut` lists the others, which lie in loops that no clock times. `has_loops` says whether loops through latches stay.
    """

    order: Integers
    cut: Integers
    has_loops: bool


def ordering_of(graph: TimingGraph, may_cut: Flags) -> Ordering:
    """Every loop must have an arc that leads through a latch or that `may_cut`."""
    arcs = graph.arcs
    source = graph.pins.node[arcs.source] // 2
    target = arcs.target // 2
    nets = graph.nodes // 2
    leads_on = arcs.role != ArcRole.LAUNCH
    cut = np.zeros(len(source), dtype=np.bool_)
    closes_loop = cut
    level = np.zeros(nets, dtype=np.int64)
    if not _raise_levels(source[leads_on], target[leads_on], level, _QUICK_PASSES):
        cut, closes_loop = _arcs_in_loops(graph, source, target, may_cut)
        forward = leads_on & ~cut & ~closes_loop
        level.fill(0)
        _raise_levels(source[forward], target[forward], level, nets)
    kept = np.flatnonzero(~cut)
    narrow = level.astype(np.min_scalar_type(level.max(initial=0)))  # NumPy sorts small integers several times faster
    order = kept[np.argsort(narrow[target[kept]], kind="stable")]
    return Ordering(order, np.flatnonzero(cut), bool(closes_loop.any()))


def _arcs_in_loops(graph: TimingGraph, source: Integers, target: Integers, may_cut: Flags) -> tuple[Flags, Flags]:
    """The arcs that must be cut, and those of the others that close a loop through a latch."""
    arcs = graph.arcs
    nets = graph.nodes // 2

    def in_loops(among: Flags, suspects: Flags) -> Flags:
        if not suspects.any():
            return suspects
        # SciPy is slow to load, and only latches and black boxes need it.
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        links = coo_array((np.ones(among.sum()), (source[among], target[among])), shape=(nets, nets))
        _, component = connected_components(links, connection="strong")
        found: Flags = suspects & (component[source] == component[target])
        return found

    is_logic = arcs.role == ArcRole.LOGIC
    is_latch = arcs.role == ArcRole.THROUGH_LATCH
    cut = in_loops(is_logic, is_logic & may_cut)
    # Data that comes round to a latch through none of the other phase would race round while they are open.
    for phase in np.unique(arcs.phase[is_latch]):
        open_together = is_latch & (arcs.phase == phase)
        cut = cut | in_loops((is_logic & ~cut) | open_together, open_together)
    leads_on = (is_logic | is_latch) & ~cut
    return cut, in_loops(leads_on, is_latch & ~cut)


@tight_kernel
def _raise_levels(source: Integers, target: Integers, level: Integers, most_passes: int) -> bool:
    """Put each target on a higher level than its source, and say whether that was done within these passes."""
    for _ in range(most_passes):
        changed = False
        for arc in range(len(source)):
            if level[target[arc]] <= level[source[arc]]:
                level[target[arc]] = level[source[arc]] + 1
                changed = True
        if not changed:
            return True
    return False
