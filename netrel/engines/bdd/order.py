"""The fault-free functions of a circuit, and the search for a variable order that keeps them small.

The order is improved by sifting (Rudell, "Dynamic variable ordering for ordered binary decision diagrams", 1993).
Sifting for only the functions that are still to be read is quick. Sifting for all of them is slow but sometimes far
better, so `fault_free` tries it where the quick order leaves large BDDs.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Generic

from netrel.engines.bdd.manager import Function, Manager
from netrel.engines.bdd.ordering.forecast import Forecast
from netrel.engines.bdd.routes import Routes
from netrel.engines.circuit import INPUT, evaluate
from netrel.model.errors import BudgetError
from netrel.model.progress import stage

_NODES_WORTH_A_SECOND_ORDER = 45_000  # below this, the activities cost less than the search for a better order
_HOPELESS_NODES = 250_000  # after sifting; each further sift would take minutes


def fault_free(
    routes: Routes, new_manager: Callable[[], Manager[Function]]
) -> tuple[Manager[Function], list[Function]]:
    """A manager in a good order, and in it the function of each node."""
    manager = new_manager()
    builder = Builder(routes, manager)
    if not manager.reorders:
        return manager, builder.build_all()

    largest_sifted = builder.find_quick_order()
    functions = builder.build_all()
    size = manager.size(functions)
    if size < _NODES_WORTH_A_SECOND_ORDER:
        return manager, functions

    # The second order is given up as soon as it cannot be much better than the first.
    most_nodes = min(size // 2, _NODES_WORTH_A_SECOND_ORDER)
    if largest_sifted > most_nodes // 2:  # even a part of the functions stayed large, after sifting for it alone
        return manager, functions
    rival = new_manager()
    rival_functions = Builder(routes, rival).build_and_sift_all(most_nodes)
    if rival_functions is None:
        return manager, functions
    return rival, rival_functions


class Builder(Generic[Function]):
    """Builds the functions of a circuit's nodes in one manager."""

    def __init__(self, routes: Routes, manager: Manager[Function]) -> None:
        self._routes = routes
        self._circuit = routes.short
        self._manager = manager
        self._variable_of = {node: index for index, node in enumerate(self._circuit.inputs.values())}

    def in_passing(self) -> Iterator[tuple[int, Mapping[int, Function]]]:
        """Build each node but the bypassed, and yield it with the functions that are observed or still to be read."""
        routes = self._routes
        alive: dict[int, Function] = {}
        for node, fanins in enumerate(self._circuit.fanins):
            if node in routes.bypassed:
                continue
            alive[node] = self.build(node, alive)
            for fanin in set(fanins):
                if routes.short_readers[fanin][-1] == node and fanin not in routes.observed:
                    del alive[fanin]
            yield node, alive

    def find_quick_order(self, forecast: Forecast | None = None) -> int:
        """Build the functions in passing, and sift on the way. Returns the largest number of nodes that a sift left."""
        largest_sifted = 0
        sizes: dict[int, int] = {}  # for the forecast
        count = len(self._circuit)
        with stage("Ordering the BDD variables", count - len(self._routes.bypassed)) as advance:
            for node, alive in self.in_passing():
                sifted = self._manager.tidy(alive.values(), last=node == count - 1)
                largest_sifted = max(largest_sifted, sifted)
                if sifted > _HOPELESS_NODES:
                    raise BudgetError("no variable order was found that keeps the BDDs within their budget")
                if forecast is not None:
                    for changed in alive if sifted else [node]:
                        sizes[changed] = self._manager.size([alive[changed]])
                    if sifted:
                        forecast.check_sifted(sizes)
                    forecast.check_gate_after(node, sizes)
                advance(1)
        return largest_sifted

    def build_all(self) -> list[Function]:
        """The function of each node, in the present order."""
        functions: list[Function] = []
        for node in range(len(self._circuit)):
            functions.append(self.build(node, functions))
        return functions

    def build_and_sift_all(self, most_nodes: int) -> list[Function] | None:
        """The function of each node, sifting for all of them. Returns None once a sift leaves over `most_nodes`."""
        functions: list[Function] = []
        for node in range(len(self._circuit)):
            functions.append(self.build(node, functions))
            if self._manager.tidy(functions, last=node == len(self._circuit) - 1) > most_nodes:
                return None
        return functions

    def build(self, node: int, built: Mapping[int, Function] | list[Function]) -> Function:
        """The function of a node whose fanins are built."""
        circuit = self._circuit
        if circuit.ops[node] == INPUT:
            return self._manager.variable(self._variable_of[node])
        operands = [built[fanin] for fanin in circuit.fanins[node]]
        return evaluate(self._manager, circuit.ops[node], circuit.inverted[node], operands)


class BuiltOnDemand(dict[int, Function]):
    """The function of each node, which is built when it is first looked up."""

    def __init__(self, routes: Routes, manager: Manager[Function]) -> None:
        super().__init__()
        self._fanins = routes.short.fanins
        self._builder = Builder(routes, manager)

    def __missing__(self, wanted: int) -> Function:
        stack = [wanted]  # a node stays here until its fanins are built
        while stack:
            missing = [fanin for fanin in self._fanins[stack[-1]] if fanin not in self]
            if missing:
                stack += missing
                continue
            node = stack.pop()
            if node not in self:
                self[node] = self._builder.build(node, self)
        return self[wanted]
