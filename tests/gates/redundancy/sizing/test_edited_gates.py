"""A netlist with a few edited gates is the one that all its gates would make."""

from dataclasses import replace

import pytest

from netrel import Gate, GateType
from netrel.gates.redundancy.sizing.edited_gates import EditedGates
from netrel.model.netlists.netlist import arrays_of
from tests.support.files import bench


@pytest.mark.parametrize("adds_a_buffer", [False, True])
def test_edited_gates_keep_their_places(adds_a_buffer):
    netlist = bench("INPUT(a)\nINPUT(b)\nOUTPUT(y)\nm = AND(a, b)\nn = OR(a, b)\ny = XOR(m, n)\n")
    edits = [replace(netlist.gates["m"], type=GateType.OR)]
    if adds_a_buffer:
        edits += [Gate("k", GateType.BUF, ("m",)), replace(netlist.gates["y"], inputs=("k", "n"))]
    gates = EditedGates(netlist)
    for gate in edits:
        gates.put(gate)
    expected = dict(netlist.gates) | {gate.net: gate for gate in edits}
    edited = gates.netlist()
    assert list(edited.gates.items()) == list(gates.items()) == list(expected.items())
    assert edited.gates["m"].line == netlist.gates["m"].line
    assert len(arrays_of(edited).forms) == len({gate.type for gate in expected.values()})
    assert netlist.gates["m"].type is GateType.AND
