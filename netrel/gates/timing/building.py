"""Compile a netlist to the arrays that the timing engine works on.

The instances that share a footprint and constants form a batch. Its arcs are listed once, and repeated for all of its
instances by array operations, so that the work in Python grows with the cells and not with their arcs.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from netrel.engines.timing.graph import Arcs, Checks, Floats, Integers, Pins, TimingGraph, packed
from netrel.gates.timing.active_arcs import NO_CLOCK, ActiveArcs, Levels, active_arcs
from netrel.gates.timing.clock_edges import ClockEdges
from netrel.gates.timing.footprints import Footprint
from netrel.gates.timing.instances import CHANGES, Family, Layout, known_levels
from netrel.model.netlists.netlist import Netlist, design_of
from netrel.model.timing.tables import EDGES, RISE, ZERO_TABLE, ArcRole, CellTiming, LibraryTiming, Table

OUTPUT_PORT = -1  # in place of the instance of a pin that is a port

_NO_TABLES = CellTiming()
_ZERO_TABLE_START = 0  # the packed tables begin with it
_UNCLOCKED = -1  # in place of the position of a clock pin
_BOTH_EDGES = np.array(EDGES)

_Element = TypeVar("_Element", bound=np.generic)


class Compiled(NamedTuple):
    """A timing graph with what is needed to name its parts.

    Attributes:
        graph: The arrays, with the arcs in no order yet.
        layout: The instances and the names of the nets.
        pin_instance: The instance of each pin, or OUTPUT_PORT.
        pin_names: The name of each pin, or of its port.
        of_box: Whether each arc is a black box's.
        untimed: The cells, types of gate and boxes that lack tables.
    """

    graph: TimingGraph
    layout: Layout
    pin_instance: Integers
    pin_names: list[str]
    of_box: NDArray[np.bool_]
    untimed: tuple[str, ...]


class _Template(NamedTuple):
    """The arrays of one instance, with pins numbered by their positions and tables by their place in `tables`.

    A row of `arcs` holds the source, its edge, the target, its edge, the role, the clock, its edge and the two tables.
    A row of `checks` holds the pin, its edge, the clock, its edge and the table.
    """

    active: ActiveArcs
    capacitance: Floats
    reads: NDArray[np.bool_]
    arcs: Integers
    checks: Integers
    tables: Floats


class _Batch(NamedTuple):
    """`instances` gives the numbers of the instances, and `nets` is an array [instance, pin]."""

    footprint: Footprint
    template: _Template
    instances: Integers
    nets: Integers


class Compiler:
    """Compiles one netlist in two steps, since its `pins` are enough to find the loads."""

    def __init__(self, netlist: Netlist, timing: LibraryTiming) -> None:
        layout = Layout(netlist)
        self.layout = layout
        self._inputs = [layout.number(net) for net in netlist.inputs]
        self._outputs = [layout.number(net) for net in netlist.outputs]
        self._output_names = netlist.outputs
        self._named_clocks = [layout.number(net) for net in design_of(netlist).named_clocks if layout.has_net(net)]
        self._batches = _batches(layout, timing)
        self.nodes = 2 * layout.net_count
        self.pins = _pins(self._outputs, self._batches)

    def compiled(self) -> Compiled:
        clocks = _clock_edges(self.layout, self._batches, self._inputs, self._named_clocks)
        builder = _Builder(self.layout, clocks.inverted_nets())
        builder.add_ports(self._inputs, self._output_names)
        for batch in self._batches:
            builder.add_batch(batch)
        for instance, pin, phase in clocks.gating_checks():
            builder.add_plain_checks(np.array([builder.first_pin[instance] + pin]), phase)
        untimed = {batch.footprint.name for batch in self._batches if not batch.template.active.is_complete}
        return builder.finish(self.pins, tuple(sorted(untimed)))


def _pins(outputs: list[int], batches: Sequence[_Batch]) -> Pins:
    """The output ports come first, and then the pins of each batch's instances. `_Builder` numbers them likewise."""
    nets = [np.array(outputs, dtype=np.int64)]
    capacitances = [np.zeros(len(EDGES) * len(outputs))]
    reads = [np.ones(len(EDGES) * len(outputs), dtype=np.bool_)]
    for batch in batches:
        nets.append(batch.nets.ravel())
        capacitances.append(_repeated(batch.template.capacitance, len(batch.instances)))
        reads.append(_repeated(batch.template.reads, len(batch.instances)))
    return Pins(_with_both_edges(np.concatenate(nets)), np.concatenate(capacitances), np.concatenate(reads))


def _repeated(values: NDArray[_Element], count: int) -> NDArray[_Element]:
    """As `np.tile`, which takes several times as long for a few values."""
    return values.reshape(1, -1).repeat(count, axis=0).ravel()


def _batches(layout: Layout, timing: LibraryTiming) -> list[_Batch]:
    """In the order of their first instances."""
    alike: list[Family] = []
    for family in layout.families:
        alike += _split_by_constants(family, layout.levels[family.inputs])
    batches = []
    for family in sorted(alike, key=lambda family: family.instances[0]):
        footprint, instances, nets = family
        cell_timing = timing.cell(footprint.name) if footprint.in_library else None
        template = _template(footprint, known_levels(layout.levels[family.inputs[0]]), cell_timing or _NO_TABLES)
        inner_pins = template.active.pins[len(footprint.pins) :]
        if inner_pins:
            nets = np.column_stack([nets, layout.new_nets(nets[:, -1], len(inner_pins))])
        batches.append(_Batch(footprint, template, instances, nets))
    return batches


def _split_by_constants(family: Family, levels: Integers) -> Iterator[Family]:
    """The instances that have the same `levels`, which are an array [instance, input]."""
    if np.all(levels == CHANGES):
        yield family
        return
    distinct, kinds = np.unique(levels, axis=0, return_inverse=True)
    for kind in range(len(distinct)):
        chosen = kinds.ravel() == kind
        yield Family(family.footprint, family.instances[chosen], family.nets[chosen])


@lru_cache(maxsize=4096)
def _template(footprint: Footprint, levels: Levels, timing: CellTiming) -> _Template:
    active = active_arcs(footprint, levels, timing)
    position = {pin: index for index, pin in enumerate(active.pins)} | {NO_CLOCK: _UNCLOCKED}
    tables: list[float] = []
    starts: dict[Table, int] = {}

    def start_of(table: Table) -> int:
        if table not in starts:
            starts[table] = len(tables)
            tables.extend(packed(table))
        return starts[table]

    launches = {arc.target: arc for arc in active.arcs if arc.role is ArcRole.LAUNCH}
    arcs = []
    for arc in active.arcs:
        launch = launches.get(arc.target) if arc.role is ArcRole.THROUGH_LATCH else arc
        # A latch whose enable is tied has no launching arc, and is taken as plain logic.
        role = arc.role if launch else ArcRole.LOGIC
        clock = (position[launch.source], launch.source_edge) if launch and role else (_UNCLOCKED, RISE)
        ends = (position[arc.source], arc.source_edge, position[arc.target], arc.target_edge)
        arcs.append((*ends, role, *clock, start_of(arc.delay), start_of(arc.slew)))
    checks = []
    for check in active.checks:
        checks.append((position[check.pin], check.edge, position[check.clock], check.clock_edge, start_of(check.setup)))
    return _Template(
        active,
        capacitance=np.array([timing.capacitances.get(pin, (0.0, 0.0)) for pin in active.pins]).ravel(),
        reads=np.repeat([pin in footprint.inputs or pin in footprint.two_way_pins for pin in active.pins], len(EDGES)),
        arcs=np.array(arcs, dtype=np.int64).reshape(-1, 9),
        checks=np.array(checks, dtype=np.int64).reshape(-1, 5),
        tables=np.array(tables, dtype=np.float64),
    )


def _clock_edges(layout: Layout, batches: Sequence[_Batch], inputs: list[int], named: list[int]) -> ClockEdges:
    batch_of = np.zeros(layout.instance_count, dtype=np.int64)
    clocked: list[int] = []
    for number, batch in enumerate(batches):
        own = batch.template.active
        batch_of[batch.instances] = number
        clock_pins = {arc.source for arc in own.arcs if arc.role is ArcRole.LAUNCH}
        clock_pins |= {check.clock for check in own.checks if check.clock != NO_CLOCK}
        for pin in clock_pins:
            clocked += batch.nets[:, own.pins.index(pin)].tolist()
    return ClockEdges(layout, lambda instance: batches[batch_of[instance]].template.active, clocked, inputs, named)


def _with_both_edges(numbers: Integers) -> Integers:
    """The nodes of these nets, or the terminals of these pins."""
    both: Integers = 2 * numbers.reshape(-1, 1) + _BOTH_EDGES
    return both.ravel()


class _Builder:
    """Collects the pieces of each array. `first_pin` gives the number of each instance's first pin."""

    def __init__(self, layout: Layout, inverted_nets: list[int]) -> None:
        self._layout = layout
        self._is_inverted = np.zeros(layout.net_count, dtype=np.int64)
        self._is_inverted[inverted_nets] = 1
        self.first_pin = np.zeros(layout.instance_count, dtype=np.int64)
        nothing = np.zeros(0, dtype=np.int64)
        self._starts: list[Integers] = []
        self._arcs = [Arcs(*[nothing] * len(Arcs._fields))]
        self._checks: list[Checks] = []
        self._tables = [np.array(packed(ZERO_TABLE), dtype=np.float64)]
        self._table_size = len(self._tables[0])
        self._pin_instance: list[Integers] = []
        self._pin_names: list[str] = []
        self._of_box = [np.zeros(0, dtype=np.bool_)]

    def add_ports(self, inputs: list[int], outputs: Sequence[str]) -> None:
        self._starts.append(_with_both_edges(np.array(inputs, dtype=np.int64)))
        self.add_plain_checks(len(self._pin_names) + np.arange(len(outputs)), RISE)
        self._pin_instance.append(np.full(len(outputs), OUTPUT_PORT))
        self._pin_names += outputs

    def add_plain_checks(self, pins: Integers, phase: int) -> None:
        """End paths at these pins, with no set-up time."""
        terminals = _with_both_edges(pins)
        count = len(terminals)
        self._checks.append(Checks(terminals, np.full(count, phase), np.full(count, _ZERO_TABLE_START)))

    def add_batch(self, batch: _Batch) -> None:
        template, nets = batch.template, batch.nets
        count, width = nets.shape
        pins = len(self._pin_names) + np.arange(count * width).reshape(count, width)
        self.first_pin[batch.instances] = pins[:, 0]
        self._pin_instance.append(np.repeat(batch.instances, width))
        self._pin_names += template.active.pins * count
        for pin in template.active.starts:
            self._starts.append(_with_both_edges(nets[:, template.active.pins.index(pin)]))

        source, source_edge, target, target_edge, role, clock, clock_edge, delay, slew = template.arcs.T
        arcs = Arcs(
            source=(2 * pins[:, source] + source_edge).ravel(),
            target=(2 * nets[:, target] + target_edge).ravel(),
            role=_repeated(role, count),
            phase=self._phases(nets, clock, clock_edge),
            delay=_repeated(self._table_size + delay, count),
            slew=_repeated(self._table_size + slew, count),
        )
        self._arcs.append(arcs)
        self._of_box.append(np.full(len(arcs.source), batch.footprint.cell is None))

        if len(template.checks):
            pin, edge, clock, clock_edge, setup = template.checks.T
            terminals = (2 * pins[:, pin] + edge).ravel()
            phases = self._phases(nets, clock, clock_edge)
            self._checks.append(Checks(terminals, phases, _repeated(self._table_size + setup, count)))
        self._tables.append(template.tables)
        self._table_size += len(template.tables)

    def _phases(self, nets: Integers, clock: Integers, clock_edge: Integers) -> Integers:
        """For each instance, the edges of the clock that give these edges at these pins."""
        if np.all(clock == _UNCLOCKED):
            return np.full(len(nets) * len(clock), RISE)
        return np.where(clock == _UNCLOCKED, RISE, clock_edge ^ self._is_inverted[nets[:, clock]]).ravel()

    def finish(self, pins: Pins, untimed: tuple[str, ...]) -> Compiled:
        graph = TimingGraph(
            nodes=2 * self._layout.net_count,
            starts=np.concatenate(self._starts),
            pins=pins,
            arcs=Arcs._make(map(np.concatenate, zip(*self._arcs, strict=True))),
            checks=Checks._make(map(np.concatenate, zip(*self._checks, strict=True))),
            tables=np.concatenate(self._tables),
        )
        pin_instance = np.concatenate(self._pin_instance)
        return Compiled(graph, self._layout, pin_instance, self._pin_names, np.concatenate(self._of_box), untimed)
