"""The probability that a BDD is 1, under a problem's workload."""

from collections import deque
from collections.abc import Hashable
from typing import Any, Generic

import numpy as np

from netrel.engines.activity.problem import ActivityProblem
from netrel.engines.bdd.manager import Function, Manager
from netrel.engines.circuit import Floats

# The probability that a variable is 1: one number, or one for each listed vector.
Chance = float | Floats

_WORK_PER_WEIGHED_NODE = 25  # a step in Python, against one in C
_VECTORS_PER_UNIT_OF_WORK = 16  # what NumPy multiplies and adds in the time of one step in C
_RECENT_FUNCTIONS = 8  # neighbouring faults are often equivalent, so the latest probabilities are kept
_SAFE_TO_SUBTRACT = 0.99  # taking less than this share from a probability costs at most two of its digits


class Weigher(Generic[Function]):
    """Finds the probabilities of functions under a problem's workload."""

    def __init__(self, problem: ActivityProblem, manager: Manager[Function]) -> None:
        self._manager = manager
        self._vectors = problem.workload.vectors
        self._recent: deque[tuple[Function, float]] = deque(maxlen=_RECENT_FUNCTIONS)

        inputs = problem.circuit.inputs
        independent = problem.independent_inputs()
        self._is_uniform = len(independent) == len(inputs) and all(chance == 0.5 for chance in independent.values())
        chance_of: dict[int, Chance] = dict(independent)
        if self._vectors:
            for node, column in problem.listed_columns().items():
                chance_of[node] = self._vectors.bits[:, column].astype(float)
        self._chances = [chance_of[node] for node in inputs.values()]  # by variable
        widest = max((np.size(chance) for chance in self._chances), default=0)
        self._work_per_node = _WORK_PER_WEIGHED_NODE + widest / _VECTORS_PER_UNIT_OF_WORK

    def activities(self, observable: Function, value: Function) -> tuple[float, float]:
        """The activities of stuck-at-0 and stuck-at-1, for a node with this observability and fault-free value."""
        stuck_at_0 = self._probability(self._manager.conjoin(observable, value))
        return stuck_at_0, self.other_activity(observable, value, 1, stuck_at_0)

    def other_activity(self, observable: Function, value: Function, stuck: int, opposite: float) -> float:
        """The activity of the node's fault with this stuck value, given that of its opposite fault."""
        either = self._probability(observable)
        if opposite < _SAFE_TO_SUBTRACT * either:  # subtracting saves a BDD
            return either - opposite
        manager = self._manager
        return self._probability(manager.conjoin(observable, manager.negate(value) if stuck else value))

    def _probability(self, function: Function) -> float:
        for recent, known in self._recent:
            if recent == function:
                probability = known
                break
        else:
            probability = self._computed_probability(function)
        self._recent.append((function, probability))
        return probability

    def _computed_probability(self, function: Function) -> float:
        if self._is_uniform:
            share = self._manager.share_of_ones(function)
            if share is not None:
                return share
        chance = self._weigh_paths(function)
        if self._vectors:
            return float((chance * self._vectors.weights).sum())
        return float(chance)

    def _weigh_paths(self, function: Function) -> Any:
        """The Chance that the function is 1. Nothing is subtracted from it, so tiny values keep their digits."""
        manager = self._manager
        identity = manager.identity
        known: dict[Hashable, Any] = {identity(manager.zero): 0, identity(manager.one): 1}
        stack = [function]  # a node stays here until both its branches are known
        while stack:
            if identity(stack[-1]) in known:
                stack.pop()
                continue
            variable, low, high = manager.branches(stack[-1])
            when_low = known.get(identity(low))
            when_high = known.get(identity(high))
            if when_low is None or when_high is None:
                stack += (low, high)
            else:
                manager.meter.spend(self._work_per_node)
                chance = self._chances[variable]
                known[identity(stack.pop())] = (1 - chance) * when_low + chance * when_high
        return known[identity(function)]
