"""The gate netlist."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING

from netrel.model.errors import InputError, counted, listing, locate, suggestion
from netrel.model.gate import GATE_AREA, VOTER_AREA, Gate, GateType, pin_count_problem
from netrel.model.names import copy_origins
from netrel.model.probability import StuckAt, check_probability

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class Source:
    """Where a netlist came from, for messages. The lines run parallel to the ports."""

    file: str | None = None
    input_lines: Sequence[int] = ()
    output_lines: Sequence[int] = ()
    warnings: Sequence[str] = ()


class Netlist:
    """An immutable circuit of gates and flip-flops.

    A net is a name. It is driven by one input or by one gate, and a gate is known by the net it drives.
    The constructor raises `InputError` unless all of this holds:

    - There is an output, every gate has a pin count that suits its type, and no net has two drivers.
    - Every loop passes through a flip-flop.
    - Every net that reaches an output or a flip-flop has a driver. Dead logic may read undriven nets.

    `outputs` may repeat a net or name an input. `gates` keeps the order given, and equal gates are never
    merged, since that would undo redundancy. `input_probabilities` and `default_fault` hold what a file
    says about its own use; arguments to an analysis override them.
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
    ) -> None:
        self.name = name
        self.inputs = tuple(inputs)
        self.outputs = tuple(outputs)
        self.input_probabilities: Mapping[str, float] = MappingProxyType(dict(input_probabilities or {}))
        self.default_fault = default_fault
        self._source = _source or Source()
        self._gates = self._index(gates)
        self.gates: Mapping[str, Gate] = MappingProxyType(self._gates)
        self.flip_flops = tuple(net for net, gate in self._gates.items() if gate.type is GateType.DFF)
        self.voters = tuple(net for net, gate in self._gates.items() if gate.type is GateType.VOTER)
        self._check_input_probabilities()
        self._order, undriven = self._sort()
        self.warnings = (*self._source.warnings, *self._check_undriven(undriven))

    def __repr__(self) -> str:
        sizes = f"{len(self.inputs)} inputs, {len(self.outputs)} outputs, {len(self.gates)} elements"
        return f"<Netlist {self.name!r}: {sizes}>"

    @property
    def area(self) -> int:
        """1 for each gate and flip-flop, and 4 for each voter."""
        return GATE_AREA * (len(self.gates) - len(self.voters)) + VOTER_AREA * len(self.voters)

    @cached_property
    def graph(self) -> "nx.DiGraph":
        """A frozen networkx graph with a node for each net and an edge from each pin's net to its gate.

        Nodes have `type` (a gate type, "INPUT" or "UNDRIVEN"), `inputs` in pin order, and `output`.
        """
        import networkx as nx

        graph = nx.DiGraph(name=self.name)
        outputs = set(self.outputs)
        inputs = set(self.inputs)
        for net in nets_of(self):
            gate = self._gates.get(net)
            kind = gate.type.value if gate else "INPUT" if net in inputs else "UNDRIVEN"
            graph.add_node(net, type=kind, inputs=gate.inputs if gate else (), output=net in outputs)
        graph.add_edges_from((pin, net) for net, gate in self._gates.items() for pin in gate.inputs)
        return nx.freeze(graph)

    def _error(self, cause: str, line: int | None) -> InputError:
        return InputError(cause, self._source.file, line)

    def _index(self, gates: Iterable[Gate]) -> dict[str, Gate]:
        input_lines: dict[str, int | None] = {}
        for position, net in enumerate(self.inputs):
            line = _line_at(self._source.input_lines, position)
            if net in input_lines:
                raise self._error(f"input '{net}' is declared twice{_also(input_lines[net])}; remove one", line)
            input_lines[net] = line
        indexed: dict[str, Gate] = {}
        for gate in gates:
            if wanted := pin_count_problem(gate.type, len(gate.inputs)):
                cause = f"{gate.type} gate '{gate.net}' has {counted(len(gate.inputs), 'input')}"
                raise self._error(f"wrong pin count: {cause}, but takes {wanted}", gate.line)
            if gate.net in input_lines:
                cause = f"net '{gate.net}' is driven twice: it is also an input{_also(input_lines[gate.net])}"
                raise self._error(f"{cause}; rename or remove one", gate.line)
            if gate.net in indexed:
                cause = f"net '{gate.net}' is driven twice{_also(indexed[gate.net].line)}"
                raise self._error(f"{cause}; rename or remove one gate", gate.line)
            indexed[gate.net] = gate
        if not self.outputs:
            raise self._error("the netlist has no outputs; declare at least one", 1)
        return indexed

    def _check_input_probabilities(self) -> None:
        known = set(self.inputs)
        for net, probability in self.input_probabilities.items():
            if net not in known:
                raise self._error(f"'{net}' has a probability but is not an input", None)
            check_probability(probability, f"the probability of '{net}'", self._source.file)

    def _sort(self) -> tuple[tuple[Gate, ...], dict[str, Gate]]:
        """Order the gates depth first, and find each undriven net with a gate that reads it."""
        done = {*self.inputs, *self.flip_flops}
        order = [self._gates[net] for net in self.flip_flops]
        for root, gate in self._gates.items():
            if root in done:
                continue
            path = {root: iter(gate.inputs)}  # the gates being visited, each with its unseen pins
            stack = [root]
            while stack:
                for pin in path[stack[-1]]:
                    if pin in done or pin not in self._gates:
                        continue
                    if pin in path:
                        raise self._loop_error(stack[stack.index(pin) :][::-1])
                    path[pin] = iter(self._gates[pin].inputs)
                    stack.append(pin)
                    break
                else:
                    net = stack.pop()
                    del path[net]
                    done.add(net)
                    order.append(self._gates[net])
        undriven: dict[str, Gate] = {}
        for gate in self._gates.values():
            if not done.issuperset(gate.inputs):
                undriven.update((pin, gate) for pin in gate.inputs if pin not in done and pin not in undriven)
        return tuple(order), undriven

    def _loop_error(self, loop: list[str]) -> InputError:
        lines = [self._gates[net].line for net in loop]
        first = min(range(len(loop)), key=lambda position: lines[position] or 0)
        path = " -> ".join([*loop[first:], *loop[: first + 1]])
        return self._error(f"combinational loop: {path}; break it or put a flip-flop in it", lines[first])

    def _check_undriven(self, undriven: dict[str, Gate]) -> list[str]:
        inputs = set(self.inputs)
        mend = "declare it as an input or drive it with a gate"
        for position, net in enumerate(self.outputs):
            if net not in self._gates and net not in inputs:
                hint = suggestion(net, [*inputs, *self._gates])
                line = _line_at(self._source.output_lines, position)
                raise self._error(f"output '{net}' is undriven{hint}; {mend}", line)
        if not undriven:
            return []
        reaches = {self._gates[net].inputs[0]: f"flip-flop '{net}'" for net in self.flip_flops}
        reaches |= {net: f"output '{net}'" for net in self.outputs}
        for gate in reversed(self._order):
            if gate.net in reaches:
                reaches |= {pin: reaches[gate.net] for pin in gate.inputs if pin not in reaches}
        for net, reader in undriven.items():
            if net in reaches:
                hint = suggestion(net, [*inputs, *self._gates])
                raise self._error(f"net '{net}' is undriven{hint} and reaches {reaches[net]}; {mend}", reader.line)
        first_line = next(iter(undriven.values())).line
        return [locate(f"only dead logic reads the undriven {listing(undriven)}", self._source.file, first_line)]


def in_signal_order(netlist: Netlist) -> tuple[Gate, ...]:
    """The flip-flops, then every other gate after the gates that feed it."""
    return netlist._order


def file_of(netlist: Netlist) -> str | None:
    return netlist._source.file


def nets_of(netlist: Netlist) -> Iterator[str]:
    """Every net once, undriven ones too."""
    pins = (pin for gate in netlist.gates.values() for pin in gate.inputs)
    return iter(dict.fromkeys([*netlist.inputs, *netlist.gates, *pins]))


def origins_of(netlist: Netlist) -> dict[str, str]:
    """Map each copy that hardening made to the name of the gate that it copies."""
    if not netlist.voters:
        return {}
    ordinary = {*netlist.inputs, *netlist.gates} - set(netlist.voters)
    return {copy: origin for copy, origin in copy_origins(netlist.gates).items() if origin not in ordinary}


def with_gates(netlist: Netlist, gates: Iterable[Gate]) -> Netlist:
    """The same ports, name and stated probabilities around other gates."""
    return Netlist(
        netlist.inputs,
        netlist.outputs,
        gates,
        name=netlist.name,
        input_probabilities=netlist.input_probabilities,
        default_fault=netlist.default_fault,
    )


def _line_at(lines: Sequence[int], position: int) -> int | None:
    return lines[position] if position < len(lines) else None


def _also(line: int | None) -> str:
    return f" (see line {line})" if line else ""
