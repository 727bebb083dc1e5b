"""Activities and the multiple-fault error by bit-parallel simulation."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from netrel.engines import fault_counts, kernels
from netrel.engines.circuit import Floats
from netrel.engines.intervals import binomial_interval, mean_interval
from netrel.engines.kernels import WORDS, Arrays, Words
from netrel.engines.question import BLOCK, Activities, Estimate, Question, Sampling
from netrel.model.probability import CONFIDENCE
from netrel.model.workload import VectorList

# The error has two sampled parts, which share the 1% that its interval may miss.
_SINGLE_FAULT_MISS = 0.9 * (1 - CONFIDENCE)
_MULTIPLE_FAULT_MISS = 0.1 * (1 - CONFIDENCE)

_NODE_BLOCKS_PER_TASK = 1 << 15  # enough to pay for a task's set-up, and few enough for a prompt Ctrl-C
_ACTIVITY_DRAWS, _FAULT_DRAWS = range(2)

Result = TypeVar("Result")


def _pack(bits: NDArray[np.bool_]) -> Words:
    """Turn [input, pattern] into rows of words, with pattern 0 in the lowest bit."""
    packed = np.ascontiguousarray(np.packbits(bits, axis=1, bitorder="little"))
    return packed.view("<u8").astype(np.uint64, copy=False)


class _Simulator:
    """What the blocks of one question share."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self.size = len(question.circuit)
        self.arrays = Arrays.of(question.circuit)
        self.is_site = np.zeros(self.size, np.bool_)
        self.is_site[question.sites] = True
        independent = question.independent_inputs()
        self._fair = [node for node, p in independent.items() if p == 0.5]
        self._biased = {node: p for node, p in independent.items() if p != 0.5}
        self._listed = question.listed_columns()
        vectors = question.workload.vectors
        self._cumulative = np.cumsum(vectors.weights) if vectors else np.ones(1)

    def new_rows(self, copies: int) -> Words:
        return np.zeros((copies * self.size, WORDS), np.uint64)

    def apply_random(self, random: np.random.Generator, rows: Words) -> None:
        rows[self._fair] = random.bit_generator.random_raw((len(self._fair), WORDS))
        for node, p in self._biased.items():
            rows[node] = _pack(random.random((1, BLOCK)) < p)
        chosen = np.zeros(0, np.int64)
        if self._listed:
            chosen = np.searchsorted(self._cumulative, random.random(BLOCK) * self._cumulative[-1], side="right")
        self.apply_vectors(chosen, rows)

    def apply_vectors(self, chosen: NDArray[np.int64], rows: Words) -> None:
        if self._listed and (vectors := self.question.workload.vectors):
            rows[list(self._listed)] = _pack(vectors.bits[chosen][:, list(self._listed.values())].T)
        kernels.simulate(self.arrays, rows)

    def run(self, task: Callable[[range], Result], blocks: int, jobs: int) -> Iterator[Result]:
        """Run all blocks. How they are grouped does not depend on `jobs`, so neither does any sum."""
        step = max(1, _NODE_BLOCKS_PER_TASK // self.size)
        groups = [range(start, min(start + step, blocks)) for start in range(0, blocks, step)]
        if jobs == 1 or len(groups) == 1:
            yield from map(task, groups)
            return
        pool = ThreadPoolExecutor(jobs)
        try:
            yield from pool.map(task, groups)
        finally:
            pool.shutdown(cancel_futures=True)


def sampled_activities(question: Question, sampling: Sampling) -> Activities:
    simulator = _Simulator(question)
    sites = question.sites
    weights = np.array(question.weightings, np.float64).reshape(len(question.weightings), len(sites), 2)

    def task(blocks: range) -> tuple[NDArray[np.int64], Floats]:
        rows, visible = simulator.new_rows(2), simulator.new_rows(1)
        counts = np.zeros((len(sites), 2), np.int64)
        word_sums = np.zeros((len(blocks), len(weights), WORDS))
        for block, sums in zip(blocks, word_sums, strict=True):
            simulator.apply_random(
                np.random.default_rng([sampling.seed, sampling.stream, _ACTIVITY_DRAWS, block]), rows
            )
            kernels.find_visibility(simulator.arrays, simulator.is_site, rows, visible)
            kernels.count_detections(sites, rows, visible, weights, counts, sums)
        return counts, word_sums

    patterns = sampling.whole_patterns
    counts = np.zeros((len(sites), 2), np.int64)
    parts = []
    for part_counts, part_sums in simulator.run(task, sampling.blocks, sampling.jobs):
        counts += part_counts
        parts.append(part_sums)
    word_means = np.concatenate(parts) / 64
    value, low, high = binomial_interval(counts, patterns, 1 - CONFIDENCE)
    totals = []
    for k, weighting in enumerate(weights):
        largest = float(weighting.max(axis=1).sum())  # one pattern detects at most one fault of each site
        interval = mean_interval(word_means[:, k].ravel(), patterns, largest, _SINGLE_FAULT_MISS)
        total = float((weighting * value).sum())  # counts unseen faults at their bound, as the table does
        totals.append(Estimate(total, interval.low, max(interval.high, total)))
    return Activities("sample", value, low, high, totals, patterns)


def listed_activities(question: Question, vectors: VectorList, jobs: int) -> Activities:
    """Exact activities under a vector list that decides every input: simulate each vector once."""
    simulator = _Simulator(question)
    count = len(vectors.weights)
    bits_of_bytes = (np.arange(256) >> np.arange(8)[:, None]) & 1

    def task(blocks: range) -> Floats:
        rows, visible = simulator.new_rows(2), simulator.new_rows(1)
        sums = np.zeros((len(question.sites), 2))
        for block in blocks:
            chosen = np.arange(block * BLOCK, (block + 1) * BLOCK)
            weights = np.where(chosen < count, vectors.weights[chosen % count], 0.0)
            simulator.apply_vectors(chosen % count, rows)
            kernels.find_visibility(simulator.arrays, simulator.is_site, rows, visible)
            byte_weights = (weights.reshape(-1, 8, 1) * bits_of_bytes).sum(axis=1)
            kernels.weigh_detections(question.sites, rows, visible, byte_weights, sums)
        return sums

    value = sum(simulator.run(task, -(-count // BLOCK), jobs), np.zeros((len(question.sites), 2)))
    return Activities.exactly("vectors", value, question)


def sampled_multiple_faults(question: Question, faults: Floats, sampling: Sampling) -> Estimate:
    """The probability that two or more of the sites fail and an observed node is wrong.

    The chance of two or more faults is known exactly. Only the share of such cases that does harm is
    sampled, so the relative precision is the same however small the fault probabilities are.
    """
    # Likeliest first, so that the sums over what remains keep the digits of the least likely.
    order = np.argsort(-faults.sum(axis=1), kind="stable")[: np.count_nonzero(faults.sum(axis=1))]
    faults, nodes = faults[order], question.sites[order]
    several = fault_counts.several(faults)
    if several == 0:
        return Estimate(0.0, 0.0, 0.0)
    first = np.cumsum(fault_counts.first_of_several(faults))
    hazard = -np.concatenate([np.cumsum(fault_counts.hazards(faults)[::-1])[::-1], [0.0]])
    share_of_ones = faults[:, 1] / faults.sum(axis=1)
    simulator = _Simulator(question)

    def task(blocks: range) -> int:
        rows, stuck = simulator.new_rows(2), simulator.new_rows(2).reshape(2, -1, WORDS)
        wrong = 0
        for block in blocks:
            random = np.random.default_rng([sampling.seed, sampling.stream, _FAULT_DRAWS, block])
            simulator.apply_random(random, rows)
            stuck.fill(0)
            kernels.draw_multiple_faults(random, nodes, share_of_ones, hazard, first, stuck)
            wrong += kernels.count_wrong(simulator.arrays, rows, stuck)
        return wrong

    wrong = sum(simulator.run(task, sampling.blocks, sampling.jobs))
    share = binomial_interval(wrong, sampling.whole_patterns, _MULTIPLE_FAULT_MISS)
    return Estimate(*(several * float(figure) for figure in share))
