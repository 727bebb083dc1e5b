"""What there is to warn of about coils and common causes. `views.contacts.coupling_words` has the words."""

from netrel.model.notices import Notice, Shortfall
from netrel.model.records import record


@record
class BetaUnused(Notice):
    """A common share was given for replacements, and the network has none to which it applies."""


@record
class TimingLeavesOutSharedFaults(Notice):
    """The network states faults of coils or common causes, which the timing figures do not count."""


@record
class CommonCausesNotMasked(Notice):
    """Each of the common causes with these `names` can make the network wrong by itself."""

    names: tuple[str, ...]


@record
class SharedFaultsExceedTarget(Shortfall):
    """The `error` is above the target even if no contact fails by itself, through `coils`, common `causes` or both."""

    error: float
    coils: bool
    causes: bool
