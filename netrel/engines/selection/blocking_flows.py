"""The minimum cut of a small closure problem in plain Python, so that a small job never waits for Numba.

**Idea.** As in `push_relabel`, the flow is sent backwards, from the *excess* of the nodes that lose to the *deficit* of
those that gain. Each round finds every node's distance from a deficit, and then sends excess along shortest paths until
all of them are blocked. When no excess can reach a deficit, the nodes that still can are the answer.

**Source.** E. Dinic, "Algorithm for solution of a problem of maximum flow in networks with power estimation", Soviet
Mathematics Doklady 11 (1970).
"""

import math

import numpy as np
from numpy.typing import NDArray

from netrel.engines.runtime.adaptive import PlainWork

Integers = NDArray[np.int64]

_STEPS_PER_ARC = 3  # in one round, or to set it up


def closure_and_flow(gains: Integers, tails: Integers, heads: Integers, work: PlainWork) -> tuple[Integers, int] | None:
    """The smallest closed set with the most gain, and the value of the maximum flow.

    Returns None as soon as the `work` says that the compiled method would pay.
    """
    round_steps = _STEPS_PER_ARC * len(tails) + len(gains)
    if not work.allows(round_steps):
        return None
    network = _Network(gains, tails, heads)
    while work.allows(round_steps):
        onward = network.shortest_ways()
        sources = [node for node in onward if network.excess[node] > 0]
        if not sources:
            unfilled = sum(network.excess[node] for node in onward)
            return np.array(list(onward), np.int64), int(gains.clip(min=0).sum() + unfilled)
        for source in sources:
            while network.excess[source] > 0 and onward[source]:
                if not work.allows(network.advance(source, onward)):
                    return None
    return None


class _Network:
    """Arc n is the edge 2n from its head to its tail, and the edge 2n + 1 back. So `edge ^ 1` is an edge's mate.

    Attributes:
        excess: What each node has to pass on. A deficit is a negative excess.
        target: The node to which each edge leads.
        room: How much more excess each edge can take.
        entering: The edges that lead to each node.
    """

    def __init__(self, gains: Integers, tails: Integers, heads: Integers) -> None:
        self.excess: list[float] = (-gains).tolist()
        self.target: list[int] = np.column_stack([tails, heads]).ravel().tolist()
        self.room: list[float] = [math.inf, 0] * len(tails)
        self.entering: list[list[int]] = [[] for _ in self.excess]
        for edge, node in enumerate(self.target):
            self.entering[node].append(edge)

    def shortest_ways(self) -> dict[int, list[int]]:
        """For each node that can reach a deficit, nearest first, the edges that begin its shortest paths there."""
        level: dict[int, list[int]] = {node: [] for node, excess in enumerate(self.excess) if excess < 0}
        onward = dict(level)
        while level:
            next_level: dict[int, list[int]] = {}
            for node in level:
                for edge in self.entering[node]:
                    origin = self.target[edge ^ 1]
                    if self.room[edge] and origin not in onward:
                        next_level.setdefault(origin, []).append(edge)
            onward |= next_level
            level = next_level
        return onward

    def advance(self, source: int, onward: dict[int, list[int]]) -> int:
        """Send excess along one path of `onward`, and remove the blocked edges met. Returns the steps taken."""
        path: list[int] = []
        steps = 0
        while True:
            steps += 1
            node = self.target[path[-1]] if path else source
            edges = onward[node]
            if self.excess[node] < 0:
                self._send(source, path, node)
                return steps
            if edges and self.room[edges[-1]]:
                path.append(edges[-1])
            elif edges:
                edges.pop()
            elif path:  # a dead end, so the edge that led here is of no more use
                origin = self.target[path.pop() ^ 1]
                onward[origin].pop()
            else:
                return steps

    def _send(self, source: int, path: list[int], sink: int) -> None:
        amount = min(self.excess[source], -self.excess[sink], *(self.room[edge] for edge in path))
        self.excess[source] -= amount
        self.excess[sink] += amount
        for edge in path:
            self.room[edge] -= amount
            self.room[edge ^ 1] += amount
