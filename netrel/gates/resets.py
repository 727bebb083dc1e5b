"""Where resets come from. A design in reset masks its faults, so the analysis holds them inactive where it can."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from netrel.model.function import truth_table
from netrel.model.gate import STORING, Gate, function_of
from netrel.model.netlist import Netlist
from netrel.model.structure import buffer_chain, cone_of, stored_bits

_MAX_PINS = 8


class ResetPin(NamedTuple):
    net: str
    active: int
    asynchronous: bool


class Resets(NamedTuple):
    """The first three are as in `Controls`. `tree` holds the elements between the sources and the flip-flops."""

    inputs: dict[str, int]
    held: dict[str, int]
    loose: dict[str, set[str]]
    tree: set[str]


def find_resets(netlist: Netlist, pins: Sequence[ResetPin], in_use: set[str]) -> Resets:
    """`in_use` are the nets that carry data."""
    gates, ports, stored = netlist.gates, set(netlist.inputs), stored_bits(netlist)
    # Yosys writes a preset that yields to a clear as `set and not clear`, which is `set` once clear is inactive.
    idle_levels = {
        source: 1 - active
        for pin in pins
        if pin.asynchronous
        for source, active in _sources(gates, pin, in_use, {})[0].items()
        if source in ports and source not in in_use
    }
    levels: dict[str, set[int]] = {}
    is_direct: dict[str, bool] = {}  # of asynchronous sources: whether one resets through buffers alone
    tree: set[str] = set()
    for pin in pins:
        chain, inverted = buffer_chain(gates, pin.net)
        sources = {chain[-1]: pin.active ^ inverted}
        if pin.asynchronous:
            sources, passed = _sources(gates, pin, in_use, idle_levels)
            tree |= passed
            is_direct |= {source: is_direct.get(source, False) or source == chain[-1] for source in sources}
        for source, active in sources.items():
            levels.setdefault(source, set()).add(active)
    pure = {
        net: min(each)
        for net, each in levels.items()
        if len(each) == 1 and (net not in in_use or (net in ports and is_direct.get(net)))
    }
    held = {net: pure[net] for net in is_direct if net in pure and (net in ports or stored.get(net) == net)}
    loose = [net for net in is_direct if net not in held and (net not in gates or gates[net].inputs)]
    inputs = {net: pure[net] for net in netlist.inputs if net in pure}
    return Resets(inputs, held, {net: cone_of(gates, [net]) for net in loose}, tree)


def _sources(
    gates: Mapping[str, Gate], pin: ResetPin, in_use: set[str], idle_levels: Mapping[str, int]
) -> tuple[dict[str, int], set[str]]:
    """Follow a reset back through gates that any one pin activates. Gives each source's active level, and the gates."""
    sources: dict[str, int] = {}
    passed: set[str] = set()
    pending = [(pin.net, pin.active)]
    while pending:
        net, active = pending.pop()
        gate = gates.get(net)
        may_pass = gate and (len(gate.inputs) == 1 or net not in in_use)
        row = _only_idle_row(gates, gate, active, idle_levels) if gate and may_pass else None
        if gate is None or row is None:
            sources[net] = active
        elif net not in passed:
            pending += [(each, 1 - (row >> k & 1)) for k, each in enumerate(gate.inputs)]
        if gate and (row is not None or net not in in_use):
            passed.add(net)
    return sources, passed


def _only_idle_row(gates: Mapping[str, Gate], gate: Gate, active: int, idle_levels: Mapping[str, int]) -> int | None:
    """The values of its pins, as bits, if only these leave the gate inactive."""
    if gate.type in STORING or not 0 < (count := len(gate.inputs)) <= _MAX_PINS:
        return None
    table = truth_table(function_of(gate), count)
    rows = [row for row in range(1 << count) if table >> row & 1 != active]
    for k, pin in enumerate(gate.inputs if len(rows) > 1 else ()):
        chain, inverted = buffer_chain(gates, pin)
        if chain[-1] in idle_levels:
            rows = [row for row in rows if row >> k & 1 == idle_levels[chain[-1]] ^ inverted]
    return rows[0] if len(rows) == 1 else None
