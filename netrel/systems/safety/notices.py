"""The warnings about a safety loop. `views.systems.safety_notices` has their words."""

from netrel.model.notices import Notice
from netrel.model.records import record


@record
class LikelyToFailBetweenTests(Notice):
    """For these `channels` the undetected rate times the test interval is not small. It is up to `exposure`."""

    channels: tuple[str, ...]
    exposure: float


@record
class SlowRepair(Notice):
    """These `channels` take as long to repair as the time between their tests, or longer."""

    channels: tuple[str, ...]


@record
class OftenInRepair(Notice):
    """For these `channels` the detected and safe rates times the repair time are not small."""

    channels: tuple[str, ...]


@record
class NoCommonCause(Notice):
    """These `channels` back each other up, and no undetected failure strikes two of them together."""

    channels: tuple[str, ...]


@record
class NoRepairTime(Notice):
    """These `channels` have detected or safe failures, and a repair time of 0."""

    channels: tuple[str, ...]


@record
class SafeRatesMissing(Notice):
    """These `channels` have no safe failure rate, though others do."""

    channels: tuple[str, ...]


@record
class ProductTakenAsVote(Notice):
    """The scheme is a plain product, which may have been meant as a loop of subsystems in series."""


@record
class LongCycle(Notice):
    """The tests repeat only after a `cycle` of so many hours, which is longer than a plant's life."""

    cycle: float


@record
class NeverFailsUndetected(Notice):
    """These `channels` have an undetected dangerous rate of 0."""

    channels: tuple[str, ...]
