"""The cell and the pins that a gate, a part of a voter or a black box has once it is written out."""

from typing import NamedTuple

from netrel.model.logic.cell import Cell, logic_cell
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop, function_of, is_mapped
from netrel.model.netlists.design import BlackBox


class Footprint(NamedTuple):
    """What the instances of one cell share, if the same pins of theirs are connected.

    Attributes:
        name: The name of the cell, or the type of a gate that is no library's cell.
        inputs: The pins that read.
        outputs: The pins that drive.
        cell: What the cell computes, or None for a black box.
        in_library: Whether the library may have tables under this name.
        is_free: Whether it rightly takes no time and ends no path, as wiring or an antenna diode.
        two_way_pins: The pins that both read and drive.
    """

    name: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    cell: Cell | None
    in_library: bool
    is_free: bool = False
    two_way_pins: tuple[str, ...] = ()

    @property
    def pins(self) -> tuple[str, ...]:
        return self.inputs + self.outputs


def footprint_of_gate(gate: Gate, output_pins: tuple[str, ...]) -> Footprint:
    """`output_pins` are those that the gate's instance connects, if the gate has a cell."""
    if gate.cell and gate.pin:
        cell = gate.cell
    else:
        is_stored = gate.type in STORING
        cell = cell_of_flip_flop(gate)[0] if is_stored else logic_cell(function_of(gate), len(gate.inputs))
        output_pins = tuple(cell.outputs)
    return Footprint(gate.kind, cell.inputs, output_pins, cell, is_mapped(gate), gate.free)


def footprint_of_part(voter: Gate, cell: Cell) -> Footprint:
    in_library = cell.area is not None
    return Footprint(cell.name if in_library else voter.kind, cell.inputs, tuple(cell.outputs), cell, in_library)


def footprint_of_box(box: BlackBox) -> Footprint:
    """Each bit of a bus is a pin."""
    inputs: list[str] = []
    outputs: list[str] = []
    two_way: list[str] = []
    for pins, connections in ((inputs, box.inputs), (outputs, box.outputs)):
        for pin, connected in connections:
            bits = box.bit_names(pin, len(connected))
            pins += bits
            if pin in box.two_way_pins:
                two_way += bits
    is_free = not box.signals and not outputs
    return Footprint(box.cell, tuple(inputs), tuple(outputs), None, True, is_free, tuple(two_way))
