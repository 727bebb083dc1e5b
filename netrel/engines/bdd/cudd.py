"""BDDs in CUDD, through dd."""

import operator
from collections.abc import Callable, Collection
from typing import Any

from dd import cudd

from netrel.engines.bdd.manager import OutOfRoom
from netrel.engines.runtime.work import WorkMeter
from netrel.model.errors import BudgetError

MAX_VARIABLES = 5000  # CUDD recurses once for each variable, on the C stack
_MAX_COUNTED_VARIABLES = 1000  # CUDD counts minterms in a double
_MAX_MEMORY_ESTIMATE = 1 << 29  # CUDD sizes its tables by the estimate; the limit on memory may be higher

# The model of the work, in units of one small BDD node made.
_WORK_PER_CALL = 10  # the way from Python to C and back
_NODES_IN_CACHE = 50_000  # a node costs more once the BDDs outgrow the processor's cache
_MAX_WORK_PER_NODE = 4  # by then nearly every access misses the cache, and the cost rises no further
_SIFT_WORK_PER_NODE = 100  # sifting moves each variable past each node; more variables than this count as this many

_FIRST_SIFT = 2000  # BDDs with fewer nodes are cheap in any order
_CALLS_PER_MEASUREMENT = 5  # measuring a result costs a third as much as making it, so large ones are sampled


class CuddManager:
    """A `Manager` on CUDD, which charges each operation by the size of its result.

    CUDD's own dynamic reordering fires at moments that depend on its cache, and so on memory addresses. To
    give the same answer on every run, variables are sifted only between gates, and only while building.
    """

    reorders = True

    def __init__(self, variables: int, meter: WorkMeter, memory: int) -> None:
        if variables > MAX_VARIABLES:
            raise BudgetError(f"BDDs are limited to {MAX_VARIABLES:,} inputs")
        self.meter = meter
        self._bdd = cudd.BDD(memory_estimate=min(memory, _MAX_MEMORY_ESTIMATE))
        self._bdd.configure(reordering=False, max_memory=memory)
        self._bdd.declare(*(f"v{index}" for index in range(variables)))
        self._variables = variables
        self._next_count: float = _FIRST_SIFT  # the work spent at which `tidy` next counts the nodes
        self._next_sift = _FIRST_SIFT  # the number of nodes at which it next sifts
        self._calls = 0
        self._latest_size = 0
        self._is_frozen = False
        self.zero = self._bdd.false
        self.one = self._bdd.true

    def variable(self, index: int) -> Any:
        return self._bdd.var(f"v{index}")

    def _charge(self, function: Any) -> None:
        self._calls += 1
        is_large_and_settled = self._is_frozen and self._latest_size >= _FIRST_SIFT
        if not is_large_and_settled or self._calls % _CALLS_PER_MEASUREMENT == 0:
            self._latest_size = len(function)
        size = self._latest_size
        work_per_node = min(1 + _MAX_WORK_PER_NODE * size / _NODES_IN_CACHE, _MAX_WORK_PER_NODE)
        self.meter.spend(_WORK_PER_CALL + size * work_per_node)

    def _apply(self, operation: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
        try:
            result = operation(left, right)
        except (ValueError, RuntimeError):  # how dd reports that CUDD reached max_memory
            raise OutOfRoom from None
        self._charge(result)
        return result

    def conjoin(self, left: Any, right: Any) -> Any:
        return self._apply(operator.and_, left, right)

    def disjoin(self, left: Any, right: Any) -> Any:
        return self._apply(operator.or_, left, right)

    def differ(self, left: Any, right: Any) -> Any:
        return self._apply(self._xor, left, right)

    def _xor(self, left: Any, right: Any) -> Any:
        return self._bdd.apply("xor", left, right)

    def negate(self, operand: Any) -> Any:
        return ~operand

    def identity(self, function: Any) -> int:
        return int(function)

    def branches(self, function: Any) -> tuple[int, Any, Any]:
        index = int(function.var.removeprefix("v"))
        if function.negated:  # CUDD keeps one node for a function and its complement
            return index, ~function.low, ~function.high
        return index, function.low, function.high

    def share_of_ones(self, function: Any) -> float | None:
        if self._variables > _MAX_COUNTED_VARIABLES:
            return None
        self._charge(function)
        return float(self._bdd.count(function, self._variables) / 2.0**self._variables)

    def size(self, functions: Collection[Any]) -> int:
        return int(cudd.count_nodes(list(functions)))

    def order(self) -> list[int]:
        return sorted(range(self._variables), key=lambda index: self._bdd.level_of_var(f"v{index}"))

    def tidy(self, functions: Collection[Any], last: bool) -> int:
        self._is_frozen = last
        if self.meter.spent < self._next_count and not last:
            return 0
        nodes = self.size(functions)
        is_due = nodes >= (_FIRST_SIFT if last else self._next_sift)
        if is_due:
            nodes = self._sift(functions, nodes)
        # Counting takes time too, so it waits until enough work has been done for the count to have changed.
        self._next_count = self.meter.spent + max(nodes / 2, len(functions), _FIRST_SIFT)
        return nodes if is_due else 0

    def _sift(self, functions: Collection[Any], nodes: int) -> int:
        """Reorder the variables, and return the new size of the functions. The next sift waits until that doubles."""
        cache_misses = _SIFT_WORK_PER_NODE * nodes / _NODES_IN_CACHE
        self.meter.spend(nodes * (min(self._variables, _SIFT_WORK_PER_NODE) + cache_misses))
        cudd.reorder(self._bdd)
        new_size = self.size(functions)
        self._next_sift = max(_FIRST_SIFT, 2 * new_size)
        return new_size
