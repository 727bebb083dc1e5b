"""Bit-parallel simulation in Numba. A row of WORDS 64-bit words holds one node's values on a block of patterns."""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.engines.circuit import AND, INPUT, OR, Circuit, Floats, Indices
from netrel.engines.jit import inlined, kernel, popcount
from netrel.engines.lanes import add_weighted, any_set, filled, load, ones_by_word, store, total
from netrel.engines.question import WORDS

ONES = np.uint64(0xFFFFFFFFFFFFFFFF)
ZERO = np.uint64(0)
ONE = np.uint64(1)

Words = NDArray[np.uint64]


def new_rows(count: int) -> Words:
    """Zeros, with each row on a cache line of its own."""
    words = np.zeros(count * WORDS + 8, np.uint64)
    start = -words.ctypes.data % 64 // 8
    return words[start : start + count * WORDS].reshape(count, WORDS)


class Arrays(NamedTuple):
    """A circuit as Numba takes it. Node n's fanins are `fanins[fanin_start[n]:fanin_start[n + 1]]`."""

    ops: NDArray[np.int8]
    inversion: Words
    fanin_start: NDArray[np.uint32]
    fanins: NDArray[np.uint32]
    fanout_start: NDArray[np.uint32]
    fanouts: NDArray[np.uint32]
    observed: NDArray[np.bool_]

    @classmethod
    def of(cls, circuit: Circuit) -> "Arrays":
        count = len(circuit)
        widths = np.fromiter(map(len, circuit.fanins), np.int64, count)
        fanins = np.fromiter(chain.from_iterable(circuit.fanins), np.int64)
        sources, readers = np.divmod(np.unique(fanins * count + np.repeat(np.arange(count), widths)), count)
        observed = np.zeros(count, np.bool_)
        observed[list(circuit.observed)] = True
        # Unsigned, which spares Numba its check for negative indices.
        lists = (
            np.concatenate([[0], np.cumsum(widths)]),
            fanins,
            np.searchsorted(sources, np.arange(count + 1)),
            readers,
        )
        fanin_start, pins, fanout_start, fanouts = (each.astype(np.uint32) for each in lists)
        inversion = np.where(np.array(circuit.inverted, np.bool_), ONES, ZERO)
        return cls(np.array(circuit.ops, np.int8), inversion, fanin_start, pins, fanout_start, fanouts, observed)


@inlined
def evaluate(op: int, inversion: np.uint64, first: int, last: int, fanins: Any, row_of: Any, rows: Words) -> Any:
    """One node's value, reading each fanin from the row that `row_of` names."""
    if first == last:
        return filled(~inversion)
    value = load(rows, row_of[fanins[first]])
    if op == AND:
        for pin in range(first + 1, last):
            value = value & load(rows, row_of[fanins[np.uint64(pin)]])
    elif op == OR:
        for pin in range(first + 1, last):
            value = value | load(rows, row_of[fanins[np.uint64(pin)]])
    else:
        for pin in range(first + 1, last):
            value = value ^ load(rows, row_of[fanins[np.uint64(pin)]])
    return value ^ filled(inversion)


@kernel
def simulate(circuit: Arrays, rows: Words) -> None:
    """Fill in the fault-free value of every node, given those of the inputs."""
    ops, inversion, start, fanins = circuit.ops, circuit.inversion, circuit.fanin_start, circuit.fanins
    row_of = np.arange(len(ops), dtype=np.uint32)
    for node in range(len(ops)):
        if ops[node] != INPUT:
            store(rows, node, evaluate(ops[node], inversion[node], start[node], start[node + 1], fanins, row_of, rows))


@inlined
def _lowest(word: np.uint64) -> Any:
    return np.uint64(popcount((word - ONE) & ~word))


@kernel
def find_visibility(circuit: Arrays, is_site: NDArray[np.bool_], rows: Words, visible: Words) -> None:
    """For each site, find the patterns on which inverting it changes an observed node.

    `rows` has 2n rows: the fault-free values, then scratch. Sites go in reverse order. An inversion is
    pushed forward until it dies out, or narrows to one site whose own answer is known: so only stems are
    simulated, and only as far as their dominators. Patterns on which it has shown already are dropped on the way.
    """
    ops, inversion, start, fanins = circuit.ops, circuit.inversion, circuit.fanin_start, circuit.fanins
    fanout_start, fanouts, observed = circuit.fanout_start, circuit.fanouts, circuit.observed
    count = len(ops)
    row_of = np.arange(count, dtype=np.uint32)
    changed = np.empty(count, np.uint32)
    # The nodes still to visit, a bit each, and above that a bit for each word of them that is not zero.
    pending, summary = np.zeros(count // 64 + 1, np.uint64), np.zeros(count // 4096 + 1, np.uint64)
    six, low_six = np.uint64(6), np.uint64(63)
    for origin in range(count - 1, -1, -1):
        if not is_site[origin]:
            continue
        store(visible, origin, filled(ONES if observed[origin] else ZERO))
        if observed[origin]:
            continue
        store(rows, count, load(rows, origin) ^ filled(ONES))
        node, changes, size, differs = np.uint64(origin), 0, ZERO, True
        while True:
            if differs:  # its faulty value is in the next scratch row
                row_of[node] = count + changes
                changed[changes] = node
                changes += 1
                for edge in range(fanout_start[node], fanout_start[node + ONE]):
                    reader = np.uint64(fanouts[np.uint64(edge)])
                    word = reader >> six
                    size += ~pending[word] >> (reader & low_six) & ONE
                    pending[word] |= ONE << (reader & low_six)
                    summary[word >> six] |= ONE << (word & low_six)
            if size == ZERO:
                break
            word = node >> six
            if pending[word] == ZERO:
                group = word >> six
                summary[group] &= ~(ONE << (word & low_six))
                while summary[group] == ZERO:
                    group += ONE
                word = group << six | _lowest(summary[group])
            node = word << six | _lowest(pending[word])
            pending[word] &= pending[word] - ONE
            size -= ONE
            value = evaluate(ops[node], inversion[node], start[node], start[node + ONE], fanins, row_of, rows)
            wrong = value ^ load(rows, node)
            differs = False
            if size == ZERO and is_site[node]:
                store(visible, origin, load(visible, origin) | (wrong & load(visible, node)))
            elif observed[node]:
                store(visible, origin, load(visible, origin) | wrong)
            else:
                store(rows, count + changes, value)
                differs = any_set(wrong & (load(visible, origin) ^ filled(ONES)))
        summary[node >> six >> six] = ZERO
        for index in range(changes):
            row_of[changed[index]] = changed[index]


@kernel
def count_detections(
    sites: Indices, rows: Words, visible: Words, weights: Floats, counts: NDArray[np.int64], word_sums: Floats
) -> None:
    """Add each fault's detections to `counts[site, stuck]`, and their weighted sum to `word_sums[k, word]`."""
    for site in range(len(sites)):
        for stuck in range(2):
            shown = ones_by_word(
                load(visible, sites[site]) & (load(rows, sites[site]) ^ filled(ONES if stuck else ZERO))
            )
            counts[site, stuck] += total(shown)
            for k in range(len(weights)):
                add_weighted(word_sums, k, shown, weights[k, site, stuck])


@kernel
def weigh_detections(sites: Indices, rows: Words, visible: Words, byte_weights: Floats, sums: Floats) -> None:
    """Add up the weights of the patterns that detect each fault. `byte_weights[byte, value]` is a table."""
    for site in range(len(sites)):
        node = sites[site]
        for stuck in range(2):
            weight = 0.0
            for word in range(WORDS):
                detected = visible[node, word] & (~rows[node, word] if stuck else rows[node, word])
                for byte in range(8):
                    weight += byte_weights[8 * word + byte, (detected >> np.uint64(8 * byte)) & np.uint64(255)]
            sums[site, stuck] += weight
