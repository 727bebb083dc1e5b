"""Exact activities with binary decision diagrams, whichever package holds them."""

import heapq
from collections.abc import Callable, Hashable
from typing import Protocol, TypeVar

import numpy as np

from netrel.engines.circuit import INPUT, Algebra, Circuit, Floats, evaluate
from netrel.engines.question import Question
from netrel.model.errors import BudgetError

Function = TypeVar("Function")
Chance = float | Floats  # one probability, or one for each listed vector


class WorkMeter:
    """Counts work instead of time, so that the outcome does not depend on the machine's load."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.spent = 0.0

    def spend(self, work: float) -> None:
        self.spent += work
        if self.spent > self.limit:
            raise BudgetError("the BDDs outgrew their work budget")


class Manager(Algebra[Function], Protocol):
    """A BDD package with variables 0, 1, ... that charges its work to a meter."""

    meter: WorkMeter

    def variable(self, index: int) -> Function: ...

    def identity(self, function: Function) -> Hashable:
        """Equal for equal functions, for as long as the function is alive."""

    def branches(self, function: Function) -> tuple[int, Function, Function]:
        """The top variable and the cofactors where it is 0 and 1."""

    def share_of_ones(self, function: Function) -> float | None:
        """The probability under uniform inputs, if the package has a quick way to find it."""

    def tidy(self, functions: list[Function], last: bool) -> None:
        """Called as the fault-free functions grow: the moments at which variables may be reordered."""


_WORK_PER_WEIGHED_NODE = 25  # a step in Python, against one in C


def probability(manager: Manager[Function], function: Function, chances: list[Chance]) -> Chance:
    """Weigh a function's paths to 1. Nothing is subtracted from the result, so tiny values keep their digits."""
    identity = manager.identity
    known: dict[Hashable, Chance] = {identity(manager.zero): 0.0, identity(manager.one): 1.0}
    cost = _WORK_PER_WEIGHED_NODE + max((np.size(chance) for chance in chances), default=0) / 16
    stack = [function]
    while stack:
        if identity(stack[-1]) in known:
            stack.pop()
            continue
        index, low, high = manager.branches(stack[-1])
        when_low, when_high = known.get(identity(low)), known.get(identity(high))
        if when_low is None or when_high is None:
            stack += (low, high)
        else:
            manager.meter.spend(cost)
            known[identity(stack.pop())] = (1.0 - chances[index]) * when_low + chances[index] * when_high
    return known[identity(function)]


def bdd_activities(question: Question, manager: Manager[Function]) -> Floats:
    """Stuck-at-0 shows where a node is 1 and inverting it changes an output; stuck-at-1 where it is 0."""
    circuit = question.circuit
    good = _fault_free(circuit, manager)
    weigh = _weigher(question, manager)
    site_of = {int(node): site for site, node in enumerate(question.sites)}
    activities = np.zeros((len(site_of), 2))
    observed = set(circuit.observed)
    visible: dict[int, Function] = {}
    for node in reversed(range(len(circuit))):
        if node not in site_of:
            continue
        visible[node] = (
            manager.one if node in observed else _visibility(circuit, manager, node, good, visible, observed)
        )
        if visible[node] != manager.zero:
            activities[site_of[node], 0] = weigh(manager.conjoin(visible[node], good[node]))
            activities[site_of[node], 1] = weigh(manager.conjoin(visible[node], manager.negate(good[node])))
    return activities


def _fault_free(circuit: Circuit, manager: Manager[Function]) -> list[Function]:
    variable_of = {node: index for index, node in enumerate(circuit.inputs.values())}
    good: list[Function] = []
    for node, op in enumerate(circuit.ops):
        if op == INPUT:
            good.append(manager.variable(variable_of[node]))
        else:
            good.append(evaluate(manager, op, circuit.inverted[node], [good[pin] for pin in circuit.fanins[node]]))
            manager.tidy(good, last=False)
    manager.tidy(good, last=True)
    return good


def _visibility(
    circuit: Circuit,
    manager: Manager[Function],
    origin: int,
    good: list[Function],
    visible: dict[int, Function],
    observed: set[int],
) -> Function:
    """The inputs for which inverting `origin` changes an output.

    The inversion is pushed forward until it dies out, or narrows to one node whose own answer is known.
    """
    changed = {origin: manager.negate(good[origin])}
    pending = list(circuit.fanouts[origin])
    queued = set(pending)
    shown = manager.zero
    while pending:
        node = heapq.heappop(pending)
        operands = [changed.get(pin, good[pin]) for pin in circuit.fanins[node]]
        value = evaluate(manager, circuit.ops[node], circuit.inverted[node], operands)
        if value == good[node]:
            continue
        if not pending and node in visible:
            return manager.disjoin(shown, manager.conjoin(manager.differ(value, good[node]), visible[node]))
        if node in observed:
            shown = manager.disjoin(shown, manager.differ(value, good[node]))
            if shown == manager.one:
                break
            continue  # wherever it differs, the inversion has shown already
        changed[node] = value
        for reader in circuit.fanouts[node]:
            if reader not in queued:
                queued.add(reader)
                heapq.heappush(pending, reader)
    return shown


def _weigher(question: Question, manager: Manager[Function]) -> Callable[[Function], float]:
    vectors = question.workload.vectors
    by_node: dict[int, Chance] = dict(question.independent_inputs())
    uniform = len(by_node) == len(question.circuit.inputs) and all(p == 0.5 for p in by_node.values())
    if vectors:
        by_node |= {node: vectors.bits[:, column].astype(float) for node, column in question.listed_columns().items()}
    chances = [by_node[node] for node in question.circuit.inputs.values()]

    def weigh(function: Function) -> float:
        if uniform and (share := manager.share_of_ones(function)) is not None:
            return share
        chance = probability(manager, function, chances)
        return float((chance * vectors.weights).sum() if vectors else chance)

    return weigh
