"""Keep a driver's own name through a file in which its net has several names.

A reader has to choose one of the names for the gate that drives the net, and makes the others wires. It must choose
the name that the gate had when it was written, since --inputs and --faults select by that name.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from netrel.model.logic.gate import Gate, rewired
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.design import BlackBox, Connection
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of
from netrel.model.netlists.structure import is_wire


def second_names(netlist: Netlist) -> dict[str, str]:
    """Map each net that is only a second name to the net of the element or black box that drives it."""
    wires = {gate.net: gate.inputs[0] for gate in arrays_of(netlist).gates_where(is_wire)}
    box_outputs = set(design_of(netlist).box_outputs)
    owners = {}
    for alias, net in wires.items():
        while net in wires:
            net = wires[net]
        driver = netlist.gates.get(net)
        if net in box_outputs or (driver and (driver.inputs or not driver.free)):
            owners[alias] = net
    return owners


def with_own_names(
    gates: list[Gate], boxes: list[BlackBox], owners: Mapping[str, str]
) -> tuple[list[Gate], list[BlackBox]]:
    """Where a reader has named a driver by one of the second names in `owners`, give it its own name again."""
    names = _names_to_restore(gates, boxes, owners)
    if not names:
        return gates, boxes

    def renamed(nets: Iterable[str]) -> tuple[str, ...]:
        return tuple(names.get(net, net) for net in nets)

    def pins(connections: Sequence[Connection]) -> tuple[Connection, ...]:
        return tuple((pin, renamed(nets)) for pin, nets in connections)

    restored = set(names.values())
    gates = [
        rewired(gate, names.get(gate.net, gate.net), renamed(gate.inputs), gate.instance)
        for gate in gates
        if gate.net not in restored
    ]
    gates += [Gate(alias, GateType.BUF, (own,), free=True) for alias, own in names.items()]
    return gates, [replace(box, inputs=pins(box.inputs), outputs=pins(box.outputs)) for box in boxes]


def _names_to_restore(gates: list[Gate], boxes: list[BlackBox], owners: Mapping[str, str]) -> dict[str, str]:
    """Select the entries of `owners` that can be applied without joining two different nets."""
    wires = {gate.net: gate.inputs[0] for gate in gates if is_wire(gate)}
    driven = {gate.net for gate in gates if gate.net not in wires}
    for box in boxes:
        for _, nets in box.outputs:
            driven.update(nets)
    read: set[str] = set()
    for gate in gates:
        read.update(gate.inputs)

    names = {}
    for alias, own in owners.items():
        is_unused = own not in driven and own not in read
        is_available = wires[own] == alias if own in wires else is_unused
        if alias in driven and is_available:
            names[alias] = own
            driven.add(own)
            wires.pop(own, None)
    return names
