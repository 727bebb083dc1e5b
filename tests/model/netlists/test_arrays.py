"""A netlist's arrays, and the passes over them, give what the same work on `Gate` objects gives."""

import pickle
from random import Random

import pytest

import netrel
from netrel import Gate, GateType, Netlist
from netrel.formats.export import spelling
from netrel.formats.registry import dumps, voter_parts
from netrel.formats.roundtrip.gate_kinds import easily_mistaken_gates, is_easily_mistaken
from netrel.gates.depth import depth_of
from netrel.gates.redundancy.triplication import triplicate
from netrel.gates.verification.equivalence.verdict import check_equivalence
from netrel.model.clocking.constants import level_of, settled_nets
from netrel.model.logic.gate import function_of
from netrel.model.netlists import bulk
from netrel.model.netlists.arrays import GateArrays
from netrel.model.netlists.editing import edited
from netrel.model.netlists.fanout import Cone, logic_fed_by, readers_in
from netrel.model.netlists.netlist import arrays_of, combinational_gates, in_signal_order
from netrel.model.netlists.rewriting import with_gates
from netrel.model.netlists.structure import cone_of
from tests.support.files import bench, load

INPUTS = ["a", "b", "c"]
PIN_COUNTS = {"AND": 2, "NOR": 3, "XOR": 3, "NOT": 1, "MUX": 3, "DFF": 1, "CONST1": 0}


def random_netlist(seed):
    """Its gates are in no order, and have names that mean something in a format string."""
    random = Random(seed)
    nets = [f"n{number}{random.choice(['', '', '%s', '{0}'])}" for number in range(25)]
    gates = []
    for number, net in enumerate(nets):
        kind = random.choice(list(PIN_COUNTS))
        pins = random.choices(nets if kind == "DFF" else INPUTS + nets[:number], k=PIN_COUNTS[kind])
        gates.append(Gate(net, GateType(kind), tuple(pins), free=kind == "NOT" and random.random() < 0.3))
    random.shuffle(gates)
    return Netlist(INPUTS, nets[-3:], gates)


@pytest.fixture(params=["plain", "numpy"])
def netlists(request, monkeypatch):
    monkeypatch.setattr(bulk, "_is_worth_numpy", lambda _count: request.param == "numpy")
    originals = [random_netlist(seed) for seed in range(8)]
    return originals + [triplicate(netlist, netlist.elements[::2]) for netlist in originals]


def test_the_signal_order_is_depth_first_in_the_order_of_the_gates(netlists):
    def visit(netlist, net, order):
        if net in netlist.gates and net not in order:
            for pin in netlist.gates[net].inputs:
                visit(netlist, pin, order)
            order.append(net)

    for netlist in netlists:
        order = list(netlist.flip_flops)
        for net in netlist.gates:
            visit(netlist, net, order)
        assert [gate.net for gate in in_signal_order(netlist)] == order


def test_what_is_asked_of_forms_holds_of_gates(netlists):
    for netlist in netlists:
        gates = list(netlist.gates.values())
        assert list(netlist.elements) == [gate.net for gate in gates if not gate.free]
        assert easily_mistaken_gates(netlist) == [gate for gate in gates if is_easily_mistaken(gate)]
        levels = {}
        for gate in combinational_gates(netlist):
            levels[gate.net] = max((levels.get(pin, 0) for pin in gate.inputs), default=0) + (not gate.free)
        assert netlist.depth == depth_of(netlist) == max(levels.values())


def test_following_nets_forwards_finds_what_a_pass_over_all_gates_finds(netlists):
    for netlist in netlists:
        nets = [*INPUTS, *netlist.gates, "unknown"]
        cone = Cone(netlist, netlist.outputs)
        assert {net for net in nets if net in cone} == cone_of(netlist.gates, netlist.outputs)
        for net in nets:
            readers = []
            for gate in netlist.gates.values():
                readers += [gate] * gate.inputs.count(net)
            assert readers_in(netlist).of_net(net) == readers

        logic = combinational_gates(netlist)
        assert logic_fed_by(netlist, ["a"]) == [gate for gate in logic if "a" in cone_of(netlist.gates, [gate.net])]
        settled = {"a": 0, "b": 1}
        for gate in logic:
            level = level_of(function_of(gate), tuple(map(settled.get, gate.inputs)))
            if level is not None:
                settled[gate.net] = level
        assert list(settled_nets(netlist, {"a": 0, "b": 1}).items()) == list(settled.items())


def test_compounds_are_spelt_alike_by_form_and_one_by_one(netlists, monkeypatch):
    by_form = [(dumps(netlist, "bench"), voter_parts(netlist, "bench")) for netlist in netlists]
    monkeypatch.setattr(spelling, "spelt_forms", lambda *_: None)
    monkeypatch.setattr("netrel.formats.gates.bench.spelt_forms", lambda *_: None)
    assert [(dumps(netlist, "bench"), voter_parts(netlist, "bench")) for netlist in netlists] == by_form
    for netlist, (data, _) in zip(netlists, by_form, strict=True):
        assert load(data.decode(), "bench").gates == netlist.gates


def test_edited_arrays_are_those_of_the_edited_gates(netlists):
    random = Random(0)
    for netlist in netlists:
        changes = dict.fromkeys(random.sample(list(netlist.gates), 3))
        for net in random.sample(list(netlist.gates), 3):
            pins = tuple(random.choices(list(netlist.gates), k=random.randrange(4)))
            changes[net] = Gate(net, GateType.OR, pins, line=7, instance=random.choice([None, "u"]))
        expected = [gate for gate in (netlist.gates | changes).values() if gate]
        arrays, whole = edited(arrays_of(netlist), changes), GateArrays.of(expected, INPUTS)
        assert [(gate, gate.line) for gate in arrays] == [(gate, gate.line) for gate in expected]
        assert (sorted(arrays.nets), set(arrays.forms)) == (sorted(whole.nets), set(whole.forms))


@pytest.mark.parametrize("extra", ["", ";z = NOT(y_nrvote1)", ";OUTPUT(y_nrvote0)", ";w_nrmux0 = NOT(a)"])
def test_a_voter_is_folded_in_the_arrays_only_if_nothing_else_reads_its_inside(extra):
    ports = "INPUT(a);INPUT(b);INPUT(c);OUTPUT(y);"
    parts = "y_nrvote0 = AND(a, b);y_nrvote1 = AND(a, c);y_nrvote2 = AND(b, c);y = OR(y_nrvote0, y_nrvote1, y_nrvote2)"
    netlist = bench(ports + parts + extra)
    assert netlist.voters == (() if "y_nrvote" in extra else ("y",))
    assert any("wired otherwise" in warning for warning in netlist.warnings) == bool(extra)


def test_gates_that_are_made_on_demand_answer_as_a_dict_does():
    expected = {"y": Gate("y", GateType.AND, ("a", "q")), "q": Gate("q", GateType.DFF, ("y",))}
    netlist = bench("INPUT(a);OUTPUT(y);y = AND(a, q);q = DFF(y)")
    gates = netlist.gates
    first = gates["y"]
    assert (first, first.line, gates.get("a"), gates.get("z", 7)) == (expected["y"], 3, None, 7)
    assert ("q" in gates, "a" in gates, len(gates), list(reversed(gates))) == (True, False, 2, ["q", "y"])
    with pytest.raises(KeyError):
        gates["a"]
    with pytest.raises(TypeError):
        gates["y"] = first
    assert gates == expected == gates.copy() == gates | {} == {} | gates == dict(gates)
    assert gates == with_gates(netlist, expected.values()).gates == pickle.loads(pickle.dumps(netlist)).gates
    assert next(iter(gates.values())) is first


@pytest.mark.parametrize(
    ("pins", "nets", "cause"),
    [
        ([1, 0], ["y", "z", "a"], "combinational loop"),
        ([1, 3], ["y", "z", "a", "open"], "'open' is undriven"),
        ([2, 2], ["y", "y", "a"], "driven twice"),
        ([1, 1], ["y", "a"], "it is also an input"),
    ],
)
@pytest.mark.parametrize("with_numpy", [False, True])
def test_arrays_are_checked_like_any_gates(pins, nets, cause, with_numpy, monkeypatch):
    monkeypatch.setattr(bulk, "_is_worth_numpy", lambda _count: with_numpy)
    inverter = Gate("", GateType.NOT, ("",))
    arrays = GateArrays(nets, [inverter], bulk.numbers([0, 0]), bulk.numbers(pins), bulk.numbers([1, 2]))
    with pytest.raises(netrel.InputError, match=cause):
        Netlist(["a"], ["y"], arrays)


def test_reading_triplicating_proving_and_writing_never_make_all_the_gates(monkeypatch):
    monkeypatch.delattr(GateArrays, "all_gates")
    original = bench("INPUT(a);OUTPUT(y);d = XOR(a, q);q = DFF(d);y = NAND(q, d)")
    hardened = triplicate(original, ["d", "q"])
    assert check_equivalence(original, hardened).equivalent
    assert b"q_tmr2 = DFF(d_tmr2)" in dumps(hardened, "bench")
    assert arrays_of(hardened).gate_count == len(hardened.elements) == 9
