"""The warnings about a hardened netlist, as records. `views/gates/hardening_notices.py` has their words."""

import math
from collections.abc import Collection

from netrel.gates.analysis.reduction import reduce_netlist
from netrel.gates.analysis.result import Analysis
from netrel.gates.clocking.notices import crossing_notices
from netrel.gates.redundancy.selection.candidates import Attempt, Candidates
from netrel.gates.redundancy.triplication.holding import holds
from netrel.model.clocking.synchronisers import synchroniser_nets
from netrel.model.fpga.building import TRI_STATE_BUFFER
from netrel.model.fpga.routes import routes_of
from netrel.model.fpga.spare_bits import spare_bits
from netrel.model.logic.gate import STORING
from netrel.model.netlists.netlist import Netlist, arrays_of, design_of
from netrel.model.netlists.pads import nets_driven_by_pads, output_buffers
from netrel.model.netlists.structure import stored_bits
from netrel.model.notices import Notice
from netrel.model.records import record
from netrel.model.redundancy import TRIPLICATION, RedundancyKind, copy_origins
from netrel.options.circuits import HardeningOptions

_LEAST_GAIN_KEPT = 0.5  # with less than this share of the gain left, the figure for ideal voters misleads


@record
class CopiesHoldOwnValue(Notice):
    """Each copy of these `flip_flops` keeps its own value, and not the voted one, until it is written."""

    flip_flops: tuple[str, ...]


@record
class CopiesBehindGatedClock(Notice):
    """The copies of these `flip_flops` take the voted value only when their gated or derived clock ticks."""

    flip_flops: tuple[str, ...]


@record
class WorseThanOriginal(Notice):
    """The whole interval of the result's error lies above that of the original."""


@record
class GainLostToVoters(Notice):
    """If the voters' gates fail like any others, the error is `real_error`, and the `gain` shrinks to `real_gain`."""

    real_error: float
    real_gain: float
    gain: float


@record
class IncludeRefused(Notice):
    """These `elements` were to be included, but may not be protected by this `kind` of redundancy.

    `in_chains` says whether dedicated routes join any of them to other cells, which may be the cause.
    """

    elements: tuple[str, ...]
    kind: RedundancyKind
    in_chains: bool = False


@record
class FlagMissesNewCheckers(Notice):
    """The original already has the flag output of this `kind`, which does not watch what is added now."""

    kind: RedundancyKind


@record
class NoCheckerToWatch(Notice):
    """The flag output of this `kind` was asked for, but the result has nothing for it to watch."""

    kind: RedundancyKind


@record
class NothingFits(Notice):
    """The area limit leaves room for nothing that would lower the error."""


@record
class LeftSingleForDelay(Notice):
    """Everything was to be protected, but these `elements` have no copies, so that the limit on delay is kept."""

    elements: tuple[str, ...]


@record
class UncertainShares(Notice):
    """A figure of the original is too uncertain to divide, so its target comes from its lower limit.

    Attributes:
        file: The trace's file, or None for random inputs.
        failed_alone: Whether the figure is that of the failed upsets alone, and not the error.
        lower_limit: What was divided instead. It can be 0.
        is_sampled: Whether the figure was sampled, and not bounded.
    """

    file: str | None
    failed_alone: bool
    lower_limit: float
    is_sampled: bool


@record
class UnexercisedLeftUnprotected(Notice):
    """No trace exercises these `registers`, and they have bits without copies."""

    registers: tuple[str, ...]


@record
class PortsWithoutPads(Notice):
    """The original has pads, and hardening has added these `ports`, which have none."""

    ports: tuple[str, ...]


def unexercised_without_copies(before: Analysis, protected: Collection[str]) -> tuple[str, ...]:
    """The registers that no trace exercises, and in which some bit has no copies once `protected` has them."""
    if before.upsets is None:
        return ()
    bit_of = stored_bits(before.netlist)
    has_copies = {bit_of.get(net) for net in (*protected, *copy_origins(bit_of))}
    exposed = []
    for register, nets in before.upsets.unexercised_bits.items():
        if any(bit_of[net] not in has_copies for net in nets):
            exposed.append(register)
    return tuple(exposed)


def notices_of(candidates: Candidates, attempt: Attempt, options: HardeningOptions) -> tuple[Notice, ...]:
    """The warnings about the chosen attempt, apart from those of its analyses."""
    before = candidates.before
    after = attempt.measurement
    kind = candidates.protection.kind

    notices: list[Notice] = []
    if kind is TRIPLICATION:  # a pair is compared in every cycle, so nothing waits to be flushed
        notices += _never_flushed(after.netlist, kind)
    if after.analysis.error.low > before.analysis.error.high:
        notices.append(WorseThanOriginal())
    lost_gain = _gain_lost_to_voters(before.analysis, after.analysis)
    if lost_gain is not None:
        notices.append(lost_gain)
    in_synchronisers = synchroniser_nets(before.netlist)
    refused = tuple(net for net in candidates.refused if net not in in_synchronisers)
    if refused:
        in_chains = not routes_of(before.netlist).chained.isdisjoint(refused)
        notices.append(IncludeRefused(refused, kind, in_chains))
    notices += crossing_notices(before.netlist, attempt.chosen, candidates.refused, options)
    if kind.flag_output in before.netlist.outputs and attempt.chosen:
        notices.append(FlagMissesNewCheckers(kind))
    if options.mismatch and kind.flag_output not in after.netlist.outputs:
        notices.append(NoCheckerToWatch(kind))
    has_target = options.target is not None or options.reduce is not None
    fills_resources = bool(options.max_resource) and not has_target
    if (options.max_overhead is not None or fills_resources) and attempt.added == 0:
        notices.append(NothingFits())
    unprotected = unexercised_without_copies(before.analysis, attempt.chosen)
    if unprotected:
        notices.append(UnexercisedLeftUnprotected(unprotected))
    return tuple(notices)


def pad_notices(original: Netlist, hardened: Netlist) -> list[Notice]:
    """A warning if a design with pads has gained ports that have none."""
    known = {*original.inputs, *original.outputs}
    known.update(output_buffers(hardened))
    added = tuple(net for net in (*hardened.inputs, *hardened.outputs) if net not in known)
    return [PortsWithoutPads(added)] if added and _has_own_pads(original) else []


def _has_own_pads(netlist: Netlist) -> bool:
    """Yosys's tri-state buffer does not count, since it leaves the pads of all ports to the placer."""
    nets = nets_driven_by_pads(netlist)
    for box in design_of(netlist).boxes:
        if box.cell == TRI_STATE_BUFFER:
            for _, driven in box.outputs:
                nets.difference_update(driven)
    return bool(nets)


def _never_flushed(netlist: Netlist, kind: RedundancyKind) -> list[Notice]:
    """The copied flip-flops that hold their own value, so that an upset can outlast the next cycle."""
    reduction = reduce_netlist(netlist)
    state_of = {nets[0]: state for state, nets in reduction.cycle.states.items() if len(nets) == kind.copies}
    may_hold = set(arrays_of(netlist).nets_where(lambda form: form.cell and form.type in STORING)) - spare_bits(netlist)
    in_use = [net for net in state_of if net in may_hold]
    holding = tuple(state_of[net] for net in in_use if holds(netlist.gates[net], netlist.gates))
    return [CopiesHoldOwnValue(holding)] if holding else []


def _gain_lost_to_voters(before: Analysis, after: Analysis) -> GainLostToVoters | None:
    """A warning if most of the gain is gone once the voters' own gates fail."""
    real_after = after.error_with_real_voters
    if real_after is None or real_after.value == 0 or after.real_voters or after.error.value >= before.error.value:
        return None
    real_before = before.error_with_real_voters
    if real_before is None:  # the original has no voters
        real_before = before.error
    gain = before.error.value / after.error.value if after.error.value else math.inf
    real_gain = real_before.value / real_after.value
    if real_gain - 1 >= (gain - 1) * _LEAST_GAIN_KEPT:  # a factor of 1 is no gain
        return None
    return GainLostToVoters(real_after.value, real_gain, gain)
