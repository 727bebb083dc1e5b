"""Run each site's upset at many moments, and count what follows.

The sites are dealt into groups, and a task takes one group through one block of runs. All sites of a group are upset at
the same moments, so their outcomes are correlated. Different groups get independent moments, which narrows the
interval of a sum over all sites.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrel.engines.activity.problem import Estimate, Sampling
from netrel.engines.activity.quantiles import student_quantile
from netrel.engines.circuit import Floats
from netrel.engines.runtime.workers import run_blocks
from netrel.engines.simulation.rows import Words
from netrel.engines.upsets import kernel
from netrel.engines.upsets.kernel import LANES, WORDS, Differences, Scratch, Tally
from netrel.engines.upsets.machine import CycleMachine
from netrel.engines.upsets.workloads import Block, RunSource, step

Counts = NDArray[np.int64]

_LEAST_GROUPS = 8
_SITES_WORTH_A_GROUP = 64  # each group pays for a fault-free simulation of its own
_MOST_ENTRIES = 1 << 21  # wrong stored bits that a group can have at worst, which bounds a task's memory to 300 MB
_MOST_GROUP_SITES = 4096


class Outcome(IntEnum):
    """What becomes of a run. One that ends in none of these is masked."""

    FAILED = 0
    LATENT = 1
    DETECTED = 2


@dataclass(frozen=True, eq=False)
class UpsetCounts:
    """What the runs showed.

    Attributes:
        runs: How many runs each site got.
        is_exhaustive: Whether those were all the moments there are.
        counts: [site, outcome, the value to which the element was forced].
        failure_cycles: For each site, the sum over its failed runs of the cycle that showed it, counted from 1.
        wrong_cycles: For each site, the sum over its runs of the cycles that ended with a wrong stored bit.
        failures_by_cycle: For each cycle after the upset, the sum of the shares that fail in it, under the first
            weighting.
        lane_totals: [weighting, outcome, run]: the summed weights of the sites whose run of that number ended so.
        groups: The sites of each group. A site that nothing reads is in none.
    """

    runs: int
    is_exhaustive: bool
    counts: Counts
    failure_cycles: Counts
    wrong_cycles: Counts
    failures_by_cycle: Floats
    lane_totals: Floats
    groups: Sequence[NDArray[np.uint32]]

    def total(self, weighting: int, outcomes: Sequence[Outcome], possible: Floats, miss: float) -> Estimate:
        """The weighted sum of the sites' shares of these outcomes, with limits that miss with probability `miss`.

        `possible` gives each site's largest weight, or 0 if it is known never to have these outcomes. Student's
        interval is widened by the most that moments too rare to have been sampled could add.
        """
        totals = self.lane_totals[weighting, list(outcomes)].sum(axis=0)
        mean = math.fsum(totals.tolist()) / self.runs
        allowance = self.rare_allowance(possible, miss)
        scale = max(allowance, float(totals.max()))  # so that squares of tiny probabilities do not underflow
        if self.is_exhaustive or scale == 0:
            return Estimate(mean, mean, mean)
        deviation = scale * float((totals / scale).std(ddof=1))
        margin = student_quantile(self.runs - 1, miss) * deviation / math.sqrt(self.runs)
        margin += allowance
        return Estimate(mean, max(mean - margin, 0.0), max(min(mean + margin, float(possible.sum())), mean))

    def rare_allowance(self, possible: Floats, miss: float) -> float:
        """The most that moments too rare to have been sampled could add to a total. Each group misses its own."""
        if self.is_exhaustive:
            return 0.0
        largest = max((float(possible[group].sum()) for group in self.groups), default=0.0)
        return largest * math.log(2 / miss) / self.runs


def count_outcomes(
    machine: CycleMachine, source: RunSource, weights: Floats, horizon: int, sampling: Sampling
) -> UpsetCounts:
    """Give each site `sampling.patterns` runs, in whole blocks, or one at every moment if there are no more.

    `weights[weighting, site, value]` is the probability that the site is forced to that value.
    """
    runs = math.ceil(sampling.patterns / LANES) * LANES
    is_exhaustive = source.moments is not None and source.moments <= runs
    if source.moments is not None:
        runs = min(runs, source.moments)
    blocks = math.ceil(runs / LANES)
    groups = _groups(machine, is_exhaustive)
    task = _Task(machine, source, weights, horizon, sampling, runs, groups)

    weightings, sites, _ = weights.shape
    counts = np.zeros((sites, len(Outcome), 2), np.int64)
    failure_cycles = np.zeros(sites, np.int64)
    wrong_cycles = np.zeros(sites, np.int64)
    failures_by_cycle = np.zeros(horizon)
    lane_totals = np.zeros((weightings, len(Outcome), blocks, LANES))
    size = len(machine.operands) * horizon
    for results in run_blocks("Following upsets", task, range(blocks * len(groups)), size, sampling):
        for result in results:
            group = groups[result.group]
            counts[group] += result.counts
            failure_cycles[group] += result.failure_cycles
            wrong_cycles[group] += result.wrong_cycles
            failures_by_cycle += result.failures_by_cycle / runs
            lane_totals[:, :, result.block] += result.lane_totals
    by_run = lane_totals.reshape(weightings, len(Outcome), -1)[:, :, :runs]
    return UpsetCounts(runs, is_exhaustive, counts, failure_cycles, wrong_cycles, failures_by_cycle, by_run, groups)


def _groups(machine: CycleMachine, is_exhaustive: bool) -> list[NDArray[np.uint32]]:
    """Deal the sites out like cards, so that the bits of one register fall into different groups."""
    sites = np.flatnonzero(np.diff(machine.site_start)).astype(np.uint32)
    largest = min(max(_MOST_ENTRIES // max(len(machine.next_states), 1), 1), _MOST_GROUP_SITES)
    count = math.ceil(len(sites) / largest)
    if not is_exhaustive:
        count = max(count, min(_LEAST_GROUPS, len(sites) // _SITES_WORTH_A_GROUP))
    return [np.ascontiguousarray(sites[first::count]) for first in range(count)]


class _BlockResult(NamedTuple):
    """As `UpsetCounts`, for the sites of one group on one block of runs."""

    group: int
    block: int
    counts: Counts
    failure_cycles: Counts
    wrong_cycles: Counts
    failures_by_cycle: Floats
    lane_totals: Floats


@dataclass(frozen=True, eq=False)
class _Task:
    """Called with numbers that each stand for one group on one block. It can be sent to a cluster."""

    machine: CycleMachine
    source: RunSource
    weights: Floats
    horizon: int
    sampling: Sampling
    runs: int
    groups: Sequence[NDArray[np.uint32]]

    def __call__(self, numbers: range) -> list[_BlockResult]:
        results = []
        for number in numbers:
            block, group = divmod(number, len(self.groups))
            weights = self.weights[:, self.groups[group]]
            runs = self.source.block(self.machine, self.sampling, self.runs, group, block)
            tally = _follow(self.machine, runs, self.groups[group], np.ascontiguousarray(weights[0]), self.horizon)
            results.append(_summed(tally, weights, group, block))
        return results


def _follow(machine: CycleMachine, runs: Block, sites: NDArray[np.uint32], weights: Floats, horizon: int) -> Tally:
    nodes = len(machine.operands)
    rows = _new_rows(2 * nodes)
    scratch = Scratch.for_nodes(nodes)
    tally = Tally(
        was_one=_new_rows(len(sites)),
        failed=_new_rows(len(sites)),
        detected=_new_rows(len(sites)),
        still_wrong=_new_rows(len(sites)),
        failure_cycles=np.zeros(len(sites), np.int64),
        wrong_cycles=np.zeros(len(sites), np.int64),
        failures_by_cycle=np.zeros(horizon),
    )
    room = len(sites) + len(machine.next_states)
    before = _differences(len(sites), room)
    after = _differences(len(sites), room)
    states = runs.states
    for cycle in range(horizon):
        states = step(machine, rows, next(runs.inputs), states)
        done = 0
        while True:
            done = kernel.advance(
                cycle, done, sites, weights, runs.in_use, machine, rows, scratch, before, after, tally
            )
            if done == len(sites):
                break
            after = _with_more_room(after)
        before, after = after, before
        if before.start[-1] == 0:  # every run has ended
            break
    return tally


def _new_rows(count: int) -> Words:
    """Zeros, with each row on a cache line of its own."""
    words = np.zeros((count + 1) * WORDS, np.uint64)
    start = -words.ctypes.data % 64 // 8
    return words[start : start + count * WORDS].reshape(count, WORDS)


def _differences(sites: int, room: int) -> Differences:
    return Differences(np.zeros(sites + 1, np.uint32), np.zeros(room, np.uint32), _new_rows(room))


def _with_more_room(full: Differences) -> Differences:
    used = len(full.states)
    larger = _differences(len(full.start) - 1, 2 * used)
    larger.start[:] = full.start
    larger.states[:used] = full.states
    larger.lanes[:used] = full.lanes
    return larger


def _summed(tally: Tally, weights: Floats, group: int, block: int) -> _BlockResult:
    weightings, sites, _ = weights.shape
    counts = np.zeros((sites, len(Outcome), 2), np.int64)
    lane_totals = np.zeros((weightings, len(Outcome), LANES))
    lanes_of = {Outcome.FAILED: tally.failed, Outcome.LATENT: tally.still_wrong, Outcome.DETECTED: tally.detected}
    for outcome, lanes in lanes_of.items():
        for forced, was_opposite in enumerate((tally.was_one, ~tally.was_one)):
            bits = np.unpackbits((lanes & was_opposite).view(np.uint8), axis=1, bitorder="little")
            counts[:, outcome, forced] = bits.sum(axis=1)
            # Not a matrix product, whose order of addition would depend on the machine's threads.
            lane_totals[:, outcome] += np.einsum("ws,sl->wl", weights[:, :, forced], bits)
    return _BlockResult(
        group, block, counts, tally.failure_cycles, tally.wrong_cycles, tally.failures_by_cycle, lane_totals
    )
