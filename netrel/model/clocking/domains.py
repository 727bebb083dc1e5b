"""Which clock each flip-flop runs on, and the clocks whose data reaches each net."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

from netrel.model.clocking.controls import find_controls
from netrel.model.clocking.pin_roles import pin_roles
from netrel.model.netlists.netlist import Netlist, combinational_gates, design_of
from netrel.model.netlists.structure import flip_flops_with_cells
from netrel.model.recording import IMPLICIT_CLOCK


class Domains:
    """The clock domains of one netlist. Each is known by the net that its clock comes from.

    A gated, buffered or inverted clock belongs to the domain of its source. A divider or a multiplexer starts a new
    one. Inputs belong to none, and nor does a black box unless all its clock pins are in one.

    Attributes:
        clocks: The domains, in the order in which the netlist first uses them.
        of_flip_flop: The domain of each output of a flip-flop or latch.
        of_box: The domain of each black box that has one, by its instance.
    """

    def __init__(self, netlist: Netlist) -> None:
        domain_of = find_controls(netlist).source_of_clock
        self.of_flip_flop = dict.fromkeys(netlist.flip_flops, IMPLICIT_CLOCK)
        for gate in flip_flops_with_cells(netlist):
            clock_pins = pin_roles(gate).clock
            if clock_pins:
                self.of_flip_flop[gate.net] = domain_of[gate.inputs[clock_pins[0]]]

        self.of_box: dict[str, str] = {}
        used = dict.fromkeys(self.of_flip_flop.values())
        for box in design_of(netlist).boxes:
            of_pins: dict[str, None] = {}
            for pin, nets in box.inputs:
                if pin in box.clock_pins:
                    of_pins |= dict.fromkeys(domain_of[net] for net in nets)
            used |= of_pins
            if len(of_pins) == 1:
                (self.of_box[box.instance],) = of_pins
        self.clocks = tuple(used)

        # For each net, the domains that reach it without passing a flip-flop, as one bit each.
        self._bit_of = {clock: 1 << position for position, clock in enumerate(self.clocks)}
        self._reaching: dict[str, int] = {}
        if len(self.clocks) > 1:
            self._spread(netlist)

    def _spread(self, netlist: Netlist) -> None:
        reaching = {net: self._bit_of[clock] for net, clock in self.of_flip_flop.items()}
        for box in design_of(netlist).boxes:
            if box.instance in self.of_box:
                for _, nets in box.outputs:
                    reaching |= dict.fromkeys(nets, self._bit_of[self.of_box[box.instance]])
        for gate in combinational_gates(netlist):
            bits = 0
            for pin in gate.inputs:
                bits |= reaching.get(pin, 0)
            reaching[gate.net] = bits
        self._reaching = reaching

    def foreign(self, nets: Iterable[str], own: str) -> list[str]:
        """The domains, other than `own`, whose flip-flops reach any of these nets through logic alone."""
        bits = 0
        for net in nets:
            bits |= self._reaching.get(net, 0)
        bits &= ~self._bit_of[own]
        found = []
        while bits:
            highest = bits.bit_length() - 1
            found.append(self.clocks[highest])
            bits ^= 1 << highest
        return found[::-1]


_found: WeakKeyDictionary[Netlist, Domains] = WeakKeyDictionary()


def find_domains(netlist: Netlist) -> Domains:
    """The result is kept for as long as the netlist lives."""
    if netlist not in _found:
        _found[netlist] = Domains(netlist)
    return _found[netlist]
