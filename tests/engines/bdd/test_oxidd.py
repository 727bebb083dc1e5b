"""OxiDD's manager, its sifting, and what works with it alone."""

import csv
import mmap
import random
import sys
from fractions import Fraction

import pytest

import netrel
from netrel.engines.bdd.oxidd import MAX_VARIABLES, OxiddManager
from netrel.engines.runtime.work import WorkMeter
from netrel.model.engines import CUDD, PYEDA
from tests.support.files import EXAMPLES, nrl

MEMORY = 1 << 26


def manager_of(variables, work=1e9, memory=MEMORY):
    return OxiddManager(variables, WorkMeter(work), memory)


def any_pair(manager, pairs):
    """x0 y0 + x1 y1 + ..., which has 2^pairs nodes with all x above all y, and 2 for each pair at best."""
    function = manager.zero
    for pair in range(pairs):
        both = manager.conjoin(manager.variable(pair), manager.variable(pairs + pair))
        function = manager.disjoin(function, both)
    return function


def value_at(manager, function, bits):
    while function not in (manager.zero, manager.one):
        variable, low, high = manager.branches(function)
        function = high if bits[variable] else low
    return function == manager.one


@pytest.fixture
def only_oxidd(monkeypatch):
    monkeypatch.setitem(sys.modules, CUDD.module, None)
    monkeypatch.setitem(sys.modules, PYEDA.module, None)


def test_sifting_finds_a_small_order_and_keeps_the_function():
    manager = manager_of(22)
    function = any_pair(manager, 11)
    assert manager.size([function]) > 2000
    assert 0 < manager.tidy([function], last=True) < 50
    assert sorted(manager.order()) == list(range(22))
    draw = random.Random(1)
    for _ in range(200):
        bits = [draw.random() < 0.3 for _ in range(22)]
        assert value_at(manager, function, bits) == any(bits[pair] and bits[11 + pair] for pair in range(11))


def test_a_tiny_share_keeps_its_digits_under_a_complement_edge():
    manager = manager_of(300)
    either = manager.zero
    for index in reversed(range(300)):
        either = manager.disjoin(manager.variable(index), either)
    assert Fraction(manager.share_of_ones(manager.negate(either))) == Fraction(1, 2**300)


def test_the_work_does_not_depend_on_the_cache():
    def work(cache):
        manager = OxiddManager(22, WorkMeter(1e9), MEMORY, cache=cache)
        manager.tidy([any_pair(manager, 11)], last=True)
        return manager.meter.spent

    assert work(64) == work(1 << 16)


@pytest.mark.parametrize(("limits", "words"), [({"work": 1000}, "work budget"), ({"memory": 1 << 16}, "memory budget")])
def test_running_out_is_a_budget_error(limits, words):
    with pytest.raises(netrel.BudgetError, match=words):
        any_pair(manager_of(28, **limits), 14)


def test_too_many_variables_are_refused():
    with pytest.raises(netrel.BudgetError, match="5,000 inputs"):
        manager_of(MAX_VARIABLES + 1)


def test_a_system_with_little_memory_gives_a_smaller_manager_or_a_budget_error(monkeypatch):
    reserve = mmap.mmap

    def grant_at_most(most):
        def limited(descriptor, size):
            if size > most:
                raise OSError("cannot allocate memory")
            return reserve(descriptor, size)

        monkeypatch.setattr(mmap, "mmap", limited)

    grant_at_most(1 << 27)
    manager = manager_of(4, memory=1 << 32)
    assert manager.share_of_ones(any_pair(manager, 2)) == 7 / 16
    grant_at_most(1 << 20)
    with pytest.raises(netrel.BudgetError, match="too little memory"):
        manager_of(4)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["c17", "c432", "c499"])
def test_the_reference_activities_need_no_other_package(shared, only_oxidd, name):
    with open(shared / "reference" / "activity" / f"{name}.csv") as stream:
        known = {row["net"]: (float(row["sa0"]), float(row["sa1"])) for row in csv.DictReader(stream)}
    analysis = netrel.analyze(netrel.read(shared / "corpus" / "iscas85" / f"{name}.bench"), engine="oxidd")
    assert analysis.exact
    assert {element.net for element in analysis.elements} == set(known)
    for element in analysis.elements:
        assert (element.sa0, element.sa1) == pytest.approx(known[element.net], rel=1e-12, abs=0)


@pytest.mark.slow
def test_a_bdd_as_deep_as_is_allowed_fits_on_the_stack():
    manager = manager_of(MAX_VARIABLES)
    parity = manager.zero
    for index in reversed(range(MAX_VARIABLES)):
        parity = manager.differ(manager.variable(index), parity)
    without_last = manager.differ(parity, manager.variable(MAX_VARIABLES - 1))
    assert manager.size([without_last]) == MAX_VARIABLES


@pytest.mark.slow
def test_a_gate_that_reads_one_net_twice_is_no_single_pin():
    analysis = netrel.analyze(nrl("input a, b; output y; n = a & b; y = xor(n, n, a)"), engine="oxidd")
    assert {element.net: (element.sa0, element.sa1) for element in analysis.elements} == {"n": (0, 0), "y": (0.5, 0.5)}


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ("vote", "2oo3", "--missed-trip", "1e-3", "--false-trip", "1e-2"),
        ("vote", "2oo3(A,B,C) * S * 1oo2(V1,V2)", "--lambda-du", "5e-7", "--proof-test", "8760", "--beta", "5%"),
        ("analyze", EXAMPLES / "full_adder.nrl", "--engine", "exact"),
        ("analyze", EXAMPLES / "bridge.nrl"),
        ("analyze", EXAMPLES / "bridge.nrl", "--engine", "oxidd"),
    ],
)
def test_commands_work_without_cudd_and_pyeda(run, only_oxidd, arguments):
    done = run(*arguments)
    assert (done.code, done.err) == (0, "")


@pytest.mark.slow
def test_biased_inputs_stay_with_their_variables_when_the_order_changes(monkeypatch):
    monkeypatch.setattr("netrel.engines.bdd.ordering.search._SMALL_WORK", 0)
    monkeypatch.setattr("netrel.engines.bdd.ordering.search.interleaved_order", lambda circuit: list(range(6)))
    monkeypatch.setattr("netrel.engines.bdd.oxidd._FIRST_SIFT", 1)
    monkeypatch.setattr("netrel.engines.bdd.oxidd._GARBAGE_PER_COUNT", 0)
    monkeypatch.setattr("netrel.engines.bdd.oxidd._NODES_PER_VARIABLE", 0)
    # The deep chain puts every x above every y, which sifting then undoes.
    netlist = nrl(
        "input x1, x2, x3, y1, y2, y3; output deep, pairs; a = x1 ^ x2; b = ~a; c = ~b; deep = c ^ x3; "
        "p1 = x1 & y1; p2 = x2 & y2; p3 = x3 & y3; pairs = or(p1, p2, p3)"
    )
    chances = {"x1": 0.1, "x2": 0.2, "x3": 0.3, "y1": 0.6, "y2": 0.7, "y3": 0.9}
    elements = {element.net: element for element in netrel.analyze(netlist, engine="oxidd", inputs=chances).elements}
    others_off = (1 - 0.2 * 0.7) * (1 - 0.3 * 0.9)
    assert elements["p1"].sa0 == pytest.approx(0.1 * 0.6 * others_off, rel=1e-12)
    assert elements["p1"].sa1 == pytest.approx((1 - 0.1 * 0.6) * others_off, rel=1e-12)


@pytest.mark.slow
def test_bdds_that_outgrow_the_smaller_managers_start_again_in_the_largest(monkeypatch):
    netlist = netrel.read(EXAMPLES / "alu4.nrl")
    expected = netrel.analyze(netlist, engine="oxidd").elements
    monkeypatch.setattr("netrel.engines.bdd.lanes._TRY_MEMORY", 1 << 9)
    monkeypatch.setattr("netrel.engines.bdd.lanes._SMALL_MEMORY", 1 << 9)
    monkeypatch.setattr("netrel.engines.bdd.lanes._MEDIUM_MEMORY", 1 << 10)
    assert netrel.analyze(netlist, engine="oxidd").elements == expected
