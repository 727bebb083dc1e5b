"""The classic selection: triplicate the elements in order of contribution, each behind its own voter."""

from collections.abc import Collection

import numpy as np

from netrel.engines.circuit import Floats
from netrel.gates.analysis import Analysis
from netrel.gates.redundancy import voted_faults
from netrel.model.gate import GATE_AREA, VOTER_AREA, GateType
from netrel.model.probability import StuckAt

AREA_PER_ELEMENT = 2 * GATE_AREA + VOTER_AREA


class ClassicOrder:
    """`nets` lists the elements worth triplicating, in order. A plan is a count: the first so many."""

    def __init__(self, analysis: Analysis, voter: StuckAt, harmless: Collection[str]) -> None:
        elements = [element for element in analysis.elements if element.net not in harmless]
        faults = np.array([(element.p0, element.p1) for element in elements]).reshape(-1, 2)
        activity = np.array([(element.sa0, element.sa1) for element in elements]).reshape(-1, 2)
        voted = voted_faults(faults, faults, faults, np.array([voter.p0, voter.p1]))
        before, after = (faults * activity).sum(axis=1), (voted * activity).sum(axis=1)
        is_gate = np.array([element.type != GateType.VOTER for element in elements], np.bool_)
        # An element that never shows alone still counts among multiple faults, so it comes last, not never.
        helps = is_gate & np.where(before > 0, after < before, voted.sum(axis=1) < faults.sum(axis=1))
        self.nets = [element.net for element, helped in zip(elements, helps, strict=True) if helped]

        def after_each_count(old: Floats, new: Floats) -> Floats:
            # Two sums instead of a running difference, which would lose the digits of a small remainder.
            done = np.concatenate([[0.0], np.cumsum(new[helps])])
            to_do = np.concatenate([np.cumsum(old[helps][::-1])[::-1], [0.0]])
            total: Floats = done + to_do + old[~helps].sum()
            return total

        self._first_order = after_each_count(before, after)
        self._expected_faults = after_each_count(faults.sum(axis=1), voted.sum(axis=1))
        largest = max((max(element.p0, element.p1) for element in analysis.elements), default=0.0)
        self._classic_allowance = 4 * (len(analysis.elements) * largest) ** 2

    def first_order(self, count: int) -> float:
        return float(self._first_order[count])

    def count_for(self, target: float) -> int:
        """The classic rule: stop once the first order plus 4 N^2 p^2 meets the target.

        Where that allowance alone exceeds the target the rule can never stop. The allowance is then half
        the square of the expected number of faults, which also bounds the chance of several and shrinks
        as elements are triplicated.
        """
        for allowance in (self._classic_allowance, self._expected_faults**2 / 2):
            meets = np.flatnonzero(self._first_order + allowance <= target)
            if len(meets):
                return int(meets[0])
        return len(self.nets)

    def count_below(self, first_order: float) -> int:
        meets = np.flatnonzero(self._first_order <= first_order)
        return int(meets[0]) if len(meets) else len(self.nets)
