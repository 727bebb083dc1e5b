"""The sweeps build the same diagram in plain Python as they do compiled, and when they change over half way."""

import math
import random

import pytest

from netrel.engines.networks import frontier, reach
from netrel.engines.networks.reach_plan import Link
from netrel.engines.runtime import adaptive


def random_edges(rng):
    nodes = [0, *range(2, rng.randint(3, 9)), 1]
    chain = [(nodes[place], nodes[place + 1]) for place in range(len(nodes) - 1)]
    return chain + [tuple(rng.sample(nodes, 2)) for _ in range(rng.randint(1, 12))]


def contact_sweep(rng):
    return frontier.sweep_diagram(random_edges(rng))


def block_sweep(rng):
    edges = random_edges(rng)
    parts = len(edges) // 2 + 1
    links = [Link(u, v, frozenset({index % parts}), True, rng.random() < 0.6) for index, (u, v) in enumerate(edges)]
    return reach.reach_diagram(links, parts, frozenset())


@pytest.mark.slow
@pytest.mark.parametrize(("module", "sweep"), [(frontier, contact_sweep), (reach, block_sweep)])
def test_both_forms_build_the_same_diagram(monkeypatch, module, sweep):
    for seed in range(40):
        built = []
        for steps_before_compiling in (math.inf, 10_000, 0):
            monkeypatch.setattr(adaptive, "_STEPS_BEFORE_COMPILING", steps_before_compiling)
            monkeypatch.setattr(module._advance, "_work", adaptive.PlainWork())
            diagram = sweep(random.Random(seed))
            built.append((diagram.starts.tolist(), diagram.children.tolist()))
        assert built[0] == built[1] == built[2]
    assert module._advance._compiled.signatures
