"""How a limit on delay can make a hardening fall short, as records. `views/gates/delay_limits.py` has the words."""

from typing import NamedTuple

from netrel.gates.redundancy.delay.limit import DelayLimit
from netrel.gates.redundancy.selection.candidates import Attempt
from netrel.gates.timing import time_netlist
from netrel.model.netlists.netlist import Netlist
from netrel.model.notices import Shortfall
from netrel.model.records import record


class DelayTradeOff(NamedTuple):
    """What was found beyond the limit on delay.

    Attributes:
        limit: The limit that the search kept to.
        unlimited: The attempt that was chosen without regard to delay.
        delay_at_target: The least worst path of any netlist that was built and met the target. None if none did.
    """

    limit: DelayLimit
    unlimited: Attempt
    delay_at_target: float | None


@record
class TargetNeedsMoreDelay(Shortfall):
    """No netlist was found that meets both the target and the limit on delay.

    Attributes:
        limit: The limit that the search kept to.
        error: The upper end of the least error that was found within it.
        delay_at_target: The least worst path that was found to meet the target. None if the target is missed anyway.
        regardless: In that case, why it is missed even with no limit on delay.
    """

    limit: DelayLimit
    error: float
    delay_at_target: float | None
    regardless: Shortfall | None


@record
class DelayExceeded(Shortfall):
    """The result's worst path is beyond the limit.

    Attributes:
        limit: The limit, which the original may miss too.
        delay: The result's worst path.
        has_included: Whether the user required some elements to be protected.
        also: A further cause, if any.
    """

    limit: DelayLimit
    delay: float
    has_included: bool
    also: Shortfall | None = None


@record
class PathsUntimed(Shortfall):
    """Part of some path counts as taking no time, so no limit on delay counts as met.

    Attributes:
        cells: The cells, types of gate and black boxes that have no timing tables.
        loops: The cells at which loops were cut.
        problems: The file, line and cause for each table that could not be read.
        also: A further cause, if any.
    """

    cells: tuple[str, ...]
    loops: tuple[str, ...]
    problems: tuple[str, ...]
    also: Shortfall | None = None


def with_delay_verdict(
    shortfall: Shortfall | None, limit: DelayLimit, hardened: Netlist, *, has_included: bool
) -> Shortfall | None:
    """The goal's `shortfall`, with any reason why the limit on delay does not count as met for the built netlist."""
    if not limit.holds_for(hardened):
        shortfall = DelayExceeded(limit, limit.delay_of(hardened), has_included, also=shortfall)
    if not limit.can_be_checked_on(hardened):
        timing = time_netlist(hardened)
        return PathsUntimed(tuple(timing.untimed), timing.loops, tuple(timing.problems), also=shortfall)
    return shortfall
