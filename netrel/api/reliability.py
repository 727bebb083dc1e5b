"""Analysis, hardening and proof."""

from typing import Literal, Unpack

from netrel.api.options import Options, conditions_for
from netrel.gates import analysis, hardening, verification
from netrel.model.goal import Goal
from netrel.model.netlist import Netlist


def analyze(netlist: Netlist, *, per_output: bool = False, **options: Unpack[Options]) -> analysis.Analysis:
    """Find every element's stuck-at activities and the error of the whole."""
    return analysis.analyze(netlist, conditions_for(netlist, options), per_output)


def harden(
    netlist: Netlist,
    *,
    target: float | None = None,
    reduce: float | None = None,
    max_overhead: float | None = None,
    method: Literal["classic", "full"] = "classic",
    **options: Unpack[Options],
) -> hardening.Hardening:
    """Add redundancy until the error is at most `target`, or has fallen by the factor `reduce`.

    With `max_overhead` instead, lower the error as far as that percentage of added area allows. A target
    that is out of reach raises nothing: check `target_met`.
    """
    goal = Goal(target, reduce, max_overhead)
    return hardening.harden(netlist, goal, method, conditions_for(netlist, options))


def verify(original: Netlist, hardened: Netlist) -> verification.Verification:
    """Prove that two netlists are equivalent, and find the original's elements that the second masks."""
    return verification.verify(original, hardened)
