"""Quantiles of the beta distribution, and through it of Student's. Importing SciPy's takes longer than a small job.

**Idea.** The lower tail of Beta(a, b) at x is x^a (1 - x)^b / B(a, b), divided by a continued fraction. As a function
of the log-odds of x, the tail's logarithm is concave, and its slope is that same fraction. So Newton's method converges
from any start, and each step costs one fraction. The unknown is the *shift* of the log-odds from those of the mean,
which keeps both x and 1 - x accurate where they are tiny.

**Sources.** The fraction is that of A. DiDonato and A. Morris, "Algorithm 708: Significant digit computation of the
incomplete beta function ratios", ACM Transactions on Mathematical Software 18 (1992). The factor before it is written
with the error of Stirling's formula, as in C. Loader, "Fast and accurate computation of binomial probabilities" (2000).
"""

import functools
import math
from statistics import NormalDist

import numpy as np

from netrel.engines.circuit import Floats

# A limit is moved outwards by this share, which is more than a quantile's error, so that no interval is too narrow.
MARGIN = 1e-12

_BATCH = 256  # the terms of this many fractions fit in the processor's cache
_TOLERANCE = 1e-14  # of the shift
# At z standard deviations from the mean, the error after n terms is about exp(-2 z sqrt(n)).
_DEPTH_SCALE = 17
_LEAST_DEPTH = 12
_LEAST_FOR_SERIES = 16  # from here on, four terms of Stirling's series are right to 1e-14
_LOG_ROOT_OF_TWO_PI = math.log(2 * math.pi) / 2


def beta_odds(a: Floats, b: Floats, tail: float) -> Floats:
    """For each `a` and `b`, the odds x / (1 - x) of the point below which Beta(a, b) has the probability `tail`.

    The tail must be at most 1/4. The odds are right to about 1e-13 of their value.
    """
    shifts = np.empty(len(a))
    for start in range(0, len(a), _BATCH):
        batch = slice(start, start + _BATCH)
        shifts[batch] = _shifts(a[batch], b[batch], tail)
    odds: Floats = a / b * np.exp(shifts)
    return odds


@functools.cache
def student_quantile(degrees: int, miss: float) -> float:
    """The value that Student's t exceeds in size with the probability `miss`, which must be at most 1/4."""
    odds = beta_odds(np.array([degrees / 2]), np.array([0.5]), miss)
    return math.sqrt(degrees / odds[0]) * (1 + MARGIN)


def _shifts(a: Floats, b: Floats, tail: float) -> Floats:
    """Newton's method, from the normal approximation. No pair's result depends on the other pairs."""
    deviations = -NormalDist().inv_cdf(tail)
    depth = _LEAST_DEPTH + int((_DEPTH_SCALE / deviations) ** 2)
    shifts = -deviations * np.sqrt(1 / a + 1 / b)
    log_peaks = np.log(a * b / (a + b)) / 2 - _LOG_ROOT_OF_TWO_PI
    log_peaks += _stirling_error(a + b) - _stirling_error(a) - _stirling_error(b)
    unsettled = np.arange(len(a))
    while len(unsettled):
        log_fall, slope = _fall_and_fraction(a[unsettled], b[unsettled], shifts[unsettled], depth)
        log_tail = log_peaks[unsettled] + log_fall - np.log(slope)
        step = (math.log(tail) - log_tail) / slope
        shifts[unsettled] += step
        error_left = step * step * slope
        unsettled = unsettled[error_left > _TOLERANCE]
    return shifts


def _fall_and_fraction(a: Floats, b: Floats, shift: Floats, depth: int) -> tuple[Floats, Floats]:
    """The logarithm of x^a y^b over its value at the mean, where y is 1 - x, and the continued fraction."""
    total = a + b
    log_x_ratio = -np.log1p(b / total * np.expm1(-shift))
    log_y_ratio = -np.log1p(a / total * np.expm1(shift))
    x = a / total * np.exp(log_x_ratio)
    below_mean = -a * b / total * np.exp(log_y_ratio) * np.expm1(shift)  # a y - b x, without the cancellation

    term = np.arange(1.0, depth + 1)[:, np.newaxis]
    middle = a + (2 * term - 1)
    shared = term * (b - term) * x / middle
    numerators = (a + (term - 1)) * (total + (term - 1)) * x * shared / middle
    denominators = term + shared + (a + term) * (below_mean + 1 + term * (2 - x)) / (middle + 2)
    rest = np.zeros(len(a))
    for numerator, denominator in zip(numerators[::-1], denominators[::-1], strict=True):
        rest = numerator / (denominator + rest)
    return a * log_x_ratio + b * log_y_ratio, a * (below_mean + 1) / (a + 1) + rest


def _stirling_error(values: Floats) -> Floats:
    """By how much the logarithm of the gamma function exceeds Stirling's formula for it."""
    inverse_square = 1 / (values * values)
    errors = (1 / 12 - inverse_square * (1 / 360 - inverse_square * (1 / 1260 - inverse_square / 1680))) / values
    for position in np.flatnonzero(values < _LEAST_FOR_SERIES):
        value = float(values[position])
        errors[position] = math.lgamma(value) - (value - 0.5) * math.log(value) + value - _LOG_ROOT_OF_TWO_PI
    return errors
