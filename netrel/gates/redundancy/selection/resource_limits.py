"""The selection within limits on an FPGA's resources.

The methods know only one area. So each limited resource gets a price, in proportion to its weight and in inverse
proportion to the room that its limit leaves, and the priced sum stands for the area. With one limit that is the problem
itself. With several it is a surrogate constraint, and a few rounds move the weight to the resources that run out first.
The choice is then topped up with what needs none of the resource that is fullest.

Invariant: the area of a built netlist is here the largest share of its room that any resource takes, counted on that
netlist. So it is within the budget exactly if every limit holds, whatever the prices.

Source: F. Glover, "Surrogate constraints", Operations Research 16 (1968).
"""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from netrel.engines.circuit import Floats
from netrel.engines.selection.limit import Limit
from netrel.gates.fpga.resources import ResourceLimit, resources_of, uses_of
from netrel.gates.redundancy.gate_table import GateTable
from netrel.gates.redundancy.judge import Judge
from netrel.gates.redundancy.protection import Protection, RegionCosts
from netrel.gates.redundancy.selection.candidates import AREA_DIGITS, Attempt, Candidates, Plan
from netrel.gates.redundancy.selection.methods import Selection
from netrel.model.fpga.placed import placed_instances
from netrel.model.logic.primitive import Resource
from netrel.model.netlists.netlist import Netlist, areas_of
from netrel.model.notices import Shortfall
from netrel.model.records import record

Select = Callable[[Candidates, Judge, float | None], Selection]  # the last argument is the allowed area

_ROUNDS = 10  # of weights, with several limits; each solves the model and builds a netlist
_FIRST_STEP = 4.0  # multiplies the weight of the fullest resource. It shrinks whenever another becomes the fullest
_LEAST_AREA = 1e-3  # stands for an allowed area of 0, and is less than any primitive has
_PRICE_OF_AREA = 1e-4  # of choices that take the same of the limited resources, the smaller wins
_HALF = 0.5  # added to each room, which keeps it above zero and admits no further whole number


@dataclass(frozen=True)
class Excess:
    """A netlist `needs` more of a resource than its `limit` allows."""

    limit: ResourceLimit
    needs: int


@record
class ResourcesExceeded(Shortfall):
    """The result takes more than some limits allow.

    Attributes:
        excesses: Those limits, each with what the result takes.
        method: The method of selection.
        has_included: Whether the user required some elements to be protected.
        also: A further cause, if any.
    """

    excesses: tuple[Excess, ...]
    method: str
    has_included: bool
    also: Shortfall | None = None


@record
class TargetNeedsMoreResources(Shortfall):
    """No netlist was found that meets both the target and the limits on resources.

    Attributes:
        error: The upper end of the least error that was found within the limits.
        excesses: The limits that the choice without them breaks, each with what that choice takes.
        also: Why that choice misses the target too, if it does.
    """

    error: float
    excesses: tuple[Excess, ...]
    also: Shortfall | None


def excesses_of(netlist: Netlist, limits: Sequence[ResourceLimit]) -> tuple[Excess, ...]:
    """The limits that the netlist breaks."""
    if not limits:
        return ()
    used = resources_of(netlist)
    return tuple(Excess(limit, used[limit.resource]) for limit in limits if used[limit.resource] > limit.most)


def select_within(
    limits: Sequence[ResourceLimit], select: Select, candidates: Candidates, judge: Judge, allowed_area: float | None
) -> Selection:
    """Meet the judge's target within the limits, or else lower the error as far as they allow."""
    search = _Search(limits, select, candidates, allowed_area)
    if judge.target is None:
        return search.least_error(judge)

    unlimited = select(candidates, judge, allowed_area)
    if search.fits(unlimited.attempt):
        return unlimited
    if unlimited.attempt.high <= judge.target:
        thrifty = search.least_resources(judge)
        if search.fits(thrifty.attempt) and thrifty.attempt.high <= judge.target:
            return thrifty
    without_target = copy.copy(judge)
    without_target.target = None
    return replace(search.least_error(without_target), beyond_resources=unlimited)


class _Search:
    """Runs the selection with priced resources in place of the area."""

    def __init__(
        self, limits: Sequence[ResourceLimit], select: Select, candidates: Candidates, allowed_area: float | None
    ) -> None:
        self._limits = limits
        self._select = select
        self._allowed_area = allowed_area
        self._original = candidates.table.netlist
        self._rooms = {limit.resource: max(limit.most - limit.before, 0) + _HALF for limit in limits}
        self._budget = min(self._rooms.values())  # on this scale, no resource costs more than 1
        self._copy_uses = _uses_of_copies(candidates.table, candidates.protection.kind.copies - 1)
        self._candidates = self._without_larger(candidates, self._rooms)

    def _without_larger(self, candidates: Candidates, rooms: Mapping[Resource, float]) -> Candidates:
        """The candidates without the units whose copies alone take more than these rooms."""
        table = candidates.table
        too_large = np.zeros(len(table), np.bool_)
        for resource, room in rooms.items():
            by_unit = np.bincount(table.unit_of, self._copy_uses[resource], len(table))
            too_large |= by_unit[table.unit_of] > room
        return candidates.restricted(candidates.sites, too_large)

    def fits(self, attempt: Attempt) -> bool:
        return self._load(attempt.measurement.netlist) <= self._budget

    def least_resources(self, judge: Judge) -> Selection:
        """The choice that meets the target with the least of what is scarce."""
        assert judge.target is not None
        return self._run(self._candidates, self._balanced_weights(Limit(judge.target)), judge, budget=None)

    def least_error(self, judge: Judge) -> Selection:
        """The best choice that fits. If none does, it is the one that protects only what is required."""
        candidates = self._candidates
        weights = self._balanced_weights(Limit(self._budget, on_area=True))
        selection = self._run(candidates, weights, judge, self._budget)
        if self.fits(selection.attempt):
            return self._topped_up(selection, judge)
        return Selection(candidates.attempt(Plan(candidates.table.nets_in(candidates.required))))

    def _balanced_weights(self, goal: Limit) -> dict[Resource, float]:
        """The weights under which the model's proposal for the goal overfills its fullest resource least.

        Proposals are only built and counted, which is much cheaper than measuring them.
        """
        weights = dict.fromkeys(self._rooms, 1.0)
        if len(weights) == 1:
            return weights
        from netrel.gates.redundancy.selection.region_model import NO_CONE_LIMIT, RegionModel  # SciPy is slow to import

        tried = []
        step = _FIRST_STEP
        raised: Resource | None = None
        for _ in range(_ROUNDS):
            model = RegionModel(self._priced(self._candidates, weights))
            plan = model.plan(model.selector().choose(goal, thorough=False).chosen, NO_CONE_LIMIT)
            shares = self._shares(self._candidates.build(plan).netlist)
            fullest = max(shares, key=shares.__getitem__)
            tried.append((shares[fullest], dict(weights)))
            if shares[fullest] <= 1 and not goal.on_area:
                break
            if raised not in (None, fullest):
                step = math.sqrt(step)
            raised = fullest
            weights[fullest] *= step
        _, best = min(tried, key=lambda trial: trial[0])
        return best

    def _topped_up(self, selection: Selection, judge: Judge) -> Selection:
        """Keep all that is chosen, and spend what is left of the other resources. Without LUTs nothing can be added."""
        shares = self._shares(selection.attempt.measurement.netlist)
        fullest = max(shares, key=shares.__getitem__)
        if len(shares) == 1 or fullest is Resource.LUT:
            return selection
        keeping = copy.copy(self._candidates)
        keeping.required = keeping.required | keeping.table.mask(selection.attempt.plan.chosen)
        weights = {resource: 1.0 for resource in shares if resource is not fullest}
        more = self._run(self._without_larger(keeping, {fullest: 0.0}), weights, judge, self._budget)
        # What is required is kept even where it is too slow, so a choice that a limit on delay has changed is not used.
        is_better = self.fits(more.attempt) and more.trade_off is None and more.attempt.high < selection.attempt.high
        return more if is_better else selection

    def _priced(self, candidates: Candidates, weights: Mapping[Resource, float]) -> Candidates:
        total = sum(weights.values())
        prices = {kind: weight / total * self._budget / self._rooms[kind] for kind, weight in weights.items()}
        priced = copy.copy(candidates)
        priced.protection = _Priced(priced.protection, priced.table, self._copy_uses, prices)
        priced.added_area = self._load
        return priced

    def _run(
        self, candidates: Candidates, weights: Mapping[Resource, float], judge: Judge, budget: float | None
    ) -> Selection:
        selection = self._select(self._priced(candidates, weights), judge, budget)
        added = round(selection.attempt.measurement.netlist.area - self._original.area, AREA_DIGITS)
        return Selection(replace(selection.attempt, added=added), trade_off=selection.trade_off)

    def _shares(self, netlist: Netlist) -> dict[Resource, float]:
        """The share of its room that each limited resource takes."""
        used = resources_of(netlist)
        shares = {}
        for limit in self._limits:
            shares[limit.resource] = max(used[limit.resource] - limit.before, 0) / self._rooms[limit.resource]
        return shares

    def _load(self, netlist: Netlist) -> float:
        """What stands for a built netlist's added area. A limit on the area itself counts as one more resource."""
        share = max(self._shares(netlist).values())
        if self._allowed_area is not None:
            added = round(netlist.area - self._original.area, AREA_DIGITS)
            share = max(share, added / max(self._allowed_area, _LEAST_AREA))
        return share * self._budget


def _uses_of_copies(table: GateTable, added_copies: int) -> dict[Resource, Floats]:
    """For each resource, how much of it the added copies of each row take. An instance's outputs share evenly."""
    uses = {resource: np.zeros(len(table)) for resource in Resource}
    for instance in placed_instances(table.netlist):
        rows = [table.row_of[gate.net] for gate in instance.gates]
        for resource, count in uses_of(instance) if rows else ():
            uses[resource][rows] += added_copies * count / len(rows)
    return uses


class _Priced:
    """A `Protection` whose areas are priced resources. All that it adds beside the copies is made of LUTs."""

    def __init__(
        self,
        protection: Protection,
        table: GateTable,
        copy_uses: Mapping[Resource, Floats],
        prices: Mapping[Resource, float],
    ) -> None:
        self._protection = protection
        self.kind = protection.kind
        self.checkers = protection.checkers
        self.leaves_logic = protection.leaves_logic
        self.checked_inside = protection.checked_inside
        self.reuses_checkers_freely = protection.reuses_checkers_freely
        self.always_changes_netlist = protection.always_changes_netlist

        areas = np.fromiter(areas_of(table.netlist).values(), np.float64, len(table))
        self._copies_area = (protection.kind.copies - 1) * areas
        self._lut_price = prices.get(Resource.LUT, 0.0) + _PRICE_OF_AREA
        self._copies_price = _PRICE_OF_AREA * self._copies_area
        for resource, price in prices.items():
            self._copies_price += price * copy_uses[resource]

    def _priced(self, area: Floats) -> Floats:
        """The price of what has this area, with the copies of the row included."""
        return self._copies_price + self._lut_price * np.maximum(area - self._copies_area, 0.0)

    def region_costs(self) -> RegionCosts:
        costs = self._protection.region_costs()
        return RegionCosts(self._priced(costs.element_area), costs.always_checked, self._lut_price * costs.checker_area)

    def area_alone(self) -> Floats:
        return self._priced(self._protection.area_alone())

    def faults_alone(self, faults: Floats) -> Floats:
        return self._protection.faults_alone(faults)

    def build(self, chosen: Sequence[str], checked: Sequence[str]) -> Netlist:
        return self._protection.build(chosen, checked)
