"""The failure rate of a netlist that runs at a given clock frequency.

The error is that of one cycle from a clean state. Triplicated flip-flops also store upsets that are outvoted at
first and meet another fault later, so their steady rate is higher. It is the inverse of the mean number of cycles
from a clean state to the first failure. That rate is bounded here where the bounds are close, and is otherwise sampled
by `engines/multifault/steady_rate.py`.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from netrel.engines.activity.problem import Estimate, Machine
from netrel.engines.circuit import CircuitCompiler
from netrel.gates.analysis.alarm import AlarmedCycle, feeding_pairs
from netrel.gates.analysis.conditions import Conditions
from netrel.gates.analysis.cycle import state_input
from netrel.gates.analysis.error import TIGHT_BOUNDS
from netrel.gates.analysis.flushing import find_flushing, split_cycle
from netrel.gates.analysis.memories import with_lasting_boxes
from netrel.gates.analysis.notices import RateOfStuckAtFaults, RateWithoutClockGating, UpsetsAccumulate
from netrel.gates.analysis.real_voters import as_built
from netrel.gates.analysis.reduction import Reduction, fault_array, machine_of, reduce_netlist
from netrel.gates.gating.requests import flushed_flip_flops
from netrel.model.errors import counted
from netrel.model.faults import describe_clock
from netrel.model.logic.gate import Gate
from netrel.model.netlists.netlist import Netlist
from netrel.model.notices import Notice
from netrel.model.probability import ErrorFigure, FailureRate, StuckAt
from netrel.model.progress import stage


@dataclass(frozen=True)
class RateReport:
    """What a clock frequency adds to an analysis.

    Attributes:
        rate: The failure rate, or None without a clock frequency.
        assumptions: What the rate assumes, to be joined to the assumptions of the analysis.
        notices: What the user should know about the rate.
    """

    rate: FailureRate | None
    assumptions: dict[str, str]
    notices: tuple[Notice, ...] = ()


def failure_rate(netlist: Netlist, conditions: Conditions, error: ErrorFigure) -> RateReport:
    """The failure rate at the conditions' clock frequency. `error` is that of one cycle from a clean state."""
    clock = conditions.options.clock
    if not clock:
        return RateReport(None, {})
    flips = conditions.faults.flips
    faults = "bit flips" if flips else "stuck-at faults, not upsets,"
    assumption = f"{faults} are drawn afresh in {describe_clock(conditions.faults, clock)}; a wrong cycle is a failure"
    notices: list[Notice] = []
    if not flips and not conditions.faults.rate_rules:
        notices.append(RateOfStuckAtFaults())

    per_cycle = error
    reduction = reduce_netlist(netlist)
    if reduction.alarm:
        assumption += " unless the alarm is 1"
        per_cycle = _with_missed_differences(netlist, reduction, reduction.alarm, conditions, error)
    elif reduction.cycle.boxes or any(len(copies) > 1 for copies in reduction.cycle.states.values()):
        with stage("Finding how long upsets stay"):
            upsets = _StoredUpsets(netlist, reduction, conditions, _waiting_for_a_tick(netlist, reduction))
        per_cycle = upsets.steady_rate(error)
        if upsets.can_accumulate:
            assumption += "; so is an upset in a copy that is not flushed, which makes the rate an upper limit"
            notices.append(UpsetsAccumulate(upsets.flushing.lasting))
            ungated = _rate_without_gating(netlist, reduction, conditions, error)
            if ungated is not None:
                notices.append(RateWithoutClockGating(FailureRate.of(ungated, clock)))
        elif upsets.can_occur:
            cycles = counted(upsets.flushing.cycles, "cycle")
            assumption += f"; a wrong copy is flushed within {cycles}, and faults that meet it until then are counted"
    rate = replace(FailureRate.of(per_cycle, clock), faults="flip" if flips else "stuck")
    return RateReport(rate, {"rate": assumption}, tuple(notices))


def _waiting_for_a_tick(netlist: Netlist, reduction: Reduction) -> list[str]:
    """The flip-flops with a gated or derived clock, but for those whose gate is proven to open on a mismatch."""
    flushed = flushed_flip_flops(netlist, reduction.cycle.states.values())
    return [net for net in reduction.controls.gated if net not in flushed]


def _with_missed_differences(
    netlist: Netlist, reduction: Reduction, alarm: AlarmedCycle, conditions: Conditions, error: ErrorFigure
) -> ErrorFigure:
    """Widen the error for two flip-flops that come to differ in one cycle, while a fault hides that in the next.

    That second fault must lie on the way from a paired flip-flop to the alarm.
    """
    faults, _ = conditions.faults.assign(netlist)

    def chance_in(nets: Collection[str]) -> float:
        failing = [net for net in reduction.live if net in nets and net not in reduction.controls.outside]
        return min(math.fsum(max(faults[net].p0, faults[net].p1) for net in failing), 1.0)

    missed = chance_in(feeding_pairs(alarm.plain)) * chance_in(alarm.watching_pairs)
    if missed == 0:
        return error
    return replace(error, high=min(error.high + missed, 1.0), kind="sampled" if error.kind == "sampled" else "bounded")


def _rate_without_gating(
    netlist: Netlist, reduction: Reduction, conditions: Conditions, error: ErrorFigure
) -> ErrorFigure | None:
    """The failures per cycle if every gated clock always ticked, or None if upsets would accumulate even so."""
    if not _waiting_for_a_tick(netlist, reduction):
        return None
    upsets = _StoredUpsets(netlist, reduction, conditions, gated=())
    return None if upsets.can_accumulate else upsets.steady_rate(error)


def _elements_of(built: Mapping[str, Gate], elements: Collection[str]) -> dict[str, str]:
    """The element that each gate is part of. A real voter's inner gates come just before the one that has its name."""
    element_of = {}
    element = ""
    for net in reversed(list(built)):
        if net in elements:
            element = net
        element_of[net] = element
    return element_of


class _StoredUpsets:
    """What the wrong copies that one cycle leaves to the next add to the error.

    Attributes:
        flushing: What is proven about how long wrong copies stay.
        can_occur: Whether any fault can leave a wrong copy.
        can_accumulate: Whether any fault can leave one that may never be flushed.
    """

    def __init__(self, netlist: Netlist, reduction: Reduction, conditions: Conditions, gated: Collection[str]) -> None:
        self._netlist = netlist
        self._reduction = reduction
        self._conditions = conditions
        self._split = split_cycle(netlist, reduction)
        self.flushing = with_lasting_boxes(find_flushing(self._split, reduction, gated), netlist)

        self._gates = self._split.gates
        stated, _ = conditions.faults.assign(netlist)
        if conditions.faults.real_voters:
            self._gates, stated = as_built(netlist, conditions.faults, self._split.gates, stated)
        self._element_of = _elements_of(self._gates, self._split.gates)
        self._faults: dict[str, StuckAt] = {}  # only of the gates that can fail
        for net, fault in stated.items():
            if fault.p0 + fault.p1 > 0 and self._element_of[net] not in reduction.controls.outside:
                self._faults[net] = fault
        self.can_occur = self._chance_in(self.flushing.splitting) > 0
        self.can_accumulate = self._chance_in(self.flushing.feeding_lasting) > 0

    def _chance_in(self, nets: Collection[str]) -> float:
        """An upper limit on the chance that a fault changes the value of one of `nets` in a cycle."""
        chances = [max(fault.p0, fault.p1) for net, fault in self._faults.items() if self._element_of[net] in nets]
        return min(math.fsum(chances), 1.0)

    def steady_rate(self, error: ErrorFigure) -> ErrorFigure:
        """The failures per cycle: bounded where the limits are close or upsets accumulate, and otherwise sampled."""
        if not self.can_occur:
            return error
        flushing = self.flushing
        stored = self._chance_in(flushing.splitting)
        any_fault = self._chance_in(self._split.gates)
        # A stored upset fails later only if it may do so alone, or if a second fault comes before it is flushed.
        fails_alone = self._chance_in(flushing.unmasked | flushing.feeding_lasting)
        fails_later = min(fails_alone + stored * (flushing.cycles + 1) * any_fault, stored)
        high = min(error.high + fails_later, 1.0)
        limits = replace(error, high=high, kind="sampled" if error.kind == "sampled" else "bounded")
        if self.can_accumulate:
            return replace(limits, value=high, low=0.0)

        # Each cycle that starts with a wrong copy takes the place of one that starts clean. Such cycles go on at
        # most until enough in a row are free of faults.
        chance_of_quiet = (1 - any_fault) ** flushing.cycles
        displaced = stored * flushing.cycles / chance_of_quiet if chance_of_quiet else math.inf
        if fails_later <= TIGHT_BOUNDS * error.low and displaced <= TIGHT_BOUNDS:
            return replace(limits, low=error.low / (1 + displaced))
        sampled = self._sample(error)
        return ErrorFigure(sampled.value, sampled.low, sampled.high, error.first_order, "sampled")

    def _sample(self, error: ErrorFigure) -> Estimate:
        from netrel.engines.multifault.steady_rate import RateProblem, sampled_rate  # Numba is slow to import

        netlist = self._netlist
        reduction = self._reduction
        conditions = self._conditions
        split = self._split
        cycle = reduction.cycle
        states: list[str] = []
        starts_as: list[str] = []
        next_values: list[str] = []
        for state, inputs in split.inputs_of.items():
            states += inputs
            starts_as += [state_input(state)] * len(inputs)
            next_values += split.next_of[state]
        circuit = CircuitCompiler(self._gates).compile([*cycle.observed.values(), *next_values])

        failing = [net for net in self._faults if net in circuit.node_of]
        splitting = [net for net in failing if self._element_of[net] in self.flushing.splitting]
        others = [net for net in failing if self._element_of[net] not in self.flushing.splitting]
        nets = splitting + others
        typical = None
        cycles = conditions.options.simulated_cycles
        if cycles:
            merged, _ = reduction.for_single_faults
            typical = machine_of(netlist, cycle, merged, reduction.controls, cycles)
        problem = RateProblem(
            machine=Machine(circuit, states, initial=(), resets={}, cycles=0),
            starts_as=starts_as,
            workload=conditions.workload_for(reduction),
            typical=typical,
            sites=circuit.nodes_of(nets),
            faults=fault_array(self._faults, nets),
            splitting=len(splitting),
            flush_cycles=self.flushing.cycles,
            lone_faults_masked=self._chance_in(self.flushing.unmasked) == 0,
        )
        first_cycle = Estimate(error.value, error.low, error.high)
        return sampled_rate(problem, first_cycle, conditions.sampling(netlist, len(nets)))
