"""Turn a netlist into modules, for the formats that have them.

Synthesis merges equal gates, whatever attributes their wires carry. It leaves alone only what lies behind the ports
of a keep_hierarchy module. So each copy, each voter and each gate behind an alarm becomes an instance of one.

The marks `keep` and `dont_touch` on such an instance are netrel's own, and a reader drops them. The user's attributes
go on the library cell inside, where layout tools look for them, or on the instance if there is no such cell.

An FPGA's primitives need no wrappers. `primitives` gives their instances.
"""

import re
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from netrel.formats.elaborate.attributes import KEEP, without
from netrel.formats.elaborate.bits import ONE, ZERO
from netrel.formats.elaborate.flattening import VOTER_MODULE
from netrel.formats.elaborate.hierarchy import Instance, Module, PinConnection, Wire, instance_name_for
from netrel.formats.export.attributes import WrittenAttributes
from netrel.formats.export.boxes import box_instance, box_modules
from netrel.formats.export.library_cells import NO_LINE, initial_values, library_instance
from netrel.formats.export.primitives import as_primitive, primitive_instance, voter_instance_name, with_keep_marks
from netrel.formats.export.repeats import Repeat, can_be_repeated, spelt_out
from netrel.formats.export.spelling import written_voter
from netrel.formats.roundtrip.lut_voters import redundant_boxes, redundant_nets
from netrel.model.fpga.families import family_of
from netrel.model.logic.cell import Cell
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop, is_mapped, register_gate
from netrel.model.logic.gate_type import GateType
from netrel.model.logic.mapping import VOTER_PINS
from netrel.model.names import NamePool
from netrel.model.netlists.attributes import DONT_TOUCH, Attributes, has_flag
from netrel.model.netlists.design import Connection
from netrel.model.netlists.marks import instance_attributes
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, instances_of, nets_of

# The gates that Verilog has instances of. Any other is an assignment, before which some tools take no attribute.
PRIMITIVES = {
    GateType.AND, GateType.NAND, GateType.OR, GateType.NOR, GateType.XOR, GateType.XNOR, GateType.BUF, GateType.NOT,
}  # fmt: skip

_CACHED_WRAPPERS = 4096  # more than the cells of a library
_CONSTANT_NETS = {GateType.CONST0: ZERO, GateType.CONST1: ONE}


def package(netlist: Netlist, separate_names: bool = False) -> tuple[list[Module], list[str]]:
    """Return the modules, the top one first, and the notes from which a reader can remove ports that were added.

    `separate_names` says that the format lets an instance have the name of a net.
    """
    modules, notes, instances = compact_package(netlist, separate_names)
    modules[0].instances = spelt_out(instances)
    return modules, notes


class Package(NamedTuple):
    """The `modules` and `notes` of `package`. The top module has no instances, since these are in `instances`."""

    modules: list[Module]
    notes: list[str]
    instances: list[Instance | Repeat]


def compact_package(netlist: Netlist, separate_names: bool = False) -> Package:
    """As `package`, but most instances only refer to an earlier one, which saves much time and memory."""
    return _Packager(netlist, separate_names).run()


class _Contents(NamedTuple):
    """All that decides a wrapper module, so that equal elements can share one.

    Attributes:
        keep: Whether synthesis must not flatten it.
        gates: The element's gates, on the wrapper's pins.
        on_module: The user's attributes on the module.
        on_cell: Those on the library cell inside.
        on_register: Those on the register inside.
    """

    keep: bool
    gates: tuple[Gate, ...]
    on_module: tuple[tuple[str, str], ...]
    on_cell: tuple[tuple[str, str], ...]
    on_register: tuple[tuple[str, str], ...]


class _Packager:
    """Builds the top module, and one wrapper module for each distinct gate that must stand behind ports."""

    def __init__(self, netlist: Netlist, separate_names: bool) -> None:
        design = design_of(netlist)
        self._netlist = netlist
        self._design = design
        self._top = Module(netlist.name, NO_LINE, list(design.ports), buses=dict(design.buses))
        self._top.signed = set(design.signed)
        self._attributes = WrittenAttributes(netlist)
        self._top.attributes = design.attributes.top
        self._top.net_attributes = self._attributes.nets
        port_names = [name for name, _ in design.ports]
        self._pool = NamePool([*nets_of(netlist), *design.buses, *port_names], exact=True)
        self._instance_pool = NamePool([], exact=True) if separate_names else self._pool
        self._family = family_of(netlist)
        self._module_names = NamePool([netlist.name, *(box.cell for box in design.boxes)])
        self._wrappers: dict[_Contents, Module] = {}
        self._redundant = redundant_nets(netlist)
        self._instance_names: dict[str, str] = {}  # from the user's name to the one that is written
        self._added_clock = ""
        self._instances: list[Instance | Repeat] = []

    def run(self) -> Package:
        notes = self._add_ports()
        # The user's own names first, so that none of them has to give way to a made-up one.
        given_names = dict.fromkeys(filter(None, arrays_of(self._netlist).instances))
        self._instance_names = {name: self._instance_pool.fresh(name) for name in given_names}
        self._add_elements()
        self._add_boxes()
        boxes = box_modules(self._design.boxes)
        for module in boxes:
            module.attributes = self._design.attributes.box_modules.get(module.name, {})
        return Package([self._top, *self._wrappers.values(), *boxes], notes, self._instances)

    def _add_elements(self) -> None:
        """Gates of one form become instances that differ only in their names, so the first is repeated for the rest."""
        arrays = arrays_of(self._netlist)
        outputs_of_cell = instances_of(self._netlist)
        all_pins = list(map(arrays.nets.__getitem__, arrays.pins))
        has_attributes = bool(self._design.attributes.instances or self._design.attributes.nets)
        firsts: dict[tuple[int, bool], Instance | None] = {}
        for row, (net, form) in enumerate(zip(arrays.nets, arrays.form_of, strict=False)):
            key = (form, net in self._redundant)
            if net in outputs_of_cell:
                if net == outputs_of_cell[net][0].net:  # a cell with several outputs is written once
                    self._add_element(outputs_of_cell[net])
            elif self._family or (has_attributes and self._attributes.has_any(arrays.gate(row))):
                self._add_element([arrays.gate(row)])
            elif first := firsts.get(key):
                name = self._instance_name(net, arrays.instances[row] if arrays.instances else None)
                nets = (*all_pins[arrays.first_pin[row] : arrays.first_pin[row + 1]], net)
                self._instances.append(Repeat(first, name, nets))
                if arrays.forms[form].type in STORING and is_mapped(arrays.forms[form]) and not first.keep:
                    self._top.inits |= initial_values([arrays.gate(row)])
            else:
                gate = arrays.gate(row)
                instance = self._add_element([gate])
                firsts[key] = instance if instance and can_be_repeated(instance, gate) else None

    def _add_boxes(self) -> None:
        copies = redundant_boxes(self._netlist)
        for box in self._design.boxes:
            instance = box_instance(box, self._instance_pool.fresh(box.instance))
            instance.attributes = instance_attributes(self._netlist, box.instance)
            if self._family and box.instance in copies:
                instance.keep = True
                instance.attributes = with_keep_marks(instance.attributes, self._family)
            self._instances.append(instance)

    def _add_ports(self) -> list[str]:
        """Give the ports their directions, and return a note for each port that had to be added.

        A port has one direction and one name, so an output that repeats another port gets a name of its own.
        """
        top = self._top
        notes = []
        if top.ports:  # the file that was read has laid them out
            top.directions = dict.fromkeys(self._netlist.inputs, "input")
            top.directions |= dict.fromkeys(self._netlist.outputs, "output")
        else:
            for net in self._netlist.inputs:
                self._add_port(net, "input")
            for net in self._netlist.outputs:
                port = net
                if net in top.directions:
                    port = self._pool.fresh(f"{net}_out")
                    top.wires.append(Wire(port, net, NO_LINE))
                    notes.append(f"netrel: port {port}")
                self._add_port(port, "output")
        top.directions |= dict.fromkeys(self._design.inouts, "inout")
        return notes

    def _add_port(self, net: str, direction: str) -> None:
        self._top.ports.append((net, (net,)))
        self._top.directions[net] = direction

    def _add_element(self, outputs: list[Gate]) -> Instance | None:
        """Add a wire, a plain gate, a library cell, or a wrapper around a copy, a voter or a flip-flop.

        Returns the instance, if the element becomes one.
        """
        instance = None
        top = self._top
        gate = outputs[0]
        keep = gate.type is GateType.VOTER or (gate.net in self._redundant and not gate.free)
        attributes = self._attributes.of_instance(outputs)
        if gate.free and gate.type is GateType.BUF:
            top.wires.append(Wire(gate.net, gate.inputs[0], NO_LINE))
        elif gate.free and gate.type in _CONSTANT_NETS:
            top.wires.append(Wire(gate.net, _CONSTANT_NETS[gate.type], NO_LINE))
        elif self._family and (primitive := as_primitive(gate, self._family)):
            name = self._primitive_name(gate)
            instance = primitive_instance([primitive, *outputs[1:]], name, self._pool)
            instance.keep = keep
            instance.attributes = with_keep_marks(attributes, self._family) if keep else attributes
        elif is_mapped(gate) and not keep:
            instance = library_instance(outputs, self._instance_name(gate.net, gate.instance))
            instance.attributes = attributes
            top.inits |= initial_values(outputs)
        elif keep or gate.type in STORING or (attributes and gate.type not in PRIMITIVES):
            instance = self._wrapped(outputs, self._instance_name(gate.net, gate.instance), keep, attributes)
        elif gate.instance:
            top.gates.append(replace(gate, instance=self._instance_names[gate.instance]))
            top.gate_attributes[gate.net] = attributes
        else:
            top.gates.append(gate)
        if instance:
            self._instances.append(instance)
        return instance

    def _primitive_name(self, gate: Gate) -> str:
        if gate.type is GateType.VOTER and not gate.instance:
            return self._instance_pool.fresh(voter_instance_name(gate.net))
        return self._instance_name(gate.net, gate.instance)

    def _instance_name(self, net: str, given: str | None) -> str:
        return self._instance_names[given] if given else self._instance_pool.fresh(instance_name_for(net))

    def _clocked(self, gate: Gate) -> Gate:
        """Connect a flip-flop on the implicit clock to a clock port, which is added on first use."""
        if gate.type not in STORING:
            return gate
        cell, _ = cell_of_flip_flop(gate)
        if cell.register is None or cell.register.clock is not None:
            return gate
        if not self._added_clock:
            self._added_clock = self._pool.fresh("clk")
            self._add_port(self._added_clock, "input")
        pins = dict(zip(cell.inputs, gate.inputs, strict=True)) | {"C": self._added_clock}
        return register_gate(gate.net, replace(cell.register, clock=1), pins, init=gate.init)

    def _wrapped(self, outputs: list[Gate], name: str, keep: bool, attributes: Attributes) -> Instance:
        """Return an instance of the wrapper for this element. Equal elements share a wrapper."""
        on_register = self._attributes.of_register(outputs[0])
        outputs = [self._clocked(output) for output in outputs]
        first = outputs[0]
        inputs = _input_pins(first)
        supplies = tuple((pin, pin) for pin, _ in first.supplies)
        pins = list(zip(inputs, first.inputs, strict=True))
        inside = []
        for gate in outputs:
            pin = gate.pin or "Y"
            pins.append((pin, gate.net))
            inside.append(_gate_inside(gate.type, gate.cell, gate.pin, inputs, supplies, gate.init, free=gate.free))
        pins += first.supplies
        if first.cell:
            pins = [(pin, net) for pin, net in pins if pin not in first.cell.internal_pins]
        on_module: Attributes = {}
        on_cell: Attributes = {}
        on_instance = attributes
        if is_mapped(first) and first.type is not GateType.VOTER:
            on_cell = attributes
            on_instance = {}
        elif keep:
            on_instance = without(attributes, KEEP, DONT_TOUCH)
            if has_flag(attributes, DONT_TOUCH):  # on the instance it would pass for netrel's own mark
                on_module = {DONT_TOUCH: "1"}
        key = _Contents(
            keep, tuple(inside), tuple(on_module.items()), tuple(on_cell.items()), tuple(on_register.items())
        )
        if key not in self._wrappers:
            self._wrappers[key] = self._wrapper(key, [pin for pin, _ in pins])
        module = self._wrappers[key]
        connections: list[PinConnection] = [(pin, (net,)) for pin, net in pins]
        return Instance(
            name, module.name, connections, NO_LINE, directions=module.directions, keep=keep, attributes=on_instance
        )

    def _wrapper(self, contents: _Contents, pins: list[str]) -> Module:
        inside = list(contents.gates)
        keep = contents.keep
        gate = inside[0]
        name = re.sub(r"\W", "_", self._netlist.name + _wrapper_suffix(gate, keep), flags=re.ASCII)
        directions = dict.fromkeys(pins, "input") | {output.net: "output" for output in inside if output.net in pins}
        ports: list[Connection] = [(pin, (pin,)) for pin in pins]
        module = Module(self._module_names.fresh(name), NO_LINE, ports, directions, keep=keep)
        module.attributes = dict(contents.on_module)
        module.net_attributes[gate.net] = dict(contents.on_register)
        if gate.type is GateType.VOTER:
            for number, part in enumerate(written_voter(gate, "part", NamePool(pins))):
                if is_mapped(part):
                    module.instances.append(library_instance([part], f"part{number}"))
                else:
                    module.gates.append(part)
        elif is_mapped(gate):
            module.instances.append(library_instance(inside, "copy"))
            module.instances[-1].attributes = dict(contents.on_cell)
            module.inits |= initial_values(inside)
        else:
            module.gates.append(gate)
        return module


@lru_cache(maxsize=_CACHED_WRAPPERS)
def _gate_inside(
    gate_type: GateType,
    cell: Cell | None,
    pin: str,
    inputs: tuple[str, ...],
    supplies: tuple[tuple[str, str], ...],
    init: int | None,
    *,
    free: bool,
) -> Gate:
    """Return a gate on the pins of its wrapper. Thousands of copies share a few of these."""
    return Gate(pin or "Y", gate_type, inputs, init=init, free=free, cell=cell, pin=pin, supplies=supplies)


def _input_pins(gate: Gate) -> tuple[str, ...]:
    if gate.type is GateType.VOTER:
        return VOTER_PINS
    if gate.cell:
        return gate.cell.inputs
    return tuple(f"I{pin}" for pin in range(len(gate.inputs)))


def _wrapper_suffix(gate: Gate, keep: bool) -> str:
    """Return what follows the design's name in a wrapper's name, such as `_nrkeep_nand2`."""
    if gate.type is GateType.VOTER:
        return VOTER_MODULE
    if is_mapped(gate):
        kind = gate.kind
    elif gate.type in STORING:
        kind = gate.kind.lower()
    else:
        kind = f"{gate.kind.lower()}{len(gate.inputs)}"
    if keep:
        return f"_nrkeep_{kind}"
    return f"_nrreg_{kind}" if gate.type in STORING else f"_nrgate_{kind}"
