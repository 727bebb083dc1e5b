"""The warnings about contact networks, and the reasons why a target is missed. `views.contacts` has their words."""

from netrel.model.notices import Notice, Shortfall
from netrel.model.records import record


@record
class PolynomialLeftOut(Notice):
    """The coefficients of h(p) were not worked out. `reason` is the message of the budget that ran out."""

    reason: str


@record
class ContactsTakenAsOne(Notice):
    """The timing and the criteria take all contacts to move together, which this network's do not."""


@record
class MayUnderflow(Notice):
    """A probability below `smallest` may have been rounded to 0."""

    smallest: float


@record
class ClosedChanceUnused(Notice):
    """A contact has a chance of being closed but no faults of its own, and hardening looks only at faults."""


@record
class ImpossibleCriterion(Shortfall):
    """No network at all meets the criterion, because the contacts are no better than chance.

    Attributes:
        is_timing: Whether this is the timing criterion, and not Moore and Shannon's.
        wrongly_closed: The chance that a contact is closed when it should be open.
        rightly_closed: The chance that it is closed when it should be, which is no greater.
        delta: The criterion's limit.
    """

    is_timing: bool
    wrongly_closed: float
    rightly_closed: float
    delta: float


@record
class NoPath(Shortfall):
    """No path joins the terminals."""


@record
class ZeroTarget(Shortfall):
    """The target is no error at all, although contacts can fail."""


@record
class HopelessContacts(Shortfall):
    """The contacts with these `names` are no better than chance, and so is every block of them."""

    names: tuple[str, ...]


@record
class NoBlocksFound(Shortfall):
    """The search found no blocks of up to `largest` contacts that reach the target."""

    largest: int
