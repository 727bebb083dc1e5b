"""The whole verification of a hardened netlist: equivalence, masking, detection and, on request, injected upsets."""

from collections.abc import Collection
from functools import partial

import numpy as np

from netrel.engines.activity.dispatch import find_activities
from netrel.engines.activity.problem import ActivityProblem, Sampling
from netrel.gates.analysis.conditions import Conditions
from netrel.gates.analysis.reduction import reduce_netlist
from netrel.gates.verification.detection import Detection
from netrel.gates.verification.equivalence.divergence import diverge_at_random
from netrel.gates.verification.equivalence.ports import tripled_outputs
from netrel.gates.verification.equivalence.verdict import Proof, prove_equivalence
from netrel.gates.verification.masking.attribution import Attribution, attribute
from netrel.gates.verification.masking.fates import Fate, Masking
from netrel.gates.verification.notices import (
    CopiesNotCovered,
    CopiesNotOutvoted,
    CopiesShareClockPort,
    CopiesShareGates,
    FlagNotSilent,
    GatedClocksAlwaysTick,
)
from netrel.gates.verification.upsets import Upsets
from netrel.model.clocking.tripled_ports import control_nets, tripled_inputs
from netrel.model.engines import SAMPLE
from netrel.model.errors import NetrelError
from netrel.model.netlists.netlist import Netlist
from netrel.model.netlists.structure import cone_of, has_alarm, origins_of
from netrel.model.notices import Notice
from netrel.model.progress import infrequent_garbage_collection
from netrel.model.redundancy import ALARM, TRIPLICATION, copy_origins
from netrel.model.verdict import Injection, Verification
from netrel.model.workload import Workload
from netrel.options.circuits import VerificationOptions

_SCREENING_PATTERNS = (1 << 11, 1 << 15)  # most faults show on the first few, and then need no more
_SMALL = 150  # open elements, which SAT decides sooner than Numba loads


@infrequent_garbage_collection()
def verify(original: Netlist, hardened: Netlist, conditions: Conditions, options: VerificationOptions) -> Verification:
    runs, cycles = options.inject, options.watched_cycles
    proof = prove_equivalence(original, hardened)
    verdict, frames = proof.verdict, proof.frames
    sharing = _sharing_a_port(hardened)
    if frames:  # as the proof saw them, with tripled ports joined
        original, hardened = (machine.netlist for machine in frames.machines)
    masked: set[str] = set()
    detected: set[str] = set()
    showing: set[str] = set()
    useless_voters: list[str] = []
    notices: list[Notice] = [CopiesShareClockPort(sharing)] if sharing else []
    if frames and proof.ports:
        masking = Masking(frames, 1)
        detection = Detection(frames)
        uncovered = [net for net in hardened.elements if net not in detection.covered]
        fates = masking.fates(uncovered, partial(_seen_to_show, hardened, conditions))
        fates |= {net: Fate.DETECTED for net in hardened.elements if net in detection.covered}

        def original_fates(nets: Collection[str]) -> dict[str, Fate]:
            return Masking(frames, 0).fates(nets, partial(_seen_to_show, original, conditions))

        attribution = attribute(frames, proof.ports, masking, fates, original_fates)
        masked = attribution.masked
        detected = attribution.detected
        showing = attribution.showing
        for voter in hardened.voters:
            if any(fates.get(pin) is Fate.SHOWS for pin in hardened.gates[voter].inputs):
                useless_voters.append(voter)
        notices += _lost_redundancy(hardened, fates, attribution, useless_voters)
        if box_copies := masking.box_copies_not_outvoted():
            notices.append(CopiesNotOutvoted(tuple(box_copies)))
        if masking.has_flag and not masking.flag_is_silent:
            notices.append(FlagNotSilent(TRIPLICATION.flag_output))
        if has_alarm(hardened):
            notices += _lost_detection(hardened, detection, fates)
        if runs:
            _check_by_simulation(proof, fates, Upsets(hardened, masking.voted_outputs, conditions, runs, cycles))

    injections: list[Injection] = []
    if runs:
        for design, netlist in (("original", original), ("hardened", hardened)):
            injections += Upsets(netlist, tripled_outputs(netlist), conditions, runs, cycles).by_group(design)
        if gated := reduce_netlist(original).controls.gated:
            notices.append(GatedClocksAlwaysTick(gated))
    unmasked = tuple(net for net in original.elements if net not in masked)
    return Verification(
        verdict.equivalent,
        verdict.reason,
        verdict.counterexample,
        masked=tuple(net for net in original.elements if net in masked),
        unmasked=unmasked,
        undecided=tuple(net for net in unmasked if net not in showing and net not in detected),
        useless_voters=tuple(useless_voters),
        injections=tuple(injections),
        notices=tuple(notices),
        detected=tuple(net for net in unmasked if net in detected),
    )


def _sharing_a_port(netlist: Netlist) -> tuple[str, ...]:
    """The voters of flip-flops of which two depend on the same one of three clock or reset ports.

    The proof joins those ports, and so cannot tell them apart.
    """
    ports: set[str] = set()
    for copies in tripled_inputs(netlist).values():
        ports.update(copies)
    if not ports:
        return ()
    flip_flops = set(netlist.flip_flops)
    sharing = []
    for voter in netlist.voters:
        reached: list[str] = []
        for pin in flip_flops.intersection(netlist.gates[voter].inputs):
            reached += ports & cone_of(netlist.gates, control_nets(netlist.gates[pin]))
        if len(set(reached)) < len(reached):
            sharing.append(voter)
    return tuple(sharing)


def _seen_to_show(netlist: Netlist, conditions: Conditions, nets: list[str]) -> set[str]:
    """Those of the elements whose faults make an output or a next state wrong in a quick simulation."""
    if len(nets) <= _SMALL:
        return set()
    reduction = reduce_netlist(netlist)
    circuit, nodes = reduction.for_single_faults
    node_of = dict(zip(reduction.exposed, nodes.tolist(), strict=True))
    nets = [net for net in nets if net in node_of]
    options = conditions.options
    showing: set[str] = set()
    for patterns in _SCREENING_PATTERNS:
        if not nets:
            break
        sites = np.array([node_of[net] for net in nets], np.int32)
        sampling = Sampling(patterns, jobs=options.threads, scheduler=options.scheduler)
        activities = find_activities(ActivityProblem(circuit, sites, Workload()), SAMPLE, sampling)
        showing.update(net for net, lows in zip(nets, activities.low, strict=True) if lows.any())
        nets = [net for net in nets if net not in showing]
    return showing


def _lost_redundancy(
    hardened: Netlist, fates: dict[str, Fate], attribution: Attribution, useless_voters: list[str]
) -> list[Notice]:
    """The ways of losing redundancy that `useless_voters` does not already show."""
    notices: list[Notice] = []
    reported: set[str] = set()
    for voter in useless_voters:
        reported.update(hardened.gates[voter].inputs)
    copies = [net for net in copy_origins(hardened.elements) if fates[net] is Fate.SHOWS and net not in reported]
    if copies and hardened.voters:
        notices.append(CopiesNotOutvoted(tuple(copies)))
    if attribution.unprotected_additions:
        notices.append(CopiesShareGates(tuple(sorted(attribution.unprotected_additions))))
    return notices


def _lost_detection(hardened: Netlist, detection: Detection, fates: dict[str, Fate]) -> list[Notice]:
    if not detection.is_silent:
        return [FlagNotSilent(ALARM)]
    originals = [net for net, origin in origins_of(hardened).items() if net == origin and net in fates]
    uncovered = [net for net in originals if fates[net] in (Fate.SHOWS, Fate.UNDECIDED)]
    return [CopiesNotCovered(tuple(uncovered))] if uncovered else []


def _check_by_simulation(proof: Proof, fates: dict[str, Fate], upsets: Upsets) -> None:
    """A simulation that contradicts a proof shows a fault in netrel, and neither result may then be trusted."""
    assert proof.frames
    assert proof.ports
    # The random run changes an enable at any time, which a proof for a gate without a latch rules out.
    found = None if proof.steady else diverge_at_random(proof.frames.machines, proof.ports, proof.frames.pairing)
    if found:
        cause = f"{found.subject} differs in cycle {found.cycle} of a simulation"
        raise NetrelError(f"internal error: the netlists were proven equivalent, but {cause}")
    if upsets.any_shows([net for net, fate in fates.items() if fate.is_masked]):
        raise NetrelError("internal error: an injected upset reached an output from an element that was proven masked")
    if upsets.any_escapes_alarm([net for net, fate in fates.items() if fate is Fate.DETECTED]):
        raise NetrelError("internal error: an injected upset escaped the alarm in an element that was proven covered")
