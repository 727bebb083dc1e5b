"""Analysis, hardening, synthesis and proof."""

from collections.abc import Sequence
from typing import Unpack, overload

from netrel.api.options import (
    MAX_CYCLES,
    MAX_PATTERNS,
    AnalysisOptions,
    HardeningOptions,
    Options,
    check_circuit,
    check_names,
    gate_conditions,
    network_conditions,
    timing_of,
    wishes_of,
)
from netrel.contacts import analysis as network_analysis
from netrel.contacts import hardening as network_hardening
from netrel.contacts import synthesis
from netrel.contacts import verification as network_verification
from netrel.contacts.analysis import DEFAULT_AT, NetworkAnalysis, Questions
from netrel.contacts.criteria import Criterion
from netrel.contacts.hardening import NetworkHardening
from netrel.gates import analysis, hardening, verification
from netrel.gates.analysis import Analysis
from netrel.gates.hardening import Hardening
from netrel.model.errors import InputError
from netrel.model.goal import Goal
from netrel.model.netlist import Netlist
from netrel.model.network import ContactNetwork
from netrel.model.probability import NEVER_FAILS
from netrel.model.verdict import Verification


@overload
def analyze(netlist: Netlist, **options: Unpack[AnalysisOptions]) -> Analysis: ...
@overload
def analyze(netlist: ContactNetwork, **options: Unpack[AnalysisOptions]) -> NetworkAnalysis: ...
def analyze(netlist: Netlist | ContactNetwork, **options: Unpack[AnalysisOptions]) -> Analysis | NetworkAnalysis:
    """Find every element's stuck-at activities and the error of the whole. For contacts, also h(p) and timing."""
    check_names(netlist, options, AnalysisOptions)
    if isinstance(netlist, Netlist):
        return analysis.analyze(netlist, gate_conditions(netlist, options), options.get("per_output", False))
    at = options.get("at")
    questions = Questions(
        DEFAULT_AT if at is None else at, timing_of(options), options.get("delta"), options.get("polynomial")
    )
    return network_analysis.analyze(netlist, network_conditions(netlist, options), questions)


@overload
def harden(netlist: Netlist, **options: Unpack[HardeningOptions]) -> Hardening: ...
@overload
def harden(netlist: ContactNetwork, **options: Unpack[HardeningOptions]) -> NetworkHardening: ...
def harden(netlist: Netlist | ContactNetwork, **options: Unpack[HardeningOptions]) -> Hardening | NetworkHardening:
    """Add redundancy until the error is at most `target`, or has fallen by the factor `reduce`.

    With `max_overhead` instead, lower the error as far as that percentage of added area allows. A target
    that is out of reach raises nothing: check `target_met`.
    """
    method = options.get("method")
    check_names(netlist, {**options, "method": None if method == "optimal" else method}, HardeningOptions)
    goal = Goal(options.get("target"), options.get("reduce"), options.get("max_overhead"))
    if isinstance(netlist, Netlist):
        wishes, curve = wishes_of(options), options.get("curve", False)
        return hardening.harden(netlist, goal, method or "optimal", wishes, gate_conditions(netlist, options), curve)
    conditions = network_conditions(netlist, options)
    return network_hardening.harden(netlist, goal, timing_of(options), options.get("delta"), conditions)


def synth(
    delta: float,
    *,
    timing: Sequence[float] | None = None,
    p: float | None = None,
    p0: float | None = None,
    p1: float | None = None,
) -> synthesis.Synthesis:
    """Find a small contact network that meets the timing criterion or, given fault probabilities, Moore-Shannon's.

    If no network can, nothing is raised: `netlist` is None and `impossibility` says why.
    """
    contact = timing_of({"timing": timing})
    has_faults = p is not None or (p0 is not None and p1 is not None)
    if (p, p0, p1) != (None, None, None) if contact else not has_faults:
        raise InputError("say how the contacts fail: give either --timing Q1 Q2 S1 S2, or --p0 and --p1, or --p")
    return synthesis.synthesize(Criterion(contact or NEVER_FAILS.overridden(p, p0, p1), delta))


def verify(
    original: Netlist | ContactNetwork,
    hardened: Netlist | ContactNetwork,
    *,
    inject: int = 0,
    cycles: int = 8,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Verification:
    """Prove that two netlists are equivalent, and find the original's elements that the second masks.

    With `inject`, also run each that many times with one upset, and watch it for `cycles`.
    """
    check_circuit(original)
    check_circuit(hardened)
    if not (0 <= inject <= MAX_PATTERNS and 1 <= cycles <= MAX_CYCLES):
        raise InputError(f"--inject must be from 0 to {MAX_PATTERNS:,}, and --cycles from 1 to {MAX_CYCLES:,}")
    if isinstance(original, Netlist) and isinstance(hardened, Netlist):
        conditions = gate_conditions(original, Options(seed=seed, jobs=jobs, scheduler=scheduler))
        return verification.verify(original, hardened, conditions, inject, cycles)
    if inject:
        raise InputError("--inject is for gates")
    if isinstance(original, ContactNetwork) and isinstance(hardened, ContactNetwork):
        return network_verification.verify(original, hardened)
    raise InputError("one of the two holds gates and the other contacts; compare like with like")
