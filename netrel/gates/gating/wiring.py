"""Which pins a gate really reads, and where a net leads. Every output of a cell lists all the cell's inputs."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple

from netrel.model.logic.function import literal_of, pins_read
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop, function_of
from netrel.model.netlists.fanout import readers_in
from netrel.model.netlists.netlist import Netlist, design_of
from netrel.model.netlists.structure import buffer_chain
from netrel.model.redundancy import VOTER_FLAGS


class Level(NamedTuple):
    """A net at one of its two levels."""

    net: str
    level: int


def nets_read(gate: Gate) -> list[str]:
    """The nets on the pins that this output of a cell depends on."""
    if gate.type in STORING:
        cell, storage = cell_of_flip_flop(gate)
        pins = cell.read_by(storage.next_state, storage.clock, storage.clear, storage.preset)
    else:
        pins = sorted(pins_read(function_of(gate), len(gate.inputs)))
    return [gate.inputs[pin] for pin in pins]


def source_level(netlist: Netlist, wanted: Level) -> Level:
    """The source behind a net's buffers and inverters, at the level that gives the wanted one."""
    chain, inverted = buffer_chain(netlist.gates, wanted.net)
    return Level(chain[-1], wanted.level ^ inverted)


def trigger_of(netlist: Netlist, gate: Gate) -> Level | None:
    """The source of a flip-flop's clock, at the level whose arrival clocks it, or at which a latch is open.

    None if the clock is the implicit one, or is not a single pin.
    """
    _, storage = cell_of_flip_flop(gate)
    literal = literal_of(storage.clock, len(gate.inputs) + 1) if storage.clock else None
    if literal is None or literal[0] == len(gate.inputs):
        return None
    pin, level = literal
    return source_level(netlist, Level(gate.inputs[pin], level))


class Fanout:
    """Follows nets forwards."""

    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist

    @cached_property
    def leaving(self) -> set[str]:
        """The nets that outputs and black boxes read. The voters' flag only reports, and is left out."""
        nets = set(self._netlist.outputs)
        if self._netlist.voters:
            nets -= VOTER_FLAGS
        for box in design_of(self._netlist).boxes:
            if box.signals:
                for _, connected in box.inputs:
                    nets.update(connected)
        return nets

    def readers(self, net: str) -> list[Gate]:
        """The gates that depend on the net."""
        return [gate for gate in readers_in(self._netlist).of_net(net) if net in nets_read(gate)]

    def ends(self, nets: Iterable[str], stops: Collection[str]) -> set[str] | None:
        """The flip-flops and the `stops` at which the paths from these nets end, or None if one leaves the logic."""
        ends = set()
        pending = list(nets)
        seen = set(pending)
        while pending:
            net = pending.pop()
            if net in self.leaving:
                return None
            for reader in self.readers(net):
                if reader.type in STORING or reader.net in stops:
                    ends.add(reader.net)
                elif reader.net not in seen:
                    seen.add(reader.net)
                    pending.append(reader.net)
        return ends
