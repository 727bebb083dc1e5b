"""The least clock period of a netlist, the path that sets it, and each net's figures. Units are ns and pF.

Clocks are ideal and share one period. Inputs change as the clock rises, with no slew, and outputs are due when it rises
again. Wires are those of the library's default wire load.
"""

from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from netrel.engines.timing.graph import Floats
from netrel.engines.timing.loads import loads_of
from netrel.gates.timing.building import OUTPUT_PORT, Compiler
from netrel.model.errors import InputError
from netrel.model.logic.gate import is_mapped
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of, file_of
from netrel.model.timing.tables import FALL, RISE, ArcRole, LibraryTiming

if TYPE_CHECKING:
    from netrel.engines.timing.paths import WorstPath


class PathStep(NamedTuple):
    """One cell on a path.

    Attributes:
        net: The net that it drives. Every cell of a voter has the voter's net.
        instance: Its name, if it has one.
        cell: The library's name for it.
        pin: The pin by which the path enters.
        rising: Whether the net rises.
        delay: The delay of the cell and of the wire before it.
        arrival: The time from the start of the path until the net changes.
        slew: The net's slew for this edge.
        load: The capacitance of the net's pins and wire.
    """

    net: str
    instance: str | None
    cell: str
    pin: str
    rising: bool
    delay: float
    arrival: float
    slew: float
    load: float


class Wiring:
    """The load on each net of a netlist, which is much quicker to find than its `Timing`.

    `load_by_row` is the capacitance of each net's pins and wire, in the rows of the netlist's arrays.
    """

    def __init__(self, netlist: Netlist, library: LibraryTiming) -> None:
        self.library = library
        self.compiler = Compiler(netlist, library)
        self.loads = loads_of(self.compiler.pins, self.compiler.nodes, library.wire_load)
        by_edge = (self.loads.near + self.loads.far).reshape(-1, 2)
        self.load_by_row: Floats = np.maximum(by_edge[:, RISE], by_edge[:, FALL])[self.compiler.layout.number_of_row]


class Timing:
    """The timing of one netlist. It does not keep the netlist alive.

    Attributes:
        delay: The least clock period.
        path: The cells of the path that sets it.
        start: The input at which that path starts, or the pin as `instance/pin`. None if there is no path.
        end: The output or pin at which it ends.
        setup: What the path needs after its last cell: the last wire's delay and the set-up time.
        cycles: The periods that the path may take, which is a half between opposite edges of the clock.
        wire_load: The name of the wire load, or None if wires count for nothing.
        untimed: The cells, types of gate and black boxes that lack tables, and so count as taking no time.
        loops: The cells at which loops that no clock times were cut.
        problems: The file, line and cause for each table that was needed and could not be read.
    """

    def __init__(self, wiring: Wiring) -> None:
        # These import Numba, which `has_timing` must not wait for.
        from netrel.engines.timing.delays import delays_of
        from netrel.engines.timing.ordering import ordering_of
        from netrel.engines.timing.paths import Paths

        library = wiring.library
        loads = wiring.loads
        self._compiled = wiring.compiler.compiled()
        self._layout = self._compiled.layout
        unordered = self._compiled.graph
        ordering = ordering_of(unordered, self._compiled.of_box)
        self._graph = unordered._replace(arcs=unordered.arcs.taken(ordering.order))
        self._fanout = loads.fanout
        self._load = loads.near + loads.far
        self._delays = delays_of(self._graph, loads, library.thresholds, passes=2 if ordering.has_loops else 1)
        self._paths = Paths(self._graph, self._delays, ordering.has_loops)
        self._slacks: dict[float, dict[str, float]] = {}

        self.delay = self._paths.least_period()
        self.wire_load = library.wire_load.name if library.wire_load else None
        self.untimed = self._compiled.untimed
        self.loops = tuple(sorted({self._cell_at(terminal) for terminal in unordered.arcs.source[ordering.cut]}))
        self.problems = _problems(library, self.untimed)

        arrivals = self._paths.arrivals(self.delay)
        self._arrival = arrivals.time.max(axis=0)
        self.path: tuple[PathStep, ...] = ()
        self.start: str | None = None
        self.end: str | None = None
        self.setup = 0.0
        self.cycles = 1.0
        worst = self._paths.worst_path(self.delay, arrivals)
        if worst:
            self._describe(worst)

    @property
    def is_complete(self) -> bool:
        """If not, something counts as taking no time, and `delay` is only a lower bound."""
        return not (self.untimed or self.loops or self.problems)

    def arrival(self, net: str) -> float:
        """The latest change of a net after the clock edge that causes it, or -inf if it never changes."""
        return self._worse_edge(self._arrival, net)

    def slew(self, net: str) -> float:
        return self._worse_edge(self._delays.slew, net)

    def load(self, net: str) -> float:
        """The capacitance of a net's pins and wire."""
        return self._worse_edge(self._load, net)

    def fanout(self, net: str) -> int:
        """How many pins and output ports read a net."""
        return int(self._fanout[2 * self._layout.number(net)])

    def slacks(self, period: float | None = None) -> dict[str, float]:
        """By how much each net could be later at this period, or else at `delay`. It is inf for a net on no path."""
        if period is None:
            period = self.delay
        if period not in self._slacks:
            self._slacks[period] = self._layout.by_name(self._paths.slacks(period).reshape(-1, 2).min(axis=1))
        return self._slacks[period]

    def slack(self, net: str, period: float | None = None) -> float:
        return self.slacks(period)[net]

    def _worse_edge(self, by_node: Floats, net: str) -> float:
        node = 2 * self._layout.number(net)
        return max(by_node.item(node), by_node.item(node + 1))

    def _describe(self, worst: "WorstPath") -> None:
        graph, layout = self._graph, self._layout
        delays = self._paths.arc_delay[worst.arcs]
        steps = []
        for arc, delay, arrival in zip(worst.arcs, delays.tolist(), np.cumsum(delays).tolist(), strict=True):
            pin = graph.arcs.source[arc] // 2
            node = graph.arcs.target[arc]
            instance = self._compiled.pin_instance[pin]
            step = PathStep(
                net=layout.net_name(node // 2),
                instance=layout.instance_name(instance),
                cell=layout.instance(instance).footprint.name,
                pin=self._compiled.pin_names[pin],
                rising=bool(node % 2 == RISE),
                delay=delay,
                arrival=arrival,
                slew=float(self._delays.slew[node]),
                load=float(self._load[node]),
            )
            steps.append(step)
        self.path = tuple(steps)
        self.cycles = worst.cycles
        if worst.check is None:
            self.start = self.end = self._pin_name(graph.arcs.source[worst.arcs[0]])
            return
        end = graph.checks.terminal[worst.check]
        self.end = self._pin_name(end)
        self.setup = float(self._delays.wire[end] + self._delays.setup[worst.check])
        first = graph.arcs.source[worst.arcs[0]] if worst.arcs else end
        if worst.arcs and graph.arcs.role[worst.arcs[0]] == ArcRole.LAUNCH:
            self.start = self._pin_name(first)
        else:
            self.start = layout.net_name(graph.pins.node[first] // 2)

    def _cell_at(self, terminal: int) -> str:
        number = int(self._compiled.pin_instance[terminal // 2])
        return self._layout.instance(number).footprint.name

    def _pin_name(self, terminal: int) -> str:
        """An instance without a name goes by its output's net."""
        layout = self._layout
        number = self._compiled.pin_instance[terminal // 2]
        pin = self._compiled.pin_names[terminal // 2]
        if number == OUTPUT_PORT:
            return pin
        name = layout.instance_name(number) or layout.net_name(layout.instance(number).nets[-1])
        return f"{name}/{pin}"


_timed: WeakKeyDictionary[Netlist, Timing] = WeakKeyDictionary()
_wired: WeakKeyDictionary[Netlist, Wiring] = WeakKeyDictionary()


def time_netlist(netlist: Netlist) -> Timing:
    """The result is kept for as long as the netlist lives."""
    if netlist not in _timed:
        _timed[netlist] = Timing(wiring_of(netlist))
    return _timed[netlist]


def wiring_of(netlist: Netlist) -> Wiring:
    """The result is kept for as long as the netlist lives."""
    if netlist not in _wired:
        library = _library_timing(netlist)
        if library is None:
            raise InputError("timing needs a Liberty library with timing tables; give --liberty", file_of(netlist))
        _wired[netlist] = Wiring(netlist, library)
    return _wired[netlist]


def has_timing(netlist: Netlist) -> bool:
    """Whether the library has delays for any cell of the netlist. Added voters alone do not count."""
    library = _library_timing(netlist)
    if library is None:
        return False
    cells = map(library.cell, _cell_names(netlist))
    return any(cell is not None and cell.arcs for cell in cells)


def table_problems(netlist: Netlist) -> tuple[str, ...]:
    """The file, line and cause for each cell of the netlist whose tables cannot be read."""
    library = _library_timing(netlist)
    return _problems(library, _cell_names(netlist)) if library else ()


def _library_timing(netlist: Netlist) -> LibraryTiming | None:
    library = design_of(netlist).library
    return library.timing if library else None


def _cell_names(netlist: Netlist) -> tuple[str, ...]:
    arrays = arrays_of(netlist)
    forms = [arrays.forms[number] for number in dict.fromkeys(arrays.form_of)]  # in the order of the gates
    names = [form.kind for form in forms if is_mapped(form) and form.type is not GateType.VOTER]
    names += [box.cell for box in design_of(netlist).boxes]
    return tuple(dict.fromkeys(names))


def _problems(library: LibraryTiming, names: tuple[str, ...]) -> tuple[str, ...]:
    cells = map(library.cell, names)
    of_cells = [cell.problem for cell in cells if cell is not None and cell.problem]
    return tuple(dict.fromkeys([*library.problems, *of_cells]))
