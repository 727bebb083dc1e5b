"""The reasons why no design fits. `views.systems` has their words."""

from dataclasses import dataclass

from netrel.model.notices import Shortfall
from netrel.model.records import record


@dataclass(frozen=True)
class Overrun:
    """The least that any design uses of a `resource`, `needed`, is more than its `limit`."""

    resource: str
    needed: float
    limit: float


@record
class SmallestDesignTooLarge(Shortfall):
    """Even one unit in each stage leads to these `overruns`."""

    overruns: tuple[Overrun, ...]


@record
class NeededUnitsTooLarge(SmallestDesignTooLarge):
    """The same, where some stages need more than one unit."""


@record
class CapBelowNeed(Shortfall):
    """The cap on all stages, `max_units`, is less than these `stages` need."""

    stages: tuple[str, ...]
    max_units: int


@record
class TargetOutOfReach(Shortfall):
    """Designs fit, but none reaches the target.

    Attributes:
        reliability, unreliability: The figures of the best design.
        is_limited: Whether there are limits. Without any, it is the units' shorts that hold the reliability down.
    """

    reliability: float
    unreliability: float
    is_limited: bool


@record
class AvailabilityOutOfReach(TargetOutOfReach):
    """The same, where the figures are availabilities."""


@record
class LimitsConflict(Shortfall):
    """The limit on each of these `resources` can be met, but not all at once."""

    resources: tuple[str, ...]
