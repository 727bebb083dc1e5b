"""The commands for systems.

Each function's docstring is its description in --help, and it returns the exit code. It imports the library only when
it runs, so that --help is quick.
"""

from dataclasses import replace

import netrel
from netrel.cli import exits, flag_rules, output
from netrel.cli.job import Job
from netrel.options import parsing
from netrel.options.commands import AllocateCommand, VoteCommand


def allocate(command: AllocateCommand) -> int:
    """Choose how many parallel units each stage of a system gets.

    Give --limit for the most reliable design within your resources, or --target for the cheapest that is reliable
    enough.
    """
    job = Job(command)
    from netrel.api.allocation import run_allocation
    from netrel.systems.allocation.result import network_of
    from netrel.views import presentation

    out_format = job.output_format(command.out, None, netrel.ContactNetwork)
    limits = parsing.named_numbers(command.more_limits or (), "--limit", earlier=command.limits)
    with output.working("Allocating"):
        result = run_allocation(command.file, replace(command, limits=limits))
        record = presentation.record(result)  # finds the curve, so it belongs under the progress display
        if result.stages:
            if command.out:
                job.add_netlist(network_of(result), command.out, out_format)
            job.add_pictures(result)
        job.add_page(result)
    output.warn(result.system.warnings)
    if result.classic and result.classic.broken_limits:
        output.warn([f"the rounded design breaks the limit on {' and '.join(result.classic.broken_limits)}"])
    job.finish(lambda: record, lambda: presentation.report(result, job.written))
    if result.shortfall:
        return exits.ANSWER_IS_NO
    return exits.DONE


def vote(command: VoteCommand) -> int:
    """Evaluate or design a protection voting scheme.

    Give a scheme to find its chances of a false and a missed trip, or else one of --list, --design and --staged.
    With failure rates and a proof-test interval, it gives PFDavg, PFH, the spurious-trip rate and the SIL band.
    """
    job = Job(command, flag_rules.VOTE)
    from netrel.api.storage import scheme_file
    from netrel.api.voting import run_voting
    from netrel.views import presentation

    options = replace(command, staged=command.stage) if command.stage else command
    with output.working("Voting"):
        result = run_voting(command.scheme, options)
        record = presentation.record(result)
        if command.out and not result.shortfall:
            job.add("Scheme", command.out, scheme_file(result, command.out, None, command.contacts))
        if result.shortfall and not (result.chosen or result.safety or result.spurious):
            job.add_plot(result)  # the search found no scheme to draw
        else:
            job.add_pictures(result)
        job.add_page(result)
    output.warn(result.warnings)
    job.finish(lambda: record, lambda: presentation.report(result, job.written))
    if result.shortfall:
        return exits.ANSWER_IS_NO
    return exits.DONE
