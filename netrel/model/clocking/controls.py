"""The clock and asynchronous reset networks, which hardening leaves alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

from netrel.model.clocking.networks import ClockDoubt, ClockPins, trace_clocks
from netrel.model.clocking.resets import ASYNCHRONOUS, ResetPin, asynchronous_pins, find_resets
from netrel.model.logic.cell import Cell, Storage
from netrel.model.logic.gate import STORING, cell_of_flip_flop
from netrel.model.netlists.design import BlackBox, KnownReset
from netrel.model.netlists.fanout import Cone
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, flip_flop_rows
from netrel.model.netlists.structure import buffer_chain, flip_flops_with_cells


@dataclass(frozen=True)
class Controls:
    """What was found of a netlist's clocks and resets.

    `untouched` holds every element of those networks, and `outside` those that do nothing else.

    `enables` are the nets that gate a clock. `resets` gives the active level of each input that resets, and
    `asynchronous` that of each input or flip-flop that does so without a clock. `loose_resets` are the other nets
    that do, each with its cone: they have further uses, and so cannot be taken as inactive. `gated` are the
    flip-flops whose clock is not simply an input. `known_resets` holds every reset that was traced to its source,
    the synchronous ones included.

    `source_of_clock` gives, for each net on a clock pin, the net that names its domain. `doubts` are the places where
    the structure does not tell a clock from its enable.
    """

    untouched: frozenset[str] = frozenset()
    outside: frozenset[str] = frozenset()
    enables: tuple[str, ...] = ()
    resets: Mapping[str, int] = field(default_factory=dict)
    asynchronous: Mapping[str, int] = field(default_factory=dict)
    loose_resets: Mapping[str, set[str]] = field(default_factory=dict)
    clocks: frozenset[str] = frozenset()  # their sources
    gated: tuple[str, ...] = ()
    known_resets: tuple[KnownReset, ...] = ()
    source_of_clock: Mapping[str, str] = field(default_factory=dict)
    doubts: tuple[ClockDoubt, ...] = ()


_found: WeakKeyDictionary[Netlist, Controls] = WeakKeyDictionary()


def find_controls(netlist: Netlist) -> Controls:
    """The result is kept for as long as the netlist lives."""
    if netlist not in _found:
        _found[netlist] = _trace(netlist)
    return _found[netlist]


def known_resets(netlist: Netlist) -> tuple[KnownReset, ...]:
    """What a rewriting of the netlist puts in `Design.resets`, so that it is analysed under the same conditions."""
    return find_controls(netlist).known_resets


@dataclass
class _PinUses:
    """The nets on the pins of the flip-flops and boxes, by what they do there.

    `clocks_of` gives each flip-flop's clock nets. `forcing` are the nets that any clear or preset reads. `resets`
    holds each reset pin once, in order.
    """

    clocks: list[str] = field(default_factory=list)
    clocks_of: dict[str, list[str]] = field(default_factory=dict)
    data: list[str] = field(default_factory=list)
    forcing: list[str] = field(default_factory=list)
    resets: dict[ResetPin, None] = field(default_factory=dict)

    def add_box(self, box: BlackBox) -> None:
        for pin, nets in box.inputs:
            if pin in box.clock_pins:
                self.clocks += nets
            elif box.signals:
                self.data += nets

    def add_flip_flops(self, netlist: Netlist) -> None:
        arrays = arrays_of(netlist)
        pins_of_form = {
            position: _pins_by_use(*cell_of_flip_flop(form), len(form.inputs))
            for position, form in enumerate(arrays.forms)
            if form.type in STORING
        }
        for row in flip_flop_rows(netlist):
            self._add_flip_flop(arrays.nets[row], arrays.inputs_of(row), pins_of_form[arrays.form_of[row]])

    def _add_flip_flop(self, net: str, nets: Sequence[str], pins: "_PinsByUse") -> None:
        clocks = [nets[pin] for pin in pins.clocks]
        self.clocks_of[net] = clocks
        self.clocks += clocks
        for pin in pins.forcing:
            self.forcing.append(nets[pin])
        for pin, active, is_asynchronous in pins.resets:
            self.resets[ResetPin(nets[pin], active, is_asynchronous)] = None
        for pin in pins.data:
            self.data.append(nets[pin])


class _PinsByUse(NamedTuple):
    """The positions of a flip-flop's pins. Each of `resets` has its active level, and whether it is asynchronous."""

    clocks: Sequence[int]
    forcing: Sequence[int]
    resets: Sequence[tuple[int, int, bool]]
    data: Sequence[int]


@lru_cache(maxsize=1024)
def _pins_by_use(cell: Cell, storage: Storage, pin_count: int) -> _PinsByUse:
    asynchronous = asynchronous_pins(storage, pin_count)
    resets = [(pin, active, True) for pin, active in asynchronous.items()]
    data = []
    for pin in cell.read_by(storage.next_state):
        if cell.register and cell.inputs[pin] == "R":
            resets.append((pin, cell.register.levels["R"], False))
        elif pin not in asynchronous:
            data.append(pin)
    return _PinsByUse(cell.read_by(storage.clock), cell.read_by(storage.clear, storage.preset), resets, data)


def _trace(netlist: Netlist) -> Controls:
    gates = netlist.gates
    uses = _PinUses()
    for box in design_of(netlist).boxes:
        uses.add_box(box)
    if not (uses.clocks or netlist.flip_flops or design_of(netlist).named_clocks):
        return Controls()
    # Data pins matter only beside a clock or a reset, and a plain flip-flop has a pin for neither.
    if uses.clocks or design_of(netlist).named_clocks or flip_flops_with_cells(netlist):
        uses.add_flip_flops(netlist)

    networks = trace_clocks(netlist, ClockPins(uses.clocks, uses.clocks_of, uses.data))
    untouched = set(networks.elements)
    enables = networks.enables
    for net in set(uses.forcing):
        chain, _ = buffer_chain(gates, net)
        untouched.update(buffer for buffer in chain if buffer in gates)
    data_ends = [*netlist.outputs, *uses.data, *enables] if uses.resets or untouched else []
    resets = find_resets(netlist, list(uses.resets), Cone(netlist, data_ends))
    untouched |= resets.tree
    carrying_data = Cone(netlist, [*data_ends, *(pin.net for pin in uses.resets if not pin.asynchronous)])

    inputs = set(netlist.inputs)
    gated = []
    for flip_flop, clocks in uses.clocks_of.items():
        if any(networks.root_of[clock] not in inputs for clock in clocks):
            gated.append(flip_flop)
    levels = {reset: reset.active for reset in resets.known if reset.active is not None}
    return Controls(
        untouched=frozenset(untouched),
        outside=frozenset(net for net in untouched if net not in carrying_data and gates[net].type not in STORING),
        enables=enables,
        resets={reset.net: active for reset, active in levels.items() if reset.net in inputs},
        asynchronous={reset.net: active for reset, active in levels.items() if reset.role == ASYNCHRONOUS},
        loose_resets=resets.loose,
        clocks=frozenset(networks.root_of.values()),
        gated=tuple(gated),
        known_resets=resets.known,
        source_of_clock=networks.domain_of,
        doubts=networks.doubts,
    )
