"""The two criteria for a reliable network, and what theory says of the contacts that they need.

The first is from Moore and Shannon, "Reliable circuits using less reliable relays" (1956). The timing criterion is from
Xu Tingyu, "Making reliable relay circuits out of relays". The bounds come from the same two papers.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from netrel.contacts.notices import ImpossibleCriterion
from netrel.engines.circuit import Floats
from netrel.model.display import service
from netrel.model.errors import InputError
from netrel.model.probability import StuckAt, check_probability, complement
from netrel.model.records import record

_SUM_ROUNDING = 1e-15  # two probabilities that are typed to sum to 1 may exceed it by this much


@dataclass(frozen=True)
class Timing:
    """A contact closes early with q1 or late with q2, and opens early with s1 or late with s2."""

    q1: float
    q2: float
    s1: float
    s2: float

    @classmethod
    def of(cls, values: Sequence[float]) -> "Timing":
        """Check the four probabilities that a user gave, and make a timing of them."""
        if len(values) != 4:
            raise InputError("the timing is four probabilities: closing early and late, then opening early and late")
        q1, q2, s1, s2 = map(check_probability, values, ("Q1", "Q2", "S1", "S2"))
        for names, early, late in (("Q1 + Q2", q1, q2), ("S1 + S2", s1, s2)):
            if early + late > 1 + _SUM_ROUNDING:
                raise InputError(f"{names} is {early + late:g}, but a contact cannot be both early and late")
        return cls(q1, q2, s1, s2)

    @property
    def as_faults(self) -> tuple[StuckAt, StuckAt]:
        """The faults of closing, and of opening. Being closed too soon or too long counts as stuck closed."""
        return StuckAt(self.q2, self.q1), StuckAt(self.s1, self.s2)


@record
class Bounds:
    """Bounds on the fewest contacts that meet a criterion. Each is None outside the range where it holds.

    Attributes:
        lower: The logarithmic lower bound.
        length_by_width: The lower bound that is the least possible length times the least possible width.
        xu: Xu's upper bound, for contacts that fail less than a quarter of the time.
        moore_shannon: Moore and Shannon's upper bound, for their criterion.
        general: The upper bound for any contacts that are better than chance.
        general_closing, general_opening: The same for a network that need only close, or only open, on time.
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
        """The best of the lower bounds, as a whole number that rounding cannot have raised."""
        return max(1, math.ceil((self.lower or 0) * (1 - 1e-12)), self.length_by_width or 0)


@dataclass(frozen=True)
class Criterion:
    """What a network must achieve if all its contacts behave as `contact`.

    With a `Timing`, early plus late must stay under `delta`, for closing and for opening. With a `StuckAt` it is Moore
    and Shannon's criterion: false closing and false opening must each stay under `delta`.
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
        """The larger chance of being wrongly open, and of being wrongly closed. None if they sum to 1 or more."""
        p0, p1 = map(float, cases_of(self.contact).max(axis=0))
        return StuckAt(p0, p1) if p1 < complement(p0) else None

    @property
    def shortfall_cause(self) -> ImpossibleCriterion | None:
        """Why no network at all meets the criterion, if that is certain."""
        if self.worst or self.delta > 0.5:
            return None
        p0, p1 = cases_of(self.contact).max(axis=0).tolist()
        return ImpossibleCriterion(
            is_timing=isinstance(self.contact, Timing),
            wrongly_closed=p1,
            rightly_closed=complement(p0),
            delta=self.delta,
        )

    @property
    def impossibility(self) -> str | None:
        """`shortfall_cause` in words."""
        cause = self.shortfall_cause
        return str(service("wording").sentence(cause)) if cause else None

    @property
    def bounds(self) -> Bounds:
        contact = self.contact
        delta = self.delta
        if isinstance(contact, StuckAt):
            bounds = Bounds(lower=_lower(delta, [contact]))
            worse_fault = max(contact.p0, contact.p1)
        else:
            closing, opening = contact.as_faults
            bounds = Bounds(
                lower=_lower(delta / 2, [closing, opening]) if delta < 2 / math.e else None,
                general_closing=_general(closing, delta),
                general_opening=_general(opening, delta),
            )
            # To Moore and Shannon, a contact is wrongly closed if it closes early or opens late, and the reverse.
            wrongly_closed = contact.q1 + contact.s2 - contact.q1 * contact.s2
            wrongly_open = contact.q2 + contact.s1 - contact.q2 * contact.s1
            worse_fault = max(wrongly_closed, wrongly_open)
        worst = self.worst
        if worst is None:
            return bounds
        larger = max(worst.p0, worst.p1)
        return replace(
            bounds,
            length_by_width=_least_power(worst.p1, delta) * _least_power(worst.p0, delta),
            xu=_by_hammocks(math.sqrt(2) * delta, larger) if larger < 0.25 else None,
            moore_shannon=_by_hammocks(math.sqrt(8) * delta, worse_fault),
            general=_general(worst, delta),
        )


def cases_of(contact: Timing | StuckAt) -> Floats:
    """Return the cases in which a network of such contacts must be evaluated, as rows (stuck open, stuck closed).

    A timing has a case for closing and one for opening, unless they are equal.
    """
    faults = contact.as_faults if isinstance(contact, Timing) else [contact]
    return np.array([(fault.p0, fault.p1) for fault in dict.fromkeys(faults)])


def _lower(allowed: float, faults: Sequence[StuckAt]) -> float | None:
    """Return ln(allowed)^2 / (ln p0 ln p1), for the case that makes it largest."""
    usable = [fault for fault in faults if min(fault.p0, fault.p1) > 0 and max(fault.p0, fault.p1) < 1]
    products = [math.log(fault.p0) * math.log(fault.p1) for fault in usable]
    return math.log(allowed) ** 2 / min(products) if products else None


def _least_power(p: float, delta: float) -> int:
    """Return the least n with p^n at most delta. A network is no better than one path or cut of n contacts.

    The small allowance keeps rounding from raising a lower bound.
    """
    return max(1, math.ceil(math.log(delta) / math.log(p) - 1e-9)) if p else 1


def _at_least_one(contacts: float) -> float | None:
    """Return None below one contact, where a formula has left the range in which its construction does anything."""
    return contacts if contacts >= 1 else None


def _by_hammocks(scaled_delta: float, p: float) -> float | None:
    """Return the contacts that nested 3 x 3 hammocks need. Each level takes nine times as many, and cubes sqrt(8) p."""
    if not (scaled_delta < 1 and 0 < math.sqrt(8) * p < 1):
        return None
    return _at_least_one(9 * (math.log(scaled_delta) / math.log(math.sqrt(8) * p)) ** 2)


def _general(fault: StuckAt, delta: float) -> float | None:
    """Return the general upper bound, for a contact that is closed with x if it should be open and otherwise with y.

    The construction has three steps, whose sizes multiply. It moves x and y to either side of one half, spreads them
    to a quarter and three quarters, and then drives them to delta and 1 - delta.
    """
    x = fault.p1
    y = complement(fault.p0)
    d = max((x + y) / 2, 1 - (x + y) / 2)
    if x >= y or d >= 1 or delta >= math.sqrt(2) / 2:
        return None
    centring = math.ceil(math.log((y - x) / 4) / math.log(d))
    spreading: float = (1 / (y - x)) ** (math.log(9) / math.log(1.5))
    return _at_least_one(81 * centring * spreading * (1 + 2 * math.log2(delta)) ** 2)
