"""The observability kernel: for a block of patterns, where does inverting each node change an observed node?

**Idea.** Nodes are taken from the outputs backwards, so the observability of every later node is known. The inversion
of a node, the *origin*, is pushed forward on all patterns at once, visiting only the readers of nodes that changed.
It stops at an observed node, and at one through which all that is left of it must pass: the origin is observable
wherever that node is both wrong and observable itself. So a node with one reader costs one visit, and a stem is
simulated only as far as its branches reconverge, and only while it has yet to show on some pattern that it changes.

**Invariants.** Pending nodes are visited in rising order, so each is evaluated once, after all its changed fanins.
The fault-free rows are never written: a changed node gets a spare row, and `Scratch.row_of` points its readers there.
Between two origins nothing is pending, and `row_of` names the fault-free rows again. The result is exact for each
pattern.

**Sources.** This is parallel-pattern single-fault propagation (Waicukauski, Eichelberger, Forlenza, Lindbloom and
McCarthy, "Fault simulation for structured VLSI", 1985). The places to stop are like the exit lines of Maamari and
Rajski ("A method of fault simulation based on stem regions", 1990), but are found while the inversion spreads.

Nearly all the time of a sampled analysis is spent here. The module `plan` gives the circuit its quickest form.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.engines.activity.problem import WORD_BITS, WORDS
from netrel.engines.circuit import Floats
from netrel.engines.runtime.jit import inlined, kernel, popcount, tight_kernel
from netrel.engines.simulation.lanes import add_weighted, any_set, filled, load, ones_by_word, store, total
from netrel.engines.simulation.plan import ALWAYS, UNKNOWN, Numbers, Plan
from netrel.engines.simulation.rows import ONE, ONES, ZERO, Words

# Bit n of a set of bits is in word `n >> _WORD_SHIFT`, at position `n & _BIT_MASK`.
_WORD_SHIFT = np.uint64(6)
_BIT_MASK = np.uint64(63)


class Scratch(NamedTuple):
    """The working memory of the kernel, which is passed in since the kernel may make no arrays.

    Attributes:
        row_of: The row that holds each node's value under the present inversion.
        changed: A stack of the nodes whose entry in `row_of` has to be put back.
        pending: A bit for each node that is still to be visited.
        summary: A bit for each word of `pending` that may not be zero, to skip long empty stretches.
    """

    row_of: Numbers
    changed: Numbers
    pending: Words
    summary: Words

    @classmethod
    def for_plan(cls, plan: Plan) -> "Scratch":
        count = len(plan.is_parity)
        return cls(
            row_of=np.arange(count, dtype=np.uint32),
            changed=np.empty(count, np.uint32),
            pending=np.zeros(count // WORD_BITS + 1, np.uint64),
            summary=np.zeros(count // WORD_BITS**2 + 1, np.uint64),
        )


@inlined
def _value_of(literal: Any, row_of: Numbers, rows: Words) -> Any:
    word = np.uint64(literal)
    return load(rows, row_of[word >> ONE]) ^ filled(ZERO - (word & ONE))


@inlined
def _evaluate(is_parity: bool, first: Any, end: Any, pins: Numbers, row_of: Numbers, rows: Words) -> Any:
    """The row of the gate with the pins `first` to `end - 1`, of which there are at least two."""
    left = _value_of(pins[first], row_of, rows)
    right = _value_of(pins[first + ONE], row_of, rows)
    # An XOR is the AND and the OR together. That costs less than a branch, which the processor could not predict.
    parity = filled(ZERO - np.uint64(is_parity))
    value = (left & right) ^ ((left | right) & parity)
    pin = first + ONE + ONE
    while pin < end:
        right = _value_of(pins[pin], row_of, rows)
        value = (value & right) ^ ((value | right) & parity)
        pin += ONE
    return value


@tight_kernel
def simulate(plan: Plan, rows: Words, row_of: Numbers) -> None:
    """Fill in the fault-free rows, given those of the inputs."""
    is_parity, start, pins = plan.is_parity, plan.pin_start, plan.pins
    for node in range(len(is_parity)):
        if start[node] < start[node + 1]:
            store(rows, node, _evaluate(is_parity[node], start[node], start[node + 1], pins, row_of, rows))


@inlined
def _lowest_bit(word: np.uint64) -> Any:
    """The position of the lowest 1, which is the number of zeros below it."""
    return np.uint64(popcount((word - ONE) & ~word))


@inlined
def _add_readers(node: Any, reader_start: Numbers, readers: Numbers, pending: Words, summary: Words) -> Any:
    """Make the readers of a node pending. Returns the number of those that were not pending before."""
    added = ZERO
    edge = np.uint64(reader_start[node])
    while edge < reader_start[node + ONE]:
        reader = np.uint64(readers[edge])
        word = reader >> _WORD_SHIFT
        bit = reader & _BIT_MASK
        added += (~pending[word] >> bit) & ONE  # without a branch, which the processor could not predict
        pending[word] |= ONE << bit
        summary[word >> _WORD_SHIFT] |= ONE << (word & _BIT_MASK)
        edge += ONE
    return added


@inlined
def _take_lowest(previous: Any, pending: Words, summary: Words) -> Any:
    """Remove and return the lowest pending node. There is one, and it lies above the node `previous`."""
    word = previous >> _WORD_SHIFT
    if pending[word] == ZERO:
        group = word >> _WORD_SHIFT
        summary[group] &= ~(ONE << (word & _BIT_MASK))
        while summary[group] == ZERO:
            group += ONE
        word = (group << _WORD_SHIFT) | _lowest_bit(summary[group])
    node = (word << _WORD_SHIFT) | _lowest_bit(pending[word])
    pending[word] &= pending[word] - ONE  # clears the lowest bit
    return node


@tight_kernel
def find_observability(plan: Plan, rows: Words, observable: Words, scratch: Scratch) -> int:
    """Mark in its row of `observable` the patterns on which inverting each origin shows.

    For n nodes, `rows` has 2n + 1 rows: the fault-free values, and then the spare rows. Returns the number of nodes
    visited, which measures the work.
    """
    is_parity, start, pins, reader_start, readers, answer_rows, origins = plan
    row_of, changed, pending, summary = scratch
    first_spare_row = np.uint64(len(is_parity))
    visits = 0
    for origin in origins:
        shown = filled(ZERO)

        # `node` is the latest one visited. If the inversion `spreads` to its readers, `spare_row` holds its value.
        node = np.uint64(origin)
        spare_row = first_spare_row
        store(rows, spare_row, load(rows, node) ^ filled(ONES))
        spreads = True
        pending_count = ZERO
        while True:
            if spreads:
                row_of[node] = spare_row
                changed[spare_row - first_spare_row] = node
                spare_row += ONE
                pending_count += _add_readers(node, reader_start, readers, pending, summary)
            if pending_count == ZERO:
                break
            node = _take_lowest(node, pending, summary)
            pending_count -= ONE
            visits += 1

            value = _evaluate(is_parity[node], start[node], start[node + ONE], pins, row_of, rows)
            wrong = value ^ load(rows, node)
            answer = answer_rows[node]
            if answer == ALWAYS or (pending_count == ZERO and answer != UNKNOWN):
                shown = shown | (wrong & load(observable, answer))
                spreads = False
                continue

            # The inversion lives on if the node is wrong on a pattern on which it has not shown yet.
            store(rows, spare_row, value)
            spreads = any_set(wrong & (shown ^ filled(ONES)))

        store(observable, answer_rows[origin], shown)
        summary[node >> _WORD_SHIFT >> _WORD_SHIFT] = ZERO  # the last word's bit is the only one still set
        for index in range(spare_row - first_spare_row):
            row_of[changed[index]] = changed[index]
    return visits


@tight_kernel
def count_detections(
    sites: Numbers,
    answer_rows: Numbers,
    rows: Words,
    observable: Words,
    weights: Floats,
    counts: NDArray[np.int64],
    word_sums: Floats,
) -> None:
    """Add each fault's detections to `counts[site, stuck value]`.

    For each weighting in `weights[weighting, site, stuck value]`, also add their weighted sum within each word of
    patterns to `word_sums[weighting, word]`.
    """
    for site in range(len(sites)):
        node = np.uint64(sites[site]) >> ONE
        value = load(rows, node) ^ filled(ZERO - (np.uint64(sites[site]) & ONE))
        shows = load(observable, answer_rows[node])
        either_shows = ones_by_word(shows)
        zero_shows = ones_by_word(shows & value)
        zero_count = total(zero_shows)
        counts[site, 0] += zero_count
        counts[site, 1] += total(either_shows) - zero_count
        for weighting in range(len(weights)):
            # Both faults get the weight of stuck-at-1 first, which is all there is to do where the two are equal.
            zero_weight = weights[weighting, site, 0]
            one_weight = weights[weighting, site, 1]
            add_weighted(word_sums, weighting, either_shows, one_weight)
            if zero_weight != one_weight:
                add_weighted(word_sums, weighting, zero_shows, zero_weight - one_weight)


@kernel
def weigh_detections(
    sites: Numbers, answer_rows: Numbers, rows: Words, observable: Words, byte_weights: Floats, sums: Floats
) -> None:
    """Add the weights of the patterns that detect each fault to `sums[site, stuck value]`.

    Patterns are weighed eight at a time: `byte_weights[byte, bits]` is the weight of those marked in `bits`, among the
    eight in that byte of a row.
    """
    for site in range(len(sites)):
        node = np.uint64(sites[site]) >> ONE
        polarity = ZERO - (np.uint64(sites[site]) & ONE)
        for stuck in range(2):
            weight = 0.0
            for word in range(WORDS):
                value = rows[node, word] ^ polarity
                detected = observable[answer_rows[node], word] & (~value if stuck else value)
                for byte in range(8):
                    weight += byte_weights[8 * word + byte, (detected >> np.uint64(8 * byte)) & np.uint64(255)]
            sums[site, stuck] += weight
