"""The kinds of redundancy, as far as names tell of them.

Hardening names each copy after its original: the copies of the net y under triplication are y_tmr0, y_tmr1 and
y_tmr2. If one of those names is taken, all get the same suffix, as in y_tmr0_2. Under duplication y itself is the
first copy, and its twin is y_dwc1. Readers, writers, views and proofs recognise copies through this module, and so
need not know how many there are or how they are spelt. A name is only a hint: whatever must be certain is checked on
the wiring.

How a kind is costed and built is in `gates/redundancy`.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class RedundancyKind:
    """One way to protect an element with copies of it.

    Attributes:
        copies: How many copies take the place of the element.
        tag: What stands between the original's name and the copy's number.
        flag_output: The output that is 1 while copies disagree, in a netlist that has one.
        participle: The word for a protected element, such as "triplicated".
        gerund: The word for protecting it, such as "triplicating".
        checker: The word for the gate that reads all copies of a net, such as "voter".
        keeps_original: Whether the element itself stays, under its own name, as copy 0.
    """

    copies: int
    tag: str
    flag_output: str
    participle: str
    gerund: str
    checker: str
    keeps_original: bool = False

    @property
    def tagged(self) -> range:
        """The numbers of the copies that have the tag in their names."""
        return range(1 if self.keeps_original else 0, self.copies)

    def copy_names(self, original: str) -> list[str]:
        """The names that the copies get if none of them is taken."""
        names = [f"{original}{self.tag}{index}" for index in self.tagged]
        return [original, *names] if self.keeps_original else names


TRIPLICATION = RedundancyKind(
    copies=3, tag="_tmr", flag_output="tmr_mismatch", participle="triplicated", gerund="triplicating", checker="voter"
)

DUPLICATION = RedundancyKind(
    copies=2,
    tag="_dwc",  # duplication with comparison
    flag_output="fault_alarm",
    participle="duplicated",
    gerund="duplicating",
    checker="comparator",
    keeps_original=True,
)

KINDS = (TRIPLICATION, DUPLICATION)

# A wrong result is no error while the alarm is 1. The flags of voters only report, and change no figure.
ALARM = DUPLICATION.flag_output
VOTER_FLAGS = frozenset([TRIPLICATION.flag_output])

# Where each copy has its own voter, the voters of the net y are named as copies of y_vote. On an FPGA the first
# is named y if it serves single readers too.
TRIPLED_VOTER = "_vote"

# The multiplexer that takes the place of the enable of the flip-flop q drives q_hold, and is copied with it.
HOLD_SUFFIX = "_hold"

_KIND_OF_TAG = {kind.tag: kind for kind in KINDS}
_ANY_TAG = re.compile("|".join(map(re.escape, _KIND_OF_TAG)))
_NUMBERED_TAG = "|".join(f"{re.escape(kind.tag)}[{kind.tagged[0]}-{kind.tagged[-1]}]" for kind in KINDS)
_COPY_NAME = re.compile(rf"(?P<origin>.+)(?P<numbered_tag>{_NUMBERED_TAG})(?:_(?P<suffix>[0-9]{{1,9}}))?")
_COPY_ENDINGS = re.compile(rf"(?<=.)(?:(?:{_NUMBERED_TAG})(?:_[0-9]{{1,9}})?)+\Z")


def has_copy_tag(name: str) -> bool:
    """Whether a kind's tag is anywhere in the name. This still holds after another tool has added to a copy's name."""
    return _ANY_TAG.search(name) is not None


def _match_copy(name: str) -> re.Match[str] | None:
    if not has_copy_tag(name):  # much faster than the full pattern, and true of most names
        return None
    return _COPY_NAME.fullmatch(name)


def kind_of_copy(name: str) -> RedundancyKind | None:
    """The kind of redundancy that would give a copy this name, or None if it is not the name of a copy."""
    match = _match_copy(name)
    return _KIND_OF_TAG[match["numbered_tag"][:-1]] if match else None


def uncopied(name: str) -> str:
    """The original's name if this is the name of a copy, and otherwise the name itself."""
    match = _match_copy(name)
    return match["origin"] if match else name


def stem_of(name: str) -> str:
    """The name before any number of hardenings."""
    return _COPY_ENDINGS.sub("", name)


def copy_origins(nets: Iterable[str]) -> dict[str, str]:
    """Map each net that is named as one of a full set of copies to the name of its original.

    An original that stays as the first copy is mapped to itself.
    """
    names = dict.fromkeys(nets)
    sets: dict[tuple[int, str, str], list[str]] = {}
    for match in filter(None, map(_COPY_NAME.fullmatch, filter(_ANY_TAG.search, names))):
        origin, numbered_tag, suffix = match.groups()
        sets.setdefault((int(suffix) if suffix else 1, origin, numbered_tag[:-1]), []).append(match.string)

    # Where two sets claim one original, the one with the higher suffix was named to avoid the other, which is
    # therefore the user's own. Sorting lets the higher suffix win.
    copies_of: dict[str, list[str]] = {}
    for (_, origin, tag), members in sorted(sets.items()):
        kind = _KIND_OF_TAG[tag]
        if kind.keeps_original and origin in names:
            members.insert(0, origin)
        if len(members) == kind.copies:
            copies_of[origin] = members

    origins: dict[str, str] = {}
    for origin, members in copies_of.items():
        for member in members:
            origins[member] = origin
    return origins


def shared_voter_origins(nets: Iterable[str]) -> dict[str, str]:
    """Like `copy_origins`, for the sets of three voters of which the first has the voted net's own name."""
    names = dict.fromkeys(nets)
    tagged: dict[str, list[str]] = {}
    for net in names:
        origin = uncopied(net)
        if origin != net and origin.endswith(TRIPLED_VOTER):
            tagged.setdefault(origin, []).append(net)

    origins: dict[str, str] = {}
    for origin, voters in tagged.items():
        first = origin.removesuffix(TRIPLED_VOTER)
        if first in names and len(voters) == TRIPLICATION.copies - 1:
            origins.update(dict.fromkeys([first, *voters], origin))
    return origins
