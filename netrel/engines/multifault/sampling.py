"""The probability that two or more elements fail and an observed node is wrong.

The chance of each number of faults is known exactly. Sets of two or more are drawn in their true proportions, and
only the share of them that does harm is sampled. So the relative precision is the same however small p is.
This is stratified sampling, with the strata of no fault and of one fault known in advance.
"""

import math

import numpy as np

from netrel.engines.activity.intervals import binomial_interval
from netrel.engines.activity.problem import BLOCK, MULTIPLE_FAULT_MISS, ActivityProblem, Estimate, Sampling
from netrel.engines.circuit import Floats
from netrel.engines.multifault import fault_counts
from netrel.engines.runtime.workers import run_blocks
from netrel.engines.simulation.allowance import PLAIN_WORK
from netrel.engines.simulation.faults import (
    NODES_PER_VISIT,
    STEPS_TO_DRAW,
    assign_rows,
    draw_multiple_faults,
    harmed_patterns,
    sorted_faults,
)
from netrel.engines.simulation.rows import Arrays, RowPool, Words
from netrel.engines.simulation.stimulus import Stimulus, count_ones, steps_to_typical_states

# Unless the user fixed the size of the sample, a pilot sets it by these.
_PRECISION = 0.015  # the half-width to aim for, as a share of the whole error
_PILOT_BLOCKS = 8  # enough to tell the harmful share roughly, and also the smallest sample
_SIGMAS_SQUARED = 11  # an interval that misses once in 1,000 times reaches 3.3 standard deviations to each side
_MAX_NODE_BLOCKS = 6e7  # the budget, in nodes simulated on one block: a few seconds

_NODES_PER_FAULT = 25  # what drawing one fault costs, in nodes simulated


class _Trials:
    """The task of counting the patterns on which a random set of two or more faults shows.

    Attributes:
        size: The cost of one block, in nodes simulated.
    """

    def __init__(self, problem: ActivityProblem, faults: Floats, sampling: Sampling) -> None:
        # The likeliest go first, so that the sums over what remains keep the digits of the least likely.
        chances = fault_counts.chances(faults)
        can_fail = np.argsort(-chances, kind="stable")[: np.count_nonzero(chances)]
        faults = faults.take(can_fail, axis=0)
        self._nodes = problem.sites[can_fail]
        self._first = np.cumsum(fault_counts.first_of_several(faults))
        self._hazard = fault_counts.rising_hazard(faults)
        self._share_of_ones = faults[:, 1] / chances[can_fail]

        circuit = problem.circuit
        self._sampling = sampling
        self._stimulus = Stimulus(list(circuit.inputs), problem.workload, problem.machine)
        self._arrays = Arrays.of(circuit)
        self._row_of = assign_rows(self._arrays)
        self._memory = RowPool(2 * (int(self._row_of.max()) + 1))

        # A trial simulates the circuit twice, and each cycle on the way to a typical state once.
        cycles = problem.machine.cycles if problem.machine else 0
        faults_per_pattern = 2 + faults.sum()
        self.size = int(len(circuit) * (1 + cycles / 2) + _NODES_PER_FAULT * BLOCK * faults_per_pattern)

    def __call__(self, blocks: range) -> int:
        with self._memory.borrowed() as (rows,):
            return sum(self._harmful_in(block, rows) for block in blocks)

    def _harmful_in(self, block: int, rows: Words) -> int:
        random = self._sampling.random("multiple faults", block)
        inputs = self._stimulus.draw(random)
        rows[: len(inputs)] = inputs
        drawn = draw_multiple_faults(random, self._share_of_ones, self._hazard, self._first)
        elements, patterns, stuck_values = drawn.T
        faults = sorted_faults(self._nodes[elements], patterns, stuck_values)
        return count_ones(harmed_patterns(self._arrays, self._row_of, rows, faults))


def sampled_multiple_faults(problem: ActivityProblem, faults: Floats, single: float, sampling: Sampling) -> Estimate:
    """The multiple-fault part of the error, for the fault probabilities `faults[site, stuck value]`.

    `single` is the single-fault part. The larger that is, the less precise this part needs to be.
    """
    several = fault_counts.several(faults)
    if several == 0:
        return Estimate(0.0, 0.0, 0.0)
    steps_per_block = 2 * (len(problem.circuit) + STEPS_TO_DRAW) + steps_to_typical_states(problem.machine)
    PLAIN_WORK.foresee(steps_per_block * (sampling.blocks if sampling.fixed else 2 * _PILOT_BLOCKS))
    task = _Trials(problem, faults, sampling)
    blocks = range(sampling.blocks) if sampling.fixed else _blocks_after_pilot(task, single / several, sampling)
    PLAIN_WORK.foresee(steps_per_block * len(blocks))
    harmful = _count_harmful(task, blocks, sampling)
    share, low, high = binomial_interval(harmful, len(blocks) * BLOCK, MULTIPLE_FAULT_MISS)
    return Estimate(several * float(share), several * float(low), several * float(high))


def _count_harmful(task: _Trials, blocks: range, sampling: Sampling) -> int:
    size = task.size // NODES_PER_VISIT
    return sum(run_blocks("Sampling multiple faults", task, blocks, size, sampling))


def _blocks_after_pilot(task: _Trials, single_to_several: float, sampling: Sampling) -> range:
    """The blocks that reach the wanted precision, as far as the budget allows.

    `single_to_several` is the single-fault part of the error over the probability of several faults. The pilot only
    sets the size and is then thrown away, so that the interval stays exact.
    """
    harmful = _count_harmful(task, range(_PILOT_BLOCKS), sampling)
    share = (harmful + 0.5) / (_PILOT_BLOCKS * BLOCK + 1)  # never quite 0 or 1, where the variance would vanish
    half_width = _PRECISION * (share + single_to_several)
    trials = _SIGMAS_SQUARED * share * (1 - share) / half_width**2
    needed = max(math.ceil(trials / BLOCK), _PILOT_BLOCKS)
    affordable = max(sampling.blocks, int(_MAX_NODE_BLOCKS / task.size))
    return range(_PILOT_BLOCKS, _PILOT_BLOCKS + min(needed, affordable))
