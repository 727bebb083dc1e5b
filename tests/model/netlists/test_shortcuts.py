"""The quick ways to make gates, names and views give what the plain ways give."""

import pickle
from dataclasses import FrozenInstanceError, astuple, fields, replace
from random import Random

import pytest

from netrel import Gate, GateType
from netrel.model.logic.gate import rewired
from netrel.model.names import NamePool
from netrel.model.netlists.netlist import computed_once, nets_of
from netrel.model.netlists.rewriting import with_gates
from tests.support.files import bench


def test_a_rewired_gate_keeps_every_other_field_and_is_frozen():
    gate = Gate(**{field.name: f"its {field.name}" for field in fields(Gate)})
    moved = rewired(gate, "y", ("a",), "u1")
    assert type(moved) is Gate
    assert astuple(moved) == astuple(replace(gate, net="y", inputs=("a",), instance="u1"))
    assert pickle.loads(pickle.dumps(moved)) == moved
    assert rewired(gate, "y", ("a",), "u1", line=7).line == 7
    with pytest.raises(FrozenInstanceError):
        moved.net = "z"


@pytest.mark.parametrize("exact", [False, True])
def test_names_taken_in_bulk_are_those_taken_in_turn(exact):
    random = Random(0)
    names = ["a", "A", "b", "a_0", "B_1", "a_0_2", "c", "é", "É", "7"]
    for _ in range(200):
        taken, stems = random.sample(names, 2), random.choices(names, k=random.randrange(4))
        in_bulk, in_turn = NamePool(taken, exact), NamePool(taken, exact)
        expected = [tuple(in_turn.fresh_group([f"{stem}_0", f"{stem}_1"])) for stem in stems]
        assert list(zip(*in_bulk.fresh_columns(stems, ["_0", "_1"]), strict=True)) == expected
        assert list(map(in_bulk.fresh, names)) == list(map(in_turn.fresh, names))


def test_the_nets_include_those_that_only_dead_logic_reads():
    netlist = bench("INPUT(a);OUTPUT(y);dead = AND(open, a, open);y = NOT(a)")
    assert list(nets_of(netlist)) == ["a", "dead", "y", "open"]


def test_a_view_is_computed_once_for_each_netlist():
    @computed_once
    def types_of(netlist):
        return [gate.type for gate in netlist.gates.values()]

    netlist = bench("INPUT(a);OUTPUT(y);y = NOT(a)")
    assert types_of(netlist) is types_of(netlist)
    assert types_of(with_gates(netlist, [Gate("y", GateType.BUF, ("a",))])) == [GateType.BUF]
    assert types_of(pickle.loads(pickle.dumps(netlist))) == [GateType.NOT]
