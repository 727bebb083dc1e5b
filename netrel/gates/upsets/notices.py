"""The warnings of an analysis that follows upsets."""

from netrel.model.notices import Notice
from netrel.model.records import record


@record
class ReplayNotChecked(Notice):
    """The recording in `file` has no values for these observed `outputs`, so nothing confirms their replay."""

    file: str
    outputs: tuple[str, ...]


@record
class NeverObserved(Notice):
    """Under the recording in `file`, the condition of these `outputs` never holds."""

    file: str
    outputs: tuple[str, ...]


@record
class UpsetsOverlap(Notice):
    """At the stated probabilities, one horizon holds this many upsets on average, while a run has only one."""

    upsets_per_horizon: float


@record
class InputsTakenAtTheEdge(Notice):
    """The recording in `file` replays only if inputs that change together with a clock are taken at that very edge."""

    file: str


@record
class CopiesStayWrong(Notice):
    """An upset in these `copies` can outlast the `horizon`, and then meet another that no figure counts."""

    copies: tuple[str, ...]
    horizon: int
