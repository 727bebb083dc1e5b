"""The probabilities of exactly one fault and of several, among elements that fail independently.

Every function takes an array [element, stuck value] of fault probabilities. One minus the probability of at most one
fault would lose all its digits at the usual tiny probabilities, so these work with sums of *hazards* instead.
"""

from functools import reduce

import numpy as np

from netrel.engines.circuit import Floats

_ALMOST_ONE = 1 - 2.0**-53  # the largest float below 1, which keeps the hazard of a certain fault finite


def chances(faults: Floats) -> Floats:
    """The probability that each element fails. NumPy's own sum along so short an axis takes ten times as long."""
    by_element: Floats = reduce(np.add, list(faults.T))
    return by_element


def hazards(faults: Floats) -> Floats:
    """The hazard of each element, which is -log P(the element works)."""
    by_element: Floats = -np.log1p(-np.minimum(chances(faults), _ALMOST_ONE))
    return by_element


def _hazard_around(faults: Floats) -> tuple[Floats, Floats]:
    """For each element, the total hazard of the elements before it, and of those after it."""
    own = hazards(faults)
    before = np.concatenate([[0.0], np.cumsum(own)])[:-1]
    after = np.concatenate([np.cumsum(own[::-1])[::-1], [0.0]])[1:]
    return before, after


def rising_hazard(faults: Floats) -> Floats:
    """Entry i is log P(none of the elements i, i + 1, ... fails). There is one more entry, of 0, at the end."""
    from_the_end = np.cumsum(hazards(faults)[::-1])[::-1]
    return -np.append(from_the_end, 0.0)


def alone(faults: Floats) -> Floats:
    """The probability that each fault is the only one."""
    before, after = _hazard_around(faults)
    return faults * np.exp(-before - after)[:, None]


def first_of_several(faults: Floats) -> Floats:
    """The probability that each element is the first of two or more that fail."""
    before, after = _hazard_around(faults)
    of_being_first: Floats = np.exp(-before) * chances(faults) * -np.expm1(-after)
    return of_being_first


def several(faults: Floats) -> float:
    """The probability of two or more faults."""
    return min(float(first_of_several(faults).sum()), 1.0)
