"""The warnings of a gate analysis, as records. `views/gates/analysis_notices.py` has their words."""

from netrel.model.notices import Notice
from netrel.model.probability import FailureRate
from netrel.model.records import record


@record
class InputWarning(Notice):
    """A warning about a workload or a table of faults, as it was worded and located when that was read."""

    text: str


@record
class ResetsNotHeld(Notice):
    """These `nets` can reset flip-flops, and nothing holds them inactive. A design in reset masks its faults."""

    nets: tuple[str, ...]


@record
class ResetsHalfActive(Notice):
    """These `nets` are synchronous resets, and are taken as active half the time."""

    nets: tuple[str, ...]


@record
class TestModesNotHeld(Notice):
    """These `nets` drive scan enables or test pins, and nothing holds them inactive."""

    nets: tuple[str, ...]


@record
class VotersHideDefects(Notice):
    """The netlist has scan chains and voters, so a production test cannot see a defect in one copy."""


@record
class CopiesTakenAsIndependent(Notice):
    """The workload gives a probability for these `flip_flops`, whose copies are not proven to hold one value."""

    flip_flops: tuple[str, ...]


@record
class StatesNotStored(Notice):
    """The workload has these `names` of flip-flops, which the netlist does not store."""

    names: tuple[str, ...]


@record
class AlarmNotCredited(Notice):
    """The alarm counts as an ordinary output: it is not proven silent without faults, or the netlist `has_voters`."""

    has_voters: bool


@record
class RateOfStuckAtFaults(Notice):
    """The failure rate is for stuck-at faults, which understates it if the probabilities are those of upsets."""


@record
class UpsetsAccumulate(Notice):
    """Nothing is proven to flush the copies of these `states`, so the failure rate is only an upper limit."""

    states: tuple[str, ...]


@record
class RateWithoutClockGating(Notice):
    """Upsets accumulate only because clocks are gated. `rate` would hold if every clock ticked in every cycle."""

    rate: FailureRate
