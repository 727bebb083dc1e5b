"""The search for a variable order in OxiDD.

There are two orders to start from: the circuit's own, and the interleaved one. If the fault-free functions are small in
either, it is worth a try as it is. Otherwise both are sifted. Where sifting ends up is much a matter of luck, and a
search that goes astray is also a slow one. So the two run side by side, and the one that finishes with less counted
work wins. That is the same one for any number of threads.
"""

import threading
from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

from netrel.engines.bdd.manager import OutOfRoom
from netrel.engines.bdd.order import Builder
from netrel.engines.bdd.ordering.forecast import Forecast
from netrel.engines.bdd.ordering.interleaving import interleaved_order
from netrel.engines.bdd.oxidd import OxiddManager
from netrel.engines.bdd.routes import Routes
from netrel.engines.runtime.aside import run_aside
from netrel.engines.runtime.work import WorkMeter
from netrel.model.errors import BudgetError
from netrel.model.progress import stage

# BDDs count as small if building them takes no more work than this, and this much more for each pin so far.
_SMALL_WORK = 30_000
_SMALL_WORK_PER_PIN = 30
_SMALL_MEMORY = 1 << 22
_SMALL_CACHE = 1 << 14

# The sizes of manager for sifting, in bytes. Each move of a variable has to empty the cache, which grows with the size,
# so the larger is used only if the smaller is not enough.
_MEMORY = 1 << 26
_LARGE_MEMORY = 1 << 28

# The cost of sifting grows with the variables, and its gain with the operations that the activities take.
_OPERATIONS_PER_VARIABLE = 200  # above this, thorough sifting pays

# The activities take several times the work of a long search. So a trial gives the search only this share of its
# budget, or this much work if that is more.
_TRIAL_SHARE = 1 / 5
_TRIAL_WORK = 7e6

_HEAD_START = 3e6  # the work of the first search before the second sets out; most circuits need no more
_SECONDS_BETWEEN_LOOKS = 0.02  # at that work; this changes only when the second sets out, and not which wins


class _Start(NamedTuple):
    """The `variables` from the top, and the `sizes` of the nodes that were built until the BDDs ceased to be small."""

    variables: list[int]
    sizes: dict[int, int]
    is_small: bool


class OrderSearch:
    """Offers orders for one circuit, with the variables from the top. It does no work until it is asked."""

    def __init__(self, routes: Routes, meter: WorkMeter, memory: int, jobs: int, forecast: Forecast | None) -> None:
        self._routes = routes
        self._meter = meter
        self._memory = memory
        self._jobs = jobs
        self._forecast = forecast

    @cached_property
    def _own(self) -> _Start:
        return _tried(self._routes, list(range(len(self._routes.circuit.inputs))))

    @cached_property
    def _interleaved(self) -> _Start:
        return _tried(self._routes, interleaved_order(self._routes.circuit))

    def quick_orders(self) -> Iterator[list[int]]:
        """The orders in which the fault-free functions are small without sifting."""
        if self._own.is_small:
            yield self._own.variables
        if self._interleaved.is_small and self._interleaved.variables != self._own.variables:
            yield self._interleaved.variables

    def sifted_order(self) -> list[int]:
        """The best order that is found. Raises a BudgetError if the budget runs out, or the forecast sees no hope."""
        routes = self._routes
        starts = [self._interleaved, self._own]
        if self._own.is_small or self._own.variables == self._interleaved.variables:
            starts = [self._own]
        elif self._interleaved.is_small:
            starts = [self._interleaved]
        if self._forecast is not None:
            self._forecast.check_starts([start.sizes for start in starts])
        # Small functions are cheap to sift, and this is asked of them only after their own order has failed.
        is_thorough = starts[0].is_small or sum(routes.operations) > _OPERATIONS_PER_VARIABLE * len(
            routes.circuit.inputs
        )
        race = _Race(routes, self._meter, self._memory, self._forecast, is_thorough)
        with stage("Ordering the BDD variables"):
            return race.run([start.variables for start in starts], self._jobs)


def _tried(routes: Routes, variables: list[int]) -> _Start:
    meter = WorkMeter(_SMALL_WORK)
    manager = OxiddManager(len(variables), meter, _SMALL_MEMORY, variables, min(_SMALL_CACHE, 4 ** len(variables)))
    sizes = {}
    try:
        for node, alive in Builder(routes, manager).in_passing():
            sizes[node] = manager.size([alive[node]])
            meter.limit += _SMALL_WORK_PER_PIN * len(routes.short.fanins[node])
    except BudgetError:
        return _Start(variables, sizes, is_small=False)
    return _Start(variables, sizes, is_small=True)


class _Race:
    """Sifts from several starts. Each is charged a head start for every one before it."""

    def __init__(
        self, routes: Routes, meter: WorkMeter, memory: int, forecast: Forecast | None, is_thorough: bool
    ) -> None:
        self._routes = routes
        self._meter = meter
        self._memory = memory
        self._forecast = forecast
        self._is_thorough = is_thorough
        self._meters: list[WorkMeter] = []
        self._orders: dict[int, list[int]] = {}  # by the number of the start, as are the reasons for giving up
        self._reasons: dict[int, str] = {}
        self._first_has_ended = threading.Event()

    def run(self, starts: list[list[int]], jobs: int) -> list[int]:
        """The winner's order. Only its work is charged."""
        work = self._meter.limit - self._meter.spent
        if self._forecast is not None:
            work = min(work, max(_TRIAL_SHARE * self._meter.limit, _TRIAL_WORK))
        self._meters = [WorkMeter(work) for _ in starts]
        run_aside([partial(self._search, index, start) for index, start in enumerate(starts)], jobs, self._stop)
        if not self._orders:
            raise BudgetError(self._reasons[0])
        winner = min(sorted(self._orders), key=lambda index: self._meters[index].spent)
        self._meter.add(self._meters[winner].spent)
        return self._orders[winner]

    def _stop(self) -> None:
        for meter in self._meters:
            meter.stop()
        self._first_has_ended.set()

    def _search(self, index: int, start: list[int]) -> None:
        meter = self._meters[index]
        head_start = index * _HEAD_START
        while self._meters[0].spent < head_start and not self._first_has_ended.is_set():
            self._first_has_ended.wait(_SECONDS_BETWEEN_LOOKS)
        try:
            meter.spend(head_start)
            self._orders[index] = self._sifted(start, meter)
        except BudgetError as error:
            self._reasons[index] = str(error)
        else:
            for rival in self._meters:  # none can win with more work than this
                rival.lower_limit(meter.spent)
        self._first_has_ended.set()

    def _sifted(self, start: list[int], meter: WorkMeter) -> list[int]:
        try:
            return self._sifted_within(start, meter, _MEMORY)
        except OutOfRoom:
            if self._forecast is not None:
                raise
        return self._sifted_within(start, meter, _LARGE_MEMORY)

    def _sifted_within(self, start: list[int], meter: WorkMeter, memory: int) -> list[int]:
        manager = OxiddManager(len(start), meter, min(memory, self._memory), start)
        manager.is_thorough = self._is_thorough
        Builder(self._routes, manager).find_quick_order(self._forecast)
        return manager.order()
