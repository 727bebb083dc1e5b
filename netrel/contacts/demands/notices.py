"""The warnings about demands, and the reasons why their limits are missed. `views.contacts` has their words."""

from collections.abc import Sequence
from enum import Enum, auto

from netrel.contacts.demands.figures import MODES, DemandChange, Mode
from netrel.contacts.demands.limits import Bound
from netrel.model.notices import Notice, Shortfall
from netrel.model.records import record

_WARNED_SINGLY = 4  # of each mode; further demands share one warning


@record
class DemandWorse(Notice):
    """Hardening has raised one `mode` of a demand from `before` to `after`.

    A demand `is_decisive` if it commands the network by itself, whatever the other relays do, as a stop button does.
    """

    relay: str
    energised: bool
    mode: Mode
    before: float
    after: float
    is_decisive: bool


@record
class MoreDemandsWorse(Notice):
    """Hardening has also raised this `mode` in demands of these `relays`, which rank after those warned of singly."""

    mode: Mode
    relays: tuple[str, ...]


class Obstacle(Enum):
    """What stands in the way of a limit."""

    ZERO_LIMIT = auto()  # the limit is 0, and contacts can fail
    COILS = auto()  # it is missed even if no contact fails by itself
    EXCLUDED = auto()  # it is missed even if only the excluded contacts fail
    HOPELESS = auto()  # some contacts are no better than chance
    NONE_FOUND = auto()  # the search found nothing


@record
class Miss:
    """One limit that is out of reach.

    Attributes:
        bound: The bound on a demand, or None for the target.
        limit: What the figure may be.
        reached: What it is under the assumption that `obstacle` states, or in the nearest design that was found.
        obstacle: What stands in the way.
        contacts: The excluded or hopeless contacts that are to blame.
    """

    bound: Bound | None
    limit: float
    reached: float
    obstacle: Obstacle
    contacts: tuple[str, ...] = ()


@record
class LimitsOutOfReach(Shortfall):
    """No design was found that meets all limits. `misses` has the worst for each flag."""

    misses: tuple[Miss, ...]


@record
class OverBudget(Shortfall):
    """The smallest design found that keeps the limits adds `needed` contacts, and only `allowed` may be added."""

    needed: int
    allowed: int


def worse_demands(demands: Sequence[DemandChange], mode: Mode) -> list[DemandWorse]:
    """Return the demands of which this mode got worse, with the most dangerous first.

    The decisive demands lead, since nothing else stands behind them. Within each group the largest rise comes first.
    """
    worse = []
    for demand in demands:
        change = demand.change(mode)
        if change.is_worse and change.before is not None and change.after is not None:
            is_decisive = demand.false_close.before is None or demand.false_open.before is None
            worse.append(DemandWorse(demand.relay, demand.energised, mode, change.before, change.after, is_decisive))
    return sorted(worse, key=_danger)


def _danger(notice: DemandWorse) -> tuple[bool, float]:
    """The rise is rounded to one digit, so that demands which rise about alike keep the file's order."""
    return not notice.is_decisive, -float(f"{notice.after - notice.before:.0e}")


def demand_notices(demands: Sequence[DemandChange]) -> list[Notice]:
    """Warn of the demands that got worse, with the most dangerous first: a false close comes before a false open."""
    notices: list[Notice] = []
    for mode in MODES:
        worse = worse_demands(demands, mode)
        notices += worse[:_WARNED_SINGLY]
        relays = dict.fromkeys(notice.relay for notice in worse[_WARNED_SINGLY:])
        if relays:
            notices.append(MoreDemandsWorse(mode, tuple(relays)))
    return notices
