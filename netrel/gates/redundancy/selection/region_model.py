"""A netlist as the problem of choosing regions and their checkers together, and a solution as a plan."""

import math
from typing import NamedTuple

import numpy as np

from netrel.engines.circuit import Floats, distinct
from netrel.engines.selection.cone_splitting import split_cones
from netrel.engines.selection.joint import JointSelector
from netrel.engines.selection.regions import RegionProblem
from netrel.engines.selection.selector import Selector
from netrel.gates.redundancy.gate_table import Mask, Rows
from netrel.gates.redundancy.selection.candidates import Candidates, Plan
from netrel.gates.redundancy.selection.measurement import Measurement
from netrel.model.fpga.routes import dedicated_nets
from netrel.model.netlists.netlist import rows_in_signal_order
from netrel.model.redundancy import copy_origins

NO_CONE_LIMIT = math.inf

# A checker that is there anyway costs nothing more, so it also serves inside its region once its cone has this share
# of the limit.
_FREE_CHECKER_SHARE = 1 / 8

# Measured activities that move the first-order error by no more than this share are not worth solving again for.
_NEGLIGIBLE_CHANGE = 0.005


class InnerCheckers(NamedTuple):
    """The `nets` to check inside regions, and the first-order error of the `heaviest_cone` that then remains."""

    nets: list[str]
    heaviest_cone: float


class RegionModel:
    """Translates between the candidates and the numbers that the selector works on.

    There is a unit for each row of the gate table. An instance with several outputs is the unit in the row of its
    first output, and the units in its other rows are empty and never chosen. There is a problem for each part of the
    measurement, or a single one if it has no parts.
    """

    def __init__(self, candidates: Candidates) -> None:
        self._candidates = candidates
        self._table = candidates.table
        self._protection = candidates.protection
        # Until a checker has been built and measured, it is taken to be as active as the gate that it checks.
        self._checker_activities = np.array(candidates.part_activities)  # [part, row, stuck value]
        # Likewise, the faults of a gate's copies are taken never to count.
        self._copy_errors = np.zeros((len(candidates.part_activities), len(self._table)))  # [part, row]
        self._price = math.inf

    def selector(self) -> Selector | JointSelector:
        """What solves the problems as they stand."""
        problems = self.problems()
        return Selector(problems[0]) if len(problems) == 1 else JointSelector(problems)

    def errors(self, chosen: Mask) -> Floats:
        """The first-order error that the chosen units leave in each problem."""
        return np.array([problem.solution(chosen).error for problem in self.problems()])

    def problems(self, tolls: Floats | None = None) -> list[RegionProblem]:
        """The problems with the checkers' present structures and activities.

        `tolls` has, for each row, what a checker on its net is to cost beyond its area.
        """
        candidates = self._candidates
        unit_of = self._table.unit_of
        costs = self._protection.region_costs()
        if tolls is not None:
            element_area = costs.element_area + np.where(candidates.checked_if_chosen, tolls, 0.0)
            checker_area = costs.checker_area + np.where(candidates.checked_if_chosen, 0.0, tolls)
            costs = costs._replace(element_area=element_area, checker_area=checker_area)
        open_nets = np.flatnonzero(~costs.always_checked & self._table.is_read)
        pin_nets, pin_units = self._pins_of(open_nets)
        problems = []
        for part, activity in enumerate(candidates.part_activities):
            checker_error = (self._checker_activities[part] * self._protection.checkers.fault).sum(axis=1)
            remaining = np.where(costs.always_checked, checker_error, 0.0) + self._copy_errors[part]
            problem = RegionProblem(
                area=self._sum_by_unit(costs.element_area),
                error=self._sum_by_unit((candidates.faults * activity).sum(axis=1)),
                remaining=self._sum_by_unit(remaining),
                required=self._table.among(unit_of[candidates.required]),
                allowed=candidates.allowed & (unit_of == np.arange(len(unit_of))),
                drivers=unit_of[open_nets],
                checker_area=costs.checker_area[open_nets],
                checker_error=checker_error[open_nets],
                pin_nets=pin_nets,
                pin_units=pin_units,
                unchecked=None if candidates.sites.all() else ~candidates.sites[open_nets],
            )
            problems.append(problem)
        return problems

    def _sum_by_unit(self, of_gates: Floats) -> Floats:
        return np.bincount(self._table.unit_of, of_gates, len(self._table)).astype(np.float64)

    def _pins_of(self, nets: Rows) -> tuple[Rows, Rows]:
        """Pair each net, by its position in `nets`, with its driver's unit and with each unit that reads it."""
        wires = self._table.wires
        positions = self._positions_in(nets)
        is_listed = positions[wires.drivers] >= 0
        pin_nets = np.concatenate([positions[nets], positions[wires.drivers[is_listed]]])
        pin_gates = np.concatenate([nets, wires.readers[is_listed]])
        return self._distinct_pairs(pin_nets, self._table.unit_of[pin_gates])

    def _positions_in(self, rows: Rows) -> Rows:
        """For each row of the table, where it is in `rows`, or -1."""
        positions = np.full(len(self._table), -1)
        positions[rows] = np.arange(len(rows))
        return positions

    def _distinct_pairs(self, firsts: Rows, seconds: Rows) -> tuple[Rows, Rows]:
        """Each pair once, in sorted order. Packing a pair into one number lets NumPy do that."""
        base = len(self._table)
        packed = distinct(firsts * base + seconds)
        return packed // base, packed % base

    def learn(self, built: Measurement) -> bool:
        """Correct the guesses from a built netlist, and return whether that is worth solving again for."""
        change = 0.0
        if self._protection.checkers.can_fail:
            change += self._learn_checkers(built)
        if built.parts:
            change += self._learn_copies(built)
        if change <= _NEGLIGIBLE_CHANGE * built.error.first_order:
            return False
        self.choose_checkers(self._price)
        return True

    def _learn_checkers(self, built: Measurement) -> float:
        """A checker may feed only some of its net's readers. Returns the most that a part's error has changed."""
        element_of = {net: index for index, net in enumerate(built.netlist.elements)}
        checked = [net for net in built.netlist.voters if net in self._table.row_of]
        rows = [self._table.row_of[net] for net in checked]
        activities = [part.activity for part in built.parts] or [built.figures.value]
        measured = np.array(activities)[:, [element_of[net] for net in checked]]
        changes = np.abs(measured - self._checker_activities[:, rows]) * self._protection.checkers.fault[rows]
        self._checker_activities[:, rows] = measured
        return max(float(change.sum()) for change in changes)

    def _learn_copies(self, built: Measurement) -> float:
        """A copy that nothing flushes keeps its upset, which is then latent. Returns the same as `_learn_checkers`."""
        row_of = self._table.row_of
        origins = copy_origins(built.netlist.gates)
        copies = []
        rows = []
        for index, net in enumerate(built.netlist.elements):
            is_new_copy = net not in row_of or origins.get(net) == net  # an original may stay as the first copy
            if is_new_copy and origins.get(net) in row_of:
                copies.append(index)
                rows.append(row_of[origins[net]])
        copied = np.array(rows, np.int64)
        is_copied = self._table.among(copied)

        changes = []
        for known, part in zip(self._copy_errors, built.parts, strict=True):
            errors = (built.figures.faults * part.activity).sum(axis=1)
            measured = np.bincount(copied, errors[copies], len(self._table))
            changes.append(float(np.abs(measured - known)[is_copied].sum()))
            known[is_copied] = measured[is_copied]
        return max(changes)

    def choose_checkers(self, price: float) -> bool:
        """Choose the checkers' structures for this price of error in area, and return whether any changed."""
        self._price = price
        return self._protection.checkers.choose(self._checker_activities.mean(axis=0), price)

    def plan(self, chosen: Mask, cone_limit: float) -> Plan:
        """The plan that protects the chosen units, with enough checkers inside regions to keep the limit on cones."""
        table = self._table
        inside = chosen[table.unit_of]
        # Copies of wiring that reads nothing inside a region would all carry the same signal.
        reads_inside = table.among(table.wires.readers[inside[table.wires.drivers]])
        worth_copying = table.nets_in(inside & (~table.is_free | reads_inside))
        if cone_limit == NO_CONE_LIMIT:
            return Plan(worth_copying, checked=[])
        return Plan(worth_copying, self.inner_checkers(chosen, cone_limit).nets)

    def inner_checkers(self, chosen: Mask, cone_limit: float) -> InnerCheckers:
        """Split the regions wherever the first-order error of a fan-in cone exceeds the limit."""
        table = self._table
        wires = table.wires
        inside = chosen[table.unit_of]

        # The graph of the protected gates that pass their copies straight on, numbered in signal order.
        nodes = np.array(rows_in_signal_order(table.netlist), np.int64)
        nodes = nodes[inside[nodes] & ~self._protection.checked_inside[nodes]]
        node_of = self._positions_in(nodes)
        is_edge = (node_of[wires.drivers] >= 0) & (node_of[wires.readers] >= 0)
        readers, fanins = self._distinct_pairs(node_of[wires.readers[is_edge]], node_of[wires.drivers[is_edge]])
        starts = np.searchsorted(readers, np.arange(len(nodes) + 1))

        limits = np.full(len(nodes), cone_limit)
        if self._protection.reuses_checkers_freely:
            is_at_border = self._protection.leaves_logic | table.among(wires.drivers[~inside[wires.readers]])
            limits[is_at_border[nodes]] = cone_limit * _FREE_CHECKER_SHARE
        has_no_checker = ~self._candidates.sites | table.mask(dedicated_nets(table.netlist))
        limits[has_no_checker[nodes]] = NO_CONE_LIMIT

        split = split_cones(self._candidates.contributions[nodes], starts, fanins, limits)
        is_read_inside = table.among(wires.drivers[inside[wires.readers]])
        checked = nodes[split.checked & is_read_inside[nodes]]
        return InnerCheckers([table.nets[row] for row in checked], split.heaviest)
