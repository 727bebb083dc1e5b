"""Move a set of units up to a limit, one unit at a time.

Minimum cuts find only the corners of the convex hull of area against error, and a limit usually falls between two of
them. The gap is filled as in the greedy rule for a knapsack: always take the step with the best ratio of error to area
(G. B. Dantzig, "Discrete-variable extremum problems", Operations Research 5, 1957). This is a heuristic.

Invariants: during a walk a unit moves at most once, and all move in the same direction. A move changes what its
neighbours would trade. They are then queued again, and an entry that is out of date is skipped when it comes up.
"""

import heapq
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrel.engines.selection.limit import Limit
from netrel.engines.selection.regions import Indices, Mask, RegionProblem, Solution

_NO_AREA = 1e-9  # less than this is what rounding leaves when areas cancel

# A step's priority, its unit, and the area and saved error that depend on that unit being chosen. This is a plain
# tuple because a walk makes one for every unit, and again whenever a neighbour moves.
_Step = tuple[float, int, float, float]


def _items(array: NDArray[Any]) -> Sequence[Any]:
    """A view that is faster than the array to read one item at a time. A list would take five times the memory."""
    return array.data


def _grouped(keys: Indices, values: Indices, count: int) -> tuple[Sequence[int], Sequence[int]]:
    """Where the values of each of `count` keys start, and the values, sorted by key and then by size."""
    starts = np.append(0, np.cumsum(np.bincount(keys, minlength=count)))
    limit = values.max(initial=0) + 1
    pairs = np.sort(keys.astype(np.int64) * limit + values)
    return _items(starts.astype(np.int32)), _items((pairs % limit).astype(np.int32))


class Walker:
    """Walks over the sets of one problem."""

    def __init__(self, problem: RegionProblem) -> None:
        self._problem = problem
        self._net_starts, self._units = _grouped(problem.pin_nets, problem.pin_units, len(problem.drivers))
        self._unit_starts, self._nets = _grouped(problem.pin_units, problem.pin_nets, len(problem.area))
        self._area: Sequence[float] = _items(problem.alone.area)
        self._saved: Sequence[float] = _items(problem.alone.saved)
        self._checker_area: Sequence[float] = _items(problem.checker_area)
        self._checker_error: Sequence[float] = _items(problem.checker_error)
        self._drivers: Sequence[int] = _items(problem.drivers)
        self._unchecked: Sequence[bool] | None = None if problem.unchecked is None else _items(problem.unchecked)

    def reach(self, start: Solution, movable: Mask, limit: Limit) -> Solution:
        """Move units until the limit is met, or until no move helps."""
        return self._walk(start, movable, limit, adding=not limit.on_area)

    def use_slack(self, start: Solution, movable: Mask, limit: Limit) -> Solution:
        """From a set that meets the limit, improve the other figure for as long as the limit stays met."""
        return self._walk(start, movable, limit, adding=limit.on_area)

    def _walk(self, start: Solution, movable: Mask, limit: Limit, *, adding: bool) -> Solution:
        is_reaching = adding != limit.on_area
        sign = 1 if adding else -1
        chosen = start.chosen.tolist()
        outside = self._problem.outside(start.chosen).tolist()
        waiting = set(np.flatnonzero(movable & (start.chosen != adding)).tolist())
        total_area = start.area
        total_error = start.error

        queue = [self._step(unit, outside, adding) for unit in waiting]
        heapq.heapify(queue)
        while queue:
            if is_reaching and limit.holds_for(total_area, total_error):
                break
            step = heapq.heappop(queue)
            _, unit, area, saved = step
            if unit not in waiting or step != self._step(unit, outside, adding):
                continue
            is_pointless = saved <= 0 <= area if adding else area <= 0 < saved
            if is_pointless or self._breaks_a_tie(unit, outside, adding):
                continue
            new_area = total_area + sign * area
            new_error = total_error - sign * saved
            if not is_reaching and not limit.holds_for(new_area, new_error):
                continue

            total_area = new_area
            total_error = new_error
            chosen[unit] = adding
            waiting.remove(unit)
            for net in self._nets[self._unit_starts[unit] : self._unit_starts[unit + 1]]:
                outside[net] -= sign
                if outside[net] <= 1:  # with more units outside, no single move affects this net's checker
                    neighbours = self._units[self._net_starts[net] : self._net_starts[net + 1]]
                    for neighbour in waiting.intersection(neighbours):
                        heapq.heappush(queue, self._step(neighbour, outside, adding))
        return self._problem.solution(np.array(chosen, np.bool_))

    def _breaks_a_tie(self, unit: int, outside: list[int], adding: bool) -> bool:
        """Whether the move would put a checker on a net that may have none."""
        if self._unchecked is None:
            return False
        for net in self._nets[self._unit_starts[unit] : self._unit_starts[unit + 1]]:
            if not self._unchecked[net]:
                continue
            is_driver = self._drivers[net] == unit
            if adding and is_driver and outside[net] > 1:
                return True
            if not adding and not is_driver and outside[net] == 0:
                return True
        return False

    def _step(self, unit: int, outside: list[int], adding: bool) -> _Step:
        """What the unit trades as the others stand. The best to add, or the worst to keep, has the lowest priority."""
        area = self._area[unit]
        saved = self._saved[unit]
        itself = 1 if adding else 0
        for net in self._nets[self._unit_starts[unit] : self._unit_starts[unit + 1]]:
            if outside[net] == itself:  # all the net's other units are chosen, so with this one it needs no checker
                area -= self._checker_area[net]
                saved += self._checker_error[net]
        if area > _NO_AREA:
            worth = saved / area
        elif saved >= 0:
            worth = math.inf
        else:
            worth = -math.inf
        return (-worth if adding else worth), unit, area, saved
