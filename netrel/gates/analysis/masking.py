"""The proofs about one cycle's voters: which can be folded, which are sound, and which elements they mask.

The module `reduction` explains those terms and why they hold.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from netrel.engines.circuit import Circuit, circuit_of, equal_nodes, unnamed_circuit_of
from netrel.engines.proof.equivalence import HashedLogic, StructuralHash
from netrel.engines.wiring.arrays import ABSENT, Flags, Indices, gate_flags
from netrel.gates.analysis.cycle import Cycle, Triples
from netrel.model.logic.gate import Gate, rewired
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.box_triples import driven_nets
from netrel.model.netlists.netlist import Netlist, arrays_of
from netrel.model.netlists.structure import stored_bits
from netrel.model.redundancy import TRIPLICATION

_COPIES = TRIPLICATION.copies

# Where the paths from a net end is kept as a set of bits: one for each pin of a voter, and one for meeting no voter.
_PIN_BITS = tuple(1 << pin for pin in range(_COPIES))
_UNVOTED = 1 << _COPIES


class Folds(NamedTuple):
    """The rows of the `voters` that are folded, and an array [voter, pin] with those of their `copies`."""

    voters: Indices
    copies: Indices

    @classmethod
    def none(cls) -> "Folds":
        return cls(np.zeros(0, np.int32), np.zeros((0, _COPIES), np.int32))


class VotedLogic:
    """One cycle with its triples folded, compiled, and with the paths from each net followed to the voters.

    Attributes:
        cycle: The cycle as it was given.
        folds: The voters that have been folded, each with the three gates that it now stands for.
        graph: The cycle's gates after folding. The folded copies keep their rows, but nothing live reads them.
        observed_rows: The rows of the cycle's observed nets.
        cone: The part of `graph` that reaches those.
        circuit: The same, for the engines.
        is_sound: For each row, whether it is a live voter that is not folded, and whose three inputs are equal while
            there is no fault.
    """

    def __init__(self, netlist: Netlist, cycle: Cycle) -> None:
        self._netlist = netlist
        self.cycle = cycle
        self.graph = graph = cycle.logic.graph()
        self.observed_rows = graph.rows_of(cycle.observed_nets)
        self._outside_rows = graph.rows_of(cycle.outside_voters)
        self._box_majority_rows = graph.rows_of(cycle.box_majorities)
        self._is_element = gate_flags(arrays_of(netlist), lambda form: not form.free)
        voters = np.flatnonzero(gate_flags(arrays_of(netlist), lambda form: form.type is GateType.VOTER))
        voters = voters[graph.pins.lengths[voters] == _COPIES]  # the cycle may have made one a constant

        self.folds = self._find_folds(voters) if len(voters) else Folds.none()
        graph.put_copies(self.folds.voters, self.folds.copies[:, 0])
        self.cone = graph.cone(self.observed_rows)
        self.circuit = circuit_of(graph, self.cone, self.observed_rows)

        unfolded = voters[~graph.mask(self.folds.voters)[voters]]
        self.is_sound = graph.mask(self._sound_among([unfolded, self._outside_rows, self._box_majority_rows]))

        # For each row, the bits of the pins on which its paths first meet a sound voter.
        self._path_ends = np.zeros(len(graph), np.uint8)
        self._path_ends[self.observed_rows] = _UNVOTED
        if self.is_sound.any():
            graph.spread_marks(self.cone.rows, self.is_sound, self._path_ends)
        else:
            self._path_ends[self.cone.rows] = _UNVOTED

    @property
    def is_masked(self) -> Flags:
        """For each row, whether all its paths first meet a sound voter on the same pin."""
        return np.isin(self._path_ends, _PIN_BITS)

    def _inputs_of(self, voters: Indices) -> Indices:
        """An array [voter, pin] of the rows that they read."""
        return self.graph.pins.at(voters).items.reshape(len(voters), _COPIES)

    def _find_folds(self, voters: Indices) -> Folds:
        """The live voters that can fail, and that read three equal gates which nothing else reads or observes.

        Those gates must be on the same inputs, and be neither voters themselves nor outputs of boxes.
        """
        graph = self.graph
        uses = graph.times_read(graph.rows_behind(self.observed_rows))
        uses[self.observed_rows] += 1  # once, even for a row that is listed twice
        may_be_folded = (uses == 1) & ~graph.mask(voters) & ~graph.mask(graph.rows_of(self.cycle.logic.box_wires))
        voters = voters[self._is_element[voters] & (uses[voters] > 0)]
        voters = voters[may_be_folded[self._inputs_of(voters)].all(axis=1)]
        copies = self._inputs_of(voters)
        are_equal = graph.are_alike(copies[:, 0], copies[:, 1]) & graph.are_alike(copies[:, 0], copies[:, 2])
        return Folds(voters[are_equal], copies[are_equal])

    def _sound_among(self, groups: Sequence[Indices]) -> Indices:
        """The rows of the live voters in these groups whose inputs are provably the same function."""
        node_of_row = self.cone.node_of_row
        voters = np.concatenate(groups)
        live = voters[node_of_row[voters] != ABSENT]
        sound: Indices = live[_are_equal(node_of_row[self._inputs_of(live)], self.circuit)]
        return sound

    def unproven_triples(self, flip_flops: Triples) -> set[str]:
        """The states and outputs whose copies may differ without a fault, or of which one copy is not outvoted."""
        unproven = set(compress(self.cycle.outside_voters.values(), ~self.is_sound[self._outside_rows]))
        rows = self.graph.rows_of(list(chain.from_iterable(flip_flops.values())))
        ends = self._path_ends[rows].reshape(len(flip_flops), _COPIES)
        leaves_own_pin = np.asarray((ends & ~np.array(_PIN_BITS, np.uint8)).any(axis=1))
        return unproven.union(compress(flip_flops, leaves_own_pin.tolist()))

    def unproven_boxes(self) -> set[str]:
        """The boxes whose copies may read different values without a fault, or of which one copy is not outvoted."""
        unproven = set(compress(self.cycle.box_majorities.values(), ~self.is_sound[self._box_majority_rows]))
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

        # The nets with paths to different pins of the majorities. A path ends at any other sound voter.
        graph = self.graph
        majorities = graph.rows_of(state_of_majority)
        pins_reached = np.zeros(len(graph), np.uint8)
        for pin, bit in enumerate(_PIN_BITS):
            pins_reached[self._inputs_of(majorities)[:, pin]] |= bit
        passing_on = self.cone.rows[~self.is_sound[self.cone.rows] & ~graph.mask(majorities)[self.cone.rows]]
        graph.spread_marks(passing_on, np.zeros(len(graph), np.bool_), pins_reached)

        # Each shared element becomes a free input. Copies that are still equal then follow any fault in it together.
        elements = np.flatnonzero(self._is_element).astype(np.int32)
        unshared = graph.copy()
        unshared.put_inputs(elements[~np.isin(pins_reached[elements], (0, *_PIN_BITS))])
        cone = unshared.cone(majorities)
        circuit = unnamed_circuit_of(unshared, cone, majorities)
        are_alike = _are_equal(cone.node_of_row[self._inputs_of(majorities)], circuit)
        return set(compress(state_of_majority.values(), ~are_alike))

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
        reads = self.graph.times_read(live[~self.is_sound[live]])
        is_read = reads[self.graph.rows_of(state_of)] > 0
        return set(compress(state_of.values(), is_read.tolist()))


def folded_logic(cycle: Cycle, triples: Triples) -> Mapping[str, Gate]:
    """The cycle's gates, with one copy in the place of each voter of `triples`, and without the three that it read."""
    if not triples:
        return cycle.gates
    logic = dict(cycle.gates)
    for voter, copies in triples.items():
        first = logic[copies[0]]
        logic[voter] = rewired(first, voter, first.inputs, None)
        for copy in copies:
            del logic[copy]
    return logic


def _are_equal(nodes: Indices, circuit: Circuit) -> Flags:
    """For each row of an array [voter, pin] of nodes, whether the three are provably the same function."""
    are_equal = np.zeros(len(nodes), np.bool_)
    if not len(nodes):
        return are_equal
    for numbers in _numberings(circuit):
        of_pins = np.asarray(numbers)[nodes]
        are_equal |= (of_pins == of_pins[:, :1]).all(axis=1)
        if are_equal.all():
            break
    return are_equal


def _numberings(circuit: Circuit) -> Iterable[Sequence[int] | Indices]:
    """Ways to give equal nodes one number, from the quickest to the most thorough. Each is made when it is reached."""
    yield equal_nodes(circuit)
    yield StructuralHash().add(circuit)
    yield HashedLogic().add(circuit)
