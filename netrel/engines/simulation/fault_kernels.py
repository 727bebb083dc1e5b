"""The kernels for simulation in which each pattern has faults of its own. `faults` describes and calls them.

A node's row is reused once its last reader has run, so that even a very large circuit stays in the cache.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrel.engines.activity.problem import BLOCK, WORD_BITS
from netrel.engines.circuit import AND, INPUT, OR, Floats, Indices
from netrel.engines.runtime.jit import inlined, kernel, tight_kernel
from netrel.engines.simulation.lanes import any_set, filled, load, store
from netrel.engines.simulation.rows import INVERTED, ONE, ONES, ZERO, Arrays, Faults, Words

_ROOM_PER_PATTERN = 4  # the faults for which there is room at first; the array doubles when it is full


@inlined
def _evaluate(op: int, invert: bool, first: Any, end: Any, fanins: Any, row_of: Any, rows: Words) -> Any:
    """The value of the node with the pins `first` to `end - 1`. A fanin is read from the row that `row_of` names.

    An XOR is the AND and the OR together. Masks choose among the three, since a branch could not be predicted.
    """
    inversion = filled(ZERO - np.uint64(invert))
    if first == end:  # a constant, which is an AND of nothing
        return inversion ^ filled(ONES)
    has_and = filled(ZERO - np.uint64(op != OR))
    has_or = filled(ZERO - np.uint64(op != AND))
    value = load(rows, row_of[fanins[first]])
    pin = first + ONE
    while pin < end:
        other = load(rows, row_of[fanins[pin]])
        value = (value & other & has_and) ^ ((value | other) & has_or)
        pin += ONE
    return value ^ inversion


@inlined
def _apply_faults(node: int, fault: int, faults: Faults, rows: Words, row: Any) -> int:
    """Apply the node's faults to its row. They start at the position `fault`. Returns the position after them."""
    nodes, patterns, kinds = faults
    while fault < len(nodes) and nodes[fault] == node:
        word = patterns[fault] // WORD_BITS
        bit = ONE << np.uint64(patterns[fault] % WORD_BITS)
        is_one = (rows[row, word] & bit) != ZERO
        if kinds[fault] == INVERTED or is_one != (kinds[fault] == 1):
            rows[row, word] ^= bit
        fault += 1
    return fault


@kernel
def assign_rows(circuit: Arrays) -> NDArray[np.uint32]:
    """The row of each node. The inputs keep the first rows, in order, and observed nodes keep theirs to the end."""
    count = len(circuit.ops)
    row_of = np.empty(count, np.uint32)
    free = np.empty(count, np.uint32)  # a stack of the rows that can be used again
    free_count = 0
    used = 0
    last_reader = np.zeros(count, np.uint32)
    for node in range(count):
        for pin in range(circuit.fanin_start[node], circuit.fanin_start[node + 1]):
            last_reader[circuit.fanins[pin]] = node
        if circuit.ops[node] == INPUT:
            row_of[node] = used
            used += 1
    is_settled = circuit.observed | (circuit.ops == INPUT)  # the row is never to be freed, or has been already
    for node in range(count):
        if circuit.ops[node] == INPUT:
            continue
        for pin in circuit.fanins[circuit.fanin_start[node] : circuit.fanin_start[node + 1]]:
            if last_reader[pin] == node and not is_settled[pin]:
                is_settled[pin] = True
                free[free_count] = row_of[pin]
                free_count += 1
        if free_count:
            free_count -= 1
            row_of[node] = free[free_count]
        else:
            row_of[node] = used
            used += 1
    return row_of


@tight_kernel
def simulate_with(circuit: Arrays, row_of: NDArray[np.uint32], rows: Words, faults: Faults) -> None:
    """Fill in the rows of all gates, given those of the inputs, with each fault applied to its own pattern."""
    ops, inverted, start, fanins, _ = circuit
    fault = 0
    for node in range(len(ops)):
        row = row_of[node]
        if ops[node] != INPUT:
            store(rows, row, _evaluate(ops[node], inverted[node], start[node], start[node + 1], fanins, row_of, rows))
        fault = _apply_faults(node, fault, faults, rows, row)


def find_harm(circuit: Arrays, row_of: NDArray[np.uint32], rows: Words, faults: Faults, harmed: Words) -> None:
    _find_harm(circuit, row_of, rows, faults, harmed, np.empty_like(row_of))


@tight_kernel
def _find_harm(
    circuit: Arrays, good_row: NDArray[np.uint32], rows: Words, faults: Faults, harmed: Words, faulty_row: Any
) -> None:
    """Simulate without and with the faults in one pass. In a large circuit they change few nodes.

    `faulty_row` gets the row of each node's value under the faults. That is its good row, unless the two differ.
    """
    ops, inverted, start, fanins, observed = circuit
    half = np.uint32(len(rows) // 2)
    found = filled(ZERO)
    fault = 0
    for node in range(len(ops)):
        op, first, end = ops[node], start[node], start[node + 1]
        row = good_row[node]
        faulty_row[node] = row
        good = load(rows, row) if op == INPUT else _evaluate(op, inverted[node], first, end, fanins, good_row, rows)
        is_touched = fault < len(faults.nodes) and faults.nodes[fault] == node
        for pin in range(first, end):
            is_touched |= faulty_row[fanins[np.uint64(pin)]] >= half
        if is_touched:
            faulty = good if op == INPUT else _evaluate(op, inverted[node], first, end, fanins, faulty_row, rows)
            store(rows, row + half, faulty)
            fault = _apply_faults(node, fault, faults, rows, row + half)
            wrong = load(rows, row + half) ^ good
            if any_set(wrong):
                faulty_row[node] = row + half
            if observed[node]:
                found = found | wrong
        store(rows, row, good)  # not before, since the row may have been that of a fanin
    store(harmed, 0, found)


@inlined
def _count_up_to(rising: Floats, limit: float) -> int:
    """How many entries are at most the limit. A kernel with `np.searchsorted` would import SciPy when it is loaded."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        if rising[middle] <= limit:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def draw_multiple_faults(random: np.random.Generator, share_of_ones: Floats, hazard: Floats, first: Floats) -> Indices:
    """For each pattern of a block, draw two or more faults. `plain` must draw the same numbers in the same order."""
    count = len(share_of_ones)
    drawn = np.empty((_ROOM_PER_PATTERN * BLOCK, 3), np.int32)
    size = 0
    for pattern in range(BLOCK):
        element = _count_up_to(first, random.random() * first[-1])
        element = min(element, count - 2)  # rounding must not take the room for a second fault
        is_first = True
        while element < count:
            if size == len(drawn):
                drawn = np.concatenate((drawn, drawn))
            drawn[size, 0] = element
            drawn[size, 1] = pattern
            drawn[size, 2] = random.random() < share_of_ones[element]
            size += 1
            # After the first fault, the distribution of the gap is cut off so that a second one is certain.
            reach = np.expm1(hazard[element + 1]) if is_first else -1.0
            landing = hazard[element + 1] - np.log1p(random.random() * reach)
            element = max(element + 1, _count_up_to(hazard, landing) - 1)
            if is_first:
                element = min(element, count - 1)
            is_first = False
    return drawn[:size]
