"""Bit-parallel simulation in Numba. A row of WORDS 64-bit words holds one node's values on a block of patterns."""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.engines.circuit import AND, INPUT, OR, Circuit, Floats, Indices
from netrel.engines.jit import inlined, kernel, popcount
from netrel.engines.question import BLOCK

WORDS = BLOCK // 64
ONES = np.uint64(0xFFFFFFFFFFFFFFFF)
ZERO = np.uint64(0)

Words = NDArray[np.uint64]


class Arrays(NamedTuple):
    """A circuit as Numba takes it. Node n's fanins are `fanins[fanin_start[n]:fanin_start[n + 1]]`."""

    ops: NDArray[np.int8]
    inversion: Words
    fanin_start: Indices
    fanins: Indices
    fanout_start: Indices
    fanouts: Indices
    observed: NDArray[np.bool_]

    @classmethod
    def of(cls, circuit: Circuit) -> "Arrays":
        def packed(rows: Any) -> tuple[Indices, Indices]:
            starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
            return starts, np.fromiter(chain.from_iterable(rows), np.int32)

        observed = np.zeros(len(circuit), np.bool_)
        observed[list(circuit.observed)] = True
        inversion = np.where(np.array(circuit.inverted, np.bool_), ONES, ZERO)
        ops = np.array(circuit.ops, np.int8)
        return cls(ops, inversion, *packed(circuit.fanins), *packed(circuit.fanouts), observed)


@inlined
def _evaluate(
    op: int,
    inversion: np.uint64,
    first: int,
    last: int,
    fanins: Indices,
    row_of: Indices,
    rows: Words,
    out: int,
) -> None:
    """Compute one node into `rows[out]`, reading each fanin from the row that `row_of` names."""
    start = ONES if op == AND else ZERO
    for word in range(WORDS):
        rows[out, word] = start
    for pin in range(first, last):
        row = row_of[fanins[pin]]
        if op == AND:
            for word in range(WORDS):
                rows[out, word] &= rows[row, word]
        elif op == OR:
            for word in range(WORDS):
                rows[out, word] |= rows[row, word]
        else:
            for word in range(WORDS):
                rows[out, word] ^= rows[row, word]
    for word in range(WORDS):
        rows[out, word] ^= inversion


@kernel
def simulate(circuit: Arrays, rows: Words) -> None:
    """Fill in the fault-free value of every node, given those of the inputs."""
    ops, inversion, start, fanins = circuit.ops, circuit.inversion, circuit.fanin_start, circuit.fanins
    row_of = np.arange(len(ops), dtype=np.int32)
    for node in range(len(ops)):
        if ops[node] != INPUT:
            _evaluate(ops[node], inversion[node], start[node], start[node + 1], fanins, row_of, rows, node)


@inlined
def _push(heap: Indices, size: int, node: int) -> None:
    while size > 0 and heap[(size - 1) >> 1] > node:
        heap[size] = heap[(size - 1) >> 1]
        size = (size - 1) >> 1
    heap[size] = node


@inlined
def _drop_least(heap: Indices, size: int) -> None:
    """Remove the top of a heap, which then has `size` entries."""
    last = heap[size]
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= last:
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = last


@kernel
def find_visibility(circuit: Arrays, is_site: NDArray[np.bool_], rows: Words, visible: Words) -> None:
    """For each site, find the patterns on which inverting it changes an observed node.

    `rows` has 2n rows: the fault-free values, then scratch. Sites go in reverse order. An inversion is
    pushed forward until it dies out, or narrows to one site whose own answer is known. Patterns on which
    it has shown already are dropped on the way.
    """
    ops, inversion, start, fanins = circuit.ops, circuit.inversion, circuit.fanin_start, circuit.fanins
    fanout_start, fanouts, observed = circuit.fanout_start, circuit.fanouts, circuit.observed
    count = len(ops)
    row_of = np.arange(count, dtype=np.int32)
    queued_for = np.full(count, -1, np.int32)
    heap = np.empty(count + 1, np.int32)
    changed = np.empty(count, np.int32)
    for origin in range(count - 1, -1, -1):
        if not is_site[origin]:
            continue
        for word in range(WORDS):
            visible[origin, word] = ONES if observed[origin] else ZERO
        if observed[origin]:
            continue
        for word in range(WORDS):
            rows[count, word] = ~rows[origin, word]
        node, changes, size = origin, 0, 0
        while node >= 0:
            # `node` differs, and its faulty value is in the next scratch row.
            row_of[node] = count + changes
            changed[changes] = node
            changes += 1
            for edge in range(fanout_start[node], fanout_start[node + 1]):
                if queued_for[fanouts[edge]] != origin:
                    queued_for[fanouts[edge]] = origin
                    _push(heap, size, fanouts[edge])
                    size += 1
            node = -1
            while size > 0 and node < 0:
                reader = heap[0]
                size -= 1
                _drop_least(heap, size)
                out = count + changes
                _evaluate(
                    ops[reader],
                    inversion[reader],
                    start[reader],
                    start[reader + 1],
                    fanins,
                    row_of,
                    rows,
                    out,
                )
                if size == 0 and is_site[reader]:
                    for word in range(WORDS):
                        visible[origin, word] |= (rows[out, word] ^ rows[reader, word]) & visible[reader, word]
                elif observed[reader]:
                    for word in range(WORDS):
                        visible[origin, word] |= rows[out, word] ^ rows[reader, word]
                else:
                    undecided = ZERO
                    for word in range(WORDS):
                        undecided |= (rows[out, word] ^ rows[reader, word]) & ~visible[origin, word]
                    if undecided:
                        node = reader
        for index in range(changes):
            row_of[changed[index]] = changed[index]


@kernel
def count_detections(
    sites: Indices, rows: Words, visible: Words, weights: Floats, counts: NDArray[np.int64], word_sums: Floats
) -> None:
    """Add each fault's detections to `counts[site, stuck]`, and their weighted sum to `word_sums[k, word]`."""
    for site in range(len(sites)):
        node = sites[site]
        for word in range(WORDS):
            stuck0 = popcount(visible[node, word] & rows[node, word])
            stuck1 = popcount(visible[node, word] & ~rows[node, word])
            counts[site, 0] += stuck0
            counts[site, 1] += stuck1
            for k in range(len(weights)):
                word_sums[k, word] += weights[k, site, 0] * stuck0 + weights[k, site, 1] * stuck1


@kernel
def weigh_detections(sites: Indices, rows: Words, visible: Words, byte_weights: Floats, sums: Floats) -> None:
    """Add up the weights of the patterns that detect each fault. `byte_weights[byte, value]` is a table."""
    for site in range(len(sites)):
        node = sites[site]
        for stuck in range(2):
            total = 0.0
            for word in range(WORDS):
                detected = visible[node, word] & (~rows[node, word] if stuck else rows[node, word])
                for byte in range(8):
                    total += byte_weights[8 * word + byte, (detected >> np.uint64(8 * byte)) & np.uint64(255)]
            sums[site, stuck] += total


@kernel
def count_wrong(circuit: Arrays, rows: Words, stuck: Words) -> int:
    """Count the patterns with a wrong observed node, where each pattern has faults of its own.

    `stuck[value, node]` marks the patterns on which the node is stuck at that value.
    """
    ops, inversion, start, fanins = circuit.ops, circuit.inversion, circuit.fanin_start, circuit.fanins
    count = len(ops)
    row_of = np.arange(count, dtype=np.int32)
    wrong = np.zeros(WORDS, np.uint64)
    for node in range(count):
        if ops[node] == INPUT:
            continue
        out = count + node
        _evaluate(ops[node], inversion[node], start[node], start[node + 1], fanins, row_of, rows, out)
        row_of[node] = out
        for word in range(WORDS):
            rows[out, word] = (rows[out, word] & ~stuck[0, node, word]) | stuck[1, node, word]
        if circuit.observed[node]:
            for word in range(WORDS):
                wrong[word] |= rows[out, word] ^ rows[node, word]
    total = 0
    for word in range(WORDS):
        total += popcount(wrong[word])
    return total


@kernel
def draw_multiple_faults(
    random: np.random.Generator,
    nodes: Indices,
    share_of_ones: Floats,
    hazard: Floats,
    first: Floats,
    stuck: Words,
) -> None:
    """Give each pattern a set of faults, drawn from their true distribution given that there are two or more.

    `hazard[i]` is -log P(none of elements i, i + 1, ... fails), negated again so that it rises. `first` is
    the cumulative distribution of the first faulty element. The gaps between later ones are exponential
    in the hazard, and the second is held within range.
    """
    count = len(nodes)
    for pattern in range(BLOCK):
        bit = np.uint64(1) << np.uint64(pattern & 63)
        element = min(int(np.searchsorted(first, random.random() * first[-1], side="right")), count - 2)
        must_follow = True
        while element < count:
            value = 1 if random.random() < share_of_ones[element] else 0
            stuck[value, nodes[element], pattern >> 6] |= bit
            reach = np.expm1(hazard[element + 1]) if must_follow else -1.0
            landing = hazard[element + 1] - np.log1p(random.random() * reach)
            element = max(element + 1, int(np.searchsorted(hazard, landing, side="right")) - 1)
            if must_follow:
                element = min(element, count - 1)
            must_follow = False
