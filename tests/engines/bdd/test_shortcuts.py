"""The shortcuts of the BDD engines against enumeration, and their outcome for any number of threads."""

import _thread
import random
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest

import netrel
from netrel.engines.activity.problem import ActivityProblem, Sampling
from netrel.engines.bdd import attempt as attempts
from netrel.engines.bdd import lanes
from netrel.engines.bdd.attempt import GaveUp, attempt
from netrel.engines.bdd.ordering import search
from netrel.engines.bdd.ordering.interleaving import interleaved_order
from netrel.engines.bdd.oxidd import OxiddManager
from netrel.engines.bdd.routes import Routes
from netrel.engines.circuit import AND, INPUT, OR, XOR, Circuit
from netrel.engines.enumeration.activities import enumerated_activities
from netrel.engines.runtime.aside import run_aside
from netrel.engines.runtime.work import WorkMeter
from netrel.model.workload import Workload

MEMORY = 1 << 28


class Sketch:
    """Builds a circuit node by node."""

    def __init__(self, inputs):
        self.inputs = {f"x{index}": index for index in range(inputs)}
        self.nodes = [(INPUT, False, ())] * inputs

    def gate(self, op, inverted, *fanins):
        self.nodes.append((op, inverted, fanins))
        return len(self.nodes) - 1

    def four_nands(self, first, second):
        both = self.gate(AND, True, first, second)
        return self.gate(AND, True, self.gate(AND, True, first, both), self.gate(AND, True, second, both))

    def two_products(self, first, second):
        left = self.gate(AND, False, first, self.gate(AND, True, second))
        right = self.gate(AND, False, second, self.gate(AND, True, first))
        return self.gate(OR, True, left, right)

    def add(self, first, second, carry):
        half = self.gate(XOR, False, first, second)
        carries = self.gate(AND, False, first, second), self.gate(AND, False, half, carry)
        return self.gate(XOR, False, half, carry), self.gate(OR, False, *carries)

    def problem(self, outputs=()):
        """Every node that nothing reads is an output too, and every gate is a site."""
        ops, inverted, fanins = map(list, zip(*self.nodes, strict=True))
        unread = set(range(len(ops))).difference(*fanins)
        circuit = Circuit(ops, inverted, fanins, self.inputs, sorted(unread.union(outputs)), {})
        return ActivityProblem(circuit, np.arange(len(self.inputs), len(ops), dtype=np.int32), Workload())


def random_problem(seed):
    """Gates read recent nodes, so some paths meet again and some do not. Some read or show the inside of an XOR."""
    draw = random.Random(seed)
    sketch = Sketch(8)
    for _ in range(18):
        count = len(sketch.nodes)
        pins = [draw.randrange(count) if draw.random() < 0.5 else count - draw.randint(1, 2) for _ in range(3)]
        kind = draw.random()
        if kind < 0.15:
            sketch.four_nands(*pins[:2])
        elif kind < 0.3:
            sketch.two_products(*pins[:2])
        else:
            sketch.gate(draw.choice([AND, OR, XOR]), draw.random() < 0.5, *pins[: draw.randint(1, 3)])
    return sketch.problem(draw.sample(range(len(sketch.nodes)), 2))


def multiplier(bits):
    sketch = Sketch(2 * bits)
    zero = sketch.gate(AND, True)
    sums = [zero] * (2 * bits)
    for row in range(bits):
        carry = zero
        for column in range(bits):
            product = sketch.gate(AND, False, row, bits + column)
            sums[row + column], carry = sketch.add(product, sums[row + column], carry)
        sums[row + bits] = carry
    return sketch.problem()


def enumerated(problem):
    return enumerated_activities(problem, Sampling(2048)).value


@pytest.fixture
def meters(monkeypatch):
    """The meter of each attempt."""
    made = []

    def recorded(*arguments, **keywords):
        made.append(WorkMeter(*arguments, **keywords))
        return made[-1]

    monkeypatch.setattr(attempts, "WorkMeter", recorded)
    return made


@pytest.fixture
def always_side_by_side(monkeypatch):
    monkeypatch.setattr(search, "_SMALL_WORK", 0)
    monkeypatch.setattr(search, "_HEAD_START", 0)
    monkeypatch.setattr("netrel.engines.bdd.oxidd._FIRST_SIFT", 100)
    monkeypatch.setattr(lanes, "_WORK_BEFORE_LANES", 0)
    monkeypatch.setattr(lanes, "_WORK_PER_CALL_FOR_LANES", 0)
    monkeypatch.setattr(lanes, "_MEDIUM_CACHE", 1 << 14)


@pytest.mark.slow
@pytest.mark.parametrize("bits", [1024, 2])
def test_random_circuits_match_enumeration(monkeypatch, bits):
    monkeypatch.setattr("netrel.engines.bdd.routes._MOST_BITS", bits)
    bypassed = 0
    for seed in range(100):
        problem = random_problem(seed)
        bypassed += len(Routes(problem.circuit, []).bypassed)
        assert np.array_equal(attempt(problem, None, 1e9, MEMORY).values, enumerated(problem)), seed
    assert bypassed > 200


def test_an_xor_is_bypassed_only_if_nothing_else_sees_its_gates():
    sketch = Sketch(2)
    top = sketch.four_nands(0, 1)
    routes = Routes(sketch.problem().circuit, [])
    assert routes.bypassed == {2, 3, 4}
    assert (routes.short.ops[top], routes.short.inverted[top], routes.short.fanins[top]) == (XOR, False, (0, 1))
    assert not Routes(sketch.problem(outputs=[2]).circuit, []).bypassed


@pytest.mark.parametrize(("op", "is_observed"), [(AND, True), (OR, True), (XOR, False)])
def test_a_node_that_an_output_reads_twice_always_shows_unless_through_an_xor(op, is_observed):
    sketch = Sketch(2)
    node = sketch.gate(AND, False, 0, 1)
    sketch.gate(op, True, node, node)
    assert (node in Routes(sketch.problem().circuit, []).observed) == is_observed


def adder(bits):
    sketch = Sketch(2 * bits + 1)
    carry = 2 * bits
    for bit in range(bits):
        _, carry = sketch.add(bit, bits + bit, carry)
    return sketch.problem()


def test_the_interleaved_order_pairs_the_operands_of_an_adder():
    order = interleaved_order(adder(8).circuit)
    assert sorted(order) == list(range(17))
    assert all(abs(order.index(bit) - order.index(8 + bit)) == 1 for bit in range(8))


def test_an_inversion_stops_where_it_is_alone(monkeypatch):
    """Each link of the chain has an output of its own, so no link has a dominator."""
    links = 60
    sketch = Sketch(2 * links + 1)
    link = 2 * links
    for index in range(links):
        link = sketch.gate(AND, False, link, index)
        sketch.gate(AND, False, link, links + index)
    calls = []
    conjoin = OxiddManager.conjoin
    monkeypatch.setattr(OxiddManager, "conjoin", lambda *arguments: calls.append(1) or conjoin(*arguments))
    assert not isinstance(attempt(sketch.problem(), None, 1e9, MEMORY), GaveUp)
    assert len(calls) < 15 * links  # going on to the end would take links * links


@pytest.mark.slow
def test_a_union_that_explodes_in_the_first_order_is_regrouped(monkeypatch):
    """One gate enables many pairs. Every x lies above every y, so that their union has 2^pairs nodes."""
    pairs = 30
    sketch = Sketch(2 * pairs + 2)
    enable = sketch.gate(AND, False, 2 * pairs, 2 * pairs + 1)
    for pair in range(pairs):
        sketch.gate(AND, False, enable, pair, pairs + pair)
    monkeypatch.setattr(search, "interleaved_order", lambda circuit: list(range(2 * pairs + 2)))
    monkeypatch.delattr(search.OrderSearch, "sifted_order")
    values = attempt(sketch.problem(), None, 1e6, MEMORY).values
    any_pair = 1 - 0.75**pairs
    assert values[0] == pytest.approx([any_pair / 4, any_pair * 3 / 4], rel=1e-12)


@pytest.mark.slow
def test_biased_inputs_keep_their_figures_when_orders_change_in_mid_course(monkeypatch):
    monkeypatch.setattr(lanes, "_TRY_SITE_WORK", 300)
    monkeypatch.setattr(lanes, "_TRY_SITE_WORK_PER_NODE", 0)
    monkeypatch.setattr(lanes, "_SMALL_CACHE", 1 << 10)
    orders = []
    regrouped_order = lanes.regrouped_order
    monkeypatch.setattr(lanes, "regrouped_order", lambda *arguments: orders.append(1) or regrouped_order(*arguments))
    workload = Workload(probabilities={f"x{index}": (index + 1) / 10 for index in range(8)})
    for seed in range(25):
        problem = replace(random_problem(seed), workload=workload)
        assert attempt(problem, None, 1e9, MEMORY).values == pytest.approx(enumerated(problem), rel=1e-12, abs=0)
    assert len(orders) > 25


@pytest.mark.slow
def test_the_figures_and_the_work_are_the_same_for_any_number_of_threads(meters, always_side_by_side):
    problem = multiplier(5)
    for jobs in (1, 2, 3, 2):
        assert np.array_equal(attempt(problem, None, 1e9, MEMORY, jobs=jobs).values, enumerated(problem))
    assert len({meter.spent for meter in meters}) == 1
    needed = meters[0].spent
    for jobs in (1, 2):
        assert not isinstance(attempt(problem, None, needed, MEMORY, jobs=jobs), GaveUp)
        assert "work budget" in attempt(problem, None, needed - 1, MEMORY, jobs=jobs).reason


@pytest.mark.slow
def test_a_trial_of_a_large_multiplier_ends_before_any_sifting(meters):
    assert isinstance(attempt(multiplier(16), None, 3.5e7, MEMORY, most_pairs=1e7), GaveUp)
    assert meters[0].spent == 0
    assert not isinstance(attempt(multiplier(6), None, 3.5e7, MEMORY, most_pairs=1e7), GaveUp)


@pytest.fixture
def heeded_ctrl_c():
    """Tests that run as a background job inherit a signal that is ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.mark.slow
@pytest.mark.usefixtures("heeded_ctrl_c")
def test_ctrl_c_does_not_wait_for_a_step_that_cannot_be_interrupted():
    may_end = threading.Event()
    has_ended = threading.Event()
    stopped = threading.Event()

    def long_step():
        _thread.interrupt_main()
        may_end.wait(60)
        has_ended.set()

    with pytest.raises(KeyboardInterrupt):
        run_aside([long_step], 1, stopped.set)
    assert stopped.is_set()
    assert not has_ended.is_set()
    may_end.set()


def test_a_task_that_fails_stops_the_others():
    stopped = threading.Event()
    outcomes = []

    def fail():
        raise netrel.BudgetError("spent")

    with pytest.raises(netrel.BudgetError, match="spent"):
        run_aside([lambda: outcomes.append(stopped.wait(60)), fail], 2, stopped.set)
    assert outcomes == [True]
