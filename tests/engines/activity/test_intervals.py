"""The confidence limits, against SciPy and against binomial sums in many digits."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy.special import betainc, betaincc, betainccinv, betaincinv, stdtrit

from netrel.engines.activity.intervals import binomial_interval
from netrel.engines.activity.quantiles import student_quantile

MISSES = [1e-9, 2.5e-4, 0.01, 0.25]


def spread_counts(trials):
    """Counts from 1 to `trials`, which are dense at both ends."""
    counts = np.round(np.concatenate([np.geomspace(1, trials, 40), np.linspace(1, trials, 15)]))
    return np.unique(np.concatenate([counts, trials + 1 - counts]))


def chance_of_at_most(hits, trials, p):
    p = Decimal(float(p))
    term = (1 - p) ** trials
    total = term
    for count in range(hits):
        term *= p / (1 - p) * (trials - count) / (count + 1)
        total += term
    return total


def assert_just_outside_the_true_limits(count, trials, miss):
    """Check the lower limit for `count` hits and the upper one for a hit fewer, which rest on the same sum."""
    _, (_, low), (high, _) = binomial_interval([count - 1, count], trials, miss)
    with localcontext(prec=50):
        tail = Decimal(miss) / 2
        chances = [chance_of_at_most(count - 1, trials, p) for p in (high, high * (1 - 2e-12), low * (1 + 2e-12), low)]
        assert chances[0] < tail < chances[1]
        assert chances[2] < 1 - tail < chances[3]


@pytest.mark.parametrize("miss", MISSES)
@pytest.mark.parametrize("trials", [1, 2, 5, 31, 4096, 100_000, 2**20, 2**24, 2**32])
def test_the_binomial_limits_are_those_of_scipy_and_never_narrower(trials, miss):
    counts = spread_counts(trials)
    _, low, _ = binomial_interval(counts, trials, miss)
    _, _, high = binomial_interval(counts - 1, trials, miss)
    shortfall = 1 - low / betaincinv(counts, trials - counts + 1, miss / 2)
    excess = high / betainccinv(counts, trials - counts + 1, miss / 2) - 1
    agrees = (np.minimum(shortfall, excess) >= 0) & (np.maximum(shortfall, excess) < 1e-10)
    # From a million trials on, the error of SciPy's inverse reaches 2e-10. There the distribution itself decides.
    for count, lower, upper in zip(counts[~agrees], low[~agrees], high[~agrees], strict=True):
        assert trials >= 2**20
        if count < 1000:
            assert_just_outside_the_true_limits(int(count), trials, miss)
            continue
        shape = (count, trials - count + 1)
        assert betainc(*shape, lower) < miss / 2 < betainc(*shape, lower * (1 + 2e-12))
        assert betaincc(*shape, upper) < miss / 2 < betaincc(*shape, upper * (1 - 2e-12))


@pytest.mark.parametrize("miss", MISSES)
@pytest.mark.parametrize("trials", [1000, 10**7, 2**32])
def test_the_binomial_limits_lie_just_outside_the_true_ones(trials, miss):
    for count in (1, 2, 7, 15, 16, 500):
        assert_just_outside_the_true_limits(count, trials, miss)


def test_no_hits_and_all_hits_reach_the_ends():
    value, low, high = binomial_interval([0, 10], 10, 0.01)
    assert (low[0], high[1], value[1]) == (0, 1, 1)
    assert value[0] == high[0] == pytest.approx(1 - 0.005**0.1)


def test_a_count_has_the_same_limits_in_any_company():
    counts = np.arange(0, 3000, 5)
    together = np.array(binomial_interval(counts, 3000, 0.01))
    for position in (0, 1, 255, 256, 599):
        assert list(binomial_interval(counts[position], 3000, 0.01)) == list(together[:, position])


@pytest.mark.parametrize("miss", MISSES)
def test_students_quantile_is_just_above_that_of_scipy(miss):
    for degrees in [*range(1, 6), 31, 32, 33, 1000, 10**6, 2**32]:
        assert 0 < student_quantile(degrees, miss) / -stdtrit(degrees, miss / 2) - 1 < 1e-10
