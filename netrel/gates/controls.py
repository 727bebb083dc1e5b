"""The clock and asynchronous reset networks, which hardening leaves alone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from netrel.model.function import literal_of, truth_table
from netrel.model.gate import STORING, Gate, cell_of_flip_flop, function_of
from netrel.model.gate_type import GateType
from netrel.model.netlist import Netlist, design_of, in_signal_order
from netrel.model.structure import buffer_chain, stored_bits

_MAX_PINS = 8


@dataclass(frozen=True)
class Controls:
    """`untouched` holds every element of those networks, and `outside` those that do nothing else.

    `enables` are the nets that gate a clock. `resets` gives the active level of each input that resets, and
    `asynchronous` that of each input or flip-flop that does so without a clock. `loose_resets` are the other nets
    that do, each with its cone: they have further uses, and so cannot be taken as inactive. `gated` are the
    flip-flops whose clock is not simply an input.
    """

    untouched: frozenset[str] = frozenset()
    outside: frozenset[str] = frozenset()
    enables: tuple[str, ...] = ()
    resets: Mapping[str, int] = field(default_factory=dict)
    asynchronous: Mapping[str, int] = field(default_factory=dict)
    loose_resets: Mapping[str, set[str]] = field(default_factory=dict)
    clocks: frozenset[str] = frozenset()  # their sources
    gated: tuple[str, ...] = ()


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
    clock_pins: dict[str, list[str]] = {}
    resets: dict[tuple[str, int, bool], None] = {}  # net, active level, asynchronous
    for gate in map(gates.__getitem__, netlist.flip_flops):
        cell, storage = cell_of_flip_flop(gate)
        clock_pins[gate.net] = [gate.inputs[pin] for pin in cell.read_by(storage.clock)]
        clocks += clock_pins[gate.net]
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
    # Yosys writes a preset that yields to a clear as `set and not clear`, which is `set` once clear is inactive.
    idle_levels = {
        source: 1 - active
        for net, level, asynchronous in resets
        if asynchronous
        for source, active in _reset_sources(gates, net, level, in_use, {})[0].items()
        if source not in gates and source not in in_use
    }
    levels: dict[str, set[int]] = {}
    at_once: dict[str, bool] = {}  # whether it is a reset by itself, and not one of a gate's several pins
    for net, level, asynchronous in resets:
        chain, inverted = buffer_chain(gates, net)
        sources = {chain[-1]: level ^ inverted}
        if asynchronous:
            sources, tree = _reset_sources(gates, net, level, in_use, idle_levels)
            untouched |= tree
            at_once |= {source: at_once.get(source, False) or source == chain[-1] for source in sources}
        for source, active in sources.items():
            levels.setdefault(source, set()).add(active)
    ports, stored = set(netlist.inputs), stored_bits(netlist)
    pure = {
        net: min(each)
        for net, each in levels.items()
        if len(each) == 1 and (net not in in_use or (net in ports and at_once.get(net)))
    }
    held = {net: pure[net] for net in at_once if net in pure and (net in ports or stored.get(net) == net)}
    loose = {net: _cone(gates, [net]) for net in at_once if net not in held and (net not in gates or gates[net].inputs)}
    in_use |= _cone(gates, [net for net, _, asynchronous in resets if not asynchronous])
    outside = frozenset(net for net in untouched - in_use if gates[net].type not in STORING)
    inputs = {net: pure[net] for net in netlist.inputs if net in pure}
    source_of = {net: buffer_chain(gates, net)[0][-1] for net in set(clocks)}
    clock_sources = frozenset(source_of.values())
    gated = tuple(net for net, pins in clock_pins.items() if any(source_of[pin] not in ports for pin in pins))
    return Controls(frozenset(untouched), outside, enables, inputs, held, loose, clock_sources, gated)


def _reset_sources(
    gates: Mapping[str, Gate], net: str, level: int, in_use: set[str], idle_levels: Mapping[str, int]
) -> tuple[dict[str, int], set[str]]:
    """Follow a reset back through gates that any one pin activates. Gives each source's active level, and the gates."""
    sources: dict[str, int] = {}
    tree: set[str] = set()
    pending = [(net, level)]
    while pending:
        net, level = pending.pop()
        gate, idle = gates.get(net), []
        if gate and gate.type not in STORING and 0 < (count := len(gate.inputs)) <= _MAX_PINS:  # noqa: SIM102
            if count == 1 or net not in in_use:
                table = truth_table(function_of(gate), count)
                idle = [row for row in range(1 << count) if table >> row & 1 != level]
                for k, pin in enumerate(gate.inputs if len(idle) > 1 else ()):
                    chain, inverted = buffer_chain(gates, pin)
                    if chain[-1] in idle_levels:
                        idle = [row for row in idle if row >> k & 1 == idle_levels[chain[-1]] ^ inverted]
        if gate and len(idle) == 1:
            pending += [(pin, 1 - (idle[0] >> k & 1)) for k, pin in enumerate(gate.inputs) if net not in tree]
        else:
            sources[net] = level
        if gate and (len(idle) == 1 or net not in in_use):
            tree.add(net)
    return sources, tree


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
