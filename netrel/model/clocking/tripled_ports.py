"""Clocks and resets that come in on three ports, one for each copy.

A netlist has two forms. It is written *split*, with the inputs clk_tmr0, clk_tmr1 and clk_tmr2. It is analysed, timed
and compared *joined*: there is one input clk, and those three nets are wires behind it. Joining is thus the assumption
that the three ports carry the same signal, and whatever joins them must say so.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from netrel.model.errors import listing
from netrel.model.logic.gate import Gate, cell_of_flip_flop, rewired
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.design import Connection, Design
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, names_in_use
from netrel.model.netlists.structure import cone_of, is_wire
from netrel.model.redundancy import TRIPLICATION, copy_origins
from netrel.model.source import source_of

Triples = dict[str, tuple[str, ...]]  # the three copies, under the name of their original


def control_nets(flip_flop: Gate) -> list[str]:
    """The nets on the clock, clear and preset pins of a flip-flop or latch."""
    cell, storage = cell_of_flip_flop(flip_flop)
    return [flip_flop.inputs[pin] for pin in cell.read_by(storage.clock, storage.clear, storage.preset)]


def named_triples(nets: Iterable[str]) -> Triples:
    """The sets of three among these nets that are named as copies, each in the order of its numbers."""
    copies_of: dict[str, list[str]] = {}
    for net, origin in copy_origins(nets).items():
        copies_of.setdefault(origin, []).append(net)
    return {origin: tuple(sorted(nets)) for origin, nets in copies_of.items() if len(nets) == TRIPLICATION.copies}


def tripled_inputs(netlist: Netlist) -> Triples:
    """In a split netlist, the inputs that are named as copies and lead to clock, clear or preset pins."""
    triples = named_triples(netlist.inputs)
    if not triples:
        return {}
    pins: list[str] = []
    for net in netlist.flip_flops:
        pins += control_nets(netlist.gates[net])
    controlling = cone_of(netlist.gates, pins)
    taken = set(names_in_use(netlist))
    return {name: nets for name, nets in triples.items() if name not in taken and not controlling.isdisjoint(nets)}


def wired_inputs(netlist: Netlist) -> Triples:
    """In a joined netlist, the inputs that stand for three ports, with the wires that are to become those ports."""
    inputs = set(netlist.inputs)
    outputs = set(netlist.outputs)
    source_of_wire = {}
    for gate in arrays_of(netlist).gates_where(is_wire):
        if gate.inputs[0] in inputs and gate.net not in outputs:
            source_of_wire[gate.net] = gate.inputs[0]
    triples = named_triples(source_of_wire)
    return {name: nets for name, nets in triples.items() if all(source_of_wire[net] == name for net in nets)}


def same_signal(names: Collection[str]) -> str:
    """The assumption under which these inputs are joined, in words."""
    return f"the three ports of {listing(list(names))} carry the same signal"


def port_assumptions(netlist: Netlist) -> dict[str, str]:
    """What the analysis of a joined netlist assumes, as an entry of `Analysis.assumptions`."""
    wired = wired_inputs(netlist)
    return {"clock_ports": same_signal(wired)} if wired else {}


def joined_ports(netlist: Netlist, only: Collection[str] | None = None) -> Netlist:
    """The netlist with one input for each tripled clock or reset, or for those in `only`. Itself if there are none."""
    triples = {name: nets for name, nets in tripled_inputs(netlist).items() if only is None or name in only}
    if not triples:
        return netlist
    wires = []
    replacements: Triples = {}
    for name, nets in triples.items():
        wires += [Gate(net, GateType.BUF, (name,), free=True) for net in nets]
        replacements |= dict.fromkeys(nets, (name,))
    return _with_inputs(netlist, replacements, [*wires, *netlist.gates.values()], design_of(netlist))


def split_ports(netlist: Netlist) -> Netlist:
    """The netlist with three ports for each input that stands for three. What read the input itself reads the first."""
    triples = wired_inputs(netlist)
    if not triples:
        return netlist
    first = {name: nets[0] for name, nets in triples.items()}
    wires: set[str] = set()
    for nets in triples.values():
        wires.update(nets)
    gates = [reading(gate, first) for net, gate in netlist.gates.items() if net not in wires]
    return _with_inputs(netlist, triples, gates, boxes_reading(design_of(netlist), first))


def reading(gate: Gate, replacements: Mapping[str, str]) -> Gate:
    """The gate with other nets on some of its pins."""
    if replacements.keys().isdisjoint(gate.inputs):
        return gate
    return rewired(gate, gate.net, tuple(replacements.get(pin, pin) for pin in gate.inputs), gate.instance)


def boxes_reading(design: Design, replacements: Mapping[str, str]) -> Design:
    """The design with other nets on some inputs of its black boxes."""
    boxes = []
    for box in design.boxes:
        inputs = [(pin, tuple(replacements.get(net, net) for net in nets)) for pin, nets in box.inputs]
        boxes.append(replace(box, inputs=tuple(inputs)))
    return replace(design, boxes=tuple(boxes))


def _with_inputs(netlist: Netlist, replacements: Triples, gates: Sequence[Gate], design: Design) -> Netlist:
    """The netlist in which each of some inputs gives way to others, in the header and in all that is noted of it."""

    def replaced(names: Iterable[str]) -> tuple[str, ...]:
        found: dict[str, None] = {}
        for name in names:
            found |= dict.fromkeys(replacements.get(name, (name,)))
        return tuple(found)

    ports: dict[Connection, None] = {}
    for name, nets in design.ports:
        if name in replacements:
            ports |= dict.fromkeys((port, (port,)) for port in replacements[name])
        else:
            ports[name, nets] = None
    resets = []
    for reset in design.resets:
        resets += [reset._replace(net=net) for net in replaced([reset.net])]
    probabilities: dict[str, float] = {}
    for net, probability in netlist.input_probabilities.items():
        probabilities |= dict.fromkeys(replaced([net]), probability)

    design = replace(
        design, ports=tuple(ports), resets=tuple(dict.fromkeys(resets)), named_clocks=replaced(design.named_clocks)
    )
    return Netlist(
        replaced(netlist.inputs),
        netlist.outputs,
        gates,
        name=netlist.name,
        input_probabilities=probabilities,
        default_fault=netlist.default_fault,
        _source=source_of(netlist),
        _design=design,
    )
