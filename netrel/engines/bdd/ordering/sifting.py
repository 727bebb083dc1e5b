"""Sifting for OxiDD, which can put its variables into a given order but cannot search for a good one.

Each variable in turn is moved up and down through the order, and left where the BDDs were smallest (Rudell, "Dynamic
variable ordering for ordered binary decision diagrams", 1993). Variables that belong together hold one another in
place, so blocks of neighbours are then moved in the same way.

Every move empties OxiDD's cache of results, which takes longer than the move itself unless the cache is tiny. The
search therefore runs on a copy of the functions.
"""

from collections import Counter, deque
from collections.abc import Collection, Iterator

from oxidd.bcdd import BCDDFunction, BCDDManager

from netrel.engines.runtime.work import WorkMeter

_MOST_GROWTH = 1.2  # a variable is moved no further in a direction once the BDDs have grown by this factor
_BLOCK = 3  # the number of neighbours that move together
_AMPLE_GAIN = 2  # if single variables shrink the BDDs by this factor, they were not held in place

# The variables with the most nodes go first. The rest stay put once so many in a row have gained less than this factor.
_PATIENCE = 16
_LEAST_GAIN = 1.02
_TOP_VARIABLES = 3  # these go before all others: they have few nodes, but each may double what lies below

# A variable crosses the order in strides, and then tries the levels near the best one.
_STRIDES_ACROSS = 24
_LONGEST_STRIDE = 8  # the BDDs must not grow out of bounds between two looks at their size

# The work of a move that does not depend on the size of the BDDs.
_WORK_PER_MOVE = 50
_WORK_PER_VARIABLE = 1


def sift(
    functions: Collection[BCDDFunction], order: list[int], scratch: BCDDManager, meter: WorkMeter
) -> Iterator[list[int]]:
    """Yield ever better orders for the functions, each of which moves one variable or block of the one before.

    An order lists the variables from the top, and `order` is the present one. `scratch` is an empty manager.
    """
    scratch.add_vars(len(order))
    scratch.set_var_order(order)
    copies, nodes_of = _copy(functions, scratch)
    scratch.gc()

    # The variables that no function reads yet keep their levels. The others share out the rest.
    used = [variable for variable in order if variable in nodes_of]
    sifter = _Sifter(scratch, used, meter)
    first_size = scratch.num_inner_nodes()
    for length in (1, _BLOCK):
        if scratch.num_inner_nodes() * _AMPLE_GAIN < first_size:
            break
        sizes = deque([scratch.num_inner_nodes()], maxlen=_PATIENCE + 1)
        leaders = sifter.order[::length]
        top = leaders[: _TOP_VARIABLES // length]
        for variable in top + sorted(leaders[len(top) :], key=lambda variable: -nodes_of[variable]):
            if sifter.improve(variable, length):
                sifted = iter(sifter.order)
                yield [next(sifted) if other in nodes_of else other for other in order]
            sizes.append(scratch.num_inner_nodes())
            if len(sizes) > _PATIENCE and sizes[0] < _LEAST_GAIN * sizes[-1]:
                break
    del copies  # they had to stay alive until here


def _copy(functions: Collection[BCDDFunction], target: BCDDManager) -> tuple[list[BCDDFunction], Counter[int]]:
    """The same functions in another manager, and the number of nodes that test each variable."""
    source = next(iter(functions)).manager
    copy_of = {source.true(): target.true(), source.false(): target.false()}
    literals = [target.var(variable) for variable in range(target.num_vars())]
    nodes_of: Counter[int] = Counter()
    stack = list(functions)  # a node stays here until both its branches are copied
    while stack:
        node = stack[-1]
        if node in copy_of:
            stack.pop()
            continue
        variable = node.node_var()
        branches = node.cofactors()
        if variable is None or branches is None:
            raise ValueError("a constant has no branches")
        high = copy_of.get(branches[0])
        low = copy_of.get(branches[1])
        if high is None or low is None:
            stack += branches
        else:
            copy_of[node] = literals[variable].ite(high, low)
            nodes_of[variable] += 1
    return [copy_of[function] for function in functions], nodes_of


class _Sifter:
    """Moves the variables of `order` about in a manager that holds no garbage."""

    def __init__(self, store: BCDDManager, order: list[int], meter: WorkMeter) -> None:
        self.order = list(order)
        self._store = store
        self._stride = min(max(1, len(order) // _STRIDES_ACROSS), _LONGEST_STRIDE)
        self._meter = meter
        self._work_per_move = _WORK_PER_MOVE + _WORK_PER_VARIABLE * store.num_vars()
        self._block: list[int] = []  # the variables that are being moved
        self._others: list[int] = []
        self._best_level = 0
        self._best_size = 0

    def improve(self, variable: int, length: int) -> bool:
        """Move the block of this length that starts at the variable. Returns whether a better level was found."""
        start = self.order.index(variable)
        self._block = self.order[start : start + length]
        self._others = self.order[:start] + self.order[start + length :]
        self._best_level = start
        self._best_size = self._store.num_inner_nodes()
        last = len(self._others)
        ends = (0, last) if start < last - start else (last, 0)  # the nearer first, since that way is walked twice
        for end in ends:
            self._walk(start, end, self._stride)
        if self._stride > 1:
            around = self._best_level
            self._walk(around, max(around - self._stride + 1, 0), 1)
            self._walk(around, min(around + self._stride - 1, last), 1)
        self._move(self._best_level)
        return self._best_level != start

    def _walk(self, start: int, end: int, stride: int) -> None:
        """Try the levels from beside `start` to `end`, until the BDDs have grown too much."""
        if start == end:
            return
        step = stride if start < end else -stride
        for level in [*range(start + step, end, step), end]:
            self._move(level)
            size = self._store.num_inner_nodes()
            if size < self._best_size:
                self._best_level = level
                self._best_size = size
            elif size > _MOST_GROWTH * self._best_size:
                return

    def _move(self, level: int) -> None:
        self._meter.spend(self._work_per_move)
        self.order = self._others[:level] + self._block + self._others[level:]
        self._store.set_var_order(self.order)
