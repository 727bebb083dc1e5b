"""Find the nets that open a clock gate while copies disagree, and prove that this harms nothing.

Such a net is a *request*. It is computed from the copies of flip-flops alone. A candidate counts only if all of this is
proven, from the wiring and by SAT:

1. It reaches nothing but the enables of clock gates that have no obstacle.
2. It is at rest while all copies agree.
3. While it is not at rest, each of those gates is open.
4. While a gate would be shut without it, the next value of every flip-flop behind that gate is the present one.

An extra tick then changes nothing but a wrong copy, so a fault in the logic behind a request is masked. The flip-flops
behave as if their clock always ticked, which is how the analysis of one cycle takes them.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from netrel.engines.circuit import CircuitCompiler
from netrel.engines.proof.equivalence import HashedLogic, decide
from netrel.gates.gating.gated_clocks import GatedClock, gated_clocks
from netrel.gates.gating.wiring import Fanout
from netrel.model.logic.function import FunctionBuilder
from netrel.model.logic.gate import Gate, cell_of_flip_flop, function_of, logic_gate
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist, arrays_of, combinational_gates, rows_in_signal_order
from netrel.model.netlists.structure import cone_of, stored_bits
from netrel.model.redundancy import TRIPLICATION

Triple = tuple[str, ...]  # the three flip-flops that stand for the copies of one bit

_NEXT = "\0next "  # no file can put a NUL in a name


@dataclass(frozen=True)
class Request:
    """A net that is proven to open clock gates harmlessly.

    Attributes:
        net: The net.
        rest: Its level while all copies agree.
        gates: The gated clocks that it opens.
        flushed: The flip-flops behind them whose disagreement is proven to raise it.
    """

    net: str
    rest: int
    gates: tuple[str, ...]
    flushed: frozenset[str]


_found: WeakKeyDictionary[Netlist, dict[frozenset[Triple], tuple[Request, ...]]] = WeakKeyDictionary()


def find_requests(netlist: Netlist, groups: Iterable[Triple]) -> tuple[Request, ...]:
    """The requests, given that the flip-flops of each group of three agree while there is no fault."""
    triples = frozenset(group for group in groups if len(group) == TRIPLICATION.copies)
    if not triples or all(gate.obstacle for gate in gated_clocks(netlist)):
        return ()
    known = _found.setdefault(netlist, {})
    if triples not in known:
        known[triples] = _Prover(netlist, sorted(triples)).requests()
    return known[triples]


def resting_requests(netlist: Netlist, triples: Mapping[str, Triple]) -> dict[str, Gate]:
    """The gates that change once each request is at rest, for logic whose flip-flops tick in every cycle.

    A request becomes a constant, and the logic that read it reads it no longer, so that its own faults do not count.
    """
    resting = {}
    for request in find_requests(netlist, triples.values()):
        resting[request.net] = Gate(request.net, GateType.CONST1 if request.rest else GateType.CONST0, ())
        for gate in combinational_gates(netlist):
            if request.net in gate.inputs and gate.type is not GateType.VOTER:
                reader = resting.get(gate.net, gate)
                builder = FunctionBuilder()
                pins = [builder.constant(request.rest) if pin == request.net else pin for pin in reader.inputs]
                resting[gate.net] = logic_gate(gate.net, *builder.finish(builder.apply(function_of(reader), pins)))
    return resting


def flushed_flip_flops(netlist: Netlist, groups: Iterable[Triple]) -> set[str]:
    """The flip-flops behind a gate that get a tick whenever their copies disagree."""
    flushed: set[str] = set()
    for request in find_requests(netlist, groups):
        flushed |= request.flushed
    return flushed


def voted_triples(netlist: Netlist, voters: Iterable[str]) -> list[Triple]:
    """The flip-flops that these voters read, where one reads the same output of three."""
    leaders = stored_bits(netlist)
    triples: dict[Triple, None] = {}
    for voter in voters:
        pins = netlist.gates[voter].inputs
        if all(pin in leaders for pin in pins) and len({is_opposite(netlist, pin, leaders[pin]) for pin in pins}) == 1:
            triples[tuple(leaders[pin] for pin in pins)] = None
    return list(triples)


def is_opposite(netlist: Netlist, output: str, other: str) -> bool:
    """Whether two outputs of one flip-flop show opposite values."""
    _, storage = cell_of_flip_flop(netlist.gates[output])
    _, other_storage = cell_of_flip_flop(netlist.gates[other])
    return storage.inverted != other_storage.inverted


class _Prover:
    """Tries each candidate of one netlist."""

    def __init__(self, netlist: Netlist, triples: Sequence[Triple]) -> None:
        self._netlist = netlist
        self._triples = triples
        self._gates = [gate for gate in gated_clocks(netlist) if gate.obstacle is None]
        self._leaders = stored_bits(netlist)
        self._fanout = Fanout(netlist)
        self._logic = HashedLogic()
        self._agreeing: dict[str, str] = {}  # for each copy, the first of its triple
        for triple in triples:
            self._agreeing.update(dict.fromkeys(triple, triple[0]))

    def requests(self) -> tuple[Request, ...]:
        proven = [self._proven(net) for net in self._candidates()]
        return tuple(request for request in proven if request is not None)

    def _candidates(self) -> list[str]:
        """The gates nearest to each enable that depend only on copies, with no voter between."""
        gates = self._netlist.gates
        comparing = self._computed_from_copies()
        candidates = []
        pending: list[str] = []
        for gated in self._gates:
            assert gated.enable
            pending += gated.enable.inputs
        seen = set()
        while pending:
            net = pending.pop()
            if net in seen or net not in gates or net in self._leaders or gates[net].type is GateType.VOTER:
                continue
            seen.add(net)
            # Each copy of a latch may have its own inverter behind the one request.
            if net in comparing and len(set(gates[net].inputs)) > 1:
                candidates.append(net)
            else:
                pending += gates[net].inputs
        return candidates

    def _computed_from_copies(self) -> set[str]:
        """The copies, and the gates other than voters that read nothing but such nets."""
        netlist = self._netlist
        arrays = arrays_of(netlist)
        voters = set(arrays.rows_where(lambda form: form.type is GateType.VOTER))
        rows = {arrays.row_of[net] for net, leader in self._leaders.items() if leader in self._agreeing}
        for row in rows_in_signal_order(netlist)[len(netlist.flip_flops) :]:
            pins = arrays.pins_of(row)
            if pins and row not in voters and rows.issuperset(pins):
                rows.add(row)
        return {arrays.nets[row] for row in rows}

    def _proven(self, net: str) -> Request | None:
        opened = self._gates_reached(net)
        if not opened:
            return None
        logic = self._cycle_logic(opened)
        agreed = self._literals(logic, [net], self._agreeing)[net]
        if self._never([agreed]):
            rest = 0
        elif self._never([-agreed]):
            rest = 1
        else:
            return None
        if not self._opens_and_holds(logic, net, rest, opened):
            return None

        watched = self._watched(logic, net, rest)
        flushed: set[str] = set()
        for gate in opened:
            flushed.update(flip_flop for flip_flop in gate.flip_flops if self._leaders[flip_flop] in watched)
        return Request(net, rest, tuple(gate.net for gate in opened), frozenset(flushed))

    def _gates_reached(self, net: str) -> list[GatedClock]:
        """The gates whose enables the net reaches, or none if it reaches anything else."""
        ends = self._fanout.ends([net], {gate.net for gate in self._gates})
        if ends is None:
            return []
        reached = []
        entries: set[str] = set()
        for gate in self._gates:
            own_entries = gate.latches or (gate.net,)
            if not ends.isdisjoint(own_entries):
                reached.append(gate)
                entries.update(own_entries)
        return reached if ends <= entries else []

    def _cycle_logic(self, opened: Sequence[GatedClock]) -> dict[str, Gate]:
        """The logic in signal order, with the enables of these gates and the next values of their flip-flops."""
        netlist = self._netlist
        logic = {}
        for net, leader in self._leaders.items():
            if net != leader:
                logic[net] = Gate(net, GateType.NOT if is_opposite(netlist, net, leader) else GateType.BUF, (leader,))
        logic |= {gate.net: gate for gate in combinational_gates(netlist)}
        for gate in opened:
            assert gate.enable
            logic[gate.enable.net] = gate.enable
            for net in gate.flip_flops:
                flip_flop = netlist.gates[net]
                builder = FunctionBuilder()
                value = builder.apply(cell_of_flip_flop(flip_flop)[1].next_state, [*flip_flop.inputs, net])
                logic[_NEXT + net] = logic_gate(_NEXT + net, *builder.finish(value))
        return logic

    def _opens_and_holds(self, logic: Mapping[str, Gate], net: str, rest: int, opened: Sequence[GatedClock]) -> bool:
        """The third and fourth conditions, with the request as a free variable."""
        wanted = [net]
        for gate in opened:
            assert gate.enable
            wanted += [gate.enable.net, *gate.flip_flops]
            wanted += [_NEXT + flip_flop for flip_flop in gate.flip_flops]
        value = self._literals({other: gate for other, gate in logic.items() if other != net}, wanted, self._agreeing)
        is_raised = -value[net] if rest else value[net]

        conjoin = self._logic.conjoin
        violations = []
        for gate in opened:
            assert gate.enable
            is_shut = -value[gate.enable.net]
            violations.append(conjoin(is_shut, is_raised))
            for flip_flop in gate.flip_flops:
                violations.append(conjoin(is_shut, self._logic.differ(value[_NEXT + flip_flop], value[flip_flop])))
        return self._never(violations)

    def _watched(self, logic: Mapping[str, Gate], net: str, rest: int) -> set[str]:
        """The copies of the triples in which any disagreement raises the request."""
        cone = cone_of(logic, [net])
        triples = [triple for triple in self._triples if cone.issuperset(triple)]
        value = self._literals(logic, [net], {})[net]
        is_at_rest = value if rest else -value
        missed = {}
        for triple in triples:
            first, second, third = map(self._logic.input, triple)
            disagree = self._logic.disjoin(self._logic.differ(first, second), self._logic.differ(second, third))
            missed[triple] = self._logic.conjoin(is_at_rest, disagree)
        if not self._never(missed.values()):
            triples = [triple for triple in triples if self._never([missed[triple]])]
        watched: set[str] = set()
        for triple in triples:
            watched.update(triple)
        return watched

    def _literals(self, logic: Mapping[str, Gate], nets: Sequence[str], aliases: Mapping[str, str]) -> dict[str, int]:
        circuit = CircuitCompiler(logic).compile(nets)
        literals = self._logic.add(replace(circuit, aliases=aliases))
        return {net: literals[circuit.node_of[net]] for net in nets}

    def _never(self, conditions: Collection[int]) -> bool:
        """Whether it is proven that none of the conditions can hold."""
        return decide(self._logic, list(conditions)).verdict == "equal"
