"""BDDs with complement edges in OxiDD, which has wheels for every main platform."""

import mmap
import operator
import os
from collections.abc import Callable, Collection
from typing import Any

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from netrel.engines.bdd.manager import OutOfRoom
from netrel.engines.bdd.ordering.sifting import sift
from netrel.engines.runtime.work import WorkMeter
from netrel.model.errors import BudgetError

MAX_VARIABLES = 5000  # OxiDD recurses once for each variable, on the stack of the thread that calls it
_MAX_COUNTED_VARIABLES = 1000  # minterms are counted in a double

_BYTES_PER_NODE = 32  # the node itself, and its share of the unique table
_FEWEST_NODES = 1 << 16  # a system that has no room for so many has none at all
_WORKER_STACK = 1 << 24  # in bytes; OxiDD would reserve 1 GiB for a worker that has nothing to do

# The cache of results cannot grow, and an operation that overflows it by far repeats its steps many times over.
# Yet a large cache takes time to set up, and each collection and each change of the order has to empty it.
_MEMORY_PER_CACHE_ENTRY = 1024  # the bytes of the budget for which a manager gets one entry by default
_LARGEST_DEFAULT_CACHE = 1 << 20
_CACHE_FOR_SIFTING = 16
_MOST_ENTRIES_PER_NODE = 4  # so that the cache shrinks too where the system has little memory

# OxiDD starts to collect garbage in the background when it is 95% full, at a moment that depends on timing.
# The budget ends before that, and garbage is collected here, between operations.
_USABLE_SHARE = 0.9
_FIRST_COLLECTION = 500_000  # nodes
_GROWTH_BETWEEN_COLLECTIONS = 4  # times the nodes that the last one left

# The model of the work, in the units of the CUDD manager.
_WORK_PER_CALL = 10
_WORK_PER_NEW_NODE = 2
_WORK_PER_RESULT_NODE = 0.5  # a result may consist of old nodes, which were visited all the same
_CALLS_PER_MEASUREMENT = 16  # measuring a result takes time too, so one stands for so many
_SIFT_WORK_PER_NODE = 100

_FIRST_SIFT = 2000  # BDDs with fewer nodes are cheap in any order
_NODES_PER_VARIABLE = 20  # and so are BDDs that are no wider than this
_GROWTH = 2  # the next sift waits until the BDDs have grown by this factor,
_GROWTH_WHEN_STUCK = 5  # or by this one if the last sift has not shrunk them
_FAIR_GAIN = 1.5  # by this one
_FINAL_GROWTH = 1.3  # this much is worth one more sift at the end
_GARBAGE_PER_COUNT = 6000  # counting needs a collection, which takes about as long as making so many nodes
_ROOM_TO_SIFT = 16  # times the nodes in use; OxiDD aborts the process if it runs out of nodes while it reorders


def _capacity_within(memory: int) -> int:
    """The number of nodes that fit into so many bytes, or fewer if the system does not grant that much.

    OxiDD reserves its room at once and aborts the process if it is refused, so the system is asked first.
    """
    capacity = memory // _BYTES_PER_NODE
    while True:
        try:
            mmap.mmap(-1, capacity * _BYTES_PER_NODE + 2 * _WORKER_STACK).close()
        except (OSError, OverflowError):
            capacity //= 2
            if capacity < _FEWEST_NODES:
                raise BudgetError("the system has too little memory for BDDs") from None
        else:
            return capacity


def _new_store(capacity: int, cache_entries: int) -> BCDDManager:
    """An OxiDD manager that works on the thread that calls it."""
    os.environ.setdefault("OXIDD_STACK_SIZE", str(_WORKER_STACK))
    return BCDDManager(capacity, cache_entries, 1)


class OxiddManager:
    """A `Manager` on OxiDD, which charges each operation by the nodes that it makes and the size of its result.

    Neither depends on what OxiDD's cache happens to hold, so the charges are the same on every run.
    `order` has the variables from the top, and `cache` is the number of that cache's entries.

    Attributes:
        calls: The number of operations so far.
        is_thorough: Whether `tidy` keeps sifting where that gains little, and sifts once more at the end.
    """

    reorders = True

    def __init__(
        self, variables: int, meter: WorkMeter, memory: int, order: list[int] | None = None, cache: int | None = None
    ) -> None:
        if variables > MAX_VARIABLES:
            raise BudgetError(f"BDDs are limited to {MAX_VARIABLES:,} inputs")
        self.meter = meter
        self._variables = variables
        capacity = _capacity_within(memory)
        if cache is None:
            cache = min(memory // _MEMORY_PER_CACHE_ENTRY, _LARGEST_DEFAULT_CACHE, 4**variables)
        self._store = _new_store(capacity, min(cache, capacity * _MOST_ENTRIES_PER_NODE))
        self._store.add_vars(variables)
        if order:
            self._store.set_var_order(order)
        self.zero = self._store.false()
        self.one = self._store.true()

        self.calls = 0
        self.is_thorough = False
        self._nodes = 0  # in the store, whether in use or not
        self._most_nodes = int(capacity * _USABLE_SHARE)
        self._collections = self._store.gc_count()
        self._first_collection = max(_FIRST_COLLECTION, cache // 2)
        self._next_collection = min(self._first_collection, self._most_nodes // 2)
        self._first_sift = max(_FIRST_SIFT, _NODES_PER_VARIABLE * variables)
        self._sifted = 0  # the number of nodes that the last sift left
        self._next_sift = self._first_sift  # the number of nodes in use at which `tidy` next sifts
        self._next_count = self._first_sift  # the number of nodes in the store at which it next counts those

    def variable(self, index: int) -> BCDDFunction:
        try:
            return self._store.var(index)
        except DDMemoryError:
            raise OutOfRoom from None

    def _apply(self, operation: Callable[[Any, Any], BCDDFunction], left: Any, right: Any) -> BCDDFunction:
        try:
            result = operation(left, right)
        except DDMemoryError:
            raise OutOfRoom from None
        nodes = self._store.approx_num_inner_nodes()  # the exact count would visit every level
        # A collection that was not started here means that the operation went past the limit.
        if nodes > self._most_nodes or self._store.gc_count() != self._collections:
            raise OutOfRoom
        self._charge(result, nodes - self._nodes)
        self._nodes = nodes
        if nodes >= self._next_collection:
            self._collect()
        return result

    def _charge(self, function: BCDDFunction, new_nodes: int) -> None:
        work: float = _WORK_PER_CALL + _WORK_PER_NEW_NODE * new_nodes
        self.calls += 1
        if self.calls % _CALLS_PER_MEASUREMENT == 0:
            work += _CALLS_PER_MEASUREMENT * _WORK_PER_RESULT_NODE * function.node_count()
        self.meter.spend(work)

    def _collect(self) -> None:
        """Free the nodes that are out of use. The next collection waits until it is worth its time."""
        self._store.gc()
        self._collections = self._store.gc_count()
        self._nodes = self._store.approx_num_inner_nodes()
        grown = _GROWTH_BETWEEN_COLLECTIONS * self._nodes
        halfway_to_the_limit = (self._nodes + self._most_nodes) // 2
        self._next_collection = min(max(self._first_collection, grown), halfway_to_the_limit)

    def conjoin(self, left: BCDDFunction, right: BCDDFunction) -> BCDDFunction:
        return self._apply(operator.and_, left, right)

    def disjoin(self, left: BCDDFunction, right: BCDDFunction) -> BCDDFunction:
        return self._apply(operator.or_, left, right)

    def differ(self, left: BCDDFunction, right: BCDDFunction) -> BCDDFunction:
        return self._apply(operator.xor, left, right)

    def negate(self, operand: BCDDFunction) -> BCDDFunction:
        return ~operand

    def identity(self, function: BCDDFunction) -> BCDDFunction:
        return function

    def branches(self, function: BCDDFunction) -> tuple[int, BCDDFunction, BCDDFunction]:
        variable = function.node_var()
        cofactors = function.cofactors()
        if variable is None or cofactors is None:
            raise ValueError("a constant has no branches")
        high, low = cofactors
        return variable, low, high

    def share_of_ones(self, function: BCDDFunction) -> float | None:
        if self._variables > _MAX_COUNTED_VARIABLES:
            return None
        self._charge(function, 0)
        return function.sat_count_float(self._variables) / 2.0**self._variables

    def size(self, functions: Collection[BCDDFunction]) -> int:
        """OxiDD counts either the nodes of one function or all that are in use, so several must be all that are."""
        if len(functions) == 1:
            return next(iter(functions)).node_count()
        self._collect()
        return self._nodes

    def order(self) -> list[int]:
        return [self._store.level_to_var(level) for level in range(self._variables)]

    def tidy(self, functions: Collection[BCDDFunction], last: bool) -> int:
        is_final_chance = last and self.is_thorough
        if self._nodes < self._next_count and not is_final_chance:
            return 0
        self._collect()
        nodes = self._nodes
        is_due = nodes >= (max(self._first_sift, _FINAL_GROWTH * self._sifted) if is_final_chance else self._next_sift)
        if is_due:
            self._sift(functions)
            self._sifted = self._nodes
            is_stuck = nodes < _FAIR_GAIN * self._nodes and not self.is_thorough
            self._next_sift = max(self._first_sift, (_GROWTH_WHEN_STUCK if is_stuck else _GROWTH) * self._nodes)
        self._next_count = max(self._next_sift, self._nodes + max(self._nodes // 2, _GARBAGE_PER_COUNT))
        return self._nodes if is_due else 0

    def _sift(self, functions: Collection[BCDDFunction]) -> None:
        self.meter.spend(self._nodes * _SIFT_WORK_PER_NODE)
        room = _capacity_within(self._most_nodes * _BYTES_PER_NODE)
        if self._nodes * _ROOM_TO_SIFT > room:
            raise OutOfRoom
        # The variables move one by one, as they did in the copy. Any other way might lead through far larger BDDs.
        for order in sift(functions, self.order(), _new_store(room, _CACHE_FOR_SIFTING), self.meter):
            self._store.set_var_order(order)
        self._collect()
