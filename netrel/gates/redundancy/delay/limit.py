"""The limit on the worst path that `--max-slowdown` and `--period` set."""

import math

from netrel.gates.redundancy.delay.paths import worst_path
from netrel.gates.timing import has_timing, time_netlist
from netrel.model.errors import InputError
from netrel.model.fpga.placed import is_fpga
from netrel.model.netlists.netlist import Netlist, file_of
from netrel.model.records import record
from netrel.options.circuits import HardeningOptions

_ROUNDING_ROOM = 1 + 1e-12  # keeps 15% more than 20 from coming out just under 23


@record
class DelayLimit:
    """How long the worst path may be.

    Attributes:
        most: The limit, in nanoseconds or in elements.
        before: The original's worst path, in the same unit.
        on_depth: Whether paths are counted in elements, for want of timing tables.
        max_slowdown: The percentage that set the limit, or None if a period did.
        in_lut_levels: Whether the elements that count are an FPGA's LUTs.
    """

    most: float
    before: float
    on_depth: bool
    max_slowdown: float | None
    in_lut_levels: bool = False

    def delay_of(self, netlist: Netlist) -> float:
        """The netlist's worst path, in the limit's unit."""
        return worst_path(netlist, on_depth=self.on_depth)

    def allows(self, delay: float) -> bool:
        return delay <= self.most * _ROUNDING_ROOM

    def holds_for(self, netlist: Netlist) -> bool:
        """Whether all that can be timed in the netlist is within the limit."""
        return self.allows(self.delay_of(netlist))

    def can_be_checked_on(self, netlist: Netlist) -> bool:
        """Whether every part of the netlist's paths can be timed. If not, its worst path is only a lower bound."""
        return self.on_depth or time_netlist(netlist).is_complete


@record
class DelayPoint:
    """The worst path of a netlist with this `added` area: its `delay` in nanoseconds, or without tables its depth."""

    added: float
    delay: float


def delay_limit_of(netlist: Netlist, options: HardeningOptions) -> DelayLimit | None:
    """The stricter of the limits that the options give, or None if they give none."""
    if options.max_slowdown is None and options.period is None:
        return None
    on_depth = not has_timing(netlist)
    if is_fpga(netlist) and options.period is not None:
        raise InputError(
            "--period is in nanoseconds, which an FPGA's paths have only once they are placed and routed; limit the "
            "LUT levels with --max-slowdown",
            file_of(netlist),
        )
    if on_depth and options.period is not None:
        raise InputError(
            "--period needs timing tables for the netlist's cells, and there are none; give a --liberty file that has "
            "them, or limit the depth with --max-slowdown",
            file_of(netlist),
        )
    before = worst_path(netlist, on_depth=on_depth)
    limits = []
    if options.period is not None:
        limits.append(DelayLimit(options.period, before, on_depth, max_slowdown=None))
    if options.max_slowdown is not None:
        if not math.isfinite(options.max_slowdown):
            raise InputError(f"--max-slowdown is {options.max_slowdown:g}, but it is a percentage of 0 or more")
        most = before * (1 + options.max_slowdown / 100)
        if on_depth:
            most = math.floor(most * _ROUNDING_ROOM)
        limits.append(DelayLimit(most, before, on_depth, options.max_slowdown, in_lut_levels=is_fpga(netlist)))
    return min(limits, key=lambda limit: limit.most)
