"""The activities in OxiDD, in ever larger managers, and in two at once where that pays.

An order that keeps the fault-free functions small may still be a bad one for a union over many outputs. So the orders
that need no sifting are tried in turn, each on the trees that are left and regrouped wherever it fails, before the
sifted one takes over.

OxiDD's cache cannot grow. Setting up a large one takes longer than a small problem does, while BDDs that outgrow theirs
make one operation take very long. So the work starts in a small manager, and each larger one takes over the trees that
are left. The middle size comes as several *lanes*, which share no nodes and so can run on threads: OxiDD lets go of
Python's lock during an operation. The trees are dealt out in turn, whatever the number of threads, so the work that is
counted and the figures never depend on it.
"""

import contextlib
from collections import Counter, deque
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from netrel.engines.activity.problem import ActivityProblem
from netrel.engines.bdd.activities import ActivityFinder
from netrel.engines.bdd.manager import OutOfRoom
from netrel.engines.bdd.order import Builder, BuiltOnDemand
from netrel.engines.bdd.ordering.regrouping import regrouped_order
from netrel.engines.bdd.ordering.search import OrderSearch
from netrel.engines.bdd.oxidd import OxiddManager
from netrel.engines.bdd.routes import Routes
from netrel.engines.circuit import Floats
from netrel.engines.runtime.aside import run_aside
from netrel.engines.runtime.work import WorkMeter
from netrel.model.errors import BudgetError
from netrel.model.progress import Advance, stage

_TRY_MEMORY = 1 << 23  # in bytes
# A try of an order ends at a site that takes this much work. The order is then regrouped for that site's union.
_TRY_SITE_WORK = 1e5
_TRY_SITE_WORK_PER_NODE = 20  # for the fault-free functions, which a site builds as it needs them
_MOST_TRIES = 60
_TRIES_FOR_A_TREE = 4

# The sizes of manager: the memory in bytes, and the cache in entries.
_SMALL_MEMORY = 1 << 24
_SMALL_CACHE = 1 << 18
_MEDIUM_MEMORY = 1 << 27
_MEDIUM_CACHE = 1 << 21
_WORK_TO_FILL_A_LANE = 8e6  # a site that may not take more than this has no use for more room
_MEMORY_PER_CACHE_ENTRY = 128  # in the largest size

_LANES = 2  # each builds the fault-free functions for itself, which a machine with fewer cores would pay for

# The small manager hands over early if it has done this much work, and this much in an average operation.
# With smaller operations, threads would spend their time waiting for Python's lock.
_WORK_BEFORE_LANES = 5e5
_WORK_PER_CALL_FOR_LANES = 150

Trees = deque[list[int]]


def oxidd_activities(
    problem: ActivityProblem, routes: Routes, search: OrderSearch, meter: WorkMeter, memory: int, jobs: int
) -> Floats:
    """An array [site, stuck value] of activities. May raise a BudgetError."""
    trees = deque(routes.trees)
    with stage("Exact activities", sum(map(len, trees))) as advance:
        solver = _Solver(problem, routes, meter, advance)
        for order in search.quick_orders():
            solver.try_order(trees, order, min(memory, _TRY_MEMORY))
            if not trees:
                return solver.activities

        order = search.sifted_order()
        with contextlib.suppress(OutOfRoom):
            solver.in_small_manager(trees, order, min(memory, _SMALL_MEMORY))
        is_last = memory <= _MEDIUM_MEMORY or meter.step_limit <= _WORK_TO_FILL_A_LANE
        medium = _Size(_LANES, min(memory, _MEDIUM_MEMORY), _MEDIUM_CACHE, is_last)
        trees = solver.in_lanes(trees, order, medium, jobs)
        solver.in_lanes(trees, order, _Size(1, memory, memory // _MEMORY_PER_CACHE_ENTRY, is_last=True), jobs)
    return solver.activities


class _Size(NamedTuple):
    """So many `lanes`, each with this `memory` in bytes and `cache` in entries. `is_last` if none larger follows."""

    lanes: int
    memory: int
    cache: int
    is_last: bool


class _Solver:
    """Fills in the `activities` of the trees that it is given. An order has the variables from the top."""

    def __init__(self, problem: ActivityProblem, routes: Routes, meter: WorkMeter, advance: Advance) -> None:
        self._problem = problem
        self._routes = routes
        self._meter = meter
        self._advance = advance
        self.activities = np.zeros((len(problem.sites), 2))

    def try_order(self, trees: Trees, start: list[int], memory: int) -> None:
        """Solve and remove trees for as long as this order, or a regrouping of it, makes every site cheap."""
        order = start
        failures: Counter[int] = Counter()  # by the number of trees left
        for _ in range(_MOST_TRIES):
            regrouped = self._try_once(trees, order, memory)
            failures[len(trees)] += 1
            if not trees or failures[len(trees)] == _TRIES_FOR_A_TREE:
                return
            if failures[len(trees)] == 1 and order != start:  # it was regrouped for another tree
                order = start
            elif regrouped == order:
                return
            else:
                order = regrouped

    def _try_once(self, trees: Trees, order: list[int], memory: int) -> list[int]:
        """Solve and remove trees until a site is dear. Returns the order that may suit that site better."""
        site_work = _TRY_SITE_WORK + _TRY_SITE_WORK_PER_NODE * len(self._routes.circuit)
        meter = WorkMeter(self._meter.limit - self._meter.spent, step_limit=min(self._meter.step_limit, site_work))
        manager = _manager(order, meter, memory, _SMALL_CACHE)
        # An order that suits one union may be hopeless for functions that have no part in it.
        good = BuiltOnDemand(self._routes, manager)
        finder = ActivityFinder(self._problem, self._routes, manager, good, self.activities)
        with contextlib.suppress(BudgetError):
            self._solve(trees, finder, lambda _: False)
        self._meter.add(meter.spent)
        return regrouped_order(manager, finder.latest_union) if trees else order

    def in_small_manager(self, trees: Trees, order: list[int], memory: int) -> None:
        """Solve and remove trees until lanes would be quicker. May raise OutOfRoom."""
        spent_before = self._meter.spent

        def suits_lanes(manager: OxiddManager) -> bool:
            work = self._meter.spent - spent_before
            return work > _WORK_BEFORE_LANES and work > _WORK_PER_CALL_FOR_LANES * manager.calls

        self._solve(trees, self._finder(order, self._meter, memory, _SMALL_CACHE), suits_lanes)

    def in_lanes(self, trees: Trees, order: list[int], size: _Size, jobs: int) -> Trees:
        """Solve the trees in managers of this size, and return those that need a larger one."""
        listed = list(trees)
        lanes = [deque(listed[first :: size.lanes]) for first in range(min(size.lanes, len(listed)))]
        work_left = self._meter.limit - self._meter.spent
        meters = [WorkMeter(work_left, step_limit=self._meter.step_limit) for _ in lanes]

        def is_spent(_: OxiddManager) -> bool:
            return sum(meter.spent for meter in meters) > work_left

        def run(lane: int) -> None:
            try:
                self._solve(lanes[lane], self._finder(order, meters[lane], size.memory, size.cache), is_spent)
            except OutOfRoom:
                if size.is_last:
                    raise

        def stop() -> None:
            for meter in meters:
                meter.stop()

        run_aside([partial(run, lane) for lane in range(len(lanes))], jobs, stop)
        self._meter.add(sum(meter.spent for meter in meters))
        return deque(sorted(chain.from_iterable(lanes), reverse=True))

    def _finder(self, order: list[int], meter: WorkMeter, memory: int, cache: int) -> ActivityFinder[Any]:
        """A finder in a new manager."""
        manager = _manager(order, meter, memory, cache)
        good = Builder(self._routes, manager).build_all()
        return ActivityFinder(self._problem, self._routes, manager, good, self.activities)

    def _solve(self, trees: Trees, finder: ActivityFinder[Any], must_stop: Callable[[Any], bool]) -> None:
        """Solve and remove trees until none is left, or until `must_stop` holds for the finder's manager."""
        while trees and not must_stop(finder.manager):
            finder.solve(trees[0])
            self._advance(len(trees.popleft()))


def _manager(order: list[int], meter: WorkMeter, memory: int, cache: int) -> OxiddManager:
    cache = min(cache, 4 ** len(order))  # few variables have few functions to remember
    return OxiddManager(len(order), meter, memory, order, cache)
