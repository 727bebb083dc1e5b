"""The kernel runs on a rewritten circuit, and must find what inverting each site of the circuit itself shows."""

import pickle
from functools import reduce

import numpy as np
import pytest

import netrel
from netrel.engines.activity.problem import WORDS
from netrel.engines.circuit import AND, INPUT, OR, XOR, Circuit
from netrel.engines.simulation import plan
from netrel.engines.simulation.kernel_observer import KernelObserver
from netrel.gates.analysis.reduction import reduce_netlist

pytestmark = pytest.mark.slow

INPUTS = 8
OPERATIONS = {AND: np.logical_and, OR: np.logical_or, XOR: np.logical_xor}


def wiry_circuit(random, gates=80):
    """Half its nodes are buffers and inverters. It has constants, dead logic, and observed nodes that others read."""
    ops = [INPUT] * INPUTS
    fanins = [()] * INPUTS
    for node in range(INPUTS, INPUTS + gates):
        width = random.choice([0, 1, 2, 3], p=[0.02, 0.5, 0.38, 0.1])
        ops.append(int(random.choice([AND, OR, XOR])) if width else AND)
        fanins.append(tuple(random.integers(max(node - 8, 0), node, width).tolist()))
    inverted = [False] * INPUTS + (random.random(gates) < 0.5).tolist()
    observed = [*random.integers(len(ops), size=5).tolist(), len(ops) - 1]
    return Circuit(ops, inverted, fanins, {f"i{node}": node for node in range(INPUTS)}, observed, {})


def values_with(circuit, inputs, stuck_node=None, stuck_value=0):
    values = list(inputs)
    ones = np.ones(inputs.shape[1], bool)
    for node in range(INPUTS, len(circuit)):
        operands = [values[fanin] for fanin in circuit.fanins[node]] or [ones]
        value = reduce(OPERATIONS[circuit.ops[node]], operands) ^ circuit.inverted[node]
        values.append(ones & bool(stuck_value) if node == stuck_node else value)
    return np.array(values)[circuit.observed]


@pytest.mark.parametrize(("share_of_sites", "window"), [(0.2, 1000), (1.0, 1000), (0.7, 16)])
@pytest.mark.parametrize("seed", range(25))
def test_detections_equal_those_of_simulating_each_fault(seed, share_of_sites, window, monkeypatch):
    monkeypatch.setattr(plan, "_WINDOW", window)
    random = np.random.default_rng(seed)
    circuit = wiry_circuit(random)
    sites = (INPUTS + np.flatnonzero(random.random(len(circuit) - INPUTS) < share_of_sites)).astype(np.int32)
    block = random.bit_generator.random_raw((INPUTS, WORDS))
    inputs = np.unpackbits(block.view(np.uint8), axis=1).astype(bool)
    right = values_with(circuit, inputs)
    expected = []
    for site in sites:
        expected.append([(values_with(circuit, inputs, site, value) != right).any(axis=0).sum() for value in (0, 1)])

    observer = KernelObserver(circuit, sites)
    no_weightings = np.zeros((0, len(sites), 2))
    observer.count([~block], no_weightings)  # so that the next call finds used rows
    assert observer.count([block], no_weightings).counts.tolist() == expected
    sent = pickle.dumps(observer)
    assert len(sent) < observer.node_count * block[0].nbytes  # a cluster gets no working memory
    assert pickle.loads(sent).count([block], no_weightings).counts.tolist() == expected


def test_an_inversion_in_a_multiplier_stays_in_its_column(shared):
    reduction = reduce_netlist(netrel.read(shared / "corpus" / "iscas85" / "c6288.bench"))
    sites = reduction.live_nodes
    block = np.random.default_rng(0).bit_generator.random_raw((len(reduction.circuit.inputs), WORDS))
    detections = KernelObserver(reduction.circuit, sites).count([block], np.zeros((0, len(sites), 2)))
    assert detections.visits < 50 * len(sites)  # with the deepest output first it is 190 times
