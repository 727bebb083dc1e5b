"""A variable order that suits the union of some functions.

A signal that controls many bits shows wherever any of them differs. Each of those functions is small in most orders.
Their union doubles with each one, though, unless the variables of each lie together.
"""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterator

from netrel.engines.bdd.manager import Function, Manager


def regrouped_order(manager: Manager[Function], functions: list[Function]) -> list[int]:
    """The variables from the top, function by function. The one that needs the fewest new variables is always next.

    A variable that none of them reads stays behind the one that it follows now.
    """
    supports = _supports(manager, functions)
    order = manager.order()
    level_of = {variable: level for level, variable in enumerate(order)}
    read: set[int] = set().union(*supports)
    regrouped: list[int] = []
    run = regrouped
    run_of: dict[int, list[int]] = {}  # each variable that is read, with those that stay behind it
    for variable in order:
        if variable in read:
            run = run_of[variable] = []
        run.append(variable)

    for variables in _groups(supports):
        for variable in sorted(variables, key=level_of.__getitem__):
            regrouped += run_of[variable]
    return regrouped


def _groups(supports: list[set[int]]) -> Iterator[set[int]]:
    """Yield the smallest of the sets and take its variables out of the others, until all are empty."""
    holders: defaultdict[int, list[int]] = defaultdict(list)
    for index, support in enumerate(supports):
        for variable in support:
            holders[variable].append(index)
    heap = sorted((len(support), index) for index, support in enumerate(supports))
    while heap:
        _, smallest = heapq.heappop(heap)  # an outdated entry comes after the new one, and so finds an empty set
        group = supports[smallest].copy()
        shrunk = set()
        for variable in group:
            for index in holders[variable]:
                supports[index].remove(variable)
                shrunk.add(index)
        for index in shrunk:
            heapq.heappush(heap, (len(supports[index]), index))
        yield group


def _supports(manager: Manager[Function], functions: list[Function]) -> list[set[int]]:
    """The variables that each function reads."""
    identity = manager.identity
    bits_of: dict[Hashable, int] = {identity(manager.zero): 0, identity(manager.one): 0}
    stack = list(functions)  # a node stays here until both its branches are known
    while stack:
        if identity(stack[-1]) in bits_of:
            stack.pop()
            continue
        variable, low, high = manager.branches(stack[-1])
        if identity(low) in bits_of and identity(high) in bits_of:
            bits_of[identity(stack.pop())] = 1 << variable | bits_of[identity(low)] | bits_of[identity(high)]
        else:
            stack += (low, high)

    supports = []
    for function in functions:
        bits = bits_of[identity(function)]
        supports.append({variable for variable in range(bits.bit_length()) if bits >> variable & 1})
    return supports
