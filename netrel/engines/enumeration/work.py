"""What an enumeration costs, in the units of the BDDs' budgets. One is about 0.1 microseconds."""

import math

import numpy as np

from netrel.engines.activity.cones import Part
from netrel.engines.activity.problem import ActivityProblem
from netrel.engines.enumeration.patterns import Patterns
from netrel.engines.enumeration.rounds import INNER_INPUTS, block_count

# With more varying inputs than this, not even a single gate could be enumerated within the full budget.
MOST_INPUTS = 34

_WORK_PER_BLOCK = 300  # the calls from Python
_WORK_PER_VISIT = 0.2  # one node on one block of patterns
_VISITS_PER_NODE = 2  # besides the visits of inversions, each node is simulated and its detections are counted
_VISITS_TO_WEIGH_A_SITE = 25  # where patterns differ in probability, that takes the place of counting
_NOT_WORTH_MEASURING = 4e6  # loading the kernels would take longer
_PILOT_BLOCKS = 4


def most_inputs_within(budget: float) -> int:
    """With more varying inputs than this, the blocks of a round would exceed the budget even without any gates."""
    return min(INNER_INPUTS + int(math.log2(max(budget / _WORK_PER_BLOCK, 1))), MOST_INPUTS)


def least_work(rounds: list[Part]) -> float:
    """The work if no inversion spread at all."""
    return sum(_work(part.problem, 0) for part in rounds)


def estimated_work(rounds: list[Part], budget: float) -> float:
    """The work, from counts that repeat. It is measured only if the sizes cannot tell how it compares with `budget`."""
    least = least_work(rounds)
    if least > budget:
        return least
    # At worst, each node's inversion visits all later nodes.
    most = sum(_work(part.problem, len(part.problem.circuit) ** 2 / 2) for part in rounds)
    if most <= min(budget, _NOT_WORTH_MEASURING):
        return most
    return sum(_work(part.problem, _measured_visits(part.problem)) for part in rounds)


def _work(problem: ActivityProblem, visits_per_block: float) -> float:
    visits = visits_per_block + _VISITS_PER_NODE * len(problem.circuit)
    return block_count(problem) * (_WORK_PER_BLOCK + _WORK_PER_VISIT * visits)


def _measured_visits(problem: ActivityProblem) -> float:
    """The visits on one block, measured on a few. They are scattered, but are the same on every run."""
    from netrel.engines.simulation.kernel_observer import KernelObserver  # Numba is slow to import

    patterns = Patterns(problem)
    pilot = np.random.default_rng(0).integers(patterns.blocks, size=min(patterns.blocks, _PILOT_BLOCKS)).tolist()
    no_weightings = np.zeros((0, len(problem.sites), 2))
    detections = KernelObserver(problem.circuit, problem.sites).count(map(patterns.inputs, pilot), no_weightings)
    weighing = 0 if patterns.byte_weights is None else _VISITS_TO_WEIGH_A_SITE * len(problem.sites)
    return detections.visits / len(pilot) + weighing
