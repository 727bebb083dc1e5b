"""The one interface to the activity engines, and the choice among them.

An engine that the user names is run, or fails. The policies `auto` and `exact` try the cheapest exact method first:
pyeda on a small circuit, then a vector list that decides every input, then enumeration or a compiled BDD package.
`exact` gives those the full budget and then fails. `auto` gives them a small one, and then samples all sites but the
easy ones. Modules that simulate are imported only once they are needed, since they are slow to load.
"""

from collections import deque
from collections.abc import Hashable

from netrel.engines.activity.problem import Activities, ActivityProblem, Sampling
from netrel.engines.bdd.attempt import GaveUp, attempt
from netrel.engines.enumeration.rounds import rounds_for_all
from netrel.engines.enumeration.work import estimated_work, least_work, most_inputs_within
from netrel.model.engines import ENGINES, ENUMERATE, PYEDA, SAMPLE, Engine
from netrel.model.errors import BudgetError, InputError
from netrel.model.notices import Notice
from netrel.model.records import record

# Budgets of work. A unit is about one BDD node made by CUDD, or 0.1 microseconds.
PYEDA_TRIAL_WORK = 4e6  # under a second, since a compiled package can still take over
PYEDA_WIDE_WORK = 2e5  # with many inputs, pyeda either finishes at once or not at all
QUICK_WORK = 4e6  # for BDDs, where enumeration can take over; less than it takes to load the kernels
AUTO_WORK = 3.5e7  # a few seconds, which is about what a sample would cost
FULL_WORK = 5e9  # several minutes, for a user who insists on an exact answer

PYEDA_WIDE_INPUTS = 24
BDD_SHARE = 1 / 4  # of the work of a long enumeration, which BDDs may spend first in the hope of saving the rest
RETRY_GROWTH = 2  # a trial starts afresh, so a second one needs a budget this many times the first's

# Budgets of memory, in bytes, for a trial and for a user who insists.
AUTO_MEMORY = 1 << 28
FULL_MEMORY = 1 << 32

# A circuit with more nodes (inputs and gates) than this is unlikely to fit the trial's budget, and gets no trial.
PYEDA_TRIAL_NODES = 200
AUTO_NODES = 20_000

# A trial ends before a gate whose operands have more pairs of nodes than this. Deep arithmetic in LUTs leads to such
# gates with small results, which cost next to no work by the count of nodes and yet take minutes.
AUTO_PAIRS = 1e7

# A trial ends once a single site has taken this much work, and also this many times its even share of the budget.
# BDDs that explode mostly do so at one site. The dearest site of c880, which just fits the budget, takes 3.4e6.
AUTO_SITE_WORK = 4.5e6
AUTO_SITE_SHARES = 10

# The latest trials that ran out of budget. Work counts are repeatable, so the same trial need not be paid for again.
_failed_trials: deque[Hashable] = deque(maxlen=16)


@record
class EngineMissing(Notice):
    """The engine `missing` would have been chosen but is not installed, so the engine `used` took its place."""

    missing: str
    used: str


def find_activities(problem: ActivityProblem, engine: Engine, sampling: Sampling) -> Activities:
    """Solve the problem with this engine or, if it is a policy, with the first engine that can."""
    if problem.machine:
        if not engine.may_sample:
            samplers = " or ".join(f"'{other.name}'" for other in ENGINES.values() if other.may_sample)
            raise InputError(f"states that come from simulation are a sample; use the engine {samplers}")
        return _run(problem, SAMPLE if engine.is_policy else engine, sampling)
    if engine.is_policy:
        return _choose_and_run(problem, engine, sampling)
    engine.require()
    return _run(problem, engine, sampling)


def _choose_and_run(problem: ActivityProblem, policy: Engine, sampling: Sampling) -> Activities:
    size = len(problem.circuit)
    if size <= PYEDA_TRIAL_NODES and PYEDA.is_available():
        is_wide = len(problem.circuit.inputs) > PYEDA_WIDE_INPUTS
        activities = _trial(problem, PYEDA_WIDE_WORK if is_wide else PYEDA_TRIAL_WORK, sampling, PYEDA)
        if activities is not None:
            return activities

    vectors = problem.complete_vectors()
    if vectors is not None:
        from netrel.engines.activity.sampling import listed_activities

        return listed_activities(problem, vectors, sampling)

    if not policy.may_sample:
        return _with_few_inputs(problem, FULL_WORK, sampling) or _run_bdds(problem, None, sampling)
    if size > AUTO_NODES:
        return _run(problem, SAMPLE, sampling)
    activities = _with_few_inputs(problem, AUTO_WORK, sampling) or _trial(problem, AUTO_WORK, sampling)
    if activities is not None:
        return activities

    from netrel.engines.activity.easy_sites import with_easy_sites_exact

    return with_easy_sites_exact(problem, sampling, _trial)


def _with_few_inputs(problem: ActivityProblem, budget: float, sampling: Sampling) -> Activities | None:
    """The answer from an enumeration that fits the budget, or from BDDs if they are cheaper still. Otherwise None.

    Only an enumeration's cost can be known beforehand, so BDDs are tried with a share of that.
    """
    rounds = rounds_for_all(problem, most_inputs_within(budget))
    if rounds is None or least_work(rounds) > budget:
        return None
    quick_work = min(QUICK_WORK, budget)
    activities = _trial(problem, quick_work, sampling)
    if activities is not None:
        return activities

    work = estimated_work(rounds, budget)
    if work > budget:
        return None
    if BDD_SHARE * work > RETRY_GROWTH * quick_work:
        activities = _trial(problem, BDD_SHARE * work, sampling)
        if activities is not None:
            return activities

    from netrel.engines.enumeration.activities import run_rounds

    return Activities.exactly(ENUMERATE.name, run_rounds(problem, rounds, sampling), problem)


def _run(problem: ActivityProblem, engine: Engine, sampling: Sampling) -> Activities:
    """Run one engine with its full budget. Raises a BudgetError if that is not enough."""
    activities: Activities
    if engine.bdd_manager is not None:
        activities = _run_bdds(problem, engine, sampling)
    elif engine is ENUMERATE:
        activities = engine.implementation()(problem, sampling, FULL_WORK)
    else:
        activities = engine.implementation()(problem, sampling)
    return activities


def _run_bdds(problem: ActivityProblem, engine: Engine | None, sampling: Sampling) -> Activities:
    """Run this BDD package, or else OxiDD, with its full budget."""
    share = engine.budget_share if engine else 1.0
    outcome = attempt(problem, engine, FULL_WORK * share, FULL_MEMORY, jobs=sampling.jobs)
    if isinstance(outcome, GaveUp):
        raise BudgetError(ENGINES[outcome.engine].no_answer(outcome.reason))
    return Activities.exactly(outcome.engine, outcome.values, problem)


def _trial(
    problem: ActivityProblem, work: float, sampling: Sampling, engine: Engine | None = None
) -> Activities | None:
    """Run a BDD package with a small budget. Returns None if that is not enough."""
    vectors = problem.workload.vectors
    vectors_shape = vectors.bits.shape if vectors else None
    inputs = tuple(problem.independent_inputs().items())
    key = (engine, work, problem.circuit.fingerprint, problem.sites.tobytes(), inputs, vectors_shape)
    if key in _failed_trials:
        return None
    most_per_site = max(AUTO_SITE_WORK, AUTO_SITE_SHARES * work / max(len(problem.sites), 1))
    outcome = attempt(problem, engine, work, AUTO_MEMORY, AUTO_PAIRS, most_per_site, sampling.jobs)
    if isinstance(outcome, GaveUp):
        _failed_trials.append(key)
        return None
    return Activities.exactly(outcome.engine, outcome.values, problem)
