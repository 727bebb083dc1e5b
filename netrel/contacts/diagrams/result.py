"""What the analysis of a block diagram returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from netrel.contacts.analysis.result import NetworkAnalysis
from netrel.contacts.demands.figures import Demand
from netrel.contacts.diagrams.structure import PartStructure
from netrel.engines.circuit import Floats
from netrel.engines.networks.diagram import CLOSED
from netrel.engines.networks.two_terminal import TwoTerminal
from netrel.model.networks.block_diagram import BlockDiagram, Measure
from netrel.model.notices import Notice
from netrel.model.probability import check_probability, complement
from netrel.model.records import record


@dataclass(frozen=True)
class PartImportance:
    """One part's figures, and how much its failure matters.

    Attributes:
        name: The part's name.
        links: The two ends of each link that it is on.
        nodes: The nodes that it is at.
        works, fails, measure, given: As in `Part`.
        importance: Birnbaum's: the probability that the other parts leave the outcome to this one.
        share: The part of the system's failure probability that would go if this part never failed.
        single_point: Whether its failure alone fails the system.
    """

    name: str
    links: tuple[tuple[str, str], ...]
    nodes: tuple[str, ...]
    works: float
    fails: float
    measure: Measure
    given: Mapping[str, float]
    importance: float
    share: float
    single_point: bool


@dataclass(frozen=True, kw_only=True)
class BlockAnalysis(NetworkAnalysis):
    """The reliability or availability of a block diagram. Every figure is exact.

    The system should always work. So `error`, `false_open` and `one_minus_h` are all the probability that it fails,
    and `h` is the probability that it works. `elements`, `length`, `width` and their sets are about parts.

    Attributes:
        measure: What `h` is: "reliability", "availability", or "mixed" if the parts give some of each.
        parts: The parts, with the largest share first.
    """

    netlist: BlockDiagram = field(kw_only=False)
    measure: Measure | Literal["mixed"]
    parts: tuple[PartImportance, ...]
    _structure: PartStructure | TwoTerminal = field(repr=False, compare=False)
    _chances: Floats = field(repr=False, compare=False)

    @property
    def single_points(self) -> tuple[str, ...]:
        """The parts that can fail, and whose failure alone fails the system."""
        return tuple(part.name for part in self.parts if part.single_point and part.fails > 0)

    @cached_property
    def demands(self) -> tuple[Demand, ...]:
        """There are none, since a block diagram has no relays."""
        return ()

    def h_at(self, p: float) -> float:
        """The probability that the system works if every part works with probability p."""
        row = (complement(check_probability(p, "p")), p)
        return self._structure.distribution(np.tile(row, (len(self._chances), 1)))[CLOSED]


@record
class PartsTakeAt(Notice):
    """The parts `names` have no figure, and work with the probability `at`."""

    names: tuple[str, ...]
    at: float


@record
class MixedMeasures(Notice):
    """Some parts have a reliability, and the parts `available` have an availability."""

    available: tuple[str, ...]


@record
class NeverWorks(Notice):
    """No path leads from the first terminal to the second."""


@record
class NeverFails(Notice):
    """A path with no part on it joins the terminals."""


@record
class OnlyForPlainDiagrams(Notice):
    """The `flag` has no effect where nodes fail, parts are shared, or links are one-way or have no part."""

    flag: str


@record
class OnlyForContacts(Notice):
    """The `flag` has no effect on a block diagram."""

    flag: str
