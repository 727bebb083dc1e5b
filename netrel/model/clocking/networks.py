"""The clock networks, traced back from the clock pins. No name plays a part.

A net is known to be a clock if it reaches a clock pin through buffers and inverters alone, or if the user has named
it. At any other gate the network goes on along the pins that carry such a clock, and the rest are enables. Where that
does not decide, everything that could be the clock belongs to the network, so that hardening leaves it alone.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from netrel.model.clocking import gating
from netrel.model.clocking.gating import ClockLogic, is_plain_logic, reached_from, stopped_by
from netrel.model.logic.function import pins_read
from netrel.model.logic.gate import function_of
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.clock_gates import clock_gates
from netrel.model.netlists.fanout import Cone, logic_fed_by, signal_ranks
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of
from netrel.model.netlists.structure import buffer_chain, cone_of


class ClockDoubt(NamedTuple):
    """Any of the `candidates` could be the clock that the logic before `net` passes on. `guess` is the likeliest."""

    net: str
    candidates: tuple[str, ...]
    guess: str | None = None


class ClockPins(NamedTuple):
    """The nets that the tracing starts from.

    Attributes:
        clocks: The nets on the clock pins of flip-flops, latches and boxes.
        clocks_of: Those of each flip-flop and latch.
        data: The nets on their data pins.
    """

    clocks: Sequence[str]
    clocks_of: Mapping[str, Sequence[str]]
    data: Sequence[str]


@dataclass(frozen=True)
class ClockNetworks:
    """What was traced.

    Attributes:
        elements: Every gate and flip-flop that lies in a clock's path, or may do so.
        enables: The nets that gate or choose a clock.
        root_of: For each net on a clock pin, the net behind its buffers and inverters.
        domain_of: For each such net, the net that its clock comes from: an input, a box, a divider or a multiplexer.
        doubts: The places where the structure does not tell the clock from its enable.
    """

    elements: frozenset[str] = frozenset()
    enables: tuple[str, ...] = ()
    root_of: Mapping[str, str] = field(default_factory=dict)
    domain_of: Mapping[str, str] = field(default_factory=dict)
    doubts: tuple[ClockDoubt, ...] = ()


def trace_clocks(netlist: Netlist, pins: ClockPins) -> ClockNetworks:
    if not pins.clocks and not design_of(netlist).named_clocks:
        return ClockNetworks()
    return _Tracer(netlist, pins).trace()


class _Tracer:
    """Collects the `ClockNetworks` of one netlist. A root is the net behind the buffers before a clock pin."""

    def __init__(self, netlist: Netlist, pins: ClockPins) -> None:
        self._netlist = netlist
        self._gates = netlist.gates
        self._pins = pins
        starts = dict.fromkeys([*pins.clocks, *design_of(netlist).named_clocks])
        self._root_of = {net: buffer_chain(self._gates, net)[0][-1] for net in starts}
        self._roots = dict.fromkeys(self._root_of.values())

        # Nearly every root is a clock input behind buffers and gates.
        primary = [root for root in self._roots if root not in self._gates]
        carrying_gates = logic_fed_by(netlist, primary)
        self._carrying = {*primary, *(gate.net for gate in carrying_gates)}
        self._only_gated = stopped_by(primary, carrying_gates)

        self._elements: set[str] = set()
        self._enables: dict[str, None] = {}
        self._clock_inputs: dict[str, list[str]] = {}  # for each gate that was followed, its pins that carry a clock
        self._doubts: dict[str, ClockDoubt] = {}

    def trace(self) -> ClockNetworks:
        for root in self._roots:
            if root in self._only_gated or not is_plain_logic(self._gates.get(root)):
                self._follow(root, self._carrying)
            else:
                self._follow(root, self._carrying_before(root))
        for net in self._root_of:  # the buffers between the roots and the pins
            self._follow(net, self._carrying)
        self._add_forwarded_clocks()
        return ClockNetworks(
            frozenset(self._elements), tuple(self._enables), self._root_of, self._domains(), (*self._doubts.values(),)
        )

    def _follow(self, start: str, carrying: Collection[str]) -> None:
        """Add the gates from `start` back along the nets that carry a clock. Other roots get their own turn."""
        pending = [start]
        while pending:
            gate = self._gates.get(pending.pop())
            if gate is None or gate.net in self._clock_inputs:
                continue
            self._elements.add(gate.net)
            if not is_plain_logic(gate) or (gate.net in self._roots and gate.net != start):
                continue
            # A library's clock gate lists the pins of its latch too, which its output does not read.
            read = [gate.inputs[pin] for pin in sorted(pins_read(function_of(gate), len(gate.inputs)))]
            clocks = [pin for pin in read if pin in carrying or len(read) == 1]
            self._clock_inputs[gate.net] = clocks
            self._enables |= dict.fromkeys(pin for pin in read if pin not in clocks)
            pending += clocks

    def _rank(self, net: str) -> int:
        return signal_ranks(self._netlist)[arrays_of(self._netlist).row_of[net]]

    def _carrying_before(self, root: str) -> set[str]:
        """The nets that are taken to carry a clock in the logic before a root that is more than a gated input."""
        logic = gating.logic_before(self._gates, root, self._roots, self._rank)
        known = [source for source in logic.sources if source in self._roots]
        others = [source for source in logic.sources if source not in known and not self._is_clocked_by(source, root)]
        if not known:
            clocks = gating.multiplexed_sources(logic) or self._likeliest_clocks(logic, others)
        elif root in stopped_by(known, logic.gates):
            clocks = known
        elif logic.is_small:
            clocks = known + [source for source in others if gating.passes_alone(logic, source, known)]
        else:
            clocks = known
            self._add_doubt(logic, [*known, *others], guess=None)
        return reached_from(clocks, logic.gates)

    def _is_clocked_by(self, net: str, root: str) -> bool:
        """A flip-flop cannot be the source of its own clock, which would never start."""
        return any(self._root_of[clock] == root for clock in self._pins.clocks_of.get(net, ()))

    @cached_property
    def _carrying_data(self) -> Cone:
        return Cone(self._netlist, self._pins.data)

    def _likeliest_clocks(self, logic: ClockLogic, candidates: list[str]) -> list[str]:
        """Note the doubt, and choose the candidates that the figures take as clocks. The rest count as enables.

        A clock is rather an input than a flip-flop, is seldom data too, and passes fewer gates than its enable.
        """
        likeliest = [net for net in candidates if net not in self._gates] or candidates
        likeliest = [net for net in likeliest if net not in self._carrying_data] or likeliest
        gates_passed = _gates_passed(logic)
        fewest = min((gates_passed[net] for net in likeliest), default=0)
        likeliest = [net for net in likeliest if gates_passed[net] == fewest]

        # A buffer suggests a clock tree. That is too little for the figures, and only gives the domain its name.
        guesses = [net for net in likeliest if net in self._buffered_sources(logic)] or likeliest
        self._add_doubt(logic, candidates, guess=guesses[0] if len(guesses) == 1 else None)
        return likeliest

    def _buffered_sources(self, logic: ClockLogic) -> set[str]:
        sources = set()
        for gate in logic.gates:
            chain, inverted = buffer_chain(self._gates, gate.net)
            if len(chain) > 1 and not inverted and not gate.free:
                sources.add(chain[-1])
        return sources

    def _add_doubt(self, logic: ClockLogic, candidates: list[str], guess: str | None) -> None:
        if len(candidates) > 1:
            self._doubts[logic.output] = ClockDoubt(logic.output, tuple(candidates), guess)
            self._elements.update(net for net in reached_from(candidates, logic.gates) if net in self._gates)

    def _add_forwarded_clocks(self) -> None:
        """Add the paths on which a clock leaves, plain or gated, by an output or by a box's pin of unknown use."""
        latches = [net for net in self._pins.clocks_of if self._gates[net].type is GateType.LATCH]
        uses = Counter(self._pins.clocks)
        for latch in latches:  # what only opens latches is often an ordinary signal too
            uses.subtract(self._pins.clocks_of[latch])
        edge_clocks = [net for net, count in uses.items() if count] + list(design_of(self._netlist).named_clocks)

        leaving = [*self._netlist.outputs, *design_of(self._netlist).box_inputs]
        forwarded = [net for net in leaving if net in self._gates and net in self._only_gated]
        if not forwarded:
            return
        carrying_gates = {net: self._gates[net] for net in self._carrying if net in self._gates}
        sources = [net for net in cone_of(carrying_gates, edge_clocks) if net in self._roots]
        carrying_edges = {*sources, *(gate.net for gate in logic_fed_by(self._netlist, sources))}
        paths = cone_of(carrying_gates, forwarded) & carrying_edges
        self._elements.update(paths.intersection(carrying_gates))

    def _domains(self) -> dict[str, str]:
        """A gate stays in the domain of its clock. Where clocks of different domains meet, a new one starts."""
        source_of: dict[str, str] = {}
        for net in sorted({*self._doubts, *self._clock_inputs}, key=self._rank):
            if net in self._doubts:
                source_of[net] = self._doubts[net].guess or net
            else:
                sources = {source_of.get(pin, pin) for pin in self._clock_inputs[net]}
                source_of[net] = sources.pop() if len(sources) == 1 else net

        gated_clock_of = {
            gate.output: gate.clock for gate in clock_gates(self._netlist) if gate.latch is None
        }  # the black boxes
        domain_of = {}
        for net in self._root_of:
            source = source_of.get(net, net)
            passed = set()
            while source in gated_clock_of and source not in passed:
                passed.add(source)
                source = source_of.get(gated_clock_of[source], gated_clock_of[source])
            domain_of[net] = source
        return domain_of


def _gates_passed(logic: ClockLogic) -> dict[str, int]:
    """For each net, the fewest gates with several pins between it and the output."""
    passed = {logic.output: 0}
    for gate in reversed(logic.gates):
        count = passed[gate.net] + (1 if len(gate.inputs) > 1 else 0)
        for pin in gate.inputs:
            passed[pin] = min(count, passed.get(pin, count))
    return passed
