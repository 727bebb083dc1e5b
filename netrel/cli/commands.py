"""The commands for netlists. Each imports the library only when it runs, so that --help is quick."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import netrel
from netrel.cli import flags, output
from netrel.cli.flags import Engine, Method
from netrel.cli.job import Job


def analyze(
    file: flags.File,
    p: flags.P = None,
    p0: flags.P0 = None,
    p1: flags.P1 = None,
    voter_p: flags.VoterP = None,
    faults: flags.Faults = None,
    inputs: flags.Inputs = None,
    per_output: Annotated[bool, Option("--per-output", help="Also give the activities at each output.")] = False,
    terminals: flags.Terminals = None,
    at: Annotated[
        float | None, Option(metavar="P", help="Contacts: give h at this chance of being closed. [default: 0.9]")
    ] = None,
    timing: flags.Timing = None,
    delta: flags.Delta = None,
    polynomial: Annotated[
        bool | None, Option(help="Contacts: the exact coefficients of h. [default: unless they take long]")
    ] = None,
    show: flags.Show = 10,
    diagram: flags.Diagram = None,
    plot: flags.Plot = None,
    engine: flags.EngineChoice = Engine.auto,
    patterns: flags.Patterns = None,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = None,
    format: flags.Format = None,
    json: flags.Json = False,
) -> None:
    """Find the error, and how much each element matters."""
    job = Job(locals())
    from netrel.api.options import AnalysisOptions
    from netrel.views import presentation

    with output.working("Analysing"):
        analysis = netrel.analyze(job.read(file), **job.options(AnalysisOptions))
        job.add_pictures(analysis)
    output.warn(analysis.warnings)
    job.finish(lambda: presentation.record(analysis), lambda: presentation.report(analysis, job.written, show))


def harden(
    file: flags.File,
    out: flags.OptionalOut = None,
    target: Annotated[float | None, Option(metavar="E", help="Bring the error down to this.")] = None,
    reduce: Annotated[float | None, Option(metavar="FACTOR", help="Divide the error by this.")] = None,
    max_overhead: Annotated[float | None, Option(metavar="PERCENT", help="Add at most this much area.")] = None,
    method: Annotated[
        Method | None, Option(help="classic triplicates the gates that matter most; full triplicates all.")
    ] = None,
    diagram: flags.Diagram = None,
    plot: flags.Plot = None,
    p: flags.P = None,
    p0: flags.P0 = None,
    p1: flags.P1 = None,
    voter_p: flags.VoterP = None,
    faults: flags.Faults = None,
    inputs: flags.Inputs = None,
    terminals: flags.Terminals = None,
    timing: flags.Timing = None,
    delta: flags.Delta = None,
    engine: flags.EngineChoice = Engine.auto,
    patterns: flags.Patterns = None,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = None,
    format: flags.Format = None,
    json: flags.Json = False,
) -> None:
    """Add redundancy to meet an error target, and prove the result.

    Give one of --target, --reduce and --max-overhead, or for contacts --delta. If the target is out of reach,
    nothing is written.
    """
    job = Job(locals())
    from netrel.api.options import HardeningOptions
    from netrel.views import presentation

    netlist = job.read(file)
    out_format = job.out_format(type(netlist))
    with output.working("Hardening"):
        result = netrel.harden(netlist, **job.options(HardeningOptions))
        if result.target_met:
            job.add_netlist(result.netlist)
            job.add_pictures(result)
    output.warn([*result.analysis_before.warnings, *result.analysis_after.warnings])
    nothing = ("Written", "nothing" + ("; give -o to keep the result" if result.target_met else ""))
    job.finish(
        lambda: presentation.record(result, out_format), lambda: presentation.report(result, job.written or [nothing])
    )
    if not result.target_met:
        raise typer.Exit(output.ANSWER_IS_NO)


def synth(
    delta: Annotated[float, Option(metavar="D", help="The network may fail with less than this probability.")],
    timing: flags.Timing = None,
    p0: flags.P0 = None,
    p1: flags.P1 = None,
    p: Annotated[float | None, Option("--p", metavar="P", help="Short for --p0 P/2 --p1 P/2.")] = None,
    out: flags.OptionalOut = None,
    diagram: flags.Diagram = None,
    plot: flags.Plot = None,
    seed: flags.Unused = None,
    jobs: flags.Unused = None,
    format: flags.Format = None,
    json: flags.Json = False,
) -> None:
    """Find a small contact network that stands in for one reliable contact.

    With --timing it must close and open on time with more than 1 - D. With --p0 and --p1 it must be falsely open
    and falsely closed with less than D each.
    """
    job = Job(locals())
    from netrel.views import presentation

    job.out_format(netrel.ContactNetwork)
    with output.working("Searching"):
        result = netrel.synth(delta, timing=timing, p=p, p0=p0, p1=p1)
        if result.netlist:
            job.add_netlist(result.netlist)
            job.add_pictures(result)
    nothing = [("Written", "nothing; give -o to keep the network")] if result.netlist else []
    job.finish(lambda: presentation.record(result), lambda: presentation.report(result, job.written or nothing))
    if result.netlist is None:
        raise typer.Exit(output.ANSWER_IS_NO)


def verify(
    original: Annotated[Path, Argument(metavar="ORIGINAL", help="The netlist before hardening.")],
    hardened: Annotated[Path, Argument(metavar="HARDENED", help="The netlist to check against it.")],
    terminals: flags.Terminals = None,
    format: flags.Format = None,
    json: flags.Json = False,
) -> None:
    """Prove two netlists equivalent, and count the masked faults."""
    job = Job(locals())
    from netrel.views import presentation, records

    with output.working("Proving"):
        first = job.read(original)
        result = netrel.verify(first, job.read(hardened))
    job.finish(lambda: records.verification_record(result), lambda: presentation.verification_report(result, first))
    if not result.equivalent:
        raise typer.Exit(output.OUT_OF_BUDGET if result.equivalent is None else output.ANSWER_IS_NO)


def convert(
    file: flags.File,
    out: Annotated[Path, Option("--output", "-o", metavar="OUT", help="Its extension gives the format.")],
    terminals: flags.Terminals = None,
    format: flags.Format = None,
    json: flags.Json = False,
) -> None:
    """Write a netlist in another format."""
    job = Job(locals())
    from netrel.views import presentation

    netlist = job.read(file)
    job.add_netlist(netlist)
    job.finish(lambda: presentation.record(netlist), lambda: presentation.report(netlist, job.written))


def draw(
    file: flags.File,
    diagram: Annotated[Path, Option("--output", "-o", metavar="PICTURE", help="A .svg, .png, .pdf or .dot file.")],
    plot: flags.Plot = None,
    p: flags.P = None,
    p0: flags.P0 = None,
    p1: flags.P1 = None,
    voter_p: flags.VoterP = None,
    faults: flags.Faults = None,
    inputs: flags.Inputs = None,
    terminals: flags.Terminals = None,
    engine: flags.EngineChoice = Engine.auto,
    patterns: flags.Patterns = None,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = None,
    format: flags.Format = None,
    json: flags.Json = False,
) -> None:
    """Draw a netlist, with its gates or contacts shaded by activity."""
    job = Job(locals())
    from netrel.api.options import AnalysisOptions
    from netrel.views import presentation

    netlist = job.read(file)
    with output.working("Drawing"):
        analysis = netrel.analyze(netlist, polynomial=False, **job.options(AnalysisOptions))
        job.add_pictures(analysis)
    output.warn(analysis.warnings)
    job.finish(lambda: presentation.record(netlist), lambda: presentation.report(netlist, job.written))
