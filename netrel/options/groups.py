"""The groups of options that several commands share."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Literal

from netrel.model.engines import AUTO, ENGINES
from netrel.model.probability import StuckAt, check_probability
from netrel.model.records import keyword_record
from netrel.options.checks import at_least, between, from_to, one_of
from netrel.options.declaration import CircuitKind, FileRole, Flag, Heading
from netrel.options.repeated import all_given

PathLike = str | os.PathLike[str]
FaultKind = Literal["stuck", "flip", "config"]
LatentPolicy = Literal["count", "ignore"]
StateSource = Literal["half", "reset"]

GATES = CircuitKind.GATES
CONTACTS = CircuitKind.CONTACTS

# Enough for control logic and short counters to leave their reset states, at a cost that still allows a large sample.
DEFAULT_CYCLES = 128

# These limits lie beyond any run that could finish, or any real clock. They catch a mistyped number at once.
MAX_PATTERNS = 1 << 32
MAX_CYCLES = 1_000_000
MAX_CLOCK = 1e18  # hertz

TIMING_HELP = "The chances that a contact closes early and late, and opens early and late."


@keyword_record
class ReadingOptions:
    """How a netlist's file is read."""

    format: Annotated[
        str | None, Flag("The format of a netlist whose extension does not say.", Heading.READING, metavar="NAME")
    ] = None
    top: Annotated[
        str | None, Flag("The top module. [default: the one that nothing uses]", Heading.READING, metavar="MODULE")
    ] = None
    liberty: Annotated[
        PathLike | Sequence[PathLike] | None,
        Flag(
            "A Liberty or genlib cell library; may be repeated.",
            Heading.READING,
            metavar="LIB",
            names=("--liberty", "--genlib"),
            file=FileRole.INPUT,
            typed_as=list[Path],
        ),
    ] = None
    black_box: Annotated[
        Sequence[str] | None,
        Flag(
            "Keep these cells as they are; may be repeated.",
            Heading.READING,
            metavar="GLOB",
            names=("--black-box", "--blackbox"),
        ),
    ] = None
    clock_net: Annotated[
        Sequence[str] | None,
        Flag("A clock, where the structure leaves that in doubt; may be repeated.", Heading.READING, metavar="NET"),
    ] = None
    terminals: Annotated[
        Sequence[str | int] | None,
        Flag(
            "The network's two terminals. [default: the file's, else s t]",
            Heading.CONTACTS,
            metavar="S T",
            typed_as=tuple[str, str],
        ),
    ] = None
    one_way: Annotated[
        bool,
        Flag(
            "The links of a block diagram carry only in their own direction.",
            Heading.READING,
            names=("--one-way", "--directed"),
        ),
    ] = False
    mission_time: Annotated[
        float | str | None,
        Flag(
            "For a block diagram with failure rates or MTBFs: hours, or a time such as 6mo or 1yr.",
            Heading.READING,
            metavar="TIME",
            typed_as=str,
        ),
    ] = None

    @property
    def black_box_globs(self) -> Sequence[str]:
        """`black_box` as a list, since a caller may give one glob by itself."""
        return all_given(self.black_box)


@keyword_record
class FaultOptions:
    """How the elements fail, and how often."""

    p: Annotated[
        float | None,
        Flag(
            "Each element fails with this probability, half stuck at 0 and half at 1. [default: the file's, else 1e-6]",
            metavar="P",
        ),
    ] = None
    p0: Annotated[
        float | None, Flag("The probability of stuck-at-0 alone: for a contact, open.", Heading.FAULTS, metavar="P")
    ] = None
    p1: Annotated[
        float | None, Flag("The probability of stuck-at-1 alone: for a contact, closed.", Heading.FAULTS, metavar="P")
    ] = None
    faults: Annotated[
        PathLike | Mapping[str, float | StuckAt] | None,
        Flag(
            "Probabilities or FIT by name, glob or type: columns element,p or element,p0,p1 or element,fit.",
            Heading.FAULTS,
            metavar="CSV",
            file=FileRole.INPUT,
        ),
    ] = None
    voter_p: Annotated[
        float | None,
        Flag(
            "Each voter fails with this probability. [default: 0, a hardened cell]",
            Heading.GATES,
            metavar="P",
            check=check_probability,
            only_for=GATES,
        ),
    ] = None
    real_voters: Annotated[
        bool, Flag("Each gate or cell of a voter fails like any other element.", Heading.GATES, only_for=GATES)
    ] = False
    fault_model: Annotated[
        FaultKind | None,
        Flag(
            "With flip, an element that fails inverts its output. With config, a bit of an FPGA's configuration "
            "flips, and stays so until the next scrub. [default: stuck]",
            Heading.GATES,
            check=one_of(FaultKind),
            only_for=GATES,
        ),
    ] = None


@keyword_record
class WorkloadOptions:
    """What the circuit is doing when its elements fail."""

    inputs: Annotated[
        PathLike | Mapping[str, float] | None,
        Flag(
            "Input probabilities (columns input,p), vectors, or a .vcd or .saif trace. [default: 1/2 each]",
            Heading.FAULTS,
            metavar="FILE",
            file=FileRole.INPUT,
        ),
    ] = None
    scope: Annotated[
        str | None, Flag("The design's scope in a trace. [default: the best match]", Heading.FAULTS, metavar="PATH")
    ] = None
    states: Annotated[
        StateSource | None,
        Flag(
            "Take each flip-flop to be 1 half the time, or simulate from reset. [default: half]",
            Heading.GATES,
            check=one_of(StateSource),
            only_for=GATES,
        ),
    ] = None
    cycles: Annotated[
        int | None,
        Flag(
            f"Cycles from reset, for --states reset or for --horizon on random inputs. [default: {DEFAULT_CYCLES}]",
            Heading.GATES,
            metavar="N",
            only_for=GATES,
        ),
    ] = None
    clock: Annotated[
        float | None,
        Flag(
            "The clock rate, to give FIT and MTBF. For upset rates add --fault-model flip.",
            Heading.GATES,
            metavar="HZ",
            check=between(0, MAX_CLOCK, "a frequency above 0, in hertz"),
            only_for=GATES,
        ),
    ] = None

    @property
    def simulated_cycles(self) -> int | None:
        """How many cycles from reset give the flip-flops' states, or None if the states are not simulated."""
        if self.states != "reset":
            return None
        return self.cycles or DEFAULT_CYCLES


@keyword_record
class UpsetOptions:
    """How upsets are followed over many cycles. `replay` and `observe` may each be one value instead of a list."""

    horizon: Annotated[
        int | None,
        Flag(
            "Follow each fault for this many cycles, and sort it into failed, detected, latent or masked.",
            Heading.UPSETS,
            metavar="H",
            check=from_to(1, MAX_CYCLES),
            only_for=GATES,
        ),
    ] = None
    replay: Annotated[
        PathLike | Sequence[PathLike] | None,
        Flag(
            "Drive the design from a VCD, or from a table with a row for each cycle; may be repeated. "
            "[default: random inputs]",
            Heading.UPSETS,
            metavar="TRACE",
            file=FileRole.INPUT,
            typed_as=list[Path],
            only_for=GATES,
        ),
    ] = None
    observe: Annotated[
        Sequence[str] | None,
        Flag(
            "The outputs that count, each only while the port WHEN is 1; may be repeated. [default: all]",
            Heading.UPSETS,
            metavar="GLOB[:WHEN]",
            only_for=GATES,
        ),
    ] = None
    latent: Annotated[
        LatentPolicy | None,
        Flag(
            "Whether a stored bit that is still wrong after the horizon is an error. [default: count]",
            Heading.UPSETS,
            check=one_of(LatentPolicy),
            only_for=GATES,
        ),
    ] = None
    upsets: Annotated[
        bool, Flag("Only flip-flops and latches fail, each flipping with --p.", Heading.UPSETS, only_for=GATES)
    ] = False
    runs: Annotated[
        int | None,
        Flag(
            "Runs for each element and trace. --engine exact takes every cycle. [default: 512 to 16384, by size]",
            Heading.UPSETS,
            metavar="N",
            check=from_to(1, MAX_PATTERNS),
            only_for=GATES,
        ),
    ] = None

    @property
    def traces(self) -> Sequence[PathLike]:
        return all_given(self.replay)

    @property
    def observed(self) -> Sequence[str]:
        return all_given(self.observe)

    @property
    def counts_latent(self) -> bool:
        return self.latent != "ignore"


@keyword_record
class EngineOptions:
    """Which method finds the figures."""

    engine: Annotated[
        str,
        Flag(
            "auto is exact where that is quick and samples otherwise; exact never samples.",
            Heading.COMPUTING,
            choices=tuple(ENGINES),
        ),
    ] = AUTO.name
    patterns: Annotated[
        int | None,
        Flag(
            "Input patterns to sample. [default: 262144, or 65536 for large circuits]",
            Heading.COMPUTING,
            metavar="N",
            check=from_to(1, MAX_PATTERNS),
            only_for=GATES,
            tolerated=True,
        ),
    ] = None


@keyword_record
class SimulationOptions:
    """Which random patterns are simulated, and where."""

    seed: Annotated[
        int,
        Flag("Chooses the sample.", Heading.COMPUTING, metavar="N", check=at_least(0), only_for=GATES, tolerated=True),
    ] = 0
    jobs: Annotated[
        int | None,
        Flag(
            "Threads; the result is the same for any number. [default: all]",
            Heading.COMPUTING,
            metavar="N",
            check=at_least(1),
            only_for=GATES,
            tolerated=True,
        ),
    ] = None
    scheduler: Annotated[
        str | None,
        Flag(
            "Simulate on this Dask cluster instead of on threads.",
            Heading.COMPUTING,
            metavar="ADDRESS",
            only_for=GATES,
            tolerated=True,
        ),
    ] = None

    @property
    def threads(self) -> int:
        """The number of `jobs`, or else of the cores that this process may use."""
        if self.jobs:
            return self.jobs
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1


@keyword_record
class ConditionOptions(FaultOptions, WorkloadOptions, UpsetOptions, EngineOptions, SimulationOptions):
    """What every analysis of a circuit takes, also inside `harden` and `draw`."""


@keyword_record
class CriterionOptions:
    """The criterion by which a contact network is judged."""

    timing: Annotated[
        Sequence[float] | None,
        Flag(
            TIMING_HELP,
            Heading.CONTACTS,
            metavar="Q1 Q2 S1 S2",
            only_for=CONTACTS,
            typed_as=tuple[float, float, float, float],
        ),
    ] = None
    delta: Annotated[
        float | None,
        Flag(
            "The network must be mistimed with less than this chance, or without --timing, "
            "falsely open and falsely closed with less than this each.",
            Heading.CONTACTS,
            metavar="D",
            only_for=CONTACTS,
        ),
    ] = None
