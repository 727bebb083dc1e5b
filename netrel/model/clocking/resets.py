"""Where resets come from. A design in reset masks its faults, so the analysis holds them inactive where it can.

Hardening and some formats turn a synchronous reset into plain logic, from which it could not be traced again. So
they first note what was found, in `Design.resets`, and such a note stands in place of the tracing.
"""

import re
from collections.abc import Container, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from netrel.model.clocking.constants import level_of, settled_nets
from netrel.model.clocking.pin_roles import pin_roles
from netrel.model.logic.cell import Storage
from netrel.model.logic.function import literal_of, pins_read, truth_table
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop, function_of
from netrel.model.netlists.design import KnownReset
from netrel.model.netlists.fanout import Cone
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, sources_of
from netrel.model.netlists.structure import buffer_chain, cone_of, stored_bits

ASYNCHRONOUS, SYNCHRONOUS, LOOSE = "asynchronous", "synchronous", "loose"
ROLES = (ASYNCHRONOUS, SYNCHRONOUS, LOOSE)

_MAX_PINS = 8  # of a function whose truth table is searched
_MAX_SUGGESTED = 32  # inputs named like a reset, each of which costs two passes over the netlist
_NAMED_AS_RESET = re.compile(r"(?<![a-z])[nsa]?(?:rst|clr|clear)|reset", re.IGNORECASE)


class ResetPin(NamedTuple):
    """The net on a pin that resets some flip-flop, and the level at which it does."""

    net: str
    active: int
    asynchronous: bool


class Resets(NamedTuple):
    """`known` and `loose` are `Controls.known_resets` and `Controls.loose_resets`.

    `tree` holds the elements between the asynchronous sources and the flip-flops.
    """

    known: tuple[KnownReset, ...]
    loose: dict[str, set[str]]
    tree: set[str]


@lru_cache(maxsize=1024)
def asynchronous_pins(storage: Storage, count: int) -> Mapping[int, int]:
    """The positions of the pins that clear or preset a flip-flop of `count` pins, each with its active level."""
    forcing = [function for function in (storage.clear, storage.preset) if function]
    literals = [literal_of(function, count + 1) for function in forcing]
    plain = {literal[0]: literal[1] for literal in literals if literal and literal[0] < count}
    read = sorted(set[int]().union(*(pins_read(function, count) for function in forcing)))
    if all(literals) or len(read) > _MAX_PINS:
        return plain
    # Where clear and preset cancel, neither acts while both are active, but the flip-flop then takes no data.
    at_rest = []
    for row in range(1 << len(read)):
        levels = {pin: _bit(row, position) for position, pin in enumerate(read)}
        pins = tuple(levels.get(pin) for pin in range(count))
        is_forced = any(level_of(function, (*pins, None)) != 0 for function in forcing)
        is_frozen = all(level_of(storage.next_state, (*pins, own)) == own for own in (0, 1))
        if not is_forced and not is_frozen:
            at_rest.append(levels)
    if len(at_rest) != 1:
        return plain
    return {pin: 1 - level for pin, level in at_rest[0].items()}


def find_resets(netlist: Netlist, pins: Sequence[ResetPin], in_use: Container[str]) -> Resets:
    """Trace the reset pins back to their sources. `in_use` are the nets that carry data."""
    known = design_of(netlist).resets
    if not known:
        known = _held_resets(netlist, pins, in_use)
        held = {reset.net for reset in known}
        known += tuple(KnownReset(net, LOOSE) for net in _synchronous_sources(netlist, pins, in_use) if net not in held)
    forced = _forced_flip_flops(netlist)
    if not forced:
        return Resets(known, {}, set())

    idle = {net: 1 - active for net, role, active in known if role == ASYNCHRONOUS and active is not None}
    settled = settled_nets(netlist, idle)
    sources: dict[str, dict[str, int]] = {}
    tree: set[str] = set()
    for pin in pins:
        if pin.asynchronous:
            found, passed = _sources(netlist.gates, pin, in_use, settled)
            sources.setdefault(pin.net, {}).update(found)
            tree |= passed
    loose: dict[str, None] = {}
    for net in _nets_that_may_force(forced, settled):
        unsettled = [source for source in sources.get(net, ()) if source not in settled]
        loose |= dict.fromkeys(unsettled or [net])
    return Resets(known, {net: cone_of(netlist.gates, [net]) for net in loose}, tree)


def _forced_flip_flops(netlist: Netlist) -> list[Gate]:
    """The flip-flops that have a clear or a preset. Of those with one form and the same nets there, only the first."""
    arrays = arrays_of(netlist)
    forcing_pins = [pin_roles(form).forcing if _can_be_forced(form) else () for form in arrays.forms]
    first_rows: dict[tuple[int, ...], int] = {}
    for row in arrays.rows_where(_can_be_forced):
        form, pins = arrays.form_of[row], arrays.pins_of(row)
        first_rows.setdefault((form, *map(pins.__getitem__, forcing_pins[form])), row)
    return list(map(arrays.gate, first_rows.values()))


def _can_be_forced(gate: Gate) -> bool:
    if gate.type not in STORING:
        return False
    storage = cell_of_flip_flop(gate)[1]
    return bool(storage.clear or storage.preset)


def _nets_that_may_force(flip_flops: Sequence[Gate], settled: Mapping[str, int]) -> dict[str, None]:
    """The nets on the pins of each clear or preset that is not shown to be inactive."""
    nets: dict[str, None] = {}
    for gate in flip_flops:
        cell, storage = cell_of_flip_flop(gate)
        levels = (*map(settled.get, gate.inputs), None)
        for function in (storage.clear, storage.preset):
            if function and level_of(function, levels) != 0:
                read = [gate.inputs[pin] for pin in cell.read_by(function)]
                nets |= dict.fromkeys([net for net in read if net not in settled] or read)
    return nets


def _held_resets(netlist: Netlist, pins: Sequence[ResetPin], in_use: Container[str]) -> tuple[KnownReset, ...]:
    """The sources that always reset at one level, and that can be held at the other without hiding any data."""
    if not pins:
        return ()
    gates = netlist.gates
    ports = set(netlist.inputs)
    stored = stored_bits(netlist)
    # Yosys writes a preset that yields to a clear as `set and not clear`, which is `set` once clear is inactive.
    idle_levels: dict[str, int] = {}
    for pin in pins:
        if pin.asynchronous:
            for source, active in _sources(gates, pin, in_use, {})[0].items():
                if source in ports and source not in in_use:
                    idle_levels[source] = 1 - active
    levels: dict[str, set[int]] = {}
    asynchronous: set[str] = set()
    direct: set[str] = set()  # the asynchronous sources that reset through buffers alone
    for pin in pins:
        chain, inverted = buffer_chain(gates, pin.net)
        sources = {chain[-1]: pin.active ^ inverted}
        if pin.asynchronous:
            sources = _sources(gates, pin, in_use, idle_levels)[0]
            asynchronous.update(sources)
            if chain[-1] in sources:
                direct.add(chain[-1])
        for source, active in sources.items():
            levels.setdefault(source, set()).add(active)
    held = []
    for net in (*netlist.inputs, *netlist.flip_flops):
        if len(levels.get(net, ())) != 1:
            continue
        is_reset_port = net in ports and net in direct  # which may feed logic too, as it often does
        if net in in_use and not is_reset_port:
            continue
        if net in asynchronous and (net in ports or stored[net] == net):
            held.append(KnownReset(net, ASYNCHRONOUS, min(levels[net])))
        elif net in ports:
            held.append(KnownReset(net, SYNCHRONOUS, min(levels[net])))
    return tuple(held)


def _synchronous_sources(netlist: Netlist, pins: Sequence[ResetPin], in_use: Container[str]) -> list[str]:
    """The inputs that reset at the clock's edge, also through gates, and the flip-flops that do nothing else."""
    reset_pins = [pin for pin in pins if not pin.asynchronous]
    sources: set[str] = set()
    for pin in reset_pins:
        sources.update(_sources(netlist.gates, pin, set(), {})[0])
    cone = Cone(netlist, [pin.net for pin in reset_pins])
    # Synthesis leaves a reset as plain logic. A name then suggests which input it is, and its effect confirms that.
    suggested = [net for net in sources_of(netlist) if net not in sources and _NAMED_AS_RESET.search(net)]
    sources.update(net for net in suggested[:_MAX_SUGGESTED] if net in cone or _decides_a_state(netlist, net))
    found = [net for net in sources_of(netlist) if net in sources]
    stored = stored_bits(netlist) if sources else {}
    return found + [net for net, leader in stored.items() if net == leader and net in sources and net not in in_use]


def _decides_a_state(netlist: Netlist, net: str) -> bool:
    """Whether one of its levels, and only one, fixes some flip-flop's next value."""
    outcomes = [settled_nets(netlist, {net: level}) for level in (0, 1)]
    for gate in map(netlist.gates.__getitem__, netlist.flip_flops):
        if all(settled.keys().isdisjoint(gate.inputs) for settled in outcomes):
            continue
        next_state = cell_of_flip_flop(gate)[1].next_state
        low, high = (level_of(next_state, (*map(settled.get, gate.inputs), None)) for settled in outcomes)
        if (low is None) != (high is None):
            return True
    return False


def _sources(
    gates: Mapping[str, Gate], pin: ResetPin, in_use: Container[str], idle_levels: Mapping[str, int]
) -> tuple[dict[str, int], set[str]]:
    """Follow a reset back through gates that any one pin activates. Gives each source's active level, and the gates."""
    sources: dict[str, int] = {}
    passed: set[str] = set()
    pending = [(pin.net, pin.active)]
    while pending:
        net, active = pending.pop()
        gate = gates.get(net)
        if gate is None:
            sources[net] = active
            continue
        idle_row = None
        if len(gate.inputs) == 1 or net not in in_use:
            idle_row = _only_idle_row(gates, gate, active, idle_levels)
        if idle_row is None:
            sources[net] = active
        elif net not in passed:
            pending += [(source, 1 - _bit(idle_row, position)) for position, source in enumerate(gate.inputs)]
        if idle_row is not None or net not in in_use:
            passed.add(net)
    return sources, passed


def _only_idle_row(gates: Mapping[str, Gate], gate: Gate, active: int, idle_levels: Mapping[str, int]) -> int | None:
    """The values of its pins, as bits, if only these leave the gate inactive."""
    count = len(gate.inputs)
    if gate.type in STORING or not 0 < count <= _MAX_PINS:
        return None
    table = truth_table(function_of(gate), count)
    rows = [row for row in range(1 << count) if _bit(table, row) != active]
    if len(rows) > 1:  # rule out those that need another reset to be active
        for position, pin in enumerate(gate.inputs):
            chain, inverted = buffer_chain(gates, pin)
            if chain[-1] in idle_levels:
                idle_level = idle_levels[chain[-1]] ^ inverted
                rows = [row for row in rows if _bit(row, position) == idle_level]
    return rows[0] if len(rows) == 1 else None


def _bit(number: int, position: int) -> int:
    return (number >> position) & 1
