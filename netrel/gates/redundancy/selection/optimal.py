"""The least-area selection. A first-order model proposes, and the built netlist is measured and has the last word.

The model (`region_model`) is quick to solve, but leaves out multiple faults and the width of a sampled interval. The
search makes up for both:

1. Choose the checkers' structures for the price that error has at the goal.
2. Tune the model's budget: solve, build and measure, and correct the budget by what the model left out, until the
   measured netlist just meets the goal.
3. While multiple faults matter, split the regions with more checkers, under an ever lower limit on the weight of a
   fan-in cone, and tune again.
4. If regions were split, also try the classic selection. Return the best attempt of all.

Invariants: the result is always a netlist that was built and measured, and whether it meets the goal is judged by that
measurement alone. So the constants below affect the area and the time taken, but never the truth of a figure. They are
rules of thumb, and none is derived.
"""

import math

import numpy as np

from netrel.engines.selection.limit import Limit
from netrel.engines.selection.regions import TINY
from netrel.gates.redundancy.selection.candidates import AREA_DIGITS, Attempt, Candidates, Plan
from netrel.gates.redundancy.selection.classic import select_classic
from netrel.gates.redundancy.selection.region_model import NO_CONE_LIMIT
from netrel.gates.redundancy.selection.trials import GATES_TO_MEASURE, Trial, Trials
from netrel.model.goal import CurvePoint
from netrel.model.progress import stage

# The first budget holds back a share of the target, for the interval that the built netlist will have.
EXACT_RESERVE = 1e-9  # an exact figure needs room only for rounding
_INTERVAL_GROWTH = 2  # a smaller error is sampled less precisely: expect twice the original's relative interval
_MAX_INTERVAL_RESERVE = 0.1  # holding back more would waste area, where a second round can correct the budget

# Where an attempt takes seconds, a second one is not worth the thousandth of the area that this reserve costs.
_COSTLY_NETLIST = 10_000  # gates
_COSTLY_RESERVE = 0.01

# A large netlist has effort for only a few attempts, so it holds back more, to meet the target at the first.
_LARGE_NETLIST = GATES_TO_MEASURE / 8  # gates
_LARGE_BASE_RESERVE = 0.02
_LARGE_DEVIATIONS = 5  # standard deviations of the sampled multiple faults: about twice a 99% interval
_MAX_LARGE_RESERVE = 0.3

# Tuning the budget. Each round costs one measurement.
_MAX_ERROR_ROUNDS = 7
_ROUNDS_TO_SAVE_AREA = 4  # once the target has been met, later rounds than these save too little
_MAX_AREA_ROUNDS = 6
_WORTHWHILE_GROWTH = 1.01  # a budget that could grow by less than 1% is not worth another round
_JUST_INSIDE = 0.999  # a corrected budget aims inside the goal, since the correction itself changes with the plan
_AREA_OVERCORRECTION = 0.5  # each round adds this to the power of the ratio by which an area budget is cut

# After a miss the budget is cut by a further margin. It starts small, to waste no area, and grows fast, to end soon.
_FIRST_MARGIN = 0.002
_MARGIN_GROWTH = 3
_LAST_CHANCE_FACTOR = 8  # when the effort is spent, meeting the target matters more than the last percent of area
_MAX_MARGIN = 0.5

# Splitting regions. Shares are of the error that is aimed at.
_SECOND_ORDER_MATTERS = 0.25  # below this share, lowering the first order is taken to be cheaper than more checkers
_SECOND_ORDER_AIM = 0.5  # a split aims to leave half to multiple faults, and half to single ones
_MAX_SECOND_ORDER_RESERVE = 0.6  # the first order keeps a useful budget, even if one split will not be enough
_LEAST_CONE_RATIO = 1 / 30  # the second order follows the cones only roughly, so measure again after such a step
_MOST_CONE_RATIO = 1 / 2.2  # the limit must more than halve, or a cone can stay in as many pieces as before
_MAX_FRUITLESS_SPLITS = 2  # in a row; one can be bad luck, since cones are estimated and errors sampled
_SECOND_ORDER_IS_MINOR = 0.1  # above this share of a missed error, splitting goes on even without progress

_CURVE_POINTS = 32  # enough for a chart to look smooth; each costs a few cuts
_BOUND_SCALE = 1e4  # the lower bound is rounded down to four decimals
_BOUND_TOLERANCE = 1e-3  # of the last decimal, so that 5.99999999 becomes 6 and not 5.9999
_NEARLY_CERTAIN = 1 - 1e-12  # keeps the hazard of a certain error finite


def safety_margin(round_number: int, *, last_chance: bool) -> float:
    """The share by which the budget is cut after a miss, beyond what the miss itself asks for."""
    margin: float = _FIRST_MARGIN * _MARGIN_GROWTH**round_number
    if last_chance:
        margin *= _LAST_CHANCE_FACTOR
    return min(margin, _MAX_MARGIN)


class OptimalSelection:
    """The search for the least area that meets a `target`, or if that is None, the least error in `allowed_area`.

    `effort_per_attempt` is what one measurement counts for, in gates. By default that is the size of the original.
    """

    def __init__(
        self,
        candidates: Candidates,
        target: float | None,
        allowed_area: float | None,
        effort_per_attempt: float | None = None,
    ) -> None:
        self._candidates = candidates
        self._target = target
        self._allowed_area = math.inf if allowed_area is None else allowed_area
        if effort_per_attempt is None:
            effort_per_attempt = len(candidates.table)
        self._trials = Trials(candidates, target, allowed_area, effort_per_attempt)

    def select(self) -> Attempt:
        """The best attempt, which may fall short of the goal."""
        candidates = self._candidates
        before = candidates.before.error
        may_do_nothing = not candidates.required.any()
        if may_do_nothing and self._target is not None and before.high <= self._target:
            return candidates.attempt(Plan())

        attempt = self._search()
        # Real checkers can fail more than the model knew, and a result must not be worse than the original.
        gains_nothing = attempt.measurement.error.value >= before.value and self._trials.rank(attempt).misses_target
        if may_do_nothing and gains_nothing and candidates.protection.checkers.are_real:
            return candidates.attempt(Plan())
        return attempt

    def _search(self) -> Attempt:
        """The four steps that the module's docstring lists."""
        trials = self._trials
        if self._target is None:
            goal = Limit(self._allowed_area, on_area=True)
            reserve = 0.0
        else:
            goal = Limit(self._on_model_scale(self._target))
            reserve = self._first_reserve_share(self._target) * goal.value
        with stage("Choosing voters"):
            trials.choose_checkers(goal)

        unsplit = self._tune(NO_CONE_LIMIT, reserve)
        was_split = self._split_regions(unsplit)
        if not was_split or trials.effort_is_spent:
            return trials.best.attempt
        # With a checker behind nearly every gate, the plain ranking can win.
        classic = select_classic(self._candidates, self._target, self._allowed_area)
        return min(trials.best.attempt, classic, key=trials.rank)

    def _on_model_scale(self, error: float) -> float:
        """The error as its hazard, -ln(1 - error). Independent causes add up on this scale, as they do in the model."""
        return -math.log1p(-min(error, _NEARLY_CERTAIN))

    def _second_order(self, attempt: Attempt) -> float:
        """The part of the attempt's error that smaller regions could lower."""
        return self._on_model_scale(attempt.high) - attempt.measurement.error.first_order

    def _first_reserve_share(self, target: float) -> float:
        """The share of the target that is held back before anything has been measured."""
        before = self._candidates.before.error
        share = EXACT_RESERVE
        if before.kind == "sampled" and before.value:
            share = min(_INTERVAL_GROWTH * (before.high / before.value - 1), _MAX_INTERVAL_RESERVE)
            if _COSTLY_NETLIST < len(self._candidates.table) <= _LARGE_NETLIST:
                share = max(share, _COSTLY_RESERVE)
        if target > 0 and len(self._candidates.table) > _LARGE_NETLIST:
            share += self._share_for_sampled_multiple_faults(target)
        return share

    def _share_for_sampled_multiple_faults(self, target: float) -> float:
        """The share of the target that sampling will blur, if everything is copied and faults are Poisson events."""
        candidates = self._candidates
        expected_faults = candidates.protection.kind.copies * float(candidates.faults.sum())
        at_least_one = -math.expm1(-expected_faults)
        at_least_two = max(at_least_one - expected_faults * (1 - at_least_one), 0.0)
        sample_size = candidates.meter.sample_size(candidates.table.netlist)
        deviation = math.sqrt(at_least_two * at_least_one / target / sample_size)
        return min(_LARGE_BASE_RESERVE + _LARGE_DEVIATIONS * deviation, _MAX_LARGE_RESERVE)

    def _tune(self, cone_limit: float, reserve: float) -> Trial:
        """Step 2. `reserve` is the hazard that the model is expected to leave out, which only a target needs."""
        if self._target is None:
            return self._tune_to_area(cone_limit)
        return self._tune_to_target(self._target, cone_limit, reserve)

    def _tune_to_target(self, target: float, cone_limit: float, reserve: float) -> Trial:
        """Lower the budget after a miss, raise it after a hit with room to spare, and return the best of the rounds."""
        trials = self._trials
        target_hazard = self._on_model_scale(target)
        budget = max(target_hazard - reserve, 0.0)
        best: Trial | None = None
        for round_number in range(_MAX_ERROR_ROUNDS):
            selector = trials.selector
            trial = trials.run(Limit(budget), cone_limit)
            model_has_changed = trials.selector is not selector
            if best is None or trial.rank < best.rank:
                best = trial
            if not best.rank.misses_target and round_number + 1 >= _ROUNDS_TO_SAVE_AREA:
                break

            # What is left of the target, if the model leaves out as much of the next attempt as it did of this one.
            left_out = self._on_model_scale(trial.attempt.high) - trial.solution.error
            room = target_hazard - left_out
            if trial.rank.misses_target:
                is_at_floor = trial.solution.error <= selector.floor.error and not model_has_changed
                if room <= 0 or is_at_floor:
                    break
                margin = safety_margin(round_number, last_chance=trials.effort_is_spent)
                budget = min(room, trial.solution.error) * (1 - margin)
            else:
                may_save_area = model_has_changed or room > budget * _WORTHWHILE_GROWTH
                if trials.effort_is_spent or not may_save_area:
                    break
                budget = room * _JUST_INSIDE
        assert best is not None
        return best

    def _tune_to_area(self, cone_limit: float) -> Trial:
        """Lower the budget until the built netlist fits, and return the last round."""
        budget = self._allowed_area
        for round_number in range(_MAX_AREA_ROUNDS):
            trial = self._trials.run(Limit(budget, on_area=True), cone_limit)
            if not trial.rank.is_too_large or budget <= 0:
                break
            ratio = self._allowed_area / trial.attempt.added
            power = 1 + round_number * _AREA_OVERCORRECTION
            budget = min(budget, trial.solution.area) * ratio**power * _JUST_INSIDE
        return trial

    def _split_regions(self, trial: Trial) -> bool:
        """Step 3, starting from the trial with whole regions. Returns whether any split was tried."""
        trials = self._trials
        cone_limit = NO_CONE_LIMIT
        was_split = False
        fruitless_splits = 0
        while fruitless_splits < _MAX_FRUITLESS_SPLITS and not trials.out_of_attempts:
            aim = trial.attempt.high if self._target is None else self._on_model_scale(self._target)
            second_order = self._second_order(trial.attempt)
            is_met = self._target is None or not trials.best.rank.misses_target
            if self._target is not None and trials.selector.floor.error > aim:
                break  # single faults alone miss the target, and more checkers do nothing about those
            if is_met and trials.effort_is_spent:
                break
            if is_met and not was_split and second_order < _SECOND_ORDER_MATTERS * aim:
                break
            present = trials.model.inner_checkers(trial.solution.chosen, cone_limit)
            possible = trials.model.inner_checkers(trial.solution.chosen, 0.0)
            if len(present.nets) == len(possible.nets):
                break

            # The second order falls about in proportion to the cones.
            wanted_ratio = _SECOND_ORDER_AIM * aim / max(second_order, TINY)
            ratio = float(np.clip(wanted_ratio, _LEAST_CONE_RATIO, _MOST_CONE_RATIO))
            cone_limit = min(cone_limit, present.heaviest_cone) * ratio
            rank_before = trials.best.rank
            trial = self._tune(cone_limit, reserve=min(second_order * ratio, _MAX_SECOND_ORDER_RESERVE * aim))
            was_split = True

            has_improved = trials.best.rank < rank_before
            must_go_on = not is_met and second_order >= _SECOND_ORDER_IS_MINOR * trial.attempt.high
            if has_improved or must_go_on:
                fruitless_splits = 0
            else:
                fruitless_splits += 1
        return was_split

    def lower_bound(self, attempt: Attempt) -> float:
        """The area that any selection needs, in the model, for the target or the attempt's first order if larger."""
        trials = self._trials
        if trials.has_run and trials.best.attempt is attempt:
            chosen = trials.best.solution.chosen
        else:
            chosen = self._candidates.table.mask(attempt.chosen)
        error = trials.selector.solution(chosen).error
        error = max(0.0 if self._target is None else self._on_model_scale(self._target), error)
        area = attempt.added - attempt.finishing_area
        with stage("Bounding the area"):
            bound = min(trials.selector.lower_bound(error, enough=area), area)
        return math.floor(bound * _BOUND_SCALE + _BOUND_TOLERANCE) / _BOUND_SCALE

    def curve(self) -> tuple[CurvePoint, ...]:
        """The least first-order error found for each added area, from none to all that helps."""
        selector = self._trials.selector
        solutions = []
        with stage("Tracing the curve", _CURVE_POINTS) as advance:
            for share in np.linspace(0, 1, _CURVE_POINTS):
                solutions.append(selector.choose(Limit(share * selector.floor.area, on_area=True), thorough=False))
                advance(1)
        if self._trials.has_run:
            solutions.append(self._trials.best.solution)

        points: list[CurvePoint] = []
        for area, error in sorted((solution.area, solution.error) for solution in solutions):
            if not points or error < points[-1].first_order:
                points.append(CurvePoint(round(area, AREA_DIGITS), error))
        return tuple(points)
