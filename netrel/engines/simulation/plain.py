"""What `fault_kernels` does, in plain Python. `faults` describes the functions and chooses between the two modules.

A node's values on all patterns are one Python integer, with pattern 0 in the lowest bit.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice, pairwise

import numpy as np
from numpy.typing import NDArray

from netrel.engines.activity.problem import BLOCK, WORD_BITS, WORDS
from netrel.engines.circuit import AND, INPUT, OR, Floats, Indices
from netrel.engines.simulation.rows import INVERTED, NO_FAULTS, Arrays, Faults, Words

_WORD_BYTES = WORD_BITS // 8
_ALL_PATTERNS = (1 << BLOCK) - 1
_PATTERN_BITS = [1 << pattern for pattern in range(BLOCK)]
_NO_FAULT = (-1, 0, 0)

# A pattern takes one random number for its first element, and two for each of its two or more faults.
_LEAST_DRAWS_PER_PATTERN = 5
# Below this total hazard, only a few patterns of a block have a third fault, so it pays to draw pairs in bulk.
_MOST_HAZARD_FOR_PAIRS = 10 / BLOCK


def to_integers(rows: Words) -> list[int]:
    """Each row as one integer."""
    return [int.from_bytes(row.tobytes(), "little") for row in rows.astype("<u8", copy=False)]


def to_rows(integers: Sequence[int], words: int) -> Words:
    """Each integer as a row of this many words."""
    joined = b"".join(integer.to_bytes(words * _WORD_BYTES, "little") for integer in integers)
    return np.frombuffer(joined, "<u8").astype(np.uint64, copy=False).reshape(len(integers), words)


def evaluate(op: int, invert: bool, fanins: Sequence[int], values: Sequence[int], ones: int) -> int:
    """The value of a gate, from the `values` of all nodes. `ones` has a 1 for each pattern."""
    value = values[fanins[0]] if fanins else ones  # a constant is an AND of nothing
    for fanin in fanins[1:]:
        if op == AND:
            value &= values[fanin]
        elif op == OR:
            value |= values[fanin]
        else:
            value ^= values[fanin]
    return value ^ ones if invert else value


def assign_rows(circuit: Arrays) -> NDArray[np.uint32]:
    """A small circuit has no need to reuse rows, so each node gets its own."""
    inputs_first = np.argsort(circuit.ops != INPUT, kind="stable")
    return np.argsort(inputs_first).astype(np.uint32)


def simulate_with(circuit: Arrays, row_of: NDArray[np.uint32], rows: Words, faults: Faults) -> None:
    inputs = iter(to_integers(rows[row_of[circuit.ops == INPUT]]))
    fanins = circuit.fanins.tolist()
    pin_ranges = pairwise(circuit.fanin_start.tolist())
    inverted = circuit.inverted.tolist()
    values: list[int] = []
    pending = zip(faults.nodes.tolist(), faults.patterns.tolist(), faults.kinds.tolist(), strict=True)
    faulty_node, pattern, kind = next(pending, _NO_FAULT)
    for node, (op, (first, last)) in enumerate(zip(circuit.ops.tolist(), pin_ranges, strict=True)):
        value = next(inputs) if op == INPUT else evaluate(op, inverted[node], fanins[first:last], values, _ALL_PATTERNS)
        while faulty_node == node:
            bit = _PATTERN_BITS[pattern]
            if kind == INVERTED:
                value ^= bit
            elif kind == 1:
                value |= bit
            elif value & bit:
                value ^= bit
            faulty_node, pattern, kind = next(pending, _NO_FAULT)
        values.append(value)
    observed = np.flatnonzero(circuit.observed)
    rows[row_of[observed]] = to_rows([values[node] for node in observed.tolist()], WORDS)


def find_harm(circuit: Arrays, row_of: NDArray[np.uint32], rows: Words, faults: Faults, harmed: Words) -> None:
    good, faulty = np.split(rows, 2)
    faulty[:] = good
    simulate_with(circuit, row_of, good, NO_FAULTS)
    simulate_with(circuit, row_of, faulty, faults)
    observed_rows = row_of[circuit.observed]
    harmed[0] = np.bitwise_or.reduce(good[observed_rows] ^ faulty[observed_rows], axis=0)


def draw_multiple_faults(random: np.random.Generator, share_of_ones: Floats, hazard: Floats, first: Floats) -> Indices:
    """The logarithms are those of `math`, which come from the C library as the kernel's do. NumPy has its own."""
    # Numbers are much cheaper in bulk, but the stream must be left just where the kernel leaves it.
    numbers = random.random(_LEAST_DRAWS_PER_PATTERN * BLOCK)
    if -hazard[0] > _MOST_HAZARD_FOR_PAIRS:
        uniform = chain(numbers.tolist(), iter(random.random, None))
        return _draw_one_by_one(uniform, range(BLOCK), share_of_ones, hazard, first)
    parts = []
    pattern = 0
    while pattern < BLOCK:
        pairs = _leading_pairs(numbers, pattern, share_of_ones, hazard, first)
        parts.append(pairs)
        pattern += len(pairs) // 2
        if pattern < BLOCK:
            # This pattern has more faults, so it takes numbers that were meant for the next ones.
            unused = numbers[len(pairs) // 2 * _LEAST_DRAWS_PER_PATTERN :].tolist()
            uniform = chain(unused, iter(random.random, None))
            parts.append(_draw_one_by_one(uniform, range(pattern, pattern + 1), share_of_ones, hazard, first))
            pattern += 1
            numbers = np.fromiter(islice(uniform, _LEAST_DRAWS_PER_PATTERN * (BLOCK - pattern)), np.float64)
    return np.concatenate(parts)


def _draw_one_by_one(
    uniform: Iterator[float], patterns: range, share_of_ones: Floats, hazard: Floats, first: Floats
) -> Indices:
    shares = share_of_ones.tolist()
    hazards = hazard.tolist()
    weights = first.tolist()
    count = len(shares)
    drawn: list[int] = []
    for pattern in patterns:
        element = min(bisect_right(weights, next(uniform) * weights[-1]), count - 2)
        is_first = True
        while element < count:
            drawn += (element, pattern, next(uniform) < shares[element])
            reach = math.expm1(hazards[element + 1]) if is_first else -1.0
            landing = hazards[element + 1] - math.log1p(next(uniform) * reach)
            element = max(element + 1, bisect_right(hazards, landing) - 1)
            if is_first:
                element = min(element, count - 1)
            is_first = False
    return np.array(drawn, np.int32).reshape(-1, 3)


def _leading_pairs(numbers: Floats, start: int, share_of_ones: Floats, hazard: Floats, first: Floats) -> Indices:
    """What `_draw_one_by_one` makes of the numbers from the pattern `start` on, until one has more than two faults."""
    by_purpose = numbers.reshape(-1, _LEAST_DRAWS_PER_PATTERN).T
    for_first, for_first_value, for_gap, for_second_value, for_last_gap = by_purpose
    count = len(share_of_ones)
    firsts = np.minimum(np.searchsorted(first, for_first * first[-1], side="right"), count - 2)
    reach = _mapped(math.expm1, hazard[firsts + 1])
    landings = hazard[firsts + 1] - _mapped(math.log1p, for_gap * reach)
    seconds = np.clip(np.searchsorted(hazard, landings, side="right") - 1, firsts + 1, count - 1)
    last_landings = hazard[seconds + 1] - _mapped(math.log1p, -for_last_gap)
    has_third = (last_landings < hazard[-1]) & (seconds < count - 1)

    patterns = np.arange(start, BLOCK)
    first_faults = (firsts, patterns, for_first_value < share_of_ones[firsts])
    second_faults = (seconds, patterns, for_second_value < share_of_ones[seconds])
    rows = np.array([*first_faults, *second_faults], np.int32).T
    end = has_third.argmax() if has_third.any() else len(rows)
    return rows[:end].reshape(-1, 3)


def _mapped(function: Callable[[float], float], values: Floats) -> Floats:
    return np.fromiter(map(function, values.tolist()), np.float64, len(values))
