"""The maximum-weight closure of a graph, as a minimum cut.

The source feeds the nodes that gain, those that lose drain into the sink, and the given arcs cannot be cut. Of the sets
with the most gain, the smallest is found. It is unique, so it does not depend on the method that finds the flow.

Source: J.-C. Picard, "Maximal closure of a graph and applications to combinatorial problems", Management Science 22
(1976).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.engines.circuit import Floats
from netrel.engines.runtime.adaptive import PlainWork
from netrel.engines.selection import blocking_flows

Integers = NDArray[np.int64]

# The kernel's capacities have 32 bits. All losses together are scaled to half of that range, which bounds the flow.
UNBOUNDED = 2**31 - 1
_TOTAL_LOSS = 2.0**30
_LARGEST_GAIN = 1.5 * _TOTAL_LOSS  # more than can flow, so capping a gain here changes no cut
_LEAST_LOSS = 1e-3  # keeps the scale finite where no node loses

_plain_work = PlainWork()


class Closure(NamedTuple):
    """The `nodes` of the best set. Every closed set falls short of the sum of the positive gains by `forgone`."""

    nodes: Integers
    forgone: float


def maximum_closure(gains: Floats, tails: Integers, heads: Integers) -> Closure:
    """The set of nodes with the most gain, among those that hold the head of every arc whose tail they hold.

    The gains are rounded towards zero, so the set can miss the optimum by that rounding, but `forgone` is never too
    large.
    """
    total_loss = float(-gains.clip(max=0).sum())
    scale = _TOTAL_LOSS / max(total_loss, _LEAST_LOSS)
    whole_gains = (np.minimum(gains, _LARGEST_GAIN / scale) * scale).astype(np.int64)
    nodes, flow = _closure_and_flow(whole_gains, tails, heads)
    return Closure(nodes, flow / scale)


def _closure_and_flow(gains: Integers, tails: Integers, heads: Integers) -> tuple[Integers, int]:
    found = blocking_flows.closure_and_flow(gains, tails, heads, _plain_work)
    if found is not None:
        return found
    from netrel.engines.selection import push_relabel  # Numba is slow to import

    return push_relabel.closure_and_flow(gains, tails, heads)
