"""Decide by SAT whether inverting a node can ever change an observed node."""

import heapq
from collections.abc import Iterable

from netrel.engines.circuit import Circuit, evaluate
from netrel.engines.equivalence import HashedLogic, decide
from netrel.model.progress import stage

_CONFLICTS = 3000
_MAX_WORK = 3_000_000  # nodes copied and clauses made, over all questions


def can_show(circuit: Circuit, nodes: Iterable[int]) -> dict[int, bool | None]:
    """None where the budget ran out."""
    answers: dict[int, bool | None] = dict.fromkeys(nodes)
    if not answers:
        return answers
    logic = HashedLogic()
    good, observed = logic.add(circuit), set(circuit.observed)
    work = 0
    with stage("Proving faults masked", len(answers)) as advance:
        for origin in sorted(answers, reverse=True):  # nearest the outputs first, which are the cheapest
            changed, pending = {origin: -good[origin]}, list(circuit.fanouts[origin])
            queued = set(pending)
            while pending:
                node = heapq.heappop(pending)
                operands = sorted(changed.get(pin, good[pin]) for pin in circuit.fanins[node])
                if (value := evaluate(logic, circuit.ops[node], circuit.inverted[node], operands)) != good[node]:
                    changed[node] = value
                    for reader in set(circuit.fanouts[node]) - queued:
                        queued.add(reader)
                        heapq.heappush(pending, reader)
            shown = logic.zero
            for node in observed & changed.keys():
                shown = logic.disjoin(shown, logic.differ(changed[node], good[node]))
            comparison = decide(logic, [shown], _CONFLICTS)
            answers[origin] = {"equal": False, "different": True, "undecided": None}[comparison.verdict]
            work += len(queued) + comparison.work + len(circuit) // 10
            advance(1)
            if work > _MAX_WORK:
                break
    return answers
