"""What a netlist's structure proves about its redundancy, so that the engines need look only at the rest.

Two facts shrink a hardened netlist without changing its error, to any order in the fault probabilities:

- **Folding.** Three equal gates that feed only their own voter act as one gate that fails less often. Its fault
  probabilities follow from the classic formula for triple modular redundancy (von Neumann, "Probabilistic logics and
  the synthesis of reliable organisms from unreliable components", 1956; Lyons and Vanderkulk, "The use of
  triple-modular redundancy to improve computer reliability", 1962), applied to each stuck value.
- **Masking.** Call a voter *sound* if its three inputs are the same function while nothing fails. Suppose that every
  path from an element meets a sound voter before it is observed, and meets the first such voter on the same pin. A
  fault there leaves the other two pins of each of those voters right, so by induction in signal order every voter is
  right. The element's activity is exactly 0, and it matters only together with other faults.

A netlist with an alarm has no voters, and `alarm` says what its comparators prove.

Invariant: nothing is taken on trust. Names only suggest which flip-flops, outputs and boxes are copies. Soundness is
proven by structural hashing, and a triple for which a proof fails is analysed as three separate elements. A proof that
is missed therefore costs time or makes the error larger, and never hides a fault.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from operator import attrgetter
from weakref import WeakKeyDictionary

import numpy as np

from netrel.engines.activity.problem import Machine
from netrel.engines.circuit import Circuit, CircuitCompiler, Floats, Indices, merge_equal
from netrel.engines.wiring.arrays import ABSENT, Flags, gate_flags
from netrel.engines.wiring.graph import GateGraph
from netrel.gates.analysis.alarm import AlarmedCycle, alarmed_cycle
from netrel.gates.analysis.cycle import Cycle, Triples, one_cycle, state_input
from netrel.gates.analysis.masking import Folds, VotedLogic, folded_logic
from netrel.gates.analysis.triples import clocked_box_triples, flip_flop_triples, output_triples
from netrel.model.clocking.controls import Controls, find_controls
from netrel.model.clocking.scan import Scan, find_scan
from netrel.model.gate_faults import GateFaults
from netrel.model.logic.gate import Gate
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist, arrays_of
from netrel.model.netlists.structure import has_alarm
from netrel.model.probability import StuckAt


@dataclass(frozen=True)
class Reduction:
    """A netlist cut down to what the engines must look at.

    Attributes:
        controls: The netlist's clocks, resets and enables.
        cycle: One clock cycle as combinational logic.
        circuit: `logic`, compiled for the engines.
        element_rows: The row of each of the netlist's elements in its arrays.
        is_live: For each element, whether it is in `logic` and reaches an observed net.
        is_exposed: For each element, whether it is live and not proven masked. A single fault in any other does no
            harm.
        is_voter: For each element, whether it is a voter.
        live_nodes: The node in `circuit` of each live element.
        folds: The voters that have been folded, each with the three gates that it now stands for.
        sound_rows: The rows of the netlist's voters in `logic` whose three inputs are equal while there is no fault.
        graph: `logic`, in which each net of the netlist has its own row. It must not be changed. None if the netlist
            has no voters or an alarm.
        alarm: Given if the netlist has an alarm that is proven silent. `cycle` and `logic` are then those for single
            faults, `circuit` is wrong only while the alarm is 0, and what the alarm covers is not exposed.
        scan: The netlist's scan enables and test modes.
    """

    controls: Controls
    cycle: Cycle
    circuit: Circuit
    element_rows: Indices
    is_live: Flags
    is_exposed: Flags
    is_voter: Flags
    live_nodes: Indices
    folds: Folds
    sound_rows: Indices
    graph: GateGraph | None
    alarm: AlarmedCycle | None
    scan: Scan

    def nets_at(self, rows: Indices) -> list[str]:
        """The nets in these rows of the netlist's arrays."""
        return list(map(self.cycle.logic.arrays.nets.__getitem__, rows.tolist()))

    @property
    def live_rows(self) -> Indices:
        return self.element_rows[self.is_live]

    @property
    def exposed_rows(self) -> Indices:
        return self.element_rows[self.is_exposed]

    @property
    def live(self) -> list[str]:
        return self.nets_at(self.live_rows)

    @property
    def exposed(self) -> list[str]:
        return self.nets_at(self.exposed_rows)

    @property
    def sound_voters(self) -> set[str]:
        return set(self.nets_at(self.sound_rows))

    @cached_property
    def triples(self) -> Triples:
        """For each voter that has been folded, the three gates that it now stands for."""
        voters, copies = self.folds
        return dict(zip(self.nets_at(voters), map(tuple, map(self.nets_at, copies)), strict=True))

    @cached_property
    def logic(self) -> Mapping[str, Gate]:
        """The gates of the cycle, with each triple of equal gates folded into its voter."""
        return folded_logic(self.cycle, self.triples)

    @cached_property
    def for_single_faults(self) -> tuple[Circuit, Indices]:
        """The circuit with its copies merged, and the node in it of each exposed element, which keeps its activity."""
        if self.alarm:
            circuit = CircuitCompiler(self.logic).compile(self.cycle.observed_nets)
            return merge_equal(circuit, circuit.nodes_of(self.exposed))
        is_exposed = self.is_exposed[self.is_live]
        if is_exposed.all():
            return self.circuit, self.live_nodes
        return merge_equal(self.circuit, self.live_nodes[is_exposed])

    @property
    def protected(self) -> set[str]:
        """The elements that matter, but never cause an error alone: they are outvoted, or the alarm covers them."""
        outvoted = self.element_rows[self.is_live & ~self.is_exposed]
        return {*self.nets_at(outvoted), *self.nets_at(self.folds.copies.ravel())}

    def effective_faults(self, of_gates: Floats) -> Floats:
        """An array [live element, stuck value], in which a folded voter also stands for its copies.

        `of_gates` has the fault probabilities for each row of the netlist's arrays.
        """
        voters, copies = self.folds
        live = self.live_rows
        effective: Floats = of_gates.take(live, axis=0)  # several times quicker than indexing
        first, second, third = of_gates[copies.T]
        effective[np.searchsorted(live, voters)] = voted_faults(first, second, third, of_gates[voters])
        return effective


def _is_among(nets: Collection[str], wanted: Iterable[str]) -> Flags:
    """For each of `nets`, whether it is one of `wanted`."""
    members = set(wanted)
    return np.array([net in members for net in nets], np.bool_)


def fault_array(faults: Mapping[str, StuckAt], nets: Collection[str]) -> Floats:
    """The fault probabilities of these nets, as an array [net, stuck value]."""
    chosen = list(map(faults.__getitem__, nets))
    array = np.empty((len(chosen), 2))
    array[:, 0] = np.fromiter(map(attrgetter("p0"), chosen), np.float64, len(chosen))
    array[:, 1] = np.fromiter(map(attrgetter("p1"), chosen), np.float64, len(chosen))
    return array


def fault_table(faults: GateFaults) -> Floats:
    """The fault probabilities of all gates, as an array [row, stuck value]."""
    of_kinds = np.array([(fault.p0, fault.p1) for fault in faults.kinds], np.float64).reshape(-1, 2)
    table: Floats = of_kinds.take(np.asarray(faults.kind_of), axis=0)
    return table


def voted_faults(first: Floats, second: Floats, third: Floats, voter: Floats) -> Floats:
    """The fault probabilities of three copies and their voter as one element. The last axis is the stuck value.

    The whole is stuck at a value if its voter is, or if the voter works and two copies are. Two copies that are stuck
    at different values leave the decision to the third.
    """
    two_or_more = first * second + third * (first * (1 - second) + second * (1 - first))
    voter_works = np.maximum(1 - voter.sum(axis=-1, keepdims=True), 0.0)
    voted: Floats = voter + voter_works * two_or_more
    return voted


def machine_of(netlist: Netlist, cycle: Cycle, circuit: Circuit, controls: Controls, cycles: int) -> Machine:
    """The compiled cycle as a machine that runs for `cycles` from reset. An unknown initial value is taken as 0."""
    initial = []
    for copies in cycle.states.values():
        stated = netlist.gates[copies[0]].init
        initial.append(0 if stated is None else stated)
    return Machine(circuit, [state_input(state) for state in cycle.states], initial, controls.resets, cycles)


# A netlist never changes, and analysis, selection and verification each ask for its reduction.
_reductions: WeakKeyDictionary[Netlist, Reduction] = WeakKeyDictionary()


def reduce_netlist(netlist: Netlist) -> Reduction:
    """The reduction of a netlist. It is computed once, and kept for as long as the netlist is."""
    if netlist not in _reductions:
        _reductions[netlist] = _reduce(netlist)
    return _reductions[netlist]


def _reduce(netlist: Netlist) -> Reduction:
    """Take every candidate triple of flip-flops, outputs or boxes as one, and drop those for which that fails.

    The proof for one triple may have rested on another, so the rest are proven again until none is dropped.
    """
    controls = find_controls(netlist)
    flip_flops = flip_flop_triples(netlist)
    outputs = output_triples(netlist)
    boxes = clocked_box_triples(netlist)
    if has_alarm(netlist) and not (netlist.voters or flip_flops or outputs):
        alarm = alarmed_cycle(netlist, controls)
        if alarm is not None:
            return _with_alarm(netlist, controls, alarm)
    while True:
        voted = VotedLogic(netlist, one_cycle(netlist, controls, flip_flops, outputs, boxes))
        broken = voted.unproven_triples(flip_flops) | voted.unproven_boxes()
        if not broken:
            broken = voted.cross_wired()
        if not broken:
            return _with_voters(netlist, controls, voted)
        flip_flops = {name: copies for name, copies in flip_flops.items() if name not in broken}
        outputs = {name: copies for name, copies in outputs.items() if name not in broken}
        boxes = [triple for triple in boxes if triple.name not in broken]


def _element_rows(netlist: Netlist) -> Indices:
    return np.flatnonzero(gate_flags(arrays_of(netlist), lambda form: not form.free)).astype(np.int32)


def _with_voters(netlist: Netlist, controls: Controls, voted: VotedLogic) -> Reduction:
    arrays = arrays_of(netlist)
    rows = _element_rows(netlist)
    nodes = voted.cone.node_of_row[rows]
    is_live = nodes != ABSENT
    return Reduction(
        controls=controls,
        cycle=voted.cycle,
        circuit=voted.circuit,
        element_rows=rows,
        is_live=is_live,
        is_exposed=is_live & ~voted.is_masked[rows],
        is_voter=gate_flags(arrays, lambda form: form.type is GateType.VOTER)[rows],
        live_nodes=nodes[is_live],
        folds=voted.folds,
        sound_rows=np.flatnonzero(voted.is_sound[: arrays.gate_count]).astype(np.int32),
        graph=voted.graph.copy() if netlist.voters else None,
        alarm=None,
        scan=find_scan(netlist),
    )


def _with_alarm(netlist: Netlist, controls: Controls, alarm: AlarmedCycle) -> Reduction:
    circuit = CircuitCompiler(alarm.guarded.gates).compile(alarm.guarded.observed_nets)
    is_live = _is_among(netlist.elements, circuit.node_of)
    return Reduction(
        controls=controls,
        cycle=alarm.for_single_faults,
        circuit=circuit,
        element_rows=_element_rows(netlist),
        is_live=is_live,
        is_exposed=_is_among(netlist.elements, alarm.exposed),
        is_voter=np.zeros(len(is_live), np.bool_),
        live_nodes=circuit.nodes_of(list(compress(netlist.elements, is_live))),
        folds=Folds.none(),
        sound_rows=np.zeros(0, np.int32),
        graph=None,
        alarm=alarm,
        scan=find_scan(netlist),
    )
