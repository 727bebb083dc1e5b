"""The passes over arrays, against the same passes written out by name and by recursion."""

import pickle
import random

import pytest

from netrel.engines import circuit as circuits
from netrel.engines.circuit import INPUT, PRIMITIVES, XOR, CircuitCompiler, circuit_of, equal_nodes, merge_equal
from netrel.engines.runtime import adaptive
from netrel.engines.wiring import loops
from netrel.engines.wiring.graph import GateGraph
from netrel.model.logic.gate import Gate, function_of
from netrel.model.logic.gate_type import GateType

PIN_COUNTS = {
    GateType.AND: (2, 3, 6),
    GateType.NOR: (2, 3),
    GateType.XOR: (2, 3),
    GateType.XNOR: (2,),
    GateType.NOT: (1,),
    GateType.BUF: (1,),
    GateType.MUX: (3,),
    GateType.VOTER: (3,),
    GateType.CONST0: (0,),
    GateType.CONST1: (0,),
}
SEEDS = range(25)


@pytest.fixture(params=["small", "packed", pytest.param("compiled", marks=pytest.mark.slow)], autouse=True)
def form(request, monkeypatch):
    """Run each test as a small circuit runs, and in both of the ways that only a large one reaches."""
    monkeypatch.setattr(adaptive, "_STEPS_BEFORE_COMPILING", 0 if request.param == "compiled" else float("inf"))
    if request.param != "small":
        monkeypatch.setattr(circuits, "_MOST_UNPACKED_NODES", 0)


def random_gate(chance, net, sources):
    kind = chance.choice(list(PIN_COUNTS))
    return Gate(net, kind, tuple(chance.choices(sources, k=chance.choice(PIN_COUNTS[kind]))))


def random_logic(seed):
    """Gates with repeated pins, duplicates and dead logic. What is observed includes an input that nothing reads."""
    chance = random.Random(seed)
    nets = ["a", "b", "c"]
    gates = {}
    for number in range(40):
        gate = random_gate(chance, f"g{number}", nets[-8:])
        if gates and chance.random() < 0.3:
            twin = chance.choice(list(gates.values()))
            gate = Gate(gate.net, twin.type, twin.inputs)
        gates[gate.net] = gate
        nets.append(gate.net)
    return gates, [*chance.choices(nets, k=6), "unread"]


def compiled_by_recursion(gates, observed):
    depths = {}
    for net, gate in gates.items():
        depths[net] = 1 + max((depths.get(pin, 0) for pin in gate.inputs), default=0)
    nodes = []
    node_of = {}

    def visit(nets):
        for net in sorted(nets, key=lambda net: -depths.get(net, 0)):
            if net in node_of:
                continue
            gate = gates.get(net)
            if gate is None:
                nodes.append((INPUT, False, ()))
            else:
                visit(gate.inputs)
                operands = [node_of[pin] for pin in gate.inputs]
                steps = [(gate.type, range(len(operands)))] if gate.type in PRIMITIVES else function_of(gate)
                for kind, pins in steps:
                    nodes.append((*PRIMITIVES[kind], tuple(operands[pin] for pin in pins)))
                    operands.append(len(nodes) - 1)
            node_of[net] = len(nodes) - 1

    visit(observed)
    return nodes, node_of


def merged_by_dictionary(nodes, kept):
    merged = []
    renumbered = []
    known = {}
    for node, (op, inverted, pins) in enumerate(nodes):
        operands = [renumbered[pin] for pin in pins]
        fanins = tuple(operands if op == XOR else dict.fromkeys(operands))
        key = node if op == INPUT or node in kept else (op, inverted, fanins)
        if key != node and len(fanins) == 1 and not inverted:
            renumbered.append(fanins[0])
            continue
        if key not in known:
            known[key] = len(merged)
            merged.append((op, inverted, fanins))
        renumbered.append(known[key])
    return merged, renumbered


def nodes_in(circuit):
    return list(zip(circuit.ops, circuit.inverted, circuit.fanins, strict=True))


def assert_compiled_rightly(circuit, gates, observed):
    nodes, node_of = compiled_by_recursion(gates, observed)
    assert nodes_in(circuit) == nodes
    assert [circuit.fanins[node] for node in range(len(circuit))] == [fanins for _, _, fanins in nodes]
    assert list(circuit.node_of.items()) == list(node_of.items())
    assert len(circuit.node_of) == len(node_of)
    assert list(circuit.inputs.items()) == [(net, node) for net, node in node_of.items() if net not in gates]
    assert circuit.observed == [node_of[net] for net in observed]


def test_each_cone_is_compiled_deepest_first():
    for seed in SEEDS:
        gates, observed = random_logic(seed)
        compiler = CircuitCompiler(gates)
        earlier = compiler.compile(observed[:2])
        assert_compiled_rightly(compiler.compile(observed), gates, observed)
        assert_compiled_rightly(earlier, gates, observed[:2])


def test_a_net_outside_the_cone_has_no_node():
    gates = {"y": Gate("y", GateType.NOT, ("a",)), "dead": Gate("dead", GateType.NOT, ("b",))}
    compiler = CircuitCompiler(gates)
    circuit = compiler.compile(["y"])
    compiler.compile(["later"])
    for net in ("dead", "b", "later", "unknown"):
        assert net not in circuit.node_of
        with pytest.raises(KeyError, match=net):
            circuit.nodes_of(["y", net])


def test_nothing_compiles_to_no_nodes():
    circuit = CircuitCompiler({}).compile([])
    assert len(circuit) == len(merge_equal(circuit, circuit.nodes_of([]))[0]) == 0


def test_gates_put_into_a_copy_compile_as_if_they_had_always_been_there():
    for seed in SEEDS:
        gates, observed = random_logic(seed)
        chance = random.Random(seed)
        changed = {}
        added = []
        for net, gate in gates.items():
            replacements = [gate]
            if chance.random() < 0.2:
                inner = random_gate(chance, f"{net} inner", ["new input", *changed])
                replacements = [inner, random_gate(chance, net, [inner.net, *gate.inputs])]
                added += replacements
            changed |= {replacement.net: replacement for replacement in replacements}

        graph = GateGraph(gates)
        rows = graph.rows_of(observed)
        graph.cone(rows)  # what this works out must not outlive the change
        duplicate = graph.copy()
        duplicate.put(added)
        assert_compiled_rightly(circuit_of(duplicate, duplicate.cone(rows), rows), changed, observed)
        assert_compiled_rightly(circuit_of(graph, graph.cone(rows), rows), gates, observed)


def assert_merges_rightly(seed):
    gates, observed = random_logic(seed)
    circuit = CircuitCompiler(gates).compile(observed)
    kept = list(circuit.node_of)[::4]
    nodes, renumbered = merged_by_dictionary(nodes_in(circuit), {circuit.node_of[net] for net in kept})
    merged, sites = merge_equal(circuit, circuit.nodes_of(kept))
    assert nodes_in(merged) == nodes
    assert sites.tolist() == [renumbered[circuit.node_of[net]] for net in kept]
    assert merged.inputs == {net: renumbered[node] for net, node in circuit.inputs.items()}
    assert merged.observed == [renumbered[node] for node in circuit.observed]
    assert equal_nodes(circuit).tolist() == merged_by_dictionary(nodes_in(circuit), ())[1]


def test_equal_nodes_are_merged_unless_they_are_kept():
    for seed in SEEDS:
        assert_merges_rightly(seed)


@pytest.mark.parametrize("form", ["small"], indirect=True)
def test_nodes_whose_hashes_collide_are_not_merged(monkeypatch):
    monkeypatch.setattr(loops, "_HASH_MODULUS", 1)
    for seed in SEEDS:
        assert_merges_rightly(seed)


def test_a_circuit_can_be_pickled():
    gates, observed = random_logic(0)
    circuit = pickle.loads(pickle.dumps(CircuitCompiler(gates).compile(observed)))
    assert_compiled_rightly(circuit, gates, observed)
