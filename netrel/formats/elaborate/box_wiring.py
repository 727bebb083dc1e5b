"""Decide which pins of the black boxes drive their nets, once the design is flat.

A pin that is stated to be an output drives its net, and several may drive one net, as on a tri-state bus. A two-way
pin, which is an inout or a pin of unknown direction, drives a net that nothing else does. Of several such pins on one
net, the first is taken to drive it. Every other pin reads.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from netrel.formats.elaborate.bits import FLOATING, ONE, UNKNOWN, ZERO, is_constant
from netrel.formats.elaborate.box_pins import OpenBox
from netrel.formats.elaborate.flat_design import FlatDesign
from netrel.formats.elaborate.joining import Joined
from netrel.formats.elaborate.supplies import is_supply
from netrel.model.errors import listing
from netrel.model.netlists.design import BlackBox


def wire_boxes(flat: FlatDesign, joined: Joined, pulled: Collection[str]) -> list[BlackBox]:
    """The design's boxes in order, with their pins sorted. `pulled` are the nets that have a resistor."""
    if not flat.boxes:
        return []
    boxes = [_with_final_nets(opened, flat, joined) for opened in flat.boxes]
    return _BoxWiring(flat, joined, pulled).closed(boxes)


def _with_final_nets(opened: OpenBox, flat: FlatDesign, joined: Joined) -> OpenBox:
    """The box with the final name of each net. A bit that is left open gets a net of its own."""
    if not opened.pins:
        return opened
    instance = opened.box.instance
    pins = {}
    for pin, nets in opened.pins.items():
        is_output = opened.directions.get(pin) == "output"
        final = []
        for net in map(joined.name_of, nets):
            if is_output and net in (ZERO, ONE):
                cause = f"output '{pin}' of '{instance}' is tied to a constant; connect it to a net"
                raise flat.error(cause, opened.line)
            is_open = net == FLOATING or (is_output and net == UNKNOWN)
            final.append(flat.new_net(f"{instance}.{pin}") if is_open else net)
        pins[pin] = tuple(final)
    return replace(opened, pins=pins)


class _BoxWiring:
    """Keeps the set of driven nets, which grows as two-way pins are found to drive."""

    def __init__(self, flat: FlatDesign, joined: Joined, pulled: Collection[str]) -> None:
        self._flat = flat
        self._pulled = pulled
        self._port_directions = {net: flat.top.directions[net] for net in flat.port_nets}
        self._driven = {gate.net for gate in joined.gates} | self._ports_facing("input")
        self._driven_by_logic = {gate.net for gate in joined.gates if gate.inputs and not gate.free}
        self._read = set(flat.port_nets)
        for gate in joined.gates:
            self._read.update(gate.inputs)

    def _ports_facing(self, wanted: str) -> set[str]:
        return {net for net, direction in self._port_directions.items() if direction == wanted}

    def closed(self, boxes: Sequence[OpenBox]) -> list[BlackBox]:
        for opened in boxes:
            self._driven.update(opened.nets_facing("output"))
        # Holders and pull cells come last, so that they give a level only where nothing else does.
        driving_pins = {}
        for opened in sorted(boxes, key=lambda opened: not opened.box.signals):
            driving_pins[opened.box.instance] = self._claim_nets(opened)
        for opened in boxes:
            for pin in opened.pins:
                self._check_pin(opened, pin)
        self._warn_of_open_inputs(boxes)
        return [_with_sorted_pins(opened, driving_pins[opened.box.instance]) for opened in boxes]

    def _claim_nets(self, opened: OpenBox) -> set[str]:
        """Mark the nets that this box drives, and return the pins that drive them."""
        driving = set()
        for pin, nets in opened.pins.items():
            is_two_way = pin in opened.box.two_way_pins
            takes_nets = is_two_way and nets and all(self._may_drive(opened, pin, net) for net in nets)
            if takes_nets or opened.directions.get(pin) == "output":
                driving.add(pin)
                self._driven.update(nets)
        return driving

    def _may_drive(self, opened: OpenBox, pin: str, net: str) -> bool:
        """Whether a two-way pin can be taken as the driver of this net."""
        if net in self._driven or is_constant(net):
            return False
        if not opened.box.signals:
            return net not in self._pulled and self._port_directions.get(net) != "inout"
        # Vendors' tools tie a cell's unused inputs to a pulled net, which nothing else reads.
        return pin in opened.directions or net not in self._pulled or net in self._read

    def _check_pin(self, opened: OpenBox, pin: str) -> None:
        """Refuse a second driver of an input port, and warn wherever the pin's role is a guess."""
        box = opened.box
        line = opened.line
        direction = opened.directions.get(pin)
        warn = self._flat.warn
        for net in opened.pins[pin]:
            if direction == "output" and pin not in box.two_way_pins and self._port_directions.get(net) == "input":
                cause = f"net '{net}' is driven twice: it is an input, and an output of '{box.instance}'"
                raise self._flat.error(f"{cause}; make the port an inout", line)
            if direction == "inout" and net in self._driven_by_logic:
                warn(f"a gate drives the inout '{pin}' of '{box.cell}', so that pin is taken only to read", line)
            if direction is None and net in self._pulled and net not in self._driven:
                cause = f"nothing gives the direction of '{pin}' on '{box.cell}'"
                warn(f"{cause}, so it is taken to read the level of its pulled net", line)
            if net in self._driven_by_logic and not box.signals and box.area is None:
                warn(f"logic drives '{pin}' of '{box.cell}', which is taken as a supply and not observed", line)

    def _warn_of_open_inputs(self, boxes: Sequence[OpenBox]) -> None:
        with_level = self._driven.union(self._pulled, self._ports_facing("inout"))
        lines = {}
        for opened in boxes:
            for pin, nets in opened.pins.items():
                is_open = any(not is_constant(net) and net not in with_level for net in nets)
                if is_open and opened.box.signals and not is_supply(pin, nets):
                    lines[f"{opened.box.instance}/{pin}"] = opened.line
        if lines:
            cause = f"nothing drives all or part of the black-box input {listing(lines)}"
            self._flat.warn(cause, min(lines.values()))


def _with_sorted_pins(opened: OpenBox, driving_pins: set[str]) -> BlackBox:
    if not opened.pins:
        return opened.box
    return replace(
        opened.box,
        inputs=tuple((pin, nets) for pin, nets in opened.pins.items() if pin not in driving_pins),
        outputs=tuple((pin, nets) for pin, nets in opened.pins.items() if pin in driving_pins),
        signals=opened.box.signals or bool(driving_pins),
    )
