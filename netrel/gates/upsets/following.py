"""The analysis that follows each upset for many cycles, under traces or under random inputs.

A run inverts one element for one cycle. Under stuck-at faults the same runs serve: a fault that forces a value acts
exactly in the runs in which the element had the other. The error is the sum, over the elements, of the probability of
a fault times the share of its runs that count. To that comes a limit for upsets that meet in different copies.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netrel.engines.activity.problem import Sampling
from netrel.engines.upsets.kernel import LANES
from netrel.engines.upsets.runs import Outcome, count_outcomes
from netrel.gates.analysis.assumptions import assumptions_of
from netrel.gates.analysis.conditions import Conditions
from netrel.gates.analysis.error import KnownError
from netrel.gates.analysis.memories import memory_notices
from netrel.gates.analysis.notices import InputWarning, RateOfStuckAtFaults
from netrel.gates.analysis.reduction import fault_table, reduce_netlist
from netrel.gates.analysis.result import Analysis, Figures
from netrel.gates.clocking.notices import doubt_notices
from netrel.gates.upsets.assumptions import upset_assumptions
from netrel.gates.upsets.benches.bench import Bench, BenchBuilder
from netrel.gates.upsets.benches.observation import Observation, observation_of
from netrel.gates.upsets.estimates import Estimates, mean_figure
from netrel.gates.upsets.meeting import meeting_bound
from netrel.gates.upsets.notices import (
    CopiesStayWrong,
    InputsTakenAtTheEdge,
    NeverObserved,
    ReplayNotChecked,
    UpsetsOverlap,
)
from netrel.gates.upsets.sites import REAL_VOTERS, STATED, WEAK_VOTERS, Sites
from netrel.gates.upsets.summary import rate_of, summarise
from netrel.model.engines import EXACT
from netrel.model.faults import describe_clock
from netrel.model.netlists.box_triples import refuse_tripled_boxes
from netrel.model.netlists.netlist import Netlist
from netrel.model.notices import Notice
from netrel.model.probability import DEFAULT_FAULT
from netrel.model.progress import infrequent_garbage_collection, stage
from netrel.model.redundancy import copy_origins
from netrel.options.groups import DEFAULT_CYCLES, MAX_PATTERNS

ENGINE = "upsets"

# Elements times runs times cycles, for the default number of runs. For a processor's flip-flops that is half a minute
# of one core, and gives the sums to about 1%.
_USUAL_WORK = 1e9
_MOST_USUAL_RUNS = 1 << 14
_MOST_UPSETS_PER_HORIZON = 0.1  # on average; above this, warn that a run follows only one


def runs_for(netlist: Netlist, conditions: Conditions) -> int:
    """How many runs each element gets under each workload, unless a trace has fewer cycles."""
    options = conditions.options
    if options.engine == EXACT.name:
        return MAX_PATTERNS
    if options.runs:
        return int(options.runs)
    elements = len(netlist.flip_flops if conditions.faults.upsets else netlist.elements)
    affordable = _USUAL_WORK / (max(elements, 1) * (options.horizon or 1))
    return min(max(round(affordable / LANES), 1) * LANES, _MOST_USUAL_RUNS)


@infrequent_garbage_collection()
def follow_upsets(netlist: Netlist, conditions: Conditions) -> Analysis:
    """The result has `notices`. Its `warnings` are left for the views to fill in."""
    options = conditions.options
    refuse_tripled_boxes(netlist, "--horizon")
    observation = observation_of(netlist, options.observed)
    with stage("Compiling the netlist"):
        sites = Sites(netlist, conditions, has_alarm=observation.alarm is not None)
    with stage("Replaying without faults"):
        benches = _benches(netlist, conditions, sites, observation)
    estimates = [_measure(netlist, conditions, sites, bench, number) for number, bench in enumerate(benches)]
    report = summarise(netlist, conditions, sites, estimates)
    is_exact = all(workload.exact for workload in report.workloads)
    error = mean_figure([workload.error for workload in report.workloads])
    value, low, high = map(sites.by_element, np.mean([workload.activities() for workload in estimates], axis=0))

    def error_with(fault_set: int) -> KnownError | None:
        if not netlist.voters:
            return None
        return KnownError(mean_figure([workload.error(fault_set) for workload in estimates]))

    # Under random inputs the resets are held inactive, as in any simulation from reset.
    from_reset = replace(conditions, options=replace(options, states="reset"))
    for_one_cycle = assumptions_of(from_reset, netlist, reduce_netlist(netlist), sites.faults)
    replays = [bench.replay for bench in benches if bench.replay]
    assumptions = upset_assumptions(netlist, conditions, observation, replays, for_one_cycle)
    if options.clock:
        assumptions["rate"] = f"faults are drawn afresh in {describe_clock(conditions.faults, options.clock)}"
    notices = _notices(conditions, sites, observation, benches)
    notices += doubt_notices(netlist)
    notices += memory_notices(netlist)
    if not options.counts_latent:
        lasting = _copies_that_stay_wrong(netlist, sites, estimates)
        if lasting:
            notices.append(CopiesStayWrong(lasting, options.horizon or 1))
    if replays:
        notices += conditions.scan_notices(netlist, reduce_netlist(netlist).scan)
    else:
        notices += from_reset.notices(netlist, reduce_netlist(netlist))
    return Analysis(
        netlist=netlist,
        engine=ENGINE,
        exact=is_exact,
        patterns=None if is_exact else max(workload.runs for workload in report.workloads),
        seed=options.seed,
        error=error,
        rate=rate_of(error, conditions),
        assumptions=assumptions,
        warnings=(),
        notices=tuple(notices),
        real_voters=conditions.faults.real_voters,
        upsets=report,
        _figures=Figures(fault_table(sites.faults)[reduce_netlist(netlist).element_rows], value, low, high),
        _weak_voters=error_with(WEAK_VOTERS),
        _with_real_voters=error_with(REAL_VOTERS),
        _per_output=None,
    )


def _benches(netlist: Netlist, conditions: Conditions, sites: Sites, observation: Observation) -> list[Bench]:
    """One for each trace, or else one for random inputs."""
    builder = BenchBuilder(netlist, sites.nets, observation, conditions.options.horizon or 1)
    if conditions.recordings:
        return [builder.replaying(recording) for recording in conditions.recordings]
    reduction = reduce_netlist(netlist)
    idle = {net: 1.0 - level for net, level in reduction.controls.resets.items()}
    idle |= conditions.idle_test_modes(reduction.scan)
    workload = replace(conditions.workload, probabilities={**idle, **conditions.workload.probabilities})
    return [builder.at_random(workload, conditions.options.cycles or DEFAULT_CYCLES)]


def _measure(netlist: Netlist, conditions: Conditions, sites: Sites, bench: Bench, number: int) -> Estimates:
    """Run the upsets on bench `number`."""
    options = conditions.options
    # Hardening changes the count of gates, so its result is never measured on the runs that chose them.
    stream = len(netlist.gates) * max(len(conditions.recordings), 1) + number
    sampling = Sampling(runs_for(netlist, conditions), options.seed, stream, options.threads, options.scheduler)
    counts = count_outcomes(bench.machine, bench.source, sites.weights, options.horizon or 1, sampling)

    chances = dict(zip(sites.nets, sites.weights[STATED].max(axis=1).tolist(), strict=True))
    wrong_cycles = dict(zip(sites.nets, (counts.wrong_cycles / counts.runs).tolist(), strict=True))
    of_single_upsets = float(counts.lane_totals[STATED, sites.counted].sum()) / counts.runs
    meeting = meeting_bound(netlist, conditions, chances, wrong_cycles, of_single_upsets)
    return Estimates(sites, bench, counts, meeting)


def _copies_that_stay_wrong(netlist: Netlist, sites: Sites, estimates: Sequence[Estimates]) -> tuple[str, ...]:
    latent_runs = sum(workload.counts.counts[:, Outcome.LATENT].sum(axis=1) for workload in estimates)
    copies = copy_origins(netlist.gates)
    return tuple(sites.nets[site] for site in np.flatnonzero(latent_runs) if sites.nets[site] in copies)


def _notices(conditions: Conditions, sites: Sites, observation: Observation, benches: Sequence[Bench]) -> list[Notice]:
    notices: list[Notice] = [*map(InputWarning, conditions.workload.warnings), *map(InputWarning, sites.rule_warnings)]
    for recording in conditions.recordings:
        notices += map(InputWarning, recording.warnings)
    for bench in benches:
        if bench.replay is None:
            continue
        unchecked = tuple(net for net in bench.replay.unchecked if net in observation.observed)
        if unchecked:
            notices.append(ReplayNotChecked(bench.replay.file, unchecked))
        if bench.never_observed:
            notices.append(NeverObserved(bench.replay.file, bench.never_observed))
        if bench.inputs_first:
            notices.append(InputsTakenAtTheEdge(bench.replay.file))
    model = conditions.faults
    if conditions.options.clock and not model.flips and not model.rate_rules:
        notices.append(RateOfStuckAtFaults())
    # The default probability is only a unit to scale by, and says nothing of the real rate.
    upsets_per_horizon = sites.faults_per_cycle * (conditions.options.horizon or 1)
    if upsets_per_horizon > _MOST_UPSETS_PER_HORIZON and (model.default != DEFAULT_FAULT or model.rules):
        notices.append(UpsetsOverlap(upsets_per_horizon))
    return notices
