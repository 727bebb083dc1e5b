"""Work out everything that `analyze` says of a contact network.

The model is that of Moore and Shannon, "Reliable circuits using less reliable relays" (1956). Contacts fail
independently, unless the network states faults of coils or common causes; see `contacts.coupling`.
h(p) is the chance that the network conducts if each is closed with probability p. The timing
follows Xu Tingyu, "Making reliable relay circuits out of relays".
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from netrel.contacts.analysis.cuts import smallest_cuts
from netrel.contacts.analysis.elements import ranked_elements
from netrel.contacts.analysis.paths import Smallest, shortest_paths
from netrel.contacts.analysis.result import (
    SMALLEST_FIGURE,
    ContactSets,
    NetworkAnalysis,
    NetworkTiming,
    Polynomial,
    Transition,
    Verdict,
    exact_figure,
)
from netrel.contacts.coupling.notices import BetaUnused, TimingLeavesOutSharedFaults
from netrel.contacts.coupling.shared_faults import coupling_assumptions, unlisted_replacements
from netrel.contacts.criteria import Criterion, Timing
from netrel.contacts.notices import ContactsTakenAsOne, MayUnderflow, PolynomialLeftOut
from netrel.contacts.solver import ContactConditions, Solver
from netrel.engines.circuit import Floats
from netrel.engines.networks.counting import conducting_counts, power_coefficients
from netrel.engines.networks.diagram import CLOSED, OPEN
from netrel.engines.networks.switching import stuck_chances
from netrel.engines.roots import find_root
from netrel.model.errors import BudgetError, InputError
from netrel.model.faults import describe_faults
from netrel.model.networks.network import ContactNetwork
from netrel.model.notices import Notice
from netrel.model.probability import StuckAt, check_probability, complement
from netrel.options.circuits import AnalysisOptions

DEFAULT_AT = 0.9  # the p at which h(p) is given, unless another is asked for

# The budgets for the coefficients of h(p), in bytes added. It is worth a longer wait if they were asked for.
_USUAL_POLYNOMIAL_WORK = 3e10
_ASKED_POLYNOMIAL_WORK = 6e11

_TINY = 1e-300  # stands in for zero in a logarithm


def analyze(network: ContactNetwork, conditions: ContactConditions, options: AnalysisOptions) -> NetworkAnalysis:
    """Analyse a network exactly, or raise a `BudgetError` if it is too wide for that."""
    contact_timing = None if options.timing is None else Timing.of(options.timing)
    at = DEFAULT_AT if options.at is None else options.at
    check_probability(at, "--at")
    stated, fault_warnings = conditions.faults.assign_contacts(network)
    _, coil_warnings = conditions.faults.assign_coils(network)
    criterion = None
    if options.delta is not None:
        # Made before the network is solved, so that a bad delta is refused at once.
        criterion = Criterion(contact_timing or next(iter(stated.values())), options.delta)
    solver = Solver(network, conditions)
    if criterion and not contact_timing and (solver.shared or network.beta):
        cause = "--delta is for independent contacts, and would leave out the coils' faults and the common causes"
        raise InputError(f"{cause}; set a limit on the error instead, with --max-error or --target")
    own_faults = solver.shared.own_faults(stated)
    faults = solver.array(own_faults)

    failures = solver.switching.failures(faults)
    error = min(failures.wrongly_closed + failures.wrongly_open, 1.0)
    false_close = _conditional(failures.wrongly_closed, failures.should_be_open)
    false_open = _conditional(failures.wrongly_open, failures.should_be_closed)
    elements = ranked_elements(solver, own_faults, error)
    first_order = math.fsum(element.contribution for element in elements)

    notices: list[Notice] = []
    polynomial = _polynomial(solver, options.polynomial, notices)
    paths = shortest_paths(solver.edges)
    cuts = _smallest_cuts(solver, polynomial)
    one_minus_h, h = solver.at(at)
    timing = _network_timing(solver, contact_timing) if contact_timing else None

    if not solver.moves_as_one and (timing or criterion):
        notices.append(ContactsTakenAsOne())
    if timing and (solver.shared or network.beta):
        notices.append(TimingLeavesOutSharedFaults())
    if options.beta and not unlisted_replacements(network):
        notices.append(BetaUnused())
    if solver.contacts and _may_underflow(faults, (false_close, false_open), at, min(h, one_minus_h)):
        notices.append(MayUnderflow(SMALLEST_FIGURE))
    return NetworkAnalysis(
        netlist=network,
        engine=solver.structure.engine,
        error=exact_figure(error, first_order),
        should_conduct=failures.should_be_closed,
        false_close=false_close,
        false_open=false_open,
        at=at,
        h=h,
        one_minus_h=one_minus_h,
        length=paths.size if solver.contacts else None,
        width=cuts.size,
        fixed_point=_fixed_point(solver) if min(paths.size, cuts.size) > 1 else None,
        polynomial=polynomial,
        shortest_paths=_named(paths, solver),
        smallest_cuts=_named(cuts, solver),
        timing=timing,
        criterion=_verdict(criterion, solver, faults, timing) if criterion else None,
        elements=elements,
        assumptions=_assumptions(solver, conditions, stated, contact_timing),
        warnings=tuple(dict.fromkeys([*conditions.workload.warnings, *fault_warnings, *coil_warnings])),
        notices=tuple(notices),
        _solver=solver,
        _faults=faults,
    )


def _conditional(joint: float, condition: float) -> float | None:
    return joint / condition if condition else None


def _may_underflow(faults: Floats, modes: Sequence[float | None], at: float, rarer_outcome: float) -> bool:
    """Tell whether a figure that cannot truly be 0 has come out at the end of a float's range."""
    positive = []
    if faults.min() > 0:
        positive += [chance for chance in modes if chance is not None]
    if 0 < at < 1:
        positive.append(rarer_outcome)
    return any(chance < SMALLEST_FIGURE for chance in positive)


def _network_timing(solver: Solver, timing: Timing) -> NetworkTiming:
    closing, opening = timing.as_faults
    early, on_time, late = _timing_chances(solver, closing)
    close = Transition(early, on_time, late, not_on_time=early + late)
    # A network that is closed for too long opens late.
    late, on_time, early = _timing_chances(solver, opening)
    return NetworkTiming(timing, close, Transition(early, on_time, late, not_on_time=early + late))


def _timing_chances(solver: Solver, fault: StuckAt) -> tuple[float, float, float]:
    """Return the chances that in one transition the network is wrongly closed, on time, and wrongly open."""
    should_be_open = solver.uniformly(complement(fault.p1), fault.p1)
    should_be_closed = solver.uniformly(fault.p0, complement(fault.p0))
    # Subtract on the side where both are small, in case being on time is itself rare.
    side = CLOSED if should_be_closed[CLOSED] < 0.5 else OPEN
    on_time = abs(should_be_closed[side] - should_be_open[side])
    return should_be_open[CLOSED], on_time, should_be_closed[OPEN]


def _verdict(criterion: Criterion, solver: Solver, faults: Floats, timing: NetworkTiming | None) -> Verdict:
    worst = timing.not_on_time if timing else max(stuck_chances(solver.structure, faults))
    bounds = cause = None
    # The theory behind the bounds is for networks of equal contacts.
    contact = timing.contact if timing else _common_fault(faults)
    if contact is not None:
        for_equal_contacts = Criterion(contact, criterion.delta)
        bounds = for_equal_contacts.bounds
        cause = for_equal_contacts.shortfall_cause
    return Verdict(
        name=criterion.name,
        delta=criterion.delta,
        worst=worst,
        met=worst < criterion.delta,
        impossibility=None,
        bounds=bounds,
        shortfall_cause=cause,
    )


def _common_fault(faults: Floats) -> StuckAt | None:
    """Return the probabilities that all contacts share, or None if they differ."""
    if len(faults) and (faults == faults[0]).all():
        return StuckAt(*faults[0].tolist())
    return None


def _polynomial(solver: Solver, wanted: bool | None, notices: list[Notice]) -> Polynomial | None:
    """Find the coefficients of h(p), unless `wanted` is False.

    If it is None, they were not asked for, and a notice takes their place where they would cost too much.
    """
    if wanted is False:
        return None
    work = _ASKED_POLYNOMIAL_WORK if wanted else _USUAL_POLYNOMIAL_WORK
    try:
        counts = conducting_counts(solver.structure, len(solver.network.idle), work)
    except BudgetError as error:
        if wanted:
            raise BudgetError(f"no polynomial: {error}; --no-polynomial gives all the rest") from None
        notices.append(PolynomialLeftOut(str(error)))
        return None
    return Polynomial(tuple(counts), tuple(power_coefficients(counts)))


def _smallest_cuts(solver: Solver, polynomial: Polynomial | None) -> Smallest:
    cuts = smallest_cuts(solver.edges)
    if cuts.number is not None or polynomial is None:
        return cuts
    # They are too many to list, but a set of open contacts is a cut exactly if the other contacts do not conduct.
    contacts = solver.network.area
    return cuts._replace(number=math.comb(contacts, cuts.size) - polynomial.counts[contacts - cuts.size])


def _fixed_point(solver: Solver) -> float:
    """Find where h crosses the diagonal. It does so exactly once if no one contact is a path or a cut."""

    # Working in log-odds keeps the digits of a crossing near 0 or 1.
    def excess(log_odds: float) -> float:
        is_open, is_closed = solver.uniformly(1 / (1 + math.exp(log_odds)), 1 / (1 + math.exp(-log_odds)))
        return math.log(max(is_closed, _TINY) / max(is_open, _TINY)) - log_odds

    reach = 2.0
    while excess(-reach) > 0 or excess(reach) < 0:
        reach *= 2
    return 1 / (1 + math.exp(-find_root(excess, -reach, reach, tolerance=1e-14)))


def _named(sets: Smallest, solver: Solver) -> ContactSets:
    examples = []
    for edges in sets.examples:
        examples.append(tuple(solver.contacts[edge].name for edge in edges))
    return ContactSets(sets.number, tuple(examples))


def _assumptions(
    solver: Solver, conditions: ContactConditions, stated: Mapping[str, StuckAt], timing: Timing | None
) -> dict[str, str]:
    network = solver.network
    faults = describe_faults(Counter(stated.values()), conditions.faults.default, "contact", ("open", "closed"))
    independence = "independent but for the common cause" if solver.shared.causes else "independent"
    relays = conditions.workload.in_words(network.relays, "energised")
    if not solver.shared.coils:
        relays += "; coils do not fail"
    assumptions = {"faults": f"{independence}; {faults}", "relays": relays}
    assumptions |= coupling_assumptions(network, solver.shared)
    if network.function:
        assumptions["function"] = f"meant to conduct when {network.function.text}; the wiring does (proven)"
    if timing:
        closes = f"early with {timing.q1:g} or late with {timing.q2:g}"
        opens = f"early with {timing.s1:g} or late with {timing.s2:g}"
        assumptions["timing"] = f"independent; each contact closes {closes}, and opens {opens}"
    return assumptions
