"""Write JSON for Yosys's `read_json`, with the same keep_hierarchy modules as the Verilog."""

import json
import re
from typing import Any

from netrel.formats.elaborate.bits import (
    ONE,
    ZERO,
    digit_of,
    is_constant,
    string_bytes,
)
from netrel.formats.elaborate.hierarchy import Instance, Module, PinConnection, Wire
from netrel.formats.export.boxes import parameter_digits, real_as_text
from netrel.formats.export.library_cells import initial_values
from netrel.formats.export.packaging import package
from netrel.formats.export.spelling import spelt
from netrel.formats.gates.yosys.json_text import NOTE_SEPARATOR
from netrel.formats.gates.yosys.registers import cell_name, pin_names
from netrel.formats.roundtrip.escaping import escaped_names, without_verilog
from netrel.formats.roundtrip.note_writing import note_lines
from netrel.model.errors import InputError
from netrel.model.fpga.families import family_of
from netrel.model.logic.function import truth_table
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop, function_of, is_mapped
from netrel.model.logic.gate_type import GateType
from netrel.model.names import NamePool
from netrel.model.netlists.attributes import DONT_TOUCH, Attributes, is_on
from netrel.model.netlists.design import bus_bits
from netrel.model.netlists.netlist import Netlist, design_of
from netrel.model.redundancy import has_copy_tag
from netrel.model.version import __version__

_UNWRITABLE = re.compile(r"[^!-~]")  # Yosys's names have no spaces, and its reader takes only ASCII escapes
_MAX_LUT_PINS = 8  # a table doubles with each pin, so a wider gate is written as several
# The types for which Yosys has a one-bit cell, by their number of pins, and that cell's names for the pins.
_BIT_CELL_TYPES = {1: ("BUF", "NOT"), 2: ("AND", "NAND", "OR", "NOR", "XOR", "XNOR"), 3: ("MUX",)}
_BIT_CELL_PINS = {1: "A", 2: "AB", 3: "SBA"}
_REDUCING = (GateType.AND, GateType.OR, GateType.XOR, GateType.XNOR)  # these have a cell of any width
_TRUE = f"{1:032b}"
_FIRST_NET_NUMBER = 2  # as in Yosys, so that no net looks like a constant
_LAYOUT_DEPTH = 4  # the file, its modules, a module and a section, which leaves one line for each port, cell and net


def write(netlist: Netlist) -> bytes:
    netlist, escape_notes = escaped_names(without_verilog(netlist), _UNWRITABLE)
    modules, notes = package(spelt(netlist, fits_a_cell))
    top = modules[0]
    open_outputs = design_of(netlist).undriven_outputs
    top.wires = [Wire(target, source, line) for target, source, line in top.wires if target not in open_outputs]
    for_fpga = family_of(netlist) is not None
    bodies = {_public(module.name): _ModuleWriter(module, for_fpga).body() for module in modules}

    notes += escape_notes
    notes += note_lines(netlist, lambda gate: gate.type is GateType.BUF or not gate.inputs, sees_drivers=False)
    attributes = bodies[_public(top.name)]["attributes"]
    attributes["top"] = _TRUE
    if notes:
        # nextpnr copies a line break into its own JSON as it is, which no strict parser then accepts.
        separator = NOTE_SEPARATOR if for_fpga else "\n"
        attributes["netrel"] = separator.join(notes)
    document = {"creator": f"netrel {__version__}", "modules": bodies}
    return (_layout(document, _LAYOUT_DEPTH) + "\n").encode()


def fits_a_cell(gate: Gate) -> bool:
    """Whether the gate can be one of Yosys's cells, or is a library's."""
    return is_mapped(gate) or len(gate.inputs) <= _MAX_LUT_PINS or gate.type in _REDUCING


def _layout(value: Any, depth: int, line_break: str = "\n") -> str:
    """Return JSON in which the members of the outer `depth` levels of objects each have a line."""
    if depth == 0 or not isinstance(value, dict) or not value:
        return json.dumps(value, ensure_ascii=False)  # Yosys takes UTF-8 in a value, but no escape beyond ASCII
    inner_break = line_break + "  "
    members = []
    for key, member in value.items():
        members.append(f"{inner_break}{json.dumps(key)}: {_layout(member, depth - 1, inner_break)}")
    return "{" + ",".join(members) + line_break + "}"


def as_instance(gate: Gate) -> Instance:
    """Return the gate as one of Yosys's own cells."""
    count = len(gate.inputs)
    parameters = {}
    pins: dict[str, tuple[str, ...]]
    if gate.type in STORING:
        cell, _ = cell_of_flip_flop(gate)
        assert cell.register
        name = cell_name(cell.register)
        names = pin_names(cell.register)
        pins = {names[pin]: (net,) for pin, net in zip(cell.inputs, gate.inputs, strict=True)}
    elif count == 0:
        name = "$_BUF_"
        pins = {"A": (ONE if truth_table(function_of(gate), 0) else ZERO,)}
    elif gate.type in _BIT_CELL_TYPES.get(count, ()):
        name = f"$_{gate.type}_"
        pins = {pin: (net,) for pin, net in zip(_BIT_CELL_PINS[count], gate.inputs, strict=True)}
    elif gate.type in _REDUCING:
        name = f"$reduce_{gate.type.lower()}"
        pins = {"A": gate.inputs[::-1]}
        parameters = {"A_SIGNED": "0", "A_WIDTH": str(count), "Y_WIDTH": "1"}
    else:
        name = "$lut"
        pins = {"A": gate.inputs[::-1]}
        parameters = {"WIDTH": str(count), "LUT": f"{1 << count}'h{truth_table(function_of(gate), count):x}"}
    output = "Q" if gate.type in STORING else "Y"
    directions = dict.fromkeys(pins, "input") | {output: "output"}
    connections: list[PinConnection] = [*pins.items(), (output, (gate.net,))]
    return Instance(gate.instance or "", name, connections, line=0, parameters=parameters, directions=directions)


def _parameter(value: str) -> str:
    """Turn Verilog's spelling of a value into Yosys's: a string of bits for a number, and otherwise the text."""
    digits = parameter_digits(value)
    if digits is not None:
        return digits
    text = string_bytes(value).decode(errors="replace") if value.startswith('"') else real_as_text(value)
    if re.fullmatch("[01xz]* *", text):  # a further space marks a text that looks like bits
        return text + " "
    return text


def _spelt_attributes(attributes: Attributes, for_fpga: bool) -> dict[str, str]:
    """Spell the user's attributes as Yosys does. A bare name means 1, and OpenROAD needs a number for dont_touch."""
    spelt_values = {}
    for name, value in attributes.items():
        if name.lower() == DONT_TOUCH and not for_fpga:
            value = "1" if is_on(value) else "0"
        spelt_values[name] = _parameter(value) if value else _TRUE
    return spelt_values


def _bounds(name: str, nets: tuple[str, ...]) -> tuple[int, int] | None:
    """Return the left and right index, if the nets are named as the bits of one bus."""
    pattern = re.escape(name) + r"\[(-?[0-9]{1,9})\]"
    first = re.fullmatch(pattern, nets[0])
    last = re.fullmatch(pattern, nets[-1])
    if not (first and last):
        return None
    left = int(first[1])
    right = int(last[1])
    return (left, right) if abs(left - right) + 1 == len(nets) else None


def _public(name: str) -> str:
    """Yosys takes one leading backslash as its mark of a public name, so a name that has its own needs another."""
    return f"\\{name}" if name.startswith("\\") else name


class _ModuleWriter:
    """Builds the JSON object of one module. Nets are numbered in the order in which they are first met."""

    def __init__(self, module: Module, for_fpga: bool) -> None:
        self._module = module
        self._for_fpga = for_fpga
        self._sources = {target: source for target, source, _ in module.wires}
        self._numbers: dict[str, int] = {}
        self._ports = {name: nets for name, nets in module.ports if nets}

    def body(self) -> dict[str, Any]:
        module = self._module
        attributes = _spelt_attributes(module.attributes, self._for_fpga)
        if module.keep:
            attributes["keep_hierarchy"] = _TRUE
        if module.is_black_box:
            attributes["blackbox"] = _TRUE
        wires = self._wires()
        netnames = self._netnames(wires)
        cells = self._cells(wires)
        ports = {}
        for name, nets in self._ports.items():
            ports[self._key(name)] = {"direction": module.directions[nets[0]], **self._wire(name, nets)}
        return {"attributes": attributes, "ports": ports, "cells": cells, "netnames": netnames}

    def _key(self, name: str) -> str:
        """Yosys renames what begins with $ at will, so such a port or copy is marked as public."""
        if name.startswith("$") and (name in self._ports or has_copy_tag(name)):
            return f"\\{name}"
        return _public(name)

    def _wires(self) -> dict[str, tuple[str, ...]]:
        """Return the nets of each bus, scalar and port, by its name."""
        wires = {}
        in_buses: set[str] = set()
        for bus, bounds in self._module.buses.items():
            wires[bus] = bus_bits(bus, *bounds)
            in_buses.update(wires[bus])
        for net in self._module.nets():
            if net not in in_buses:
                # A scalar that is named like a bus's bit got a backslash when it was read.
                name = net.removeprefix("\\") if net[1:] in in_buses else net
                wires[name] = (net,)
        return wires | self._ports

    def _netnames(self, wires: dict[str, tuple[str, ...]]) -> dict[str, Any]:
        inits = self._module.inits | initial_values(self._module.gates)
        port_names = {name for name, _ in self._module.ports}
        netnames = {}
        for name, nets in wires.items():
            attributes: dict[str, str] = {}
            for net in nets:
                attributes |= _spelt_attributes(self._module.net_attributes.get(net, {}), self._for_fpga)
            if any(net in inits for net in nets):
                attributes["init"] = "".join(str(inits.get(net, "x")) for net in nets)
            if len(nets) == 1 and name in self._module.buses:
                attributes["single_bit_vector"] = _TRUE
            is_hidden = name.startswith("$") and name not in port_names and not has_copy_tag(name)
            fields = {"hide_name": int(is_hidden), **self._wire(name, nets), "attributes": attributes}
            netnames[self._key(name)] = fields
        return netnames

    def _cells(self, wires: dict[str, tuple[str, ...]]) -> dict[str, Any]:
        instances = []
        for gate in self._module.gates:
            instances.append(as_instance(gate))
            instances[-1].attributes = self._module.gate_attributes.get(gate.net, {})
        instances += self._module.instances
        pool = NamePool([*wires, *(instance.name for instance in instances)], exact=True)
        cells = {}
        for number, instance in enumerate(instances):
            name = instance.name or pool.fresh(f"$netrel${number}")
            cells[self._key(name)] = self._cell(name, instance)
        return cells

    def _cell(self, name: str, instance: Instance) -> dict[str, Any]:
        directions = {}
        connections = {}
        for pin, nets in instance.connections:
            if pin is None:
                cause = f"JSON needs pin names, and '{instance.name}' connects its pins by position; write .v instead"
                raise InputError(cause)
            directions[_public(pin)] = instance.directions[pin]
            connections[_public(pin)] = self._bits(nets)
        attributes = _spelt_attributes(instance.attributes, self._for_fpga)
        if instance.keep:
            attributes["keep"] = _TRUE
        return {
            "hide_name": int(name.startswith("$") and not has_copy_tag(name)),
            "type": _public(instance.cell),
            "parameters": {key: _parameter(value) for key, value in instance.parameters.items()},
            "attributes": attributes,
            "port_directions": directions,
            "connections": connections,
        }

    def _wire(self, name: str, nets: tuple[str, ...]) -> dict[str, Any]:
        """Return the fields that a port and a net have in common."""
        left, right = _bounds(name, nets) or self._module.buses.get(name, (0, 0))
        fields: dict[str, Any] = {"bits": self._bits(nets)}
        if min(left, right) != 0:
            fields["offset"] = min(left, right)
        if left < right:
            fields["upto"] = 1
        if name in self._module.signed:
            fields["signed"] = 1
        return fields

    def _bits(self, nets: tuple[str, ...]) -> list[int | str]:
        """Return the nets' numbers, lowest bit first. The file has no assignments, so both ends of one are one net."""
        bits: list[int | str] = []
        for net in reversed(nets):
            while net in self._sources:
                net = self._sources[net]
            if is_constant(net):
                bits.append(digit_of(net))
            else:
                bits.append(self._numbers.setdefault(net, _FIRST_NET_NUMBER + len(self._numbers)))
        return bits
