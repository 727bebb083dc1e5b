"""Why a hardening does not meet its goal, as records. `views/gates/hardening_notices.py` has the words and advice."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import Enum, auto

from netrel.gates.analysis.reduction import reduce_netlist
from netrel.gates.analysis.result import Analysis, listed_gates
from netrel.gates.redundancy.selection.candidates import Attempt, Candidates
from netrel.model.clocking.synchronisers import synchroniser_nets
from netrel.model.fpga.routes import routes_of
from netrel.model.logic.gate import STORING
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist
from netrel.model.netlists.untouchable import marked_dont_touch
from netrel.model.notices import Shortfall
from netrel.model.records import record
from netrel.model.redundancy import TRIPLICATION, RedundancyKind, copy_origins, uncopied
from netrel.options.circuits import HardeningOptions


class Role(Enum):
    """The kinds of element whose single faults can still show in a hardened netlist."""

    CONTROL = auto()  # part of a clock or reset network
    EXCLUDED = auto()
    UNPROTECTED = auto()
    OUTPUT_VOTER = auto()
    FLIP_FLOP_VOTER = auto()
    INNER_VOTER = auto()
    UNFLUSHED_COPY = auto()  # its upset stays in a stored bit, and so is latent
    PAD = auto()
    SINGLE_CELL = auto()  # a level shifter, or another cell that its library keeps single
    DONT_TOUCH = auto()
    SYNCHRONISER = auto()
    HELD_BY_CHAIN = auto()  # dedicated routes join it to a cell that may not be copied


@dataclass(frozen=True)
class ErrorSource:
    """The `first_order` error from the `count` elements or whole voters that have this `role` and can show."""

    role: Role
    first_order: float
    count: int


@record
class IntervalTooWide(Shortfall):
    """The error may meet the target, but its interval reaches up to `high`. Unless it `is_sampled`, it is bounded."""

    high: float
    is_sampled: bool


@record
class MultipleFaultFloor(Shortfall):
    """The error cannot go lower, and most of it comes from several faults at once.

    Attributes:
        error: The least error that was reached.
        method: The method of selection.
        triple_voters_may_help: Whether voters can fail, and are single so far.
        kind: The kind of redundancy.
    """

    error: float
    method: str
    triple_voters_may_help: bool
    kind: RedundancyKind = TRIPLICATION


@record
class SingleFaultFloor(Shortfall):
    """The error cannot go lower, and most of it comes from single faults.

    Attributes:
        error: The least error that was reached.
        sources: Where the single faults are, with the largest share first.
        method: The method of selection.
        real_voters: Whether each gate of a voter fails like any other element.
        has_single_outputs: Whether the outputs could still be tripled.
        has_single_flip_flop_voters: Whether there are flip-flops, and their voters could still be tripled.
        counts_latent: Whether upsets were followed, and count if they stay in a stored bit.
        kind: The kind of redundancy.
    """

    error: float
    sources: tuple[ErrorSource, ...]
    method: str
    real_voters: bool
    has_single_outputs: bool
    has_single_flip_flop_voters: bool
    counts_latent: bool = False
    kind: RedundancyKind = TRIPLICATION


@record
class AreaExceeded(Shortfall):
    """The least that the method must add is more than the area limit allows.

    Attributes:
        overhead: The added area, as a share of the original's.
        method: The method of selection.
        has_included: Whether the user required some elements to be protected.
        kind: The kind of redundancy.
    """

    overhead: float
    method: str
    has_included: bool
    kind: RedundancyKind


@record
class UnconfirmedCells(Shortfall):
    """The figures leave out these unknown `cells`, so no goal counts as met. `also` is a further cause, if any."""

    cells: tuple[str, ...]
    also: Shortfall | None = None


def why_target_is_missed(
    candidates: Candidates, attempt: Attempt, target: float, method: str, options: HardeningOptions
) -> Shortfall:
    """The reason why the method's best attempt is above the target."""
    error = attempt.measurement.error
    checkers = candidates.protection.checkers
    if error.kind != "exact" and error.low <= target and target > 0:
        return IntervalTooWide(error.high, is_sampled=error.kind == "sampled")
    if error.first_order <= error.value / 2:
        may_help = checkers.can_fail and not options.triple_voters
        return MultipleFaultFloor(error.value, method, triple_voters_may_help=may_help, kind=candidates.protection.kind)
    after = attempt.measurement.analysis
    return single_fault_floor(candidates, after.netlist, _contributions(after), error.value, method, options)


def single_fault_floor(
    candidates: Candidates,
    hardened: Netlist,
    contribution_of: Mapping[str, float],
    error: float,
    method: str,
    options: HardeningOptions,
) -> SingleFaultFloor:
    """Say where the `error` of the hardened netlist comes from, given what each of its elements contributes."""
    counts_latent = options.horizon is not None and options.counts_latent
    roles = _Roles(hardened, candidates, counts_latent=counts_latent)
    return SingleFaultFloor(
        error=error,
        sources=_error_sources(contribution_of, roles),
        method=method,
        counts_latent=counts_latent,
        kind=candidates.protection.kind,
        real_voters=candidates.protection.checkers.are_real,
        has_single_outputs=not options.triple_outputs,
        has_single_flip_flop_voters=bool(candidates.table.netlist.flip_flops) and not options.triple_voters,
    )


def _contributions(after: Analysis) -> dict[str, float]:
    """What each element contributes. The gates of a real voter count as that one voter."""
    gates, figures, voter_of = listed_gates(after)
    contribution_of: dict[str, float] = defaultdict(float)
    for gate, contribution in zip(gates, figures.contributions.tolist(), strict=True):
        if contribution > 0:
            contribution_of[voter_of.get(gate.net, gate.net)] += contribution
    return contribution_of


def _error_sources(contribution_of: Mapping[str, float], roles: "_Roles") -> tuple[ErrorSource, ...]:
    """Add up the elements' contributions by role."""
    sums: dict[Role, float] = defaultdict(float)
    counts: dict[Role, int] = defaultdict(int)
    for net, contribution in contribution_of.items():
        if contribution > 0:
            role = roles.of(net)
            sums[role] += contribution
            counts[role] += 1
    sources = [ErrorSource(role, sums[role], counts[role]) for role in sums]
    return tuple(sorted(sources, key=lambda source: -source.first_order))


class _Roles:
    """Tells the role of each element of a hardened netlist."""

    def __init__(self, netlist: Netlist, candidates: Candidates, *, counts_latent: bool) -> None:
        self._gates = netlist.gates
        self._excluded = candidates.excluded
        table = candidates.table
        self._held = routes_of(table.netlist).chained.difference(table.nets_in(candidates.allowed))
        self._synchronisers = synchroniser_nets(netlist)
        self._dont_touch = marked_dont_touch(netlist)
        self._controls = reduce_netlist(netlist).controls.untouched
        self._copies: Collection[str] = copy_origins(netlist.gates) if counts_latent else ()
        self._output_drivers = {self._driver_behind_wiring(net) for net in netlist.outputs}

    def _driver_behind_wiring(self, net: str) -> str:
        while net in self._gates and self._gates[net].free and len(self._gates[net].inputs) == 1:
            net = self._gates[net].inputs[0]
        return net

    def of(self, net: str) -> Role:
        gate = self._gates[net]
        if gate.type is GateType.VOTER:
            if net in self._output_drivers:
                return Role.OUTPUT_VOTER
            copy = self._gates.get(gate.inputs[0])
            if copy is not None and copy.type in STORING:
                return Role.FLIP_FLOP_VOTER
            return Role.INNER_VOTER
        if net in self._controls:
            return Role.CONTROL
        if gate.cell and gate.cell.stays_single:
            return Role.PAD if gate.cell.is_pad else Role.SINGLE_CELL
        if net in self._dont_touch and uncopied(net) == net:
            return Role.DONT_TOUCH
        if net in self._synchronisers and uncopied(net) == net:
            return Role.SYNCHRONISER
        if uncopied(net) in self._excluded:
            return Role.EXCLUDED
        if net in self._held:
            return Role.HELD_BY_CHAIN
        if net in self._copies:
            return Role.UNFLUSHED_COPY
        return Role.UNPROTECTED
