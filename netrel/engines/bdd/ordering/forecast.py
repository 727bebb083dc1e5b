"""Ends a trial early if the activities are going to take far more than its budget.

An operation of the activities costs about as much work as the fault-free function of its gate has nodes. The structure
says how many operations each gate will take, and the sizes become known while an order is sought. A gate that is still
to be built is taken to be as large as its largest fanin, or as the gates so far with about as many inputs behind them.

A forecast decides only whether a trial goes on. No figure rests on it.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from netrel.engines.bdd.routes import Routes
from netrel.model.errors import BudgetError

# How many times the budget a forecast may be. Sifting can shrink BDDs a good deal, so before it there is more leeway.
_LEEWAY = 1.5
_LEEWAY_BEFORE_SIFTING = 5

_NO_HOPE = "the BDDs would outgrow their work budget"


class Forecast:
    """The forecast for the activities along some routes, within a budget of `work`.

    An operation may visit every pair of nodes of its operands, however small its result, and cannot be interrupted.
    So the trial also ends before a gate whose operands have more than `most_pairs` such pairs.
    """

    def __init__(self, routes: Routes, work: float, most_pairs: float) -> None:
        self._routes = routes
        self._work = work
        self._most_pairs = most_pairs

    def check_starts(self, starts: list[dict[int, int]]) -> None:
        """Raise a BudgetError if there is no hope from any start. Each has the sizes of its first nodes, unsifted."""
        if all(self._expected_work(sizes) > _LEEWAY_BEFORE_SIFTING * self._work for sizes in starts):
            raise BudgetError(_NO_HOPE)

    def check_sifted(self, sizes: Mapping[int, int]) -> None:
        """Raise a BudgetError if there is no hope with these sizes of the nodes so far."""
        if self._expected_work(sizes) > _LEEWAY * self._work:
            raise BudgetError(_NO_HOPE)

    def check_gate_after(self, node: int, sizes: Mapping[int, int]) -> None:
        """Raise a BudgetError if the next gate to be built has too many pairs."""
        fanins = self._routes.short.fanins
        following = node + 1
        while following in self._routes.bypassed:
            following += 1
        if following < len(fanins):
            operands = sorted(sizes[fanin] for fanin in fanins[following])
            if math.prod(operands[-2:]) > self._most_pairs:
                raise BudgetError("one gate's BDD could take longer than the budget allows")

    def _expected_work(self, sizes: Mapping[int, int]) -> float:
        seen_at: defaultdict[int, list[int]] = defaultdict(list)
        for node, size in sizes.items():
            seen_at[self._breadths[node]].append(size)
        typical = [1.0]  # by breadth
        for breadth in range(1, max(self._breadths, default=0) + 1):
            seen = seen_at[breadth]
            typical.append(sum(seen) / len(seen) if seen else typical[-1])

        expected: list[float] = []
        for node, fanins in enumerate(self._routes.short.fanins):
            if node in sizes:
                expected.append(sizes[node])
            else:
                expected.append(max([typical[self._breadths[node]], *map(expected.__getitem__, fanins)]))
        return sum(size * count for size, count in zip(expected, self._routes.operations, strict=True))

    @cached_property
    def _breadths(self) -> list[int]:
        """For each node, the number of binary digits in the count of the inputs that feed it."""
        circuit = self._routes.circuit
        feeding = [0] * len(circuit)  # a bit for each input
        for index, node in enumerate(circuit.inputs.values()):
            feeding[node] = 1 << index
        for node, fanins in enumerate(circuit.fanins):
            for fanin in fanins:
                feeding[node] |= feeding[fanin]
        return [inputs.bit_count().bit_length() for inputs in feeding]
