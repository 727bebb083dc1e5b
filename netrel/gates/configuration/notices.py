"""The warnings and shortfalls of configuration upsets, as records. The views have their words."""

from netrel.model.notices import Notice, Shortfall
from netrel.model.records import record


@record
class UnmappedLogic(Notice):
    """These `elements` are no primitives, so their configuration bits are not known and not counted."""

    elements: tuple[str, ...]


@record
class LutLatchesLeftOut(Notice):
    """Each of these `latches` is a LUT that reads its own output, and its configuration bits are not counted."""

    latches: tuple[str, ...]


@record
class MostBitsIdle(Notice):
    """Of the `unproven` bits, only these few are `excited` by the workload, which so says little about the design."""

    excited: int
    unproven: int


@record
class ShortRecovery(Notice):
    """The trace in `file` ends so few `cycles` after a scrub that a state which would recover may count as wrong."""

    file: str
    cycles: int


@record
class TraceEndUnused(Notice):
    """The last `cycles` of the trace in `file` fill no whole scrub interval, so no bit is upset in them."""

    file: str
    cycles: int


@record
class MissedOnOtherInputs(Notice):
    """The target is met on the random inputs that guided the choice, but the error is up to `high` on others."""

    high: float
    target: float


@record
class ConfigurationFloor(Shortfall):
    """The error cannot go lower. The counts are of the sensitive bits that were seen in the hardened netlist.

    Attributes:
        error: The upper end of the least error that was reached.
        second_order: The part of that which is two or more upsets in one interval.
        in_voters: The sensitive bits of single voters.
        in_buffers: Those of I/O buffers, and of other cells that must stay single.
        in_controls: Those of single logic in clock and reset networks.
        in_single_logic: Those of all other instances without copies.
        in_copies: Those of copies.
        may_triple_outputs: Whether the outputs are single, and the netlist is triplicated.
        may_triple_clocks: Whether the same holds for the clocks and resets.
        has_pads: Whether outputs have pads, which keeps them from being tripled.
    """

    error: float
    second_order: float
    in_voters: int
    in_buffers: int
    in_controls: int
    in_single_logic: int
    in_copies: int
    may_triple_outputs: bool
    may_triple_clocks: bool
    has_pads: bool


@record
class SampleOfBitsTooSmall(Shortfall):
    """The error may meet the target, but the bits were sampled, and its interval reaches up to `high`."""

    high: float
