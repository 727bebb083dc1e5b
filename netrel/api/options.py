"""The options that `analyze` and `harden` share."""

import os
from collections.abc import Mapping
from typing import Literal, TypedDict

from netrel.formats.fault_rules import read_fault_rules
from netrel.formats.files import PathLike
from netrel.formats.workloads import read_workload
from netrel.gates.conditions import Conditions
from netrel.gates.cycle import one_cycle
from netrel.model.errors import InputError, suggestion
from netrel.model.faults import FaultModel, FaultRule
from netrel.model.netlist import Netlist
from netrel.model.probability import DEFAULT_FAULT, NEVER_FAILS, StuckAt, check_probability
from netrel.model.workload import Workload

MAX_PATTERNS = 1 << 32


class Options(TypedDict, total=False):
    """Keyword arguments of `analyze` and `harden`. Each means what the flag of the same name does."""

    p: float | None
    p0: float | None
    p1: float | None
    voter_p: float | None
    faults: PathLike | Mapping[str, float | StuckAt] | None
    inputs: PathLike | Mapping[str, float] | None
    engine: Literal["auto", "exact", "pyeda", "cudd", "sample"]
    patterns: int | None
    seed: int
    jobs: int | None


def conditions_for(netlist: Netlist, options: Options) -> Conditions:
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{name}'{suggestion(name, Options.__annotations__)}")
    patterns, seed, jobs = options.get("patterns"), options.get("seed", 0), options.get("jobs")
    if patterns is not None and not 1 <= patterns <= MAX_PATTERNS:
        raise InputError(f"--patterns is {patterns}, but must be from 1 to {MAX_PATTERNS:,}")
    if seed < 0:
        raise InputError(f"--seed is {seed}, but must be 0 or more")
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs is {jobs}, but must be 1 or more")
    return Conditions(
        faults=fault_model(netlist.default_fault, options),
        workload=workload(netlist.inputs, one_cycle(netlist).states, netlist.input_probabilities, options),
        engine=str(options.get("engine", "auto")),
        patterns=None if patterns is None else int(patterns),
        seed=seed,
        jobs=jobs or _usable_cores(),
    )


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def fault_model(stated_default: StuckAt | None, options: Options) -> FaultModel:
    default = (stated_default or DEFAULT_FAULT).overridden(options.get("p"), options.get("p0"), options.get("p1"))
    voter_p, faults = options.get("voter_p"), options.get("faults")
    voter = None if voter_p is None else _halves(check_probability(voter_p, "--voter-p"))
    if isinstance(faults, Mapping):
        rules = [FaultRule(name, p if isinstance(p, StuckAt) else _halves(p)) for name, p in faults.items()]
    else:
        rules = [] if faults is None else read_fault_rules(faults)
    return FaultModel(default, voter, rules)


def _halves(p: float) -> StuckAt:
    return NEVER_FAILS.overridden(p, None, None)


def workload(
    inputs: tuple[str, ...], states: tuple[str, ...], stated: Mapping[str, float], options: Options
) -> Workload:
    given = options.get("inputs")
    if given is None:
        return Workload(stated)
    if not isinstance(given, Mapping):
        from_file = read_workload(given, inputs, states)
        return Workload({**stated, **from_file.probabilities}, from_file.vectors)
    known = {*inputs, *states}
    for name, p in given.items():
        if name not in known:
            raise InputError(f"{name!r} is not an input{suggestion(name, sorted(known))}")
        check_probability(p, f"the probability of '{name}'")
    return Workload({**stated, **given})
