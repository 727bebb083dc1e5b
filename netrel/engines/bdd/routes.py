"""What the structure of a circuit says about the way of an inversion from a node to the outputs."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from netrel.engines.bdd.parities import hidden_parities
from netrel.engines.circuit import INPUT, XOR, Circuit

# Outputs and stems are marked by the bits of an integer, which stays quick up to about this length.
_MOST_BITS = 1024


class Routes:
    """The routes from some sites of a circuit.

    Attributes:
        circuit: The circuit as it was given.
        observed: The nodes whose every inversion shows: the outputs, and the nodes that they copy or invert.
        short: The same nodes, but each XOR that is spelt in other gates is one node, which reads its two operands.
        bypassed: The other gates of those XORs. In `short` no other node reads them.
        short_readers: The readers of each node in `short`, without the bypassed ones.
        dominators: For each gate, the first node that all its paths to an output pass, or else the number of nodes.
        trees: The sites with their dominators, the dominators of those, and so on, grouped by the last of that chain.
            A tree needs nothing from another. The trees, and the nodes of each, are listed from the outputs backwards.
    """

    def __init__(self, circuit: Circuit, sites: Iterable[int]) -> None:
        self.circuit = circuit
        self.observed = _surely_observed(circuit)
        self.dominators = _dominators(circuit, self.observed)
        self.trees = _trees(sites, self.dominators)

        ops = list(circuit.ops)
        inverted = list(circuit.inverted)
        fanins = list(circuit.fanins)
        self.bypassed: set[int] = set()
        for node, parity in hidden_parities(circuit, self.observed).items():
            ops[node] = XOR
            inverted[node] = parity.inverted
            fanins[node] = parity.operands
            self.bypassed |= parity.inner
        self.short = circuit
        self.short_readers = circuit.fanouts
        if self.bypassed:
            self.short = replace(circuit, ops=ops, inverted=inverted, fanins=fanins)
            self.short_readers = [self._not_bypassed(readers) for readers in self.short.fanouts]

    def _not_bypassed(self, nodes: list[int]) -> list[int]:
        return [node for node in nodes if node not in self.bypassed]

    def only_reader(self, node: int) -> int | None:
        """The reader of a gate that drives a single pin. It is None for a stem, an input and an observed node."""
        circuit = self.circuit
        readers = circuit.fanouts[node]
        if node in self.observed or circuit.ops[node] == INPUT or len(readers) != 1:
            return None
        return readers[0] if circuit.fanins[readers[0]].count(node) == 1 else None

    @cached_property
    def outputs_reached(self) -> list[int]:
        """For each node, a bit for each observed node at which a path from it ends.

        The paths of two nodes never meet if they have no bit in common. Where outputs are many, several share a bit.
        """
        reached = [0] * len(self.circuit)
        for index, node in enumerate(sorted(self.observed)):
            reached[node] = 1 << (index % _MOST_BITS)
        for node in reversed(range(len(self.circuit))):
            if node not in self.observed:
                for reader in self.circuit.fanouts[node]:
                    reached[node] |= reached[reader]
        return reached

    @cached_property
    def operations(self) -> list[int]:
        """For each node, about how many operations it takes if every inversion gets as far as its dominator."""
        stems = []
        for tree in self.trees:
            stems += [node for node in tree if len(self.short_readers[node]) > 1 and node not in self.observed]
        stride = len(stems) // _MOST_BITS + 1  # one stem stands for so many
        passing = [0] * len(self.circuit)  # a bit for each stem whose inversion leaves the node
        ending = [0] * (len(self.circuit) + 1)
        for index, stem in enumerate(stems[::stride]):
            passing[stem] = 1 << index
            ending[self.dominators[stem]] |= 1 << index

        operations = [0] * len(self.circuit)
        for node, fanins in enumerate(self.short.fanins):
            if node in self.bypassed or not fanins:
                continue
            arriving = 0
            for fanin in fanins:
                arriving |= passing[fanin]
            operations[node] = arriving.bit_count() * stride * (len(fanins) - 1)
            if node not in self.observed:
                passing[node] |= arriving & ~ending[node]
        return operations


def _surely_observed(circuit: Circuit) -> set[int]:
    observed = set(circuit.observed)
    for node in reversed(range(len(circuit))):
        if node in observed:
            fanins = circuit.fanins[node]
            # The AND or OR of a node with itself is that node, but the XOR is not.
            if len(fanins) == 1 or (len(set(fanins)) == 1 and circuit.ops[node] != XOR):
                observed.add(fanins[0])
    return observed


def _dominators(circuit: Circuit, observed: set[int]) -> list[int]:
    """A node's dominator is where the chains of dominators of its readers meet.

    Two chains are followed by always advancing the one that lags (Cooper, Harvey and Kennedy, "A simple, fast dominance
    algorithm", 2001).
    """
    end = len(circuit)
    dominators = [end] * end
    for node in reversed(range(end)):
        readers = circuit.fanouts[node]
        if node in observed or circuit.ops[node] == INPUT or not readers:
            continue
        meeting = readers[0]
        for other in readers[1:]:
            while meeting != other:
                if meeting < other:
                    meeting = dominators[meeting]
                else:
                    other = dominators[other]
        dominators[node] = meeting
    return dominators


def _trees(sites: Iterable[int], dominators: list[int]) -> list[list[int]]:
    end = len(dominators)
    wanted = set(sites)
    for node, dominator in enumerate(dominators):
        if node in wanted and dominator < end:
            wanted.add(dominator)
    trees = []
    tree_of: dict[int, list[int]] = {}
    for node in sorted(wanted, reverse=True):
        dominator = dominators[node]
        if dominator == end:
            tree_of[node] = []
            trees.append(tree_of[node])
        else:
            tree_of[node] = tree_of[dominator]
        tree_of[node].append(node)
    return trees
