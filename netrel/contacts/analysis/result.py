"""What the analysis of a contact network returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from netrel.contacts.criteria import Bounds, Timing
from netrel.contacts.demands.figures import Demand, demands_of
from netrel.contacts.solver import Solver
from netrel.engines.circuit import Floats
from netrel.engines.networks.diagram import CLOSED
from netrel.model.display import Displayed
from netrel.model.networks.network import ContactNetwork
from netrel.model.notices import Notice, Shortfall
from netrel.model.probability import ErrorFigure, check_probability, complement
from netrel.model.records import record

SMALLEST_FIGURE = 1e-290  # near the end of a float's range, terms of a smaller sum may have been rounded to 0


@dataclass(frozen=True, slots=True)
class ContactElement:
    """How much one contact's failure matters.

    A coil that can fail is an element too, of the type "coil", for which 0 is released and 1 is energised. So is a
    "common cause", whose contacts then keep only their own part of the faults. Neither has ends.

    Attributes:
        net: The contact's name.
        type: "NO" if it is normally open, and "NC" if normally closed.
        relay: The relay that moves it.
        ends: The two nodes that it joins.
        p0, p1: The probabilities that it is stuck open, and stuck closed.
        sa0, sa1: Their activities: the chance that each fault makes the network wrong if no other contact fails.
        contribution: p0 * sa0 + p1 * sa1, its part of the first-order error.
        importance0, importance1: The derivatives of the error by p0 and p1, with the other contacts failing as stated.
        share: The part of the error that would go if this contact never failed.
    """

    net: str
    type: str
    relay: str
    ends: tuple[str, ...]
    p0: float
    p1: float
    sa0: float
    sa1: float
    contribution: float
    importance0: float
    importance1: float
    share: float


@record
class Polynomial:
    """h(p) is the sum of counts[n] p^n (1 - p)^(m - n), and also the sum of powers[n] p^n."""

    counts: tuple[int, ...]
    powers: tuple[int, ...]


@record
class ContactSets:
    """The shortest paths or the smallest cuts: their `count`, or None if there are too many, and some `examples`."""

    count: int | None
    examples: tuple[tuple[str, ...], ...]


@record
class Transition:
    """The chances that the network closes, or opens, `early`, `on_time` and `late`.

    `not_on_time` is early plus late, which keeps the digits that `on_time` loses near 1.
    """

    early: float
    on_time: float
    late: float
    not_on_time: float


@record
class NetworkTiming:
    """How the network's `close` and `open` are timed, if each of its contacts has the timing `contact`."""

    contact: Timing
    close: Transition
    open: Transition

    @property
    def not_on_time(self) -> float:
        """The worse of the figures for closing and opening."""
        return max(self.close.not_on_time, self.open.not_on_time)


@record
class Verdict:
    """Whether a network meets a criterion.

    Attributes:
        name: "timing" or "moore_shannon".
        delta: The criterion's limit.
        worst: The figure that must stay under `delta`.
        met: Whether it does.
        impossibility: `shortfall_cause` in words.
        bounds: Bounds on the fewest contacts that could meet the criterion, or None if the contacts differ.
        shortfall_cause: Why no network at all can meet it, if that is certain.
    """

    name: str
    delta: float
    worst: float
    met: bool
    impossibility: str | None
    bounds: Bounds | None
    shortfall_cause: Shortfall | None = None


@dataclass(frozen=True)
class NetworkAnalysis(Displayed):
    """The reliability of a contact network. Every figure is exact.

    Attributes:
        netlist: The network.
        engine: The name of the engine that solved it.
        error: The chance that the network's state is not the one that its relays command.
        should_conduct: The chance that they command it to conduct.
        false_close: The chance of conducting, given that it should not. None if that case never arises.
        false_open: The chance of being open, given that it should conduct. None if that case never arises.
        at: The chance of each contact being closed, for `h` and `one_minus_h`. A contact may have its own instead.
        h, one_minus_h: The chances that the network then conducts, and that it does not.
        length: The contacts in a shortest path, or None if there is no path.
        width: The contacts in a smallest cut.
        fixed_point: The p between 0 and 1 at which h(p) = p, if there is exactly one.
        polynomial: The coefficients of h(p), unless they were left out.
        shortest_paths, smallest_cuts: The sets of contacts that give the length and the width.
        timing: The network's timing, if the contacts' was given.
        criterion: The verdict, if a delta was given.
        elements: The contacts, coils and common causes, with the one that matters most first.
        assumptions: What the figures rest on, in words, by subject.
        warnings: The warnings about the inputs, and then the `notices` in words.
        notices: What the analysis itself has to warn of.
    """

    netlist: ContactNetwork
    engine: str
    error: ErrorFigure
    should_conduct: float
    false_close: float | None
    false_open: float | None
    at: float
    h: float
    one_minus_h: float
    length: int | None
    width: int
    fixed_point: float | None
    polynomial: Polynomial | None
    shortest_paths: ContactSets
    smallest_cuts: ContactSets
    timing: NetworkTiming | None
    criterion: Verdict | None
    elements: tuple[ContactElement, ...]
    assumptions: Mapping[str, str]
    warnings: tuple[str, ...]
    _solver: Solver = field(repr=False, compare=False)
    _faults: Floats = field(repr=False, compare=False)
    notices: tuple[Notice, ...] = ()

    exact = True

    @cached_property
    def demands(self) -> tuple[Demand, ...]:
        """The false close and false open while each relay is energised, and while it is at rest."""
        return demands_of(self._solver, self._faults)

    def h_at(self, p: float) -> float:
        """The probability that the network conducts if every contact is closed with probability p."""
        return self._solver.uniformly(complement(check_probability(p, "p")), p)[CLOSED]


def solver_of(analysis: NetworkAnalysis) -> Solver:
    """Return the compiled network, for evaluating it at other probabilities."""
    return analysis._solver


def fault_array_of(analysis: NetworkAnalysis) -> Floats:
    """Return a row (P(stuck open), P(stuck closed)) for each of the solver's contacts."""
    return analysis._faults


def deciding_assumptions(analysis: NetworkAnalysis) -> dict[str, str]:
    """Return the assumptions that the criterion or target rests on. With a timing, that is the timing alone."""
    if analysis.timing:
        return {"timing": analysis.assumptions["timing"], "coils": "are taken never to fail or be mistimed"}
    return dict(analysis.assumptions)


def exact_figure(value: float, first_order: float) -> ErrorFigure:
    """Return a figure whose bounds are the value itself."""
    return ErrorFigure(value, value, value, first_order, "exact")
