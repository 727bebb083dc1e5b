"""Which edge of the clock reaches each clock pin, and which pins gate a clock.

A clock is followed back from the pin to a port, a flip-flop or a box, and the inversions on the way are counted.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from netrel.gates.timing.active_arcs import ActiveArcs
from netrel.gates.timing.instances import Layout
from netrel.model.clocking.constants import level_of
from netrel.model.timing.tables import FALL, RISE, ArcRole


class GatingCheck(NamedTuple):
    """A pin of a plain gate that enables a clock, and so must settle before the `phase` at which a pulse begins."""

    instance: int
    pin: int
    phase: int


class _Input(NamedTuple):
    """A pin that an output follows: its position, its net, and whether the output always goes the other way."""

    pin: int
    net: int
    inverts: bool


class ClockEdges:
    """`clocked` are the nets on clock pins, `ports` those of the inputs, and `named` the clocks that the user named.

    `arcs_of` gives the arcs of an instance.
    """

    def __init__(
        self,
        layout: Layout,
        arcs_of: Callable[[int], ActiveArcs],
        clocked: Iterable[int],
        ports: Iterable[int],
        named: Iterable[int],
    ) -> None:
        self._layout = layout
        self._arcs_of = arcs_of
        self._ports = set(ports)
        self._named = set(named)
        self._inverted: dict[int, bool] = {}
        self._gates: list[tuple[int, _Input]] = []  # each net that a gate drives with a clock, and that clock's pin
        clocked = sorted(set(clocked))
        self._sure_clocks = {self._before_buffers(net) for net in (*clocked, *self._named)}
        for net in clocked:
            self._trace(net)

    def inverted_nets(self) -> list[int]:
        """The nets of the clock network that rise when their clock falls."""
        return [net for net, is_inverted in self._inverted.items() if is_inverted]

    def gating_checks(self) -> Iterator[GatingCheck]:
        """Only a gate that one level of the clock holds still, such as an AND or an OR, has such checks."""
        for net, clock in self._gates:
            number = self._layout.driver(net)
            assert number is not None
            instance = self._layout.instance(number)
            cell = instance.footprint.cell
            if cell is None or cell.is_clock_gate:
                continue
            function = cell.outputs[instance.footprint.pins[instance.nets.index(net)]]
            for idle_level, edge in ((0, RISE), (1, FALL)):
                levels = tuple(idle_level if pin == clock.pin else None for pin in range(len(cell.inputs)))
                if not isinstance(function, tuple) or level_of(function, levels) is None:
                    continue
                for enable in self._inputs(net):
                    if self._before_buffers(enable.net) not in self._sure_clocks and enable != clock:
                        yield GatingCheck(number, enable.pin, edge ^ self._inverted[clock.net])

    def _inputs(self, net: int) -> list[_Input]:
        """The pins from which logic leads to a net."""
        driver = self._layout.driver(net)
        if driver is None or net in self._named:
            return []
        instance = self._layout.instance(driver)
        active = self._arcs_of(driver)
        net_on = dict(zip(instance.footprint.pins, instance.nets, strict=True))
        inverts: dict[str, bool] = {}
        for arc in active.arcs:
            if arc.role is ArcRole.LOGIC and net_on.get(arc.target) == net and arc.source in net_on:
                inverts[arc.source] = inverts.get(arc.source, True) and arc.source_edge != arc.target_edge
        return [_Input(active.pins.index(pin), net_on[pin], inverts[pin]) for pin in inverts]

    def _before_buffers(self, net: int) -> int:
        seen = set()
        while net not in seen:
            seen.add(net)
            inputs = self._inputs(net)
            if len(inputs) == 1:
                net = inputs[0].net
        return net

    def _likeness_to_a_clock(self, pin: _Input) -> tuple[bool, bool, bool]:
        """Most like a clock is a net that clocks something else, then a port, then logic, and last a flip-flop."""
        source = self._before_buffers(pin.net)
        return source in self._sure_clocks, source in self._ports, bool(self._inputs(source))

    def _trace(self, net: int) -> None:
        """Note the polarity of this net, and of those between it and its clock."""
        way_back: dict[int, _Input] = {}
        while net not in self._inverted and net not in way_back:
            inputs = self._inputs(net)
            if not inputs:
                break
            clock = inputs[0]
            if len(inputs) > 1:
                clock = max(inputs, key=self._likeness_to_a_clock)
                self._gates.append((net, clock))
            way_back[net] = clock
            net = clock.net
        self._inverted.setdefault(net, False)
        for later, clock in reversed(way_back.items()):
            self._inverted[later] = self._inverted[clock.net] != clock.inverts
