"""The analysis of a gate netlist: how much each element's failure matters, and the error of the whole.

1. `reduction` turns one clock cycle into combinational logic, and sets aside the elements that are proven outvoted.
2. An engine finds the activities of the remaining, exposed elements. This is the costly step, so one run serves the
   stated fault probabilities, weak voters and real voters alike.
3. `error` adds multiple faults, and `rates` turns the error into a failure rate.
"""

import math
from collections.abc import Sequence

import numpy as np

from netrel.engines.activity.dispatch import find_activities
from netrel.engines.activity.problem import Activities, ActivityProblem, Estimate, Machine
from netrel.engines.circuit import Circuit, CircuitCompiler, Floats, Indices
from netrel.engines.multifault import fault_counts
from netrel.engines.wiring.arrays import gate_flags, pins_of
from netrel.gates.analysis.assumptions import assumptions_of
from netrel.gates.analysis.conditions import Conditions
from netrel.gates.analysis.error import AlarmProblem, ErrorMethod, ErrorTerms, Scenario
from netrel.gates.analysis.memories import memory_notices
from netrel.gates.analysis.notices import AlarmNotCredited, InputWarning
from netrel.gates.analysis.rates import failure_rate
from netrel.gates.analysis.real_voters import RealVoters
from netrel.gates.analysis.reduction import fault_table, machine_of, reduce_netlist
from netrel.gates.analysis.result import Activity, Analysis, Figures, VoterFigures
from netrel.gates.clocking.notices import doubt_notices
from netrel.model.engines import SAMPLE, Engine, Subject, engine_for
from netrel.model.logic.gate_type import GateType
from netrel.model.netlists.netlist import Netlist, arrays_of
from netrel.model.netlists.structure import has_alarm
from netrel.model.notices import Notice
from netrel.model.probability import StuckAt
from netrel.model.progress import infrequent_garbage_collection, stage
from netrel.model.redundancy import ALARM


@infrequent_garbage_collection()
def analyze(netlist: Netlist, conditions: Conditions, per_output: bool = False) -> Analysis:
    """With `per_output`, each element also gets its activity at each output.

    The result has `notices`. Its `warnings` are left for the views to fill in.
    """
    with stage("Compiling the netlist"):
        compiled = _CompiledNetlist(netlist, conditions)
        problem = compiled.single_fault_problem()
    engine = engine_for(Subject.GATES, conditions.options.engine)
    activities = find_activities(problem, engine, compiled.sampling)
    method = ErrorMethod(engine.name, activities.is_exact, compiled.sampling)

    # The totals come in the order of the problem's weightings: stated faults, weak voters, real voters.
    stated = compiled.scenario(compiled.stated_faults(), activities, activities.totals[0], method)
    weak_voters = None
    real_voters = None
    if compiled.real_voters is not None:
        weak_voters = compiled.scenario(compiled.weak_faults(), activities, activities.totals[1], method)
        real_voters = compiled.real_voters.scenario(stated.problem, activities, activities.totals[2], method)

    voter_figures = None
    if conditions.faults.real_voters and compiled.real_voters is not None and real_voters is not None:
        error = real_voters.error()
        real_voters = None  # its error is the result's own, so the result need not keep it
        voter_figures = _voter_figures(compiled.real_voters, activities)
    else:
        error = stated.error()
    rate = failure_rate(netlist, conditions, error)

    tables = None
    if per_output:
        tables = compiled.activities_per_output(engine if activities.is_exact else SAMPLE)
    patterns = activities.patterns
    if patterns is None and error.kind == "sampled":
        patterns = compiled.sampling.whole_patterns
    notices: tuple[Notice, ...] = (
        *map(InputWarning, conditions.workload.warnings),
        *map(InputWarning, compiled.rule_warnings),
        *conditions.notices(netlist, compiled.reduction),
        *doubt_notices(netlist),
        *memory_notices(netlist),
        *activities.notices,
        *rate.notices,
    )
    if compiled.reduction.alarm is None and has_alarm(netlist):
        notices += (AlarmNotCredited(has_voters=bool(netlist.voters)),)
    return Analysis(
        netlist=netlist,
        engine=activities.engine,
        exact=activities.is_exact,
        patterns=patterns,
        seed=conditions.options.seed,
        error=error,
        rate=rate.rate,
        assumptions=compiled.assumptions | rate.assumptions,
        warnings=(),
        notices=notices,
        real_voters=conditions.faults.real_voters,
        _figures=compiled.element_figures(activities),
        _weak_voters=weak_voters,
        _per_output=tables,
        _with_real_voters=real_voters,
        _voter_gates=voter_figures,
        _alarm=compiled.alarm_problem(method),
    )


class _CompiledNetlist:
    """A netlist under its conditions, which poses problems to the engines and maps their answers back to its elements.

    Attributes:
        reduction: What the netlist's structure proves.
        sampling: The size and seed of any sample.
        assumptions: What the figures assume, apart from those of a failure rate.
        rule_warnings: The warnings about rules for those probabilities that select nothing.
        real_voters: The gates inside the voters, or None if there are no voters.
    """

    def __init__(self, netlist: Netlist, conditions: Conditions) -> None:
        self._netlist = netlist
        self.reduction = reduction = reduce_netlist(netlist)
        self._live_is_exposed = reduction.is_exposed[reduction.is_live]

        self._model = model = conditions.faults
        self._faults, self.rule_warnings = model.of_gates(netlist)
        self._faults.never_fail(reduction.controls.outside)
        self.assumptions = assumptions_of(conditions, netlist, reduction, self._faults)

        self._workload = conditions.workload_for(reduction)
        self.sampling = conditions.sampling(netlist, len(reduction.exposed_rows))
        self._machine: Machine | None = None
        cycles = conditions.options.simulated_cycles
        if cycles and netlist.flip_flops:
            circuit, _ = reduction.for_single_faults
            self._machine = machine_of(netlist, reduction.cycle, circuit, reduction.controls, cycles)

        self.real_voters = RealVoters(netlist, reduction, model, self._faults) if netlist.voters else None

    def stated_faults(self) -> Floats:
        """The `fault_table` that the user stated. It is not kept, since the peak of memory comes during sampling."""
        return fault_table(self._faults)

    def weak_faults(self) -> Floats:
        """The same, but each voter is one element that fails as often as the gate that it votes on."""
        return with_weak_voters(self._netlist, self.stated_faults(), self._model.acting(self._model.default))

    def single_fault_problem(self) -> ActivityProblem:
        """The problem whose sites start with the exposed elements. It has a weighting for each model of the voters."""
        stated = self._weighting(self.stated_faults())
        real = self.real_voters
        if real is None:
            return self._problem(*self.reduction.for_single_faults, [stated])
        weightings = [real.padded(stated), real.padded(self._weighting(self.weak_faults())), real.weighting()]
        return self._problem(*real.for_single_faults(), weightings)

    def _weighting(self, faults: Floats) -> Floats:
        """For each fault of an exposed element, the probability that it is the only fault in the netlist."""
        return fault_counts.alone(self.reduction.effective_faults(faults))[self._live_is_exposed]

    def _problem(self, circuit: Circuit, sites: Indices, weightings: Sequence[Floats] = ()) -> ActivityProblem:
        return ActivityProblem(circuit, sites, self._workload, weightings, self._machine)

    def scenario(self, faults: Floats, activities: Activities, single: Estimate, method: ErrorMethod) -> Scenario:
        """All that the error under a `fault_table` needs. `single` is the activities' total for its weighting."""
        reduction = self.reduction
        exposed = reduction.exposed_rows
        of_exposed = activities.value[: len(exposed)]
        contributions = faults[exposed] * of_exposed
        effective = reduction.effective_faults(faults)
        terms = ErrorTerms(
            faults=effective,
            single=single,
            linear=float((effective[self._live_is_exposed] * of_exposed).sum()),
            first_order=math.fsum(contributions.ravel().tolist()),
        )
        # Elements that are outvoted alone do matter together, so every live element is a site here.
        return Scenario(self._problem(reduction.circuit, reduction.live_nodes), terms, method)

    def alarm_problem(self, method: ErrorMethod) -> AlarmProblem | None:
        """What the probability of an alarm follows from, or None if there is no alarm."""
        if self.reduction.alarm is None:
            return None
        circuit = CircuitCompiler(self.reduction.logic).compile([ALARM])
        is_site = [net in circuit.node_of for net in self._netlist.elements]
        rows = self.reduction.element_rows[np.array(is_site, np.bool_)]
        sites = circuit.nodes_of(self.reduction.nets_at(rows))
        return AlarmProblem(self._problem(circuit, sites), self.stated_faults()[rows], method)

    def element_figures(self, activities: Activities) -> Figures:
        """The figures of all the netlist's elements. Those that are not exposed have an activity of exactly 0."""
        reduction = self.reduction

        def by_element(by_site: Floats) -> Floats:
            array = np.zeros((len(reduction.is_exposed), 2))
            array[reduction.is_exposed] = by_site[: len(reduction.exposed_rows)]
            return array

        return Figures(
            faults=self.stated_faults().take(reduction.element_rows, axis=0),
            value=by_element(activities.value),
            low=by_element(activities.low),
            high=by_element(activities.high),
        )

    def activities_per_output(self, engine: Engine) -> dict[str, dict[str, Activity]]:
        """For each site, its activity at each output that it can reach.

        Each output's cone is analysed by itself, which also gives it a variable order of its own.
        """
        if self.real_voters is None:
            compiler = CircuitCompiler(self.reduction.logic)
            sites = set(self.reduction.exposed)
        else:
            compiler = CircuitCompiler(self.real_voters.logic)
            sites = set(self.real_voters.site_nets())
        tables: dict[str, dict[str, Activity]] = {}
        for name, output in self.reduction.cycle.observed.items():
            cone = compiler.compile([output])
            nets = [net for net in cone.node_of if net in sites]
            found = find_activities(self._problem(cone, cone.nodes_of(nets)), engine, self.sampling)
            rows = zip(nets, found.value.tolist(), found.low.tolist(), found.high.tolist(), strict=True)
            for net, value, low, high in rows:
                tables.setdefault(net, {})[name] = Activity(value[0], value[1], (low[0], high[0]), (low[1], high[1]))
        return tables


def with_weak_voters(netlist: Netlist, of_gates: Floats, default: StuckAt) -> Floats:
    """A `fault_table` in which each voter fails as the gate on its first pin does, or else by default.

    The default is taken where that pin has no element, or another voter.
    """
    arrays = arrays_of(netlist)
    voters = np.flatnonzero(gate_flags(arrays, lambda form: form.type is GateType.VOTER))
    pins = pins_of(arrays)
    voted = pins.items[pins.start[voters]]
    is_model = np.zeros(len(arrays.nets), np.bool_)
    is_model[: arrays.gate_count] = gate_flags(arrays, lambda form: form.type is not GateType.VOTER and not form.free)
    weak = of_gates.copy()
    weak[voters] = default.p0, default.p1
    weak[voters[is_model[voted]]] = of_gates[voted[is_model[voted]]]
    return weak


def _voter_figures(real: RealVoters, activities: Activities) -> VoterFigures:
    figures = Figures(
        faults=real.gate_faults,
        value=real.gate_activities(activities.value),
        low=real.gate_activities(activities.low),
        high=real.gate_activities(activities.high),
    )
    return VoterFigures(figures, real.gate_site_nets(), real.visible)
