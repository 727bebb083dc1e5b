"""The warnings of a verification."""

from netrel.model.notices import Notice
from netrel.model.records import record


@record
class CopiesNotOutvoted(Notice):
    """A single fault in any of these `copies` can reach an output."""

    copies: tuple[str, ...]


@record
class CopiesShareGates(Notice):
    """The copies of some element depend on these `gates`, which are not protected."""

    gates: tuple[str, ...]


@record
class CopiesShareClockPort(Notice):
    """Two of the flip-flops before each of these `voters` hang on the same one of three clock or reset ports."""

    voters: tuple[str, ...]


@record
class CopiesNotCovered(Notice):
    """These `elements` have a twin, but the alarm is not proven to cover them."""

    elements: tuple[str, ...]


@record
class FlagNotSilent(Notice):
    """The `output` that should flag a fault is not proven to stay 0 without one."""

    output: str


@record
class GatedClocksAlwaysTick(Notice):
    """The injected runs clock these `flip_flops` in every cycle, although their clock is gated or derived."""

    flip_flops: tuple[str, ...]
