"""The proofs about one cycle's voters: which can be folded, which are sound, and which elements they mask.

The module `reduction` explains those terms and why they hold.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain, compress

import numpy as np

from netrel.engines.circuit import Circuit, CircuitCompiler, circuit_of, equal_nodes
from netrel.engines.proof.equivalence import HashedLogic, StructuralHash
from netrel.engines.wiring.arrays import ABSENT, Flags, Indices, looked_up
from netrel.engines.wiring.graph import GateGraph
from netrel.gates.analysis.cycle import Cycle, Triples, is_virtual
from netrel.model.logic.gate import Gate, rewired
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.box_triples import driven_nets
from netrel.model.netlists.netlist import Netlist
from netrel.model.netlists.structure import stored_bits
from netrel.model.redundancy import TRIPLICATION

_COPIES = TRIPLICATION.copies

# Where the paths from a net end is kept as a set of bits: one for each pin of a voter, and one for meeting no voter.
_PIN_BITS = tuple(1 << pin for pin in range(_COPIES))
_UNVOTED = 1 << _COPIES


class VotedLogic:
    """One cycle with its triples folded, compiled, and with the paths from each net followed to the voters.

    Attributes:
        cycle: The cycle as it was given.
        triples: For each voter that has been folded, the three gates that it now stands for.
        graph: The cycle's gates after folding. The folded copies keep their rows, but nothing live reads them.
        cone: The part of `graph` that reaches an observed net.
        circuit: The same, for the engines.
        sound_voters: The live voters that are not folded, and whose three inputs are equal while there is no fault.
    """

    def __init__(self, netlist: Netlist, cycle: Cycle) -> None:
        self._netlist = netlist
        self.cycle = cycle
        self.graph = GateGraph(cycle.gates)
        self._observed_rows = self.graph.rows_of(cycle.observed_nets)
        self.triples: dict[str, tuple[str, ...]] = {}
        if netlist.voters:
            self._fold_triples()
        self.cone = self.graph.cone(self._observed_rows)
        self.circuit = circuit_of(self.graph, self.cone, self._observed_rows)
        self.sound_voters = _sound_voters(self._live_voters(), self.circuit)

        # For each row, the bits of the pins on which its paths first meet a sound voter.
        self._is_sound = self.graph.mask(self.sound_voters)
        self._path_ends = np.zeros(len(self.graph), np.uint8)
        self._path_ends[self._observed_rows] = _UNVOTED
        if self.sound_voters:
            self.graph.spread_marks(self.cone.rows, self._is_sound, self._path_ends)
        else:
            self._path_ends[self.cone.rows] = _UNVOTED

    @property
    def is_masked(self) -> Flags:
        """For each row, whether all its paths first meet a sound voter on the same pin."""
        return np.isin(self._path_ends, _PIN_BITS)

    def _fold_triples(self) -> None:
        """Put one copy in the place of each voter that reads three equal gates."""
        gates = self.cycle.gates
        for net in self._voters_with_own_inputs():
            voter = gates[net]
            copies = [gates[pin] for pin in voter.inputs if pin in gates]
            if voter.type is GateType.VOTER and _can_fold(copies) and voter.inputs[0] not in self.cycle.box_sources:
                self.triples[net] = voter.inputs
        self.graph.put([_folded_gate(gates, net) for net in self.triples])

    def _voters_with_own_inputs(self) -> list[str]:
        """The netlist's live voters whose inputs nothing else reads or observes, from the last in signal order."""
        graph = self.graph
        uses = graph.times_read(graph.rows_behind(self._observed_rows))
        uses[self._observed_rows] += 1  # once, even for a row that is listed twice
        is_candidate = graph.mask(self._netlist.voters) & (uses > 0) & (graph.pins.lengths == _COPIES)
        rows = np.flatnonzero(is_candidate)[::-1]
        inputs = graph.pins.items[graph.pins.start[rows, None] + np.arange(_COPIES)]
        return [graph.nets[row] for row in rows[(uses[inputs] == 1).all(axis=1)].tolist()]

    def _live_voters(self) -> list[Gate]:
        nets = [*self._netlist.voters, *self.cycle.outside_voters, *self.cycle.box_majorities]
        is_live = self.cone.node_of_row[looked_up(self.graph.row_of, nets)] != ABSENT
        gates = [self.cycle.gates[net] for net in compress(nets, is_live.tolist()) if net not in self.triples]
        return [gate for gate in gates if gate.type is GateType.VOTER]

    def unproven_triples(self, flip_flops: Triples) -> set[str]:
        """The states and outputs whose copies may differ without a fault, or of which one copy is not outvoted."""
        unproven = {name for net, name in self.cycle.outside_voters.items() if net not in self.sound_voters}
        rows = looked_up(self.graph.row_of, list(chain.from_iterable(flip_flops.values())))
        ends = self._path_ends[rows].reshape(len(flip_flops), _COPIES)
        leaves_own_pin = np.asarray((ends & ~np.array(_PIN_BITS, np.uint8)).any(axis=1))
        return unproven.union(compress(flip_flops, leaves_own_pin.tolist()))

    def unproven_boxes(self) -> set[str]:
        """The boxes whose copies may read different values without a fault, or of which one copy is not outvoted."""
        unproven = {name for net, name in self.cycle.box_majorities.items() if net not in self.sound_voters}
        for triple in self.cycle.boxes:
            for box, own_pin in zip(triple.copies, _PIN_BITS, strict=True):
                if any(self._ends_of(net) & ~own_pin for net in driven_nets(box)):
                    unproven.add(triple.name)
        return unproven

    def _ends_of(self, net: str) -> int:
        row = self.graph.row_of.get(net)
        return 0 if row is None else int(self._path_ends[row])

    def cross_wired(self) -> set[str]:
        """The triples of flip-flops that one fault can corrupt in different copies, which may meet in a later cycle.

        That takes a triple which logic reads without a vote, and an element that reaches two pins of such triples. It
        is harmless only if it acts on all three copies alike, since their majority is then wrong too and counts at
        once. A triplicated box stores what it reads, so it counts as such a triple.
        """
        cycle = self.cycle
        state_of_majority = dict(cycle.box_majorities)
        for state in self._states_read_unvoted():
            if cycle.next_states[state] in cycle.outside_voters:
                state_of_majority[cycle.next_states[state]] = state
        if not state_of_majority:
            return set()

        # Each shared element becomes a free input. Copies that are still equal then follow any fault in it together.
        logic = folded_logic(cycle, self.triples)
        shared = _reaching_several_pins(logic, state_of_majority, self.sound_voters)
        unshared = {net: gate for net, gate in logic.items() if gate.free or is_virtual(net) or net not in shared}
        circuit = CircuitCompiler(unshared).compile(list(state_of_majority))
        alike = _sound_voters([unshared[majority] for majority in state_of_majority], circuit)
        return {state for majority, state in state_of_majority.items() if majority not in alike}

    def _states_read_unvoted(self) -> set[str]:
        """The tripled states of which a live gate other than a sound voter reads a copy."""
        state_of: dict[str, str] = {}
        for state, copies in self.cycle.states.items():
            if len(copies) == _COPIES:
                state_of.update(dict.fromkeys(copies, state))
        if not state_of:
            return set()
        for net, leader in stored_bits(self._netlist).items():  # a flip-flop's second output belongs to the same state
            if leader in state_of:
                state_of[net] = state_of[leader]

        live = self.cone.rows
        reads = self.graph.times_read(live[~self._is_sound[live]])
        is_read = reads[looked_up(self.graph.row_of, state_of)] > 0
        return set(compress(state_of.values(), is_read.tolist()))


def folded_logic(cycle: Cycle, triples: Triples) -> dict[str, Gate]:
    """The cycle's gates, with one copy in the place of each voter of `triples`, and without the three that it read."""
    if not triples:
        return cycle.gates
    logic = cycle.gates.copy()
    for voter, copies in triples.items():
        logic[voter] = _folded_gate(cycle.gates, voter)
        for copy in copies:
            del logic[copy]
    return logic


def _folded_gate(gates: Mapping[str, Gate], voter: str) -> Gate:
    copy = gates[gates[voter].inputs[0]]
    return rewired(copy, voter, copy.inputs, None)


def _can_fold(copies: list[Gate]) -> bool:
    """Whether these are three equal gates on the same inputs, and are not voters themselves."""
    if len(copies) != _COPIES or copies[0].type is GateType.VOTER:
        return False
    if not copies[0].inputs == copies[1].inputs == copies[2].inputs:
        return False
    return len({(copy.type, copy.cell, copy.pin) for copy in copies}) == 1


def _sound_voters(voters: Sequence[Gate], circuit: Circuit) -> set[str]:
    """The nets of those of the circuit's voters whose three inputs are provably the same function."""
    if not voters:
        return set()
    pins = list(chain.from_iterable(voter.inputs for voter in voters))
    input_nodes = circuit.nodes_of(pins).reshape(len(voters), _COPIES)
    is_sound = np.zeros(len(voters), np.bool_)
    for numbers in _numberings(circuit):
        of_inputs = np.asarray(numbers)[input_nodes]
        is_sound |= (of_inputs == of_inputs[:, :1]).all(axis=1)
        if is_sound.all():
            break
    return {voter.net for voter in compress(voters, is_sound.tolist())}


def _numberings(circuit: Circuit) -> Iterable[Sequence[int] | Indices]:
    """Ways to give equal nodes one number, from the quickest to the most thorough. Each is made when it is reached."""
    yield equal_nodes(circuit)
    yield StructuralHash().add(circuit)
    yield HashedLogic().add(circuit)


def _reaching_several_pins(logic: dict[str, Gate], majorities: Collection[str], sound_voters: set[str]) -> set[str]:
    """The nets with paths to different pins of the `majorities`. A path ends at any other sound voter."""
    pins_reached: dict[str, int] = {}
    for net, gate in reversed(logic.items()):
        if net in majorities:
            for pin, bit in zip(gate.inputs, _PIN_BITS, strict=True):
                pins_reached[pin] = pins_reached.get(pin, 0) | bit
        elif net in pins_reached and net not in sound_voters:
            for pin in gate.inputs:
                pins_reached[pin] = pins_reached.get(pin, 0) | pins_reached[net]
    return {net for net, bits in pins_reached.items() if bits not in _PIN_BITS}
