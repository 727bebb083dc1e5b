"""Simulation in which each pattern has faults of its own.

Each function here runs in plain Python (`plain`) while the allowance lasts, and then as a kernel (`fault_kernels`).
The two work on the same rows and draw the same random numbers, so a run may change over between any two calls.
"""

from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from netrel.engines.activity.problem import BLOCK
from netrel.engines.circuit import Floats, Indices
from netrel.engines.simulation import plain
from netrel.engines.simulation.allowance import PLAIN_WORK
from netrel.engines.simulation.rows import Arrays, Faults, Words, new_rows

# A node costs the observability kernel several times what it costs here, and `run_blocks` groups blocks by that cost.
NODES_PER_VISIT = 8

STEPS_TO_DRAW = 2 * BLOCK  # for the sets of faults of one block, at a step for each fault


def sorted_faults(nodes: NDArray[np.integer], patterns: NDArray[np.integer], kinds: NDArray[np.integer]) -> Faults:
    order = np.argsort(nodes, kind="stable")
    return Faults(nodes[order].astype(np.int32), patterns[order].astype(np.int32), kinds[order].astype(np.int32))


def _implementation(steps: float) -> ModuleType:
    """The module that is to do a piece of work of this size."""
    if PLAIN_WORK.take(steps):
        return plain
    from netrel.engines.simulation import fault_kernels  # Numba is slow to import

    return fault_kernels


def assign_rows(circuit: Arrays) -> NDArray[np.uint32]:
    """The row of each node. The inputs keep the first rows, in order, and observed nodes keep theirs to the end."""
    row_of: NDArray[np.uint32] = _implementation(len(circuit.ops)).assign_rows(circuit)
    return row_of


def simulate_with(circuit: Arrays, row_of: NDArray[np.uint32], rows: Words, faults: Faults) -> None:
    """Fill in the rows of the observed nodes, given those of the inputs, with each fault applied to its own pattern."""
    _implementation(len(circuit.ops) + len(faults.nodes) / 2).simulate_with(circuit, row_of, rows, faults)


def harmed_patterns(circuit: Arrays, row_of: NDArray[np.uint32], rows: Words, faults: Faults) -> Words:
    """One row that marks the patterns on which the faults change an observed node.

    `rows` has twice the rows that `row_of` names. The inputs are given in the first half, and the rest is scratch.
    """
    harmed = new_rows(1)
    _implementation(2 * len(circuit.ops) + len(faults.nodes) / 2).find_harm(circuit, row_of, rows, faults, harmed)
    return harmed


def draw_multiple_faults(random: np.random.Generator, share_of_ones: Floats, hazard: Floats, first: Floats) -> Indices:
    """For each pattern of a block, draw a set of faults from among the sets with two or more.

    Returns a row (element, pattern, stuck value) for each fault. The work is in proportion to the faults drawn and
    not to the elements, since it jumps from one faulty element to the next: measured in hazard, the gaps between them
    are exponentially distributed.

    Args:
        random: The block's random stream.
        share_of_ones: For each element, the probability that it is stuck at 1 if it fails.
        hazard: `hazard[i]` is log P(none of the elements i, i + 1, ... fails). It rises to a last entry of 0.
        first: The cumulative weights with which each element is the first of several that fail.
    """
    further_faults = BLOCK * -hazard[0]  # the total hazard is at least the mean number of faults
    implementation = _implementation(STEPS_TO_DRAW + further_faults)
    drawn: Indices = implementation.draw_multiple_faults(random, share_of_ones, hazard, first)
    return drawn
