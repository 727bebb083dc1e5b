"""Confidence intervals. `miss` is the probability, both sides together, that one fails to cover."""

import math

import numpy as np
from numpy.typing import ArrayLike

from netrel.engines.activity.problem import Estimate
from netrel.engines.activity.quantiles import MARGIN, beta_odds, student_quantile
from netrel.engines.circuit import Floats


def binomial_interval(hits: ArrayLike, trials: int, miss: float) -> tuple[Floats, Floats, Floats]:
    """The estimate, the lower limit and the upper limit of a probability, for each number of `hits`.

    The limits are those of Clopper and Pearson ("The use of confidence or fiducial limits illustrated in the case of
    the binomial", 1934), which cover at least as often as stated. An event that was never seen may still happen, so
    its estimate is its upper limit instead of zero.
    """
    seen = np.asarray(hits, dtype=np.float64)
    # The quantiles are slow, and many faults share a count.
    counts, position = np.unique(seen.ravel(), return_inverse=True)
    hit_odds = _least_odds(counts, trials, miss / 2)
    odds_against = _least_odds(trials - counts, trials, miss / 2)
    count_low = hit_odds / (1 + hit_odds) * (1 - MARGIN)
    count_high = np.minimum((1 + MARGIN) / (1 + odds_against), 1.0)
    low = count_low[position].reshape(seen.shape)
    high = count_high[position].reshape(seen.shape)
    return np.where(seen > 0, seen / trials, high), low, high


def _least_odds(counts: Floats, trials: int, tail: float) -> Floats:
    """The odds of an event at which it is seen `counts` times or more with the probability `tail`."""
    odds = np.zeros(len(counts))
    is_seen = counts > 0
    odds[is_seen] = beta_odds(counts[is_seen], trials - counts[is_seen] + 1, tail)
    return odds


def mean_interval(batch_means: Floats, trials: int, largest: float, miss: float) -> Estimate:
    """The mean of `trials` independent values between 0 and `largest`, from the means of equal batches.

    Student's interval alone is too narrow when rare patterns carry the mean. So it is widened by the most
    that patterns too rare to have been seen could add.
    """
    if largest == 0:
        return Estimate(0.0, 0.0, 0.0)
    scaled = batch_means / largest  # so that squares of tiny probabilities do not underflow
    batches = len(scaled)
    mean = float(scaled.mean())
    student_margin = student_quantile(batches - 1, miss) * float(scaled.std(ddof=1)) / math.sqrt(batches)
    unseen_margin = math.log(2 / miss) / trials  # anything likelier is missed by all trials less often than miss / 2
    margin = student_margin + unseen_margin
    return Estimate(largest * mean, largest * max(mean - margin, 0.0), largest * min(mean + margin, 1.0))
