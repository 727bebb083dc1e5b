"""What `kernel_observer` does, in plain Python, for a circuit too small to be worth Numba.

The idea is that of `observability`, but the nodes that each inversion visits are fixed beforehand by structure, so that
the work is known in advance. Several blocks are simulated side by side in one Python integer. Detections are exact for
each pattern, and floats are added in the kernels' order, so the results agree to the bit.
"""

import heapq
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netrel.engines.activity.problem import WORD_BITS, WORDS
from netrel.engines.circuit import INPUT, Circuit, Floats, Indices
from netrel.engines.simulation.plain import evaluate, to_integers, to_rows
from netrel.engines.simulation.rows import Detections, Words


class Route(NamedTuple):
    """The nodes that the inversion of one node visits.

    Attributes:
        through: Those that pass it on, in rising order.
        ends: Those at which it stops: observed nodes, and one through which all that is left of it must pass.
    """

    through: list[int]
    ends: list[int]


def find_routes(circuit: Circuit, most_visits: float) -> dict[int, Route] | None:
    """The route of each gate that is not observed, from the last to the first. None if they visit too many nodes."""
    observed = set(circuit.observed)
    routes = {}
    visits = 0
    for origin in reversed(range(len(circuit))):
        if circuit.ops[origin] == INPUT or origin in observed:
            continue
        route = _route_from(origin, circuit, observed)
        routes[origin] = route
        visits += len(route.through) + len(route.ends)
        if visits > most_visits:
            return None
    return routes


def _route_from(origin: int, circuit: Circuit, observed: set[int]) -> Route:
    route = Route([], [])
    pending = list(circuit.fanouts[origin])  # in rising order, and so a heap
    seen = set(pending)
    while pending:
        node = heapq.heappop(pending)
        if node in observed or not pending:
            route.ends.append(node)
            continue
        route.through.append(node)
        for reader in circuit.fanouts[node]:
            if reader not in seen:
                seen.add(reader)
                heapq.heappush(pending, reader)
    return route


class PlainObserver:
    """Finds the patterns on which the faults at `sites` show.

    Attributes:
        node_count: The number of nodes that are simulated.
        visits: The number of nodes that the inversions visit on each block.
    """

    def __init__(self, circuit: Circuit, sites: Indices, routes: dict[int, Route]) -> None:
        self._circuit = circuit
        self._sites: list[int] = sites.tolist()
        self._routes = routes
        self.node_count = len(circuit)
        self.visits = sum(len(route.through) + len(route.ends) for route in routes.values())

    def count(self, blocks: Iterable[Words], weightings: Floats) -> Detections:
        """The detections on these blocks of inputs. `weightings` is an array [weighting, site, stuck value]."""
        inputs = np.hstack(list(blocks))
        words = inputs.shape[1]
        counts = np.zeros((len(self._sites), 2), np.int64)
        word_sums = np.zeros((len(weightings), words))
        for site, detected in enumerate(self._detect(inputs)):
            zero_shows, one_shows = _ones_by_word(detected)
            counts[site] = zero_shows.sum(), one_shows.sum()
            zero_weights = weightings[:, site, :1]
            one_weights = weightings[:, site, 1:]
            word_sums += one_weights * (zero_shows + one_shows)
            word_sums += (zero_weights - one_weights) * zero_shows
        block_count = words // WORDS
        by_block = word_sums.reshape(len(weightings), block_count, WORDS).swapaxes(0, 1)
        return Detections(counts, np.ascontiguousarray(by_block), self.visits * block_count)

    def weigh(self, blocks: Iterable[tuple[Words, Floats]]) -> Floats:
        """The weight of the patterns that detect each fault. Each block is its inputs and its `byte_weights`."""
        sums = np.zeros((len(self._sites), 2))
        for inputs, byte_weights in blocks:
            positions = np.arange(len(byte_weights))
            for site, detected in enumerate(self._detect(inputs)):
                weights = byte_weights[positions, detected.astype("<u8").view(np.uint8)]
                sums[site] += np.cumsum(weights, axis=1)[:, -1]  # `sum` would add them in another order
        return sums

    def _detect(self, inputs: Words) -> Iterable[Words]:
        """For each site, two rows: the patterns on which it shows if stuck at 0, and those if stuck at 1."""
        circuit = self._circuit
        words = inputs.shape[1]
        ones = (1 << (words * WORD_BITS)) - 1
        good = [0] * len(circuit)
        for node, value in zip(circuit.inputs.values(), to_integers(inputs), strict=True):
            good[node] = value
        for node, op in enumerate(circuit.ops):
            if op != INPUT:
                good[node] = evaluate(op, circuit.inverted[node], circuit.fanins[node], good, ones)
        observable = self._observability(good, ones)
        for node in self._sites:
            zero_shows = observable[node] & good[node]
            yield to_rows([zero_shows, observable[node] ^ zero_shows], words)

    def _observability(self, good: list[int], ones: int) -> list[int]:
        """For each gate, the patterns on which inverting it changes an observed node."""
        circuit = self._circuit
        observable = [0] * len(circuit)
        for node in circuit.observed:
            if circuit.ops[node] != INPUT:
                observable[node] = ones
        for origin, route in self._routes.items():
            bad = good.copy()
            bad[origin] ^= ones
            for node in route.through:
                bad[node] = evaluate(circuit.ops[node], circuit.inverted[node], circuit.fanins[node], bad, ones)
            for node in route.ends:
                value = evaluate(circuit.ops[node], circuit.inverted[node], circuit.fanins[node], bad, ones)
                observable[origin] |= (value ^ good[node]) & observable[node]
        return observable


def _ones_by_word(rows: Words) -> Words:
    """The number of ones in each word, by adding up ever wider fields. NumPy has `bitwise_count` only from 2.0 on."""
    pairs = rows - ((rows >> 1) & 0x5555555555555555)
    nibbles = (pairs & 0x3333333333333333) + ((pairs >> 2) & 0x3333333333333333)
    by_byte = (nibbles + (nibbles >> 4)) & 0x0F0F0F0F0F0F0F0F
    counts: Words = (by_byte * 0x0101010101010101) >> 56  # the product's top byte is the sum of all bytes
    return counts
