"""The gate netlist."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial, wraps
from itertools import chain
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeVar

from netrel.model.display import Displayed, service
from netrel.model.errors import InputError
from netrel.model.logic.gate import GATE_AREA, STORING, VOTER, VOTER_AREA, Gate, is_mapped
from netrel.model.logic.mapping import unit_area
from netrel.model.netlists import expressions, graphs
from netrel.model.netlists.arrays import GateArrays
from netrel.model.netlists.bulk import Numbers, numbers
from netrel.model.netlists.checking import Checker
from netrel.model.netlists.design import Design
from netrel.model.probability import StuckAt, check_probability
from netrel.model.source import HasSource, Source, source_of

if TYPE_CHECKING:
    import networkx as nx

View = TypeVar("View")


class Netlist(HasSource, Displayed):
    """An immutable circuit of gates and flip-flops.

    A net is a name. It is driven by one input, gate or black box, and a gate is known by the net it drives.
    The constructor raises `InputError` unless all of this holds:

    - There is an output, every gate has a pin count that suits its type, and no net has two drivers.
    - Every loop passes through a flip-flop, a latch or a black box.
    - Every net that reaches an output or a flip-flop has a driver. Dead logic may read undriven nets.

    `outputs` may repeat a net or name an input. `gates` keeps the order given, and equal gates are never
    merged, since that would undo redundancy. `flip_flops` includes latches. `input_probabilities` and
    `default_fault` hold what a file says about its own use; arguments to an analysis override them.

    What only netrel's own code needs is reached through the functions of this module, such as `design_of`.
    """

    def __init__(
        self,
        inputs: Iterable[str],
        outputs: Iterable[str],
        gates: Iterable[Gate],
        *,
        name: str = "circuit",
        input_probabilities: Mapping[str, float] | None = None,
        default_fault: StuckAt | None = None,
        _source: Source | None = None,
        _design: Design | None = None,
    ) -> None:
        super().__init__(_source)
        self.name = name
        self.inputs = tuple(inputs)
        self.outputs = tuple(outputs)
        self.input_probabilities: Mapping[str, float] = MappingProxyType(dict(input_probabilities or {}))
        self.default_fault = default_fault
        self._design = _design or Design()
        self._arrays = _with_all_nets(gates, [*self.inputs, *self._design.box_outputs, *self._design.box_inputs])
        checker = Checker(self.inputs, self.outputs, self._arrays, self._design, source_of(self))
        checker.check_gates()
        self.gates: Mapping[str, Gate] = MappingProxyType(self._arrays.by_net())
        storing_rows = self._arrays.rows_where(lambda form: form.type in STORING)
        self.flip_flops = tuple(map(self._arrays.nets.__getitem__, storing_rows))
        self.voters = tuple(self._arrays.nets_where(lambda form: form.type == VOTER))
        self._check_input_probabilities()
        self._order = checker.signal_order(storing_rows)
        self._own_warnings = checker.undriven_warnings(self._order)
        self._reads_undriven_nets = bool(checker.undriven)
        self._views: dict[object, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        make = partial(
            Netlist,
            name=self.name,
            input_probabilities=dict(self.input_probabilities),
            default_fault=self.default_fault,
            _source=source_of(self),
            _design=self._design,
        )
        return make, (self.inputs, self.outputs, tuple(self._arrays))

    def __repr__(self) -> str:
        sizes = f"{len(self.inputs)} inputs, {len(self.outputs)} outputs, {len(self.elements)} elements"
        return f"<Netlist {self.name!r}: {sizes}>"

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*source_of(self).warnings, *self._own_warnings)

    @cached_property
    def elements(self) -> tuple[str, ...]:
        """The nets of the gates and flip-flops that can fail: all but the free ones."""
        return tuple(self._arrays.nets_where(lambda form: not form.free))

    @cached_property
    def area(self) -> float:
        """The library's areas if there is one. Otherwise 1 for each gate and flip-flop, and 4 for each voter.

        Fill, tap, decap and antenna cells do not count, since place and route adds them to suit the logic.
        """
        # A bus holder has no signals either, but it has a two-way pin, and it belongs to the logic.
        boxes = [box for box in self._design.boxes if box.signals or box.two_way_pins]
        total = sum(gate_areas(self)) + sum(box.area or 0 for box in boxes)
        return round(total, 6) if self._design.library else round(total)

    @cached_property
    def depth(self) -> int:
        """The most elements on a path between ports or flip-flops. A voter counts as one."""
        return depth_by(self, add_levels)

    @cached_property
    def graph(self) -> "nx.DiGraph":
        """A frozen networkx graph with a node for each net and an edge from each pin's net to its gate.

        Nodes have `type` (a gate type, "INPUT", "BLACK_BOX" or "UNDRIVEN"), `inputs` in pin order, and `output`.
        """
        sources = dict.fromkeys(nets_of(self), graphs.UNDRIVEN)
        sources |= dict.fromkeys(self._design.box_outputs, graphs.BLACK_BOX)
        sources |= dict.fromkeys(self.inputs, graphs.INPUT)
        return graphs.graph_of(self.name, sources, self.gates.values(), self.outputs)

    def write(self, path: "str | os.PathLike[str]", format: str | None = None) -> tuple[str, ...]:
        """As `netrel.write`."""
        warnings: tuple[str, ...] = service("storage").write(self, path, format)
        return warnings

    def to_networkx(self) -> "nx.DiGraph":
        """A copy of `graph` that may be changed. Each node also keeps its `gate`, for the way back."""
        graph = self.graph.copy()
        graph.add_nodes_from((net, {"gate": gate}) for net, gate in self.gates.items())
        graph.graph.update(
            outputs=self.outputs, input_probabilities=dict(self.input_probabilities), default_fault=self.default_fault
        )
        return graph

    @staticmethod
    def from_networkx(graph: "nx.DiGraph") -> "Netlist":
        """Each node has a `type`, and its pins follow its `inputs` or else its edges.

        The outputs are the nodes marked `output`, or else those that nothing reads.
        """
        inputs, gates = graphs.inputs_and_gates(graph)
        return Netlist(
            inputs,
            graphs.outputs_of(graph),
            gates,
            name=graph.name or "circuit",
            input_probabilities=graph.graph.get("input_probabilities"),
            default_fault=graph.graph.get("default_fault"),
        )

    def to_pyeda(self) -> dict[str, Any]:
        """Each output as a pyeda expression of the inputs and flip-flops."""
        return expressions.to_expressions(combinational_gates(self), self.outputs)

    @staticmethod
    def from_pyeda(outputs: Mapping[str, Any], name: str = "circuit") -> "Netlist":
        """From a pyeda expression, or its text, for each output."""
        inputs, gates = expressions.from_expressions(outputs)
        return Netlist(inputs, outputs, gates, name=name)

    def _check_input_probabilities(self) -> None:
        inputs, file = set(self.inputs), file_of(self)
        for net, probability in self.input_probabilities.items():
            if net not in inputs:
                raise InputError(f"'{net}' has a probability but is not an input", file)
            check_probability(probability, f"the probability of '{net}'", file)


def _with_all_nets(gates: Iterable[Gate], other_nets: Sequence[str]) -> GateArrays:
    """netrel's own code may give the gates as arrays, which are checked like any others."""
    if isinstance(gates, GateArrays):
        return gates.with_nets(other_nets)
    return GateArrays.of(gates, other_nets)


def computed_once(view: Callable[[Netlist], View]) -> Callable[[Netlist], View]:
    """Keep what a function finds in a netlist for as long as that lives. All callers share it, so none may change it.

    The function must not read the netlist's source, since the twins that `with_source` makes share the result too.
    """

    @wraps(view)
    def kept(netlist: Netlist) -> View:
        if view not in netlist._views:
            netlist._views[view] = view(netlist)
        result: View = netlist._views[view]
        return result

    return kept


def arrays_of(netlist: Netlist) -> GateArrays:
    """The gates with their nets numbered. A pass that must be quick on a large netlist reads these."""
    return netlist._arrays


def rows_in_signal_order(netlist: Netlist) -> Numbers:
    """The rows of the flip-flops, then that of every other gate after those of the gates that feed it."""
    return netlist._order


def flip_flop_rows(netlist: Netlist) -> Numbers:
    """The rows of `Netlist.flip_flops`."""
    return netlist._order[: len(netlist.flip_flops)]


@computed_once
def in_signal_order(netlist: Netlist) -> tuple[Gate, ...]:
    """The flip-flops, then every other gate after the gates that feed it."""
    return tuple(map(netlist._arrays.all_gates().__getitem__, netlist._order))


def combinational_gates(netlist: Netlist) -> tuple[Gate, ...]:
    """Every gate but the flip-flops, each after the gates that feed it."""
    return in_signal_order(netlist)[len(netlist.flip_flops) :]


def depth_by(netlist: Netlist, loop: Callable[[Numbers, Numbers, Numbers, Numbers], int]) -> int:
    """The depth, by `add_levels` or by a compiled form of it."""
    arrays = netlist._arrays
    levels = numbers([1]) * arrays.gate_count + numbers([0]) * (len(arrays.nets) - arrays.gate_count)
    for row in chain(flip_flop_rows(netlist), arrays.rows_where(lambda form: form.free)):
        levels[row] = 0
    return loop(arrays.first_pin, arrays.pins, netlist._order[len(netlist.flip_flops) :], levels)


def add_levels(first_pin: Numbers, pins: Numbers, order: Numbers, levels: Numbers) -> int:
    """Add to the level of each row, in signal order, the highest among those that it reads. Returns the highest."""
    highest = 0
    for row in order:
        highest_input = 0
        for pin in range(first_pin[row], first_pin[row + 1]):
            level = levels[pins[pin]]
            if level > highest_input:  # twice as quick as max()
                highest_input = level
        levels[row] += highest_input
        if levels[row] > highest:
            highest = levels[row]
    return highest


def file_of(netlist: Netlist) -> str | None:
    return source_of(netlist).file


def aliases_of(netlist: Netlist) -> Mapping[str, str]:
    """The other names that the file gave to flip-flops' nets, each with the name that was kept."""
    return source_of(netlist).aliases


def design_of(netlist: Netlist) -> Design:
    """The ports, buses, black boxes and library."""
    return netlist._design


def sources_of(netlist: Netlist) -> list[str]:
    """The inputs, and what black boxes drive."""
    return list(dict.fromkeys([*netlist.inputs, *netlist._design.box_outputs]))


def nets_of(netlist: Netlist) -> Iterator[str]:
    """Every net once, undriven ones too."""
    arrays = netlist._arrays
    sources = dict.fromkeys(sources_of(netlist))
    read: Iterable[str] = netlist._design.box_inputs
    if netlist._reads_undriven_nets:
        read = chain(read, [arrays.nets[row] for row in arrays.pins if row >= arrays.gate_count])
    undriven = dict.fromkeys(net for net in read if net not in netlist.gates and net not in sources)
    return chain(sources, arrays.gate_nets(), undriven)


def names_in_use(netlist: Netlist) -> list[str]:
    """The names of all nets, buses, ports and instances, which share one name space in Verilog."""
    design = netlist._design
    names = [*nets_of(netlist), *design.buses]
    names += [name for name, _ in design.ports]
    names += filter(None, netlist._arrays.instances)
    names += [box.instance for box in design.boxes]
    return names


@computed_once
def instances_of(netlist: Netlist) -> dict[str, list[Gate]]:
    """The gates of each instance that drives several nets, under each of those nets."""
    by_instance: dict[str, list[Gate]] = {}
    for gate in netlist._arrays.gates_where(lambda form: form.cell and len(form.cell.outputs) > 1):
        if gate.instance:
            by_instance.setdefault(gate.instance, []).append(gate)
    by_net: dict[str, list[Gate]] = {}
    for gates in by_instance.values():
        if len(gates) > 1:
            by_net |= {gate.net: gates for gate in gates}
    return by_net


def areas_of(netlist: Netlist) -> dict[str, float]:
    """Each gate's area. An instance's is shared evenly among its outputs."""
    return dict(zip(netlist.gates, gate_areas(netlist), strict=True))


@computed_once
def gate_areas(netlist: Netlist) -> Sequence[float]:
    """The values of `areas_of`, in the order of the gates."""
    arrays = netlist._arrays
    library = netlist._design.library
    if library is None:
        return tuple(arrays.per_gate(_plain_area))
    # Finding the unit takes a search through the library, so it is left out where no gate needs it.
    all_mapped = all(form.free or is_mapped(form) for form in arrays.forms)
    unit = 0.0 if all_mapped else unit_area(library)

    def area(form: Gate) -> float:
        if form.cell and form.cell.area is not None:
            return float(form.cell.area)
        return unit * _plain_area(form)

    areas = list(arrays.per_gate(area))
    for net, outputs in instances_of(netlist).items():
        if is_mapped(netlist.gates[net]):
            areas[arrays.row_of[net]] /= len(outputs)
    return tuple(areas)


def _plain_area(gate: Gate) -> int:
    """In gates. A voter counts for those that it is built of."""
    if gate.free:
        return 0
    if gate.type is not VOTER:
        return GATE_AREA
    return len(gate.cell.parts) if gate.cell and gate.cell.parts else VOTER_AREA
