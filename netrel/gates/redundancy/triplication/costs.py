"""Triplication as the selection sees it."""

from collections.abc import Sequence

import numpy as np

from netrel.engines.circuit import Floats
from netrel.gates.analysis.reduction import voted_faults
from netrel.gates.redundancy.gate_table import GateTable
from netrel.gates.redundancy.protection import RegionCosts
from netrel.gates.redundancy.triplication.building import triplicate
from netrel.gates.redundancy.triplication.holding import multiplexer_area, refreshable_flip_flops
from netrel.gates.redundancy.triplication.mismatch import detector_area
from netrel.gates.redundancy.triplication.planning import nets_leaving_logic
from netrel.gates.redundancy.triplication.style import Style
from netrel.gates.redundancy.triplication.voted_state import never_voted, voted_state
from netrel.gates.redundancy.triplication.voter_choice import VoterChoice
from netrel.model.faults import FaultModel
from netrel.model.netlists.netlist import Netlist, design_of, gate_areas
from netrel.model.redundancy import TRIPLICATION


class Triplication:
    """The `Protection` by three copies and voters. That protocol says what each member means."""

    kind = TRIPLICATION

    def __init__(self, table: GateTable, activity: Floats, style: Style, faults: FaultModel) -> None:
        netlist = table.netlist
        self._table = table
        self._style = style
        self._copies_area = _area_of_copies(table, style)
        self._detector_area = detector_area(design_of(netlist).library) if style.mismatch else 0.0
        self.checkers = VoterChoice(netlist, faults, table.nets, activity)
        self.leaves_logic = table.mask(nets_leaving_logic(netlist, style))
        self._is_never_voted = table.mask(never_voted(netlist))
        self.checked_inside = table.mask(voted_state(netlist, style))
        self.always_changes_netlist = style.triple_outputs or bool(style.boxes)

    @property
    def reuses_checkers_freely(self) -> bool:
        return not self.checkers.can_fail and not self._style.triple_voters

    def region_costs(self) -> RegionCosts:
        if self._style.triple_voters:
            has_three_voters = self.checked_inside & self._table.is_read
            always_checked = self.leaves_logic  # at most, since on an FPGA one of the three may serve
        else:
            has_three_voters = np.zeros(len(self._table), np.bool_)
            always_checked = self.leaves_logic | self.checked_inside
        # A net has one mismatch detector, however many voters it has.
        voter_area = self.checkers.area + np.where(has_three_voters, 0.0, self._detector_area)
        three_voters_area = TRIPLICATION.copies * self.checkers.tripled_area + self._detector_area
        element_area = self._copies_area + np.where(always_checked, voter_area, 0.0)
        element_area += np.where(has_three_voters, three_voters_area, 0.0)
        return RegionCosts(element_area, always_checked, voter_area)

    def area_alone(self) -> Floats:
        return self._copies_area + np.where(self._is_never_voted, 0.0, self.checkers.area + self._detector_area)

    def faults_alone(self, faults: Floats) -> Floats:
        return voted_faults(faults, faults, faults, self.checkers.fault)

    def build(self, chosen: Sequence[str], checked: Sequence[str]) -> Netlist:
        voters = self.checkers
        return triplicate(
            self._table.netlist, chosen, checked, self._style, voters.structures(), voters.tripled_structure
        )


def _area_of_copies(table: GateTable, style: Style) -> Floats:
    """For each gate, the area of two more copies. Each copy of a refreshed flip-flop also gets a multiplexer."""
    netlist = table.netlist
    library = design_of(netlist).library
    area = (TRIPLICATION.copies - 1) * np.array(gate_areas(netlist), np.float64)
    if style.keep_enables:
        return area
    for net in refreshable_flip_flops(netlist):
        row = table.row_of[net]
        if table.unit_of[row] == row:
            area[row] += TRIPLICATION.copies * multiplexer_area(netlist.gates[net], library)
    return area
