"""Small jobs are simulated in plain Python, which must give the very bits that the kernels give."""

import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings

import netrel
from netrel.engines.activity.problem import ActivityProblem, Machine, Sampling
from netrel.engines.activity.sampling import choose_observer, listed_activities, sampled_activities
from netrel.engines.circuit import AND, INPUT, OR, XOR, Circuit
from netrel.engines.multifault import fault_counts
from netrel.engines.multifault.sampling import sampled_multiple_faults
from netrel.engines.simulation import faults, plain
from netrel.engines.simulation.allowance import PLAIN_WORK, Allowance
from netrel.engines.simulation.injection import upset_runs
from netrel.engines.simulation.plain_observer import PlainObserver
from netrel.model.workload import VectorList, Workload
from tests.support import oracle
from tests.support.strategies import netlists

KERNELS = 0
PLAIN = math.inf
INPUTS = 6
BIASED = Workload({"i0": 0.1, "i1": 1.0})


def with_allowance(steps, function, *arguments, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PLAIN_WORK, "left", steps)
        result = function(*arguments, **options)
        if steps == PLAIN:
            assert PLAIN_WORK.left == PLAIN, "the kernels were used"
    return result


def random_problem(seed, workload=BIASED, gates=40):
    """It has constants, wires, repeated pins, dead logic, and observed nodes that others read."""
    random = np.random.default_rng(seed)
    size = INPUTS + gates
    ops = [INPUT] * INPUTS
    fanins = [()] * INPUTS
    for node in range(INPUTS, size):
        width = random.choice([0, 1, 2, 3, 5], p=[0.03, 0.2, 0.5, 0.2, 0.07])
        ops.append(int(random.choice([AND, OR, XOR])) if width else AND)
        fanins.append(tuple(random.integers(max(node - 12, 0), node, width).tolist()))
    inverted = [False] * INPUTS + (random.random(gates) < 0.5).tolist()
    observed = [*random.integers(size, size=3).tolist(), size - 2, size - 1]
    circuit = Circuit(ops, inverted, fanins, {f"i{node}": node for node in range(INPUTS)}, observed, {})
    sites = (INPUTS + np.flatnonzero(random.random(gates) < 0.8)).astype(np.int32)
    weightings = [random.random((len(sites), 2)), np.full((len(sites), 2), 1e-7)]
    return ActivityProblem(circuit, sites, workload, weightings)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_sampled_activities_are_the_same(seed):
    arguments = (random_problem(seed), Sampling(19 * 2048, seed, jobs=2, fixed=seed % 2 == 0))
    plain = with_allowance(PLAIN, sampled_activities, *arguments)
    compiled = with_allowance(KERNELS, sampled_activities, *arguments)
    assert plain.value.tolist() == compiled.value.tolist()
    assert (plain.totals, plain.patterns) == (compiled.totals, compiled.patterns)


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 70, 2048, 5000])
def test_listed_activities_are_the_same(count):
    random = np.random.default_rng(count)
    names = tuple(f"i{node}" for node in range(INPUTS))
    vectors = VectorList(names, random.random((count, INPUTS)) < 0.4, random.dirichlet(np.ones(count)))
    arguments = (random_problem(count, Workload(vectors=vectors)), vectors, Sampling(1))
    plain = with_allowance(PLAIN, listed_activities, *arguments)
    assert plain.value.tolist() == with_allowance(KERNELS, listed_activities, *arguments).value.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("p", [1e-15, 1e-6, 0.02, 0.5])
@pytest.mark.parametrize("count", [2, 3, 30])
def test_the_same_faults_are_drawn_and_the_stream_is_left_at_the_same_place(p, count):
    chances = p * np.random.default_rng(count).random((count, 2))
    first = np.cumsum(fault_counts.first_of_several(chances))
    tables = (chances[:, 1] / chances.sum(axis=1), fault_counts.rising_hazard(chances), first)
    found = []
    for steps in (PLAIN, KERNELS):
        random = np.random.default_rng(1)
        drawn = with_allowance(steps, faults.draw_multiple_faults, random, *tables)
        found.append((drawn.tolist(), random.random()))
    assert found[0] == found[1]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_multiple_faults_are_the_same_also_if_the_allowance_ends_midway(seed):
    problem = random_problem(seed)
    chances = 0.05 * problem.weightings[0]
    arguments = (problem, chances, 0.0, Sampling(3 * 2048, seed))
    found = [with_allowance(steps, sampled_multiple_faults, *arguments) for steps in (PLAIN, 26_000, KERNELS)]
    assert found[0] == found[1] == found[2]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_upsets_over_many_cycles_are_the_same(seed):
    machine = Machine(random_problem(seed).circuit, ["i4", "i5"], [0, 1], {"i3": 1}, cycles=5)
    arguments = (machine, BIASED, np.arange(4, 40, dtype=np.int32), 6, Sampling(4096, seed))
    plain = with_allowance(PLAIN, upset_runs, *arguments)
    assert plain.tolist() == with_allowance(KERNELS, upset_runs, *arguments).tolist()


@settings(max_examples=15)
@given(netlists(max_gates=20, voters=True, probabilities=False))
def test_plain_python_sees_exactly_the_faults_that_can_show(netlist):
    analysis = with_allowance(PLAIN, netrel.analyze, netlist, engine="sample", patterns=2048, p=1e-9)
    expected = oracle.activities(netlist)
    for element in analysis.elements:
        seen = (element.sa0_interval[0] > 0, element.sa1_interval[0] > 0)
        assert seen == tuple(activity > 0 for activity in expected[element.net])


@pytest.mark.slow
def test_a_sample_that_its_cost_could_cut_short_is_left_to_the_kernels(monkeypatch):
    monkeypatch.setattr(PLAIN_WORK, "left", 1e18)
    problem = random_problem(0)
    assert isinstance(choose_observer(problem, 10**6, fixed=True), PlainObserver)
    assert not isinstance(choose_observer(problem, 10**6, fixed=False), PlainObserver)


def test_the_allowance_ends_for_good():
    allowance = Allowance(10)
    allowance.foresee(9)
    assert [allowance.take(6), allowance.take(6), allowance.take(0)] == [True, False, False]
    allowance = Allowance(10)
    allowance.foresee(11)
    assert not allowance.take(1)


@pytest.mark.slow
def test_a_small_hardening_does_not_load_numba(shared):
    script = (
        "import netrel, sys\n"
        "result = netrel.harden(netrel.read(sys.argv[1]), reduce=10)\n"
        "after = result.analysis_after\n"
        "print(after.error.kind, after.error_with_real_voters.kind, 'numba' in sys.modules)"
    )
    command = [sys.executable, "-c", script, shared / "corpus" / "iscas85" / "c432.bench"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert printed.split() == ["sampled", "sampled", "False"]


@pytest.mark.parametrize("count", [2, 3, 4, 500])
def test_pairs_drawn_in_bulk_are_those_drawn_one_by_one(count, monkeypatch):
    """The faults are so likely that some patterns of each block have a third, which breaks up the bulk."""
    chances = 0.03 / count * np.random.default_rng(count).random((count, 2))
    first = np.cumsum(fault_counts.first_of_several(chances))
    tables = (chances[:, 1] / chances.sum(axis=1), fault_counts.rising_hazard(chances), first)
    found = []
    for most_hazard in (0, 1):
        monkeypatch.setattr(plain, "_MOST_HAZARD_FOR_PAIRS", most_hazard)
        random = np.random.default_rng(1)
        found.append((plain.draw_multiple_faults(random, *tables).tolist(), random.random()))
    assert found[0] == found[1]
    assert count == 2 or len(found[0][0]) > 2 * 2048
