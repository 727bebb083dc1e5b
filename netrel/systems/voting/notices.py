"""The warnings about voting schemes, and the reasons why a limit is missed. `views.systems` has their words."""

from netrel.model.notices import Notice, Shortfall
from netrel.model.records import record
from netrel.systems.voting.scheme_design import SearchSpace


@record
class TripsUnasked(Notice):
    """The scheme trips when no channel does."""


@record
class IgnoresAllChannels(Notice):
    """The scheme does not trip when every channel does."""


@record
class LimitsExceeded(Shortfall):
    """The given scheme fails too often. `false_trip` and `missed_trip` are each the limit that it exceeds, or None."""

    false_trip: float | None
    missed_trip: float | None


@record
class FalseTripsOutOfReach(Shortfall):
    """No scheme in the `space` meets the limit on false trips. The `least` of their figures is above it."""

    space: SearchSpace
    least: float


@record
class MissedTripsOutOfReach(Shortfall):
    """Some schemes in the `space` meet the limit on false trips, but the `least` of their missed trips is too high."""

    space: SearchSpace
    least: float


@record
class OnlyLimitOutOfReach(Shortfall):
    """No scheme in the `space` meets the one limit given. The `least` of their figures is above it."""

    space: SearchSpace
    least: float


@record
class ShortInterval(Notice):
    """A proof test every so many `hours` is so frequent that another unit may have been meant."""

    hours: float


@record
class LoopPassesFalseTrips(Notice):
    """The expression reads as a loop, in which a false trip of any subsystem stops the plant, with this `chance`."""

    chance: float


@record
class LoopExceedsLimit(Shortfall):
    """The `limit` on false trips holds for the expression as logic, but not for it as a loop."""

    limit: float


@record
class MeansInPlainFormula(Notice):
    """The channels' chances of a missed trip are means over time. `aged` is the chosen scheme's figure with ageing."""

    aged: float | None


@record
class AgeingExceedsLimit(Shortfall):
    """The `limit` on missed trips holds by the plain formula, but not once the channels age together."""

    limit: float


@record
class UnusedChannels(Notice):
    """These `channels` have figures, but are in no scheme."""

    channels: tuple[str, ...]


@record
class SharesDiffer(Notice):
    """The channels of the `group` have different common-cause shares, of which the `largest` is taken."""

    group: str
    largest: float


@record
class RedundantOutsideGroups(Notice):
    """These `channels` back others up, but are in no group, and so get none of the common cause that was given."""

    channels: tuple[str, ...]


@record
class ColumnsUnused(Notice):
    """The table's `figures` play no part, since the answer comes `from_rates`, or else from plain probabilities."""

    figures: tuple[str, ...]
    from_rates: bool


@record
class FigureIncomplete(Notice):
    """The table lacks the `figure` for some `channels`, so no answer rests on it."""

    figure: str
    channels: tuple[str, ...]


@record
class GroupColumnUnused(Notice):
    """The table puts the channels into other groups than those that the answer rests on."""


@record
class SpuriousLimitExceeded(Shortfall):
    """The scheme trips spuriously more often than the `limit`, which is per hour."""

    limit: float


@record
class CommonCauseDiluted(Notice):
    """The common cause of these `channels` is set by the `best` channel of the scheme, which is in series with them."""

    channels: tuple[str, ...]
    best: str
