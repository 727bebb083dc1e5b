"""The gates inside a netlist's voters, as arrays: how often each fails, and which of its faults show."""

import numpy as np

from netrel.engines.circuit import Floats, Indices
from netrel.engines.wiring.arrays import ABSENT, Flags, Lists, marked, starts_of
from netrel.gates.analysis.reduction import Reduction
from netrel.model.faults import FaultModel
from netrel.model.gate_faults import GateFaults
from netrel.model.logic.voters import Structure, outvoted_fault, structure_of, visible_faults
from netrel.model.netlists.netlist import Netlist, arrays_of
from netrel.model.probability import NEVER_FAILS, StuckAt

_MOST_GATES_FOLDED = 8  # the work of folding a voter doubles with each of its gates

# Voters of one kind have the same structure, and the same probabilities for its gates.
_Kind = tuple[Structure, tuple[StuckAt, ...]]


class VoterGates:
    """Numbers the gates of the voters that are elements, one voter after the other.

    Attributes:
        rows: For each voter, its row in the netlist's arrays.
        gate_counts: For each voter, the number of its gates.
        last_gates: For each voter, the number of the gate that drives its net.
        faults: An array [gate, stuck value] of fault probabilities.
        visible: `visible[gate, s, t]` is 1 if that gate stuck at s acts as its voter stuck at t, given equal inputs.
        is_whole: For each voter, whether it is folded and can be taken exactly as one element with its three copies.
        whole_faults: For each such voter, the fault probabilities of that element.
    """

    def __init__(self, netlist: Netlist, reduction: Reduction, model: FaultModel, faults: GateFaults) -> None:
        self._gate_count = arrays_of(netlist).gate_count
        self.rows = reduction.element_rows[reduction.is_voter]
        kinds, kind_of = _kinds_of(self.rows, netlist, reduction, model)

        # The tables hold the gates of one voter of each kind.
        fault_table = np.array([(fault.p0, fault.p1) for _, of_kind in kinds for fault in of_kind], np.float64)
        visible_table = np.concatenate([np.zeros((0, 2, 2)), *(visible_faults(structure) for structure, _ in kinds)])
        counts = np.array([len(structure) for structure, _ in kinds], np.int32)
        gates = Lists(starts_of(counts), np.arange(len(visible_table), dtype=np.int32)).at(kind_of)
        self.gate_counts = gates.lengths
        self.last_gates: Indices = gates.start[1:] - 1
        self.faults: Floats = fault_table.reshape(-1, 2)[gates.items]
        self.visible: Floats = visible_table[gates.items]

        self.whole_faults = np.full((len(self.rows), 2), np.nan)
        folded, copies = reduction.folds
        voters = np.searchsorted(self.rows, folded)
        cases = np.column_stack([kind_of[voters], np.asarray(faults.kind_of)[copies]])
        self.whole_faults[voters] = _whole_faults(cases, kinds, faults)
        self.is_whole: Flags = ~np.isnan(self.whole_faults[:, 0])

    def among(self, rows: Indices) -> Flags:
        """For each voter, whether it has one of these rows."""
        return marked(rows, self._gate_count)[self.rows]

    def positions_if_split(self) -> Indices:
        """For each gate, its position within its voter, or ABSENT if that is taken as a whole."""
        firsts = np.repeat(self.last_gates + 1 - self.gate_counts, self.gate_counts)
        return np.where(np.repeat(self.is_whole, self.gate_counts), ABSENT, np.arange(len(firsts)) - firsts)


def _kinds_of(rows: Indices, netlist: Netlist, reduction: Reduction, model: FaultModel) -> tuple[list[_Kind], Indices]:
    """The kinds of voter, and the position among them for each of the rows."""
    arrays = arrays_of(netlist)
    stated = model.voter_gate_faults(netlist)
    outside = reduction.controls.outside
    positions: dict[_Kind, int] = {}
    usual_of_form: dict[int, int] = {}
    kind_of = []
    for row in rows.tolist():
        net, form = arrays.nets[row], arrays.form_of[row]
        is_usual = not stated.depends_on_net and net not in outside
        if is_usual and form in usual_of_form:
            kind_of.append(usual_of_form[form])
            continue
        structure = structure_of(arrays.forms[form])
        faults = (NEVER_FAILS,) * len(structure) if net in outside else stated.of(net, structure)
        kind_of.append(positions.setdefault((structure, faults), len(positions)))
        if is_usual:
            usual_of_form[form] = kind_of[-1]
    return list(positions), np.array(kind_of, np.int32)


def _whole_faults(cases: Indices, kinds: list[_Kind], faults: GateFaults) -> Floats:
    """The probabilities of each voter with its copies, or NaN. Each case is the voter's kind and then the copies'."""
    listed = list(map(tuple, cases.tolist()))
    found = dict.fromkeys(listed, (np.nan, np.nan))
    for case in found:
        structure, gate_faults = kinds[case[0]]
        if len(structure) <= _MOST_GATES_FOLDED:
            p0, p1 = outvoted_fault(structure, gate_faults, tuple(faults.kinds[kind] for kind in case[1:]))
            if p0 + p1 <= 1:  # otherwise they mostly invert, which no stuck element does
                found[case] = (p0, p1)
    return np.array([found[case] for case in listed], np.float64).reshape(-1, 2)
