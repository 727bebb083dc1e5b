"""One attempt at exact activities with BDDs, within a budget."""

import math
from dataclasses import dataclass

import numpy as np

from netrel.engines.activity.problem import ActivityProblem
from netrel.engines.bdd.activities import ActivityFinder
from netrel.engines.bdd.manager import new_manager
from netrel.engines.bdd.order import fault_free
from netrel.engines.bdd.ordering.forecast import Forecast
from netrel.engines.bdd.routes import Routes
from netrel.engines.circuit import Floats
from netrel.engines.runtime.work import WorkMeter
from netrel.model.engines import OXIDD, Engine
from netrel.model.errors import BudgetError
from netrel.model.progress import stage


@dataclass(frozen=True, eq=False)
class Solved:
    """The exact activities, as an array [site, stuck value], and the name of the engine that found them."""

    engine: str
    values: Floats


@dataclass(frozen=True)
class GaveUp:
    """The name of an engine that ran out of budget, and the message of its BudgetError.

    The exception is not kept. Its traceback would keep BDD nodes alive, and dd complains if the garbage collector then
    frees their manager first.
    """

    engine: str
    reason: str


def attempt(
    problem: ActivityProblem,
    engine: Engine | None,
    work: float,
    memory: int,
    most_pairs: float = math.inf,
    most_per_site: float = math.inf,
    jobs: int = 1,
) -> Solved | GaveUp:
    """Solve the problem with this BDD package or, if `engine` is None, with OxiDD.

    `memory` is in bytes, and `most_per_site` limits the work on the faults of any one site. With a finite `most_pairs`
    the attempt is a trial, which ends as soon as a `Forecast` sees no hope.
    """
    solver = engine or OXIDD
    routes = Routes(problem.circuit, problem.sites.tolist())
    meter = WorkMeter(work, step_limit=most_per_site)
    try:
        if solver is OXIDD:
            values = _in_oxidd(problem, routes, meter, memory, most_pairs, jobs)
        else:
            values = _in_one_manager(problem, routes, solver, meter, memory)
    except BudgetError as error:
        return GaveUp(solver.name, str(error))
    return Solved(solver.name, values)


def _in_one_manager(problem: ActivityProblem, routes: Routes, engine: Engine, meter: WorkMeter, memory: int) -> Floats:
    manager, good = fault_free(routes, lambda: new_manager(engine, len(problem.circuit.inputs), meter, memory))
    activities = np.zeros((len(problem.sites), 2))
    finder = ActivityFinder(problem, routes, manager, good, activities)
    with stage("Exact activities", sum(map(len, routes.trees))) as advance:
        for tree in routes.trees:
            finder.solve(tree)
            advance(len(tree))
    return activities


def _in_oxidd(
    problem: ActivityProblem, routes: Routes, meter: WorkMeter, memory: int, most_pairs: float, jobs: int
) -> Floats:
    # These import OxiDD, which a problem that is small enough for pyeda never needs.
    from netrel.engines.bdd.lanes import oxidd_activities
    from netrel.engines.bdd.ordering.search import OrderSearch

    forecast = Forecast(routes, meter.limit, most_pairs) if most_pairs < math.inf else None
    search = OrderSearch(routes, meter, memory, jobs, forecast)
    return oxidd_activities(problem, routes, search, meter, memory, jobs)
