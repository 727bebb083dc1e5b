"""Guesses at which flip-flops, outputs and boxes are copies of one.

Names and wiring only make a candidate. `reduction` then proves that the copies compute one value, or drops it.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import chain

from netrel.gates.comparators import Pair
from netrel.gates.gating.wiring import nets_read
from netrel.model.logic.function import literal_of
from netrel.model.logic.gate import STORING, Gate, cell_of_flip_flop, function_of
from netrel.model.logic.gate_type import Function, GateType
from netrel.model.netlists.box_triples import BoxTriple, box_triples
from netrel.model.netlists.netlist import Netlist, arrays_of
from netrel.model.netlists.structure import buffer_chain, stored_bits
from netrel.model.redundancy import TRIPLICATION, copy_origins, uncopied

# The logic before a flip-flop's clock and reset pins is compared to this depth, through gates with at most this many
# pins. Beyond that the copies must share a net. It keeps the comparison small, which grows as pins to the depth.
_CONTROL_DEPTH = 4
_CONTROL_PINS = 5


def output_triples(netlist: Netlist) -> dict[str, tuple[str, ...]]:
    """The outputs that are named as copies, by the name of their original."""
    return _named_triples(copy_origins(netlist.outputs), taken=netlist.outputs)


def flip_flop_triples(netlist: Netlist) -> dict[str, tuple[str, ...]]:
    """The flip-flops that feed one voter or are named as copies, by the name that their state is to have.

    The three must start alike, share their clock and reset, and belong to no other triple.
    """
    leaders = stored_bits(netlist)
    origins = copy_origins(leaders.values())
    candidates = _named_triples(origins, taken=leaders) | _voted_triples(netlist, leaders, origins)
    memberships = Counter(chain.from_iterable(candidates.values()))
    shared = {copy for copy, count in memberships.items() if count > 1}

    timings = _Timings(netlist)
    triples = {}
    for name, copies in candidates.items():
        if name not in leaders and shared.isdisjoint(copies) and len(set(map(timings.of, copies))) == 1:
            triples[name] = copies
    return triples


def clocked_box_triples(netlist: Netlist) -> list[BoxTriple]:
    """The boxes that seem to be copies of one, and that share their clocks."""
    timings = _Timings(netlist)
    triples = []
    for triple in box_triples(netlist):
        if all(timings.are_alike(nets) for nets in triple.reads(clocks=True).values()):
            triples.append(triple)
    return triples


def flip_flop_pairs(netlist: Netlist, compared: Sequence[Pair]) -> dict[str, tuple[str, ...]]:
    """The pairs of flip-flops that the alarm compares, by the name of the first.

    The two must start alike, share their clock and reset, and belong to no other pair.
    """
    leaders = stored_bits(netlist)
    candidates: dict[tuple[str, ...], None] = {}  # a cell's Q and QN may each have a comparator
    for pair in compared:
        sources = [buffer_chain(netlist.gates, net)[0][-1] for net in pair]
        if all(source in leaders for source in sources):
            candidates[tuple(leaders[source] for source in sources)] = None
    memberships: Counter[str] = Counter()
    for copies in candidates:
        memberships.update(copies)

    timings = _Timings(netlist)
    pairs: dict[str, tuple[str, ...]] = {}
    for first, second in candidates:
        if memberships[first] == memberships[second] == 1 and timings.of(first) == timings.of(second):
            pairs[first] = (first, second)
    return pairs


def _named_triples(origins: Mapping[str, str], taken: Collection[str]) -> dict[str, tuple[str, ...]]:
    """The sets of three copies in `origins`, by the name of their original, unless that name is `taken`."""
    copies_of: dict[str, list[str]] = {}
    for net, origin in sorted(origins.items()):
        copies_of.setdefault(origin, []).append(net)
    taken_names = set(taken)
    return {
        origin: tuple(copies)
        for origin, copies in copies_of.items()
        if origin not in taken_names and len(copies) == TRIPLICATION.copies
    }


def _voted_triples(
    netlist: Netlist, leaders: Mapping[str, str], origins: Mapping[str, str]
) -> dict[str, tuple[str, ...]]:
    """The sets of three flip-flops that one voter reads, named after their common original or else after the voter."""
    triples: dict[str, tuple[str, ...]] = {}
    arrays = arrays_of(netlist)
    for voter in netlist.voters:
        stored = [leaders[pin] for pin in arrays.inputs_of(arrays.row_of[voter]) if pin in leaders]
        if len(set(stored)) == TRIPLICATION.copies:
            names = {origins.get(net) or uncopied(net) for net in stored}
            name = names.pop() if len(names) == 1 else voter
            triples.setdefault(name, tuple(stored))
    return triples


class _Timings:
    """Describes when flip-flops change, so that those with equal descriptions start, tick and reset together.

    Comparing the nets at their pins would not do. Each copy may have clock buffers of its own and, after synthesis,
    its own reset logic or tie cells. So a net is described by the structure of the logic that drives it.
    """

    def __init__(self, netlist: Netlist) -> None:
        self._gates = netlist.gates
        self._arrays = arrays_of(netlist)
        self._structures: dict[tuple[str, int], tuple[Hashable, int]] = {}
        self._control_pins: dict[int, list[int]] = {}  # by form
        self._number_by_wiring: dict[Hashable, int] = {}
        self._number_by_description: dict[Hashable, int] = {}

    def of(self, flip_flop: str) -> int:
        """A number for the flip-flop's description. Those of one form on the same control nets are described once."""
        arrays = self._arrays
        row = arrays.row_of[flip_flop]
        form = arrays.form_of[row]
        if form not in self._control_pins:
            cell, storage = cell_of_flip_flop(arrays.forms[form])
            self._control_pins[form] = cell.read_by(storage.clock, storage.clear, storage.preset)
        wiring = (form, *map(arrays.pins_of(row).__getitem__, self._control_pins[form]))
        if wiring not in self._number_by_wiring:
            numbers = self._number_by_description
            self._number_by_wiring[wiring] = numbers.setdefault(self._description(arrays.gate(row)), len(numbers))
        return self._number_by_wiring[wiring]

    def _description(self, gate: Gate) -> Hashable:
        _, storage = cell_of_flip_flop(gate)
        clock = self._control(gate, storage.clock)
        clear = self._control(gate, storage.clear)
        preset = self._control(gate, storage.preset)
        return gate.init, gate.type, clock, clear, preset

    def are_alike(self, clocks: Sequence[str]) -> bool:
        """Whether these nets carry the same clock."""
        return len({self._structure(net, _CONTROL_DEPTH) for net in clocks}) == 1

    def _control(self, gate: Gate, function: Function | None) -> Hashable:
        """Describe the clock, clear or preset of a flip-flop, which is a function of its pins and its own value."""
        literal = literal_of(function, len(gate.inputs) + 1) if function else None
        if literal and literal[0] < len(gate.inputs):
            # One pin, whose polarity may be set in the cell or by inverters before it.
            pin, polarity = literal
            driver, inverted = self._structure(gate.inputs[pin], _CONTROL_DEPTH)
            return driver, polarity ^ inverted
        cell, _ = cell_of_flip_flop(gate)
        operands = [self._structure(gate.inputs[pin], _CONTROL_DEPTH) for pin in cell.read_by(function)]
        return function, *operands

    def _structure(self, net: str, depth: int) -> tuple[Hashable, int]:
        """Describe what drives a net behind any buffers and inverters, and say whether those invert it."""
        if (net, depth) not in self._structures:
            buffered, inverted = buffer_chain(self._gates, net)
            source = buffered[-1]
            gate = self._gates.get(source)
            driver: Hashable
            if gate is None or depth == 0 or len(gate.inputs) > _CONTROL_PINS:
                driver = source
            elif gate.type is GateType.LATCH:
                # The copies of a clock gate's latch hold one value if they are wired alike.
                operands = [self._structure(pin, depth - 1) for pin in nets_read(gate)]
                driver = (gate.cell, gate.pin, gate.init, *operands)
            elif gate.type in STORING:
                driver = source
            else:
                operands = [self._structure(pin, depth - 1) for pin in nets_read(gate)]
                driver = (function_of(gate), *operands)
            self._structures[net, depth] = (driver, inverted)
        return self._structures[net, depth]
