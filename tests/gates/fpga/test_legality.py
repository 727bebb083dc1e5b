"""The check of a hardened netlist finds each way to break a route. Every broken netlist here keeps its function."""

from dataclasses import replace

import pytest

import netrel
from netrel import Gate, GateType
from netrel.gates.fpga.legality import Rule, Violation, violations
from netrel.gates.redundancy.triplication import planning, triplicate
from netrel.model.errors import NetrelError
from netrel.model.logic.mapping import voter_cell
from netrel.model.netlists.netlist import design_of
from netrel.model.netlists.rewriting import with_gates
from netrel.model.netlists.untouchable import untouchable
from tests.gates.fpga.designs import CARRY4, ICE40, LOCAL, NAMES, ROUTES, TREE, instances, read


def tripled(text):
    netlist = read(text)
    return triplicate(netlist, [net for net in netlist.elements if net not in untouchable(netlist)])


def voter_on(netlist, inputs):
    return Gate("added", GateType.VOTER, tuple(inputs), cell=voter_cell(design_of(netlist).library))


def reconnected(netlist, instance, pin, net, added=()):
    gates = []
    for gate in netlist.gates.values():
        if gate.instance == instance:
            inputs = [net if own == pin else old for own, old in zip(gate.cell.inputs, gate.inputs, strict=True)]
            gate = replace(gate, inputs=tuple(inputs))
        gates.append(gate)
    return with_gates(netlist, [*gates, *added])


@pytest.mark.parametrize("text", NAMES, ids=NAMES.values())
def test_a_voter_or_another_copy_on_any_route_is_found(text):
    hardened = tripled(text)
    assert violations(read(text), hardened) == []
    pins = instances(hardened)
    for route in ROUTES[text]:
        reader, pin = route.split()[1].split(".")
        nets = [pins[f"{reader}_tmr{copy}"][pin] for copy in range(3)]
        voted = reconnected(hardened, f"{reader}_tmr1", pin, "added", [voter_on(hardened, nets)])
        crossed = reconnected(hardened, f"{reader}_tmr1", pin, nets[2])
        for broken in (voted, crossed):
            assert Violation(Rule.ROUTE_KEPT, f"{reader}_tmr1", pin) in violations(read(text), broken)


@pytest.mark.parametrize("net", ["l1", "y"], ids=["driver", "reader"])
def test_half_a_chain_is_found(net, monkeypatch):
    monkeypatch.setattr(planning, "with_whole_chains", lambda _netlist, chosen: chosen)
    found = violations(read(TREE), triplicate(read(TREE), [net]))
    assert {violation.rule for violation in found} == {Rule.ROUTE_KEPT}


@pytest.mark.parametrize(
    ("text", "nets"),
    [(LOCAL, ["c0_tmr0", "c0_tmr1", "c0_tmr2"]), (CARRY4, ["y"] * 3), (CARRY4, ["up"] * 3)],
    ids=["local output", "output pad", "input pad"],
)
def test_a_voter_beside_a_confined_net_is_found(text, nets):
    hardened = tripled(text)
    broken = with_gates(hardened, [*hardened.gates.values(), voter_on(hardened, nets)])
    assert {(found.rule, found.instance) for found in violations(read(text), broken)} == {
        (Rule.OUTPUT_CONFINED, "added")
    }


def test_a_carry_that_no_longer_packs_is_found():
    broken = reconnected(tripled(ICE40), "carry1_tmr0", "I1", "q[1]_tmr0")
    assert violations(read(ICE40), broken) == [Violation(Rule.PAIR_PACKS, "carry1_tmr0", "I1")]


def test_a_plain_gate_is_found():
    hardened = tripled(TREE)
    broken = with_gates(hardened, [*hardened.gates.values(), Gate("added", GateType.NOT, ("y",))])
    assert violations(read(TREE), broken) == [Violation(Rule.ONLY_PRIMITIVES, "added")]


def test_harden_never_returns_a_netlist_that_fails_the_check(monkeypatch):
    monkeypatch.setattr(planning, "never_voted", lambda _netlist: frozenset())
    with pytest.raises(NetrelError, match="cannot be placed"):
        netrel.harden(read(TREE), reduce=10, method="classic")
