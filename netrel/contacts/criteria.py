"""The two criteria for a reliable network, and what theory says of the contacts that they need."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netrel.engines.circuit import Floats
from netrel.model.errors import InputError
from netrel.model.probability import StuckAt, check_probability, complement


@dataclass(frozen=True)
class Timing:
    """A contact closes early with q1 or late with q2, and opens early with s1 or late with s2."""

    q1: float
    q2: float
    s1: float
    s2: float

    @classmethod
    def of(cls, values: Sequence[float]) -> "Timing":
        if len(values) != 4:
            raise InputError("the timing is four probabilities: closing early and late, then opening early and late")
        q1, q2, s1, s2 = map(check_probability, values, ("Q1", "Q2", "S1", "S2"))
        for names, early, late in (("Q1 + Q2", q1, q2), ("S1 + S2", s1, s2)):
            if early + late > 1 + 1e-15:
                raise InputError(f"{names} is {early + late:g}, but a contact cannot be both early and late")
        return cls(q1, q2, s1, s2)

    @property
    def as_faults(self) -> tuple[StuckAt, StuckAt]:
        """Closing, then opening. To be closed too soon or too long is to be stuck closed for that time."""
        return StuckAt(self.q2, self.q1), StuckAt(self.s1, self.s2)


@dataclass(frozen=True)
class Bounds:
    """Bounds on the fewest contacts that meet a criterion. Each is None outside the range where it holds.

    `lower` and `length_by_width` are lower bounds, and the rest upper bounds.
    """

    lower: float | None = None
    length_by_width: int | None = None
    xu: float | None = None
    moore_shannon: float | None = None
    general: float | None = None
    general_closing: float | None = None
    general_opening: float | None = None

    @property
    def at_least(self) -> int:
        return max(1, math.ceil((self.lower or 0) * (1 - 1e-12)), self.length_by_width or 0)


@dataclass(frozen=True)
class Criterion:
    """With a `Timing`, early plus late must stay under delta, for closing and for opening.

    With a `StuckAt` it is Moore and Shannon's: false closing and false opening must each stay under delta.
    """

    contact: Timing | StuckAt
    delta: float

    def __post_init__(self) -> None:
        if not 0 < self.delta < 1:
            raise InputError(f"delta is {self.delta:g}, but must lie between 0 and 1, and be neither")

    @property
    def name(self) -> str:
        return "timing" if isinstance(self.contact, Timing) else "moore_shannon"

    @property
    def worst(self) -> StuckAt | None:
        """The larger chance of being wrongly open, and of being wrongly closed. None if they leave no gap."""
        p0, p1 = map(float, cases_of(self.contact).max(axis=0))
        return StuckAt(p0, p1) if p1 < complement(p0) else None

    @property
    def impossibility(self) -> str | None:
        """Why no network at all meets the criterion, if that is certain."""
        if self.worst or self.delta > 0.5:
            return None
        p0, p1 = cases_of(self.contact).max(axis=0)
        names = ("max(q1, s2)", "min(1 - q2, 1 - s1)") if isinstance(self.contact, Timing) else ("p1", "1 - p0")
        return (
            f"a contact is closed when it should be open ({names[0]} = {p1:g}) at least as often as when it should be "
            f"closed ({names[1]} = {complement(p0):g}); h never falls, so no network can have the first under "
            f"{self.delta:g} and the second above 1 - {self.delta:g}"
        )

    @property
    def bounds(self) -> Bounds:
        worst, delta, contact = self.worst, self.delta, self.contact
        if isinstance(contact, StuckAt):
            lower, each, either = _lower(delta, [contact]), (None, None), max(contact.p0, contact.p1)
        else:
            lower = _lower(delta / 2, contact.as_faults) if delta < 2 / math.e else None
            closing, opening = (_general(fault, delta) for fault in contact.as_faults)
            each = (closing, opening)  # type: ignore[assignment]
            q1, q2, s1, s2 = contact.q1, contact.q2, contact.s1, contact.s2
            either = max(q1 + s2 - q1 * s2, q2 + s1 - q2 * s1)
        if worst is None:
            return Bounds(lower, None, None, None, None, *each)
        larger = max(worst.p0, worst.p1)
        return Bounds(
            lower=lower,
            length_by_width=_least_power(worst.p1, delta) * _least_power(worst.p0, delta),
            xu=_by_hammocks(math.sqrt(2) * delta, larger) if larger < 0.25 else None,
            moore_shannon=_by_hammocks(math.sqrt(8) * delta, either),
            general=_general(worst, delta),
            general_closing=each[0],
            general_opening=each[1],
        )


def cases_of(contact: Timing | StuckAt) -> Floats:
    """Distinct rows (wrongly open, wrongly closed) at which a network of such contacts must be evaluated."""
    faults = contact.as_faults if isinstance(contact, Timing) else [contact]
    return np.array([(fault.p0, fault.p1) for fault in dict.fromkeys(faults)])


def _lower(allowed: float, faults: Sequence[StuckAt]) -> float | None:
    usable = [fault for fault in faults if min(fault.p0, fault.p1) > 0 and max(fault.p0, fault.p1) < 1]
    products = [math.log(fault.p0) * math.log(fault.p1) for fault in usable]
    return math.log(allowed) ** 2 / min(products) if products else None


def _least_power(p: float, delta: float) -> int:
    """One path or cut of n contacts fails with p^n, and a network has at least length times width contacts."""
    return max(1, math.ceil(math.log(delta) / math.log(p) - 1e-9)) if p else 1


def _at_least_one(contacts: float) -> float | None:
    """Below one contact, a formula has left the range in which its construction does anything."""
    return contacts if contacts >= 1 else None


def _by_hammocks(scaled_delta: float, p: float) -> float | None:
    """Composing 3 x 3 hammocks cubes sqrt(8) p each time."""
    if not (scaled_delta < 1 and 0 < math.sqrt(8) * p < 1):
        return None
    return _at_least_one(9 * (math.log(scaled_delta) / math.log(math.sqrt(8) * p)) ** 2)


def _general(fault: StuckAt, delta: float) -> float | None:
    x, y = fault.p1, complement(fault.p0)
    d = max((x + y) / 2, 1 - (x + y) / 2)
    if x >= y or d >= 1 or delta >= math.sqrt(2) / 2:
        return None
    centring = math.ceil(math.log((y - x) / 4) / math.log(d))
    spreading: float = (1 / (y - x)) ** (math.log(9) / math.log(1.5))
    return _at_least_one(81 * centring * spreading * (1 + 2 * math.log2(delta)) ** 2)
