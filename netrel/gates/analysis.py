"""How much each element's failure matters, and the error of the whole netlist."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from netrel.engines import fault_counts
from netrel.engines.activity import find_activities
from netrel.engines.circuit import Circuit, CircuitCompiler, Floats
from netrel.engines.question import Activities, Question, Sampling
from netrel.gates.conditions import Conditions
from netrel.gates.cycle import port_label
from netrel.gates.error import total_error
from netrel.gates.redundancy import Reduction, reduce_netlist
from netrel.model.gate import GateType
from netrel.model.netlist import Netlist
from netrel.model.probability import ErrorFigure, StuckAt
from netrel.model.workload import Workload


@dataclass(frozen=True, slots=True)
class Activity:
    """The probability that an output is wrong when one element alone is stuck at 0, and at 1.

    A sampled figure has a 99% interval. If the sample never showed the fault, the interval starts at 0
    and the figure is its upper end. Both ends of an exact figure's interval equal the figure.
    """

    sa0: float
    sa1: float
    sa0_interval: tuple[float, float]
    sa1_interval: tuple[float, float]


@dataclass(frozen=True, slots=True)
class Element(Activity):
    """One element with its activities. `per_output`, if asked for, omits outputs that it cannot affect."""

    net: str
    type: str
    p0: float
    p1: float
    contribution: float
    per_output: Mapping[str, Activity] | None = None


@dataclass(frozen=True)
class Analysis:
    """`elements` is sorted by contribution, largest first. `exact` speaks of the activities."""

    netlist: Netlist
    engine: str
    exact: bool
    patterns: int | None
    seed: int
    error: ErrorFigure
    error_with_weak_voters: ErrorFigure | None
    elements: tuple[Element, ...]
    assumptions: Mapping[str, str]
    warnings: tuple[str, ...]


_HARMLESS = (0.0, 0.0, (0.0, 0.0), (0.0, 0.0))
_Figures = tuple[float, float, tuple[float, float], tuple[float, float]]


def analyze(netlist: Netlist, conditions: Conditions, per_output: bool = False) -> Analysis:
    reduction = reduce_netlist(netlist)
    faults, warnings = conditions.faults.assign(netlist)
    scenarios = [faults]
    if netlist.voters:
        scenarios.append(_with_weak_voters(netlist, faults, conditions.faults.default))
    effective = [reduction.effective_faults(scenario) for scenario in scenarios]
    exposed_nets = set(reduction.exposed)
    exposed = np.array([net in exposed_nets for net in reduction.live], np.bool_)
    workload = reduction.cycle.workload(conditions.workload)
    sampling = conditions.sampling(netlist, len(reduction.live))

    weightings = [fault_counts.alone(each)[exposed] for each in effective]
    question = _question(reduction.circuit, reduction.exposed, workload, weightings)
    activities, engine_warnings = find_activities(question, conditions.engine, sampling)
    exact = activities.patterns is None
    figures = _by_net(reduction.exposed, activities)
    errors = [
        total_error(
            _question(reduction.circuit, reduction.live, workload),
            folded,
            single=single,
            linear=float((folded[exposed] * activities.value).sum()),
            first_order=math.fsum(_contribution(scenario[net], each) for net, each in figures.items()),
            activities_exact=exact,
            engine=conditions.engine,
            sampling=sampling,
        )
        for scenario, folded, single in zip(scenarios, effective, activities.totals, strict=True)
    ]

    elements = [
        Element(*each, net, gate.type.value, faults[net].p0, faults[net].p1, _contribution(faults[net], each))
        for net, gate in netlist.gates.items()
        for each in [figures.get(net, _HARMLESS)]
    ]
    if per_output:
        tables = _per_output(reduction, workload, conditions.engine if exact else "sample", sampling)
        elements = [replace(element, per_output=tables.get(element.net, {})) for element in elements]
    # Rounded, so that ties keep the file's order whichever way the last bit fell.
    elements.sort(key=lambda element: -float(f"{element.contribution:.11e}"))
    sampled = not exact or any(error.kind == "sampled" for error in errors)
    return Analysis(
        netlist=netlist,
        engine=activities.engine,
        exact=exact,
        patterns=sampling.whole_patterns if sampled else None,
        seed=conditions.seed,
        error=errors[0],
        error_with_weak_voters=errors[1] if netlist.voters else None,
        elements=tuple(elements),
        assumptions=conditions.in_words(netlist, faults),
        warnings=(*warnings, *engine_warnings),
    )


def _contribution(fault: StuckAt, figures: _Figures) -> float:
    return fault.p0 * figures[0] + fault.p1 * figures[1]


def _question(circuit: Circuit, nets: Sequence[str], workload: Workload, weightings: Sequence[Floats] = ()) -> Question:
    return Question(circuit, np.array([circuit.node_of[net] for net in nets], np.int32), workload, weightings)


def _by_net(nets: Sequence[str], activities: Activities) -> dict[str, _Figures]:
    rows = zip(nets, activities.value.tolist(), activities.low.tolist(), activities.high.tolist(), strict=True)
    return {net: (value[0], value[1], (low[0], high[0]), (low[1], high[1])) for net, value, low, high in rows}


def _with_weak_voters(netlist: Netlist, faults: Mapping[str, StuckAt], default: StuckAt) -> dict[str, StuckAt]:
    """Make each voter as weak as the gate that it votes on."""
    weak = dict(faults)
    for voter in netlist.voters:
        copy = netlist.gates.get(netlist.gates[voter].inputs[0])
        weak[voter] = faults[copy.net] if copy and copy.type is not GateType.VOTER else default
    return weak


def _per_output(
    reduction: Reduction, workload: Workload, engine: str, sampling: Sampling
) -> dict[str, dict[str, Activity]]:
    """Analyse each output's cone by itself, which also gives it a variable order of its own."""
    compiler = CircuitCompiler(reduction.logic)
    exposed = set(reduction.exposed)
    tables: dict[str, dict[str, Activity]] = {}
    for output in dict.fromkeys(reduction.logic.outputs):
        cone = compiler.compile([output])
        nets = [net for net in cone.node_of if net in exposed]
        activities, _ = find_activities(_question(cone, nets, workload), engine, sampling)
        for net, figures in _by_net(nets, activities).items():
            tables.setdefault(net, {})[port_label(output)] = Activity(*figures)
    return tables
