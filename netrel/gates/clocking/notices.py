"""The warnings about clocks and crossings, as records. `views/gates/clock_notices.py` has their words."""

from collections.abc import Collection

from netrel.gates.clocking.crossings import find_crossings
from netrel.model.clocking.controls import find_controls
from netrel.model.clocking.synchronisers import find_synchronisers
from netrel.model.netlists.netlist import Netlist
from netrel.model.notices import Notice
from netrel.model.records import record
from netrel.options.circuits import HardeningOptions


@record
class ClockInDoubt(Notice):
    """The structure does not say which of the `candidates` are the clocks behind these gated `nets`."""

    nets: tuple[str, ...]
    candidates: tuple[str, ...]


@record
class SynchronisersLeftSingle(Notice):
    """These `stages` were to be protected, but belong to synchronisers. `has_remedy` if a flag would allow it."""

    stages: tuple[str, ...]
    has_remedy: bool


@record
class SynchronisersNotCopied(Notice):
    """Synchronisers may be triplicated, but those with these `stages` cannot be."""

    stages: tuple[str, ...]


@record
class CopiesSampleApart(Notice):
    """The synchronisers that end in these `last_stages` are triplicated. A flag may watch their voters."""

    last_stages: tuple[str, ...]
    has_mismatch_flag: bool


@record
class CopiesReadOtherClock(Notice):
    """These `flip_flops` now have copies, and read another clock's signals without a synchroniser."""

    flip_flops: tuple[str, ...]


def doubt_notices(netlist: Netlist) -> list[Notice]:
    """One warning for all the clocks that are in doubt."""
    doubts = find_controls(netlist).doubts
    if not doubts:
        return []
    candidates: dict[str, None] = {}
    for doubt in doubts:
        candidates |= dict.fromkeys(doubt.candidates)
    return [ClockInDoubt(tuple(doubt.net for doubt in doubts), tuple(candidates))]


def crossing_notices(
    original: Netlist, protected: Collection[str], refused: Collection[str], options: HardeningOptions
) -> list[Notice]:
    """The warnings of a hardening that has `protected` some elements, and has `refused` some that were included."""
    protected = set(protected)
    refused = set(refused)
    copied = []
    wanted: list[str] = []
    for synchroniser in find_synchronisers(original):
        is_included = not refused.isdisjoint(synchroniser.nets)
        is_impossible = options.triple_synchronisers and not synchroniser.can_be_copied
        if not protected.isdisjoint(synchroniser.stages):
            copied.append(synchroniser.stages[-1])
        elif options.method == "full" or is_included or is_impossible:
            wanted += synchroniser.stages

    notices: list[Notice] = []
    if wanted and options.triple_synchronisers:
        notices.append(SynchronisersNotCopied(tuple(wanted)))
    elif wanted:
        notices.append(SynchronisersLeftSingle(tuple(wanted), has_remedy=not options.detect))
    if copied:
        notices.append(CopiesSampleApart(tuple(copied), has_mismatch_flag=options.mismatch))

    unsynchronised: dict[str, None] = {}
    for crossing in find_crossings(original):
        unsynchronised |= dict.fromkeys(net for net in crossing.unsynchronised if net in protected)
    if unsynchronised:
        notices.append(CopiesReadOtherClock(tuple(unsynchronised)))
    return notices
