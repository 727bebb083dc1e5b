"""Warnings about what a file will not keep of a netlist. They follow from what its format's record says it keeps."""

from netrel.formats.catalogue import Format, Keeps
from netrel.formats.export.attributes import WrittenAttributes, attribute_names
from netrel.formats.export.lowering import is_on_falling_edge
from netrel.formats.export.primitives import gates_written_as_luts
from netrel.model.clocking.controls import find_controls
from netrel.model.errors import listing
from netrel.model.fpga.families import family_of
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of
from netrel.model.netlists.structure import cone_of, flip_flops_with_cells, stored_bits


def design_losses(netlist: Netlist, format: Format) -> list[str]:
    """Warn of what is lost around the gates: open outputs, pull resistors, black boxes' logic and attributes."""
    design = design_of(netlist)
    warnings = []
    if design.undriven_outputs and Keeps.OPEN_OUTPUTS not in format.keeps:
        outputs = listing(sorted(design.undriven_outputs))
        warnings.append(f".{format.name} cannot leave an output open, so {outputs} is written as 0")
    if design.pulls and Keeps.PULL_RESISTORS not in format.keeps:
        nets = listing(net for net, _ in design.pulls)
        warnings.append(f".{format.name} has no place for the pull resistor on {nets}")
    keeps_text = Keeps.BOX_TEXT in format.keeps
    bodiless = [box.cell for box in design.boxes if box.body and not (keeps_text and box.verilog)]
    if bodiless:
        cells = listing(dict.fromkeys(bodiless))
        warnings.append(f"the logic of {cells} is not written; give it to the next tool separately")
    names = attribute_names(netlist)
    if family_of(netlist):
        warnings += _primitive_losses(netlist, format)
    if names and Keeps.ATTRIBUTES in format.keeps:
        warnings += WrittenAttributes(netlist).losses(declares_buses=Keeps.PROPERTIES not in format.keeps)
        return warnings
    if family_of(netlist) and Keeps.PRIMITIVES in format.keeps:  # an instance keeps its own
        names = attribute_names(netlist, of_instances=False)
    if names:
        warnings.append(f"the attributes {listing(names)} are not written to .{format.name}; write .v to keep them")
    return warnings


def _primitive_losses(netlist: Netlist, format: Format) -> list[str]:
    if Keeps.PRIMITIVES not in format.keeps:
        return [
            f".{format.name} has no FPGA primitives, so they are written as the logic that they compute; carry chains, "
            "buffers, keep marks and resource counts are lost; write .edf, .v, .json or .eblif to keep them"
        ]
    plain = gates_written_as_luts(netlist)
    if plain:
        return [f"{listing(plain)} is plain logic among the FPGA's primitives, and each such gate is written as a LUT"]
    return []


def element_losses(netlist: Netlist, format: Format) -> list[str]:
    """Warn of what the elements themselves lose: their cells, clock edges and unknown initial values."""
    forms = [form for form in arrays_of(netlist).forms if form.type in STORING]
    warnings = []
    if Keeps.CELLS not in format.keeps:
        warnings += _cell_losses(netlist, format.name)
        warnings += _flip_flop_cell_losses(netlist, format.name)
    if Keeps.CLOCKS not in format.keeps and any(map(is_on_falling_edge, forms)):
        warnings.append(f".{format.name} has no clock, so the falling edge of the flip-flops is lost")
    if Keeps.UNKNOWN_INITIAL_VALUES not in format.keeps and any(form.init is None for form in forms):
        warnings.append(f".{format.name} has no unknown initial value, so such flip-flops will start at 0")
    return warnings


def _cell_losses(netlist: Netlist, extension: str) -> list[str]:
    design = design_of(netlist)
    warnings = []
    if design.library and not family_of(netlist):
        warnings.append(
            f".{extension} has no library cells, so they are written as the logic that they compute; "
            "areas change, and so does what a type in --faults selects"
        )
    if design.boxes:
        cells = dict.fromkeys(box.cell for box in design.boxes)
        warnings.append(f".{extension} has no place for the cells {listing(cells)}")
    return warnings


def _flip_flop_cell_losses(netlist: Netlist, extension: str) -> list[str]:
    """Warn where a library's flip-flop behaves or fails differently once it is written as a plain one."""
    flip_flops = flip_flops_with_cells(netlist)
    if not flip_flops:
        return []
    warnings = []
    second_outputs = [net for net, first_output in stored_bits(netlist).items() if net != first_output]
    if second_outputs:
        warnings.append(
            f"in .{extension}, a flip-flop's second output, such as {listing(second_outputs, 3)}, is a gate behind "
            "its first and shares its faults, so the error will differ"
        )
    unusual = [gate.net for gate in flip_flops if cell_of_flip_flop(gate)[1].while_both]
    if unusual:
        warnings.append(
            f".{extension} cannot say what {listing(unusual)} shows while clear and preset are both active, "
            "so it may then differ from its cell; write .v to keep that"
        )
    drivers = _reset_cells_read_as_data(netlist, flip_flops)
    if drivers:
        warnings.append(
            f"in .{extension}, {listing(drivers)} of the reset network also feeds the logic that holds a flip-flop's "
            "value, so its faults will count and the error will differ"
        )
    return warnings


def _reset_cells_read_as_data(netlist: Netlist, flip_flops: list[Gate]) -> list[str]:
    """Find the elements that drive a clear or preset pin which the flip-flop's next state also reads.

    This happens in a cell that holds its value while clear and preset are both active.
    """
    nets = []
    for gate in flip_flops:
        cell, storage = cell_of_flip_flop(gate)
        shared = set(cell.read_by(storage.clear, storage.preset)).intersection(cell.read_by(storage.next_state))
        nets += [gate.inputs[pin] for pin in shared]
    if not nets:
        return []
    drivers = cone_of(netlist.gates, nets) & find_controls(netlist).outside
    return [net for net in netlist.elements if net in drivers]
