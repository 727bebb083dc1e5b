"""Activities by bit-parallel simulation, of random patterns or of a vector list.

A fault shows on a pattern if its node is observable there and has the opposite of the stuck value. So one run of the
observability kernel on a block of patterns counts the detections of every fault.
"""

from typing import TYPE_CHECKING

import numpy as np

from netrel.engines.activity.intervals import binomial_interval, mean_interval
from netrel.engines.activity.problem import (
    BLOCK,
    SINGLE_FAULT_MISS,
    WORD_BITS,
    Activities,
    ActivityProblem,
    Estimate,
    Sampling,
    blocks_for,
)
from netrel.engines.circuit import Floats
from netrel.engines.runtime.workers import run_blocks
from netrel.engines.simulation.allowance import PLAIN_WORK
from netrel.engines.simulation.plain_observer import PlainObserver, find_routes
from netrel.engines.simulation.rows import Detections, Words
from netrel.engines.simulation.stimulus import Stimulus, steps_to_typical_states
from netrel.model.engines import SAMPLE
from netrel.model.probability import CONFIDENCE
from netrel.model.workload import VectorList

if TYPE_CHECKING:
    from netrel.engines.simulation.kernel_observer import KernelObserver

# Unless the user fixed the size of the sample, it is cut down to a budget of nodes visited on one block. That is about
# a second, and up to a few seconds for a large circuit, on which the other passes take as long.
_PILOT_BLOCKS = 2  # these are run first, to measure the cost of a block
_BUDGET_PER_NODE = 1500
_LEAST_BUDGET = 5e7
_MOST_BUDGET = 1.6e8
_GOOD_BLOCKS = 24  # reaching this size is worth the largest budget
_DECENT_BLOCKS = 8  # a smaller sample says so little that reaching this size is worth twice that

# Plain Python is considered only up to this many nodes. It holds many blocks at once, which makes each of them cheap.
_MOST_PLAIN_NODES = 1500
_STEPS_PER_VISIT = 0.4  # on one block
_STEPS_PER_NODE = 6  # on one block; mostly for counting its detections
_BLOCKS_OF_SET_UP = 16  # finding the routes, and each call's overhead, cost about as much as this many blocks


def choose_observer(problem: ActivityProblem, blocks: int, *, fixed: bool) -> "PlainObserver | KernelObserver":
    """What finds the detections on this many blocks: plain Python if the allowance covers that, or else the kernels."""
    circuit = problem.circuit
    size = len(circuit)
    # The two count their visits differently, so only the kernels may run a sample that its cost could cut short.
    most_visits = size * (size + 1) / 2
    has_known_size = fixed or _affordable_blocks(most_visits, size) >= blocks
    PLAIN_WORK.foresee(blocks * (size * _STEPS_PER_NODE + steps_to_typical_states(problem.machine)))
    if size <= _MOST_PLAIN_NODES and has_known_size:
        charged_blocks = blocks + _BLOCKS_OF_SET_UP
        routes = find_routes(circuit, PLAIN_WORK.left / (charged_blocks * _STEPS_PER_VISIT))
        if routes is not None:
            observer = PlainObserver(circuit, problem.sites, routes)
            if PLAIN_WORK.take(charged_blocks * (observer.visits * _STEPS_PER_VISIT + size * _STEPS_PER_NODE)):
                return observer

    from netrel.engines.simulation.kernel_observer import KernelObserver  # Numba is slow to import

    PLAIN_WORK.end()
    return KernelObserver(circuit, problem.sites)


class RandomPatterns:
    """The task of counting detections on blocks of random patterns."""

    def __init__(self, problem: ActivityProblem, sampling: Sampling) -> None:
        self.sites = problem.sites
        self.size = len(problem.circuit)
        self.observer = choose_observer(problem, sampling.blocks, fixed=sampling.fixed)
        shape = (len(problem.weightings), len(self.sites), 2)
        self.weightings = np.array(problem.weightings, np.float64).reshape(shape)
        self._stimulus = Stimulus(list(problem.circuit.inputs), problem.workload, problem.machine)
        self._sampling = sampling

    def __call__(self, blocks: range) -> Detections:
        inputs = (self._stimulus.draw(self._sampling.random("activities", block)) for block in blocks)
        return self.observer.count(inputs, self.weightings)


def sampled_activities(problem: ActivityProblem, sampling: Sampling) -> Activities:
    """Estimate the activities on random patterns, each with its confidence interval."""
    task = RandomPatterns(problem, sampling)
    detections = _sample(task, sampling)
    patterns = len(detections.word_sums) * BLOCK
    value, low, high = binomial_interval(detections.counts, patterns, 1 - CONFIDENCE)
    word_means = detections.word_sums / WORD_BITS
    totals = []
    for index, weighting in enumerate(task.weightings):
        largest = float(weighting.max(axis=1).sum())  # one pattern detects at most one fault of each site
        interval = mean_interval(word_means[:, index].ravel(), patterns, largest, SINGLE_FAULT_MISS)
        total = float((weighting * value).sum())  # counts unseen faults at their bound, as the table does
        totals.append(Estimate(total, interval.low, max(interval.high, total)))
    return Activities(SAMPLE.name, value, low, high, totals, patterns)


def _sample(task: RandomPatterns, sampling: Sampling) -> Detections:
    """Run all the blocks or, if the size is not fixed, as many as their cost allows."""
    if sampling.fixed:
        return _run(task, range(sampling.blocks), sampling)
    pilot_blocks = min(sampling.blocks, _PILOT_BLOCKS)
    pilot = _run(task, range(pilot_blocks), sampling)
    nodes = task.observer.node_count
    blocks = min(sampling.blocks, _affordable_blocks(pilot.visits / pilot_blocks + nodes, nodes))
    if blocks <= pilot_blocks:
        return pilot
    rest = _run(task, range(pilot_blocks, blocks), sampling)
    word_sums = np.concatenate([pilot.word_sums, rest.word_sums])
    return Detections(pilot.counts + rest.counts, word_sums, pilot.visits + rest.visits)


def _affordable_blocks(visits_per_block: float, nodes: int) -> int:
    """The number of blocks that the budget allows. It is even, so that two threads share them equally."""
    budget = min(max(_BUDGET_PER_NODE * nodes, _LEAST_BUDGET), _MOST_BUDGET)
    cost = max(visits_per_block, 1)  # a design without outputs leaves nothing to visit
    good = min(_MOST_BUDGET / cost, _GOOD_BLOCKS)
    decent = min(2 * _MOST_BUDGET / cost, _DECENT_BLOCKS)
    blocks = int(max(budget / cost, good, decent))
    return blocks - blocks % 2


def _run(task: RandomPatterns, blocks: range, sampling: Sampling) -> Detections:
    counts = np.zeros((len(task.sites), 2), np.int64)
    word_sums = []
    visits = 0
    for group in run_blocks("Sampling faults", task, blocks, task.size, sampling):
        counts += group.counts
        word_sums.append(group.word_sums)
        visits += group.visits
    return Detections(counts, np.concatenate(word_sums), visits)


class _ListedPatterns:
    """The task of adding up the weights of the listed vectors on which each fault shows."""

    def __init__(self, problem: ActivityProblem, vectors: VectorList) -> None:
        self._observer = choose_observer(problem, blocks_for(len(vectors.weights)), fixed=True)
        self._stimulus = Stimulus(list(problem.circuit.inputs), problem.workload, problem.machine)
        self._weights = vectors.weights

    def __call__(self, blocks: range) -> Floats:
        return self._observer.weigh(map(self._block, blocks))

    def _block(self, block: int) -> tuple[Words, Floats]:
        """The inputs of a block, and an array [byte of a row, value] that weighs the patterns marked in a byte."""
        count = len(self._weights)
        # The last block is filled up with vectors from the start of the list, at no weight.
        positions = np.arange(block * BLOCK, (block + 1) * BLOCK)
        chosen = positions % count
        weights = np.where(positions < count, self._weights[chosen], 0.0)
        bits_of_bytes = (np.arange(256) >> np.arange(8)[:, None]) & 1  # [bit, value of the byte]
        return self._stimulus.listed(chosen), (weights.reshape(-1, 8, 1) * bits_of_bytes).sum(axis=1)


def listed_activities(problem: ActivityProblem, vectors: VectorList, sampling: Sampling) -> Activities:
    """Exact activities under a vector list that decides every input, from simulating each vector once."""
    task = _ListedPatterns(problem, vectors)
    blocks = range(blocks_for(len(vectors.weights)))
    value = np.zeros((len(problem.sites), 2))
    for sums in run_blocks("Simulating vectors", task, blocks, len(problem.circuit), sampling):
        value += sums
    return Activities.exactly("vectors", value, problem)
