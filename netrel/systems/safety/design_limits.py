"""The limits that a safety loop is held to, and the records of what a check or a design finds."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from netrel.model.errors import InputError
from netrel.model.notices import Notice, Shortfall
from netrel.model.records import record
from netrel.model.systems.scheme import Scheme
from netrel.systems.safety import SafetyFigures, SafetyLoop, sil_by_pfd

_LEAST_ABSURD_RATE = 5e-3  # per hour, or 44 times a year. A limit so high was meant per year or in FIT.


class Measure(StrEnum):
    """A figure that can have a limit."""

    PFD = "pfd_avg"
    PFH = "pfh"
    SPURIOUS = "spurious_trip_rate"

    def of(self, loop: SafetyLoop | SafetyFigures) -> float:
        """Give the loop's figure. For PFDavg it is the larger of the exact and the simplified value."""
        if self is Measure.PFD:
            return loop.claimed_pfd
        if self is Measure.PFH:
            return loop.pfh
        return loop.spurious_trip_rate


class Limit(NamedTuple):
    """The `most` that a `measure` may be. `sil` is the level that the limit stands for, if it was given as one."""

    measure: Measure
    most: float
    sil: int | None = None

    def is_met_by(self, loop: SafetyLoop | SafetyFigures) -> bool:
        if self.sil:
            return sil_by_pfd(loop.claimed_pfd) >= self.sil
        return self.measure.of(loop) <= self.most


@dataclass(frozen=True)
class SafetyLimits:
    """What the user asks of a loop. Rates are per hour, and `sil` is for low demand, and so limits PFDavg."""

    max_pfd: float | None = None
    sil: int | None = None
    max_pfh: float | None = None
    max_spurious_trip_rate: float | None = None

    def __post_init__(self) -> None:
        for flag, rate in (("--max-pfh", self.max_pfh), ("--max-spurious-trip-rate", self.max_spurious_trip_rate)):
            if rate is not None and rate >= _LEAST_ABSURD_RATE:
                raise InputError(
                    f"{flag} is {rate:g} per hour, which almost any loop meets; a rate without a unit is per hour, "
                    "so give the unit, as in 0.1/yr or 100FIT"
                )

    @property
    def given(self) -> tuple[Limit, ...]:
        limits = []
        if self.sil is not None:
            limits.append(Limit(Measure.PFD, 1 / 10**self.sil, self.sil))
        if self.max_pfd is not None:
            limits.append(Limit(Measure.PFD, self.max_pfd))
        if self.max_pfh is not None:
            limits.append(Limit(Measure.PFH, self.max_pfh))
        if self.max_spurious_trip_rate is not None:
            limits.append(Limit(Measure.SPURIOUS, self.max_spurious_trip_rate))
        return tuple(limits)

    @property
    def on_danger(self) -> tuple[Limit, ...]:
        """The limits on PFDavg and PFH."""
        return tuple(limit for limit in self.given if limit.measure is not Measure.SPURIOUS)

    def missed_by(self, loop: SafetyLoop | SafetyFigures) -> tuple[Limit, ...]:
        return tuple(limit for limit in self.given if not limit.is_met_by(loop))


class Obstacle(StrEnum):
    """What keeps a figure above its limit."""

    COMMON_CAUSE = "common_cause"  # by itself it breaks the limit, so more channels cannot help
    DETECTED_FAILURES = "detected_failures"  # by themselves they break the limit, so more tests cannot help
    SAFE_FAILURES = "safe_failures"
    UNDETECTED_FAILURES = "undetected_failures"


class Miss(NamedTuple):
    """A `limit` that is out of reach.

    Attributes:
        limit: The limit.
        best: The best figure that was found.
        scheme: The scheme that gives it.
        obstacle: What stands in the way.
        floor: What the obstacle gives by itself, if that alone breaks the limit.
    """

    limit: Limit
    best: float
    scheme: Scheme
    obstacle: Obstacle
    floor: float | None = None


class TriedScheme(NamedTuple):
    """A scheme that a search has evaluated. `pfd` is the larger of the exact and the simplified PFDavg."""

    scheme: Scheme
    pfd: float
    pfh: float
    spurious_trip_rate: float
    is_exact: bool
    meets_limits: bool


@dataclass(frozen=True)
class SchemeSearch:
    """What a search for a scheme has tried.

    Attributes:
        channels: The number of channels that it chose from.
        are_alike: Whether they have the same figures, so that it does not matter which ones a scheme uses.
        schemes: The number of schemes that were evaluated.
        all_monotone: Whether these are all monotone schemes, or only those of the form M out of N.
        has_safe_rates: Whether the spurious-trip rates are known.
        front: The schemes that no other beats in both PFDavg and spurious trips. Without safe failure rates, the
            number of channels stands in for the spurious trips.
        widest: The figures of 1 out of all the channels, which hold every input of the search.
        votes: The usual schemes of M out of N, for comparison, if the channels are alike.
    """

    channels: int
    are_alike: bool
    schemes: int
    all_monotone: bool
    has_safe_rates: bool
    front: tuple[TriedScheme, ...]
    widest: SafetyFigures
    votes: tuple[TriedScheme, ...] = ()


@dataclass(frozen=True)
class LongestInterval:
    """The longest proof-test interval that meets the limits.

    Attributes:
        hours: The interval of the channels that are tested most often.
        step: The hours by which the next longer interval that could be chosen exceeds it.
        scale: The factor by which every channel's given interval was multiplied.
        bound_by: The limits that the next longer interval misses. There are none if the search ended at its cap.
    """

    hours: float
    step: float
    scale: float
    bound_by: tuple[Limit, ...]


@dataclass(frozen=True)
class SafetyDesign:
    """A check against limits, or the search for a scheme or a proof-test interval that meets them.

    Attributes:
        limits: What was asked for.
        figures: Those of the answer. If no interval meets the limits, they are for the intervals as given.
            If no scheme was chosen, there are none.
        interval: The interval, if one was sought and found.
        search: The schemes that were tried, if one was sought.
        notices: What a reviewer should know of the answer.
        shortfall_cause: Why the limits are not met, if they are not.
        shortfall: `shortfall_cause` in words.
    """

    limits: SafetyLimits
    figures: SafetyFigures | None = None
    interval: LongestInterval | None = None
    search: SchemeSearch | None = None
    notices: tuple[Notice, ...] = ()
    shortfall_cause: Shortfall | None = None
    shortfall: str | None = None


@record
class LoopMissesLimits(Shortfall):
    """The given loop has these `misses`."""

    misses: tuple[Miss, ...]


@record
class NoIntervalMeets(Shortfall):
    """Even with a proof test every so many `hours`, the loop has these `misses`."""

    hours: float
    misses: tuple[Miss, ...]


@record
class NoSchemeMeets(Shortfall):
    """Each of the `misses` is a limit that no scheme meets, whatever the other limits are."""

    misses: tuple[Miss, ...]


@record
class LimitsInConflict(Shortfall):
    """Each limit can be met, but not all at once.

    `quietest` has the fewest spurious trips of the schemes that meet the limits on PFDavg and PFH, if any does.
    """

    quietest: TriedScheme | None


@record
class BeyondUsefulLife(Notice):
    """The found intervals of these `channels` are so long that the parts may wear out within one."""

    channels: tuple[str, ...]


@record
class PfhRestsOnShutdown(Notice):
    """The limit on PFH is met only if a detected failure stops the process. Otherwise the figure is `pfh`."""

    pfh: float


@record
class FrequentTests(Notice):
    """The found interval is so short that the time spent in tests, which is not counted, may matter."""


@record
class RowsAreAlternatives(Notice):
    """The chosen scheme leaves out these `unused` channels, which differ from one another or from its own."""

    unused: tuple[str, ...]
