"""The maximum closure, in plain Python and compiled, against enumeration and against SciPy's maximum flow."""

import itertools
import math

import numpy as np
import pytest

from netrel.engines.runtime import adaptive
from netrel.engines.selection import blocking_flows, closure


@pytest.fixture(params=["plain", pytest.param("compiled", marks=pytest.mark.slow)])
def form(request, monkeypatch):
    monkeypatch.setattr(adaptive, "_STEPS_BEFORE_COMPILING", 0 if request.param == "compiled" else math.inf)


def random_arcs(random, nodes, arcs):
    """Distinct arcs, which may form cycles."""
    pairs = np.unique(random.integers(nodes, size=(2, arcs)), axis=1)
    tails, heads = pairs[:, pairs[0] != pairs[1]]
    return tails.copy(), heads.copy()


def test_the_smallest_best_closure_is_found(form):
    for seed in range(40):
        random = np.random.default_rng(seed)
        count = int(random.integers(1, 9))
        gains = random.normal(size=count) * (random.random(count) < 0.8)
        tails, heads = random_arcs(random, count, seed % 14)
        sets = np.array(list(itertools.product([False, True], repeat=count)))
        closed = sets[(sets[:, tails] <= sets[:, heads]).all(axis=1)]
        best = max(closed, key=lambda members: (round(gains[members].sum(), 9), -members.sum()))
        found = closure.maximum_closure(gains, tails, heads)
        assert sorted(found.nodes) == np.flatnonzero(best).tolist()
        missed = gains[gains > 0].sum() - gains[best].sum()
        assert missed - 1e-6 <= found.forgone <= missed + 1e-12


def with_scipy(gains, tails, heads):
    """The nodes that the source can still reach under a maximum flow, and the value of that flow."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    nodes = np.arange(len(gains))
    source = len(gains)
    sink = source + 1
    is_gain = gains > 0
    rows = np.concatenate([tails, np.where(is_gain, source, nodes)]).astype(np.int32)
    columns = np.concatenate([heads, np.where(is_gain, nodes, sink)]).astype(np.int32)
    capacities = np.concatenate([np.full(len(tails), closure.UNBOUNDED), np.abs(gains)]).astype(np.int32)
    graph = csr_array((capacities, (rows, columns)), shape=(sink + 1, sink + 1))

    flow = maximum_flow(graph, source, sink, method="dinic")
    has_room = graph.astype(np.int64) - flow.flow > 0
    reached = breadth_first_order(has_room, source, return_predecessors=False)
    return reached[reached != source], flow.flow_value


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_scipy_agrees_to_the_bit_on_large_graphs_with_ties(form, seed, monkeypatch):
    random = np.random.default_rng(seed)
    gains = random.integers(-4, 5, 3000) * 1.0
    gains[0] = 1e30
    arcs = random_arcs(random, 3000, 600 * seed)
    if seed % 2:  # many batches, each of which is cut short
        monkeypatch.setattr("netrel.engines.selection.push_relabel._BATCH", 50)
        monkeypatch.setattr("netrel.engines.selection.push_relabel._EDGES_PER_BATCH", 1)
    found = closure.maximum_closure(gains, *arcs)
    monkeypatch.setattr(closure, "_closure_and_flow", with_scipy)
    expected = closure.maximum_closure(gains, *arcs)
    assert (sorted(found.nodes), found.forgone) == (sorted(expected.nodes), expected.forgone)


def test_plain_python_gives_up_on_a_small_graph_with_long_paths(monkeypatch):
    """Every node of a chain sends its excess to the far end, which takes steps in the square of the length."""
    monkeypatch.setattr(adaptive, "_STEPS_BEFORE_COMPILING", 50_000)
    nodes = np.arange(400)
    gains = np.where(nodes == 0, 1000, -1)
    assert blocking_flows.closure_and_flow(gains, nodes[:-1], nodes[1:], adaptive.PlainWork()) is None
    found, flow = blocking_flows.closure_and_flow(gains[:40], nodes[:39], nodes[1:40], adaptive.PlainWork())
    assert (sorted(found), flow) == (list(range(40)), 39)
