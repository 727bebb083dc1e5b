"""The error when each gate or cell of a voter fails like any other element.

Where a voter's three inputs are proven equal, a fault inside it either never shows or acts as the voter's output stuck
at a value. Its activity then follows from the voter's own, and costs no more work. Only a voter whose inputs may differ
is *opened*, which means that the engines see its gates. Multiple faults are always counted on the gates themselves.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from netrel.engines.activity.problem import Activities, ActivityProblem, Estimate
from netrel.engines.circuit import Circuit, CircuitCompiler, Floats, Indices, merge_equal, unnamed_circuit_of
from netrel.engines.multifault import fault_counts
from netrel.engines.wiring.arrays import ABSENT, marked
from netrel.engines.wiring.graph import GateGraph
from netrel.gates.analysis.error import ErrorMethod, ErrorTerms, total_error
from netrel.gates.analysis.reduction import Reduction, fault_table
from netrel.gates.analysis.voter_gates import VoterGates
from netrel.model.faults import FaultModel
from netrel.model.gate_faults import GateFaults
from netrel.model.logic.gate import Gate
from netrel.model.logic.mapping import VOTER_PINS, gates_of
from netrel.model.logic.voters import structure_of
from netrel.model.names import NamePool
from netrel.model.netlists.netlist import Netlist, arrays_of
from netrel.model.probability import ErrorFigure, StuckAt
from netrel.model.redundancy import TRIPLICATION

_INNER = "\0inner"  # no file can put a NUL in a name, so a voter's inner nets collide with none


def failing_voters(netlist: Netlist) -> list[Gate]:
    """The voters that are elements, as opposed to wiring."""
    return [netlist.gates[net] for net in netlist.voters if not netlist.gates[net].free]


def as_built(
    netlist: Netlist, model: FaultModel, gates: Mapping[str, Gate], faults: Mapping[str, StuckAt]
) -> tuple[dict[str, Gate], dict[str, StuckAt]]:
    """`gates` with each voter of the netlist replaced by its own gates, and `faults` with their probabilities."""
    voter_faults = model.voter_gate_faults(netlist)
    voters = failing_voters(netlist)
    extended = dict(faults)
    for voter in voters:
        extended.update(zip(_nets_of(voter), voter_faults.of(voter.net, structure_of(voter)), strict=True))
    return _opened(gates, {voter.net for voter in voters}), extended


def _nets_of(voter: Gate) -> list[str]:
    """The nets that a voter's gates drive once it is opened. The last is the voter's own."""
    inner = [f"{voter.net}_{_INNER}{index}" for index in range(len(structure_of(voter)) - 1)]
    return [*inner, voter.net]


def _gates_inside(voter: Gate) -> list[Gate]:
    return gates_of(structure_of(voter), voter, _INNER, NamePool(()))


def _opened(gates: Mapping[str, Gate], voters: Collection[str]) -> dict[str, Gate]:
    """The gates, still in signal order, with each of these voters replaced by its own gates."""
    opened = {}
    for net, gate in gates.items():
        if net in voters:
            for inner in _gates_inside(gate):
                opened[inner.net] = inner
        else:
            opened[net] = gate
    return opened


@dataclass(frozen=True)
class RealScenario:
    """All that the error with real voters needs. The circuit is compiled only when that error is wanted.

    Attributes:
        graph: The logic of one clock cycle.
        voters: The rows of the voters that are to be opened, in groups that each come with one such voter.
        observed_rows: The rows that must be right.
        failing_rows: For each row of `terms.faults`, the row of its element or its voter.
        failing_gates: For each of those, its position among the gates of its voter if that is opened, or ABSENT.
        like: A problem on the same netlist, which gives the workload and the machine.
        terms: The fault probabilities and the single-fault part.
        method: How multiple faults may be counted.
    """

    graph: GateGraph
    voters: Sequence[tuple[Gate, Indices]]
    observed_rows: Indices
    failing_rows: Indices
    failing_gates: Indices
    like: ActivityProblem
    terms: ErrorTerms
    method: ErrorMethod

    def error(self) -> ErrorFigure:
        return total_error(self._problem(), self.terms, self.method)

    def _problem(self) -> ActivityProblem:
        graph = self.graph.copy()
        site_rows = self.failing_rows.copy()
        in_voters = np.flatnonzero(self.failing_gates != ABSENT)
        for voter, rows in self.voters:
            position_of_row = np.full(len(graph), ABSENT, np.int32)
            position_of_row[rows] = np.arange(len(rows))
            positions = position_of_row[self.failing_rows[in_voters]]
            parts = in_voters[positions != ABSENT]
            gate_rows = graph.expand(rows, voter, _gates_inside(voter))
            site_rows[parts] = gate_rows[positions[positions != ABSENT], self.failing_gates[parts]]
        cone = graph.cone(self.observed_rows)
        circuit = unnamed_circuit_of(graph, cone, self.observed_rows)
        return replace(self.like, circuit=circuit, sites=cone.node_of_row[site_rows])

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Also opens earlier pickles, which hold gates and the names of nets."""
        if "logic" in state:
            logic = state.pop("logic")
            graph = state["graph"] = state.get("graph") or GateGraph(logic)
            graph.put([gate for net in state["voters"] for gate in _gates_inside(logic[net])])
            state["voters"] = ()
            state["observed_rows"] = graph.rows_of(state.pop("observed"))
            state["failing_rows"] = graph.rows_of(state.pop("failing"))
            state["failing_gates"] = np.full(len(state["failing_rows"]), ABSENT, np.int32)
        vars(self).update(state)


class _Parts(NamedTuple):
    """Things that can fail, each of which is an element or a gate inside a voter.

    Attributes:
        faults: An array [part, stuck value] of fault probabilities.
        rows: The row of each part's element or voter in the netlist's arrays.
        gate_numbers: The number, among the voters' gates, of the gate at which each part's faults act, or ABSENT.
    """

    faults: Floats
    rows: Indices
    gate_numbers: Indices


class RealVoters:
    """The gates of a netlist's voters, and how their activities follow from those that an engine finds.

    The *sites* that the engine is asked about are the exposed elements, and then the inner gates of the opened voters.

    Attributes:
        gate_faults: An array [gate, stuck value] of fault probabilities, with a row for each gate of each voter.
        visible: `visible[gate, s, t]` is 1 if that gate stuck at s acts as its site stuck at t.
    """

    def __init__(self, netlist: Netlist, reduction: Reduction, model: FaultModel, faults: GateFaults) -> None:
        """`faults` are the elements' probabilities."""
        self._reduction = reduction
        self._arrays = arrays_of(netlist)
        self._faults = faults
        self._voters = voters = VoterGates(netlist, reduction, model, faults)
        self.gate_faults = voters.faults

        is_proven = voters.among(reduction.folds.voters) | voters.among(reduction.sound_rows)
        self._is_opened = voters.among(reduction.exposed_rows) & ~is_proven
        is_own_site = np.repeat(self._is_opened, voters.gate_counts)
        self.visible: Floats = np.where(is_own_site[:, None, None], np.eye(2), voters.visible)

        # An element that is masked or dead has the spare site after the last.
        exposed = reduction.exposed_rows
        is_inner_site = is_own_site.copy()
        is_inner_site[voters.last_gates] = False
        self._site_count = len(exposed) + int(is_inner_site.sum())
        self._site_of_row = np.full(self._arrays.gate_count, self._site_count, np.int32)
        self._site_of_row[exposed] = np.arange(len(exposed))
        self._site_of_gate = np.repeat(self._site_of_row[voters.rows], voters.gate_counts)
        self._site_of_gate[is_inner_site] = np.arange(len(exposed), self._site_count)
        self._failing = self._independent_parts()

    def _opened_voters(self) -> list[Gate]:
        return list(map(self._arrays.gate, self._voters.rows[self._is_opened].tolist()))

    @cached_property
    def logic(self) -> Mapping[str, Gate]:
        """The reduced logic, with the voters opened whose inputs may differ."""
        opened = {voter.net for voter in self._opened_voters()}
        return _opened(self._reduction.logic, opened) if opened else self._reduction.logic

    def site_nets(self) -> list[str]:
        """The net in `logic` of each site."""
        nets = self._reduction.exposed
        for voter in self._opened_voters():
            nets += _nets_of(voter)[:-1]
        return nets

    def gate_site_nets(self) -> list[str]:
        """For each of the voters' gates, the net whose activities decide its own."""
        voters = self._voters
        nets: list[str] = []
        for row, count, is_opened in zip(voters.rows.tolist(), voters.gate_counts, self._is_opened, strict=True):
            nets += _nets_of(self._arrays.gate(row)) if is_opened else [self._arrays.nets[row]] * count
        return nets

    def for_single_faults(self) -> tuple[Circuit, Indices]:
        """The smallest circuit in which each site has its activity, and their nodes."""
        if not self._is_opened.any():
            return self._reduction.for_single_faults
        circuit = CircuitCompiler(self.logic).compile(self._reduction.cycle.observed_nets)
        return merge_equal(circuit, circuit.nodes_of(self.site_nets()))

    def _independent_parts(self) -> _Parts:
        """The parts among which multiple faults are counted, in the order of the live elements.

        A voter that counts as one element with its copies has the faults of that whole, which act at its last gate.
        Any other voter gives way to its gates, after the copies that were folded into it.
        """
        voters = self._voters
        folds = self._reduction.folds
        live = self._reduction.live_rows
        is_live = voters.among(live)
        is_split = is_live & ~voters.is_whole
        is_restored = marked(voters.rows[is_split], self._arrays.gate_count)[folds.voters]

        is_voter = self._reduction.is_voter[self._reduction.is_live]
        plain = np.concatenate([live[~is_voter], folds.copies[is_restored].ravel()])
        whole = np.flatnonzero(is_live & voters.is_whole)
        gates = np.flatnonzero(np.repeat(is_split, voters.gate_counts))
        voter_rows = np.concatenate([voters.rows[whole], np.repeat(voters.rows, voters.gate_counts)[gates]])
        places = np.concatenate(
            [live[~is_voter], np.repeat(folds.voters[is_restored], TRIPLICATION.copies), voter_rows]
        )
        order = np.argsort(places, kind="stable")

        of_plain = fault_table(self._faults).take(plain, axis=0)
        faults = np.concatenate([of_plain, voters.whole_faults[whole], voters.faults[gates]])
        numbers = np.concatenate([np.full(len(plain), ABSENT), voters.last_gates[whole], gates], dtype=np.int32)
        return _Parts(faults.take(order, axis=0), np.concatenate([plain, voter_rows])[order], numbers[order])

    def _first_order_parts(self) -> _Parts:
        """The exposed elements that are no voters, and all the voters' gates."""
        reduction, voters = self._reduction, self._voters
        plain = reduction.element_rows[reduction.is_exposed & ~reduction.is_voter]
        return _Parts(
            faults=np.concatenate([fault_table(self._faults)[plain], voters.faults]),
            rows=np.concatenate([plain, np.repeat(voters.rows, voters.gate_counts)]),
            gate_numbers=np.concatenate([np.full(len(plain), ABSENT), np.arange(len(voters.faults))], dtype=np.int32),
        )

    def padded(self, weighting: Floats) -> Floats:
        """Extend a weighting of the exposed elements with zeros for the other sites."""
        return np.pad(weighting, ((0, self._site_count - len(weighting)), (0, 0)))

    def weighting(self) -> Floats:
        """The weights of the sites' activities in the probability that exactly one element fails and shows."""
        return self._moved_to_sites(self._failing, fault_counts.alone(self._failing.faults))

    def _moved_to_sites(self, parts: _Parts, weights: Floats) -> Floats:
        """Turn weights [part, stuck value] into weights [site, stuck value], by the faults that act alike."""
        sites = self._site_of_row[parts.rows]
        is_in_voter = parts.gate_numbers != ABSENT
        sites[is_in_voter] = self._site_of_gate[parts.gate_numbers[is_in_voter]]
        exposed = np.flatnonzero(sites != self._site_count)
        moved = weights[exposed]
        is_in_voter = is_in_voter[exposed]
        visible = self.visible[parts.gate_numbers[exposed[is_in_voter]]]
        moved[is_in_voter] = np.einsum("gs,gst->gt", moved[is_in_voter], visible)
        totals = np.zeros((self._site_count, 2))
        for stuck_value in (0, 1):
            totals[:, stuck_value] = np.bincount(sites[exposed], moved[:, stuck_value], self._site_count)
        return totals

    def gate_activities(self, of_sites: Floats) -> Floats:
        """An array [gate, stuck value], from an array [site, stuck value] of activities or of their limits."""
        with_spare_site = np.vstack([of_sites, np.zeros(2)])
        at_sites = with_spare_site[self._site_of_gate]
        activities: Floats = np.minimum(np.einsum("gst,gt->gs", self.visible, at_sites), 1.0)
        return activities

    def scenario(
        self, like: ActivityProblem, activities: Activities, single: Estimate, method: ErrorMethod
    ) -> RealScenario:
        """All that the error with real voters needs. `single` is the activities' total for `weighting()`."""
        voters, failing, first_order = self._voters, self._failing, self._first_order_parts()
        contributions = self._moved_to_sites(first_order, first_order.faults) * activities.value
        folded_contributions = self._moved_to_sites(failing, failing.faults) * activities.value
        terms = ErrorTerms(
            faults=failing.faults,
            single=single,
            linear=float(folded_contributions.sum()),
            first_order=math.fsum(contributions.ravel().tolist()),
        )
        positions = np.append(voters.positions_if_split(), ABSENT).astype(np.int32)  # ABSENT indexes the last entry
        graph = self._graph_for_multiple_faults()
        return RealScenario(
            graph=graph,
            voters=self._split_voters(),
            observed_rows=graph.rows_of(self._reduction.cycle.observed_nets),
            failing_rows=failing.rows,
            failing_gates=positions[failing.gate_numbers],
            like=like,
            terms=terms,
            method=method,
        )

    def _split_voters(self) -> list[tuple[Gate, Indices]]:
        """The rows of the live voters that give way to their gates, for each form of voter."""
        voters = self._voters
        rows = voters.rows[voters.among(self._reduction.live_rows) & ~voters.is_whole]
        forms = np.asarray(self._arrays.form_of)[rows]
        groups = []
        for form in sorted(set(forms.tolist())):
            like = replace(self._arrays.forms[form], net="Y", inputs=VOTER_PINS)
            groups.append((like, rows[forms == form]))
        return groups

    def _graph_for_multiple_faults(self) -> GateGraph:
        """The reduced logic, with the triples put back that cannot be taken as one element with their real voter."""
        reduction, voters = self._reduction, self._voters
        assert reduction.graph is not None, "a netlist with voters has a graph"
        graph = reduction.graph.copy()
        split = voters.rows[voters.among(reduction.folds.voters) & ~voters.is_whole]
        graph.put(list(map(self._arrays.gate, split.tolist())))  # the copies have kept their rows
        return graph
