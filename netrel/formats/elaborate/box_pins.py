"""Collect what the file and the library say about a black box and its pins. `box_wiring` then sorts the pins."""

import re
from dataclasses import dataclass, replace

from netrel.formats.elaborate.binding import Binder, Meaning
from netrel.formats.elaborate.bits import FLOATING, ONE, ZERO, is_constant
from netrel.formats.elaborate.hierarchy import Expression, Instance, Module
from netrel.formats.elaborate.supplies import has_signals, is_supply
from netrel.model.logic.cell import Cell
from netrel.model.netlists.design import BlackBox, bus_bits

Pins = dict[str, tuple[str, ...]]  # the nets on each pin, from the highest bit down

# JSON, BLIF and EDIF hold a real number as a string, which the vendor's Verilog would refuse. The parameters that
# really are strings, such as the version "1.0", have fewer decimals.
_REAL_IN_QUOTES = re.compile(r'"(-?[0-9]+\.[0-9]{3,})"')


@dataclass
class OpenBox:
    """A black box whose pins are not yet sorted into inputs and outputs.

    Attributes:
        box: Everything about it but its `inputs` and `outputs`.
        pins: Its connections, with the names that the nets have once flat.
        directions: "input", "output" or "inout" for each pin whose direction is known.
        line: Where the file has the instance.
    """

    box: BlackBox
    pins: Pins
    directions: dict[str, str]
    line: int

    def nets_facing(self, *directions: str) -> list[str]:
        """The nets on the pins that have one of these directions."""
        found: list[str] = []
        for pin, nets in self.pins.items():
            if self.directions.get(pin) in directions:
                found += nets
        return found


class BoxOpener:
    """Makes black boxes of instances. A layout has thousands of fill and tap cells, which differ only in name."""

    def __init__(self, binder: Binder) -> None:
        self._binder = binder
        self._unconnected: dict[str, OpenBox] = {}  # by cell

    def opened(self, instance: Instance, name: str, meaning: Meaning, pins: Pins) -> OpenBox:
        """`name` and `pins` are the instance's name and its connections once flat."""
        if pins or instance.parameters or instance.directions:
            return _open_box(instance, name, meaning, pins, self._binder)
        if instance.cell not in self._unconnected:
            self._unconnected[instance.cell] = _open_box(instance, name, meaning, pins, self._binder)
        first = self._unconnected[instance.cell]
        return OpenBox(replace(first.box, instance=name), first.pins, first.directions, instance.line)


def _open_box(instance: Instance, name: str, meaning: Meaning, pins: Pins, binder: Binder) -> OpenBox:
    # An open pin that goes by position stays, to keep the places of those after it.
    pins = {pin: nets for pin, nets in pins.items() if nets or pin.isdigit()}
    box = BlackBox(
        name,
        instance.cell,
        parameters=_parameters(instance, meaning, binder),
        confirmed=binder.is_declared_box(instance.cell),
    )
    if isinstance(meaning, Cell) and meaning.primitive:
        return _primitive_box(box, instance, meaning, pins, binder)
    if isinstance(meaning, Cell):
        return _library_box(box, instance, meaning, pins, binder)
    return _module_box(box, instance, meaning, pins, binder)


def _parameters(instance: Instance, meaning: Meaning, binder: Binder) -> tuple[tuple[str, str], ...]:
    """The instance's parameters, by name wherever the module tells it, and with each expression worked out."""
    settable = meaning.settable if isinstance(meaning, Module) else {}
    order = list(settable)
    values = {}
    for key, value in instance.parameters.items():
        name = order[int(key)] if key.isdigit() and int(key) < len(order) else key
        values[name] = settable.get(name) or str(value)
        if isinstance(value, Expression) and value.varies and name not in settable:
            cause = f"parameter '{name}' of '{instance.name}' is taken as {value}"
            mend = f"declare '{instance.cell}' in the file"
            binder.warn(f"{cause}, but a wider one would get another value; {mend}", instance.line)
    return tuple(values.items())


def _library_box(box: BlackBox, instance: Instance, cell: Cell, pins: Pins, binder: Binder) -> OpenBox:
    """A library cell that netrel cannot model, or that the user named as a box."""
    # A bus holder's one pin is an inout, but it only keeps what something else has driven.
    is_bus_holder = len(cell.pin_order) == 1 and cell.two_way_pins == cell.pin_order
    driving = set() if is_bus_holder else {*cell.outputs, *cell.opaque_outputs}
    driving.update(bus for bus, bits in cell.buses if bits[0] in cell.outputs)
    directions = {}
    two_way = []
    for pin, nets in pins.items():
        pin_and_bus = {pin, pin.partition("[")[0]}
        directions[pin] = "input" if driving.isdisjoint(pin_and_bus) else "output"
        if not pin_and_bus.isdisjoint(cell.two_way_pins):
            two_way.append(pin)
            if ZERO in nets or ONE in nets:
                directions[pin] = "input"
    confirmed = box.confirmed or cell.is_clock_gate
    if driving and not confirmed:
        binder.warn(f"netrel cannot model the cell '{cell.name}', so it is a black box", instance.line)
    box = replace(
        box,
        area=cell.area,
        clock_pins=cell.clock_pins,
        signals=bool(driving),
        confirmed=confirmed,
        two_way_pins=tuple(two_way),
    )
    return OpenBox(box, pins, directions, instance.line)


def _primitive_box(box: BlackBox, instance: Instance, cell: Cell, pins: Pins, binder: Binder) -> OpenBox:
    """A block of an FPGA. Its buses are whole and of full width, however the file connects them."""
    buses = dict(cell.buses)
    whole: Pins = {}
    directions = {}
    two_way = []
    for pin in cell.pin_order:
        bits = buses.get(pin, (pin,))
        is_input = bits[0] in cell.inputs
        nets = pins.get(pin) or tuple(pins.get(bit, (FLOATING,))[-1] for bit in bits)
        spare = nets[: -len(bits)]
        if not all(map(is_constant, spare)):  # a plain 0 has 32 bits
            binder.warn(f"on '{instance.name}', {len(nets)} bits meet the {len(bits)} of '{pin}'", instance.line)
        if set(nets) == {FLOATING}:
            continue
        padding = (ZERO if is_input else FLOATING,) * len(bits)
        whole[pin] = (padding + nets)[-len(bits) :]
        directions[pin] = "input" if is_input else "output"
        if bits[0] in cell.two_way_pins:
            two_way.append(pin)
    box = replace(
        box,
        area=cell.area,
        clock_pins=cell.clock_pins,
        parameters=tuple((name, _with_real_unquoted(value)) for name, value in box.parameters),
        confirmed=True,
        two_way_pins=tuple(two_way),
        ranges=tuple((pin, len(bits) - 1, 0) for pin, bits in cell.buses if pin in whole),
        primitive=cell.primitive,
    )
    return OpenBox(box, whole, directions, instance.line)


def _with_real_unquoted(value: str) -> str:
    real = _REAL_IN_QUOTES.fullmatch(value)
    return real[1] if real else value


def _module_box(box: BlackBox, instance: Instance, module: Module | None, pins: Pins, binder: Binder) -> OpenBox:
    """A box that no library has. `module` declares its ports, if the file does."""
    definition = binder.definition(instance.cell)
    box = replace(box, body=definition.body, verilog=definition.verilog)
    if module is None:
        directions = dict(instance.directions)
    else:
        directions = {pin: module.direction_of(nets[0]) for pin, nets in module.ports if nets}
        if module.is_elaborated or not instance.parameters:
            pins = _without_spare_constants(pins, module)
        box = _as_declared(box, instance, module, pins)
    signals = has_signals(replace(instance, directions=directions))
    for pin, nets in instance.connections:
        if directions.get(str(pin)) != "output" and (is_supply(pin, nets) or not signals):
            directions[str(pin)] = "input"
    two_way = tuple(pin for pin in pins if directions.get(pin) not in ("input", "output"))
    return OpenBox(replace(box, signals=signals, two_way_pins=two_way), pins, directions, instance.line)


def _as_declared(box: BlackBox, instance: Instance, module: Module, pins: Pins) -> BlackBox:
    """The box with the direction, width and range of each port, from which a writer can declare it again."""
    declared = []
    ranges = []
    for pin, nets in dict(module.ports).items():
        if not nets:
            continue
        width = len(nets)
        # JSON declares a box's ports once, whatever parameters an instance sets.
        if pins.get(pin) and not module.is_elaborated:
            width = len(pins[pin])
        declared.append((pin, module.direction_of(nets[0]), width))
        bounds = module.buses.get(pin)
        if bounds and nets == bus_bits(pin, *bounds):
            left, right = bounds
            low = min(bounds)
            high = low + width - 1
            ranges.append((pin, low, high) if left < right else (pin, high, low))
    # A stub that lacks a parameter of this instance would not compile, so it is written afresh.
    text_suits = box.body or module.parameters.keys() >= instance.parameters.keys()
    return replace(box, declared=tuple(declared), ranges=tuple(ranges), verilog=box.verilog if text_suits else ())


def _without_spare_constants(pins: Pins, module: Module) -> Pins:
    """Cut constants to the widths of their pins. A plain 0 has 32 bits."""
    trimmed = dict(pins)
    for pin, inside in module.ports:
        spare = pins.get(pin, ())[: -len(inside)]
        if spare and all(map(is_constant, spare)):
            trimmed[pin] = pins[pin][len(spare) :]
    return trimmed
