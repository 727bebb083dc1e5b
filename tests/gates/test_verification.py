from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import netrel
from netrel import GateType
from netrel.engines.circuit import compile_circuit
from netrel.engines.equivalence import compare
from netrel.gates.triplication import triplicate
from netrel.model.netlist import with_gates
from tests.support import oracle
from tests.support.files import EXAMPLES, nrl
from tests.support.strategies import netlists

ADDER = netrel.read(EXAMPLES / "full_adder.nrl")


def changed(netlist, changes):
    return with_gates(netlist, [replace(gate, **changes.get(net, {})) for net, gate in netlist.gates.items()])


@given(netlists(max_gates=10, probabilities=False), st.data())
def test_the_verdict_agrees_with_truth_tables(netlist, data):
    net = data.draw(st.sampled_from(sorted(netlist.gates)))
    pins = netlist.gates[net].inputs or netlist.inputs
    other = changed(
        netlist, {net: {"type": GateType(data.draw(st.sampled_from(["AND", "OR", "XOR"]))), "inputs": pins}}
    )
    result = netrel.verify(netlist, other)
    assert result.equivalent == (oracle.truth_table(netlist) == oracle.truth_table(other))
    if not result.equivalent:
        first, second = (oracle.simulate(each, result.counterexample) for each in (netlist, other))
        assert any(first[output] != second[output] for output in netlist.outputs)


@given(netlists(max_gates=8, probabilities=False), st.data())
def test_masked_elements_are_masked(netlist, data):
    chosen = data.draw(st.sets(st.sampled_from(sorted(netlist.gates))))
    hardened = triplicate(netlist, chosen)
    masked, activities = netrel.verify(netlist, hardened).masked, oracle.activities(hardened)
    assert not hardened.voters or chosen <= set(masked)
    for net in masked:
        assert all(
            activities[copy] == (0, 0) for copy in ([f"{net}_tmr{k}" for k in range(3)] if net in chosen else [net])
        )


def test_different_structure_is_proven_by_sat():
    other = nrl("input a, b, carry_in; output sum, carry_out; sum = a ^ b ^ carry_in; carry_out = maj(a, b, carry_in)")
    result = netrel.verify(ADDER, other)
    assert (result.equivalent, result.reason) == (True, "proven by SAT")
    assert compare(compile_circuit(ADDER), compile_circuit(other), max_conflicts=0).verdict == "undecided"


def test_a_difference_on_one_vector_in_2_to_the_60_is_found():
    result = netrel.verify(nrl("input x[1:60]; output y; y = and(x[1:60])"), nrl("input x[1:60]; output y; y = 0"))
    assert result.equivalent is False
    assert set(result.counterexample.values()) == {1}


def test_one_broken_copy_is_outvoted_but_masks_nothing_and_two_fail_the_proof():
    hardened = netrel.harden(ADDER, reduce=100, method="classic").netlist
    assert netrel.verify(ADDER, hardened).unmasked == ()
    wrong = {"type": GateType.XNOR}
    one = netrel.verify(ADDER, changed(hardened, {"sum_tmr0": wrong}))
    assert (one.equivalent, one.unmasked) == (True, ("sum",))
    assert netrel.verify(ADDER, changed(hardened, {"sum_tmr0": wrong, "sum_tmr1": wrong})).equivalent is False


def test_collapsed_copies_are_noticed():
    hardened = netrel.harden(ADDER, reduce=100, method="classic").netlist
    result = netrel.verify(ADDER, changed(hardened, {"sum": {"inputs": ("sum_tmr0",) * 3}}))
    assert (result.equivalent, result.unmasked) == (True, ("sum",))


@pytest.mark.parametrize(
    ("other", "verdict", "reason"),
    [
        ("input a, b; output y; y = dff(a)", False, "only the second netlist has input 'b'"),
        ("input a; output y; y = dff(~a)", False, "next(y)"),
        ("input a; output y; y = q; q = dff(a)", None, "cannot be matched by name"),
    ],
)
def test_ports_and_state_must_correspond(other, verdict, reason):
    result = netrel.verify(nrl("input a; output y; y = dff(a)"), nrl(other))
    assert result.equivalent is verdict
    assert reason in result.reason
