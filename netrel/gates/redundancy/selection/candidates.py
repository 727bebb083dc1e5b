"""Which elements may be protected, what each contributes to the error, and how a plan is built and measured."""

import copy
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from netrel.engines.circuit import Floats
from netrel.gates.analysis.reduction import reduce_netlist
from netrel.gates.redundancy.finishing import Finished, Finishing
from netrel.gates.redundancy.gate_table import GateTable, Mask
from netrel.gates.redundancy.protection import ProtectionFactory
from netrel.gates.redundancy.selection.measurement import Measurement, Meter
from netrel.gates.redundancy.triplication.box_choice import boxes_matching
from netrel.model.clocking.synchronisers import single_synchroniser_nets, with_whole_synchronisers
from netrel.model.errors import InputError, suggestion
from netrel.model.fpga.routes import routes_of, with_whole_chains
from netrel.model.logic.gate_type import GateType
from netrel.model.names import glob_pattern
from netrel.model.netlists.netlist import Netlist, arrays_of
from netrel.model.netlists.untouchable import untouchable
from netrel.model.progress import stage
from netrel.model.redundancy import VOTER_FLAGS

AREA_DIGITS = 6  # added areas are rounded to this many decimals, which hides the noise of adding them up

# Wiring cannot fail, so its activity is never measured. But a checker on it can, and this is the guess for that.
_ACTIVITY_OF_WIRING = 0.5


@dataclass(frozen=True)
class Plan:
    """The gates that are `chosen` for protection, and the nets that are `checked` even inside a region."""

    chosen: Sequence[str] = ()
    checked: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Attempt:
    """A plan that was built and measured.

    Attributes:
        chosen: The elements that it protects.
        measurement: That of the result.
        added: All the area that it adds.
        plan: What was built.
        finishing_area: The part of `added` that comes from the steps after building, which the models leave out.
        sizing_area: The part of that which comes from sizing.
    """

    chosen: Sequence[str]
    measurement: Measurement
    added: float
    plan: Plan = Plan()
    finishing_area: float = 0.0
    sizing_area: float = 0.0

    @property
    def high(self) -> float:
        """The upper end of the error, which is what must meet a target."""
        return self.measurement.error.high


class Candidates:
    """What every method of selection starts from. Arrays have a row for each gate of `table`.

    `include` and `exclude` are globs over nets and instance names, for what must and must not be protected.
    Synchronisers stay single, unless `copies_synchronisers` lets them be copied whole. `copied_buffers` are the
    output buffers that must be copied, although their cells otherwise stay single.

    Attributes:
        before: The measurement of the original.
        meter: What measures each netlist that is built.
        table: The original's gates.
        excluded: The nets that `exclude` matches.
        refused: The elements that `include` matches, but that may not be protected.
        allowed: Whether each gate may be protected.
        required: Whether each gate must be.
        has_included: Whether the user has required any.
        sites: Whether each gate's net may have a checker. Only a limit on delay rules any out.
        finishing: What is done to each netlist after it is built, and before it is measured.
        faults: The probabilities that each gate is stuck at 0 and at 1.
        activity: The probabilities that those faults show.
        part_activities: The same for each part of the measurement, or just `activity` if it has no parts.
        protection: The kind of redundancy, with its costs for this netlist.
        counts_idle_outputs: Whether the classic order charges for an instance's outputs that it does not list.
        added_area: What a built netlist counts for against the allowed area.
    """

    def __init__(
        self,
        before: Measurement,
        meter: Meter,
        make_protection: ProtectionFactory,
        include: Sequence[str] = (),
        exclude: Sequence[str] = (),
        *,
        counts_idle_outputs: bool = False,
        copies_synchronisers: bool = False,
        copied_buffers: Collection[str] = (),
        finishing: Finishing | None = None,
    ) -> None:
        netlist = before.netlist
        self.before = before
        self.meter = meter
        self.counts_idle_outputs = counts_idle_outputs
        self.finishing = finishing or Finishing(netlist)
        self.added_area: Callable[[Netlist], float] = partial(_added_area, netlist)
        self.table = GateTable(netlist)
        self.sites: Mask = np.ones(len(self.table), np.bool_)

        self.excluded = _matching(netlist, exclude, "--exclude")
        included = self.table.mask(_matching(netlist, include, "--include"))
        barred = _barred(netlist, self.excluded, copies_synchronisers=copies_synchronisers)
        self.allowed = ~self.table.whole_units(self.table.mask(barred)) | self.table.mask(copied_buffers)
        self.required = (included & self.allowed) | self.table.mask(copied_buffers)
        self.has_included = bool((included & self.allowed).any() or boxes_matching(netlist, include))
        self.refused = self.table.nets_in(included & ~self.allowed & ~self.table.is_free)

        self.faults = self.table.spread(before.figures.faults, of_wiring=0.0)
        self.activity = self.table.spread(before.figures.value, of_wiring=_ACTIVITY_OF_WIRING)
        self.part_activities = [self.table.spread(part.activity, _ACTIVITY_OF_WIRING) for part in before.parts]
        if not self.part_activities:
            self.part_activities = [self.activity]
        self.protection = make_protection(self.table, self.activity)

    @property
    def contributions(self) -> Floats:
        """The first-order error of each gate."""
        contributions: Floats = (self.faults * self.activity).sum(axis=1)
        return contributions

    @property
    def checked_if_chosen(self) -> Mask:
        """The nets that get a checker whenever their gate is protected, whatever becomes of their readers."""
        return self.protection.leaves_logic | self.protection.checked_inside

    @property
    def allowed_alone(self) -> Mask:
        """The gates that may be protected behind a checker of their own."""
        return self.allowed & ~self.table.whole_units(~self.sites)

    def only_failing(self) -> "Candidates":
        """The same without the instances that never fail, unless they are required."""
        narrowed = copy.copy(self)
        narrowed.allowed = self.allowed & self.table.whole_units(self.faults.any(axis=1) | self.required)
        return narrowed

    def restricted(self, sites: Mask, barred: Mask) -> "Candidates":
        """The same with checkers only on `sites`, and without the `barred` gates. What is required is not restricted.

        A gate whose net is no site can only be protected along with all its readers. So it is barred if one of them
        is, and then protecting all that is allowed needs no checker outside the sites.
        """
        table = self.table
        is_required = table.whole_units(self.required)
        narrowed = copy.copy(self)
        narrowed.sites = sites | is_required
        is_unchecked = ~narrowed.sites
        is_barred = ~self.allowed | (barred & ~is_required) | (self.checked_if_chosen & is_unchecked)

        drivers, readers = table.wires
        is_tie = is_unchecked[drivers]
        drivers = drivers[is_tie]
        readers = readers[is_tie]
        while True:
            is_barred = table.whole_units(is_barred)
            newly_barred = drivers[is_barred[readers] & ~is_barred[drivers]]
            if not len(newly_barred):
                break
            is_barred[newly_barred] = True
        narrowed.allowed = ~is_barred
        return narrowed

    def checked_by(self, plan: Plan) -> Mask:
        """The nets on which the plan puts a checker."""
        table = self.table
        inside = table.whole_units(table.mask(plan.chosen))
        is_read_outside = table.among(table.wires.drivers[~inside[table.wires.readers]])
        return inside & (self.checked_if_chosen | is_read_outside | table.mask(plan.checked))

    def build(self, plan: Plan) -> Finished:
        """The netlist for the plan, as it would be handed out."""
        hardened = self.table.netlist
        if plan.chosen or self.protection.always_changes_netlist:
            with stage(self.protection.kind.gerund.capitalize()):
                hardened = self.protection.build(self._completed(plan), plan.checked)
        return self.finishing.finish(hardened)

    def _completed(self, plan: Plan) -> list[str]:
        """The plan's gates with the rest of their synchronisers and chains, of which either may lead to the other."""
        netlist = self.table.netlist
        chosen = list(plan.chosen)
        while True:
            whole = with_whole_chains(netlist, with_whole_synchronisers(netlist, chosen))
            if len(whole) <= len(chosen):
                return whole
            chosen = whole

    def attempt(self, plan: Plan) -> Attempt:
        """Build the plan and measure the result."""
        original = self.table.netlist
        built = self.build(plan)
        if built.netlist is original:
            return Attempt((), self.before, 0)
        wiring = set(self.table.nets_in(self.table.is_free))
        return Attempt(
            chosen=[net for net in self._completed(plan) if net not in wiring],
            measurement=self.meter.measure(built.netlist),
            added=self.added_area(built.netlist),
            plan=plan,
            finishing_area=round(built.area, AREA_DIGITS),
            sizing_area=round(built.sizing_area, AREA_DIGITS),
        )


def _added_area(original: Netlist, built: Netlist) -> float:
    return round(built.area - original.area, AREA_DIGITS)


def _barred(netlist: Netlist, excluded: set[str], *, copies_synchronisers: bool) -> set[str]:
    """The gates that may not be protected: also what is redundant already, and clock and reset networks.

    Each of them bars the rest of its unit too.
    """
    reduction = reduce_netlist(netlist)
    barred = {*excluded, *netlist.voters, *reduction.protected, *reduction.controls.untouched, *untouchable(netlist)}
    constants = arrays_of(netlist).nets_where(lambda form: form.free and not form.inputs)
    barred.update(constants, routes_of(netlist).single_gates)
    if not VOTER_FLAGS.isdisjoint(netlist.outputs):  # the logic behind a flag is not observed
        barred.update(set(netlist.elements).difference(reduction.live))
    barred |= single_synchroniser_nets(netlist, barred, may_be_copied=copies_synchronisers)
    return barred


def _matching(netlist: Netlist, globs: Sequence[str], flag: str) -> set[str]:
    """The gates, but for voters, whose net or instance a glob matches. Each glob must match some, or a box."""
    matched: set[str] = set()
    for glob in globs:
        fits = glob_pattern(glob).fullmatch
        found = []
        for gate in netlist.gates.values():
            if gate.type is not GateType.VOTER and (fits(gate.net) or (gate.instance and fits(gate.instance))):
                found.append(gate.net)
        if not found and not boxes_matching(netlist, [glob]):
            raise InputError(f"{flag} '{glob}' matches no element{suggestion(glob, netlist.elements)}")
        matched.update(found)
    return matched
