"""Exact activities with binary decision diagrams, whichever package holds them.

The *observability* of a node is the set of inputs on which inverting the node changes an observed node: the Boolean
difference of the outputs with respect to it (Sellers, Hsiao and Bearnson, "Analyzing errors with the Boolean
difference", 1968). Stuck-at-0 shows where the node is observable and 1, and stuck-at-1 where it is observable and 0.
Each set is built as a BDD (Bryant, "Graph-based algorithms for Boolean function manipulation", 1986), and its
probability is a sum over the BDD's nodes.

Nodes are taken from the outputs backwards. The inversion of a node is pushed forward only until it is alone: at a node
whose paths no other part of the inversion can meet, that node's own observability says whether it shows. At the latest
this happens at the dominator, the first node that all paths pass. A gate that drives a single pin needs no such push,
and one of its two faults is usually equivalent to its reader's.

Invariants: the manager's variable order never changes. The observability of a node is kept while a node that it
dominates is still to come. Beyond that only a few small ones are, which bounds the memory.
"""

import heapq
from collections import deque
from collections.abc import Mapping
from typing import Generic

from netrel.engines.activity.problem import ActivityProblem
from netrel.engines.bdd.manager import Function, Manager
from netrel.engines.bdd.routes import Routes
from netrel.engines.bdd.weighing import Weigher
from netrel.engines.circuit import AND, OR, XOR, Circuit, Floats, evaluate

# The observabilities of stems that are kept in case a later inversion arrives there alone, in nodes: each, and in all.
_LARGEST_SPARE = 2000
_SPARE_NODES = 100_000

_MOST_SIDES = 1000  # the combinations of a gate's unchanged pins that are kept
_FEW_FUNCTIONS = 2  # the order of so few makes no difference to their union
_MANY_FUNCTIONS = 8  # with so many to go, it pays to see whether a union is running away


class ActivityFinder(Generic[Function]):
    """Finds activities in one manager, and writes them into `activities`, an array [site, stuck value].

    `good` has the fault-free function of each node.

    Attributes:
        manager: Holds all its functions.
        latest_union: The functions whose OR was last begun, which is where BDDs mostly explode.
    """

    def __init__(
        self,
        problem: ActivityProblem,
        routes: Routes,
        manager: Manager[Function],
        good: Mapping[int, Function] | list[Function],
        activities: Floats,
    ) -> None:
        self._routes = routes
        self.manager = manager
        self._good = good
        self._activities = activities
        self._weigher = Weigher(problem, manager)
        self._site_of = {node: site for site, node in enumerate(problem.sites.tolist())}
        self._known: dict[int, Function] = {}  # observabilities
        self._spares: deque[tuple[int, int]] = deque()  # the stems that are known beyond need, and their sizes
        self._spare_nodes = 0
        self._sides: dict[tuple[int, tuple[int, ...]], Function] = {}  # by operation and unchanged pins
        self.latest_union: list[Function] = []

    def solve(self, tree: list[int]) -> None:
        """Find the activities in one of `Routes.trees`. Raises a BudgetError if the manager's budget runs out."""
        dominators = self._routes.dominators
        last_dominated = {dominators[node]: node for node in tree[1:]}
        for node in tree:
            self.manager.meter.start_step()
            self._known[node] = self._solve_node(node)
            if node not in last_dominated:
                self._release(node)
            if last_dominated.get(dominators[node]) == node:
                self._release(dominators[node])

    def _release(self, node: int) -> None:
        """Forget an observability that is no longer needed, or keep it for a while if it is a stem's and small."""
        if len(self._routes.short_readers[node]) < 2:
            del self._known[node]
            return
        size = self.manager.size([self._known[node]])
        if size > _LARGEST_SPARE:
            del self._known[node]
            return
        self._spares.append((node, size))
        self._spare_nodes += size
        while self._spare_nodes > _SPARE_NODES:
            oldest, its_size = self._spares.popleft()
            del self._known[oldest]
            self._spare_nodes -= its_size

    def _solve_node(self, node: int) -> Function:
        """Return the node's observability, and write its activities if it is a site."""
        manager = self.manager
        reader = self._routes.only_reader(node)
        if reader is None:
            observable = self._observability(node)
        else:
            observable = manager.conjoin(self._sensitised(node, reader), self._known[reader])

        if node in self._site_of and observable != manager.zero:
            if reader is not None and reader in self._site_of:
                pair = self._beside_reader(reader, observable, self._good[node])
            else:
                pair = self._weigher.activities(observable, self._good[node])
            self._activities[self._site_of[node]] = pair
        return observable

    def _sensitised(self, node: int, reader: int) -> Function:
        """The inputs for which inverting a node inverts its reader: those on which no other pin decides the reader."""
        circuit = self._routes.circuit
        op = circuit.ops[reader]
        others = [self._good[pin] for pin in circuit.fanins[reader] if pin != node]
        if op == XOR or not others:
            return self.manager.one
        return evaluate(self.manager, op, op == OR, others)

    def _beside_reader(self, reader: int, observable: Function, value: Function) -> tuple[float, float]:
        """The activities of a node that drives only `reader`. A fault equal to one of the reader's is copied."""
        circuit = self._routes.circuit
        of_reader = self._activities[self._site_of[reader]]
        before_inversion = of_reader[::-1] if circuit.inverted[reader] else of_reader
        stuck_at_0, stuck_at_1 = map(float, before_inversion)
        op = circuit.ops[reader]
        if len(circuit.fanins[reader]) == 1:
            return stuck_at_0, stuck_at_1
        if op == AND:
            return stuck_at_0, self._weigher.other_activity(observable, value, 1, stuck_at_0)
        if op == OR:
            return self._weigher.other_activity(observable, value, 0, stuck_at_1), stuck_at_1
        return self._weigher.activities(observable, value)

    def _observability(self, origin: int) -> Function:
        """The inputs for which inverting `origin` changes an observed node."""
        routes = self._routes
        manager = self.manager
        good = self._good
        if origin in routes.observed:
            return manager.one
        if origin in routes.bypassed:
            circuit, readers = routes.circuit, routes.circuit.fanouts
        else:
            circuit, readers = routes.short, routes.short_readers

        changed = {origin: manager.negate(good[origin])}
        pending = list(readers[origin])  # a heap, so that each node comes after all its changed fanins
        queued = set(pending)
        ways_to_show: list[Function] = []
        while pending:
            node = heapq.heappop(pending)
            value = self._evaluated(circuit, node, changed)
            if value == good[node]:
                continue
            if node in routes.observed:  # wherever it differs, the inversion has shown, so it need go no further
                ways_to_show.append(manager.differ(value, good[node]))
            elif node in self._known and self._is_alone(node, pending):
                ways_to_show.append(manager.conjoin(manager.differ(value, good[node]), self._known[node]))
            else:
                changed[node] = value
                for reader in readers[node]:
                    if reader not in queued:
                        queued.add(reader)
                        heapq.heappush(pending, reader)
                continue
            if ways_to_show[-1] == manager.one:
                return manager.one
        self.latest_union = ways_to_show
        return _union(manager, ways_to_show)

    def _evaluated(self, circuit: Circuit, node: int, changed: dict[int, Function]) -> Function:
        """The function of a node, some of whose fanins have changed. The others are combined only once."""
        op = circuit.ops[node]
        pins = circuit.fanins[node]
        operands = [changed[pin] for pin in pins if pin in changed]
        others = tuple(pin for pin in pins if pin not in changed)
        if len(others) > 1:
            if (op, others) not in self._sides:
                if len(self._sides) == _MOST_SIDES:
                    self._sides.clear()
                self._sides[op, others] = evaluate(self.manager, op, False, [self._good[pin] for pin in others])
            operands.append(self._sides[op, others])
        elif others:
            operands.append(self._good[others[0]])
        return evaluate(self.manager, op, circuit.inverted[node], operands)

    def _is_alone(self, node: int, pending: list[int]) -> bool:
        """Whether no path from a pending node meets one from this node."""
        reached = self._routes.outputs_reached
        own = reached[node]
        return not any(own & reached[other] for other in pending)


def _union(manager: Manager[Function], functions: list[Function]) -> Function:
    """The OR of the functions.

    Those that cover most for their size go first. They absorb the others, whose union alone can be far larger than the
    whole.
    """
    if not functions:
        return manager.zero
    by_identity = {manager.identity(function): function for function in functions}
    distinct = list(by_identity.values())

    def cover_per_node(function: Function) -> float:
        share = manager.share_of_ones(function)
        return 0.0 if share is None else share / manager.size([function])

    if len(distinct) > _FEW_FUNCTIONS:
        distinct.sort(key=cover_per_node, reverse=True)
    union = distinct.pop(0)
    for done, function in enumerate(distinct):
        left = len(distinct) - done
        if left >= _MANY_FUNCTIONS:  # a union seldom shrinks, and each further function has to visit it
            manager.meter.foresee(left * manager.size([union]))
        union = manager.disjoin(union, function)
    return union
