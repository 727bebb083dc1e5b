"""The options of the public functions for gate netlists and contact networks."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal

from netrel.model.records import keyword_record
from netrel.options.checks import at_least, between, one_of
from netrel.options.declaration import Flag, Heading
from netrel.options.groups import (
    CONTACTS,
    GATES,
    TIMING_HELP,
    ConditionOptions,
    CriterionOptions,
    ReadingOptions,
    SimulationOptions,
)
from netrel.options.relays import RelayOptions, ReplacementOptions

# A voter that is going to correct an upset does so within a cycle or two, so a few more show whether it persists.
DEFAULT_WATCHED_CYCLES = 8

VotePlaces = Literal["all", "feedback"]


@keyword_record
class ReadOptions(ReadingOptions):
    """The options of `read`. Of the commands, only `harden` has a use for all of them."""

    voter_cell: Annotated[
        str | None, Flag("The library's majority cell to vote with.", Heading.REDUNDANCY, metavar="CELL")
    ] = None


@keyword_record
class AnalysisOptions(ConditionOptions, CriterionOptions, RelayOptions):
    """The options of `analyze`."""

    per_output: Annotated[bool, Flag("Also give the activities at each output.", Heading.GATES, only_for=GATES)] = False
    at: Annotated[
        float | None,
        Flag(
            "Give h, the chance that the network conducts, when each contact is closed with this chance. "
            "[default: 0.9]",
            Heading.CONTACTS,
            metavar="P",
            only_for=CONTACTS,
        ),
    ] = None
    polynomial: Annotated[
        bool | None,
        Flag(
            "Give the exact coefficients of h. [default: unless they take long]",
            Heading.CONTACTS,
            only_for=CONTACTS,
        ),
    ] = None


@keyword_record
class GoalOptions:
    """How far to harden. `model.goal.Goal` checks these together."""

    target: Annotated[float | None, Flag("Bring the error down to this.", metavar="E")] = None
    reduce: Annotated[float | None, Flag("Divide the error by this.", metavar="FACTOR")] = None
    max_overhead: Annotated[float | None, Flag("Add at most this much area.", metavar="PERCENT")] = None


@keyword_record
class HardeningOptions(GoalOptions, ConditionOptions, CriterionOptions, ReplacementOptions):
    """The options of `harden`. `include`, `exclude` and `safe` may each be one glob instead of a list."""

    method: Annotated[
        Literal["optimal", "classic", "full"] | None,
        Flag(
            "optimal adds the least area, classic puts a voter behind each gate that it triplicates, "
            "and full triplicates everything. [default: optimal]",
            Heading.REDUNDANCY,
            only_for=GATES,
        ),
    ] = None
    include: Annotated[
        Sequence[str] | None,
        Flag(
            "Triplicate these nets or instances, or replace these contacts or relays' contacts, unless excluded; "
            "may be repeated.",
            metavar="GLOB",
        ),
    ] = None
    exclude: Annotated[
        Sequence[str] | None,
        Flag("Never triplicate or replace these; may be repeated.", metavar="GLOB"),
    ] = None
    safe: Annotated[
        Sequence[str] | None,
        Flag(
            "Let no demand of these relays get a higher false close; may be repeated.",
            Heading.CONTACTS,
            metavar="RELAY_GLOB",
            only_for=CONTACTS,
        ),
    ] = None
    max_false_close: Annotated[
        float | None,
        Flag("Bring the false close of every demand down to this.", Heading.CONTACTS, metavar="E", only_for=CONTACTS),
    ] = None
    max_false_open: Annotated[
        float | None,
        Flag("Bring the false open of every demand down to this.", Heading.CONTACTS, metavar="E", only_for=CONTACTS),
    ] = None
    detect: Annotated[
        bool,
        Flag(
            "Duplicate and compare instead of triplicating, and add the output fault_alarm.",
            Heading.REDUNDANCY,
            only_for=GATES,
        ),
    ] = False
    triple_voters: Annotated[
        bool, Flag("Use three voters where a signal stays tripled.", Heading.REDUNDANCY, only_for=GATES)
    ] = False
    triple_outputs: Annotated[
        bool, Flag("Give each output three ports, to vote outside.", Heading.REDUNDANCY, only_for=GATES)
    ] = False
    vote_after: Annotated[
        VotePlaces | None,
        Flag(
            "Vote behind all triplicated flip-flops, or only behind enough to cut every feedback loop. "
            "[default: all; on an FPGA, feedback]",
            Heading.REDUNDANCY,
            check=one_of(VotePlaces),
            only_for=GATES,
        ),
    ] = None
    keep_enables: Annotated[
        bool,
        Flag(
            "Let each copy of a flip-flop keep its enable, and hold its own value. [default on an FPGA]",
            Heading.REDUNDANCY,
            only_for=GATES,
        ),
    ] = False
    refresh_enables: Annotated[
        bool,
        Flag(
            "Replace each enable with a multiplexer that feeds back the voted value. [default on a chip]",
            Heading.REDUNDANCY,
            only_for=GATES,
        ),
    ] = False
    mismatch: Annotated[
        bool, Flag("Add an output that is 1 while copies disagree.", Heading.REDUNDANCY, only_for=GATES)
    ] = False
    max_resource: Annotated[
        Sequence[str] | None,
        Flag(
            "Take at most this much of a resource, as in lut=5280 or flip_flop=+50%; may be repeated.",
            Heading.FPGA,
            metavar="KIND=N",
            only_for=GATES,
        ),
    ] = None
    max_slowdown: Annotated[
        float | None,
        Flag(
            "Lengthen the worst path by at most this much.",
            Heading.TIMING,
            metavar="PERCENT",
            check=at_least(0),
            only_for=GATES,
        ),
    ] = None
    period: Annotated[
        float | None,
        Flag(
            "Keep the worst path within this many nanoseconds.",
            Heading.TIMING,
            metavar="NS",
            check=between(0, math.inf, "a time above 0, in nanoseconds"),
            only_for=GATES,
        ),
    ] = None
    triple_synchronisers: Annotated[
        bool,
        Flag(
            "Let whole synchronisers be triplicated, with a vote after the last stage.", Heading.TIMING, only_for=GATES
        ),
    ] = False
    triple_clocks: Annotated[
        bool, Flag("Give each of the three copies its own clocks and resets.", Heading.TIMING, only_for=GATES)
    ] = False
    flush_gated: Annotated[
        bool, Flag("Open a clock gate while the copies behind it disagree.", Heading.TIMING, only_for=GATES)
    ] = False
    curve: Annotated[
        bool,
        Flag("Also give the whole curve of area against error.", Heading.REDUNDANCY, only_for=GATES, tolerated=True),
    ] = False


@keyword_record
class SynthesisOptions:
    """The options of `synth`: how the contacts fail from which the network is built."""

    timing: Annotated[
        Sequence[float] | None,
        Flag(
            TIMING_HELP,
            metavar="Q1 Q2 S1 S2",
            typed_as=tuple[float, float, float, float],
        ),
    ] = None
    p0: Annotated[float | None, Flag("The probability that a contact is stuck open.", metavar="P")] = None
    p1: Annotated[float | None, Flag("The probability that a contact is stuck closed.", metavar="P")] = None
    p: Annotated[float | None, Flag("Short for --p0 P/2 --p1 P/2.", metavar="P")] = None


@keyword_record
class VerificationOptions(SimulationOptions, RelayOptions):
    """The options of `verify`. `inject` and `cycles` are checked together, by the function."""

    inject: Annotated[int, Flag("Also run both designs this often with one upset.", Heading.GATES, metavar="RUNS")] = 0
    cycles: Annotated[
        int | None,
        Flag(f"Cycles to watch after each upset. [default: {DEFAULT_WATCHED_CYCLES}]", Heading.GATES, metavar="N"),
    ] = None

    @property
    def watched_cycles(self) -> int:
        """How many cycles each run of `inject` is watched for."""
        return DEFAULT_WATCHED_CYCLES if self.cycles is None else self.cycles
