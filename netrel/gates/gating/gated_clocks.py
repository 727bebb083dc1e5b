"""Find the gates on clocks, and the condition under which each lets a tick pass.

A gate is any function of a clock and one other net that is active for just one pair of their levels: an AND, an OR, or
either with inversions. The other net may come from a latch that is open while the clock is at its other, idle level.
A library's clock gate has that same shape. Only wiring and truth tables are read, and no names.

A gate without an `obstacle` has this property, on which the proofs rest: whenever one of its flip-flops is clocked,
`enable` was 1 just before. With a latch that always holds, since the edge that clocks the flip-flops also closes the
latch. Without one it holds if the enable is steady while the clock is active, which such a gate needs in any case.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import product
from typing import NamedTuple
from weakref import WeakKeyDictionary

from netrel.gates.gating.wiring import Fanout, Level, source_level, trigger_of
from netrel.model.clocking.constants import level_of
from netrel.model.clocking.controls import find_controls
from netrel.model.logic.function import FunctionBuilder, literal_of, pins_read
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop, function_of, logic_gate
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist
from netrel.model.netlists.structure import cone_of, flip_flops_with_cells
from netrel.model.netlists.tied import tied_level

_ENABLE = "\0enable "  # no file can put a NUL in a name


class Obstacle(Enum):
    """Why a gate cannot safely be opened for a flush."""

    UNKNOWN_FORM = auto()  # it is no AND or OR of a clock port and an enable
    OTHER_LOADS = auto()  # its clock or its latch reaches something other than the clock pins of flip-flops
    OTHER_EDGE = auto()  # a flip-flop behind it takes the edge that opens the latch
    UNSTEADY_ENABLE = auto()  # it has no latch, and its enable can change while the clock is active
    CANNOT_HOLD = auto()  # no levels on the pins of a flip-flop behind it make that keep its value
    SYNCHRONISER = auto()  # a synchroniser behind it would get logic between its stages


@dataclass(frozen=True)
class GatedClock:
    """One gate on a clock. Where it is of an unknown form, only `net`, `flip_flops` and `obstacle` are filled in.

    Attributes:
        net: The gated clock.
        flip_flops: The flip-flops and latches that it clocks, through any buffers and inverters.
        obstacle: What keeps it from being opened, if anything does.
        active: The input that carries the clock, at the level during which the gate can pass it.
        latches: The latch that holds the enable, or its three copies, or none.
        passing: The level of those latches that lets the clock pass. With no latch, that of the gate's other pin.
        enable_pin: With no latch, the position of that pin.
        enable: A gate, not of the netlist, that is 1 while the next tick is to pass.
    """

    net: str
    flip_flops: tuple[str, ...]
    obstacle: Obstacle | None = None
    active: Level | None = None
    latches: tuple[str, ...] = ()
    passing: int = 1
    enable_pin: int = 0
    enable: Gate | None = None


class _ActiveRow(NamedTuple):
    """The one pair of `levels` on the two `pins` of a gate at which it has the level `output`."""

    pins: tuple[int, ...]
    levels: tuple[int, ...]
    output: int


_found: WeakKeyDictionary[Netlist, tuple[GatedClock, ...]] = WeakKeyDictionary()


def gated_clocks(netlist: Netlist) -> tuple[GatedClock, ...]:
    """Every clock that logic makes. The result is kept for as long as the netlist lives."""
    if netlist not in _found:
        _found[netlist] = _find(netlist)
    return _found[netlist]


def has_steady_enable(netlist: Netlist, gate: GatedClock, ignored: Collection[str] = ()) -> bool:
    """False if a gate has no latch, and a flip-flop can change its enable as the clock becomes active.

    The logic behind the `ignored` nets is not looked at. Nothing is known of inputs, so they count as steady.
    """
    if gate.latches or gate.enable is None:
        return True
    gates = {net: driver for net, driver in netlist.gates.items() if net not in ignored}
    gate_of = {other.net: other for other in gated_clocks(netlist)}
    for net in cone_of(gates, gate.enable.inputs):
        if net not in gates or gates[net].type not in STORING:
            continue
        trigger = trigger_of(netlist, gates[net])
        if trigger and trigger.net in gate_of:
            trigger = _trigger_before(netlist, gate_of[trigger.net], trigger)
        if trigger == gate.active:
            return False
    return True


def _trigger_before(netlist: Netlist, gate: GatedClock, trigger: Level) -> Level | None:
    """The level of the clock's input that gives this level behind the gate."""
    row = _active_row(netlist, netlist.gates[gate.net])
    if row is None or gate.active is None:
        return None
    return gate.active if trigger.level == row.output else Level(gate.active.net, 1 - gate.active.level)


def _find(netlist: Netlist) -> tuple[GatedClock, ...]:
    behind: dict[str, dict[str, int]] = {}  # for each gate, the level that clocks each of its flip-flops
    for flip_flop in flip_flops_with_cells(netlist):
        trigger = trigger_of(netlist, flip_flop)
        if trigger and trigger.net in netlist.gates and netlist.gates[trigger.net].type not in STORING:
            behind.setdefault(trigger.net, {})[flip_flop.net] = trigger.level
    fanout = Fanout(netlist)
    gates = [_described(netlist, netlist.gates[net], triggers, fanout) for net, triggers in behind.items()]

    # Whatever opens a latch opens all that it feeds, so that must be nothing but gates which can be opened.
    checked = []
    for gate in gates:
        if gate.latches and gate.obstacle is None:
            alike = {other.net for other in gates if other.latches == gate.latches and other.obstacle is None}
            ends = fanout.ends(gate.latches, alike)
            if ends is None or not ends <= alike:
                checked.append(replace(gate, obstacle=Obstacle.OTHER_LOADS))
                continue
        checked.append(gate)
    return tuple(checked)


def _described(netlist: Netlist, gate: Gate, triggers: dict[str, int], fanout: Fanout) -> GatedClock:
    unknown = GatedClock(gate.net, tuple(triggers), Obstacle.UNKNOWN_FORM)
    row = _active_row(netlist, gate)
    if row is None:
        return unknown
    levels = [Level(gate.inputs[pin], level) for pin, level in zip(row.pins, row.levels, strict=True)]
    clock = _clock_among(netlist, levels)
    if clock is None:
        return unknown
    active = source_level(netlist, levels[clock])
    other = levels[1 - clock]

    held = source_level(netlist, other)
    latches = _latches_behind(netlist, held.net, Level(active.net, 1 - active.level))
    passing = held.level if latches else other.level
    enable = _enable_gate(gate.net, [netlist.gates[latch] for latch in latches], other.net, passing)
    if active.net in cone_of(netlist.gates, enable.inputs):
        return unknown

    obstacle = None
    if not _only_clocks_flip_flops(gate.net, triggers, fanout):
        obstacle = Obstacle.OTHER_LOADS
    elif latches and set(triggers.values()) != {row.output}:
        obstacle = Obstacle.OTHER_EDGE
    return GatedClock(gate.net, tuple(triggers), obstacle, active, latches, passing, row.pins[1 - clock], enable)


def _active_row(netlist: Netlist, gate: Gate) -> _ActiveRow | None:
    """None unless the gate is an AND or an OR of two pins, with any inversions. Its other pins must be tied off."""
    function = function_of(gate)
    tied = [tied_level(netlist.gates, net) for net in gate.inputs]
    pins = tuple(pin for pin in sorted(pins_read(function, len(tied))) if tied[pin] is None)
    if len(pins) != 2:
        return None
    rows_giving: dict[int | None, list[tuple[int, ...]]] = {}
    for levels in product((0, 1), repeat=2):
        values = [level or 0 for level in tied]
        for pin, level in zip(pins, levels, strict=True):
            values[pin] = level
        rows_giving.setdefault(level_of(function, tuple(values)), []).append(levels)
    for output in (0, 1):
        rows = rows_giving.get(output, [])
        if len(rows) == 1:
            return _ActiveRow(pins, rows[0], output)
    return None


def _clock_among(netlist: Netlist, levels: Sequence[Level]) -> int | None:
    """Which of a gate's two nets brings the clock from an input."""
    enables = find_controls(netlist).enables
    inputs = set(netlist.inputs)
    clocks = []
    for position, level in enumerate(levels):
        if source_level(netlist, level).net in inputs and level.net not in enables:
            clocks.append(position)
    return clocks[0] if len(clocks) == 1 else None


def _latches_behind(netlist: Netlist, net: str, idle: Level) -> tuple[str, ...]:
    """The latch on this net, or the three before its voter, if they simply follow their data while the clock idles."""
    driver = netlist.gates.get(net)
    nets = driver.inputs if driver and driver.type is GateType.VOTER else (net,)
    for candidate in nets:
        latch = netlist.gates.get(candidate)
        if latch is None or latch.type is not GateType.LATCH or trigger_of(netlist, latch) != idle:
            return ()
        _, storage = cell_of_flip_flop(latch)
        own_state = len(latch.inputs)
        if storage.clear or storage.preset or own_state in pins_read(storage.next_state, own_state + 1):
            return ()
    return nets


def _enable_gate(gated: str, latches: Sequence[Gate], unlatched: str, passing: int) -> Gate:
    builder = FunctionBuilder()
    data = [builder.apply(cell_of_flip_flop(latch)[1].next_state, [*latch.inputs, latch.net]) for latch in latches]
    if not data:
        value = builder.add(GateType.BUF, unlatched)
    elif len(data) == 1:
        value = data[0]
    else:
        value = builder.add(GateType.MAJ, *data)
    return logic_gate(_ENABLE + gated, *builder.finish(builder.literal(value, passing)))


def _only_clocks_flip_flops(gated: str, clocked: Collection[str], fanout: Fanout) -> bool:
    """Whether the gated clock passes only buffers and inverters, and ends only on the clock pins of flip-flops."""
    pending = [gated]
    while pending:
        net = pending.pop()
        if net in fanout.leaving:
            return False
        for reader in fanout.readers(net):
            if reader.type is GateType.DFF:
                if reader.net not in clocked or _has_other_use(reader, net):
                    return False
            elif reader.type is not GateType.LATCH and _is_buffer(reader):
                pending.append(reader.net)
            else:
                return False
    return True


def _has_other_use(flip_flop: Gate, net: str) -> bool:
    cell, storage = cell_of_flip_flop(flip_flop)
    return any(flip_flop.inputs[pin] == net for pin in cell.read_by(storage.next_state, storage.clear, storage.preset))


def _is_buffer(gate: Gate) -> bool:
    return len(gate.inputs) == 1 and literal_of(function_of(gate), 1) is not None
