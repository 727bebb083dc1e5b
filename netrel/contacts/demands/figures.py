"""The false close and false open of every demand.

A demand is one relay in one commanded state, with the other relays as usual. Its figures are conditional on that state,
however rare it is, and then on the command to the network, as those of the whole network are. So they are what
`analyze` gives if the relay's probability is set to 0 or 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from netrel.contacts.solver import Solver
from netrel.engines.circuit import Floats
from netrel.model.records import record

Mode = Literal["false_close", "false_open"]
FALSE_CLOSE: Mode = "false_close"
FALSE_OPEN: Mode = "false_open"
MODES = (FALSE_CLOSE, FALSE_OPEN)  # the more dangerous comes first

ROUNDING = 1e-12  # two exact analyses of one figure may differ by this share, since they add in different orders


@dataclass(frozen=True)
class Demand:
    """How a network fails while `relay` is commanded to be `energised`, or to be at rest.

    Attributes:
        false_close: The chance of conducting, given that it should not. None if it should always conduct then.
        false_open: The chance of being open, given that it should conduct. None if it should never conduct then.
    """

    relay: str
    energised: bool
    false_close: float | None
    false_open: float | None

    def figure(self, mode: Mode) -> float | None:
        return self.false_close if mode == FALSE_CLOSE else self.false_open


@record
class Change:
    """One figure `before` and `after` hardening. Both are None if that failure cannot arise."""

    before: float | None
    after: float | None

    @property
    def is_worse(self) -> bool:
        if self.before is None or self.after is None:
            return False
        return self.after > self.before * (1 + ROUNDING)


@record
class DemandChange:
    """The figures of a `Demand`, before and after hardening."""

    relay: str
    energised: bool
    false_close: Change
    false_open: Change

    def change(self, mode: Mode) -> Change:
        return self.false_close if mode == FALSE_CLOSE else self.false_open


def demands_of(solver: Solver, faults: Floats) -> tuple[Demand, ...]:
    """Return both demands of every relay, in the network's order, with the energised one first."""
    demands = []
    for number, relay in enumerate(solver.network.relays):
        for energised in (True, False):
            failures = solver.switching.given(number, energised).failures(faults)
            false_close = _conditional(failures.wrongly_closed, failures.should_be_open)
            false_open = _conditional(failures.wrongly_open, failures.should_be_closed)
            demands.append(Demand(relay, energised, false_close, false_open))
    return tuple(demands)


def _conditional(joint: float, condition: float) -> float | None:
    return min(joint / condition, 1.0) if condition else None


def compared(before: Sequence[Demand], after: Sequence[Demand]) -> tuple[DemandChange, ...]:
    """Set each demand of the original beside the same demand of the hardened network."""
    hardened = {(demand.relay, demand.energised): demand for demand in after}
    changes = []
    for old in before:
        new = hardened[old.relay, old.energised]
        false_close = Change(old.false_close, new.false_close)
        false_open = Change(old.false_open, new.false_open)
        changes.append(DemandChange(old.relay, old.energised, false_close, false_open))
    return tuple(changes)
