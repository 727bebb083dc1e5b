"""Which ports of a chip or an FPGA have pads."""

from netrel.model.logic.gate import is_fpga_buffer
from netrel.model.netlists.design import BlackBox, Design
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of
from netrel.model.netlists.structure import behind_wiring


def nets_driven_by_pads(netlist: Netlist) -> set[str]:
    """What the library's pad cells drive, towards the outside or the inside. A pad may be a gate or a black box."""
    design = design_of(netlist)
    if design.library is None:
        return set()
    nets = set(arrays_of(netlist).nets_where(lambda form: form.cell and form.cell.is_pad))
    for box in design.boxes:
        if _is_pad(box, design):
            for _, driven in box.outputs:
                nets.update(driven)
    return nets


def _is_pad(box: BlackBox, design: Design) -> bool:
    if box.primitive is not None:
        return bool(box.primitive.pad_pins)
    cell = design.library.cells.get(box.cell) if design.library else None
    return cell is not None and cell.is_pad


def output_buffers(netlist: Netlist) -> list[str]:
    """The plain buffers before an FPGA's outputs, and the second names that lead from those to the ports.

    A copy of one is a pad like any other of the device, so tripled outputs can have three.
    """
    found: dict[str, None] = {}
    for output in netlist.outputs:
        gate = netlist.gates.get(behind_wiring(netlist.gates, output))
        if gate is None or gate.cell is None or gate.cell.primitive is None or not is_fpga_buffer(gate):
            continue
        if gate.pin in gate.cell.primitive.pad_pins:
            net = output
            while net != gate.net:
                found[net] = None
                net = netlist.gates[net].inputs[0]
            found[net] = None
    return list(found)


def padded_outputs(netlist: Netlist) -> list[str]:
    """The outputs that are driven by a pad of which there can be only one."""
    driven = nets_driven_by_pads(netlist).difference(output_buffers(netlist))
    return [net for net in netlist.outputs if behind_wiring(netlist.gates, net) in driven]
