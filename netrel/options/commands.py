"""One record for each command of the command line.

Each extends the record of its public function with the files to read and write, so the library takes it as it is.
Within a heading of --help, the flags follow the order of the groups, and then come the command's own.
"""

from collections.abc import Sequence
from dataclasses import field
from pathlib import Path
from typing import Annotated, Literal

from netrel.model.errors import InputError
from netrel.model.probability import check_probability
from netrel.model.records import keyword_record
from netrel.options import parsing
from netrel.options.circuits import (
    AnalysisOptions,
    HardeningOptions,
    ReadOptions,
    SynthesisOptions,
    VerificationOptions,
)
from netrel.options.declaration import FileRole, Flag, Heading
from netrel.options.groups import GATES, ConditionOptions, ReadingOptions
from netrel.options.systems import AllocationOptions, VotingOptions

DEFAULT_ELEMENTS_SHOWN = 10  # keeps the report on one screen
DEFAULT_DEPTH = 2  # a net's neighbours and theirs, which is still few enough gates to read

ConstraintTool = Literal["sdc", "dc", "genus", "openroad", "vivado"]

_OUTPUT_NAMES = ("--output", "-o")


def _check_page_name(path: Path, flag: str) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError("a report's name ends in .html", str(path))


@keyword_record
class Command:
    """What every command has."""

    json: Annotated[bool, Flag("Print one JSON object instead of the report.")] = False


@keyword_record
class NetlistInput:
    """The one netlist that a command reads."""

    file: Annotated[
        Path,
        Flag(
            "Gates ({gate_extensions}) or contacts ({contact_extensions}).",
            metavar="FILE",
            positional=True,
            file=FileRole.INPUT,
        ),
    ]


@keyword_record
class NetlistOutput:
    """The netlist that a command makes."""

    out: Annotated[
        Path | None,
        Flag(
            "The netlist to write; its extension gives the format. Without it, only report.",
            metavar="OUT",
            names=_OUTPUT_NAMES,
            file=FileRole.OUTPUT,
        ),
    ] = None


@keyword_record
class DiagramOutput:
    """A picture of the circuit."""

    diagram: Annotated[
        Path | None,
        Flag("Draw the circuit: .svg .png .pdf .dot", Heading.OUTPUT, metavar="PICTURE", file=FileRole.BY_PRODUCT),
    ] = None


@keyword_record
class SchematicOutput(DiagramOutput):
    """A picture of a circuit that may be made of gates."""

    every_copy: Annotated[bool, Flag("Draw each copy of a gate, not one stack.", Heading.OUTPUT)] = False


@keyword_record
class PlotOutput:
    """A chart of the result."""

    plot: Annotated[
        Path | None,
        Flag("Plot the curves: .svg .png .pdf", Heading.OUTPUT, metavar="PICTURE", file=FileRole.BY_PRODUCT),
    ] = None


@keyword_record
class PageOutput:
    """The HTML report."""

    html: Annotated[
        Path | None,
        Flag(
            "Write a report: one page that works offline.",
            Heading.OUTPUT,
            metavar="FILE",
            check=_check_page_name,
            file=FileRole.OUTPUT,
        ),
    ] = None


@keyword_record
class UnusedFlags:
    """Hidden flags that do nothing, so that a script can give them to every command."""

    seed: Annotated[int | None, Flag()] = None
    jobs: Annotated[int | None, Flag()] = None


@keyword_record
class AnalyzeCommand(NetlistInput, AnalysisOptions, ReadingOptions, SchematicOutput, PlotOutput, PageOutput, Command):
    """The arguments of `netrel analyze`."""

    max_error: Annotated[
        float | None,
        Flag("Exit 1 unless the error's upper limit is at most this.", metavar="E", check=check_probability),
    ] = None
    show: Annotated[
        int | None,
        Flag(f"Elements to list in the report; 0 for all. [default: {DEFAULT_ELEMENTS_SHOWN}]", metavar="N", minimum=0),
    ] = None
    csv: Annotated[
        Path | None, Flag("Write the table of elements.", Heading.OUTPUT, metavar="FILE", file=FileRole.OUTPUT)
    ] = None


@keyword_record
class HardenCommand(
    NetlistInput, HardeningOptions, ReadOptions, NetlistOutput, SchematicOutput, PlotOutput, PageOutput, Command
):
    """The arguments of `netrel harden`."""

    constraints: Annotated[
        Path | None,
        Flag(
            "Write commands that keep the redundancy of the Verilog through synthesis.",
            Heading.REDUNDANCY,
            metavar="TCL",
            only_for=GATES,
            file=FileRole.BY_PRODUCT,
        ),
    ] = None
    layout_constraints: Annotated[
        Path | None,
        Flag(
            "Write commands that let place and route resize the copies, and keep their flip-flops apart.",
            Heading.REDUNDANCY,
            metavar="TCL",
            only_for=GATES,
            file=FileRole.BY_PRODUCT,
        ),
    ] = None
    constraints_for: Annotated[
        ConstraintTool | None,
        Flag(
            "The tool for both files: sdc, dc, genus, openroad or vivado. [default: sdc, or vivado for Xilinx]",
            Heading.REDUNDANCY,
            metavar="TOOL",
            only_for=GATES,
        ),
    ] = None
    name_map: Annotated[
        Path | None,
        Flag(
            "Write a map from the original's names to the new ones, for your own constraints.",
            Heading.REDUNDANCY,
            metavar="TCL",
            only_for=GATES,
            file=FileRole.BY_PRODUCT,
        ),
    ] = None


@keyword_record
class SynthCommand(SynthesisOptions, NetlistOutput, DiagramOutput, PlotOutput, PageOutput, UnusedFlags, Command):
    """The arguments of `netrel synth`."""

    delta: Annotated[float, Flag("The network must fail with less than this probability.", metavar="D")]
    format: Annotated[
        str | None, Flag("The format of -o, if its extension does not say.", Heading.OUTPUT, metavar="NAME")
    ] = None


@keyword_record
class VerifyCommand(VerificationOptions, ReadingOptions, Command):
    """The arguments of `netrel verify`."""

    original: Annotated[
        Path, Flag("The netlist before hardening.", metavar="ORIGINAL", positional=True, file=FileRole.INPUT)
    ]
    hardened: Annotated[
        Path, Flag("The netlist to check against it.", metavar="HARDENED", positional=True, file=FileRole.INPUT)
    ]
    require_masked: Annotated[
        int, Flag("Exit 1 unless the faults of this many elements are proven masked.", metavar="N", minimum=0)
    ] = 0
    require_detected: Annotated[
        int,
        Flag("Exit 1 unless the faults of this many elements are proven to raise fault_alarm.", metavar="N", minimum=0),
    ] = 0


@keyword_record
class ConvertCommand(NetlistInput, ReadingOptions, UnusedFlags, Command):
    """The arguments of `netrel convert`."""

    out: Annotated[
        Path,
        Flag(
            "The netlist to write; its extension gives the format.",
            metavar="OUT",
            names=_OUTPUT_NAMES,
            file=FileRole.OUTPUT,
        ),
    ]


@keyword_record
class DrawCommand(NetlistInput, ConditionOptions, ReadingOptions, SchematicOutput, PlotOutput, Command):
    """The arguments of `netrel draw`."""

    diagram: Annotated[
        Path, Flag("A .svg, .png, .pdf or .dot file.", metavar="PICTURE", names=_OUTPUT_NAMES, file=FileRole.OUTPUT)
    ] = field()  # required here, so the inherited default is dropped
    around: Annotated[str | None, Flag("Draw only the gates around this net.", metavar="NET")] = None
    depth: Annotated[
        int | None, Flag(f"How many gates away --around reaches. [default: {DEFAULT_DEPTH}]", metavar="N", minimum=0)
    ] = None


@keyword_record
class AllocateCommand(AllocationOptions, DiagramOutput, PlotOutput, PageOutput, UnusedFlags, Command):
    """The arguments of `netrel allocate`. `more_limits` lets several limits follow one --limit."""

    file: Annotated[
        Path,
        Flag(
            "A CSV with the columns stage, q_open, q_short and resources.",
            metavar="STAGES",
            positional=True,
            file=FileRole.INPUT,
        ),
    ]
    more_limits: Annotated[Sequence[str] | None, Flag(metavar="NAME=AMOUNT", positional=True)] = None
    out: Annotated[
        Path | None,
        Flag(
            "Write the design as a contact network.",
            Heading.OUTPUT,
            metavar="OUT",
            names=_OUTPUT_NAMES,
            file=FileRole.OUTPUT,
        ),
    ] = None


@keyword_record
class VoteCommand(VotingOptions, DiagramOutput, PlotOutput, PageOutput, UnusedFlags, Command):
    """The arguments of `netrel vote`. The library takes the list of `stage` as `staged`."""

    scheme: Annotated[
        str | None,
        Flag(
            'Such as 2oo3 or "A*B + C*D", or a gate netlist\'s file.',
            metavar="SCHEME",
            positional=True,
            file=FileRole.INPUT_IF_IT_EXISTS,
            typed_as=str,
        ),
    ] = None
    stage: Annotated[
        Sequence[tuple[str, float | None]] | None,
        Flag(
            "A stage of your own: 2oo3:0.02 or 1oo3:alarm; may be repeated.",
            Heading.DESIGN,
            metavar="SCHEME:DELAY",
            typed_as=list[str],
            parse=parsing.output_stages,
        ),
    ] = None
    out: Annotated[
        Path | None,
        Flag(
            "Write the scheme as a netlist, or as an Open-PSA fault tree (.xml).",
            Heading.OUTPUT,
            metavar="OUT",
            names=_OUTPUT_NAMES,
            file=FileRole.OUTPUT,
        ),
    ] = None
    contacts: Annotated[bool, Flag("Write a .nrl file as contacts instead of gates.", Heading.OUTPUT)] = False
