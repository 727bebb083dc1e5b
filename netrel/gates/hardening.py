"""Choose elements, triplicate them, measure the result and prove it."""

from collections.abc import Sequence
from dataclasses import dataclass

from netrel.gates.analysis import Analysis, analyze
from netrel.gates.classic import AREA_PER_ELEMENT, ClassicOrder
from netrel.gates.conditions import Conditions
from netrel.gates.redundancy import reduce_netlist
from netrel.gates.triplication import triplicate
from netrel.gates.verification import check_equivalence
from netrel.model.errors import InputError, NetrelError, counted
from netrel.model.gate import GateType
from netrel.model.goal import Area, Goal
from netrel.model.netlist import Netlist
from netrel.model.probability import NEVER_FAILS, ErrorFigure

METHODS = ("classic", "full")


@dataclass(frozen=True)
class Hardening:
    """A hardened netlist that is proven equivalent to the original, with both analyses.

    If `target_met` is false, `netlist` is the best that the method reaches and `shortfall` says why it is
    not enough. Under an area limit there is no `target`, and `target_met` says whether the limit holds.
    """

    netlist: Netlist
    method: str
    target: float | None
    target_met: bool
    shortfall: str | None
    triplicated: tuple[str, ...]
    area: Area
    equivalent: bool
    proof: str
    analysis_before: Analysis
    analysis_after: Analysis

    @property
    def before(self) -> ErrorFigure:
        return self.analysis_before.error

    @property
    def after(self) -> ErrorFigure:
        return self.analysis_after.error


def harden(netlist: Netlist, goal: Goal, method: str, conditions: Conditions) -> Hardening:
    if method not in METHODS:
        raise InputError(f"unknown method '{method}'; use {' or '.join(METHODS)}")
    if method != "full":
        goal.require_one()
    before = analyze(netlist, conditions)
    target = goal.target_from(before.error)
    allowed_area = goal.allowed_area(netlist.area)
    if method == "full":
        chosen, after = _full(before, conditions)
    else:
        chosen, after = _classic(before, target, allowed_area, conditions)

    proof = check_equivalence(netlist, after.netlist)
    if not proof.equivalent:
        raise NetrelError(f"internal error: the hardened netlist failed its proof ({proof.reason})")
    area = Area(netlist.area, after.netlist.area - netlist.area)
    shortfall = None
    if target is not None and after.error.high > target:
        shortfall = _why_unreachable(after, target, method, conditions)
    elif allowed_area is not None and area.added > allowed_area:
        shortfall = f"triplicating everything adds {area.added / area.before:.0%} to the area; try the method 'classic'"
    return Hardening(
        netlist=after.netlist,
        method=method,
        target=target,
        target_met=shortfall is None,
        shortfall=shortfall,
        triplicated=tuple(chosen),
        area=area,
        equivalent=proof.equivalent,
        proof=proof.reason,
        analysis_before=before,
        analysis_after=after,
    )


def _full(before: Analysis, conditions: Conditions) -> tuple[Sequence[str], Analysis]:
    netlist = before.netlist
    done = {*netlist.voters, *reduce_netlist(netlist).protected} if netlist.voters else set()
    chosen = [net for net in netlist.gates if net not in done]
    return chosen, analyze(triplicate(netlist, chosen), conditions)


def _classic(
    before: Analysis, target: float | None, allowed_area: float | None, conditions: Conditions
) -> tuple[Sequence[str], Analysis]:
    netlist = before.netlist
    reduction = reduce_netlist(netlist)
    order = ClassicOrder(before, conditions.faults.added_voter, set(netlist.gates) - set(reduction.exposed))

    def build(count: int) -> tuple[Sequence[str], Analysis]:
        chosen = order.nets[:count]
        return chosen, analyze(triplicate(netlist, chosen, voted=chosen), conditions) if chosen else before

    if target is None:
        return build(int((allowed_area or 0) // AREA_PER_ELEMENT))
    if before.error.high <= target:
        return build(0)
    count = order.count_for(target)
    caution = 1.5
    while True:
        chosen, after = build(count)
        if after.error.high <= target or count == len(order.nets):
            return chosen, after
        # The rule works from estimates, and the measured interval can reach past the target.
        wanted = order.first_order(count) * (target / after.error.high) ** caution
        count = max(count + 1, order.count_below(wanted))
        caution *= 2


def _why_unreachable(after: Analysis, target: float, method: str, conditions: Conditions) -> str:
    error = after.error
    if error.kind != "exact" and error.low <= target and target > 0:
        remedy = "use more patterns" if error.kind == "sampled" else "the engine 'auto' can narrow it"
        return f"the error may meet the target, but its interval reaches {error.high:.3g}; {remedy}"
    voters = [element for element in after.elements if element.type == GateType.VOTER]
    from_voters = sum(element.contribution for element in voters)
    if error.first_order > error.value / 2 and (from_voters or conditions.faults.added_voter != NEVER_FAILS):
        advice = "use better voters" + (", or the method 'full', which needs fewer" if method == "classic" else "")
        if from_voters < error.first_order / 2:
            return f"a voter fails at least as often as the gate that it would protect, so it gains nothing; {advice}"
        return f"faults in the {counted(len(voters), 'voter')} alone give {from_voters:.3g}; {advice}"
    advice = "use better parts" + (", or the method 'classic', which votes more often" if method == "full" else "")
    return f"what remains comes from multiple faults, which outvote a good copy; {advice}"
