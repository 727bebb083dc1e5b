"""The instances of a library's cells, as a file holds them."""

from netrel.formats.elaborate.hierarchy import Instance, PinConnection
from netrel.model.logic.gate import STORING, Gate

NO_LINE = 0  # what is made for writing comes from no line of a file


def library_instance(outputs: list[Gate], name: str) -> Instance:
    """Return the instance of a library cell, given the gate for each of its outputs."""
    first = outputs[0]
    assert first.cell
    output_pins = [(gate.pin, gate.net) for gate in outputs]
    connections: list[PinConnection] = list(first.cell.connections(dict(_library_pins(outputs))))
    driving = dict(first.cell.connections(dict(output_pins)))
    directions = {str(pin): "output" if pin in driving else "input" for pin, _ in connections}
    return Instance(name, first.cell.name, connections, NO_LINE, directions=directions)


def bitwise_library_instance(outputs: list[Gate]) -> Instance:
    """Return the instance for a format without buses and instances' names: each bit is a pin."""
    cell = outputs[0].cell
    assert cell
    connections: list[PinConnection] = []
    for pin, net in _library_pins(outputs):
        if pin not in cell.internal_pins:
            connections.append((pin, (net,)))
    return Instance("", cell.name, connections, NO_LINE)


def _library_pins(outputs: list[Gate]) -> list[tuple[str, str]]:
    """Each single pin of a library cell with its net: the inputs, the outputs and the supplies."""
    first = outputs[0]
    assert first.cell
    output_pins = [(gate.pin, gate.net) for gate in outputs]
    return [*zip(first.cell.inputs, first.inputs, strict=True), *output_pins, *first.supplies]


def initial_values(gates: list[Gate]) -> dict[str, int]:
    """Return the initial value of each flip-flop among the gates that has one."""
    return {gate.net: gate.init for gate in gates if gate.type in STORING and gate.init is not None}
