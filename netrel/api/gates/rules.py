"""When the options of `analyze` and `harden` do not apply to gates. `api.applicability` explains the tables."""

from netrel.api.applicability import Rule
from netrel.api.option_rules import BOTH_HALVES, NOT_A_TRACE, PROBABILITIES, has_both_halves
from netrel.gates.analysis.conditions import Conditions
from netrel.gates.analysis.result import Analysis
from netrel.model.engines import AUTO, EXACT
from netrel.model.records import record
from netrel.options.circuits import HardeningOptions
from netrel.options.groups import ConditionOptions


@record
class GateRun:
    """A finished run on gates. `before` and `after` are the same analysis unless the netlist was hardened."""

    options: ConditionOptions
    conditions: Conditions
    before: Analysis
    after: Analysis


def _upsets_configuration(run: GateRun) -> bool:
    return run.options.fault_model == "config"


def _follows_upsets(run: GateRun) -> bool:
    """Under configuration upsets the horizon is only the scrub interval."""
    return run.options.horizon is not None and not _upsets_configuration(run)


def _no_gate_has_the_default(run: GateRun) -> bool:
    """Whether the default fault, which --p, --p0 and --p1 set, went unused."""
    if _upsets_configuration(run):
        return False
    if run.after.netlist.voters:  # the figures for voters that fail may use it
        return False
    model = run.conditions.faults
    faults, _ = model.assign(run.before.netlist)
    return model.acting(model.default) not in faults.values()


def _nothing_was_sampled(run: GateRun) -> bool:
    if run.before.configuration and run.after.configuration:
        return not (run.before.configuration.is_sampled or run.after.configuration.is_sampled)
    for analysis in (run.before, run.after):
        if analysis.patterns or (analysis.rate and analysis.rate.kind == "sampled"):
            return False
    if run.options.engine != AUTO.name:
        return True
    # The figures for voters that fail are found apart from the headline, and may need a sample of their own.
    return not (run.before.netlist.voters or run.after.netlist.voters)


def _nothing_was_simulated(run: GateRun) -> bool:
    """A list of vectors, or every input, is simulated in full, which is not sampling but can still use a cluster."""
    if run.options.horizon is not None or _upsets_configuration(run):
        return False
    return _nothing_was_sampled(run) and not {"vectors", "enumerate"} & {run.before.engine, run.after.engine}


def _has_no_scopes(run: GateRun) -> bool:
    has_waveform = any(recording.times is not None for recording in run.conditions.recordings)
    return run.conditions.workload.origin is None and not has_waveform


def _is_full(run: GateRun) -> bool:
    return isinstance(run.options, HardeningOptions) and run.options.method == "full"


def _detects(run: GateRun) -> bool:
    return isinstance(run.options, HardeningOptions) and run.options.detect


def _no_voter_is_tripled(run: GateRun) -> bool:
    """The three voters of a tripled one read the same copies, so without any, all voters differ in their inputs."""
    netlist = run.after.netlist
    voted_signals = {netlist.gates[voter].inputs for voter in netlist.voters}
    return len(voted_signals) == len(netlist.voters)


_NOT_SAMPLED = "no figure needed a sample; --engine sample forces one"

_GATES: tuple[Rule[GateRun], ...] = (
    Rule(("p",), lambda run: has_both_halves(run.options), BOTH_HALVES),
    Rule(PROBABILITIES, _no_gate_has_the_default, "every element has probabilities of its own"),
    Rule(("scope",), _has_no_scopes, NOT_A_TRACE),
    Rule(("upsets",), lambda run: not run.before.netlist.flip_flops, "the netlist has no flip-flops, so nothing fails"),
    Rule(("voter_p", "real_voters"), lambda run: run.options.upsets, "with --upsets only flip-flops and latches fail"),
    Rule(("states", "cycles"), lambda run: bool(run.options.traces), "the states come from the trace of --replay"),
    Rule(("patterns",), _follows_upsets, "with --horizon, --runs sets the sample's size"),
    Rule(
        ("runs",),
        lambda run: _follows_upsets(run) and run.options.engine == EXACT.name,
        "the engine 'exact' runs every cycle",
    ),
    Rule(
        ("runs",),
        lambda run: _upsets_configuration(run) and bool(run.options.traces),
        "every scrub interval of a trace is run",
    ),
    Rule(("real_voters",), _upsets_configuration, "with --fault-model config every voter is a LUT that can be upset"),
    Rule(("patterns",), lambda run: _upsets_configuration(run) and _nothing_was_sampled(run), "every bit was run"),
    Rule(("states", "cycles"), lambda run: not run.before.netlist.flip_flops, "the netlist has no flip-flops"),
    Rule(("patterns",), _nothing_was_sampled, _NOT_SAMPLED),
    Rule(("scheduler",), _nothing_was_simulated, _NOT_SAMPLED),
)

GATE_ANALYSIS: tuple[Rule[GateRun], ...] = (
    *_GATES,
    Rule(("voter_p", "real_voters"), lambda run: not run.before.netlist.voters, "the netlist has no voters"),
    Rule(("per_output",), _follows_upsets, "with --horizon, choose outputs with --observe"),
    Rule(("per_output",), _upsets_configuration, "with --fault-model config, choose outputs with --observe"),
    Rule(("no_polynomial",), lambda run: True, "only a contact network has a polynomial"),
)

GATE_HARDENING: tuple[Rule[GateRun], ...] = (
    *_GATES,
    Rule(("voter_p", "real_voters", "voter_cell"), _detects, "--detect adds comparators, which fail like any gate"),
    # The other methods weigh the voters' faults even where they then add none.
    Rule(
        ("voter_p", "real_voters"),
        lambda run: _is_full(run) and not run.after.netlist.voters,
        "the result has no voters",
    ),
    Rule(
        ("include",), lambda run: _is_full(run) and _detects(run), "--method full duplicates all that is not excluded"
    ),
    Rule(("include",), _is_full, "--method full triplicates everything that is not excluded"),
    Rule(("triple_voters",), _no_voter_is_tripled, "no voter in the result feeds triplicated logic"),
)
