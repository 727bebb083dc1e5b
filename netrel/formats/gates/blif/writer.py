"""Write BLIF that both ABC and Yosys read."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from netrel.formats.elaborate.hierarchy import Instance, Module
from netrel.formats.export.boxes import bitwise_instance, box_modules, parameter_digits
from netrel.formats.export.library_cells import bitwise_library_instance
from netrel.formats.export.lowering import with_registers, without_primitives
from netrel.formats.export.spelling import spelt, voter_nets
from netrel.formats.gates.blif.covers import MAX_COVER_PINS, narrowed, shortest_cover
from netrel.formats.gates.blif.directives import LATCH_TYPES, YOSYS_CONSTANTS
from netrel.formats.gates.yosys.registers import cell_name, pin_names
from netrel.formats.roundtrip.escaping import escaped_names, without_verilog
from netrel.formats.roundtrip.note_writing import kind_note, note_lines, voter_notes
from netrel.model.errors import InputError
from netrel.model.fpga.families import family_of
from netrel.model.logic.cell import Cell, Library, Register, logic_cell
from netrel.model.logic.function import FunctionBuilder, plain_type
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop, function_of, is_mapped
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.design import Design
from netrel.model.netlists.netlist import Netlist, design_of, instances_of
from netrel.model.netlists.rewriting import with_gates

_UNWRITABLE = r"[\s#\\\x00-\x1f\x7f-\x9f\ufeff]"
_NETS_PER_LINE = 12
# The types that are not regrouped when they are wide, since they are written as compound gates or have few pins.
_NEVER_NARROWED = (*STORING, GateType.XOR, GateType.XNOR, GateType.MAJ, GateType.VOTER)
_TYPE_WORDS = {register: word for word, register in LATCH_TYPES.items()}


def write(netlist: Netlist) -> bytes:
    if family_of(netlist):  # no library tells ABC what a primitive does. The extended form keeps them
        netlist = without_primitives(netlist)
    lowered = with_registers(without_verilog(netlist), register_fits)
    netlist, notes = escaped_names(lowered, unwritable(netlist))
    netlist, hidden_kinds = with_narrow_steps(netlist)
    design = design_of(netlist)

    def is_wiring_anyway(gate: Gate) -> bool:
        return gate.net in design.undriven_outputs or (gate.type is GateType.BUF and design.library is not None)

    notes += [*note_lines(netlist, is_wiring_anyway), *voter_notes(netlist), *hidden_kinds]
    lines = ["# Written by netrel", *(f"# {note}" for note in notes), f".model {netlist.name}"]
    lines += listed(".inputs", [*netlist.inputs, *_two_way_ports(design)])
    lines += listed(".outputs", netlist.outputs)
    lines += _gate_lines(spelt(netlist, fits))
    for box in design.boxes:
        lines += _instance(".subckt", bitwise_instance(box, box.instance))
        lines.append(f".cname {box.instance}")  # by which a comparison finds the same box in two files
    lines.append(".end")
    for module in box_modules(design.boxes):
        lines += ["", *black_box_model(module)]
    return ("\n".join(lines) + "\n").encode()


def voter_parts(netlist: Netlist) -> dict[str, list[str]]:
    return voter_nets(without_primitives(netlist) if family_of(netlist) else netlist, fits)


def fits(gate: Gate) -> bool:
    """Whether the gate can be one .gate or one .names. A voter is written as its gates."""
    if gate.type is GateType.VOTER:
        return False
    if is_mapped(gate):
        return True
    return len(gate.inputs) <= MAX_COVER_PINS and shortest_cover(function_of(gate), len(gate.inputs)) is not None


def register_fits(gate: Gate) -> bool:
    """Whether the flip-flop can be a library's .gate, one of Yosys's asynchronous cells, or a .latch."""
    cell, _ = cell_of_flip_flop(gate)
    register = cell.register
    return register is None or register.asynchronous or register in (Register(), *_TYPE_WORDS)


def with_narrow_steps(netlist: Netlist) -> tuple[Netlist, list[str]]:
    """Regroup each wide gate so that every step of it fits a cover. Also return notes of the types that this hides."""
    regrouped = {}
    notes = []
    for net, gate in netlist.gates.items():
        if gate.type in _NEVER_NARROWED or fits(gate):
            continue
        function = function_of(gate)
        if any(len(operands) > MAX_COVER_PINS for _, operands in function):
            pins = len(gate.inputs)
            regrouped[net] = replace(gate, type=GateType.CELL, cell=logic_cell(narrowed(function, pins), pins), pin="Y")
            if gate.type is not GateType.CELL:
                notes.append(kind_note(gate))
    if not regrouped:
        return netlist, []
    return with_gates(netlist, {**netlist.gates, **regrouped}.values()), notes


def unwritable(netlist: Netlist) -> re.Pattern[str]:
    """Return the pattern of what must be escaped in this netlist's names."""
    design = design_of(netlist)
    patterns = [_UNWRITABLE]
    box_pins = []
    for box in design.boxes:
        box_pins += [pin for pin, _ in (*box.inputs, *box.outputs)]
    if design.library or any("=" in pin for pin in box_pins):  # ABC splits a .gate line at every =
        patterns.append("=")
    for net in YOSYS_CONSTANTS:  # a reader takes these for wiring
        if net in netlist.gates and not netlist.gates[net].free:
            patterns.append(rf"^\$(?={net[1:]}$)")
    return re.compile("|".join(patterns))


def _two_way_ports(design: Design) -> list[str]:
    """Return the inout ports to list as inputs as well as outputs: those that a reader will see a box drive."""
    driven = []
    for box in design.boxes:
        if box.declared or box.area is not None:
            for _, nets in box.outputs:
                driven += [net for net in nets if net in design.inouts]
    return list(dict.fromkeys(driven))


def black_box_model(module: Module) -> list[str]:
    inputs = [net for net, direction in module.directions.items() if direction in ("input", "inout")]
    outputs = [net for net, direction in module.directions.items() if direction in ("output", "inout")]
    return [f".model {module.name}", *listed(".inputs", inputs), *listed(".outputs", outputs), ".blackbox", ".end"]


def _gate_lines(netlist: Netlist) -> Iterator[str]:
    design = design_of(netlist)
    outputs_of_cell = instances_of(netlist)
    constants = _constant_cells(design.library) if design.library else {}
    for net, gate in netlist.gates.items():
        if net in design.undriven_outputs:
            continue
        if gate.type in constants:
            cell = constants[gate.type]
            (output,) = cell.outputs
            yield f".gate {cell.name} {output}={net}"
        elif is_mapped(gate):
            outputs = outputs_of_cell.get(net, [gate])
            if gate is outputs[0]:  # a cell with several outputs is written once
                yield from _instance(".gate", bitwise_library_instance(outputs))
            if gate.type in STORING:
                yield from _init_note(gate)
        elif gate.free and gate.type is GateType.BUF and design.library:
            yield f".barbuf {gate.inputs[0]} {net}"  # ABC takes no .names among gates
        elif gate.type in STORING:
            yield from storage_lines(gate)
        else:
            yield from cover_lines(gate)


def _constant_cells(library: Library) -> dict[GateType | None, Cell]:
    """Find the library's constants that add no area. They are needed because ABC takes no .names among gates."""
    constants = {}
    for cell in library.cells.values():
        if cell.inputs or cell.area or len(cell.outputs) != 1:
            continue
        (function,) = cell.outputs.values()
        if isinstance(function, tuple):
            constants[plain_type(function, 0)] = cell
    return constants


def listed(directive: str, nets: Sequence[str]) -> list[str]:
    """Return the directive with its nets on continued lines, or nothing if there are no nets."""
    if not nets:
        return []
    rows = [" ".join(nets[start : start + _NETS_PER_LINE]) for start in range(0, len(nets), _NETS_PER_LINE)]
    return [f"{directive} " + " \\\n  ".join(rows)]


def _instance(directive: str, instance: Instance) -> Iterator[str]:
    if any(pin is None for pin, _ in instance.connections):
        raise InputError(f"BLIF needs pin names, and '{instance.name}' connects its pins by position; write .v instead")
    pins = [f"{pin}={nets[0]}" for pin, nets in instance.connections]
    yield " ".join([directive, instance.cell, *pins])
    for name, value in instance.parameters.items():  # an extension of Yosys's, without which a box would change
        digits = parameter_digits(value)
        yield f".param {name} {value if digits is None else digits}"


def _init_note(gate: Gate) -> list[str]:
    """Only .latch has a place for an initial value, so any other flip-flop's goes in a note."""
    return [] if gate.init is None else [f"# netrel: init {gate.net} {gate.init}"]


def storage_lines(gate: Gate) -> list[str]:
    """Write a .latch, or one of Yosys's cells for a register with asynchronous pins."""
    cell, _ = cell_of_flip_flop(gate)
    nets = dict(zip(cell.inputs, gate.inputs, strict=True))
    assert cell.register
    if cell.register.asynchronous:
        names = pin_names(cell.register)
        connections = " ".join(f"{names[pin]}={net}" for pin, net in nets.items())
        return [f".subckt {cell_name(cell.register)} {connections} Q={gate.net}", *_init_note(gate)]
    control = f" {_TYPE_WORDS[cell.register]} {nets['C']}" if "C" in nets else ""
    init = 2 if gate.init is None else gate.init  # 2 is "don't care"
    return [f".latch {nets['D']} {gate.net}{control} {init}"]


def cover_lines(gate: Gate) -> list[str]:
    inputs = gate.inputs
    function = function_of(gate)
    if len(set(inputs)) < len(inputs):  # ABC refuses one net twice on a gate
        builder = FunctionBuilder()
        inputs, function = builder.finish(builder.apply(function, inputs))
    cover = shortest_cover(function, len(inputs))
    assert cover
    rows, value = cover
    # No rows can only mean the constant 0, and some readers then allow no inputs. One row of dashes always serves.
    if not rows and (inputs or value == 0):
        rows = ("-" * len(inputs),)
        value = 1 - value
    return [" ".join([".names", *inputs, gate.net]), *(f"{row} {value}".lstrip() for row in rows)]
