"""How a hardening over a horizon can fall short, as records. `views/gates/hardening_notices.py` has their words."""

from netrel.model.notices import Shortfall
from netrel.model.records import record


@record
class Miss:
    """One requirement that is not met.

    Attributes:
        file: The trace's file, or None for random inputs.
        failed_alone: Whether it is that on the failed upsets alone, and not that on the error.
        high: The upper end of the hardened netlist's figure.
        target: What that had to be within.
    """

    file: str | None
    failed_alone: bool
    high: float
    target: float


@record
class RequirementsMissed(Shortfall):
    """The `misses`, with the widest first, and the `cause` of that one."""

    misses: tuple[Miss, ...]
    cause: Shortfall


@record
class NothingToDivide(Shortfall):
    """The original's figure may be 0, so no reduction of it can be shown. It `is_sampled`, or else bounded."""

    is_sampled: bool


@record
class TooFewRuns(Shortfall):
    """The figure may meet its target, but `runs` runs leave its interval too wide. A trace could be run in full."""

    runs: int
    has_trace: bool


@record
class UpsetsMayMeet(Shortfall):
    """Upsets that meet in different copies may add up to `bound`, and that is what keeps the target out of reach."""

    bound: float
    method: str
