"""The clock and asynchronous reset networks, which hardening leaves alone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from netrel.model.function import literal_of
from netrel.model.gate import STORING, Gate, cell_of_flip_flop
from netrel.model.gate_type import GateType
from netrel.model.netlist import Netlist, design_of, in_signal_order
from netrel.model.structure import buffer_chain


@dataclass(frozen=True)
class Controls:
    """`untouched` holds every element of those networks, and `outside` those that do nothing else.

    `enables` are the nets that gate a clock. `resets` gives the active level of each input that only resets, and
    `asynchronous` lists those that act without a clock.
    """

    untouched: frozenset[str] = frozenset()
    outside: frozenset[str] = frozenset()
    enables: tuple[str, ...] = ()
    resets: Mapping[str, int] = field(default_factory=dict)
    asynchronous: tuple[str, ...] = ()
    clocks: frozenset[str] = frozenset()  # their sources


def find_controls(netlist: Netlist) -> Controls:
    gates, boxes = netlist.gates, design_of(netlist).boxes
    clocks = [net for box in boxes for pin, nets in box.inputs if pin in box.clock_pins for net in nets]
    if not clocks and not any(gates[net].cell for net in netlist.flip_flops):
        return Controls()
    data = [
        net for box in boxes for pin, nets in box.inputs if box.signals and pin not in box.clock_pins for net in nets
    ]
    data += netlist.outputs
    forcing: list[str] = []
    resets: dict[tuple[str, int, bool], None] = {}  # net, active level, asynchronous
    for gate in map(gates.__getitem__, netlist.flip_flops):
        cell, storage = cell_of_flip_flop(gate)
        clocks += [gate.inputs[pin] for pin in cell.read_by(storage.clock)]
        forcing += [gate.inputs[pin] for pin in cell.read_by(storage.clear, storage.preset)]
        for function in filter(None, (storage.clear, storage.preset)):
            if literal := literal_of(function, len(gate.inputs) + 1):
                resets[gate.inputs[literal[0]], literal[1], True] = None
        for pin in cell.read_by(storage.next_state):
            if cell.register and cell.inputs[pin] == "R":
                resets[gate.inputs[pin], cell.register.levels["R"], False] = None
            else:
                data.append(gate.inputs[pin])

    clock_network, enables = _clock_network(netlist, clocks)
    untouched = clock_network | {net for start in set(forcing) for net in buffer_chain(gates, start)[0] if net in gates}
    in_use = _cone(gates, [*data, *enables])
    levels: dict[str, set[int]] = {}
    at_once = set()
    for net, level, asynchronous in resets:
        chain, inverted = buffer_chain(gates, net)
        levels.setdefault(chain[-1], set()).add(level ^ inverted)
        at_once |= {chain[-1]} if asynchronous else set()
    inputs = {net: min(levels[net]) for net in netlist.inputs if len(levels.get(net, ())) == 1 and net not in in_use}
    in_use |= _cone(gates, [net for net, _, asynchronous in resets if not asynchronous])
    outside = frozenset(net for net in untouched - in_use if gates[net].type not in STORING)
    sources = frozenset(buffer_chain(gates, net)[0][-1] for net in set(clocks))
    return Controls(
        frozenset(untouched), outside, enables, inputs, tuple(filter(at_once.__contains__, inputs)), sources
    )


def _cone(gates: Mapping[str, Gate], nets: Iterable[str]) -> set[str]:
    cone = set(nets)
    pending = list(cone)
    while pending:
        if (gate := gates.get(pending.pop())) and gate.type not in STORING:
            pending += (fresh := set(gate.inputs) - cone)
            cone |= fresh
    return cone


def _clock_network(netlist: Netlist, clocks: list[str]) -> tuple[set[str], tuple[str, ...]]:
    """Follow each clock back. At a gate, go on along the pins that carry a clock; its other pins are enables."""
    gates = netlist.gates
    pending = list(dict.fromkeys(clocks))
    carriers = {source for net in pending if (source := buffer_chain(gates, net)[0][-1]) not in gates}
    carriers |= {net for net in netlist.inputs if net.lower() in ("clk", "clock", "ck")}
    for gate in in_signal_order(netlist):
        if gate.type not in STORING and not carriers.isdisjoint(gate.inputs):
            carriers.add(gate.net)
    network: set[str] = set()
    enables: dict[str, None] = {}
    while pending:
        if (driver := gates.get(pending.pop())) is None or driver.net in network:
            continue
        network.add(driver.net)
        if driver.type not in (*STORING, GateType.VOTER):
            pending += [pin for pin in driver.inputs if pin in carriers or len(driver.inputs) == 1]
            enables |= {pin: None for pin in driver.inputs if pin not in carriers and len(driver.inputs) > 1}
    return network, tuple(enables)
