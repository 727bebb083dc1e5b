"""The commands for gate netlists and contact networks.

Each function's docstring is its description in --help, and it returns the exit code. It imports the library only when
it runs, so that --help is quick.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import netrel
from netrel.api.applicability import warnings_for
from netrel.cli import constraint_files, exits, flag_rules, limits, output
from netrel.cli.job import Job
from netrel.model.errors import InputError, listing
from netrel.options.circuits import AnalysisOptions
from netrel.options.commands import (
    DEFAULT_DEPTH,
    DEFAULT_ELEMENTS_SHOWN,
    AnalyzeCommand,
    ConvertCommand,
    DrawCommand,
    HardenCommand,
    SynthCommand,
    VerifyCommand,
)
from netrel.options.declaration import recast, values_of
from netrel.views.report import Fact

if TYPE_CHECKING:
    from netrel.cli.job import Circuit

_NOT_WRITTEN = Fact("Netlist", "not written")
_NOT_KEPT = Fact("Netlist", "not written; give -o to keep it")


def analyze(command: AnalyzeCommand) -> int:
    """Find the error, and how much each element matters.

    The error is the probability that faults make an output wrong. An element is a gate, a flip-flop or a contact.
    With --horizon, each fault is followed over many cycles, and --replay gives the workload.
    """
    job = Job(command, flag_rules.ANALYZE)
    from netrel.api.reliability import run_analysis
    from netrel.views import presentation

    with output.working("Analysing"):
        analysis = run_analysis(job.read(command.file), command)
        limit = None if command.max_error is None else limits.error_limit(analysis, command.max_error)
        facts = [limit.as_fact("Limit")] if limit else []
        job.add_pictures(analysis)
        job.add_page(analysis, facts)
        if command.csv:
            job.add("Table", command.csv, presentation.element_table(analysis))
    output.warn(analysis.warnings)

    keys: dict[str, object] = {}
    if limit:
        keys = {"max_error": command.max_error, "max_error_met": limit.met, "max_error_shortfall": limit.shortfall}
    shown = DEFAULT_ELEMENTS_SHOWN if command.show is None else command.show
    job.finish(
        lambda: presentation.record(analysis) | keys,
        lambda: presentation.report(analysis, [*facts, *job.written], shown),
    )
    if limit and not limit.met:
        return exits.ANSWER_IS_NO
    return exits.DONE


def harden(command: HardenCommand) -> int:
    """Add redundancy to meet an error target, and prove it.

    Give one of --target, --reduce and --max-overhead, or for contacts --delta. If the target is out of reach,
    no netlist is written. With --horizon and --replay, it protects what matters under your workload.
    """
    job = Job(command, flag_rules.HARDEN)
    from netrel.api.reliability import refuse_block_diagram, run_hardening
    from netrel.views import presentation

    netlist = job.read(command.file, beside=[command.out])
    refuse_block_diagram(netlist, "harden")
    out_format = job.output_format(command.out, command.format, type(netlist))
    is_gates = isinstance(netlist, netrel.Netlist)
    if command.curve and not is_gates:
        raise InputError("--curve is for gates, and this is a contact network")
    constraint_files.check(command, netlist, out_format)
    needs_curve = is_gates and bool(command.curve or command.plot or command.html)
    with output.working("Hardening"):
        result = run_hardening(netlist, replace(command, curve=needs_curve))
        if result.target_met:
            job.add_netlist(result.netlist, command.out, out_format)
            constraint_files.add(job, command, netlist, result.netlist, out_format)
            job.add_pictures(result)
        job.add_page(result)
    output.warn(result.warnings)

    facts = []
    if not result.target_met:
        facts.append(_NOT_WRITTEN)
    elif not command.out:
        facts.append(_NOT_KEPT)
    written_format = out_format if command.out and result.target_met else None
    job.finish(
        lambda: presentation.record(result, written_format),
        lambda: presentation.report(result, [*facts, *job.written], with_curve=command.curve),
    )
    if not result.target_met:
        return exits.ANSWER_IS_NO
    return exits.DONE


def synth(command: SynthCommand) -> int:
    """Build one reliable contact from few unreliable ones.

    With --timing it must close and open on time with more than 1 - D. With --p0 and --p1 it must be falsely open
    and falsely closed with less than D each.
    """
    job = Job(command, flag_rules.SYNTH)
    from netrel.api import option_rules
    from netrel.api.reliability import run_synthesis
    from netrel.views import presentation

    out_format = job.output_format(command.out, command.format, netrel.ContactNetwork)
    with output.working("Searching"):
        result = run_synthesis(command.delta, command)
        if result.netlist is not None:
            job.add_netlist(result.netlist, command.out, out_format)
            job.add_pictures(result)
        job.add_page(result)
    # A synthesis has no warnings of its own to carry these.
    output.warn(warnings_for(option_rules.SYNTHESIS, values_of(command), command))

    facts = [_NOT_KEPT] if result.netlist is not None and not command.out else []
    job.finish(lambda: presentation.record(result), lambda: presentation.report(result, [*facts, *job.written]))
    if result.netlist is None:
        return exits.ANSWER_IS_NO
    return exits.DONE


def verify(command: VerifyCommand) -> int:
    """Prove two netlists equivalent, and count the masked faults.

    An element of the original is masked if no single fault in its copies can change an output. It is detected
    if every such fault raises the alarm in time.
    """
    job = Job(command)
    from netrel.api.reliability import run_verification
    from netrel.views import presentation

    with output.working("Proving"):
        original, hardened = job.read_both(command.original, command.hardened)
        result = run_verification(original, hardened, command)
    output.warn(result.warnings)
    if result.useless_voters:
        output.warn([f"redundancy is lost: a single fault gets past the voter {listing(result.useless_voters)}"])
    if _has_voters(original) and not _has_voters(hardened):
        output.warn([f"{command.original} has voters and {command.hardened} has none; is the original given first?"])

    unconfirmed = limits.unconfirmed_cells(original, hardened)
    required = limits.coverage_limits(result, command, unconfirmed)
    keys: dict[str, object] = {"unconfirmed_black_boxes": unconfirmed}
    for word, limit in required.items():
        keys |= {f"require_{word}_met": limit.met, f"require_{word}_shortfall": limit.shortfall}
    facts = [limit.as_fact("Required") for limit in required.values()]
    job.finish(
        lambda: presentation.record(result) | keys,
        lambda: presentation.verification_report(result, original, facts),
    )
    if result.equivalent is None:
        return exits.OUT_OF_BUDGET
    if not result.equivalent or not all(limit.met for limit in required.values()):
        return exits.ANSWER_IS_NO
    return exits.DONE


def _has_voters(netlist: "Circuit") -> bool:
    return isinstance(netlist, netrel.Netlist) and bool(netlist.voters)


def convert(command: ConvertCommand) -> int:
    """Write a netlist in another format."""
    job = Job(command)
    from netrel.views import presentation

    netlist = job.read(command.file, beside=[command.out])
    job.add_netlist(netlist, command.out, job.output_format(command.out, command.format, type(netlist)))
    job.finish(lambda: presentation.record(netlist), lambda: presentation.report(netlist, job.written))
    return exits.DONE


def draw(command: DrawCommand) -> int:
    """Draw a netlist, with its gates or contacts shaded by activity.

    An element's activity is the probability that its fault shows at an output. With --horizon, the shade is the share
    of its upsets that count as an error.
    """
    job = Job(command, flag_rules.DRAW)
    from netrel.api.reliability import run_analysis
    from netrel.views import presentation

    netlist = job.read(command.file)
    options = recast(command, AnalysisOptions)
    if isinstance(netlist, netrel.ContactNetwork):
        options = replace(options, polynomial=False)  # no picture shows it
    with output.working("Drawing"):
        analysis = run_analysis(netlist, options)
        job.add_pictures(analysis, command.around, DEFAULT_DEPTH if command.depth is None else command.depth)
    output.warn(analysis.warnings)
    job.finish(lambda: presentation.record(netlist), lambda: presentation.report(netlist, job.written))
    return exits.DONE
