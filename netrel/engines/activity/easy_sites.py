"""Exact activities for the sites whose faults reach only easy outputs, in a circuit that is too hard as a whole.

An output is easy if it has few inputs, or else if the BDDs of its cone are small. All this comes on top of a sample,
so its budgets are a fraction of a second.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from netrel.engines.activity.cones import part_of
from netrel.engines.activity.problem import Activities, ActivityProblem, Estimate, Sampling
from netrel.engines.activity.sampling import sampled_activities
from netrel.engines.bdd.manager import new_manager
from netrel.engines.circuit import INPUT, Circuit, Floats, evaluate
from netrel.engines.enumeration.activities import run_rounds
from netrel.engines.enumeration.rounds import rounds_for_some
from netrel.engines.enumeration.work import estimated_work
from netrel.engines.runtime.work import WorkMeter
from netrel.model.engines import ENUMERATE, OXIDD
from netrel.model.errors import BudgetError

# Tries BDDs on a problem within a budget of work, and returns None if that is not enough.
Trial = Callable[[ActivityProblem, float, Sampling], Activities | None]

# What counts as easy. The second of each pair is tried if the first turns out to be too generous.
_FEW_INPUTS = (20, 14)
_SMALL_BDDS = (1000, 100)  # in nodes, for each gate of the cone

_ENUMERATION_WORK = 4e6
_SIZING_WORK = 2e6
_SIZING_MEMORY = 1 << 26
_BDD_WORK = 3e6
_BDD_WORK_PER_SITE = 3e4  # so that little is spent where little can be gained


def with_easy_sites_exact(problem: ActivityProblem, sampling: Sampling, trial: Trial) -> Activities:
    """Exact activities where they are cheap, and sampled ones for the other sites."""
    values = _enumerated(problem, sampling)
    engine = _add_from_bdds(problem, values, sampling, trial) or ENUMERATE.name
    is_exact = ~np.isnan(values)
    if is_exact.all():
        return Activities.exactly(engine, values, problem)

    # Each total is an exact sum plus a sampled one, and only the latter has an interval.
    known = Activities.exactly(engine, np.where(is_exact, values, 0.0), problem)
    weightings = [np.where(is_exact, 0.0, weights) for weights in problem.weightings]
    sampled = sampled_activities(replace(problem, weightings=weightings), sampling)
    totals = []
    for exact, rest in zip(known.totals, sampled.totals, strict=True):
        totals.append(Estimate(exact.value + rest.value, exact.value + rest.low, exact.value + rest.high))
    return replace(
        sampled,
        value=np.where(is_exact, known.value, sampled.value),
        low=np.where(is_exact, known.value, sampled.low),
        high=np.where(is_exact, known.value, sampled.high),
        totals=totals,
    )


def _enumerated(problem: ActivityProblem, sampling: Sampling) -> Floats:
    """The activities of the sites that few inputs decide, with NaN for the others."""
    for most_inputs in _FEW_INPUTS:
        rounds = rounds_for_some(problem, most_inputs)
        if estimated_work(rounds, _ENUMERATION_WORK) <= _ENUMERATION_WORK:
            # So little work is not worth a trip to a cluster.
            return run_rounds(problem, rounds, replace(sampling, scheduler=None))
    return np.full((len(problem.sites), 2), np.nan)


def _add_from_bdds(problem: ActivityProblem, values: Floats, sampling: Sampling, trial: Trial) -> str | None:
    """Fill in the missing `values` that small BDDs can give. Returns the name of the engine, if it found any."""
    sizes = _largest_deciding_bdds(problem.circuit)[problem.sites]
    is_missing = np.isnan(values[:, 0])
    tried = len(problem.sites)  # the whole problem has failed already
    for most_nodes in _SMALL_BDDS:
        positions = np.flatnonzero(is_missing & (sizes <= most_nodes)).astype(np.int32)
        if not 0 < len(positions) < tried:
            continue
        tried = len(positions)
        found = trial(part_of(problem, positions, {}).problem, min(_BDD_WORK, _BDD_WORK_PER_SITE * tried), sampling)
        if found is not None:
            values[positions] = found.value
            return found.engine
    return None


def _largest_deciding_bdds(circuit: Circuit) -> Floats:
    """For each node, the size of the largest BDD in the cones of the outputs that it reaches."""
    largest = _bdd_sizes(circuit)
    for node, fanins in enumerate(circuit.fanins):
        for fanin in fanins:
            largest[node] = max(largest[node], largest[fanin])
    observed = set(circuit.observed)
    for node in reversed(range(len(circuit))):
        if node not in observed:
            for reader in circuit.fanouts[node]:
                largest[node] = max(largest[node], largest[reader])
    return np.array(largest)


def _bdd_sizes(circuit: Circuit) -> list[float]:
    """The size of each node's BDD, in the circuit's own order of inputs.

    It is infinite behind a large one, and at a node that feeds only outputs which a large one feeds too.
    """
    outputs_fed = _outputs_fed(circuit)
    hard_outputs = 0
    sizes = [math.inf] * len(circuit)
    variable_of = {node: index for index, node in enumerate(circuit.inputs.values())}
    small: dict[int, Any] = {}
    try:
        manager = new_manager(OXIDD, len(variable_of), WorkMeter(_SIZING_WORK), _SIZING_MEMORY)
        for node, fanins in enumerate(circuit.fanins):
            is_moot = outputs_fed[node] and not outputs_fed[node] & ~hard_outputs
            if is_moot or not all(fanin in small for fanin in fanins):
                continue
            if circuit.ops[node] == INPUT:
                function = manager.variable(variable_of[node])
            else:
                operands = [small[fanin] for fanin in fanins]
                function = evaluate(manager, circuit.ops[node], circuit.inverted[node], operands)
            sizes[node] = manager.size([function])
            if sizes[node] <= max(_SMALL_BDDS):
                small[node] = function
            else:
                hard_outputs |= outputs_fed[node]
    except BudgetError:
        pass  # the nodes that were not reached count as hard
    return sizes


def _outputs_fed(circuit: Circuit) -> list[int]:
    """For each node, a bit for each observed node whose cone holds it."""
    fed = [0] * len(circuit)
    for index, node in enumerate(circuit.observed):
        fed[node] |= 1 << index
    for node in reversed(range(len(circuit))):
        for fanin in circuit.fanins[node]:
            fed[fanin] |= fed[node]
    return fed
