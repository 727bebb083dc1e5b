"""The analysis of the original, from which hardening takes its target.

A fault that a sample never showed counts at its upper limit. That is safe for an error, but not for a target that
is a share of it: the target would be too high, and could be met with no true gain. So for `--reduce` the sample grows
until few faults are unseen, and if that is too dear, the target is taken from a lower limit of the error instead.
"""

import math
from dataclasses import dataclass, replace

from netrel.engines.activity.problem import BLOCK
from netrel.engines.multifault import fault_counts
from netrel.gates.analysis.analyzer import analyze
from netrel.gates.analysis.conditions import Conditions
from netrel.gates.analysis.reduction import reduce_netlist
from netrel.gates.analysis.result import Analysis, figures_of
from netrel.model.goal import Goal
from netrel.model.netlists.netlist import Netlist
from netrel.model.notices import Notice
from netrel.model.records import record

# The error serves for a target if at most the first share of it is upper limits, and at least the second is assured.
_MOST_UNSEEN = 0.1
_LEAST_ASSURED = 0.5

# Every later measurement takes the larger sample too, so its growth is limited.
_MOST_GROWTH = 16
_GROWTH_WHEN_DEAR = 4  # for a sample that was already cut short to save time
_MAX_NODE_BLOCKS = 2e7  # nodes times blocks of patterns: a few seconds for each measurement


@record
class UncertainBaseline(Notice):
    """The original's error is too uncertain to divide, so the target comes from a lower limit of it.

    Attributes:
        unseen_share: The share of the error that is upper limits of faults never seen. None if that is not the cause.
        patterns: The size of the sample.
        lower_limit: What was divided instead. It can be 0.
        is_sampled: Whether the error was sampled, and not bounded.
    """

    unseen_share: float | None
    patterns: int | None
    lower_limit: float
    is_sampled: bool


@dataclass(frozen=True)
class Baseline:
    """What a hardened netlist is held against.

    Attributes:
        analysis: That of the original.
        conditions: Those under which it was measured in the end, and under which the result must be.
        target: The error that the result must reach, or None if the goal sets none.
    """

    analysis: Analysis
    conditions: Conditions
    target: float | None


@dataclass(frozen=True)
class _Evidence:
    """Of an error's `value`, `unseen` is the upper limits of faults never seen, and `assured` a lower limit."""

    value: float
    unseen: float
    assured: float

    @property
    def has_few_unseen(self) -> bool:
        return self.unseen <= _MOST_UNSEEN * self.value

    @property
    def is_enough(self) -> bool:
        return self.has_few_unseen and self.assured >= _LEAST_ASSURED * self.value


def measure_baseline(netlist: Netlist, conditions: Conditions, goal: Goal) -> Baseline:
    """Analyse the original, well enough to take the goal's target from it."""
    before = analyze(netlist, conditions)
    if goal.reduce is None:
        return Baseline(before, conditions, goal.target)

    evidence = _evidence_of(before)
    if not evidence.is_enough and conditions.options.patterns is None and not before.exact:
        patterns = _larger_sample(before, conditions, evidence)
        if patterns is not None:
            conditions = replace(conditions, options=replace(conditions.options, patterns=patterns))
            before = analyze(netlist, conditions)
            evidence = _evidence_of(before)
    if evidence.is_enough:
        return Baseline(before, conditions, goal.target_from(before.error))

    notice = UncertainBaseline(
        unseen_share=None if evidence.has_few_unseen else min(evidence.unseen / evidence.value, 1.0),
        patterns=before.patterns,
        lower_limit=evidence.assured,
        is_sampled=before.error.kind == "sampled",
    )
    return Baseline(replace(before, notices=(*before.notices, notice)), conditions, evidence.assured / goal.reduce)


def _evidence_of(analysis: Analysis) -> _Evidence:
    error = analysis.error
    if analysis.exact:
        return _Evidence(error.value, unseen=0.0, assured=error.low)
    figures = figures_of(analysis)
    only_fault = fault_counts.alone(figures.faults)
    unseen = float((only_fault * figures.value)[figures.low == 0].sum())
    # The error's own lower limit allows for rare patterns at every element, so it is often zero here.
    seen = float((only_fault * figures.low).sum())
    return _Evidence(error.value, unseen, assured=min(max(seen, error.low), error.value))


def _larger_sample(before: Analysis, conditions: Conditions, evidence: _Evidence) -> int | None:
    """The number of patterns that should be enough, within the budget. None if that allows no more."""
    reduction = reduce_netlist(before.netlist)
    patterns = before.patterns or BLOCK
    cycles = conditions.options.simulated_cycles or 1

    # Upper limits fall in proportion to the sample. Aim at half the share that is allowed.
    wanted = math.inf
    if evidence.assured > 0:
        wanted = (evidence.value - evidence.assured) / (evidence.assured * _MOST_UNSEEN / 2)
    was_cut_short = patterns < conditions.sampling(before.netlist, len(reduction.exposed_rows)).patterns
    most = _GROWTH_WHEN_DEAR if was_cut_short else _MOST_GROWTH
    node_blocks = len(reduction.circuit) * cycles * patterns / BLOCK
    growth = int(min(wanted, most, _MAX_NODE_BLOCKS / node_blocks))
    return patterns * growth if growth > 1 else None
