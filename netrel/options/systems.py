"""The options of the public functions for systems."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Literal

from netrel.model.errors import InputError
from netrel.model.records import keyword_record
from netrel.options import parsing
from netrel.options.checks import between, from_to
from netrel.options.declaration import FileRole, Flag, Heading
from netrel.options.groups import PathLike

# A number, or its text with a unit, such as "5%", "5000FIT" or "6mo".
Quantity = float | str
# One value for all channels, a list in their order, or a mapping by name. Text may hold any of these, as a flag does.
Chances = Quantity | Sequence[Quantity] | Mapping[str, Quantity]


def _check_limits(limits: Mapping[str, float], flag: str) -> None:
    for name, limit in limits.items():
        if not 0 <= limit < math.inf:
            raise InputError(f"the limit on '{name}' is {limit:g}, but must be 0 or more")


def _check_units(units: int, flag: str) -> None:
    if units < 1:
        raise InputError(f"{flag} is {units}, but every stage needs a unit")


@keyword_record
class AllocationOptions:
    """The options of `allocate`."""

    limits: Annotated[
        Mapping[str, float] | None,
        Flag(
            "Use at most this much of a resource; may be repeated.",
            metavar="NAME=AMOUNT",
            names=("--limit",),
            check=_check_limits,
            typed_as=list[str],
            parse=parsing.named_numbers,
        ),
    ] = None
    target: Annotated[
        float | None,
        Flag(
            "Find the cheapest design with this reliability.",
            metavar="R",
            check=between(0, 1, "a reliability between 0 and 1, such as 0.99"),
        ),
    ] = None
    minimise: Annotated[
        str | None,
        Flag("The resource that is to be cheap. [default: cost]", metavar="NAME", names=("--minimise", "--minimize")),
    ] = None
    mix: Annotated[bool, Flag("Let a stage combine its alternative parts.", Heading.DESIGN)] = False
    max_units: Annotated[
        int | None, Flag("The most units in one stage.", Heading.DESIGN, metavar="N", check=_check_units)
    ] = None
    method: Annotated[
        Literal["optimal", "classic"],
        Flag("optimal searches for the best design; classic rounds the continuous solution.", Heading.DESIGN),
    ] = "optimal"


def _by_channel(help: str, metavar: str, parse: Callable[[str, str], object], heading: Heading = Heading.RATES) -> Flag:
    """A flag that takes one value for all channels, a list, or NAME=VALUE pairs."""
    return Flag(help, heading, metavar=metavar, typed_as=str, parse=parse)


def _limit(help: str, metavar: str, parse: parsing.Reader, names: tuple[str, ...] = ()) -> Flag:
    return Flag(help, Heading.DESIGN, metavar=metavar, names=names, typed_as=str, parse=parse)


@keyword_record
class VotingOptions:
    """The options of `vote`. `staged` is True for the standard stages, or a list of (scheme, delay) pairs."""

    false_trip: Annotated[
        Chances | None,
        _by_channel(
            "A channel's chance of tripping falsely: 0.1 or 10%, or 0.1,0.2, or A=0.1,B=0.2.",
            "Q",
            parsing.chances,
            Heading.COMMON,
        ),
    ] = None
    missed_trip: Annotated[
        Chances | None,
        _by_channel("Its chance of missing a fault, given likewise.", "P", parsing.chances, Heading.COMMON),
    ] = None
    channels: Annotated[
        int | PathLike | None,
        Flag(
            "The number of channels, or a table with a row of probabilities or rates for each.",
            metavar="N|CSV",
            file=FileRole.INPUT_IF_IT_EXISTS,
            typed_as=str,
            parse=parsing.count_or_path,
        ),
    ] = None
    beta: Annotated[
        Chances | None,
        _by_channel(
            "The share of failures that strike all channels of a group at once. [default: 0]",
            "SHARE",
            parsing.chances,
            Heading.COMMON,
        ),
    ] = None
    lambda_du: Annotated[
        Chances | None,
        _by_channel("Dangerous undetected failures: 5e-6 (per hour), 0.04/yr or 5000FIT.", "RATE", parsing.rates),
    ] = None
    lambda_dd: Annotated[
        Chances | None, _by_channel("Dangerous failures that diagnostics detect. [default: 0]", "RATE", parsing.rates)
    ] = None
    lambda_d: Annotated[
        Chances | None, _by_channel("All dangerous failures, to be split by --coverage.", "RATE", parsing.rates)
    ] = None
    coverage: Annotated[
        Chances | None, _by_channel("The share of --lambda-d that diagnostics detect.", "SHARE", parsing.chances)
    ] = None
    lambda_safe: Annotated[
        Chances | None, _by_channel("Safe failures, which make a channel trip.", "RATE", parsing.rates)
    ] = None
    proof_test: Annotated[
        Chances | None,
        _by_channel("The time between proof tests: 8760 (hours), 1yr or 6mo.", "TIME", parsing.intervals),
    ] = None
    mttr: Annotated[
        Chances | None, _by_channel("The mean time to restore a channel. [default: 0]", "TIME", parsing.times)
    ] = None
    beta_d: Annotated[
        Chances | None, _by_channel("As --beta, for detected failures. [default: beta]", "SHARE", parsing.chances)
    ] = None
    max_false_trip: Annotated[Quantity | None, _limit("A limit on the scheme's false trips.", "Q", parsing.share)] = (
        None
    )
    max_missed_trip: Annotated[Quantity | None, _limit("A limit on its missed trips.", "P", parsing.share)] = None
    max_pfd: Annotated[Quantity | None, _limit("With rates: a limit on PFDavg.", "P", parsing.share)] = None
    sil: Annotated[
        int | None,
        Flag(
            "With rates: PFDavg must be in this SIL band or better.", Heading.DESIGN, metavar="N", check=from_to(1, 4)
        ),
    ] = None
    max_pfh: Annotated[Quantity | None, _limit("With rates: a limit on PFH.", "RATE", parsing.rate)] = None
    max_spurious_trip_rate: Annotated[
        Quantity | None,
        _limit(
            "With rates: a limit on spurious trips, such as 0.1/yr.",
            "RATE",
            parsing.rate,
            names=("--max-spurious-trip-rate", "--max-spurious"),
        ),
    ] = None
    standard: Annotated[bool, Flag("List the eleven standard schemes.", Heading.DESIGN, names=("--list",))] = False
    design: Annotated[
        bool,
        Flag(
            "Find the Pareto front and the simplest scheme within limits; with a scheme and rates, the longest "
            "proof-test interval.",
            Heading.DESIGN,
        ),
    ] = False
    staged: Annotated[
        bool | Sequence[tuple[str, float | None]],
        Flag("Give the standard staged outputs for 3 or 4 channels.", Heading.DESIGN, typed_as=bool),
    ] = False

    @property
    def has_limits(self) -> bool:
        on_chances = (self.max_false_trip, self.max_missed_trip)
        on_rates = (self.max_pfd, self.sil, self.max_pfh, self.max_spurious_trip_rate)
        return any(limit is not None for limit in (*on_chances, *on_rates))
