"""The reliability block diagram: a network whose links and nodes depend on parts that work or fail."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from netrel.model.errors import counted, listing, locate
from netrel.model.networks.network import Contact, ContactNetwork
from netrel.model.records import record
from netrel.model.source import Source, source_of

if TYPE_CHECKING:
    import networkx as nx

Measure = Literal["reliability", "availability"]


@dataclass(frozen=True)
class Part:
    """One piece of equipment. However many places it has in the diagram, it works or fails once for all of them.

    Attributes:
        name: Its name.
        works, fails: The probabilities of its two states. Both are kept, so that a small one keeps its digits.
        measure: Whether `works` is a reliability or an availability.
        given: The figures that these come from, by their standard names. Times are in hours, and rates per hour.
        line: Where the file gives them.
    """

    name: str
    works: float
    fails: float
    measure: Measure
    given: Mapping[str, float]
    line: int | None = field(default=None, compare=False)


@record
class Placement:
    """Which part stands where. A link or a node that has no part never fails.

    Attributes:
        links: The name of the part on each link. One that is not among the diagram's parts has no figure.
        nodes: The name of the part at each node.
        one_way: The links that lead only from their first end to their second.
    """

    links: Mapping[str, str]
    nodes: Mapping[str, str]
    one_way: frozenset[str] = frozenset()


class BlockDiagram(ContactNetwork):
    """A system that works while working parts form a path from the first terminal to the second.

    Its `contacts` are its links. `parts` holds the parts that have figures, and `placement` says where each stands.
    """

    def __init__(
        self,
        links: Iterable[Contact],
        terminals: Sequence[str],
        parts: Iterable[Part],
        placement: Placement,
        *,
        name: str = "network",
        nodes: Iterable[str] = (),
        _source: Source | None = None,
    ) -> None:
        super().__init__(links, terminals, name=name, nodes=nodes, _source=_source)
        self.parts: Mapping[str, Part] = {part.name: part for part in parts}
        self.placement = placement

    def __reduce__(self) -> tuple[Any, ...]:
        make = partial(BlockDiagram, name=self.name, nodes=self.nodes, _source=source_of(self))
        return make, (tuple(self.contacts.values()), self.terminals, tuple(self.parts.values()), self.placement)

    def __repr__(self) -> str:
        return f"<BlockDiagram {self.name!r}: {len(self.parts)} parts, {len(self.contacts)} links>"

    @property
    def warnings(self) -> tuple[str, ...]:
        source = source_of(self)
        # If every link is idle there is no path at all, which the analysis reports.
        if not self.idle or len(self.idle) == len(self.contacts):
            return tuple(source.warnings)
        message = f"{counted(len(self.idle), 'link')} cannot matter, on no path between the terminals"
        line = self.contacts[self.idle[0]].line
        return (*source.warnings, locate(f"{message}: {listing(self.idle)}", source.file, line))

    def as_contacts(self) -> ContactNetwork:
        """The links as contacts, each closed as often as its part works. All else about the parts is lost."""
        contacts = []
        for name, link in self.contacts.items():
            part = self.parts.get(self.placement.links.get(name, ""))
            contacts.append(replace(link, closed=part.works) if part else link)
        return ContactNetwork(contacts, self.terminals, name=self.name, nodes=self.nodes)

    def link_attributes(self, link: str) -> dict[str, str | float]:
        """What a file has to say of a link, for it to be read back the same."""
        attributes = self._part_attributes(self.placement.links.get(link))
        if self.placement.one_way:
            attributes["one_way"] = "yes" if link in self.placement.one_way else "no"
        return attributes

    def node_attributes(self, node: str) -> dict[str, str | float]:
        """What a file has to say of a node. That is nothing, if it never fails."""
        return self._part_attributes(self.placement.nodes.get(node))

    def _part_attributes(self, name: str | None) -> dict[str, str | float]:
        if name is None:
            return {}
        given = self.parts[name].given if name in self.parts else {}
        return {"part": name, **given}

    def to_networkx(self) -> "nx.MultiGraph":
        """A multigraph with each part's name and figures as attributes. It is directed if any link is one-way."""
        import networkx as nx

        graph = nx.MultiDiGraph() if self.placement.one_way else nx.MultiGraph()
        graph.graph.update(name=self.name, terminals=self.terminals)
        for node in self.nodes:
            graph.add_node(node, **self.node_attributes(node))
        for number, (name, link) in enumerate(self.contacts.items()):
            graph.add_edge(*link.ends, key=number, **self.link_attributes(name))
        return graph
