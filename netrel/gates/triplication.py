"""Build the netlist in which chosen elements are triplicated."""

from collections.abc import Collection
from dataclasses import replace

from netrel.model.gate import Gate, GateType
from netrel.model.names import NamePool
from netrel.model.netlist import Netlist, nets_of, with_gates


def triplicate(netlist: Netlist, chosen: Collection[str], voted: Collection[str] = ()) -> Netlist:
    """Replace each chosen element with three copies, wired copy to copy where they are neighbours.

    A voter takes over the element's net where the signal leaves the triplicated logic, so ports and all
    other gates stay as they are. Every reader of a flip-flop, or of a net in `voted`, reads its voter.
    """
    chosen = set(chosen)
    always_voted = {*voted, *netlist.flip_flops}
    leaving = {pin for net, gate in netlist.gates.items() if net not in chosen for pin in gate.inputs}
    has_voter = {*always_voted, *leaving, *netlist.outputs}
    pool = NamePool(nets_of(netlist))
    copies = {net: pool.copies(net) for net in netlist.gates if net in chosen}
    direct = {net: names for net, names in copies.items() if net not in always_voted}
    gates = []
    for net, gate in netlist.gates.items():
        if net not in chosen:
            gates.append(gate)
            continue
        for index, name in enumerate(copies[net]):
            pins = tuple(direct[pin][index] if pin in direct else pin for pin in gate.inputs)
            gates.append(replace(gate, net=name, inputs=pins))
        if net in has_voter:
            gates.append(Gate(net, GateType.VOTER, tuple(copies[net])))
    return with_gates(netlist, gates)
