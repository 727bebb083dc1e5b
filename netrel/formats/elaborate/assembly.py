"""Turn a flat design into a netlist, in which every net has one name and one driver. `assemble` lists the steps."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from netrel.formats.elaborate.attributes import on_final_nets
from netrel.formats.elaborate.bits import CONSTANTS, FLOATING, ONE, UNKNOWN, ZERO, digit_of, is_constant
from netrel.formats.elaborate.box_wiring import wire_boxes
from netrel.formats.elaborate.flat_design import FlatDesign
from netrel.formats.elaborate.hierarchy import Module, nets_of
from netrel.formats.elaborate.joining import Joined, join_wires
from netrel.formats.elaborate.loops import with_loops_cut
from netrel.formats.roundtrip.annotations import Notes
from netrel.formats.roundtrip.compound import fold_compounds
from netrel.model.errors import counted, listing, locate, suggestion
from netrel.model.fpga.lut_latches import with_lut_latches
from netrel.model.logic.cell import Library
from netrel.model.logic.gate import STORING, Gate, is_mapped
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.attributes import AttributeTable
from netrel.model.netlists.design import BlackBox, Design, bus_bits
from netrel.model.netlists.file_names import FileNames
from netrel.model.netlists.netlist import Netlist
from netrel.model.source import Source

_CONSTANT_GATES = {ZERO: GateType.CONST0, ONE: GateType.CONST1}


def assemble(flat: FlatDesign, library: Library | None, notes: Notes, inner_names: Mapping[str, str]) -> Netlist:
    """Make the netlist. `notes` are netrel's own comments in the file, and `inner_names` come from `port_names`."""
    flat.top = top = _with_blif_inouts(flat)
    joined = join_wires(flat)
    pulls = _pull_levels(flat, joined)
    boxes = wire_boxes(flat, joined, pulls)

    box_outputs: set[str] = set()
    for box in boxes:
        box_outputs.update(nets_of(box.outputs))
    driven = {gate.net for gate in joined.gates} | box_outputs
    gates = joined.gates + _pulled_constants(top, pulls, driven)
    open_outputs = _open_outputs(flat, joined, gates, boxes, box_outputs)
    gates = _with_open_outputs_tied(flat, gates, open_outputs)
    gates, boxes = _Ties(flat, joined).applied(gates, boxes)
    is_for_fpga = bool(library and library.family)
    if is_for_fpga:
        gates, cuts = with_loops_cut(flat, with_lut_latches(gates))
        boxes += cuts
        box_outputs.update(Design(boxes=tuple(cuts)).box_outputs)

    # Undo what netrel's own writers did to names, voters and other compound gates.
    gates, boxes = notes.with_own_names(gates, boxes)
    observed = [*flat.port_nets, *Design(boxes=tuple(boxes)).box_inputs]
    gates, folding_warnings = fold_compounds(gates, observed, flat.file, notes.voters)

    uses_library = any(map(is_mapped, gates)) or any(box.primitive for box in boxes)
    if uses_library:
        _warn_of_unmapped(flat, gates, notes)
    has_distinct_ports = len(flat.port_nets) == len(top.port_nets())
    design = Design(
        tuple(top.ports) if has_distinct_ports else (),
        _buses_in_use(flat, gates, driven),
        frozenset(net for net in flat.port_nets if top.directions[net] == "inout"),
        tuple(boxes),
        library if uses_library else None,
        frozenset(top.signed),
        undriven_outputs=frozenset(open_outputs),
        pulls=_resistors(top, pulls, driven, box_outputs),
        inner_names=tuple(inner_names.items()),
        attributes=_attribute_table(flat, joined, gates, box_outputs),
        file_names=FileNames(tuple(flat.uses), tuple(joined.names.items())),
    )
    inputs, outputs = _inputs_and_outputs(top, driven)
    if is_for_fpga and not outputs:
        flat.warn("the netlist has no outputs", top.line)
    warnings = [locate(message, flat.file, line) for message, line in flat.warnings.items()]
    source = Source(
        flat.file,
        [top.lines.get(net, top.line) for net in inputs],
        [top.lines.get(net, top.line) for net in outputs],
        [*warnings, *folding_warnings],
        aliases=_register_aliases(top, joined, gates),
    )
    return Netlist(inputs, outputs, gates, name=top.name, _source=source, _design=design)


def _attribute_table(flat: FlatDesign, joined: Joined, gates: list[Gate], box_outputs: set[str]) -> AttributeTable:
    """The user's attributes, by the final names. Warns of those that went with the hierarchy."""
    if flat.lost_attributes:
        cause = "the design is flattened, so these attributes of its modules and their instances are not written"
        flat.warn(f"{cause}: {listing(flat.lost_attributes)}", min(flat.lost_attributes.values()))
    of_nets = {}
    if flat.net_attributes:
        nets = box_outputs.union(flat.port_nets, (gate.net for gate in gates))
        of_nets = on_final_nets(flat.net_attributes, nets, [flat.top.aliases, joined.names])
    return AttributeTable(flat.top.attributes, flat.instance_attributes, of_nets, flat.box_attributes)


def _with_blif_inouts(flat: FlatDesign) -> Module:
    """BLIF lists an inout as an input and as an output. It is an inout if a black box is stated to drive it."""
    top = flat.top
    driven: set[str] = set()
    for box in flat.boxes:
        driven.update(box.nets_facing("output", "inout"))
    inouts = driven.intersection(top.extra_outputs)
    if not inouts:
        return top
    ports = []
    for name, nets in top.ports:
        if name not in inouts or (name, nets) not in ports:
            ports.append((name, nets))
    return replace(
        top,
        ports=ports,
        directions=top.directions | dict.fromkeys(inouts, "inout"),
        extra_outputs=[net for net in top.extra_outputs if net not in inouts],
    )


def _pull_levels(flat: FlatDesign, joined: Joined) -> dict[str, str]:
    """The level of each pulled net, by its final name. Refuses resistors that fight each other or a weak driver."""
    levels: dict[str, str] = {}
    for net, level in flat.pulls:
        name = joined.name_of(net)
        if not is_constant(name) and levels.setdefault(name, level) != level:
            raise flat.error(f"net '{net}' is pulled both up and down", flat.top.line)
    directly_pulled = {pull.net for pull in flat.pulls}
    for net, line in flat.weak.items():
        # Two nets that are the same constant share a name without being joined, so `levels` has no constants.
        if net in directly_pulled or joined.name_of(net) in levels:
            cause = f"the driver of '{net}' is too weak to overcome its pull resistor, which netrel does not model"
            raise flat.error(f"{cause}; remove one of them", line)
    return levels


def _pulled_constants(top: Module, pulls: Mapping[str, str], driven: Collection[str]) -> list[Gate]:
    """A pulled net that nothing can drive, from inside or outside, is a constant."""
    gates = []
    for net, level in pulls.items():
        if net not in driven and top.directions.get(net, "output") == "output":
            gates.append(Gate(net, GateType.BUF, (level,), free=True))
    return gates


def _resistors(
    top: Module, pulls: Mapping[str, str], driven: Collection[str], box_outputs: Collection[str]
) -> tuple[tuple[str, int], ...]:
    """The pulls that matter only while a black box or the outside lets go. They are kept to be written back."""
    resistors = []
    for net, level in pulls.items():
        if net in box_outputs or (net not in driven and top.directions.get(net) == "inout"):
            resistors.append((net, int(level == ONE)))
    return tuple(resistors)


def _open_outputs(
    flat: FlatDesign, joined: Joined, gates: list[Gate], boxes: list[BlackBox], box_outputs: set[str]
) -> list[str]:
    """The output ports that nothing drives and that may stay so.

    One that logic reads is left out, and so are all if no other output is left. `Netlist` then reports them as errors.
    """
    outputs = [net for net in flat.port_nets if flat.top.directions[net] == "output"]
    sources = {gate.net for gate in gates} | box_outputs
    sources.update(net for net in flat.port_nets if flat.top.directions[net] != "output")
    sources.update(CONSTANTS)
    undriven = [net for net in outputs if joined.name_of(net) not in sources]
    if not undriven:
        return []
    undriven_ports = set(undriven)
    read: set[str] = set()
    for gate in gates:
        if gate.net not in undriven_ports:
            read.update(gate.inputs)
    for box in boxes:
        read.update(nets_of(box.inputs))
    unread = [net for net in undriven if joined.name_of(net) not in read]
    has_other_outputs = len(unread) < len(outputs) or not box_outputs.isdisjoint(flat.port_nets)
    return unread if has_other_outputs else []


def _with_open_outputs_tied(flat: FlatDesign, gates: list[Gate], open_outputs: list[str]) -> list[Gate]:
    """Drive each open output by a constant that cannot fail."""
    if not open_outputs:
        return gates
    lines = flat.top.lines
    hint = ""
    if len(open_outputs) == 1:
        hint = suggestion(open_outputs[0], (gate.net for gate in gates if not gate.free))
    cause = f"nothing drives the output {listing(open_outputs)}{hint}"
    flat.warn(f"{cause}; it stays a port, and is never counted as wrong", lines.get(open_outputs[0]))
    ports = set(open_outputs)
    constants = [Gate(net, GateType.CONST0, (), line=lines.get(net), free=True) for net in open_outputs]
    return [gate for gate in gates if gate.net not in ports] + constants


class _Ties:
    """Replaces the constants on pins by the nets `tie0` and `tie1`, which gates that cannot fail drive."""

    def __init__(self, flat: FlatDesign, joined: Joined) -> None:
        self._flat = flat
        self._joined = joined
        self._tie_nets: dict[str, str] = {}  # by level, made on first use

    def applied(self, gates: list[Gate], boxes: list[BlackBox]) -> tuple[list[Gate], list[BlackBox]]:
        constants = set(CONSTANTS)
        tied_gates = []
        for gate in gates:
            if gate.supplies or not constants.isdisjoint(gate.inputs):
                gate = self._tied_gate(gate)
            tied_gates.append(gate)
        tied_boxes = [self._tied_box(box, opened.line) for box, opened in zip(boxes, self._flat.boxes, strict=True)]
        ties = [Gate(net, _CONSTANT_GATES[level], (), free=True) for level, net in self._tie_nets.items()]
        return ties + tied_gates, tied_boxes

    def _tied_gate(self, gate: Gate) -> Gate:
        if gate.type is GateType.BUF and gate.inputs[0] in _CONSTANT_GATES:
            return replace(gate, type=_CONSTANT_GATES[gate.inputs[0]], inputs=())
        supplies = tuple((pin, self._net(self._joined.name_of(net), gate.line)) for pin, net in gate.supplies)
        inputs = tuple(self._net(net, gate.line) for net in gate.inputs)
        return replace(gate, inputs=inputs, supplies=supplies)

    def _tied_box(self, box: BlackBox, line: int) -> BlackBox:
        if not box.inputs:  # as the thousands of fill cells in a layout
            return box
        inputs = []
        for pin, nets in box.inputs:
            inputs.append((pin, tuple(self._net(net, line) for net in nets)))
        return replace(box, inputs=tuple(inputs))

    def _net(self, net: str, line: int | None) -> str:
        if not is_constant(net):
            return net
        if net in (UNKNOWN, FLOATING):
            self._flat.warn("a constant x or z is taken as 0", line)
        level = ONE if net == ONE else ZERO
        if level not in self._tie_nets:
            self._tie_nets[level] = self._flat.new_net(f"tie{digit_of(level)}")
        return self._tie_nets[level]


def _warn_of_unmapped(flat: FlatDesign, gates: list[Gate], notes: Notes) -> None:
    """In a mapped netlist, the area of a gate that is no library cell is only a guess."""
    wiring = {words[0] for words in notes.about("wire")}
    unmapped = sum(not (gate.free or is_mapped(gate) or gate.net in wiring) for gate in gates)
    if unmapped:
        flat.warn(f"{counted(unmapped, 'element')} not from the library: each has a two-input NAND's area", None)


def _inputs_and_outputs(top: Module, driven: Collection[str]) -> tuple[list[str], list[str]]:
    """The nets of the ports by their role. An inout is an output if the design drives it, and otherwise an input."""
    inputs: list[str] = []
    outputs: list[str] = []
    seen: set[str] = set()
    for net in top.port_nets():
        direction = top.directions[net]
        if direction == "output" or (direction == "inout" and net in driven):
            outputs.append(net)
        elif net not in seen:
            inputs.append(net)
        elif net in top.extra_outputs:
            outputs.append(net)
        seen.add(net)
    return inputs, outputs


def _buses_in_use(flat: FlatDesign, gates: list[Gate], driven: set[str]) -> dict[str, tuple[int, int]]:
    """The buses of which some bit is left, and whose name is not also that of a single net."""
    used = driven.union(flat.port_nets, (gate.net for gate in gates))
    buses = {}
    for name, bounds in flat.buses.items():
        if name not in used and not used.isdisjoint(bus_bits(name, *bounds)):
            buses[name] = bounds
    return buses


def _register_aliases(top: Module, joined: Joined, gates: list[Gate]) -> dict[str, str]:
    """The other names of each flip-flop and latch, by which a trace may know it."""
    stored = {gate.net for gate in gates if gate.type in STORING}
    names = {name: joined.name_of(net) for name, net in top.aliases.items()} | joined.names
    return {name: net for name, net in names.items() if net in stored}
